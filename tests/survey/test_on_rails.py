"""How rails that nobody named place the track. The gauge is a box, so each margin is a subtraction."""

import json

import numpy as np
import pytest
from deliveries import new, saved
from outside import OUTSIDE, needs_outside
from rail_shapes import as_points, drawn, rails_at, scanned, tunnel, turned

import railclear
from railclear.cli.main import run

BOX = """format = 1
name = "box"
title = "A synthetic box"
rulebook = "fixed"
source = "none"
grade = "confirmed"
[outline]
cant_base_mm = {base}
least_radius_m = 100
inside_widening_mm_m = 0
outside_widening_mm_m = 0
vehicle_length_m = 0
[outline.zones.limit]
points = [[1600, 100], [1600, 4000]]
"""
WEAK = [
    np.array([(-30, -30), (30, -30), (30, 30), (-30, 30), (-30, -30)]) + np.array([x, 0]) for x in (-750, 750)
]


@pytest.fixture
def check(tmp_path):
    def checked(survey, base=1500, **settings):
        """Lines make a drawing, and a dict of points by chainage a table."""
        (tmp_path / "box.toml").write_text(BOX.format(base=base))
        if isinstance(survey, dict):
            path = table(survey, tmp_path)
        else:
            document, model = new()
            for line in survey:
                model.add_lwpolyline(line.tolist()) if len(line) > 1 else model.add_point(line[0].tolist())
            path = saved(document, tmp_path / "a.dxf")
        profile = settings.pop("profile", str(tmp_path / "box.toml"))
        return railclear.check_survey(path, profile, **({"radius_m": np.inf} | settings))

    return checked


def table(sections, folder):
    rows = [f"{chainage},{x:.1f},{y:.1f}" for chainage, points in sections.items() for x, y in points]
    (folder / "a.csv").write_text("\n".join(["chainage_m,x_mm,y_mm", *rows]))
    return folder / "a.csv"


def outcome(results, number=0):
    """The status, the margin to the nearest 10 mm, and the setting that is asked for."""
    section = results.sections[number]
    margin_mm = round(section.results[0].margin_mm, -1) if section.results else None
    return section.status, margin_mm, *(doubt.setting for doubt in section.doubts)


def test_found_rails_beat_an_assumed_origin_and_the_result_says_by_how_much(check):
    results = check([tunnel(right=2100), *drawn("triangle", x=600)])
    assert outcome(results) == ("encroaches", -100)
    assert results.sections[0].tracks[0].rails.moved_mm == (600, 0)
    assert outcome(check([tunnel(left=-1500), *drawn("triangle", x=900)])) == ("clear", 300)


def test_against_a_stated_origin_the_rails_come_first_and_a_word_is_asked_only_if_it_matters(check):
    lines, stated = [tunnel(left=-1500), *drawn("profile", x=300)], {"origin": (0, 0)}
    assert outcome(check(lines, **stated)) == ("incomplete", 200, "track_position")
    assert outcome(check(lines, **stated, track_position="surveyed")) == ("clear", 200)
    assert outcome(check(lines, **stated, track_position="stated")) == ("encroaches", -100)
    assert outcome(check(lines, origin=(250, 0))) == ("clear", 200)
    assert outcome(check([tunnel(right=1800), *lines[1:]], **stated)) == ("encroaches", -100)
    confirmed = check(lines, origin=(301, 0)).sections[0]
    assert (confirmed.rivals, confirmed.evidence["place"], confirmed.tracks[0].origin_mm) == (
        [],
        "rails",
        (301, 0),
    )


def test_where_the_support_is_weak_the_origin_is_a_rival(check):
    lines = [tunnel(left=-1500), *(line + np.array([300, 0]) for line in WEAK)]
    assert outcome(check(lines)) == ("incomplete", 200, "track_position")
    assert outcome(check(lines, track_position="surveyed")) == ("clear", 200)
    assert outcome(check(lines, track_position="stated"))[0] == "encroaches"


def test_a_stated_cant_is_a_rival_of_the_rails(check):
    # 120 mm of cant moves the top corner 315 mm to the right.
    lines, curve = [tunnel(right=1850, floor=-400), *drawn("point")], {"radius_m": 500, "cant_mm": 120}
    assert outcome(check(lines, **curve)) == ("incomplete", 250, "track_position")
    assert outcome(check(lines, **curve, track_position="surveyed")) == ("clear", 250)
    assert outcome(check(lines, **curve, track_position="stated"))[0] == "encroaches"


def test_found_rails_give_the_cant_of_a_curve(check):
    rails = [turned(line, np.degrees(np.arcsin(0.06))) for line in drawn("profile")]
    (view,) = check([tunnel(floor=-400), *rails], radius_m=500).sections[0].tracks
    assert view.data.cant_mm == pytest.approx(90, abs=0.1)
    with pytest.raises(railclear.InputError, match="cant of the curve is not given"):
        check([tunnel()], radius_m=500)


def test_of_two_tracks_the_chosen_one_else_that_at_the_origin_else_each(check):
    lines = [tunnel(right=5500), *drawn("cross"), *drawn("cross", x=4000)]
    results = check(lines)
    assert (outcome(results), [each.code for each in results.warnings]) == (
        ("clear", 1200),
        ["rails-not-used"],
    )
    assert (
        outcome(check(lines, track_from_left=2))
        == outcome(check(lines, origin=(4000, 0)))
        == ("encroaches", -100)
    )
    aside = [line - (2000, 0) for line in lines]
    (each,) = check(aside).sections
    assert [(zone.track, zone.status, round(zone.margin_mm, -1)) for zone in each.results] == [
        ("1", "clear", 1200),
        ("2", "encroaches", -100),
    ]
    assert (each.status, each.rivals) == ("encroaches", [])
    assert outcome(check([tunnel(-4800, 4800), *aside[1:]])) == ("clear", 1200)


def test_a_gauge_passes_only_if_it_does_on_each_track_that_is_checked(check, tmp_path, capsys):
    check([tunnel(-4800, 3500), *drawn("cross", x=-2000), *drawn("cross", x=2000)])
    arguments = [str(tmp_path / "a.dxf"), "--profile", str(tmp_path / "box.toml"), "--radius", "inf"]
    assert run(["passes", *arguments, "--json"]) == 1
    assert json.loads(capsys.readouterr().out)["profiles"][0]["margin_mm"] == pytest.approx(-100)


def test_inspect_proposes_no_track_that_some_sections_lack(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    one = [tunnel(right=6800), *rails_at(-753.5, 753.5)]
    both = scanned([*one, *rails_at(3246.5, 4753.5)], step_deg=0.08)
    assert run(["inspect", str(table({0: both, 10: both, 20: scanned(one)}, tmp_path)), "--json"]) == 0
    assert [len(each["placed_by"]) for each in json.loads(capsys.readouterr().out)["sections"]] == [1, 1, 1]


@pytest.mark.parametrize(
    ("mark", "place"),
    [("point", (-450, -50)), ("cross", (-450, -100)), ("triangle", (-450, 60)), ("profile", (-4000, 0))],
)
def test_plain_marks_off_the_origins_level_and_the_next_tracks_rails_leave_it_a_rival(check, mark, place):
    lines = [tunnel(-7000, 1500), *(np.add(line, place) for line in drawn(mark))]
    status, _, *asked = outcome(check(lines))
    assert (status, asked) == ("incomplete", ["track_position"])
    assert outcome(check(lines, track_position="stated")) == ("encroaches", -100)
    assert outcome(check(lines, track_position="surveyed"))[0] == "clear"


@pytest.mark.parametrize(("shift", "status"), [(0, "encroaches"), (50_000, "incomplete")])
def test_two_heights_on_a_platform_are_not_enough_for_a_pass(check, shift, status):
    lines = [[(-5000, -250), (1500, -250), (1500, 760), (6000, 760)], [(3500, 900)], [(5000, 900)]]
    (section,) = check([np.add(line, shift) for line in lines], open=["left", "top", "right"]).sections
    assert (section.status, [each.code for each in section.doubts]) == (
        status,
        ["rails-unsure"] * bool(shift),
    )


def test_bolts_beneath_two_rail_points_do_not_lower_the_track(check):
    bolts = [np.add(line, (0, -200)) for line in drawn("cross")]
    assert outcome(check([tunnel(roof=3900, floor=-400), *drawn("point"), *bolts])) == ("encroaches", -100)


@pytest.mark.parametrize("step_mm", [100, 150, 250])
def test_two_rail_points_are_found_between_close_walls_of_points(check, step_mm):
    points = np.vstack([*as_points(tunnel(right=1900), step_mm), *drawn("point", x=400)])
    assert outcome(check({0: points})) == ("encroaches", -100)


@pytest.mark.parametrize(
    "mark", [[[(0, 0), (0, -170)]], [[(0, 0)], [(36, -14)]]], ids=["tick", "top and edge"]
)
def test_marks_of_two_vertices_are_not_overlooked(check, mark):
    rails = [
        np.add(np.multiply(line, (-side, 1)), (400 + side * 753, 0)) for side in (-1, 1) for line in mark
    ]
    assert outcome(check([tunnel(right=1900), *rails]))[0] in ("incomplete", "encroaches")


@pytest.mark.parametrize("shift", [(8000, 0), (-12_000, 0), (0, -5000)])
def test_a_low_section_with_rails_does_not_answer_for_one_without(check, shift):
    platform = np.array([(-2500, -250), (1750, -250), (1750, 760), (4000, 760)])
    other = np.add([(-1500, -250), (1500, -250), (1500, 300), (2000, 300)], shift)
    lines, sides = [platform, *drawn("profile")], ["left", "top", "right"]
    assert outcome(check(lines, open=sides)) == ("clear", 150)
    assert outcome(check([*lines, other], open=sides)) == ("incomplete", 150, "split")


def test_a_profile_takes_its_own_rails_of_mixed_gauge_and_is_refused_on_others(check):
    mixed = [tunnel(left=-2000), *rails_at(-753.5, 753.5, 318.5)]
    assert (outcome(check(mixed)), outcome(check(mixed, base=1060))) == (("clear", 400), ("clear", 180))
    for results in (check(mixed[:3], base=1060), check([tunnel(), *drawn("point", 1668)])):
        assert ([each.code for each in results.errors], results.exit_status) == (["profile-off-gauge"], 2)


def test_the_measured_track_gauge_is_used_where_none_is_given(check):
    def en_gc(right, **settings):
        return check(
            [tunnel(right=right), *rails_at(-764.5, 764.5)], profile="en-gc", speed_kmh=80, **settings
        )

    def margin_mm(results):
        return results.sections[0].results[0].right_mm

    measured = en_gc(2800)
    assert measured.sections[0].tracks[0].data.track_gauge_mm == 1457
    assert "track-gauge-assumed" not in [each.code for each in measured.assumptions]
    assert margin_mm(measured) == margin_mm(en_gc(2800, track_gauge_mm=1457))
    assert margin_mm(en_gc(2800, track_gauge_mm=1435)) - margin_mm(measured) == pytest.approx(11, abs=0.1)
    touching = 2800 - margin_mm(measured)
    assert outcome(en_gc(touching - 6, track_gauge_mm=1435)) == ("incomplete", 0, "track_gauge_mm")


def test_in_the_track_frame_the_tilt_corrects_the_frame_and_is_no_cant(check):
    points = turned(scanned([tunnel(left=-1900), *rails_at(-753.5, 753.5)]), -3, (-40, -40))
    results = check({0: points}, frame="track")
    (view,) = results.sections[0].tracks
    assert (outcome(results), view.data.cant_mm, view.measured_cant_mm) == (("clear", 300), 0, None)
    assert (view.rails.turned_deg, *view.rails.moved_mm) == (
        pytest.approx(-3, abs=0.1),
        *[pytest.approx(-40, abs=3)] * 2,
    )
    assert [(each.code, each.scope.section) for each in results.warnings] == [("track-corrected", "a")]
    assert json.loads(results.model_dump_json())["sections"][0]["tracks"][0]["rails"]["height_error_mm"] < 4


def test_a_margin_within_the_error_of_the_fit_is_no_pass(check):
    points = scanned([tunnel(roof=4004), *rails_at(-753.5, 753.5)], noise_mm=0.3)
    assert outcome(check({0: points})) == ("incomplete", 0, "origin")
    assert outcome(check({0: points}, origin=(0, 0), track_position="stated")) == ("tight", 0)


def test_a_section_without_rails_is_doubted_only_if_its_neighbours_are_off_their_origin(check):
    bare = scanned([tunnel(right=1800)])
    for x, expected in ((0, ("clear", 200)), (300, ("incomplete", 200, "track_position"))):
        with_rails = scanned([tunnel(), *rails_at(x - 753.5, x + 753.5)])
        assert outcome(check({0: with_rails, 10: bare}), 1) == expected


@needs_outside
@pytest.mark.parametrize("seed", [None, 1, 2])
def test_the_ringo_sections_wherever_each_is_put(seed, tmp_path):
    """The margins are an independent estimate, from rail heads fitted with a template."""
    expected = {0: 96, 20: -154, 50: 159, 90: 87, 100: 431, 110: 54, 120: -143}
    path = OUTSIDE / "cloud" / "ringo_14_sections.csv"
    if seed:
        rows, chance = np.loadtxt(path, delimiter=",", skiprows=1), np.random.default_rng(seed)
        path = table(
            {
                at: turned(rows[rows[:, 0] == at, 1:], chance.uniform(-4, 4), chance.uniform(-400, 400, 2))
                for at in np.unique(rows[:, 0])
            },
            tmp_path,
        )
    settings = {"frame": "track", "radius_m": np.inf, "speed_kmh": 100, "track_gauge_mm": 1460}
    sections = {each.chainage_m: each for each in railclear.check_survey(path, "en-gc", **settings).sections}
    assert {at: sections[at].results[0].margin_mm for at in expected} == pytest.approx(expected, abs=25)
    assert [at for at, each in sections.items() if each.status == "incomplete"] == [123.5]
    if not seed:
        rolled = [at for at, each in sections.items() if each.tracks[0].rails.turned_deg]
        assert rolled == [20, 50, 90, 100, 110, 120, 123.5]
