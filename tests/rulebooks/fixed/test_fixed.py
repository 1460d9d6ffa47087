"""An operator's own outline: arcs, widening by a table, and the terms for cant."""

import numpy as np
import pytest
import shapely

import railclear
from railclear import InputError
from railclear.geometry.frames import to_level

HEAD = """format = 1
name = "own"
title = "Own"
rulebook = "fixed"
source = "test"
grade = "single-source"
[outline]
cant_base_mm = 1067
least_radius_m = 160
vehicle_length_m = 20
"""
CONSTANTS = "inside_widening_mm_m = 23000\noutside_widening_mm_m = 23000"
TABLE = "widening = [[1000, 20, 10], [160, 200, 100], [400, 80, 40]]"
BOX = [[1500, 0], [1500, 4000]]
JAPAN = [[1225, 0], [1575, 350], [1575, 920], [1900, 920], [1900, 3156], [0, 4300, 2150]]


@pytest.fixture
def outline(tmp_path):
    def make(points, keys=CONSTANTS, **track):
        (tmp_path / "own.toml").write_text(f"{HEAD}{keys}\n[outline.zones.limit]\npoints = {points}")
        return railclear.outline(tmp_path / "own.toml", **track)

    return make


@pytest.mark.parametrize(
    ("points", "centre", "radius", "degrees"),
    [
        ([[2000, 0], [2000, 3000], [0, 5000, 2000]], (0, 3000), 2000, (0, 90)),
        ([[1500, 1000], [1500, 3000, 1000], [1500, 4000]], (1500, 2000), 1000, (-90, 90)),
        ([[2000, 0], [2000, 3000], [1500, 3500, -500], [1500, 4000]], (2000, 3500), 500, (180, 270)),
    ],
)
def test_an_arc_is_flattened_to_the_safe_side(outline, points, centre, radius, degrees):
    shape, angles = outline(points).zone(), np.radians(np.linspace(*degrees, 999))
    arc = shapely.points(np.column_stack([np.cos(angles), np.sin(angles)]) * radius + centre)
    assert shapely.distance(shape, arc).max() < 1e-6
    assert shapely.distance(shape.boundary, arc).max() <= 0.5


@pytest.mark.parametrize(
    ("radius", "cant", "height", "printed"),
    [(160, 105, 3150, 2353), (300, 60, 500, 1680), (305, 60, 500, 1679)],
)
def test_the_japanese_sites(outline, radius, cant, height, printed):
    """The source adds height x sin(tilt) in place of turning the outline."""
    found = outline(JAPAN, radius_m=radius, cant_mm=cant)
    width = found.zone().intersection(shapely.LineString([(0, height), (3000, height)])).bounds[2]
    assert to_level((width, height), found.cant_angle_rad)[0] == pytest.approx(printed, abs=15)
    assert found.zone().bounds[3] == pytest.approx(4300, abs=0.5)


@pytest.mark.parametrize(
    ("radius", "left", "right"), [(160, 100, 200), (-280, 140, 70), (5000, 10, 20), (np.inf, 0, 0)]
)
def test_a_table_is_interpolated_by_radius(outline, radius, left, right):
    assert outline(BOX, TABLE, radius_m=radius, cant_mm=0).zone().bounds[::2] == (-1500 - left, 1500 + right)


def test_cant_widens_the_low_side_from_a_vehicle_away(outline, tmp_path):
    (tmp_path / "t.csv").write_text("chainage_m,radius_m,cant_mm\n0,0,0\n100,0,0\n110,-400,50\n200,-400,50\n")
    keys = f"{TABLE}\ncant_widening = 2\ncant_lean = 0.5"
    far, near = (outline(BOX, keys, track_data=tmp_path / "t.csv", chainage_m=at).zone() for at in (79, 91))
    assert far.bounds[::2] == (-1500, 1500)
    assert near.bounds[::2] == pytest.approx((-1580 - 100 - 25 * 4000 / 1067, 1540))


@pytest.mark.parametrize(
    ("points", "keys", "message"),
    [
        ([[1500, 0, 900], [1500, 4000]], CONSTANTS, "first point"),
        ([[1500, 0], [1500, 4000, 2.15]], CONSTANTS, "points.*no arc of radius 2.15 mm leads to point 2"),
        ([[1500, 0], [1500, 4000, 0]], CONSTANTS, "no arc"),
        ([[1500, 0], [1500, 4000, 2e6]], CONSTANTS, "no arc"),
        ([[1500, 0], [1500, 4000, 1, 2]], CONSTANTS, r"points\[2\]"),
        (BOX, "inside_widening_mm_m = 1", "give outside_widening_mm_m"),
        (BOX, "widening = [[200, 50, 50]]", "at most least_radius_m"),
        (BOX, "widening = [[150, 50, 50], [300, 60, 0]]", "grows with the radius"),
        (BOX, "widening = [[150, 0.15, 0.1]]", "look like metres"),
    ],
)
def test_a_mistake_is_named(outline, points, keys, message):
    with pytest.raises(InputError, match=message):
        outline(points, keys)
