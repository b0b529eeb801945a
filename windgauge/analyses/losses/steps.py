"""the ledger → the period's sums → wakes, the meter and restated months → accounts."""

from datetime import UTC, datetime

from windgauge.analyses.losses import restatements
from windgauge.analyses.losses.accounts import all_events
from windgauge.analyses.losses.meter import electrical_loss, read_meter
from windgauge.analyses.losses.request import LossesRequest
from windgauge.analyses.losses.result import LossesResult
from windgauge.analyses.losses.study import conclude, ice_unseen, require_potential
from windgauge.analyses.losses.wakes import wakes_of
from windgauge.analyses.runner import Findings, Runner, voice_of


def run(runner: Runner, request: LossesRequest) -> Findings[LossesResult]:
    """Add up the period's rows of the ledger."""
    readings, warnings = read_meter(request, voice_of(runner))
    runner.data.require_overlap(*request.period())
    ledger = runner.ledger()
    extract = runner.step("add up the ledger", ledger.extract, *request.period())
    require_potential(extract)
    electrical = None
    if readings is not None:
        energy = runner.step("sum the turbines", ledger.farm_energy, extract.start, extract.end)
        electrical, doubts = electrical_loss(extract, energy, readings)
        warnings += doubts
    runner.track(extract)

    farm = runner.step("fetch normal operation", runner.data.operation, None, None)
    wakes = runner.step("measure the wakes", wakes_of, farm, extract)
    has_temperature = farm.temperature_c is not None or runner.data.has_weather_temperature()
    warnings += ice_unseen(has_temperature=has_temperature)

    now = datetime.now(UTC)
    reported = runner.data.reported()
    sums_now = ledger.sums([one.period for one in restatements.standing(reported)])
    months = extract.sums["month"].unique().sort().to_list()
    asked = restatements.finished_months(months, *request.period(), now)
    review = restatements.review(reported, sums_now, asked, extract.sums, now)

    study = runner.step(
        "draw up the accounts",
        conclude,
        extract,
        farm.layout,
        request,
        wakes,
        electrical,
        review.restated,
        warnings,
    )
    return Findings(
        study.result,
        study,
        table=study.table(),
        events=all_events(extract),
        statements=review.statements,
    )
