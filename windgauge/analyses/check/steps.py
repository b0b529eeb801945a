"""the ledger, episodes, compass offsets and condensed records → ranked findings."""

from windgauge.analyses.check.findings import study_of
from windgauge.analyses.check.request import CheckRequest
from windgauge.analyses.check.result import CheckResult
from windgauge.analyses.runner import Findings, Runner


def run(runner: Runner, request: CheckRequest) -> Findings[CheckResult]:
    """Say what the cleaning found in the period, and what it did about it."""
    runner.data.require_overlap(*request.period())
    extract = runner.step("add up the ledger", runner.ledger().extract, *request.period())
    history = runner.step("condense the records", runner.data.history, extract.start, extract.end)
    runner.track(history)
    study = runner.step("rank the findings", study_of, history, extract, runner.site_name)
    return Findings(study.result, study)
