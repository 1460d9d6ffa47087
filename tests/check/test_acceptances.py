"""What an entry of the register accepts, and all that it does not."""

import pytest

from railclear.check.acceptances import Entry, accept
from railclear.model.notices import Notices, Scope
from railclear.model.results import Encroachment, ZoneResult


def entry(depth_mm=30, name="pipe", **more):
    return Entry("row 2", 100, 110, name, f"letter on the {name}", depth_mm, **more)


def accepted(register, depths=(20,), chainage_m=105, layers=("Wall",), notices=None):
    """For each encroachment, the object as which it is accepted."""
    places = {"horizontal_depth_mm": 1, "vertical_depth_mm": 1, "at_mm": (0, 0), "height_range_mm": (0, 0)}
    found = [Encroachment(side="left", depth_mm=each, layers=list(layers), **places) for each in depths]
    result = ZoneResult(
        track="1", profile="p", zone="limit", required=True, nominal=False, encroachments=found
    )
    accept(result, Scope("s"), chainage_m, register, notices or Notices())
    for each in (each.accepted for each in found if each.accepted):
        assert (each.approval, each.depth_mm) in [(own.approval, own.depth_mm) for own in register]
    return [each.accepted and each.accepted.object for each in found]


@pytest.mark.parametrize(
    ("key", "same", "other"),
    [("zone", "limit", "nominal"), ("track", "1", "2"), ("side", "left", "right"), ("layer", "WALL", "Roof")],
)
def test_a_column_narrows_an_entry(key, same, other):
    notices = Notices()
    assert accepted([entry(**{key: same})]) == ["pipe"]
    assert accepted([entry(**{key: other})], notices=notices) == [None]
    assert not notices.warnings


def test_an_entry_for_one_layer_does_not_cover_an_intrusion_of_two():
    assert accepted([entry(layer="Wall")], layers=("Wall", "Cable")) == [None]
    assert accepted([entry()], layers=("Wall", "Cable")) == ["pipe"]


@pytest.mark.parametrize(
    ("chainage_m", "holds"), [(99.94, False), (99.95, True), (110.05, True), (110.06, False), (None, False)]
)
def test_chainages_match_within_5_cm(chainage_m, holds):
    assert accepted([entry()], chainage_m=chainage_m) == ["pipe" if holds else None]


def test_the_depth_holds_as_it_is_printed():
    assert [accepted([entry()], [depth])[0] for depth in (30, 30.05, 30.06)] == ["pipe", "pipe", None]


def test_each_entry_covers_one_encroachment_and_the_least_that_will_do_is_used():
    assert accepted([entry()], (20, 10)) == ["pipe", None]
    register = [entry(80, "beam"), entry(30), entry(5, "bolt")]
    assert accepted(register, (20,)) == ["pipe"]
    assert accepted(register, (70, 20, 4, 3)) == ["beam", "pipe", "bolt", None]


def test_an_encroachment_that_grew_uses_up_its_entry_and_is_warned_of():
    notices = Notices()
    assert accepted([entry(30), entry(5, "bolt")], (40.26, 20), notices=notices) == [None, None]
    grown = notices.warnings[0]
    assert (grown.code, grown.section) == ("accepted-got-worse", "s")
    assert grown.params == {
        "object": "pipe",
        "accepted_mm": 30,
        "approval": "letter on the pipe",
        "zone": "limit",
        "depth_mm": 40.3,
    }


def test_an_encroachment_with_no_entry_does_not_stop_the_next_from_being_accepted():
    first, second = (
        Encroachment(
            side=side,
            depth_mm=9,
            horizontal_depth_mm=9,
            vertical_depth_mm=9,
            at_mm=(0, 0),
            height_range_mm=(0, 0),
            layers=[],
        )
        for side in ("top", "left")
    )
    result = ZoneResult(
        track="1", profile="p", zone="limit", required=True, nominal=False, encroachments=[first, second]
    )
    accept(result, Scope("s"), 105, [entry(side="left")], Notices())
    assert (first.accepted, second.accepted.object, result.is_accepted) == (None, "pipe", False)
