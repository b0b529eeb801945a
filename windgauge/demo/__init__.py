"""The bundled extract of La Haute Borne. Its credit and licence are in SOURCE.md."""

import io
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from windgauge.config.site_settings import SiteSettings, Sources
from windgauge.runtime.files import write_whole
from windgauge.runtime.workspace import home
from windgauge.simulation.farm import plant_gain

SCADA = Path(__file__).with_name("la_haute_borne.parquet")
TURBINES = Path(__file__).with_name("turbines.csv")
CREDIT = "La Haute Borne, 2014–2015, by ENGIE, under the Open Licence 2.0 (Etalab)."
PLANTED_TURBINE = "R80721"
PLANTED_PCT = 5.0
PLANTED_FROM = datetime(2015, 1, 1, tzinfo=UTC)


def demo_settings(*, planted: bool) -> SiteSettings:
    """The settings of a demo site: the real data, or the same with a known gain planted in them.

    The files are copied into the workspace, so that the site outlives this installation.
    """
    folder = home() / "demo-data"
    scada = folder / (f"planted_{SCADA.name}" if planted else SCADA.name)
    turbines = folder / TURBINES.name
    if not scada.exists():
        write_whole(turbines, TURBINES.read_bytes())
        write_whole(scada, _planted_parquet() if planted else SCADA.read_bytes())
    credit = CREDIT
    if planted:
        credit += (
            f" A gain of {PLANTED_PCT:g} % was planted in {PLANTED_TURBINE}; it is not ENGIE's."
        )
    return SiteSettings(data=Sources(paths=[str(scada)], turbines=str(turbines), credit=credit))


def _planted_parquet() -> bytes:
    real = pl.read_parquet(SCADA)
    is_upgraded = pl.col("time") >= PLANTED_FROM
    planted = plant_gain(real, [PLANTED_TURBINE], gain_pct=PLANTED_PCT, when=is_upgraded)
    file = io.BytesIO()
    planted.write_parquet(file)
    return file.getvalue()
