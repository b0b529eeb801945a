"""The bundled extract of La Haute Borne. Its credit and licence are in SOURCE.md."""

from pathlib import Path

from windgauge.files import write_whole
from windgauge.site_settings import SiteSettings, Sources
from windgauge.workspace import home

SCADA = Path(__file__).with_name("la_haute_borne.parquet")
TURBINES = Path(__file__).with_name("turbines.csv")
CREDIT = "La Haute Borne, 2014–2015, by ENGIE, under the Open Licence 2.0 (Etalab)."


def demo_settings() -> SiteSettings:
    """The files are copied into the workspace, so that the site outlives this installation."""
    folder = home() / "demo-data"
    for file in (SCADA, TURBINES):
        if not (folder / file.name).exists():
            write_whole(folder / file.name, file.read_bytes())
    scada, turbines = (str(folder / file.name) for file in (SCADA, TURBINES))
    return SiteSettings(data=Sources(paths=[scada], turbines=turbines, credit=CREDIT))
