import pytest
from hypothesis import given
from hypothesis import strategies as st

from windgauge.physics.angles import circular_median_deg, signed_deg


@given(st.integers(-2000, 2000))
def test_a_signed_angle_is_the_same_direction(angle):
    assert -180 <= signed_deg(angle) < 180
    assert (signed_deg(angle) - angle) % 360 == 0


@given(st.lists(st.integers(-60, 60), min_size=1, max_size=9), st.integers(0, 359))
def test_the_median_turns_with_its_angles(angles, turn):
    turned = circular_median_deg([(angle + turn) % 360 for angle in angles])
    assert signed_deg(turned - turn - circular_median_deg(angles)) == pytest.approx(0)


def test_the_median_across_north_ignores_a_flipped_compass():
    assert circular_median_deg([358, 359, 1, 2, 3, 180, float("nan")]) == pytest.approx(1, abs=1)
