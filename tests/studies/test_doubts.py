"""No study proves anything where the check has a doubt, or where a rival reading could make it worse."""

import pytest
from plain_sections import STRAIGHT, section
from remedy_cases import around_box, box_profile, codes, write_lines

from railclear.check.sections import check_sections
from railclear.check.setup import Regime, Setup, Track
from railclear.gauge.profile import load_profile
from railclear.messages import Message
from railclear.model.document import notice_fields
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import Results
from railclear.model.section import Placement, Rival
from railclear.model.settings.criteria import Criteria
from railclear.model.settings.studies import CompareOptions, FitOptions, SpaceOptions, SpeedOptions, Wanted
from railclear.model.verdict import judge
from railclear.studies.compare.changes import compare_results
from railclear.studies.cut import rock_to_cut
from railclear.studies.fit.answer import fit_track
from railclear.studies.passing import passing_profiles
from railclear.studies.space import free_space
from railclear.studies.speed import highest_speeds
from railclear.studies.study import Study

STUDIES = {
    "fit": lambda study, **wanted: fit_track(study, FitOptions(**wanted)),
    "speed": lambda study, **wanted: highest_speeds(study, SpeedOptions(**wanted)),
    "max-speed": lambda study, **wanted: highest_speeds(study, SpeedOptions(max_speed_kmh=120, **wanted)),
    "passes": lambda study, **wanted: passing_profiles(study, Wanted(**wanted)),
    "cut": lambda study, **wanted: rock_to_cut(study, Wanted(**wanted)),
    "space": lambda study, **wanted: free_space(study, SpaceOptions(**wanted)),
    "compare": lambda study: compare_results(study.results, study.results, CompareOptions()),
}
TWO_TRACKS = (Placement("1"), Placement("2", (4000, 0)))


@pytest.fixture
def studied(tmp_path):
    def make(sections, errors=(), tracks=("1",), **criteria):
        profiles = (load_profile(box_profile(tmp_path)),)
        setup = Setup(Regime(tuple(Track(name, STRAIGHT, profiles) for name in tracks), Criteria(**criteria)))
        return study_of(sections, setup, errors)

    return make


def study_of(sections, setup, errors=()):
    notices = Notices(errors=errors)
    results = check_sections(sections, setup, notices)
    for each in results:
        judge(each, setup.base.criteria.thresholds, notices.errors)
    return Study(Results(**notice_fields(notices), sections=results), {s.id: s for s in sections}, setup)


def at(chainage_m, rivals=(), left=500, right=500, **more):
    return section(
        [around_box(left, right)], id=f"s{chainage_m}", chainage_m=chainage_m, rivals=rivals, **more
    )


def doubt(denies, scope=Scope()):  # noqa: B008 - a scope cannot change
    return Doubt(denies, Message.verbatim("made-up", "made up"), scope)


def rival(**changes):
    return (Rival(Message.verbatim("made-up", "Read otherwise."), "place", changes),)


def shifted(by_mm):
    return rival(placements=(Placement(origin_mm=(by_mm, 0)),))


def wide(chainage_m, **more):
    return at(chainage_m, **{"right": 4500, "placements": TWO_TRACKS} | more)


DOUBTS = {
    "never placed": ({"placements": (), "doubts": (doubt("place"),)}, [], 2),
    "whole run": ({}, [doubt("input")], 2),
    "stretch": ({}, [doubt("rules", Scope(from_m=5, to_m=15))], 2),
    "section, by an error": ({}, [doubt("rules", Scope("s10"))], 2),
    "section": ({"doubts": (doubt("scale"),)}, [], 3),
    "sight": ({"doubts": (doubt("sight", Scope(track="1", profile="box")),)}, [], 3),
    "first track": ({"doubts": (doubt("place", Scope(track="1")),)}, [], 3),
    "second track": ({"doubts": (doubt("place", Scope(track="2")),)}, [], 3),
    "no evidence": ({"evidence": {}}, [], 3),
    "rival": ({"rivals": rival(placements=(Placement("1", (-600, 0)), TWO_TRACKS[1]))}, [], 3),
}


@pytest.mark.parametrize("name", STUDIES)
def test_without_a_doubt_each_study_passes(studied, name):
    answer = STUDIES[name](studied([wide(0), wide(10)], tracks="12"))
    assert (answer.status, answer.exit_status) == ("clear", 0)


@pytest.mark.parametrize("case", DOUBTS)
@pytest.mark.parametrize("name", STUDIES)
def test_a_doubt_keeps_each_study_from_proving_anything(studied, name, case):
    changes, errors, exit_status = DOUBTS[case]
    answer = STUDIES[name](studied([wide(0), wide(10, **changes)], errors, "12"))
    # A comparison tells of its runs' errors in warnings.
    assert (answer.status, answer.exit_status) == ("incomplete", 3 if name == "compare" else exit_status)
    match answer.kind:
        case "fit":
            assert (answer.feasible, answer.sections[1].status, answer.sections[1].least) == (
                False,
                "incomplete",
                None,
            )
        case "speed":
            assert (answer.speed_kmh, answer.sections[1].speed_kmh) == (None, None)
        case "cut":
            assert not answer.sections[1].complete
        case "space":
            assert (answer.geometry_mm, "s10" in answer.incomplete) == (None, True)
        case "passes":
            assert all(each.reason for each in answer.profiles if each.status == "incomplete")


@pytest.mark.parametrize("name", ["fit", "cut"])
@pytest.mark.parametrize("case", [each for each in DOUBTS if each != "rival"])
def test_a_remedy_for_an_encroachment_leaves_the_doubt(studied, name, case):
    changes, errors, _ = DOUBTS[case]
    answer = STUDIES[name](
        studied([wide(0), wide(10, left=-20, **changes)], errors, "12"),
        **{"fit": {"min_spacing_mm": 3500}}.get(name, {}),
    )
    assert answer.status == "incomplete"


def test_a_doubt_on_one_track_leaves_the_other_track_its_profiles(studied):
    study = studied([wide(0, doubts=(doubt("place", Scope(track="2")),))], tracks="12")
    assert [each.status for each in STUDIES["passes"](study).profiles] == ["clear", "incomplete"]


@pytest.mark.parametrize("command", ["fit", "speed", "speed --max-speed 90", "passes", "cut", "space"])
def test_a_range_in_kilometres_stops_each_command(railclear_cli, tmp_path, command):
    write_lines(tmp_path / "t.csv", {12300: around_box(), 12310: around_box()})
    box_profile(tmp_path)
    job = tmp_path / "job.toml"
    job.write_text(
        'format = 1\n[[ranges]]\nfrom_m = 12.2\nto_m = 12.4\nuncertainty_mm = 20\n[survey]\nfiles = ["t.csv"]\n'
        '[[tracks]]\nprofiles = ["box.toml"]\nradius_m = inf\nspeed_kmh = 80\n'
    )
    ran = railclear_cli(command, job, "--join-points --json")
    assert (ran.status, ran.json["status"], codes(ran.json["errors"])) == (2, "incomplete", {"range-in-km"})


@pytest.mark.parametrize("name", ["speed", "max-speed", "passes", "cut"])
@pytest.mark.parametrize(("shift_mm", "status"), [(290, "clear"), (310, "incomplete")])
def test_a_rival_needs_the_wanted_margin_too(studied, name, shift_mm, status):
    study = studied([at(0, shifted(shift_mm))])
    assert study.results.status == "clear"
    answer = STUDIES[name](study, margin_mm=200)
    assert answer.status == status
    assert ("Read otherwise." in answer.to_json()) == (status == "incomplete")


@pytest.mark.parametrize(("shift_mm", "complete"), [(-60, True), (30, False)])
def test_a_cut_is_complete_only_if_no_rival_needs_one(studied, shift_mm, complete):
    answer = STUDIES["cut"](studied([at(0, shifted(shift_mm), right=-50)]))
    assert (answer.sections[0].complete, answer.status) == (complete, "tight" if complete else "incomplete")
    assert answer.sections[0].depth_mm == pytest.approx(50)


def test_the_space_is_what_every_reading_leaves_free(studied):
    answer = STUDIES["space"](studied([at(0, shifted(200))]))
    assert (answer.status, answer.geometry_mm.bounds) == ("clear", pytest.approx((-2000, 0, 1800, 4500)))


def test_no_space_is_known_where_a_rival_has_no_track(studied):
    study = studied([at(0, rival(placements=()), right=-50)])
    assert not study.results.sections[0].doubts
    answer = STUDIES["space"](study)
    assert (answer.status, answer.geometry_mm) == ("incomplete", None)


@pytest.mark.parametrize(
    ("left", "shift_mm", "status"),
    [
        (500, -20, "tight"),  # the rival's track gets clear only if it is moved too
        (70, -60, "incomplete"),  # it is clear where it lies, and the slew of 50 takes it into the left wall
        (500, 20, "incomplete"),  # the slew is 20 too little for it
    ],
)
def test_a_rival_track_is_slewed_with_the_best_one(studied, left, shift_mm, status):
    answer = STUDIES["fit"](studied([at(0, shifted(shift_mm), left, right=-50)]))
    assert (answer.status, answer.sections[0].slew_mm) == (status, pytest.approx(-50, abs=0.2))
    assert (answer.sections[0].least is None) == (status == "incomplete")


@pytest.mark.parametrize(("chainage_m", "status"), [(1, "incomplete"), (None, "incomplete"), (6000, "tight")])
def test_a_rival_chainage_gets_the_move_of_that_place(studied, chainage_m, status):
    study = studied([at(0, right=-50), at(5000, rival(chainage_m=chainage_m), left=10)])
    answer = STUDIES["fit"](study)
    assert (answer.status, answer.sections[1].slew_mm) == (status, 0)


def test_a_rival_chainage_may_lie_where_the_track_stays(studied):
    assert STUDIES["fit"](studied([at(0, rival(chainage_m=5000), right=-50)])).status == "incomplete"


def test_a_rival_without_chainage_may_lie_where_the_track_moves(studied):
    answer = STUDIES["fit"](studied([at(0, rival(chainage_m=None), left=10), at(5000, right=-50)]))
    assert [each.status for each in answer.sections] == ["incomplete", "tight"]


def test_a_wire_window_keeps_a_rival_from_being_moved(studied):
    study = studied([at(0, shifted(-20), right=-50)], wire_window_mm=(-500, 3000, 500, 3900))
    assert STUDIES["fit"](study).status == "incomplete"


def test_a_rival_that_encroaches_keeps_a_place_from_being_mended(studied):
    old, new = studied([at(0, right=-50)]), studied([at(0, shifted(60), right=10)])
    answer = compare_results(old.results, new.results, CompareOptions())
    assert (answer.status, [each.what for each in answer.changes]) == ("incomplete", ["unseen"])
