"""What steering gained: a toggled uplift of the pair."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from windgauge.analyses.uplift.request import UpliftRequest
from windgauge.analyses.uplift.result import UpliftResult
from windgauge.analyses.wake.request import WakeRequest
from windgauge.analyses.wake.result import SteeringGain
from windgauge.analyses.wake.study import WakeStudy
from windgauge.config.options import as_moment
from windgauge.data.errors import InputError
from windgauge.data.farm import Operation


def with_gain(
    study: WakeStudy,
    farm: Operation,
    request: WakeRequest,
    uplift: Callable[[UpliftRequest], UpliftResult],
) -> WakeStudy:
    """A gain that cannot be measured costs a warning, and not the deflection."""
    found, update = study.result, dict[str, object]()
    up = farm.turbines.index(found.upstream)
    flags = np.zeros(1) if farm.upgrade_on is None else farm.upgrade_on[:, up]
    if (flags == 0).any() and (flags == 1).any():
        toggled = UpliftRequest(
            upgraded=[found.upstream, found.downstream],
            controls=found.references,
            start=as_moment(farm.time[np.argmax(flags == 1)].item()),
            toggle=True,
            **request.model_dump(include={"end", "effort", "seed"}),
        )
        try:
            update["gain"] = SteeringGain(**dict(uplift(toggled)))
        except InputError as error:
            update["warnings"] = [*found.warnings, f"No gain was measured. {error}"]
    elif found.steered:
        update["warnings"] = [*found.warnings, "No gain was measured: upgrade_on never switches."]
    return replace(study, result=found.model_copy(update=update))
