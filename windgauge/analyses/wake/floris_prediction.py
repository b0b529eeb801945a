"""What NREL's FLORIS predicts for the same spacing, where the `floris` extra is installed."""

from collections.abc import Sequence

import numpy as np

WEST_DEG = 270  # the wind that blows along FLORIS's x axis, on which the pair is placed
SCAN_HALF_WIDTH_DEG = 12  # wider than any deflection
SCAN_STEP_DEG = 0.04
DOWNSTREAM = 1  # its place in the layout


def floris_deflections(
    spacing_diameters: float, vanes_deg: Sequence[float], wind_speed_ms: float, turbulence: float
) -> dict[float, float]:
    """The deflection in rotor diameters at each of `vanes_deg`, which must include 0.

    It is for FLORIS's default turbine (NREL 5 MW) and wake model. The wake's centre is the
    direction at which the downstream turbine makes least. Empty without FLORIS or steering.
    """
    if len(vanes_deg) < 2:
        return {}
    try:
        from floris import FlorisModel
    except ImportError:
        return {}
    model = FlorisModel("defaults")
    rotor_m = float(np.ravel(model.core.farm.rotor_diameters)[0])
    off_deg = np.arange(-SCAN_HALF_WIDTH_DEG, SCAN_HALF_WIDTH_DEG, SCAN_STEP_DEG)
    centres_deg = {}
    for vane_deg in vanes_deg:
        model.set(
            layout_x=[0, spacing_diameters * rotor_m],
            layout_y=[0, 0],
            wind_directions=WEST_DEG + off_deg,
            wind_speeds=np.full(len(off_deg), wind_speed_ms),
            turbulence_intensities=np.full(len(off_deg), turbulence),
            yaw_angles=np.tile([float(vane_deg), 0.0], (len(off_deg), 1)),
        )
        model.run()
        downstream_power = model.get_turbine_powers()[:, DOWNSTREAM]
        centres_deg[vane_deg] = off_deg[downstream_power.argmin()]
    unsteered_deg = centres_deg[0]
    return {
        vane_deg: float(spacing_diameters * np.sin(np.radians(abs(centre_deg - unsteered_deg))))
        for vane_deg, centre_deg in centres_deg.items()
    }
