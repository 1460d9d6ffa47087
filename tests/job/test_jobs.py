import numpy as np
import pytest
from plain_sections import BOX_PROFILE, portal, write_dxf

import railclear
from railclear import InputError

HEAD = 'format = 1\n[survey]\nfiles = ["surveys"]\n'
BOX_TRACK = '[[tracks]]\nprofiles = ["box.toml"]\nradius_m = inf\n'


@pytest.fixture
def job(tmp_path):
    """Writes a job beside three sections: a clear one, one with a bracket 40 mm deep, one with no right wall."""
    folder = tmp_path / "project"
    (folder / "surveys").mkdir(parents=True)
    (folder / "box.toml").write_text(BOX_PROFILE)
    write_dxf(folder / "surveys" / "km 1.100.dxf", [portal()])
    write_dxf(folder / "surveys" / "km 1.200.dxf", [portal()], {"BRACKET": [[(-2500, 2000), (-1460, 2000)]]})
    write_dxf(folder / "surveys" / "km 1.300.dxf", [portal()[:3]])

    def write(text, **files):
        for name, content in files.items():
            (folder / f"{name}.csv").write_text(content, encoding="utf-8")
        (folder / "job.toml").write_text(text, encoding="utf-8")
        return folder / "job.toml"

    return write


def statuses(results):
    return [section.status for section in results.sections]


def test_paths_are_relative_to_the_job_and_inputs_are_recorded(job):
    path = job(
        HEAD + BOX_TRACK + '[project]\nsurvey_date = 2026-05-04\n[output]\nfolder = "out"\nformats = "json"'
    )
    results = railclear.check_survey(path)
    assert statuses(results) == ["clear", "encroaches", "incomplete"]
    assert [each.role for each in results.inputs] == ["job", "survey", "survey", "survey", "profile"]
    assert results.project.survey_date == "2026-05-04"
    saved = railclear.load_results(path.parent / "out" / "results.json")
    assert saved.to_json(geometry=True) == results.to_json(geometry=True)


def test_ranges_change_sides_profiles_and_parameters(job):
    ranges = """
        [[ranges]]
        from_m = 1250
        to_m = 1300
        open = ["right"]
        [[ranges]]
        from_m = 1000
        to_m = 1150
        profiles = ["en-gc", "en-g1"]
        parameters = { "en-gc:wire_height_mm" = 5350 }
    """
    results = railclear.check_survey(job(HEAD + BOX_TRACK + ranges))
    assert statuses(results) == ["encroaches", "encroaches", "clear"]
    zones = [(each.profile, each.zone) for each in results.sections[0].results]
    assert zones == [
        ("en-gc", "limit"),
        ("en-gc", "pantograph"),
        ("en-gc", "pantograph-electrical"),
        ("en-g1", "limit"),
    ]
    assert results.sections[0].governing.margin_mm == pytest.approx(5500 - 5700)


def test_flags_go_before_the_job(job):
    assert (
        statuses(railclear.check_survey(job(HEAD + BOX_TRACK), ignore_layers="BRACKET", open=["right"]))
        == ["clear"] * 3
    )


def test_a_section_beyond_the_track_data_is_refused_alone(job):
    track = "chainage_m,radius_m,cant_mm\n1000,0,0\n1150,0,0\n"
    results = railclear.check_survey(
        job(HEAD + BOX_TRACK.replace("radius_m = inf", 'track_data = "t.csv"'), t=track)
    )
    assert (statuses(results), results.exit_status) == (["clear", "incomplete", "incomplete"], 2)
    assert "runs from 1000.000 to 1150.000" in results.errors[0].message


@pytest.mark.parametrize(
    ("row", "status", "warning"),
    [
        ("1+200;Konsole;BAV 17;40;links", "tight", None),
        ("1200;Konsole;BAV 17;-45,5;", "tight", None),
        ("1200;Konsole;BAV 17;39;links", "encroaches", "accepted-got-worse"),
        ("1200;Konsole;BAV 17;40;rechts", "encroaches", None),
        ("1201;Konsole;BAV 17;40;links", "encroaches", "accepted-not-surveyed"),
    ],
)
def test_the_register(job, row, status, warning):
    register = f"Chainage;Objekt;Genehmigung;Tiefe [mm];Seite\n{row}\n"
    results = railclear.check_survey(job(HEAD + BOX_TRACK + '[check]\nregister_file = "r.csv"', r=register))
    (found,) = results.sections[1].results[0].encroachments
    assert (results.sections[1].status, found.depth_mm) == (status, pytest.approx(40))
    assert (found.accepted and found.accepted.approval) == ("BAV 17" if status == "tight" else None)
    assert [notice.code for notice in results.warnings] == ([warning] if warning else [])


def test_one_entry_of_the_register_accepts_one_encroachment(job):
    path = job(
        HEAD + BOX_TRACK + '[check]\nregister_file = "r.csv"',
        r="chainage_m,object,approval,depth_mm\n1200,a,b,40",
    )
    brackets = [[(-2500, 2000), (-1460, 2000)], [(-2500, 3000), (-1490, 3000)]]
    write_dxf(path.parent / "surveys" / "km 1.200.dxf", [portal(), *brackets])
    section = railclear.check_survey(path).sections[1]
    assert section.status == "encroaches"
    assert [bool(each.accepted) for each in section.results[0].encroachments] == [True, False]


@pytest.mark.parametrize("offset", [4000, 2900])
def test_two_tracks_with_their_own_cant(job, offset):
    second = f'name = "2"\noffset_mm = [{offset}, 0]\ncant_mm = 150\nlow_rail = "right"\n'
    path = job(HEAD.replace("surveys", "double.dxf") + BOX_TRACK + BOX_TRACK + second)
    write_dxf(path.parent / "double.dxf", [portal(right=6000)])
    results = railclear.check_survey(path)
    (section,) = results.sections
    cos = np.sqrt(0.99)
    assert [each.margin_mm for each in section.results] == pytest.approx(
        [1000, min(6000 - offset - 1500 * cos - 400, 5500 - 4000 * cos - 150)]
    )
    assert section.spacings[0].between_gauges_mm == pytest.approx(offset - 1500 * cos + 10 - 1500, abs=0.01)
    assert [notice.code for notice in results.warnings] == (["gauges-overlap"] if offset == 2900 else [])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "job.toml: key 'tracks' is missing"),
        (HEAD + BOX_TRACK + "cant = 5", r"key 'tracks\[1\].cant' is unknown .did you mean 'cant_mm'"),
        (HEAD + BOX_TRACK + BOX_TRACK, "a name of its own"),
        (HEAD + BOX_TRACK + "[[ranges]]\nfrom_m = 9\nto_m = 1", "to_m lies before from_m"),
        (HEAD + BOX_TRACK + '[[ranges]]\nfrom_m = 1\nto_m = 9\ntrack = "7"', "none of the"),
        (
            HEAD + BOX_TRACK + "[[ranges]]\nfrom_m = 1\nto_m = 9\nparameters = { a = 1 }",
            "'a' is no parameter",
        ),
        (HEAD + BOX_TRACK + '[output]\nfolder = "surveys"', "holds the surveys"),
        (HEAD.replace("surveys", "C:\\users") + BOX_TRACK, "Windows paths"),
    ],
)
def test_mistakes_in_a_job(job, text, message):
    with pytest.raises(InputError, match=message):
        railclear.check_survey(job(text))


def test_a_dwg_without_its_dxf_is_refused(job):
    path = job(HEAD + BOX_TRACK)
    (path.parent / "surveys" / "km 1.100.dwg").write_bytes(b"AC1032")
    (path.parent / "surveys" / "km 1.400.dwg").write_bytes(b"AC1032")
    results = railclear.check_survey(path)
    assert ["km 1.400.dwg" in notice.message for notice in results.errors] == [True]
    assert [each.why for each in results.ledger if each.fate == "annotation" and each.item == "file"] == [
        "copy"
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ('{"format": 1, "kind": "check", "sect', "not whole JSON"),
        ('{"format": 1, "kind": "outline"}', "does not hold the results"),
        ('{"format": 2, "kind": "check", "sections": []}', "Upgrade"),
        ('{"format": 1, "kind": "check", "sections": [{"id": "a"}]}', r"sections\[1\].name"),
    ],
)
def test_damaged_results(tmp_path, content, message):
    (tmp_path / "r.json").write_text(content)
    with pytest.raises(InputError, match=message):
        railclear.load_results(tmp_path / "r.json")


def test_a_flag_replaces_the_job_s_other_way_of_placing_and_of_giving_the_track(job):
    track = (
        '[[tracks]]\nprofiles = ["box.toml"]\naxis_layer = "NONE"\ntrack_data = "gone.csv"\nheights = "axis"'
    )
    path = job(HEAD + 'rails_layer = "NONE"\n' + track)
    results = railclear.check_survey(path, origin=(50, 0), radius_m=np.inf)
    assert results.sections[1].results[0].margin_mm == pytest.approx(10)
    path = job(HEAD + BOX_TRACK, line="chainage_m,radius_m,cant_mm\n0,0,0\n2000,0,0\n")
    assert statuses(railclear.check_survey(path, track_data=path.parent / "line.csv"))[0] == "clear"


def test_one_origin_cannot_replace_the_marks_of_two_tracks(job):
    path = job(HEAD + 'rails_layer = "R"\n' + BOX_TRACK + BOX_TRACK + 'name = "2"')
    with pytest.raises(InputError, match="places one track"):
        railclear.check_survey(path, origin=(0, 0))


def test_ranges_take_written_chainages_and_a_single_side(job):
    path = job(HEAD + BOX_TRACK + '[[ranges]]\nfrom_m = "1+250"\nto_m = "km 1.4"\nopen = ["right", "top"]')
    assert statuses(railclear.check_survey(path))[2] == "clear"
    path = job(HEAD + '[check]\nopen = "right"\nkinds = { platform = "P" }\n' + BOX_TRACK)
    assert railclear.check_survey(path).sections[0].tracks[0].open == ["right"]


@pytest.mark.parametrize(
    ("ends", "errors", "warnings"), [((1.05, 1.15), ["range-in-km"], []), ((5, 9), [], ["range-unused"])]
)
def test_a_range_that_holds_no_section_is_reported(job, ends, errors, warnings):
    results = railclear.check_survey(
        job(HEAD + BOX_TRACK + "[[ranges]]\nfrom_m = {}\nto_m = {}".format(*ends))
    )
    assert ([n.code for n in results.errors], [n.code for n in results.warnings]) == (errors, warnings)


def test_a_register_may_still_be_empty(job):
    path = job(HEAD + '[check]\nregister_file = "r.csv"\n' + BOX_TRACK, r="km,object,approval,depth\n")
    assert statuses(railclear.check_survey(path)) == ["clear", "encroaches", "incomplete"]


def test_a_kind_that_an_argument_adds_to_a_range_is_warned_of(tmp_path):
    write_dxf(tmp_path / "km 0+100.dxf", [portal()])
    (tmp_path / "job.toml").write_text(
        "format = 1\n[survey]\nfiles = 'km 0+100.dxf'\n[[tracks]]\nprofiles = 'en-gc'\nradius_m = 0\n"
        "[[ranges]]\nfrom_m = 0\nto_m = 200\nkinds = { platform = 'P' }\n"
    )
    for kinds, is_warned in (({"wire": "W"}, True), ({"platform": "P"}, False)):
        warnings = railclear.check_survey(tmp_path / "job.toml", kinds=kinds).warnings
        assert ("range-set-aside" in [each.code for each in warnings]) == is_warned
