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
    """Add the pair's gain, if the upstream turbine's `upgrade_on` flag switches.

    `uplift` runs that analysis, with the pair as the upgraded turbines and the references as the
    controls. A gain that cannot be measured costs a warning, and not the deflection.
    """
    result = study.result
    upstream = farm.turbines.index(result.upstream)
    flags = np.zeros(1) if farm.upgrade_on is None else farm.upgrade_on[:, upstream]
    switches = (flags == 0).any() and (flags == 1).any()
    if not switches:
        if result.steered:
            return _with_warning(study, "No gain was measured: upgrade_on never switches.")
        return study

    first_on = farm.time[np.argmax(flags == 1)]
    uplift_request = UpliftRequest(
        upgraded=[result.upstream, result.downstream],
        controls=result.references,
        start=as_moment(first_on.item()),
        toggle=True,
        **request.model_dump(include={"end", "effort", "seed"}),
    )
    try:
        gain = SteeringGain(**dict(uplift(uplift_request)))
    except InputError as error:
        return _with_warning(study, f"No gain was measured. {error}")
    return replace(study, result=result.model_copy(update={"gain": gain}))


def _with_warning(study: WakeStudy, warning: str) -> WakeStudy:
    warnings = [*study.result.warnings, warning]
    return replace(study, result=study.result.model_copy(update={"warnings": warnings}))
