import numpy as np
import pytest

from windgauge.physics import air


@pytest.mark.parametrize(
    ("elevation_m", "temperature_c", "pressure_hpa", "density_kg_m3"),
    [(0, 15.0, 1013.25, 1.2250), (1000, 8.5, 898.75, 1.1116), (2000, 2.0, 794.95, 1.0065)],
)
def test_the_standard_atmosphere(elevation_m, temperature_c, pressure_hpa, density_kg_m3):
    assert air.standard_pressure_hpa(elevation_m) == pytest.approx(pressure_hpa, rel=1e-4)
    assert air.density_kg_m3(temperature_c, pressure_hpa) == pytest.approx(density_kg_m3, rel=1e-4)


def test_the_normalised_speed_carries_the_same_power():
    density_kg_m3 = np.array([1.0, 1.3])
    normalised_ms = air.normalised_ms(np.full(2, 8.0), density_kg_m3)
    assert 1.225 * normalised_ms**3 == pytest.approx(density_kg_m3 * 8**3)
