"""Rival readings are checked as the section is. The box profile is 1500 mm wide each side."""

import pytest
from plain_sections import BOX_PROFILE, STRAIGHT, check, portal, section

from railclear.check.sections import check_sections
from railclear.check.setup import Range, Regime, Setup, Track
from railclear.gauge.profile import load_profile
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.section import Placement, Rival
from railclear.model.settings.criteria import Criteria

ELSEWHERE = Message("structure-missing")


@pytest.fixture
def box(tmp_path):
    (tmp_path / "box.toml").write_text(BOX_PROFILE, encoding="utf-8")
    return tmp_path / "box.toml"


def track_at(x_mm):
    return Rival(ELSEWHERE, "place", {"placements": (Placement(origin_mm=(x_mm, 0)),)})


@pytest.mark.parametrize(
    ("right_mm", "others", "status", "margins"),
    [
        (2000, [100], "clear", [400]),
        (2000, [100, 450], "tight", [400, 50]),
        (2000, [100, 520], "incomplete", [400, -20]),
        (1490, [-300], "encroaches", [290]),
    ],
)
def test_each_place_of_the_track_is_checked(box, right_mm, others, status, margins):
    result = check(section([portal(right=right_mm)], rivals=tuple(map(track_at, others))), box)
    assert (result.status, result.governing.margin_mm) == (status, pytest.approx(right_mm - 1500))
    assert [each.margin_mm for each in result.rivals] == pytest.approx(margins)
    assert [each.setting for each in result.doubts] == ["units"] * (status == "incomplete")
    stored = SectionResult.model_validate_json(result.model_dump_json())
    assert stored.model_dump_json() == result.model_dump_json()


def test_a_parameter_can_be_the_rival():
    drawn = section(
        [portal(top=5400)], rivals=(Rival(ELSEWHERE, "rules", parameters={"wire_height_mm": 5500}),)
    )
    result = check(drawn)
    assert (result.status, result.evidence["rules"], result.rivals[0].status) == (
        "incomplete",
        None,
        "encroaches",
    )


def test_a_reading_that_cannot_be_checked_is_no_pass_and_no_error_of_the_run(box):
    notices = Notices()
    result = check(
        section([portal()], rivals=(Rival(ELSEWHERE, "place", {"placements": ()}),)), box, notices=notices
    )
    assert (result.status, result.rivals[0].margin_mm, notices.errors) == ("incomplete", None, [])


def test_another_chainage_brings_the_profile_and_parameters_of_its_range(box):
    track = Track("1", STRAIGHT, (load_profile(box),))
    setup = Setup(Regime((track,), Criteria()), (Range(200, 300, "1", profiles=(load_profile("en-gc"),)),))
    sections = [
        section(
            [portal(top=4500)],
            id=str(other),
            chainage_m=100,
            rivals=(Rival(ELSEWHERE, "line", {"chainage_m": other}),),
        )
        for other in (150, 250)
    ]
    assert [each.status for each in check_sections(sections, setup, Notices())] == ["clear", "incomplete"]


@pytest.mark.parametrize("parameters", [{"wire_hight_mm": 5000}, {"wire_height_mm": -1}])
def test_a_rival_whose_parameters_are_refused_is_no_pass(parameters):
    result = check(section([portal(top=7000)], rivals=(Rival(ELSEWHERE, "rules", parameters=parameters),)))
    assert (result.status, result.rivals[0].status) == ("incomplete", "incomplete")


def test_a_rival_goes_before_a_range_that_names_the_profile():
    track = Track("1", STRAIGHT, (load_profile("en-gc"),))
    setup = Setup(
        Regime((track,), Criteria()), (Range(0, 200, "1", parameters={"en-gc:wire_height_mm": 5000}),)
    )
    higher = Rival(ELSEWHERE, "rules", parameters={"wire_height_mm": 6400})
    [result] = check_sections(
        [section([portal(top=6200)], chainage_m=100, rivals=(higher,))], setup, Notices()
    )
    assert (result.status, result.rivals[0].status) == ("incomplete", "encroaches")


def test_another_chainage_sets_the_distance_aside():
    read = Rival(ELSEWHERE, "line", {"chainage_m": 7.0}).read(section(chainage_m=1, distance_m=1))
    assert (read.chainage_m, read.distance_m) == (7, None)
