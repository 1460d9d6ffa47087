import numpy as np
import pytest
from alignments import ORIGIN, circle, landxml, load, plan, profile
from pytest import approx

from railclear.errors import InputError
from railclear.track.line import Line
from railclear.track.projection import project


@pytest.fixture
def spiral(tmp_path):
    """More than two turns, each 12.6 m above the last."""
    geometry = plan([(150, 50, 50)] * 5, heading=np.pi / 2)
    return load(tmp_path, landxml(geometry, profile("<PVI>0 0</PVI>", "<PVI>750 30</PVI>")), cant_mm=0)


def test_the_height_picks_the_turn(spiral):
    random = np.random.default_rng(1)
    at, offset, above = random.uniform([5, -8, -1], [745, 8, 7], (2000, 3)).T
    place = circle(at, 50, offset)
    distance_m, offset_m = project(spiral, place.real, place.imag, 0.04 * at + above)
    assert distance_m == approx(at, abs=1e-4)
    assert offset_m == approx(offset, abs=1e-4)


def test_beyond_the_start_and_not_a_number(tmp_path):
    line = load(tmp_path, landxml(plan([(100, 300, 300)], heading=np.pi / 2)), cant_mm=0)
    found = project(line, [ORIGIN.real - 2, np.nan], [ORIGIN.imag - 30, 0], [5, 5])
    np.testing.assert_allclose(found, [[-30, np.nan], [-2, np.nan]], atol=1e-5)


def test_a_line_without_coordinates_is_refused():
    with pytest.raises(InputError, match="no coordinates"):
        project(Line.constant(), 0, 0)
