"""Each relief holds only where its clause says, and no default decides a pass unremarked."""

import numpy as np
import pytest
from plain_sections import STRAIGHT, check, portal, section, zone_result
from pytest import approx
from remedy_cases import write_lines
from scans import Scan, lining

from railclear.calculator import calc
from railclear.check.acceptances import Entry
from railclear.check.sections import check_sections
from railclear.check.setup import Regime, Setup, Track
from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import load_profile
from railclear.job.api import check_survey
from railclear.model.notices import Notices
from railclear.model.section import Placement
from railclear.model.settings.criteria import Criteria
from railclear.report.content.inspection_list import inspection_list
from railclear.track.line import Line
from railclear.track.sites import Sites

HALL = portal(-4000, 4000, 7500, -200)
METRE = Line.constant(speed_kmh=60)
WIRE = {"wire_height_mm": 5350, "voltage_kv": 3}
SWISS_WIRE = {"wire_height_mm": 5350, "uplift_mm": 100, "voltage_kv": 11, "pantograph_head_mm": 1600}


def beside(line, kind, profile="en-gc", parameters=None, **more):
    track = METRE if profile.startswith("ch") else STRAIGHT
    kinds = {} if kind == "structure" else {kind: ["it"]}
    return check(section([HALL], layers={"it": [line]}), profile, track, parameters, kinds=kinds, **more)


def edge(x_mm, height_mm):
    return [(x_mm, -200), (x_mm, height_mm), (3900, height_mm)]


def notices_of(profile, line=STRAIGHT, **parameters):
    Gauges(load_profile(profile, parameters), Sites.on(line), notices := Notices())
    return {each.key for each in (*notices.assumptions, *notices.warnings)}


def test_a_canopy_on_the_platform_layer_is_structure():
    # 5350 + 100 + 100 + 150 is the top of the electrical gauge.
    found = beside([(300, 5100), (3900, 5100)], "platform", parameters=WIRE)
    assert zone_result(found, "pantograph-electrical").margin_mm == approx(-600)
    assert beside([(300, 4800), (3900, 4800)], "platform").status == "tight"
    assert beside(edge(1680, 550), "platform", parameters=WIRE).status == "clear"


@pytest.mark.parametrize(("x_mm", "height_mm", "margin_mm"), [(1480, 550, -130), (1700, 550, 30)])
def test_a_swiss_platform_keeps_the_doors_free(x_mm, height_mm, margin_mm):
    found = beside(edge(x_mm, height_mm), "platform", "ch-ebv-a")
    assert zone_result(found, "zone-ii").margin_mm == approx(margin_mm)
    assert found.status == ("clear" if margin_mm > 0 else "encroaches")


def test_a_swiss_platform_beneath_the_doors_is_the_walkway_itself():
    assert beside(edge(1480, 350), "platform", "ch-ebv-a").status == "clear"


@pytest.mark.parametrize(("height_mm", "status"), [(800, "clear"), (1500, "encroaches")])
def test_only_something_low_can_be_stepped_over(height_mm, status):
    assert beside(edge(2000, height_mm), "step-over", "ch-ebv-a").status == status


def test_a_platform_layer_does_not_open_the_flangeway():
    block = [(655, -100), (655, 45), (680, 45)]
    assert beside(block, "platform", parameters={"flangeway": "plain"}).status == "encroaches"


@pytest.mark.parametrize(
    ("profile", "parameters"),
    [("en-gc", WIRE), ("no-a-85", {"wire_height_mm": 5350}), ("ch-ebv-a", SWISS_WIRE)],
)
def test_nothing_live_hangs_beneath_the_wire(profile, parameters):
    assert beside([(200, 5330), (2500, 5600)], "wire", profile, parameters).status == "clear"
    for line in ([(200, 5050), (2500, 5050)], [(0, 6000), (0, 5200)]):
        assert zone_result(beside(line, "wire", profile, parameters), "pantograph").status == "encroaches"


@pytest.mark.parametrize(
    ("kind", "x_mm", "y_mm", "status"),
    [("wire", 200, 5300, "clear"), ("wire", 200, 5200, "encroaches"), ("platform", 300, 5100, "encroaches")],
)
def test_a_scan_has_the_same_regions(tmp_path, kind, x_mm, y_mm, status):
    scan = Scan(tmp_path)
    # Dense wire on the same bearing must not hide the one point.
    wire = [[105 + each / 500, x_mm, 5350, 14] for each in range(500)] if kind == "wire" else []
    path = scan.write(lining(105, 106, 4200), wire, [105.5, x_mm, y_mm, 14])
    assert scan.check(path, kinds={kind: ["14"]}, parameters=WIRE).status == status


@pytest.mark.parametrize(
    ("profile", "kind", "status"),
    [
        ("no-new", "structure", "encroaches"),
        ("no-new", "temporary", "encroaches"),
        ("no-new", "platform", "clear"),
        ("no-new", "equipment", "clear"),
        ("no-a-85", "structure", "clear"),
    ],
)
def test_the_station_step_of_new_lines_is_for_platforms_and_signalling(profile, kind, status):
    assert beside(edge(1800, 650), kind, profile, {"track_class": "station"}).status == status


def test_the_underside_of_new_lines_is_the_running_plane():
    assert beside([(900, -100), (900, 50), (1200, 50)], "structure", "no-new").governing.margin_mm == approx(
        -50
    )


@pytest.mark.parametrize(("top_mm", "status"), [(5960, "incomplete"), (6000, "tight"), (6100, "clear")])
def test_an_unknown_voltage_is_tried_at_25_kv(top_mm, status):
    found = check(section([portal(-3500, 3500, top_mm)]), parameters={"wire_height_mm": 5500})
    assert (found.status, found.governing.margin_mm) == (status, approx(top_mm - 5850))
    assert [(each.margin_mm, each.notice.setting) for each in found.rivals] == [
        (approx(top_mm - 5970), "voltage_kv")
    ]


def test_the_rival_voltage_spares_a_track_that_states_its_own():
    stated = [{"wire_height_mm": 5000}, {"wire_height_mm": 5500, "voltage_kv": 3}]
    tracks = tuple(Track(str(n), STRAIGHT, (load_profile("en-gc", each),)) for n, each in enumerate(stated))
    drawn = section([portal(-3500, 8000, 5960)], placements=(Placement("0"), Placement("1", (4500, 0))))
    [found] = check_sections([drawn], Setup(Regime(tracks, Criteria())), Notices())
    assert (found.status, [each.track for each in found.rivals]) == ("clear", ["0"])


def test_a_scan_does_not_pass_where_25_kv_would_fail(tmp_path):
    scan = Scan(tmp_path)
    path = scan.write(lining(105, 107, 4500), [105.5, 0, 5960, 1])
    found = scan.check(path, parameters={"wire_height_mm": 5500})
    assert [each.status for each in found.sections] == ["incomplete", "clear"]


def test_the_growth_that_a_scan_is_judged_by_covers_the_rival():
    random = np.random.default_rng(15)
    for _ in range(20):
        line = Line.constant(
            random.uniform(250, 2000), random.uniform(0, 160), speed_kmh=random.uniform(20, 70)
        )
        chamfer = dict.fromkeys(("chamfer_width_mm", "chamfer_height_mm"), random.choice([0, 200]))
        profile = load_profile("en-gc", {"wire_height_mm": random.uniform(4950, 6200), **chamfer})
        own = Gauges(profile, Sites.on(line), Notices())
        [unknown] = own.plan.unknowns
        rival = Gauges(profile.with_parameters(unknown.parameters), Sites.on(line), Notices())
        for name, zone in own[0].zones.items():
            assert zone.shape.buffer(unknown.growth_mm.get(name, 0) + 1e-6).covers(rival[0].zones[name].shape)


@pytest.mark.parametrize(("profile", "inner_mm"), [("en-gc", 1435 / 2 - 70), ("no-a-85", 1470 / 2 - 95)])
def test_a_flangeway_holds_for_any_track_gauge_unless_one_is_given(profile, inner_mm):
    gauges = Gauges(load_profile(profile, {"flangeway": "plain"}), Sites.on(Line.constant()), Notices())
    right = max(gauges[0].zones["flangeway"].shape.geoms, key=lambda each: each.bounds[0])
    assert right.bounds[::2] == approx((inner_mm, 1470 / 2))


def test_a_swiss_special_value_with_no_speed_takes_its_first_column():
    gauges = Gauges(
        load_profile("ch-ebv-a", {"value": "special"}), Sites.on(Line.constant(250, 0)), Notices()
    )
    assert gauges[0].zones["limit"].shape.bounds[2] == approx(1659 + 25_000 / 250)


@pytest.mark.parametrize(
    ("profile", "lines", "radius_m", "says"),
    [
        ("ch-ebv-b", [portal(-3500, 3500, 5135)], np.nan, True),
        ("ch-ebv-b", [portal(-3500, 3500, 5135)], np.inf, False),
        ("ch-ebv-b", [portal(-3500, 3500, 5170)], np.nan, False),
        ("ch-ebv-a", [portal(-3500, 3500, 4120)], np.nan, False),
        ("en-gc", [portal(top=4800)], np.nan, True),
        ("en-gc", [portal(top=4700)], np.nan, False),
        ("no-a-85", [portal(top=4830)], np.nan, True),
        ("no-a-85", [portal(right=2140)], np.nan, False),
        ("no-a-85", [portal(right=2140), [(1700, 0), (1700, 350), (2140, 350)]], np.nan, True),
    ],
)
def test_a_pass_that_rests_on_the_vertical_radius_says_so(profile, lines, radius_m, says):
    line = METRE.with_state(vertical_curvature=1 / radius_m)
    check(section(lines), profile, line, notices=(notices := Notices()))
    assert ("vertical-radius-decides" in {each.code for each in notices.warnings}) == says


@pytest.mark.parametrize(
    ("profile", "zones"),
    [
        ("en-gc", {"flangeway", "pantograph", "nominal"}),
        ("de-ebo", {"flangeway", "pantograph"}),
        ("no-new", {"flangeway", "pantograph", "shunting"}),
        ("ch-ebv-a", {"flangeway", "pantograph", "cogwheel", "lift-reserve"}),
    ],
)
def test_every_zone_that_is_not_checked_is_listed(profile, zones):
    keys = notices_of(profile, METRE)
    assert {key.partition("-not-checked")[0] for key in keys if "-not-checked" in key} == zones


@pytest.mark.parametrize("profile", ["en-gc", "ch-ebv-a"])
def test_a_speed_of_0_is_warned_of(profile):
    assert "speed-zero" in notices_of(profile, Line.constant(500, 0, speed_kmh=0))
    assert "speed-zero" not in notices_of(profile, Line.constant(500, 0, speed_kmh=40))


def test_a_wire_stated_inside_the_limit_gauge_encroaches_whatever_the_register_says():
    entry = Entry("", 0, 0, "wire", "L1", 1000, zone="limit")
    parameters = SWISS_WIRE | {"wire_height_mm": 4850}
    found = check(section([HALL], chainage_m=0), "ch-ebv-b", METRE, parameters, register=(entry,))
    assert (found.status, found.governing.margin_mm) == ("encroaches", approx(4850 - 5115))
    assert [each.code for each in found.doubts] == ["wire-in-limit"]


@pytest.mark.parametrize(("zones", "status"), [([""], "encroaches"), (["", "limit"], "tight")])
def test_the_swiss_limit_line_is_accepted_only_by_name(zones, status):
    register = tuple(Entry("", 0, 0, "wall", "L1", 600, zone=zone) for zone in zones)
    found = check(section([portal(-1600, 3000, 6000)], chainage_m=0), "ch-ebv-a", METRE, register=register)
    assert zone_result(found).status == status


@pytest.mark.parametrize(("require", "says"), [(["zone-i-s"], True), (["zone-ii"], False), (None, False)])
def test_less_than_zone_ii_needs_an_approval(require, says):
    check(section([HALL]), "ch-ebv-a", METRE, notices=(notices := Notices()), require=require)
    assert ("approval-needed" in {each.code for each in notices.warnings}) == says


def test_a_high_standing_surface_needs_steps():
    assert "steps-needed.ch" in notices_of("ch-ebv-a", METRE, left_standing_height_mm=301)
    assert "steps-needed.ch" not in notices_of("ch-ebv-a", METRE, standing_height_mm=300)


@pytest.mark.parametrize(("offset_mm", "sides"), [(217.5, ["left"]), (-217.5, ["right"])])
def test_a_walkway_inside_the_other_limit_gauge_is_remarked(offset_mm, sides):
    Gauges(
        load_profile("en-gc+ch-ebv-a", {"axis_offset_mm": offset_mm}), Sites.on(METRE), notices := Notices()
    )
    assert [each.params["side"] for each in notices.warnings if each.code == "walkway-in-limit"] == sides


def test_g1_keeps_its_corner_at_3250_unraised_too():
    line = Line.constant(249, 160, speed_kmh=80)
    gauges = Gauges(load_profile("en-g1"), Sites.on(line), Notices())
    corners = np.array(gauges[0].zones["limit"].shape.exterior.coords)
    assert sorted(corners[corners[:, 1] == 3250, 0]) == sorted(corners[corners[:, 1] == 3310, 0]) != []


def test_a_spacing_with_no_speed_passes_only_for_any_that_the_track_allows():
    with pytest.raises(InputError, match="4500"):
        calc("en", "track-spacing", radius_m=np.inf, measured=3500)
    assert calc("en", "track-spacing", radius_m=np.inf, measured=4500).passed
    assert calc("en", "track-spacing", radius_m=np.inf, measured=3500, new_line=False).passed
    assert calc("en", "track-spacing", radius_m=500, cant_mm=100, measured=3790).passed
    assert calc("en", "track-spacing", radius_m=np.inf, measured=3300).passed is False
    canted = calc("en", "track-spacing", radius_m=3000, cant_mm=160, speed_kmh=200)
    assert canted.result_mm == approx(3800 * 1500 / (1500**2 - 160**2) ** 0.5)


@pytest.mark.parametrize(
    ("layout", "passed"),
    [
        ("walkway,main,none,main,platform", True),
        ("walkway,siding,none,siding,walkway", False),
        ("walkway,main,work,main,walkway", False),
        ("walkway,main,none,main,none,main,walkway", False),
        ("none,main,walkway,main,none", True),
    ],
)
def test_each_track_needs_a_walkway_and_so_does_work_between_two(layout, passed):
    assert calc("ch", "walkway-layout", layout=layout).passed is passed


@pytest.mark.parametrize("layout", ["", "main", "walkway,main", "walkway,main,path", "main,none,main"])
def test_a_layout_that_makes_no_row_is_refused(layout):
    with pytest.raises(InputError, match="start and end"):
        calc("ch", "walkway-layout", layout=layout)


def test_the_inspection_list_has_the_typical_section_and_one_under_each_bridge(tmp_path):
    sections = {0: portal(top=5500), 5: portal(top=5300), 500: portal(top=5400), 505: portal(top=5600)}
    survey = write_lines(
        tmp_path / "a.csv", sections | {900: portal(right=1950, top=6500), 905: portal(top=5200)}
    )
    results = check_survey(survey, profile="en-gc", radius_m=np.inf, speed_kmh=100, join_points=True)
    assert [(each.section.chainage_m, each.why) for each in inspection_list(results)] == [
        (chainage_m, "under a structure") for chainage_m in (5, 500, 900)
    ]
    survey = write_lines(tmp_path / "b.csv", {0: [(2500, 0), (2500, 3000)], 9: [(2400, 0), (2400, 3000)]})
    results = check_survey(
        survey, profile="en-gc", radius_m=np.inf, join_points=True, open=["left", "top", "right"]
    )
    assert [(each.section.chainage_m, each.why) for each in inspection_list(results)] == [
        (9, "typical of track without cant")
    ]


@pytest.mark.parametrize("profile", ["en-gc", "en-g2"])
def test_an_upright_side_is_as_wide_as_that_of_g1_just_below_3250(profile):
    drawn, line = section(layers={"X": [[(-1860, 3240), (-2500, 3240)]]}), Line.constant(250, 0, 55)
    own, of_g1 = (zone_result(check(drawn, each, line)).margin_mm for each in (profile, "en-g1"))
    assert own == pytest.approx(of_g1, abs=0.1)


@pytest.mark.parametrize("speed_kmh", [60, 140])
@pytest.mark.parametrize("corner", [(930, 4740), (1587, 3895), (1755, 3590), (1690, 1150)])
def test_the_limit_of_de_ebo_holds_the_small_limit_line_of_annex_1(corner, speed_kmh):
    drawn = section(layers={"X": [[corner, (3000, corner[1])]]})
    line = Line.constant(speed_kmh=speed_kmh, track_gauge_mm=1445)
    assert zone_result(check(drawn, "de-ebo", line)).margin_mm == pytest.approx(0, abs=2)
