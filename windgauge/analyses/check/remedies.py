"""What was done about a finding, and the command that would overrule it."""

import shlex
from collections.abc import Sequence
from datetime import datetime

from windgauge.analyses.check.result import KIND_NAMES, Action
from windgauge.cleaning.exclusions import moment_text

UNNAMED_SITE = "SITE"  # a call from Python has no site

DONE: dict[Action, str] = {
    "set_aside": "Its records were set aside.",
    "blanked": "That signal was blanked, and the records were kept.",
    "converted": "The readings were converted to °C.",
    "shifted": "Its records were moved to the farm's time.",
    "northed": "The offset was taken off its directions.",
    "kept": "An analyst overruled the cleaning, so the records are used as they are.",
    "none": "Its records were left in.",
}
DONE_ABOUT_A_GAP = "Nothing was filled in."
PARTLY_KEPT = "An analyst has overruled that for a part of the time."

# Under [cleaning] in site.toml. Each holds for the whole site.
SETTINGS: dict[Action, str] = {
    "shifted": "[cleaning] clocks = false",
    "northed": "[cleaning] northing = false",
}


def overruling_command(
    site: str | None,
    action: Action,
    *,
    kind: str,
    turbines: Sequence[str],
    start: datetime,
    end: datetime,
) -> str:
    """A line for a POSIX shell. With no `turbines`, it covers the whole farm."""
    site = site or UNNAMED_SITE
    if action in SETTINGS:
        return shlex.join(["windgauge", "ingest", site])
    if action == "kept":
        return shlex.join(["windgauge", "exclude", site, "--list"])
    words = ["windgauge", "exclude", site]
    if turbines:
        words += ["--turbine", ",".join(turbines)]
    words += ["--start", _as_argument(start), "--end", _as_argument(end)]
    if action in ("set_aside", "blanked"):
        words += ["--keep", "--why", f"No {KIND_NAMES[kind]} after all"]
    else:
        words += ["--why", KIND_NAMES[kind].capitalize()]
    return shlex.join(words)


def _as_argument(moment: datetime) -> str:
    return moment_text(moment).replace(" ", "T")
