"""Spacing, wire, bench and platform as the survey shows them, and `calc` and `check` held together."""

import json
import subprocess
import sys

import numpy as np
import pytest
from plain_sections import BOX_PROFILE, STRAIGHT, check, portal, section, write_dxf, zone_result
from scans import Scan, lining

import railclear
from railclear import calc
from railclear.check.sections import check_sections
from railclear.check.setup import Regime, Setup, Track
from railclear.gauge.profile import load_profile
from railclear.model import verdict
from railclear.model.notices import Notices
from railclear.model.section import Placement, Rival
from railclear.model.settings.criteria import Criteria, Thresholds
from railclear.report.content.section import verdict_text
from railclear.track.line import Line

HALL = portal(-5000, 10_000, 8000, -900)
WIRE = {"kinds": {"wire": ["WIRE"]}}
PLATFORM = {"kinds": {"platform": ["EDGE"]}}


def placed(second_mm):
    return Placement("1"), Placement("2", tuple(second_mm))


def double(second_mm, profile="en-gc", lines=(STRAIGHT, STRAIGHT), parameters=None, rivals=(), **criteria):
    profiles = (load_profile(profile, parameters),)
    tracks = tuple(Track(name, line, profiles) for name, line in zip("12", lines, strict=True))
    drawn = section([HALL], placements=placed(second_mm), rivals=rivals)
    return check_sections([drawn], Setup(Regime(tracks, Criteria(**criteria))), Notices())[0]


def curved(radius_m, cant_mm, speed_kmh):
    return Line.constant(radius_m, np.sign(radius_m) * cant_mm, speed_kmh)


def curves(seed, least_radius_m, most_cant_mm):
    random = np.random.default_rng(seed)
    radius = random.uniform(least_radius_m, 2000) * random.choice([-1, 1])
    cants = random.uniform(10, most_cant_mm, 2).round()
    return radius, *cants, round(random.uniform(0.3, 1) * 3.2 * least_radius_m**0.5)


@pytest.mark.parametrize("seed", range(12))
def test_calc_and_check_agree_on_the_en_spacing(seed):
    profile = ["en-gc", "en-g1", "en-ga", "en-de3"][seed % 4]
    radius, inner, outer, speed = curves(seed, 400, 150)
    track = {"radius_m": radius, "cant_mm": inner, "speed_kmh": speed}
    least = calc("en", "track-spacing", profile=profile, outer_cant_mm=outer, **track).result_mm
    lines = [curved(radius, cant, speed) for cant in (outer, inner)][:: int(np.sign(radius))]
    angle = np.sign(radius) * np.arcsin(min(inner, outer) / 1500)
    for spare, status in ((1, "tight"), (-1, "encroaches"), (101, "clear")):
        result = double((least + spare) * np.array([np.cos(angle), -np.sin(angle)]), profile, lines)
        assert (result.status, result.spacings[0].margin_mm) == (status, pytest.approx(spare, abs=0.01))


@pytest.mark.parametrize("seed", range(8))
def test_calc_and_check_agree_on_the_swiss_spacing(seed):
    profile, with_walkway = ["ch-ebv-a", "ch-ebv-b"][seed % 2], seed >= 4
    radius, cant, other, speed = curves(seed, 150, 90)
    track = {"radius_m": radius, "cant_mm": cant, "speed_kmh": speed, "other_cant_mm": other}
    least = calc("ch", "track-spacing", profile=profile, side="right", with_walkway=with_walkway, **track)
    lines = [curved(radius, each, speed) for each in (cant, other)]
    result = double((least.result_mm - 1, 0), profile, lines, {"walkway": "both"} if with_walkway else {})
    assert (result.status, result.spacings[0].margin_mm) == ("encroaches", pytest.approx(-1, abs=0.01))


def test_the_spacing_gives_the_figure_and_outlasts_a_remedy():
    result = double((3400, 0), uncertainty_mm=5)
    short = calc("en", "track-spacing", radius_m=np.inf, speed_kmh=100, track_gauge_mm=1435).result_mm - 3395
    assert verdict_text(result) == f"ENCROACHES  {-short:.1f} mm"
    assert [each.code for each in verdict.doubts_for_study(result, 0)] == ["spacing-short"]
    result.status = result.spacings[0].status = "clear"
    assert verdict.is_overstated(result, Thresholds())


def test_a_rival_that_lies_too_close_is_no_pass():
    rival = Rival(
        railclear.messages.Message("check:spacing-stated"), "place", {"placements": placed((3400, 0))}
    )
    assert double((4000, 0), rivals=(rival,)).status == "incomplete"


def test_without_a_rule_gauges_that_meet_need_a_stated_spacing(tmp_path):
    (box := tmp_path / "box.toml").write_text(BOX_PROFILE)
    assert double((3001, 0), str(box)).status == "clear"
    result = double((2900, 0), str(box))
    assert (result.status, [each.setting for each in result.doubts]) == ("incomplete", ["least_spacing_mm"])
    statuses = [double((2900, 0), str(box), least_spacing_mm=each).status for each in (2800, 2900, 2901)]
    assert statuses == ["clear", "tight", "encroaches"]


def wired(height_mm, roof_mm, stated_mm, profile="en-gc", notices=None, **criteria):
    """With a catenary wire above the contact wire, and a lower one that runs off to its anchor."""
    wires = [[(x, y), (x, y + 12)] for x, y in ((-200, height_mm), (0, height_mm + 150), (1000, 5000))]
    drawn = section([portal(-3500, 3500, roof_mm)], layers={"WIRE": wires[: 2 + (roof_mm > 7000)]})
    return check(drawn, profile, STRAIGHT, {"wire_height_mm": stated_mm}, notices, **WIRE, **criteria)


@pytest.mark.parametrize("profile", ["en-gc", "no-a-85"])
def test_the_pantograph_follows_a_wire_that_hangs_higher_than_stated(profile):
    notices = Notices()
    result, right = (
        wired(5450, 5700, 5200, profile, notices, stagger_mm=150),
        wired(5450, 5700, 5450, profile),
    )
    assert result.status == "encroaches"
    assert [each.margin_mm for each in result.results] == [each.margin_mm for each in right.results]
    assert dict(result.tracks[0].wire) == {"height_mm": 5450, "stagger_mm": -200, "stated_height_mm": 5200}
    assert {"wire-differs", "stagger-exceeded"} <= {each.code for each in notices.warnings}


def test_a_lower_wire_frees_nothing_and_one_out_of_range_is_no_pass():
    assert wired(5420, 5785, 5420).status != "encroaches"
    assert wired(5420, 5785, 5450).status == "encroaches"
    assert wired(5420, 6100, 5450).status == "clear"
    result = wired(6600, 9000, 5450)
    assert [each.text.key for each in result.doubts] == ["wire-differs.range"]


def test_the_wire_does_not_hide_the_headroom():
    objects = zone_result(wired(5200, 5900, 5200)).objects
    top_mm = 4700 + 60
    assert [(each.layer, each.margin_mm) for each in objects] == [
        ("WIRE", 5200 - top_mm),
        ("0", 5900 - top_mm),
    ]


@pytest.mark.parametrize("side", [-1, 1])
@pytest.mark.parametrize(("trough_mm", "status"), [(0, "clear"), (120, "encroaches")])
@pytest.mark.parametrize("parameters", [{}, {"standing_height_mm": 150}])
def test_a_walkway_stands_on_the_bench_and_a_trough_on_it_is_no_floor(side, trough_mm, status, parameters):
    benches = [[(sign * 1800, 170), (sign * 3300, 170)] for sign in (-1, 1)]
    trough = [(side * x, 170 + y * trough_mm) for x, y in ((2100, 0), (2100, 1), (2300, 1), (2300, 0))]
    drawn = section([portal(-3300, 3300, 5200, -400), *benches, trough])
    result = check(drawn, "ch-ebv-a", Line.constant(300, 90, 50), parameters, tight_mm=0)
    assert result.status == status


def test_the_headroom_is_taken_from_a_bench_that_is_higher_than_stated():
    def status(bracket_mm):
        lines = [
            portal(-3300, 3300, 5200),
            [(1700, 300), (3300, 300)],
            [(2100, bracket_mm), (3300, bracket_mm)],
        ]
        return check(
            section(lines), "ch-ebv-a", Line.constant(speed_kmh=50), {"standing_height_mm": 0}
        ).status

    assert (status(2290), status(2310)) == ("encroaches", "tight")


@pytest.mark.parametrize("seed", range(12))
def test_calc_and_check_agree_on_the_platform_offset(seed):
    radius, cant, _, speed = curves(seed, 300, 110)
    (side, sign), height = [("left", -1), ("right", 1)][seed % 2], [550, 760, 380][seed % 3]
    parameters = {"platform_height_mm": height, **({"coping_height_mm": 120} if seed % 4 < 2 else {})}
    track = {"radius_m": radius, "cant_mm": cant, "speed_kmh": speed}
    least = calc("en", "platform-offset", side=side, **track, **parameters).result_mm
    for spare in (1, -1):
        top = [(sign * (least + spare), height), (sign * 3000, height)]
        drawn = section([HALL], layers={"EDGE": [top]}, frame="track")
        result = check(drawn, "en-gc", curved(radius, cant, speed), parameters, **PLATFORM)
        (edge,) = result.tracks[0].platforms
        assert (edge.side, edge.height_mm, edge.stated_height_mm) == (side, height, height)
        assert (edge.offset_mm, edge.least_offset_mm) == pytest.approx((least + spare, least), abs=0.01)
        assert result.status == ("clear" if spare > 0 else "encroaches")


def test_a_platform_does_not_hide_what_makes_a_zone_tight():
    least = calc("en", "platform-offset", side="right", radius_m=np.inf, speed_kmh=100, track_gauge_mm=1435)
    edge = [(least.result_mm + 2, 550), (2500, 550)]
    result = zone_result(check(section([portal(top=4760 + 35)], layers={"EDGE": [edge]}), **PLATFORM))
    assert (result.status, result.layer, result.margin_mm) == ("tight", "0", pytest.approx(35))
    assert result.least_mm == pytest.approx(2, abs=0.01)
    assert verdict.with_wanted_margin([result], 10) == "encroaches"


def test_a_corner_in_a_wall_has_its_depth_at_right_angles_to_it(tmp_path):
    (box := tmp_path / "box.toml").write_text(BOX_PROFILE)
    # The haunch x + y = 5440 passes 60 / sqrt(2) in front of the corner (1500, 4000).
    wall = [(-2500, 0), (-2500, 4500), (940, 4500), (2500, 2940), (2500, 0)]
    (found,) = zone_result(check(section([wall]), str(box))).encroachments
    assert (found.depth_mm, found.normal_depth_mm) == pytest.approx((30, 60 / 2**0.5), abs=0.05)
    drawing = write_dxf(tmp_path / "a.dxf", [wall])
    command = ["cut", drawing, "--profile", box, "--radius", "inf", "--origin", "0,0", "--json"]
    done = subprocess.run([sys.executable, "-m", "railclear", *command], capture_output=True, check=False)
    assert json.loads(done.stdout)["sections"][0]["depth_mm"] == pytest.approx(60 / 2**0.5, abs=0.05)


def along(x_mm, y_mm, kind=1):
    """Points of a scan at each of these places, every 0.1 m."""
    x, y = np.broadcast_arrays(np.atleast_1d(x_mm), y_mm)
    return [(at, *place, kind) for at in np.arange(110.05, 112, 0.1) for place in zip(x, y, strict=True)]


@pytest.mark.parametrize(("wire_mm", "status"), [(5200, "clear"), (5300, "clear"), (5600, "incomplete")])
def test_a_scan_does_not_pass_under_a_wire_that_hangs_too_high(tmp_path, wire_mm, status):
    scan = Scan(tmp_path)
    path = scan.write(lining(110, 112, 5000), along(150, wire_mm, 14), along(np.arange(-900, 901, 100), 5850))
    results = scan.check(path, parameters={"wire_height_mm": 5200}, kinds={"wire": ["14"]})
    assert {each.status for each in results.sections} == {status}
    wire = results.sections[0].tracks[0].wire
    assert (wire.height_mm, wire.stagger_mm) == pytest.approx((wire_mm, 150), abs=0.1)


@pytest.mark.parametrize(("trough_mm", "codes"), [(0, set()), (200, {"bench-lower"})])
def test_a_scan_does_not_take_a_trough_on_a_low_bench_for_floor(tmp_path, trough_mm, codes):
    scan, x = Scan(tmp_path), np.arange(1700, 3000, 25)
    path = scan.write(lining(110, 112, 4500), along(x, 60 + trough_mm * (abs(x - 2150) < 80)))
    results = scan.check(path, "ch-ebv-a", {"standing_height_mm": 300})
    assert {doubt.code for each in results.sections for doubt in each.doubts} == codes
    assert (results.status == "incomplete") == bool(codes)


def test_a_spanish_spacing_with_no_speed_is_asked_for_only_if_the_speed_decides():
    straight, tight = (Line.constant(),) * 2, (Line.constant(300, 100),) * 2
    found = [double((apart, 0), "es-gec16", straight) for apart in (3500, 3900, 4499, 4500)]
    assert [each.status for each in found] == ["encroaches", "incomplete", "incomplete", "clear"]
    assert [each.setting for each in found[1].doubts] == ["speed_kmh"]
    assert double((4000, 0), "es-gec16", tight).status == "clear"
    given = {"profile": "es-gec16", "radius_m": np.inf}
    assert calc("es", "track-spacing", **given).result_mm == 3808
    with pytest.raises(railclear.InputError, match="4700"):
        calc("es", "track-spacing", measured=4000, **given)


@pytest.mark.parametrize("tube", [[(300, 5150), (1500, 5150)], [(-1500, 5150), (1500, 5150)]])
def test_a_tube_beneath_the_wire_is_not_taken_for_it(tube):
    drawn = section([portal(-3500, 3500, 5700)], layers={"WIRE": [[(0, 5450), (0, 5462)], tube]})
    result = check(drawn, "en-gc", STRAIGHT, {"wire_height_mm": 5200}, **WIRE)
    assert (result.status, result.tracks[0].wire.height_mm) == ("encroaches", 5450)


def test_a_steady_arm_leaves_the_wire_at_its_end():
    live = [[(200, 5200), (1200, 5350)], [(0, 6200), (0, 6212)]]
    drawn = section([portal(-3500, 3500, 7000)], layers={"WIRE": live})
    result = check(drawn, "en-gc", STRAIGHT, {"wire_height_mm": 5200}, **WIRE)
    assert (result.status, result.tracks[0].wire.height_mm) == ("clear", 5200)


def test_a_swiss_walkway_between_tracks_with_no_speed_is_asked_for_only_if_the_speed_decides():
    """Table 6-14 widens it from 500 to 1200 mm."""
    slow = calc("ch", "track-spacing", profile="ch-ebv-a", radius_m=np.inf, speed_kmh=30).result_mm
    lines = (Line.constant(),) * 2
    found = [double((slow + more, 0), "ch-ebv-a", lines, {"walkway": "both"}) for more in (-1, 1, 699, 701)]
    assert [each.status for each in found] == ["encroaches", "incomplete", "incomplete", "clear"]


def test_a_spanish_line_of_unknown_voltage_is_asked_for_it_only_if_it_decides():
    """Above the wire, 3 kV needs 195 + 70 + 50 mm, and 25 kV needs 78 + 70 + 270."""
    roofs = [section([portal(-3500, 3500, 5300 + room)]) for room in (314, 316, 417, 419)]
    found = [check(each, "es-gc", STRAIGHT, {"wire_height_mm": 5300}).status for each in roofs]
    assert found == ["encroaches", "incomplete", "incomplete", "tight"]


@pytest.mark.parametrize(("voltage", "status"), [({"voltage_kv": 3}, "clear"), ({}, "incomplete")])
def test_in_a_scan_a_higher_wire_and_an_unknown_voltage_add_up(tmp_path, voltage, status):
    """Over a wire at 5450, 25 kV needs a roof at 5868."""
    scan = Scan(tmp_path)
    path = scan.write(lining(110, 112, 5000), along(150, 5450, 14), along(np.arange(-900, 901, 100), 5850))
    assert (
        scan.check(path, "es-gc", {"wire_height_mm": 5200} | voltage, kinds={"wire": ["14"]}).status == status
    )
