"""`demo`: the main job on bundled real data."""

from windgauge.cli.data import new_site
from windgauge.cli.running import flows
from windgauge.cli.shared import AsJson, Effort, Home, Seed, answer_lines, given, show
from windgauge.controls.request import ControlsRequest
from windgauge.environment import configure
from windgauge.workspace import Site


def demo(
    effort: Effort = "quick", seed: Seed = 0, home: Home = None, as_json: AsJson = False
) -> None:
    """Run the main job on two years of ENGIE's La Haute Borne farm."""
    configure(home)
    request = ControlsRequest(**given(k="1-2", effort=effort, seed=seed))

    from windgauge.demo import CREDIT, demo_settings

    site = Site.named("demo")
    with new_site(site, demo_settings()), flows("ingest", "controls") as (ingest, controls):
        ingest(site.name)
        result = controls(site.name, request)
    show(result, [*answer_lines(result), "", f"Data: {CREDIT}"], as_json=as_json)
