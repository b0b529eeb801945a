"""The `check` page."""

from collections import Counter

import polars as pl

from windgauge.analyses.check import report_figures as figures
from windgauge.analyses.check.episodes import COMPASS_NAMES, LARGE_OFFSET_DEG
from windgauge.analyses.check.findings import Study
from windgauge.analyses.check.grouping import Event, events_of
from windgauge.analyses.check.history import History
from windgauge.analyses.check.result import KIND_NAMES, CheckResult, Finding, duration_text
from windgauge.cleaning.exclusions import moment_text
from windgauge.data.answer import amount, with_error
from windgauge.data.errors import listed
from windgauge.data.words import counted
from windgauge.report.page import Command, Section, Table

MOST_OF_A_KIND = 8  # in the open table, so that no kind crowds out the others
MOST_FOLDED = 300  # rows; the JSON has them all
MOST_NAMED = 4  # turbines in a row
HEADINGS = ("Rank", "Turbines", "Finding", "Lost (MWh)", "What was done, and how to overrule it")


def sections(study: Study, layout: pl.DataFrame) -> list[Section]:
    """The page's sections, in order. None of them needs the turbines' positions in `layout`."""
    return [
        _states(study),
        _power(study.history),
        _neighbours(study.history),
        _compasses(study),
        _clocks(study),
        *_findings(study),
        *_short_episodes(study.result),
    ]


def _states(study: Study) -> Section:
    history = study.history
    slice_length = duration_text(history.start, history.start + history.slice_length)
    text = (
        f"Each row is a turbine, in slices of {slice_length}. The height of a colour is its share "
        "of the slice, so the briefest episodes do not show. The other records that were set aside "
        "are in no episode: outliers and brief stops, for example. These are the cleaning's "
        "states, and a finding may give another cause where a log or a set point knows better."
    )
    if study.result.silent:
        text += f" Silent at the end of the site's data: {listed(study.result.silent)}."
    return Section("States and gaps", text, [figures.timeline(history, study.result)])


def _power(history: History) -> Section:
    title = "Power against wind"
    if history.sample.is_empty():
        return Section(title, "The period has no wind speeds to plot the power against.")
    return Section(
        title,
        "Each state is sampled by itself, so that rare ones show; they look more common here than "
        "they are. An episode is set aside whole, so some of its records lie on the curve. Records "
        "whose wind speed was blanked do not appear.",
        [figures.power_curves(history)],
    )


def _neighbours(history: History) -> Section:
    title = "Against the neighbours"
    if len(history.names) == 1:
        return Section(title, "A lone turbine has no neighbours, and is judged by its own wind.")
    if history.weeks.is_empty():
        return Section(title, "No turbines that follow each other ran together for long enough.")
    return Section(
        title,
        "Each week's energy against that of the turbines that follow it most closely, as a change "
        "from its usual ratio in this period. Stops, ceilings, modes and icing are left out, so "
        "this shows what the cleaning left in. Wakes move single weeks; look for a lasting step or "
        "a slope. A week in which they ran together for less than a day has no value.",
        [figures.weekly_ratios(history)],
    )


def _compasses(study: Study) -> Section:
    spans = study.history.compasses
    if spans.is_empty():
        return Section(
            "Compasses",
            "No compass was aligned with the farm's. That takes directions from three turbines, "
            "and the site's settings can switch it off.",
        )
    turbines = sorted({one.turbine for one in study.result.findings if one.kind == "compass"})
    verdict = f"None stepped, or lay {LARGE_OFFSET_DEG}° or more from it."
    if turbines:
        verdict = (
            f"A compass stepped, or lay {LARGE_OFFSET_DEG}° or more off, on {listed(turbines)}."
        )
    return Section(
        "Compasses",
        "Each compass's offset from the farm's median, which was taken off its directions. An "
        f"error that all of them share cannot show here. {verdict}",
        [
            figures.compass_offsets(study.history, signal, name)
            for signal, name in COMPASS_NAMES.items()
            if signal in spans["signal"]
        ],
    )


def _clocks(study: Study) -> Section:
    clocks = [finding for finding in study.result.findings if finding.kind == "clock"]
    if len(study.result.turbines) == 1:
        return Section("Clocks", "A lone turbine's clock has no other to be compared with.")
    if not clocks:
        return Section("Clocks", "The timing of gusts showed no clock to differ from the farm's.")
    return Section(
        "Clocks",
        "Each offset from the farm's time, by the timing of gusts. A positive one is ahead.",
        [figures.clock_offsets(study.history, clocks)],
    )


def _findings(study: Study) -> list[Section]:
    events = events_of(study.result, study.extract, study.site)
    if not events:
        return [Section("Findings", "Nothing lasted long enough to be listed by itself.")]
    leading = []
    others = []
    seen: Counter[str] = Counter()
    for place, event in enumerate(events, start=1):
        seen[event.finding.kind] += 1
        row = _row(place, event, study.result)
        if seen[event.finding.kind] <= MOST_OF_A_KIND or event.finding.is_silent:
            leading.append(row)
        else:
            others.append(row)
    text = (
        "Silent turbines, clocks and sensors come first, since they mislead. Losses follow by "
        "their energy, and then compasses and gaps. A cap, stop or gap that several turbines "
        "shared is one row. Times are in UTC. A command with --keep overrules all the cleaning in "
        "its period, and so also keeps any stop within it."
    )
    if not others:
        return [Section("Findings", text, table=Table(HEADINGS, leading))]
    shown = others[:MOST_FOLDED]
    folded_as = counted(len(shown), "more row")
    if len(shown) < len(others):
        folded_as = f"The next {len(shown)} of {len(others):,} rows"
    text += f" This table has the first {MOST_OF_A_KIND} of each kind."
    return [
        Section("Findings", text, table=Table(HEADINGS, leading)),
        Section(
            "Further findings",
            "The workbook of this result lists every finding, turbine by turbine.",
            table=Table(HEADINGS, shown, folded_as),
        ),
    ]


def _row(place: int, event: Event, result: CheckResult) -> list[object]:
    finding = event.finding
    turbines = listed(event.turbines, most=MOST_NAMED)
    evidence = finding.evidence
    done = finding.done
    if len(event.turbines) > 1:
        evidence = f"Of {finding.turbine}, for one: {evidence}"
        done = done.replace("Its", "Their")
        if len(event.turbines) == len(result.turbines):
            turbines = f"all {len(result.turbines)}"
    if finding.setting:
        done += f" To stop that for the whole site, set {finding.setting} in site.toml, and run:"
    name = "silent" if finding.is_silent else KIND_NAMES[finding.kind]
    what = (
        f"{name.capitalize()} for {duration_text(finding.start, finding.end)}, from "
        f"{moment_text(finding.start)} until {moment_text(finding.end)}. {evidence}"
    )
    return [place, turbines, what, _cost(finding), Command(finding.command, done)]


def _short_episodes(result: CheckResult) -> list[Section]:
    if not result.short_episodes:
        return []
    rows = [
        [one.turbine, KIND_NAMES[one.kind], one.count, amount(one.hours), _energy(one.lost_mwh)]
        for one in result.short_episodes
    ]
    count = sum(short.count for short in result.short_episodes)
    return [
        Section(
            "Short episodes",
            "Stops, icing and ceilings of less than six hours, and other episodes of less than a "
            "day. The site's database lists each of them.",
            table=Table(
                ["Turbine", "Kind", "Episodes", "Hours", "Lost (MWh)"],
                rows,
                folded_as=f"{counted(count, 'episode')}, summed by turbine and kind",
            ),
            is_method=True,
        )
    ]


def _cost(finding: Finding) -> str:
    if finding.lost_mwh is None:
        return ""
    cost = with_error(finding.lost_mwh, finding.error_mwh or 0)
    return f"{cost}, from a weak source" if finding.is_weak else cost


def _energy(lost_mwh: float | None) -> str:
    return "" if lost_mwh is None else amount(lost_mwh)
