import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from railclear.geometry.frames import cant_angle, to_level, to_track

coordinate = st.floats(-8000, 8000)


@given(coordinate, coordinate, st.floats(-200, 200))
def test_frames_round_trip(x, y, tilt):
    angle = cant_angle(tilt, 1500)
    assert to_track(to_level((x, y), angle), angle) == pytest.approx((x, y), abs=1e-9)


@pytest.mark.parametrize(("base", "tilt"), [(1500, 150), (1500, -90), (1050, 105)])
def test_the_rails_differ_in_height_by_the_cant(base, tilt):
    left, right = to_level([(-base / 2, 0), (base / 2, 0)], cant_angle(tilt, base))
    assert left[1] - right[1] == pytest.approx(tilt)
    assert left + right == pytest.approx((0, 0))


def test_the_top_leans_towards_the_low_rail():
    assert to_level((0, 4500), cant_angle(150, 1500)) == pytest.approx((450, 4500 * np.sqrt(0.99)))
