"""Finding the controls that changed, from each one's uplift against the other controls."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from windgauge.analyses.uplift.estimate import PointEstimate
from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION

# A smaller change is ordinary drift, and drops no control. Toggling cancels most drift.
MIN_CHANGE_PCT = 2.5
MIN_TOGGLED_CHANGE_PCT = 1.0
OUTLIER_STANDARD_DEVIATIONS = 3
MIN_CONTROLS_KEPT = 2  # of two controls that disagree, nobody can say which moved


def min_change_pct(*, toggled: bool) -> float:
    """The least change for which a control may be dropped."""
    return MIN_TOGGLED_CHANGE_PCT if toggled else MIN_CHANGE_PCT


def screen_controls(
    estimates: Mapping[str, PointEstimate], *, toggled: bool
) -> tuple[dict[str, PointEstimate], list[str]]:
    """Drop the control that changed most, take its effect out of the others' estimates, and repeat.

    A control has changed if its uplift reaches `min_change_pct`, three times its standard error,
    and three times the other controls' scatter. Two thirds of the controls, rounded down, are
    always kept.

    Returns:
        Every control's corrected estimate, and the names of those dropped. These keep their
        estimates and still count as placebos, since an upgraded turbine may be as faulty.
    """
    corrected = dict(estimates)
    kept = list(estimates)
    dropped = []
    fewest_kept = max(MIN_CONTROLS_KEPT, len(estimates) * 2 // 3)
    while len(kept) > fewest_kept:
        suspect = max(kept, key=lambda control: _standardised_change(corrected[control]))
        suspect_estimate = corrected[suspect]
        without_suspect = {
            control: _without_control(estimate, suspect, suspect_estimate)
            for control, estimate in corrected.items()
            if control != suspect
        }
        other_changes_pct = [
            abs(without_suspect[control].uplift_pct) for control in kept if control != suspect
        ]
        scatter_pct = MAD_TO_STANDARD_DEVIATION * float(np.median(other_changes_pct))
        threshold_pct = max(
            min_change_pct(toggled=toggled),
            OUTLIER_STANDARD_DEVIATIONS * suspect_estimate.standard_error_pct,
            OUTLIER_STANDARD_DEVIATIONS * scatter_pct,
        )
        if abs(suspect_estimate.uplift_pct) < threshold_pct:
            break
        corrected.update(without_suspect)
        kept.remove(suspect)
        dropped.append(suspect)
    return corrected, dropped


def _standardised_change(estimate: PointEstimate) -> float:
    """The size of the uplift, on a scale where drift scatters all controls alike."""
    return float(abs(estimate.uplift_pct) / estimate.variance_factor**0.5)


def _without_control(
    estimate: PointEstimate, control: str, control_estimate: PointEstimate
) -> PointEstimate:
    """The estimate had that control been replaced by what the other controls predict of it.

    To first order that needs no new fit: a control with share s and uplift u lowered it by s × u.
    """
    share = -estimate.sensitivities.get(control, 0.0)
    sensitivities = {}
    for turbine in sorted({*estimate.sensitivities, *control_estimate.sensitivities}):
        inherited = share * control_estimate.sensitivities.get(turbine, 0)
        sensitivities[turbine] = estimate.sensitivities.get(turbine, 0) + inherited
    uplift_pct = estimate.uplift_pct + share * control_estimate.uplift_pct
    return replace(estimate, uplift_pct=uplift_pct, sensitivities=sensitivities)
