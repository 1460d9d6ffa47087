"""Each doubt that reading a survey can raise keeps a section from passing, and leaves it its row."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pytest
from deliveries import arch, label, new, on_grid, rectangle, saved
from message_sites import sites
from plain_sections import BOX_PROFILE

import railclear
from railclear.cli.main import run

PLATFORM = np.array([(1900, 0), (1900, 550), (4000, 550)])
ON_RAILS = {"rails_layer": "RAILS"}
ALL_OPEN = {"open": ["left", "top", "right"]}
AXIS = "\n".join(
    ["chainage_m,east_m,north_m,height_m,cant_mm"]
    + ["{},{},{},{},0".format(12_000 + along, *on_grid((0, 0), along)) for along in range(0, 101, 5)]
)
HEIGHTS_TO_60_M = """<LandXML><Units><Metric linearUnit="meter"/></Units><Alignments>
<Alignment name="A" length="100" staStart="0">
<CoordGeom><Line length="100"><Start>{1} {0}</Start><End>{4} {3}</End></Line></CoordGeom>
<Profile><ProfAlign name="P"><PVI>0 412</PVI><PVI>60 412.6</PVI></ProfAlign></Profile>
</Alignment></Alignments></LandXML>""".format(*on_grid((0, 0), 0), *on_grid((0, 0), 100))


def stretch(from_m, to_m):
    return f"chainage_m,radius_m,cant_mm\n{from_m},0,0\n{to_m},0,0\n"


def line(model, chain, x=0, layer="0", **more):
    model.add_lwpolyline(np.add(chain, (x, 0)).tolist(), dxfattribs={"layer": layer, **more})


def rails(model, x=0, y=0, layer="RAILS"):
    for side in (-750, 750):
        model.add_point((x + side, y), {"layer": layer})


def standing(model, along_m):
    model.add_polyline3d(on_grid(arch(), along_m).tolist())


# Each draws a survey that is clear, or with `faulty` the same with one fault.


def damaged(model, faulty):
    line(model, arch())
    model.add_solid([(2800, 2000), (2900, 2000), (2900, 2200)])
    return lambda text: text.replace("  0\nSOLID\n", "") if faulty else text


def with_an_outline(model, faulty):
    line(model, arch())
    if faulty:
        line(model, [(-1300, 0), (-1900, 500), (-1900, 4500), (1900, 4500), (1900, 500), (1300, 0)])


def with_a_mesh(model, faulty):
    line(model, arch())
    if faulty:
        model.add_polyface(dxfattribs={"layer": "EXTRA"})


def with_a_pipe(model, faulty):
    line(model, arch())
    line(model, [(2200, 500), (2200, 3000)], layer="EXTRA", const_width=900 if faulty else 20)


def with_a_cable_along_the_track(model, faulty):
    standing(model, 50)
    if faulty:
        model.add_line(on_grid((2500, 3000), 48), on_grid((2500, 3000), 52), {"layer": "EXTRA"})


def beyond_the_axis(model, faulty):
    standing(model, 50)
    standing(model, 105 if faulty else 95)


def beyond_the_heights(model, faulty):
    for along_m in (40, 80 if faulty else 50):
        standing(model, along_m)
        for point in on_grid([(-750, 0), (750, 0)], along_m):
            model.add_point(point, {"layer": "RAILS"})


def platforms_with_chainages(model, faulty):
    line(model, PLATFORM)
    line(model, [(1800, -2000), (1800, -1450), (2000, -1450)])
    label(model, "km 1.000", (0, -500))
    if faulty:
        label(model, "km 1.100", (0, -2500))


def platforms_in_a_row(model, faulty):
    for n in range(3 if faulty else 1):
        line(model, PLATFORM, 9000 * n)


def a_bore(model, faulty):
    model.add_circle((0, 0 if faulty else 3500), 6000)


def elevations(model, faulty):
    line(model, [(-6000, 6200), (6000, 6200)])
    line(model, [(-6000, 12_500 if faulty else 7000), (6000, 12_500 if faulty else 7000)])


def squares_on_a_sheet(model, faulty):
    line(model, arch(), 50_000)
    if faulty:
        for x in (49_250, 50_750):
            rectangle(model, (x - 30, -30), (x + 30, 30), layer="MARKS")
    else:
        rails(model, 50_000)


def a_row(model, faulty):
    for n in range(2 if faulty else 1):
        line(model, arch(), 9000 * n)


def rails_lost(model, faulty):
    for n in range(3):
        line(model, arch(), 9000 * n)
        model.add_point((9000 * n, 0), {"layer": "MARKS"})
        if n != 1 or not faulty:
            rails(model, 9000 * n)


def rails_overlaid(model, faulty):
    for n in range(2):
        line(model, arch(), layer=f"km 1.{n}00")
        rails(model, 20 * n * faulty)


def a_row_joined_by_a_grid(model, faulty):
    for n in range(3):
        line(model, arch(), 9000 * n)
        rails(model, 9000 * n)
        label(model, f"km 1.{n}00", (9000 * n, -1200))
    if faulty:
        line(model, [(-5000, 5000), (25_000, 5000)], layer="EXTRA")


def a_third_rail(model, faulty):
    line(model, arch())
    rails(model)
    if faulty:
        model.add_point((650, 0), {"layer": "RAILS"})


def two_tracks(marked):
    def draw(model, faulty):
        line(model, arch(right=7000))
        for n in range(marked[faulty]):
            rails(model, 4000 * n)

    return draw


def labelled(sound, *unsound):
    def draw(model, faulty):
        line(model, arch())
        for n, text in enumerate(unsound if faulty else [sound]):
            model.add_text(text, dxfattribs={"insert": (0, -1000 - 300 * n), "layer": f"TEXT{n}"})

    return draw


@dataclass
class Case:
    draw: Callable
    denies: str
    setting: str | None = None
    answer: dict | None = None
    """The settings with which the faulty survey passes. None where it has to be drawn again."""
    given: dict = field(default_factory=dict)
    track_data: str | None = None
    tracks: int = 1
    rows: int = 1
    is_measured: bool = False


NO_EXTRA, UNSPLIT = {"ignore_layers": "EXTRA"}, {"split": "none"}
IN_KM, KM_12 = {"chainage_unit": "km"}, stretch(12_000, 13_000)
CASES = {
    "drawing-damaged": Case(damaged, "input", is_measured=True),
    "drawn-gauge": Case(with_an_outline, "input", "drawn_gauge", {"drawn_gauge": "ignore"}, is_measured=True),
    "entities-unread": Case(with_a_mesh, "input", "ignore_layers", NO_EXTRA, is_measured=True),
    "polylines-wide": Case(with_a_pipe, "input", "ignore_layers", NO_EXTRA, is_measured=True),
    "entities-astray": Case(
        with_a_cable_along_the_track, "input", "ignore_layers", NO_EXTRA, track_data=AXIS, is_measured=True
    ),
    "sections-unsplit.chainages": Case(
        platforms_with_chainages, "input", "split", UNSPLIT, ALL_OPEN, is_measured=True
    ),
    "sections-unsplit.repeated": Case(
        platforms_in_a_row, "input", "split", UNSPLIT, ALL_OPEN, is_measured=True
    ),
    "track-unplaced.no-height-here": Case(
        beyond_the_heights, "place", "rails_layer", ON_RAILS, track_data=HEIGHTS_TO_60_M, rows=2
    ),
    "origin-above-floor": Case(a_bore, "place", "origin", {"origin": (0, -3500)}, is_measured=True),
    "origin-below-ground": Case(
        elevations, "place", "origin", {"origin": (0, 6400)}, ALL_OPEN, is_measured=True
    ),
    "rails-unsure.alone": Case(
        squares_on_a_sheet, "place", "track_position", {"track_position": "surveyed"}, is_measured=True
    ),
    "track-unplaced.side-by-side": Case(a_row, "place", "rails_layer", rows=2),
    "track-unplaced.section": Case(
        rails_lost, "place", "axis_layer", {"axis_layer": "MARKS", "rails_layer": None}, ON_RAILS, rows=3
    ),
    "track-ambiguous.overlaid": Case(
        rails_overlaid, "place", "origin", {"origin": (0, 0), "rails_layer": None}, ON_RAILS, rows=2
    ),
    "track-ambiguous.several-sections": Case(
        a_row_joined_by_a_grid, "place", "ignore_layers", NO_EXTRA, ON_RAILS
    ),
    "track-ambiguous.too-close": Case(
        a_third_rail, "place", "origin", {"origin": (0, 0), "rails_layer": None}, ON_RAILS
    ),
    "track-ambiguous.uncountable": Case(two_tracks((2, 1)), "place", given=ON_RAILS | {"track_from_left": 2}),
    "track-ambiguous.too-many": Case(
        two_tracks((1, 2)), "place", "track_from_left", {"track_from_left": 1}, ON_RAILS
    ),
    "track-ambiguous.too-few": Case(two_tracks((2, 1)), "place", given=ON_RAILS, tracks=2),
    "chainage-outside.plane": Case(beyond_the_axis, "line", track_data=AXIS, rows=2),
    "chainage-missing.faint": Case(
        labelled("km 12.5", "12.5"), "line", "chainage_unit", IN_KM, track_data=KM_12
    ),
    "chainage-unit-unknown.both": Case(
        labelled("km 12.340", "12.340"), "line", "chainage_unit", IN_KM, track_data=stretch(0, 13_000)
    ),
    # Either unit puts it off the track data, so stating one only turns the question into that error.
    "chainage-unit-unknown.neither": Case(
        labelled("km 12.340", "14.340"), "line", "chainage_unit", track_data=KM_12
    ),
}


def job_of(case, folder, faulty, **settings):
    document, model = new(units=6 if case.track_data in (AXIS, HEIGHTS_TO_60_M) else 4)
    spoil = case.draw(model, faulty) or str
    path = saved(document, folder / "a.dxf")
    path.write_text(spoil(path.read_text(encoding="utf-8")), encoding="utf-8")
    (folder / "box.toml").write_text(BOX_PROFILE)
    name = "line.xml" if case.track_data == HEIGHTS_TO_60_M else "line.csv"
    (folder / name).write_text(case.track_data or "")
    given = {key: value for key, value in (case.given | settings).items() if value is not None}
    data = f'track_data = "{name}"' if case.track_data else "radius_m = inf\nspeed_kmh = 80"
    lines = ["format = 1", "[check]", f"open = {json.dumps(given.pop('open', []))}"]
    lines += [
        "[survey]",
        'files = ["a.dxf"]',
        *(f"{key} = {json.dumps(each)}" for key, each in given.items()),
    ]
    lines += [f'[[tracks]]\nname = "{n}"\nprofiles = ["box.toml"]\n{data}' for n in range(case.tracks)]
    (folder / "job.toml").write_text("\n".join(lines))
    return folder / "job.toml"


def test_the_table_is_complete():
    found = {
        (site.key, site.denies)
        for site in sites()
        if site.maker == "Doubt"
        and site.place.startswith("survey/")
        and not site.place.startswith("survey/scans/")  # in scans/
    }
    on_the_job = {("correction-idle", "input")}  # in test_corrections.py
    # In tests/job/test_ledger.py.
    of_tables = {("table-columns-unread.survey", "input"), ("table-sheets-unread.numbers", "input")}
    assert found == {(key, case.denies) for key, case in CASES.items()} | on_the_job | of_tables


@pytest.mark.parametrize("key", CASES)
def test_a_doubt_keeps_its_section_from_passing(key, tmp_path):
    case, code = CASES[key], key.partition(".")[0]
    assert railclear.check_survey(job_of(case, tmp_path, False)).status == "clear"

    results = railclear.check_survey(job_of(case, tmp_path, True))
    assert (results.status, len(results.sections)) == ("incomplete", case.rows)
    doubted = [(row, doubt) for row in results.sections for doubt in row.doubts if doubt.text.key == key]
    assert doubted
    for row, doubt in doubted:
        assert (doubt.code, doubt.denies, doubt.setting) == (code, case.denies, case.setting)
        assert (row.status, row.evidence[case.denies], bool(row.results)) == (
            "incomplete",
            None,
            case.is_measured,
        )
        assert any(len(layer.points_mm) or len(layer.segments_mm) for layer in row.survey)
    assert [error.code for error in results.errors] == ([] if case.is_measured else [code])

    if case.answer:
        assert case.setting in case.answer
        assert railclear.check_survey(job_of(case, tmp_path, True, **case.answer)).status == "clear"


@pytest.mark.parametrize(
    ("settings", "code", "denies"),
    [
        ({"units": "m"}, "units-implausible", "scale"),
        ({"rails_layer": "0"}, "track-unplaced", "place"),
        ({"axis_layer": "AXIS"}, "layer-missing", "place"),
        ({"ignore_layers": "*"}, "survey-empty", "input"),
    ],
)
def test_an_error_that_stops_a_file_says_what_it_denies(settings, code, denies, tmp_path):
    results = railclear.check_survey(job_of(CASES["entities-unread"], tmp_path, False, **settings))
    (error,) = results.errors
    assert (error.code, error.denies, error.scope.file) == (code, denies, str(tmp_path / "a.dxf"))
    assert error.message.count("a.dxf") == 1


@pytest.mark.parametrize(
    ("header", "settings", "scale", "place"),
    [
        (4, {}, "declared", "assumed"),
        (0, {}, "inferred", "assumed"),
        (0, {"units": "mm", "origin": (0, 0)}, "stated", "stated"),
        (4, {"axis_layer": "AXIS"}, "declared", "axis"),
        (0, ON_RAILS, "rails", "rails"),
        (4, {}, "rails", "rails"),
        (4, {"origin": (0, 0)}, "rails", "rails"),
    ],
)
def test_a_section_says_what_shows_its_scale_and_place(header, settings, scale, place, tmp_path):
    document, model = new(units=header)
    model.add_circle((0, 2500), 3500)
    if place == "rails":
        rails(model)
    model.add_point((0, 0), {"layer": "AXIS"})
    results = railclear.check_survey(
        saved(document, tmp_path / "a.dxf"), "en-g1", radius_m=np.inf, **settings
    )
    evidence = results.sections[0].evidence
    assert (evidence["input"], evidence["scale"], evidence["place"]) == ("read", scale, place)


def test_of_several_tracks_the_least_certain_one_counts(tmp_path):
    job = job_of(CASES["track-ambiguous.too-few"], tmp_path, True)
    job.write_text(job.read_text() + "\noffset_mm = [4000, 0]")
    (section,) = railclear.check_survey(job).sections
    assert (section.status, section.evidence["place"]) == ("clear", "stated")


def test_a_section_of_nothing_but_frames_has_its_row(tmp_path):
    document, model = new()
    line(model, arch(), layer="km 1.000")
    for x in (-5000, -4000):
        rectangle(model, (x, -2000), (x + 9000, 8000), layer="km 1.100 frame", as_lines=True)
    results = railclear.check_survey(saved(document, tmp_path / "a.dxf"), "en-g1", radius_m=np.inf)
    assert [(each.chainage_m, each.status) for each in results.sections] == [
        (1000, "clear"),
        (1100, "incomplete"),
    ]


def test_a_table_in_other_units_than_the_stated_ones_denies_the_scale(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["x_mm,y_mm", *(f"{x},{y}" for x, y in arch())]))
    (error,) = railclear.check_survey(tmp_path / "a.csv", "en-g1", radius_m=np.inf, units="m").errors
    assert (error.code, error.denies) == ("unit-conflict", "scale")


@pytest.mark.parametrize("key", ["track-unplaced.section", "track-ambiguous.too-close"])
@pytest.mark.parametrize("command", ["check", "fit", "speed", "passes", "cut", "space"])
def test_reports_and_studies_run_with_a_section_that_is_not_placed(command, key, tmp_path, capsys):
    job = job_of(CASES[key], tmp_path, True)
    assert run([command, str(job), "--out", str(tmp_path / "out"), "--json"]) == 2
    assert [error["code"] for error in json.loads(capsys.readouterr().out)["errors"]] == [
        key.partition(".")[0]
    ]
    assert any((tmp_path / "out").iterdir())


@pytest.mark.parametrize(
    ("key", "code"), [("track-unplaced.section", "track-unplaced"), ("polylines-wide", "input-unread")]
)
def test_inspect_warns_of_them(key, code, tmp_path, capsys):
    job_of(CASES[key], tmp_path, True)
    assert run(["inspect", str(tmp_path / "a.dxf"), "--out", str(tmp_path / "out"), "--json"]) == 0
    assert [warning["code"] for warning in json.loads(capsys.readouterr().out)["warnings"]] == [code]
