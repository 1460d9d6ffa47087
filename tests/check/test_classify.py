"""The limits of each class, as docs/concepts/margins.md gives them, tried just inside and just outside."""

import numpy as np
import pytest
import shapely

from railclear.check.classify import Against, classify, floor_shape, kind_of_layer
from railclear.errors import InputError
from railclear.model.gauge import Zone
from railclear.model.kinds import KINDS
from railclear.model.settings.criteria import Criteria

BOX = shapely.box(-2000, 0, 2000, 4000)
LIMIT, OTHER = Zone("limit", BOX), Zone("other", BOX)


def classes(x, y, kind="structure", zone=LIMIT, apart=(), standing=None, angle=0.0, **criteria):
    """The kind, and the names of what holds."""
    against = zone and Against(zone, apart, standing or {}, angle)
    place = np.array([[x], [y]], dtype=float)
    found = classify(*place, np.array([KINDS.index(kind)]), (-750.0, 750.0), Criteria(**criteria), against)
    return {
        KINDS[found.kinds[0]],
        *(name.removeprefix("is_") for name in found._fields[1:] if getattr(found, name)[0]),
    }


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        (750, 20, {"rail"}),
        (690, 0, {"rail"}),
        (-810, -170, {"rail"}),
        (750, 20.1, {"bed", "counts"}),
        (689.9, 20, {"bed", "counts"}),
        (-810.1, 20, {"bed", "counts"}),
        (0, 10, {"bed"}),
        (0, 10.1, {"bed", "counts"}),
        (0, 50, {"bed", "counts"}),
        (750, 50.1, {"counts"}),
    ],
)
def test_rail_bed_and_noise(x, y, expected):
    assert classes(x, y) == {"structure", *expected}


def test_noise_depends_on_the_zone_and_the_tolerance():
    assert "counts" in classes(0, -30, zone=Zone("flangeway", BOX, below_rails=True))
    assert "counts" not in classes(750, -30, zone=Zone("flangeway", BOX, below_rails=True))
    assert "counts" in classes(0, 5, zone=None)
    assert "counts" not in classes(0, 30, underside_tolerance_mm=30)
    assert "counts" in classes(0, 50.1, underside_tolerance_mm=50)


@pytest.mark.parametrize(
    ("x", "y", "is_floor"),
    [
        (2000, 350, True),
        (2000, 350.1, False),
        (0, 350, True),
        (0.5, 350, True),
        (-0.5, 350, False),
        (-2000, 150, True),
    ],
)
def test_floor_reaches_50_mm_above_the_standing_height_of_its_side(x, y, is_floor):
    assert ("floor" in classes(x, y, standing={"left": 100, "right": 300})) == is_floor


def test_floor_is_level_on_canted_track_and_allows_for_rounding():
    # With the right rail low by 0.1 rad, the level height of (2000, y) is y cos 0.1 - 2000 sin 0.1.
    y = (350 + 2000 * np.sin(0.1)) / np.cos(0.1)
    assert "floor" in classes(2000, y + 1e-9, standing={"right": 300}, angle=0.1)
    assert "floor" not in classes(2000, y + 0.01, standing={"right": 300}, angle=0.1)
    assert "floor" not in classes(-2000, 60, standing={"right": 300})


def test_each_place_can_have_a_standing_height_of_its_own():
    against = Against(LIMIT, (), {"right": np.array([100.0, 400.0])}, np.zeros(2))
    found = classify(np.full(2, 2000.0), np.full(2, 300.0), np.zeros(2, dtype=int), (), Criteria(), against)
    assert found.is_floor.tolist() == [False, True]


def test_a_platform_is_one_up_to_1200_mm():
    assert classes(1700, 1200, "platform") == {"platform", "counts"}
    assert classes(1700, 1201, "platform") == {"structure", "counts"}
    assert classes(1700, 550, "equipment", OTHER) == {"structure", "counts"}
    assert classes(750, 0, "platform") == {"platform", "rail"}


def test_the_rails_of_mixed_gauge_need_not_lie_alike_on_both_sides():
    found = classify(
        np.array([-250.0, 250.0]), np.zeros(2), np.zeros(2, dtype=int), (-750, 250, 750), Criteria()
    )
    assert found.is_rail.tolist() == [False, True]


def test_a_kind_is_structure_unless_the_zone_treats_it_apart():
    assert classes(0, 5000, "wire", apart=["wire"]) == {"wire", "counts"}
    assert classes(0, 5000, "wire", apart=["short"]) == {"structure", "counts"}
    assert classes(0, 5000, "wire", zone=None) == {"wire", "counts"}


@pytest.mark.parametrize(
    ("x", "y", "kind"),
    [
        (-300, 5000, "wire"),
        (400, 5600, "wire"),
        (-300.1, 5300, "short"),
        (400.1, 5300, "short"),
        (0, 4999.9, "short"),
        (0, 5600.1, "short"),
    ],
)
def test_what_lies_in_the_window_is_wire(x, y, kind):
    assert kind in classes(x, y, "short", zone=None, wire_window_mm=(-300, 5000, 400, 5600))


def test_a_floor_keeps_the_tilting_parts_free_as_far_as_they_hold_for_its_kind():
    zone = Zone(
        "z", BOX, {"short": shapely.box(-500, 0, 500, 9000)}, tilting_shape=shapely.box(-1000, 0, 1000, 5000)
    )
    assert floor_shape(zone, "structure").bounds == (-1000, 0, 1000, 5000)
    assert floor_shape(zone, "short").bounds == (-500, 0, 500, 5000)


def test_a_layer_has_one_kind():
    criteria = Criteria(kinds={"wire": ["OLE*"], "platform": ["*PERRON"]})
    assert [kind_of_layer(name, criteria) for name in ("ole 1", "Perron", "0")] == [
        "wire",
        "platform",
        "structure",
    ]
    with pytest.raises(InputError, match="both wire and platform"):
        kind_of_layer("OLE-PERRON", criteria)
