import numpy as np
import pytest
import shapely

import railclear
from railclear.geometry.boundary import Boundary
from railclear.geometry.segments import connected

BOX = shapely.box(-1000, 0, 1000, 3000)
SHAPES = {
    "gc": railclear.outline("en-gc", radius_m=300, cant_mm=120).zone(),
    "holed": BOX.difference(shapely.box(-200, 900, 500, 1500)),
    "pieces": shapely.union(BOX, shapely.box(1300, 0, 1900, 2000)),
}


def brute_force(shape, segments):
    """Signed distance, by Shapely, at places 0.1 mm apart: right to 0.05 mm."""
    places = np.concatenate([np.linspace(a, b, int(np.hypot(*(b - a)) / 0.1) + 2) for a, b in segments])
    distance = shapely.distance(shape.boundary, shapely.points(places))
    return np.where(shapely.contains_xy(shape, *places.T), -distance, distance).min()


@pytest.mark.parametrize("name", SHAPES)
@pytest.mark.parametrize("seed", range(12))
def test_margin_equals_brute_force(name, seed):
    random = np.random.default_rng(seed)
    corners = shapely.get_coordinates(SHAPES[name])
    middle = corners[random.integers(len(corners), size=2)] + random.normal(0, 150, (2, 2))
    half = random.normal(0, 350, (2, 2)) * random.choice([0, 1, 1, 1], (2, 1))
    segments = np.stack([middle - half, middle + half], axis=1)
    found = Boundary(SHAPES[name]).least_margin(segments)
    assert found.margin_mm == pytest.approx(brute_force(SHAPES[name], segments), abs=0.1)
    assert shapely.distance(SHAPES[name].boundary, shapely.Point(found.place)) == pytest.approx(
        abs(found.margin_mm)
    )


def test_only_the_middle_of_a_segment_cuts_a_corner():
    # On x + y = 3848, the deepest place is 76 mm from both edges.
    segment = np.array([[(713, 3135), (1100, 2748)]], dtype=float)
    found = Boundary(BOX).least_margin(segment)
    assert found.margin_mm == pytest.approx(-76, abs=0.01)
    assert found.place == pytest.approx((924, 2924), abs=0.02)


def test_a_corner_is_nearest_to_the_middle_of_a_segment():
    segment = np.array([[(100, 4000), (2100, 2000)]], dtype=float)
    assert Boundary(BOX).least_margin(segment).margin_mm == pytest.approx(100 / np.sqrt(2))


def test_a_line_on_the_outline_touches_it():
    assert Boundary(BOX).least_margin(np.array([[(1000, -500), (1000, 4000)]], dtype=float)).margin_mm == 0


def test_a_line_through_two_corners_is_inside():
    diagonal = np.array([[(-3000, -3000), (3000, 6000)]], dtype=float)
    assert Boundary(BOX).least_margin(diagonal).margin_mm == pytest.approx(-1000, abs=0.01)


def test_touching_segments_and_near_points_form_groups():
    lines = [[(0, 0), (500, 0)], [(900, 0), (900, 9)], [(500, 0), (500, 400)]]
    points = [[(x, 3000)] * 2 for x in (0, 100, 200, 900)]
    groups = connected(np.array(lines + points, dtype=float), 150)
    assert sorted(sorted(group) for group in groups) == [[0, 2], [1], [3, 4, 5], [6]]
