"""What NREL's FLORIS predicts for the same spacing, where the `floris` extra is installed."""

from collections.abc import Sequence

import numpy as np


def floris_deflections(
    spacing_diameters: float, vanes_deg: Sequence[float], wind_speed_ms: float, turbulence: float
) -> dict[float, float]:
    """In diameters, for its default turbine (NREL 5 MW) and wake model. Empty without FLORIS."""
    if len(vanes_deg) < 2:
        return {}
    try:
        from floris import FlorisModel
    except ImportError:
        return {}
    model, off = FlorisModel("defaults"), np.arange(-12, 12, 0.04)
    rotor_m, centres = float(np.ravel(model.core.farm.rotor_diameters)[0]), {}
    for vane in vanes_deg:
        model.set(
            layout_x=[0, spacing_diameters * rotor_m],
            layout_y=[0, 0],
            wind_directions=270 + off,
            wind_speeds=np.full(len(off), wind_speed_ms),
            turbulence_intensities=np.full(len(off), turbulence),
            yaw_angles=np.tile([float(vane), 0.0], (len(off), 1)),
        )
        model.run()
        centres[vane] = off[model.get_turbine_powers()[:, 1].argmin()]
    return {
        vane: float(spacing_diameters * np.sin(np.radians(abs(centre - centres[0]))))
        for vane, centre in centres.items()
    }
