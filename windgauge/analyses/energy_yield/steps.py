"""the ledger → loss-free power → a search per reference and model → the long term → P50, P90."""

from datetime import UTC, datetime

from windgauge.analyses.energy_yield import relation
from windgauge.analyses.energy_yield.gross import Fleet
from windgauge.analyses.energy_yield.request import YieldRequest
from windgauge.analyses.energy_yield.result import YieldResult
from windgauge.analyses.energy_yield.study import conclude
from windgauge.analyses.losses.meter import electrical_loss, read_meter
from windgauge.analyses.losses.study import unrecorded_turbines
from windgauge.analyses.runner import Findings, Runner, voice_of
from windgauge.data.errors import InputError
from windgauge.modelling.effort import EFFORTS


def run(runner: Runner, request: YieldRequest) -> Findings[YieldResult]:
    """Correct the period's loss-free energy to the long term, and take off the losses."""
    readings, warnings = read_meter(request, voice_of(runner))
    references = relation.long_references(runner.step("fetch the weather", runner.data.references))
    runner.data.require_overlap(*request.period())
    ledger = runner.ledger()
    extract = runner.step("add up the ledger", ledger.extract, *request.period())
    electrical = None
    if readings is not None:
        energy = runner.step("sum the turbines", ledger.farm_energy, extract.start, extract.end)
        electrical, doubts = electrical_loss(extract, energy, readings)
        warnings += doubts
    fleet = Fleet.of(extract, datetime.now(UTC).date())
    hours = runner.step("fetch the potential", ledger.hourly_potential, extract.start, extract.end)
    gross = runner.step("sum the turbines in service", fleet.gross_power, hours)
    try:
        shared, faults = relation.concurrent(gross, references)
    except InputError as error:
        raise InputError(" ".join([str(error), *fleet.why_little_counts()])) from None
    runner.track(extract)

    problem = relation.MonthsProblem(shared, EFFORTS[request.effort], request.seed)
    searches = runner.search(problem, problem.candidates())
    study = runner.step(
        "correct to the long term",
        conclude,
        fleet,
        references,
        problem,
        searches,
        request,
        electrical,
        [*unrecorded_turbines(runner.data.layout(), extract), *faults, *warnings],
    )
    return Findings(study.result, study, table=study.table())
