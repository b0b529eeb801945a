"""Capping a toggled period's outliers against that period itself.

A filter fitted with the upgrade off would clip the gain with it on. Here each period has its own
centre, by load and by direction, so a gain of any shape moves the centre and is kept whole. What
is pulled in is what stands out from it: unflagged curtailment, part stops, icing.

The centre is an M-estimate (Huber 1964, "Robust Estimation of a Location Parameter"): the level
about which the capped residuals sum to zero. It is found by capping and re-centring in turn.
"""

from dataclasses import dataclass

import numpy as np

from windgauge.data.arrays import MAD_TO_STANDARD_DEVIATION, Floats, Ints

CAP_STANDARD_DEVIATIONS = 1.4  # on normal noise, this keeps about 95 % of the mean's efficiency
# Bins of expected load. They are narrow near rated power, so that a higher rating has its own.
LOAD_EDGES = np.array([0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.88, 0.94, 0.98])
RECORD_ROUNDS = 3  # of capping and re-centring
MIN_UNCAPPED_SHARE = 0.3  # the sampling error is divided by this share, so it is kept from zero
TINY_KW = 1e-9  # keeps an empty bin, or data with no noise, from dividing by zero


@dataclass(frozen=True)
class Winsorised:
    """One period's records, with their outliers capped."""

    power_kw: Floats  # the centre plus the capped residual
    centre_kw: Floats  # expected power, scaled to this period's level by load and direction
    uncapped_share: float  # of the energy; residuals understate the error by this factor


def winsorise(
    measured_kw: Floats,
    expected_kw: Floats,
    scatter_kw: Floats,
    *,
    load: Floats,
    sector: Ints | None,
) -> Winsorised:
    """Cap single records. Every array has one value for each record.

    Args:
        measured_kw: The turbine's power in one period, off or on.
        expected_kw: What the controls predict. Above zero.
        scatter_kw: How the residuals' size varies between records. Only its shape matters.
        load: Expected power as a share of the highest power.
        sector: The number of the wind's direction sector, or None if there is no direction.
    """
    binnings: list[Ints] = [np.searchsorted(LOAD_EDGES, load)]
    if sector is not None:
        binnings.append(sector)
    winsorised = _cap_records(measured_kw, expected_kw, scatter_kw, binnings)
    uncapped_share = max(winsorised.uncapped_share, MIN_UNCAPPED_SHARE)
    return Winsorised(winsorised.power_kw, winsorised.centre_kw, uncapped_share)


def _cap_records(
    measured_kw: Floats, expected_kw: Floats, scatter_kw: Floats, binnings: list[Ints]
) -> Winsorised:
    """Scale the centre in each bin until the capped residuals there sum to about zero."""
    centre_kw = expected_kw * measured_kw.sum() / expected_kw.sum()
    for _ in range(RECORD_ROUNDS):
        cap_kw = _cap(measured_kw - centre_kw, scatter_kw)
        for bin_number in binnings:
            residual_kw = (measured_kw - centre_kw).clip(-cap_kw, cap_kw)
            bin_residual_kw = np.bincount(bin_number, residual_kw)
            bin_centre_kw = np.bincount(bin_number, centre_kw).clip(TINY_KW)
            bin_scale = 1 + bin_residual_kw / bin_centre_kw
            centre_kw = centre_kw * bin_scale[bin_number]
    residual_kw = (measured_kw - centre_kw).clip(-cap_kw, cap_kw)
    uncapped_share = np.average(np.abs(residual_kw) < cap_kw, weights=centre_kw)
    return Winsorised(centre_kw + residual_kw, centre_kw, float(uncapped_share))


def _cap(residual_kw: Floats, scatter: Floats) -> Floats:
    """Each residual's largest allowed size in kW, from the median absolute deviation (MAD)."""
    standardised = residual_kw / scatter
    mad = np.median(np.abs(standardised - np.median(standardised)))
    cap_kw = CAP_STANDARD_DEVIATIONS * MAD_TO_STANDARD_DEVIATION * mad * scatter
    return np.asarray(cap_kw + TINY_KW)
