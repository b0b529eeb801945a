import numpy as np
import pytest

from windgauge.analyses.curves import energy
from windgauge.analyses.curves.energy import PowerCurve, annual_energy_mwh, rayleigh
from windgauge.analyses.curves.models import CurveSVR

# The Evance R9000's certificate, in Eidet (2019), Appendix B.2: its bins with 10 records or more.
SPEED_MS = (
    "0.59 1 1.53 2.03 2.5 3 3.53 4 4.51 5 5.5 6 6.5 7 7.5 8.01 8.5 9 9.5 10 10.49 10.99 11.49 "
    "11.99 12.48 12.99 13.49 13.99 14.49 14.96 15.49 15.98 16.47 17 17.42"
)
POWER_W = (
    "9 5 -3 -4 -2 13 73 201 385 619 864 1174 1508 1894 2271 2710 3150 3523 3918 4244 4496 4711 "
    "4834 4929 4975 4971 4972 4947 4931 4965 5014 5079 5096 5073 5056"
)
CERTIFICATE = PowerCurve(np.array(SPEED_MS.split(), float), np.array(POWER_W.split(), float) / 1000)


@pytest.mark.parametrize(
    ("mean_ms", "measured_kwh", "extrapolated_kwh"),
    [(4, 4962, 4962), (5, 9164, 9167), (6, 13605, 13653), (7, 17586, 17877), (8, 20654, 21582)],
)
def test_the_certificates_annual_energy(mean_ms, measured_kwh, extrapolated_kwh):
    wind = rayleigh(mean_ms)
    assert 1000 * annual_energy_mwh(CERTIFICATE, wind) == pytest.approx(extrapolated_kwh, rel=1e-3)
    measured = annual_energy_mwh(CERTIFICATE, wind, extrapolated=False)
    assert 1000 * measured == pytest.approx(measured_kwh, rel=1e-2)


def test_no_energy_comes_from_above_cut_out():
    level = PowerCurve(np.arange(0.0, 30, 0.5), np.full(60, 1000.0))
    below = 1 - np.exp(-np.pi / 4 * (20 / 11) ** 2)
    assert annual_energy_mwh(level, rayleigh(11), cut_out_ms=20) == pytest.approx(8760 * below)


def test_observed_wind_counts_each_month_alike():
    rng = np.random.default_rng(0)
    speeds = np.concatenate([rng.rayleigh(4, 60_000), rng.rayleigh(8, 30_000)])
    wind = energy.observed(speeds, np.repeat([1, 2], [60_000, 30_000]))
    each = [annual_energy_mwh(CERTIFICATE, energy.weibull(s * 2**0.5, 2)) for s in (4, 8)]
    assert annual_energy_mwh(CERTIFICATE, wind) == pytest.approx(np.mean(each), rel=0.01)


def test_bins_are_centred_and_need_half_an_hour():
    bins = energy.method_of_bins(
        np.array([4.8, 5.0, 5.2, 5.3, 5.4]), np.array([1.0, 2, 3, 9, 9]), step_hours=1 / 6
    )
    assert bins.select("bin_ms", "power_kw", "complete").rows() == [(5, 2, True), (5.5, 9, False)]
    assert bins["uncertainty_kw"][0] == pytest.approx(3**-0.5)


def test_the_condensed_svr_gives_the_exact_ones_curve():
    rng = np.random.default_rng(0)
    speed, grid = rng.rayleigh(6, (2500, 1)), np.linspace(2, 15, 40)[:, None]
    power = np.interp(speed[:, 0], CERTIFICATE.wind_speed_ms, CERTIFICATE.power_kw)
    power += rng.normal(0, 0.1, 2500)
    quick, exact = (CurveSVR(condensed=c).fit(speed, power) for c in (True, False))
    assert quick.predict(grid) == pytest.approx(exact.predict(grid), abs=0.04)
    assert exact.predict(grid) == pytest.approx(
        exact.svr_.predict(exact.scaler_.transform(grid)) * power.std() + power.mean()
    )
