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
PLANTED_TURBINE, PLANTED_PCT, PLANTED_FROM = "R80721", 5.0, datetime(2015, 1, 1, tzinfo=UTC)


def demo_settings(*, planted: bool) -> SiteSettings:
    """The files are copied into the workspace, so that the site outlives this installation."""
    folder = home() / "demo-data"
    scada, turbines = folder / ("planted_" * planted + SCADA.name), folder / TURBINES.name
    if not scada.exists():
        write_whole(turbines, TURBINES.read_bytes())
        write_whole(scada, _planted() if planted else SCADA.read_bytes())
    note = f" A gain of {PLANTED_PCT:g} % was planted in {PLANTED_TURBINE}; it is not ENGIE's."
    credit = CREDIT + note * planted
    return SiteSettings(data=Sources(paths=[str(scada)], turbines=str(turbines), credit=credit))


def _planted() -> bytes:
    real, after, file = pl.read_parquet(SCADA), pl.col("time") >= PLANTED_FROM, io.BytesIO()
    plant_gain(real, [PLANTED_TURBINE], gain_pct=PLANTED_PCT, when=after).write_parquet(file)
    return file.getvalue()
