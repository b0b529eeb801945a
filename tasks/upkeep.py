"""Keeping the champion current: is a challenger due, and does it win?"""

from dataclasses import dataclass
from datetime import datetime, timedelta

from windgauge.analyses.controls import upkeep
from windgauge.analyses.controls.request import ControlsRequest
from windgauge.analyses.controls.result import ControlsResult
from windgauge.analyses.registry import analyses
from windgauge.cleaning.exclusions import overlapping
from windgauge.config.nightly_settings import NightlyRules
from windgauge.config.options import as_moment
from windgauge.data.errors import InputError
from windgauge.modelling.stored import Pedigree, StoredModel
from windgauge.runtime.workspace import Site
from windgauge.tasks.asking import asked_of
from windgauge.tasks.step import step
from windgauge.tracking import registry
from windgauge.warehouse import results
from windgauge.warehouse.snapshots import Snapshots

TICK = timedelta(microseconds=1)


@dataclass(frozen=True)
class Due:
    reason: str
    train: bool = False
    contest_start: datetime | None = None  # None where there is no champion to beat


@step("check the champion")
def check_champion(site: Site, request: ControlsRequest, rules: NightlyRules) -> Due:
    _, request = asked_of(site.name, analyses()["controls"], request)
    try:
        model, _ = registry.load(site.name, "controls")
    except InputError:
        return Due("There was no model yet.", train=True)
    own = _pedigree(model)
    if own.question != upkeep.question(request):
        return Due("The model answered another question than site.toml asks.", train=True)
    if _exclusions_changed(site, request, own.trained_until):
        return Due("The exclusions in the model's training time have changed.", train=True)
    newest = results.holdings(site.warehouse_file).end or own.trained_until
    newest = min(newest, request.end or newest)
    # A challenger that lost counts as an attempt, or one would be trained every night.
    waited = newest - _last_attempt(site, own)
    if waited >= timedelta(days=rules.retrain_days):
        reason = f"The model was stale: it had missed {(newest - own.trained_until).days} days."
        return Due(reason, True, upkeep.contest_start(own, newest))
    if waited >= upkeep.DRIFT_WAIT:
        since = max(own.trained_until + TICK, newest - upkeep.HELD_OUT)
        recent = Snapshots(site.warehouse_file).power_matrix(since, request.end)
        errors = upkeep.errors_on(model, own, recent)
        if errors and (factor := upkeep.drift(errors, own, model)) > rules.drift_factor:
            reason = f"The model had drifted: its error was {factor:.2f} times what it had been."
            return Due(reason, True, upkeep.contest_start(own, newest))
    return Due("The model is neither stale nor drifted.")


@step("champion against challenger")
def hold_contest(site: Site, start: datetime, end: datetime | None) -> str:
    held_out, errors, versions = Snapshots(site.warehouse_file).power_matrix(start, end), [], []
    for alias in (registry.CHAMPION, registry.CHALLENGER):
        model, version = registry.load(site.name, "controls", alias)
        errors.append(upkeep.errors_on(model, _pedigree(model), held_out))
        versions.append(version)
    (old, new), wins = errors, False
    outcome = "The champion stays, since too few records were held out to compare them."
    if old and new:
        wins = new.rmse < old.rmse
        outcome = (
            f"The challenger {'wins' if wins else 'loses'}, with {new.rmse:,.0f} kW against "
            f"{old.rmse:,.0f} kW on the {new.rows:,} timestamps from {start:%Y-%m-%d}."
        )
    until = as_moment(held_out.time[-1].item())
    registry.settle(site.name, "controls", versions[1], wins=wins, outcome=outcome, until=until)
    return outcome


def _exclusions_changed(site: Site, request: ControlsRequest, trained_until: datetime) -> bool:
    """Against those that the last `controls` run honoured."""
    last = results.latest_result(site.warehouse_file, "controls")
    if last is None:
        return False
    honoured = ControlsResult.model_validate_json(last).exclusions
    periods = [
        sorted(
            (one.start, one.end, one.keep, one.turbines)
            for one in overlapping(exclusions, request.start, trained_until)
        )
        for exclusions in (honoured, site.settings().exclusions)
    ]
    return periods[0] != periods[1]


def _pedigree(model: StoredModel) -> Pedigree:
    assert model.manifest.pedigree, "every registered model has one"
    return model.manifest.pedigree


def _last_attempt(site: Site, champion: Pedigree) -> datetime:
    tried = registry.last_contest(site.name, "controls")
    return max(champion.trained_until, tried or champion.trained_until)
