"""The Spanish gauges against the printed values of Orden FOM/1630/2015."""

import math

import numpy as np
import pytest
import shapely
from deliveries import new, saved
from rail_shapes import drawn

import railclear
from railclear.calculator import calc
from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import built_in_names, load_profile
from railclear.model.notices import Notices
from railclear.rulebooks.spain.conditions import courses
from railclear.rulebooks.spain.contours import contour
from railclear.rulebooks.spain.zones import upper_points
from railclear.track.line import Line
from railclear.track.sites import Sites

NAMES = [name for name in built_in_names() if name.startswith("es-")]
MAIN = {"radius_m": 250, "cant_mm": 160, "cant_deficiency_mm": 150, "speed_kmh": 81}
METRE = {"radius_m": 100, "cant_mm": 110, "cant_deficiency_mm": 70}
# Annex 7: inside running, inside standing, outside running, outside standing.
GC_CORNER = {
    "limit": [
        [(1567.86, 4732.36), (1803.06, 4646.12), (1821.64, 4647.14), (1586.44, 4733.38)],
        [(1356.67, 4816.79), (1591.87, 4730.55), (1548.96, 4733.99), (1313.76, 4820.23)],
    ],
    "nominal": [
        [(1834.77, 4882.31), (2069.97, 4796.07), (2117.42, 4792.62), (1882.22, 4878.86)],
        [(1531.23, 5003.89), (1766.43, 4917.65), (1696.58, 4915.25), (1461.38, 5001.49)],
    ],
}
GC_SIDE = [
    ("limit", (1645, 3550), [1677.18, 1847.98, 1860.70, 1689.90], 3595),
    ("limit", (1645, 1170), [1693.64, 1731.16, 1731.88, 1694.36], 1125),
    ("limit", (1620, 400), [1670.32] * 4, 355),
    ("nominal", (1645, 3550), [1930.25, 2101.05, 2135.51, 1964.71], 3745),
    ("nominal", (1645, 1170), [1910.55, 1948.07, 1955.64, 1918.12], 975),
    ("nominal", (1620, 400), [1874.00] * 4, 205),
]


def cells(name, track, point, method="limit", widest=True):
    """One row of annex 7, without the nominal gauge's margins."""
    profile = load_profile(name)
    line = Line.constant(
        track["radius_m"],
        track["cant_mm"],
        track.get("speed_kmh", 30),
        deficiency_mm=track["cant_deficiency_mm"],
    )
    [course] = courses(profile.outline.network, profile.parameters, Sites.on(line))
    cases = [("right", False), ("right", True), ("left", True), ("left", False)]
    points = np.array([point], dtype=float)
    sides = [
        contour(profile.outline, points, course, side, method, towards, widest) for side, towards in cases
    ]
    return np.array([side.points_mm(1)[0, 0] for side in sides])


def off_outline_mm(shape, point):
    return shape.boundary.distance(shapely.Point(point))


@pytest.mark.parametrize("zone", GC_CORNER)
@pytest.mark.parametrize("hand", [1, -1])
def test_the_top_corner_of_gc(zone, hand):
    margins = (200, 150) if zone == "nominal" else (0, 0)
    for widest, printed in zip((True, False), GC_CORNER[zone], strict=True):
        found = cells("es-gc", MAIN, (1540, 4700), zone, widest) + margins
        assert found == pytest.approx(np.array(printed), abs=0.02)
    points = (np.array(GC_CORNER[zone]) * [(hand, 1), (hand, 1), (-hand, 1), (-hand, 1)]).reshape(-1, 2)
    if zone == "nominal":
        points = np.concatenate([points, points * (-1, 1)])
    shape = railclear.outline("es-gc", **MAIN | {"radius_m": hand * 250}).zone(zone)
    assert shapely.distance(shape, shapely.points(points)).max() < 0.1
    roof = shape.intersection(shapely.box(-3000, 4800, 3000, 6000))
    assert shapely.MultiPoint(points).convex_hull.buffer(0.1).contains(roof)


@pytest.mark.parametrize(("zone", "point", "widths", "height"), GC_SIDE)
def test_the_side_of_gc(zone, point, widths, height):
    margin = 200 if zone == "nominal" else 0
    assert cells("es-gc", MAIN, point, zone)[:, 0] + margin == pytest.approx(widths, abs=0.02)
    shape = railclear.outline("es-gc", **MAIN).zone(zone)
    assert off_outline_mm(shape, (widths[2 if margin else 1], height)) < 0.1
    assert off_outline_mm(shape, (-widths[2], height)) < 0.1


@pytest.mark.parametrize(
    ("name", "point", "widest", "axis", "printed"),
    [
        ("es-gee10", (1530, 400), True, 0, [1581.12] * 4),
        ("es-gee10", (1530, 400), True, 1, [355] * 4),
        ("es-gee10", (1530, 3550), True, 0, [1684.39, 1730.65, 1699.25, 1653.00]),
        ("es-gee10", (1530, 3550), True, 1, [3595] * 4),
        ("es-gee10", (1185, 3900), True, 0, [1351.73, 1403.30, 1368.51, 1316.95]),
        ("es-gee10", (500, 4100), True, 0, [673.81, 728.41, 691.68, 637.08]),
        ("es-gee10", (500, 4100), False, 0, [392.59, 447.18, 373.98, 319.39]),
        ("es-ged10", (750, 3900), True, 1, [3938.03, 3926.66, 3895.32, 3906.69]),
        ("es-ged10", (750, 3900), False, 1, [3958.52, 3947.14, 3970.09, 3981.46]),
    ],
)
def test_metre_gauge(name, point, widest, axis, printed):
    assert cells(name, METRE, point, widest=widest)[:, axis] == pytest.approx(printed, abs=0.02)


def test_the_pantograph_of_example_a_7_2():
    system = {"wire_height_mm": 5300, "voltage_kv": 25, "uplift_mm": 162, "standing_uplift_mm": 41}
    found = railclear.outline("es-gc", system, **MAIN)
    assert [found.zone(name).bounds[3] for name in ("pantograph", "pantograph-electrical")] == [5532, 5682]
    found = railclear.outline("es-gc", system | {"wire_height_mm": 6400}, **MAIN)
    for name, height, outside, inside in (
        ("pantograph", 5000, 1268.90, 1264.55),
        ("pantograph", 6500, 1379.08, 1372.93),
        ("pantograph-electrical", 5000, 1418.90, 1534.55),
        ("pantograph-electrical", 6500, 1529.08, 1642.93),
    ):
        across = found.zone(name).intersection(shapely.LineString([(-3000, height), (3000, height)]))
        assert across.bounds[::2] == pytest.approx((-outside, inside), abs=0.1)


@pytest.mark.parametrize(
    ("name", "cant", "height", "level", "canted_inside"),
    [
        ("es-gec16", 115, 680, (1745, 1750, 1760), (1790, 1790, 1805)),
        ("es-gec16", 115, 760, (1750, 1755, 1765), (1795, 1800, 1810)),
        ("es-gc", 100, 680, (1670, 1675, 1685), (1715, 1715, 1730)),
        ("es-gc", 100, 760, (1675, 1680, 1690), (1720, 1725, 1735)),
    ],
)
def test_tables_3_15_and_3_22(name, cant, height, level, canted_inside):
    def row(side, cant_mm):
        given = {
            "profile": name,
            "cant_mm": cant_mm,
            "cant_deficiency_mm": cant,
            "platform_height_mm": height,
        }
        found = (calc("es", "platform-offset", side=side, radius_m=r, **given) for r in (1e6, 1000, 250))
        return tuple(each.results["tabulated_level_distance_mm"] for each in found)

    assert row("outside", cant) == row("outside", 0) == row("inside", 0) == level
    assert row("inside", cant) == canted_inside


def test_the_iberian_terms_of_example_a_7_4():
    track = {"radius_m": 450, "cant_mm": 120, "cant_deficiency_mm": 105, "speed_kmh": 85}
    steps = {step.name: step.value for step in calc("es", "track-spacing", profile="es-gec16", **track).steps}
    assert round(steps["overthrow, inner track"] + steps["track gauge, inner track"]) == 23
    assert [round(steps[f"quasi-static lean, {each} track"]) for each in ("outer", "inner")] == [46, 36]


@pytest.mark.parametrize(
    ("speed", "normal", "exceptional"),
    [
        (160, 3808, 3808),
        (200, 4000, 3920),
        (249, 4300, 4000),
        (250, 4300, 4300),
        (301, 4700, 4500),
        (350, 4700, 4500),
    ],
)
def test_tables_3_13_and_3_14(speed, normal, exceptional):
    given = {"profile": "es-gec16", "radius_m": math.inf, "speed_kmh": speed}
    found = [calc("es", "track-spacing", exceptional=each, **given).result_mm for each in (False, True)]
    assert found == [normal, exceptional]


def test_the_limit_spacing_is_the_european_one_on_standard_gauge():
    track = {"radius_m": 300, "cant_mm": 100, "speed_kmh": 70, "track_gauge_mm": 1465, "outer_cant_mm": 130}
    found = calc("es", "track-spacing", profile="es-gc", exceptional=True, **track).results[
        "limit_spacing_mm"
    ]
    assert found == pytest.approx(calc("en", "track-spacing", **track).result_mm, abs=1)


@pytest.mark.parametrize("name", NAMES)
def test_a_zone_holds_all_four_contours_along_a_reverse_curve(name, tmp_path):
    profile = load_profile(name)
    tight = profile.outline.network.least_radius_m + 5
    rows = f"0,0,0\n40,0,0\n70,{tight},105\n90,{tight},105\n130,-400,40\n200,-400,40\n"
    (tmp_path / "track.csv").write_text("chainage_m,radius_m,cant_mm\n" + rows)
    for chainage in (5, 80, 115, 190):
        found = railclear.outline(name, track_data=tmp_path / "track.csv", chainage_m=chainage, speed_kmh=45)
        limit, nominal, track = found.zone("limit"), found.zone("nominal"), found.track
        assert limit.geom_type == nominal.geom_type == "Polygon" and nominal.buffer(0.05).contains(limit)
        radius = track.radius_m or math.inf
        sites = Sites.on(Line.constant(radius, math.copysign(track.cant_mm, radius), 45))
        [course] = courses(profile.outline.network, profile.parameters, sites)
        for side, sign in (("left", -1), ("right", 1)):
            for towards, widest in np.ndindex(2, 2):
                each = contour(
                    profile.outline, upper_points(profile.outline), course, side, "limit", towards, widest
                )
                assert limit.buffer(0.01).contains(shapely.LineString(each.points_mm(1)[0] * (sign, 1)))


@pytest.mark.parametrize("name", ["es-gb", "es-ghe16", "es-gee10"])
@pytest.mark.parametrize("side", ["left", "right"])
def test_a_platform_at_the_calculated_offset_touches_the_limit_and_frees_nothing_higher(name, side):
    profile, sign = load_profile(name), 1 if side == "right" else -1
    gauge = Gauges(profile, Sites.on(Line.constant(400, 90, 60)), Notices())[0]
    limit, nominal = (gauge.zones[each].shape_for("platform") for each in ("limit", "nominal"))
    for height in profile.outline.network.platform_heights_mm:
        track = {"radius_m": 400, "cant_mm": 90, "speed_kmh": 60, "platform_height_mm": height}
        offset = calc("es", "platform-offset", profile=name, side=side, **track).result_mm
        for edge, enters in ((offset + 0.1, False), (offset - 0.1, True)):
            assert limit.intersects(shapely.Point(sign * edge, height - 0.01)) == enters
        assert not nominal.intersects(shapely.Point(sign * offset, height))
    assert (gauge.zones["limit"].shape - limit).intersection(shapely.box(-3000, height, 3000, 6000)).area < 1


@pytest.mark.parametrize(("margin", "status"), [(300, "clear"), (-20, "encroaches")])
def test_an_iberian_drawing_is_placed_on_its_rails(tmp_path, margin, status):
    """The wall's distance is the side of GEC16 on straight track, written out."""
    arm, tangents = 3320 - 500, np.tan(np.radians([0.77, 0.23, 1]))
    wall = 1720 + 15 + 1.2 * math.hypot(25, 20 * (3320 + 0.4 * arm) / 1733, *(arm * tangents)) + margin
    document, model = new()
    tunnel = np.array([(-2600, -200), (-2600, 5600), (wall, 5600), (wall, -200), (-2600, -200)])
    for line in (tunnel, *drawn("profile", 1668)):
        model.add_lwpolyline((line + np.array([31_000, 12_000])).tolist())
    path = saved(document, tmp_path / "a.dxf")
    [section] = railclear.check_survey(path, "es-gec16", radius_m=math.inf).sections
    assert (section.status, section.results[0].margin_mm) == (status, pytest.approx(margin, abs=1))
    assert railclear.check_survey(path, "es-gc", radius_m=math.inf).status not in ("clear", "tight")


@pytest.mark.parametrize(
    ("name", "parameters", "track", "code"),
    [
        ("es-gc", {}, {"radius_m": 149, "cant_mm": 0}, "radius-out-of-range"),
        ("es-ged10", {}, {"radius_m": 79, "cant_mm": 0}, "radius-out-of-range"),
        ("es-ghe16", {}, {"track_gauge_mm": 1435}, "track-gauge-out-of-range"),
        ("es-ghe16", {}, {"vertical_radius_m": 499}, "vertical-radius-out-of-range"),
        ("es-ghe16", {"lower_part": "GI2"}, {}, "parameter-invalid"),
        ("es-gee10", {"flangeway": "plain"}, {}, "parameter-invalid"),
        ("es-gee10", {"wire_height_mm": 5600}, {}, "parameter-invalid"),
        ("es-gc", {"voltage_kv": 3}, {}, "parameter-missing"),
        ("es-gc", {"wire_height_mm": 5300, "voltage_kv": 15}, {}, "parameter-invalid"),
        (
            "es-gc",
            {"wire_height_mm": 5300, "voltage_kv": 3, "pantograph_head_mm": 1600},
            {},
            "parameter-invalid",
        ),
    ],
)
def test_what_the_sources_do_not_cover_is_refused(name, parameters, track, code):
    with pytest.raises(InputError) as error:
        railclear.outline(name, parameters, **track)
    assert error.value.code == code


def test_what_is_not_checked_or_not_known_is_said():
    found = railclear.outline("es-ged10")
    assert {"pantograph-not-checked", "flangeway-not-checked"} <= {each.code for each in found.assumptions}
    assert [each.code for each in found.warnings] == ["profile-unverified"]
    assert found.zone("limit").contains(shapely.Point(1550, 5))


@pytest.mark.parametrize(("vertical_radius", "between", "beside"), [(2000, 50, 35), (500, 0, 0)])
def test_the_underside_sinks_less_between_the_rails_and_never_below_them(vertical_radius, between, beside):
    shape = railclear.outline("es-gec16", vertical_radius_m=vertical_radius).zone()
    lowest = [
        shape.intersection(shapely.LineString([(x, -99), (x, 999)])).bounds[1] for x in (700, 900, 1000)
    ]
    assert lowest == pytest.approx([between, 0, beside])
