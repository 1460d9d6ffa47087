import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from plain_sections import BOX_PROFILE, STRAIGHT, check, portal, section, zone_result

import railclear
from railclear.geometry.frames import cant_angle, to_level
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Placement
from railclear.track.line import Line

ALL_OPEN = ["left", "top", "right"]


@pytest.fixture(scope="module")
def box(tmp_path_factory):
    path = tmp_path_factory.mktemp("profile") / "box.toml"
    path.write_text(BOX_PROFILE)
    return path


@pytest.mark.parametrize(
    ("right", "status"),
    [(1600, "clear"), (1599.99, "tight"), (1500, "tight"), (1499.99, "encroaches"), (1400, "encroaches")],
)
def test_the_verdict_uses_the_unrounded_margin(box, right, status):
    result = check(section([portal(right=right)]), box)
    assert result.status == status
    assert zone_result(result).margin_mm == pytest.approx(right - 1500)


@pytest.mark.parametrize(("left", "top", "right"), [(300, 900, 700), (800, 120, 650)])
def test_margins_to_the_left_top_and_right(box, left, top, right):
    limit = zone_result(check(section([portal(-1500 - left, 1500 + right, 4000 + top)]), box))
    assert (limit.left_mm, limit.top_mm, limit.right_mm) == pytest.approx((left, top, right))


def test_a_point_diagonally_above_the_corner_counts(box):
    limit = zone_result(check(section([portal()], [(1530, 4040)]), box))
    assert (limit.margin_mm, limit.left_mm, limit.top_mm, limit.right_mm) == pytest.approx((50, 1000, 50, 50))
    assert (limit.at_mm, limit.outline_at_mm) == ((1530, 4040), (1500, 4000))


def test_a_haunch_counts_for_its_side_and_a_symmetric_arch_for_both(box):
    haunch = zone_result(check(section([portal(), [(-1700, 3500), (-1000, 4200)]]), box))
    assert haunch.left_mm == pytest.approx(-150, abs=0.01)
    arch = zone_result(check(section([[(-2700, 0), (-2700, 3000), (0, 5700), (2700, 3000), (2700, 0)]]), box))
    assert (arch.left_mm, arch.top_mm, arch.right_mm) == pytest.approx([200 / np.sqrt(2)] * 3)


def test_a_ramp_just_above_the_underside_is_shallow_but_long(box):
    ramp = [(2500, 120), (1080, 120), (1080, 0)]
    limit = zone_result(check(section([portal(), ramp]), box))
    (found,) = limit.encroachments
    assert limit.margin_mm == pytest.approx(-20)
    assert (found.side, found.height_range_mm) == ("right", pytest.approx((100, 120)))
    assert (found.horizontal_depth_mm, found.vertical_depth_mm) == pytest.approx((420, 20), abs=0.01)
    assert found.area_mm2 == pytest.approx(420 * 20, rel=1e-3)


def test_each_intrusion_is_listed_with_its_area(box):
    haunch = [(-1700, 3500), (-1000, 4200)]
    duct = [(1000, 1000), (1200, 1000), (1200, 1100), (1000, 1100), (1000, 1000)]
    limit = zone_result(check(section([portal(), haunch, duct], [(0, 3990), (60, 3995)]), box))
    assert [(each.side, each.depth_mm, each.area_mm2) for each in limit.encroachments] == [
        ("right", pytest.approx(500), pytest.approx(20000, rel=1e-3)),
        ("left", pytest.approx(150, abs=0.01), pytest.approx(45000, rel=1e-3)),
        ("top", pytest.approx(10), None),
    ]


def test_a_wall_that_stands_on_the_underside_has_an_area():
    step = [(1400, -300), (1400, 200), (3000, 200)]
    (found,) = zone_result(check(section([portal(-3000, 3000), step]), "no-a-85")).encroachments
    assert found.area_mm2 == pytest.approx(50 * 200, rel=1e-3)


def test_the_track_bed_counts_only_where_it_enters():
    clear = check(section([portal(), [(-2500, 50), (2500, 50)]]))
    assert (clear.status, zone_result(clear).bed_mm) == ("clear", pytest.approx(5))
    assert check(section([portal(), [(-2500, 50.1), (2500, 50.1)]])).status == "tight"
    sag = Line.constant(vertical_radius_m=1000)
    entering = zone_result(check(section([portal(), [(-300, 45), (300, 45)]]), line=sag))
    assert (entering.margin_mm, entering.encroachments[0].side) == (pytest.approx(-15), "bottom")


@pytest.mark.parametrize(
    ("place", "margin"),
    [((760, 20), None), ((-809, 16), None), ((0, 9), None), ((811, 16), -16), ((750, 21), -21)],
)
def test_rails_and_scan_noise_at_an_underside_of_zero(place, margin):
    notices = Notices()
    result = check(
        section([portal(-3000, 3000), [(-3000, 0), (3000, 0)]], [place]), "no-a-85", notices=notices
    )
    assert result.status == ("clear" if margin is None else "encroaches")
    assert margin is None or zone_result(result).margin_mm == pytest.approx(margin)
    assert result.tracks[0].rail_pieces >= 2
    assert "underside-tolerance" in {notice.code for notice in notices.assumptions}


def test_a_level_crossing_panel_can_fill_the_flangeway():
    def status(edge):
        panel = [(-edge, -100), (-edge, 0), (edge, 0), (edge, -100)]
        return check(section([portal(), panel]), parameters={"flangeway": "level-crossing"}).status

    assert (status(717.5 - 46), status(717.5 - 44)) == ("clear", "encroaches")


@pytest.mark.parametrize(
    ("lines", "open_sides", "unseen"),
    [
        ([portal(foot=400)], [], []),
        ([portal(foot=410)], [], ["left", "right"]),
        ([portal()[:3]], [], ["right"]),
        ([portal()[:2], portal()[2:]], [], ["left", "top", "right"]),
        ([portal()[:2], portal()[2:]], ["top"], []),
        ([portal()[1:3]], [], ["left", "right"]),
        ([portal()[1:3]], ["left", "right"], []),
        ([[*portal()[:2], (-180, 5500)], [(180, 5500), *portal()[2:]]], [], []),
        ([[*portal()[:2], (-200, 5500)], [(200, 5500), *portal()[2:]]], [], ["top"]),
        ([portal(right=7000)[1:], [(-2500, 5500), (-2500, 1500)], [(-2500, 0), (7000, 0)]], [], ["left"]),
    ],
)
def test_coverage(lines, open_sides, unseen):
    result = check(section(lines), open=open_sides)
    assert (result.tracks[0].unseen, result.status) == (unseen, "incomplete" if unseen else "clear")


@pytest.mark.parametrize(("spacing", "status"), [(200, "clear"), (600, "incomplete")])
def test_points_cover_when_they_are_close_enough(spacing, status):
    points = shapely.get_coordinates(shapely.segmentize(shapely.LineString(portal(foot=300)), spacing))
    assert check(section(points=points)).status == status
    assert check(section(points=points), gap_mm=700).status == "clear"


def test_an_open_side_hides_nothing():
    assert check(section([portal(left=-1500)]), open=ALL_OPEN).status == "encroaches"


@pytest.mark.parametrize("open_sides", [[], ALL_OPEN])
@pytest.mark.parametrize(("scale", "shift"), [(1000, 0), (10, 0), (0.001, 0), (1, 50_000), (0, 0)])
def test_a_wrong_size_or_place_is_never_clear(scale, shift, open_sides):
    ring = np.array([*portal(), portal()[0]]) * scale + (shift, 0)
    assert check(section([ring.tolist()]), open=open_sides).status == "incomplete"


def test_an_empty_or_partly_read_section_is_incomplete():
    assert check(section(), open=ALL_OPEN).status == "incomplete"
    assert check(section([portal()], doubts=(Doubt.of("input", "slice-empty"),))).status == "incomplete"
    assert (
        check(section([portal(top=4000)], doubts=(Doubt.of("input", "slice-empty"),))).status == "encroaches"
    )


@given(st.floats(150, 3000), st.floats(0, 160), st.integers(0, 999), st.sampled_from(["en-gc", "de-ebo"]))
def test_mirroring_survey_and_curve_mirrors_the_result(radius, cant, seed, profile):
    around = np.linspace(-2.4, 2.4, 40)
    reach = np.random.default_rng(seed).normal(3100, 150, 40)
    lining = np.column_stack([0.8 * reach * np.sin(around), 2400 + reach * np.cos(around)])
    right, left = (
        check(section([(lining * (hand, 1)).tolist()]), profile, Line.constant(hand * radius, hand * cant))
        for hand in (1, -1)
    )
    for one, other in zip(right.results, left.results, strict=True):
        assert one.status == other.status
        assert (one.margin_mm, one.left_mm, one.top_mm) == pytest.approx(
            (other.margin_mm, other.right_mm, other.top_mm), abs=0.01
        )
        assert one.at_level_mm == pytest.approx((-other.at_level_mm[0], other.at_level_mm[1]), abs=0.5)


@pytest.mark.parametrize("seed", range(8))
def test_a_canted_section_equals_brute_force_in_the_level_frame(seed):
    random = np.random.default_rng(seed)
    around = np.linspace(-2.1, 2.1, 9)
    lining = np.column_stack([2500 * np.sin(around), 2500 + 3100 * np.cos(around)]) + random.normal(
        0, 200, (9, 2)
    )
    radius = random.choice([-1, 1]) * random.uniform(200, 900)
    gauge = railclear.outline("en-gc", frame="level", radius_m=radius, cant_mm=140).zone()
    places = shapely.get_coordinates(shapely.segmentize(shapely.LineString(lining), 0.15))
    distance = shapely.distance(gauge.exterior, shapely.points(places))
    expected = np.where(shapely.contains_xy(gauge, *places.T), -distance, distance).min()
    limit = zone_result(check(section([lining.tolist()]), line=Line.constant(radius, np.sign(radius) * 140)))
    assert limit.margin_mm == pytest.approx(expected, abs=0.1)
    assert np.abs(limit.working.result_mm[1] - limit.outline_at_mm[1]) < 1e-6


def test_the_track_frame_and_rails_give_the_same_as_the_level_frame():
    angle = float(cant_angle(-120, 1500))
    lining, curve = portal(-2000, 2100, 5000), Line.constant(-500, -120)
    level = to_level(lining, angle)
    on_rails = Placement(origin_mm=(9000, 400), rail_angle_rad=angle, measured=True)
    margins = [
        zone_result(check(each, line=line)).margin_mm
        for each, line in (
            (section([lining], frame="track"), curve),
            (section([level.tolist()]), curve),
            (
                section([(level + on_rails.origin_mm).tolist()], placements=(on_rails,)),
                Line.constant(-500, np.nan),
            ),
        )
    ]
    assert margins == pytest.approx([margins[0]] * 3)


def test_measured_cant_that_differs_is_reported_and_turns_the_gauge():
    notices = Notices()
    rails = Placement(rail_angle_rad=float(cant_angle(130, 1500)), measured=True)
    measured = check(section([portal()], placements=(rails,)), line=Line.constant(500, 100), notices=notices)
    designed = check(section([portal()]), line=Line.constant(500, 130))
    assert zone_result(measured).margin_mm == pytest.approx(zone_result(designed).margin_mm)
    assert "130 mm and the track data 100 mm" in notices.warnings[0].message


def test_rails_that_lean_the_wrong_way_are_never_clear():
    rails = Placement(rail_angle_rad=float(cant_angle(-100, 1500)), measured=True)
    result = check(section([portal(-3000, 3000)], placements=(rails,)), line=Line.constant(500, 100))
    assert (result.status, result.doubts[0].setting == "looking_back") == ("incomplete", True)


def test_an_admitted_object_has_its_own_outline_and_is_no_track_bed():
    lines, signal = [portal(-3000, 3000), [(-3000, -200), (3000, -200)]], [[(2300, -200), (2300, 700)]]
    result = check(section(lines, layers={"S": signal}), "de-gc", kinds={"equipment": ["S"]})
    assert (result.status, zone_result(result, "nominal").bed_mm) == ("clear", pytest.approx(200))
    assert result.tracks[0].zones_mm["nominal for equipment"].bounds[2] == pytest.approx(2200, abs=6)


def test_uncertainty_is_taken_off_the_margin(box):
    limit = zone_result(check(section([portal(right=1520)]), box, uncertainty_mm=30))
    assert (limit.status, limit.margin_mm, limit.left_mm) == (
        "encroaches",
        pytest.approx(-10),
        pytest.approx(970),
    )
    assert [each.depth_mm for each in limit.encroachments] == pytest.approx([10])


def test_the_wire_is_excused_in_the_pantograph_zones_only():
    wire = [[(0, 5350), (0, 5600)]]
    parameters, tunnel = {"wire_height_mm": 5350}, portal(top=6200)
    drawn = section([tunnel], layers={"OLE": wire})
    assert check(drawn, parameters=parameters).status == "encroaches"
    for excuse in ({"kinds": {"wire": ["ole"]}}, {"wire_window_mm": (-400, 4000, 400, 5900)}):
        result = check(drawn, parameters=parameters, **excuse)
        assert (result.status, zone_result(result, "pantograph").excused) == ("clear", 1)
        low = check(
            section([tunnel], layers={"OLE": [[(0, 4700), (0, 5600)]]}), parameters=parameters, **excuse
        )
        assert zone_result(low).margin_mm == pytest.approx(-60)
    assert check(drawn, parameters=parameters, wire_window_mm=(-400, 5400, 400, 5900)).status == "encroaches"


@pytest.mark.parametrize(("extra", "status"), [(0.5, "clear"), (-0.5, "encroaches")])
@pytest.mark.parametrize("side", [1, -1])
def test_a_platform_is_judged_by_chapter_8_and_never_tight(side, extra, status):
    # R 500 right, cant 90, deficiency 101.04, edge 550 high: eq. 8.4 inside, 8.1 and 8.2 outside.
    t_osc, unbalanced, delta = (13, 90, 0) if side == 1 else (65, 101.04, 90 / 1500 * (550 - 375))
    sway = 0.4 / 1500 * 50
    random = 1.2 * np.linalg.norm([25, 15 * 550 / 1500 + 15 * sway, 0.2007, 0.672, sway * t_osc])
    edge = side * (1620 + 7.5 + sway * (unbalanced - 50) + random + delta + extra)
    drawn = section([portal(-3200, 3200)], layers={"P": [[(edge, 550), (side * 3200, 550)]]}, frame="track")
    line = Line.constant(500, 90, 90, track_gauge_mm=1435)
    assert check(drawn, "de-gc", line, kinds={"platform": ["P"]}).status == status


@pytest.mark.parametrize(
    ("x", "permanent", "equipment", "temporary"),
    [(2300, True, False, False), (2100, True, True, False), (1750, True, True, True)],
)
def test_areas_of_the_ebo_outline(x, permanent, equipment, temporary):
    drawn = section([portal(-3000, 3000)], layers={"X": [[(x, 1000), (x, 2500)]]})
    results = [
        check(drawn, "de-ebo", kinds={kind: ["X"]}) for kind in ("structure", "equipment", "temporary")
    ]
    assert [bool(zone_result(each, "nominal").encroachments) for each in results] == [
        permanent,
        equipment,
        temporary,
    ]
    assert zone_result(results[0]).status != "encroaches"


def test_require_picks_the_zones_that_decide():
    narrow = section([portal(-2300, 2300)])
    assert check(narrow, "de-ebo").status == "encroaches"
    assert check(narrow, "de-ebo", require=["limit"]).status == "clear"
    with pytest.raises(railclear.InputError, match="'zone-ii' does not exist"):
        check(narrow, "de-ebo", require=["zone-ii"])


@pytest.mark.parametrize(("rise", "status"), [(50, "clear"), (60, "encroaches")])
def test_ground_under_a_walkway_is_floor(rise, status):
    # Table A4-2, inside: the walkway stands at most at 420 - tan(t) x (1820 + e) in the level frame.
    ground = 420 - np.tan(np.arcsin(80 / 1050)) * 1870 + rise - 1
    drawn = section([portal(-3200, 3200, 5200, -400), [(1800, ground), (3200, ground)]])
    result = check(drawn, "ch-ebv-a", Line.constant(500, 80, 70), {"standing_height_mm": 420})
    assert result.status == status


def test_one_place_outside_the_range_refuses_only_its_section():
    notices = Notices()
    result = check(section([portal()]), line=STRAIGHT.with_state(curvature=1 / 100), notices=notices)
    assert (result.status, result.results, notices.errors[0].code) == (
        "incomplete",
        [],
        "radius-out-of-range",
    )


def test_the_limit_zone_decides_whatever_else_is_required():
    drawn = section([portal(right=1700, top=6200)], layers={"OLE": [[(0, 5350), (0, 5600)]]})
    result = check(
        drawn, parameters={"wire_height_mm": 5350}, kinds={"wire": ["OLE"]}, require=["pantograph"]
    )
    assert (zone_result(result, "pantograph").status, result.status) == ("clear", "encroaches")


@pytest.mark.parametrize(
    ("margin", "criteria", "status"),
    [(49, {}, "tight"), (51, {}, "clear"), (51, {"tight_nominal_mm": 60}, "tight")],
)
def test_a_nominal_gauge_is_tight_under_50_mm(margin, criteria, status):
    # EBO annex 1: the nominal outline is 2500 mm wide each side.
    result = check(section([portal(-3000, 2500 + margin)]), "de-ebo", **criteria)
    assert (result.status, zone_result(result, "nominal").margin_mm) == (status, pytest.approx(margin))


@pytest.mark.parametrize(("uncertainty_mm", "status"), [(5, "clear"), (20, "encroaches")])
def test_the_bed_encroaches_where_it_is_within_the_uncertainty(uncertainty_mm, status, tmp_path):
    profile = tmp_path / "box.toml"
    profile.write_text(BOX_PROFILE.replace("[1500, 100]", "[1500, 55]"))
    result = check(section([portal()], [(0, 48)]), str(profile), uncertainty_mm=uncertainty_mm)
    limit = zone_result(result)
    assert (result.status, limit.bed_mm) == (status, pytest.approx(7 - uncertainty_mm))
    assert [each.depth_mm for each in limit.encroachments] == [pytest.approx(13)] * (status == "encroaches")
