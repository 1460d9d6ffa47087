import pytest
from plain_sections import portal, write_dxf
from remedy_cases import around_box, box_profile, codes, write_lines

import railclear


@pytest.fixture
def checked(tmp_path):
    def check(sections, **settings):
        survey = write_lines(tmp_path / "t.csv", sections)
        return railclear.check_survey(
            survey, box_profile(tmp_path), **{"radius_m": 0, "join_points": True} | settings
        )

    return check


def changes(old, new, **settings):
    return [
        (each.chainage_m, each.what, each.side) for each in railclear.compare(old, new, **settings).changes
    ]


def test_every_kind_of_change(checked):
    then = {0: 50, 10: -20, 20: -20, 30: -20, 40: -20, 50: 200, 60: 200, 70: 200, 80: -20}
    now = {0: -20, 10: -40, 20: 30, 30: -25, 40: -2, 50: 180, 60: 209, 70.03: 230, 90: 300}
    old, new = (
        checked({at: around_box(left=mm) for at, mm in run.items()}, uncertainty_mm=5) for run in (then, now)
    )
    found = railclear.compare(old, new)
    assert [(each.chainage_m, each.what, each.change_mm) for each in found.changes] == [
        (0, "new", -70),
        (10, "worse", -20),
        (80, "unseen", None),
        (30, "unchanged", -5),
        (40, "better", 18),
        (20, "mended", 50),
        (50, "closer", -20),
        (70.03, "further", 30),
    ]
    assert ([each.chainage_m for each in (*found.only_old, *found.only_new)], found.exit_status) == (
        [80, 90],
        1,
    )


def test_a_wall_that_is_no_longer_surveyed_is_not_mended(checked):
    old, without_wall = checked({0: around_box(right=-20)}), {0: around_box()[:3]}
    assert changes(old, checked(without_wall)) == [(0, "unseen", "right")]
    declared_open = checked(without_wall, open=["right"])
    assert (declared_open.status, railclear.compare(old, declared_open).exit_status) == ("clear", 3)


@pytest.mark.parametrize(
    ("bracket", "wall_gap", "settings", "what"),
    [
        (False, False, {}, "mended"),
        (False, True, {}, "unseen"),
        (True, False, {"ignore_layers": ["BRACKET"]}, "unseen"),
    ],
)
def test_a_bracket_is_mended_only_if_the_wall_behind_it_is_seen(tmp_path, bracket, wall_gap, settings, what):
    layers, profile = {"BRACKET": [[(1450, 2000), (2000, 2000)]]}, box_profile(tmp_path)
    old = railclear.check_survey(write_dxf(tmp_path / "old.dxf", [around_box()], layers), profile, radius_m=0)
    walls = [[*around_box()[:3], (2000, 2100)], [(2000, 1900), (2000, 0)]] if wall_gap else [around_box()]
    survey = write_dxf(tmp_path / "new.dxf", walls, layers if bracket else None)
    new = railclear.check_survey(survey, profile, radius_m=0, **settings)
    assert (new.status, changes(old, new)) == ("clear", [(None, what, "right")])


def test_another_uncertainty_is_no_movement(checked):
    sections = {0: around_box(left=-20)}
    assert changes(checked(sections), checked(sections, uncertainty_mm=30), threshold_mm=1) == [
        (0, "unchanged", "left")
    ]


def test_other_profiles_and_track_data_are_pointed_out(tmp_path):
    survey = write_lines(tmp_path / "t.csv", {0: portal(top=4600)})

    def compared(profile, parameters=None, speed_kmh=100):
        track = {"radius_m": 0, "join_points": True}
        old = railclear.check_survey(survey, "en-gc", speed_kmh=100, **track)
        return railclear.compare(
            old, railclear.check_survey(survey, profile, parameters, speed_kmh=speed_kmh, **track)
        ).to_dict()

    assert not compared("en-gc")["warnings"]
    assert codes(compared("en-gc", speed_kmh=60)["warnings"]) == {"track-data-differ"}
    assert codes(compared("en-gc", {"track_form": "slab"})["warnings"]) == {"profiles-differ"}
    smaller = compared("en-ga")
    assert ([each["what"] for each in smaller["changes"]], smaller["status"]) == (["unseen"], "incomplete")
    assert codes(smaller["warnings"]) == {"profiles-differ"}


def test_a_wider_tolerance_matches_shifted_chainages(checked):
    old, new = (checked({start: around_box(), start + 10: around_box()}) for start in (0, 0.4))
    assert (railclear.compare(old, new).matched, railclear.compare(old, new).exit_status) == (0, 3)
    assert railclear.compare(old, new, tolerance_m=0.5).matched == 2


def test_a_haunch_that_changes_from_top_to_side_is_no_jump(checked):
    def with_spur(x, y):
        *rest, foot = around_box()
        return {0: [*rest, (2000, 4400), (x, y), (2000, 4300), foot]}

    old, new = checked(with_spur(1640, 4059)), checked(with_spur(1641, 4057))
    assert old.sections[0].results[0].top_mm < 200 < new.sections[0].results[0].top_mm
    assert changes(old, new, threshold_mm=10) == []
