from math import hypot, radians, tan

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st

import railclear
from railclear import InputError

EN = ["en-gc", "en-de3", "en-g1", "en-g2", "en-ga", "en-gb"]
SPANISH_CASE = {"cant_mm": 160, "cant_deficiency_mm": 150, "track_gauge_mm": 1465, "speed_kmh": 100}


def half_widths(shape, height):
    """Left and right."""
    left, _, right, _ = shape.intersection(shapely.LineString([(-9000, height), (9000, height)])).bounds
    return -left, right


def point(profile, reference, side="right", parameters=None, **track):
    points = railclear.explain(profile, parameters, **track).parts[0].points
    return next(each for each in points if each.side == side and each.reference_mm == reference)


def allowance(working, name):
    return next(each.value_mm for each in working.allowances if each.name == name)


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize(
    ("height", "inside", "outside"),
    [(4760, 1803.06, 1821.64), (3610, 1847.98, 1860.70), (1145, 1731.16, 1731.88)],
)
def test_gc_meets_orden_fom_1630_annex_7(hand, height, inside, outside):
    shape = railclear.outline("en-gc", radius_m=250 * hand, **SPANISH_CASE).zone()
    assert half_widths(shape, height)[::hand] == pytest.approx((outside, inside), abs=0.5)


@pytest.mark.parametrize(
    ("height", "inside", "outside"), [(5000, 1264.55, 1268.90), (6500, 1372.93, 1379.08)]
)
def test_pantograph_meets_orden_fom_1630_annex_7(height, inside, outside):
    shape = railclear.outline("en-gc", {"wire_height_mm": 6300}, radius_m=250, **SPANISH_CASE).zone(
        "pantograph"
    )
    left, right = half_widths(shape, height)
    assert right == pytest.approx(inside, abs=0.5)
    assert left == pytest.approx(outside, abs=2.5)


@pytest.mark.parametrize(
    ("parameters", "speed", "t_voie", "t_d", "t_osc"),
    [
        ({}, 80, 0.025, 0.020, 0.065),
        ({}, 81, 0.025, 0.015, 0.065),
        ({}, None, 0.025, 0.020, 0.065),
        ({"track_form": "slab"}, 60, 0.005, 0.005, 0.065),
        ({"track_quality": "well-kept"}, 120, 0.025, 0.015, 0.039),
    ],
)
def test_straight_track_by_eq_5_5_in_metres(parameters, speed, t_voie, t_d, t_osc):
    h, arm, s = 3.55, 3.05, 0.4 / 1.5
    terms = (
        t_voie,
        t_d * h / 1.5 + s * t_d * arm,
        tan(radians(0.23)) * arm,
        tan(radians(0.77)) * arm,
        s * t_osc * arm,
    )
    expected = 1.645 + 0.005 + max(1.2 * hypot(*terms) - s * arm * 0.05, 1.2 * hypot(t_voie, t_d * h / 1.5))
    shape = railclear.outline("en-gc", parameters, speed_kmh=speed, track_gauge_mm=1445).zone()
    assert half_widths(shape, 3610) == pytest.approx((1000 * expected,) * 2)


def test_deficiency_follows_from_the_speed_and_is_150_without_one():
    assert railclear.outline(
        "en-gc", radius_m=400, cant_mm=90, speed_kmh=80
    ).track.cant_deficiency_mm == pytest.approx(98.8)
    assert railclear.outline("en-gc", radius_m=400, cant_mm=90, speed_kmh=20).track.cant_deficiency_mm == 0
    assumed = railclear.outline("en-gc", radius_m=400, cant_mm=90)
    assert assumed.track.cant_deficiency_mm == 150
    codes = {notice.code for notice in assumed.assumptions}
    assert {"speed-assumed", "track-gauge-assumed", "pantograph-not-checked"} <= codes


def test_on_canted_straight_track_the_low_side_is_an_inside():
    straight = railclear.outline("en-gc", cant_mm=120, low_rail="left", speed_kmh=100).zone()
    curved = railclear.outline("en-gc", radius_m=-3750, cant_mm=120, speed_kmh=100).zone()
    assert np.subtract(half_widths(curved, 3610), half_widths(straight, 3610)) == pytest.approx((1, 1))


@pytest.mark.parametrize(
    ("profile", "lower", "reference", "radius", "inside", "outside"),
    [
        ("en-g1", "GI2", (1645, 3250), 150, 50 / 150 - 0.185, 60 / 150 - 0.225),
        ("en-g2", "GI2", (1250, 130), 500, 2.5 / 500, 2.5 / 500),
        ("en-gc", "GI1", (1250, 130), 200, 50 / 200 - 0.190, 60 / 200 - 0.230),
        ("en-ga", "GI2", (1360, 3880), 400, 20 / 400, 20 / 400),
        ("en-gb", "GI2", (545, 4350), 200, 50 / 200 - 0.120, 50 / 200 - 0.120),
        ("en-gc", "GI3", (1450, 250), 500, 2.5 / 500, 0),
        ("en-gc", "GI3", (1425, 80), 200, 37.5 / 200 - 0.140, 40 / 200 - 0.160),
    ],
)
def test_overthrow(profile, lower, reference, radius, inside, outside):
    for side, expected in (("right", inside), ("left", outside)):
        working = point(profile, reference, side, {"lower_part": lower}, radius_m=radius)
        assert allowance(working, "overthrow") == pytest.approx(1000 * expected, abs=1e-9)


def test_the_roof_of_ga_leans_with_a_flexibility_of_0_3():
    working = point("en-ga", (545, 4350), radius_m=500, cant_mm=150, speed_kmh=60)
    assert allowance(working, "quasi-static lean") == pytest.approx(0.3 / 1500 * 100 * 3850)


@pytest.mark.parametrize(("radius", "bottom", "top"), [(None, 55, 4760), (5000, 70, 4760), (1000, 30, 4785)])
def test_heights(radius, bottom, top):
    assert railclear.outline("en-gc", vertical_radius_m=radius).zone().bounds[1::2] == pytest.approx(
        (bottom, top)
    )


radii = st.floats(150, 20000)
cants = st.floats(1, 160) | st.just(0)
lower_parts = st.sampled_from(["GI1", "GI2", "GI3"])


@given(
    st.sampled_from(EN),
    lower_parts,
    radii,
    radii | st.just(np.inf),
    cants,
    st.floats(0, 150),
    st.floats(0, 150),
)
def test_a_tighter_curve_or_more_deficiency_never_narrows(profile, lower, one, other, cant, some, more):
    def gauge(radius, deficiency):
        track = {"cant_mm": cant, "low_rail": "right", "cant_deficiency_mm": deficiency * np.isfinite(radius)}
        return railclear.outline(profile, {"lower_part": lower}, radius_m=radius, **track).zone()

    assert gauge(min(one, other), some + more).buffer(1e-6).contains(gauge(max(one, other), some))


@given(
    st.sampled_from([*EN, "de-ebo", "de-gc"]),
    lower_parts,
    radii,
    cants,
    st.floats(0, 160),
    st.floats(4950, 6200),
)
def test_zones_are_valid_nest_and_mirror(profile, lower, radius, cant, speed, wire):
    parameters = {"lower_part": lower, "wire_height_mm": wire, "nominal_side_mm": 50, "flangeway": "plain"}
    right, left = (
        railclear.outline(
            profile, parameters, frame="level", radius_m=hand * radius, cant_mm=cant, speed_kmh=speed
        )
        for hand in (1, -1)
    )
    for zone in right.zones:
        assert zone.geometry_mm.is_valid
        mirrored = shapely.transform(left.zone(zone.name), lambda xy: xy * (-1, 1))
        assert zone.geometry_mm.symmetric_difference(mirrored).area < 1
    assert right.zone("nominal").buffer(1e-6).contains(right.zone("limit"))
    assert right.zone("pantograph-electrical").buffer(1e-6).contains(right.zone("pantograph"))


@given(radii, cants)
def test_gc_encloses_de3(radius, cant):
    gc, de3 = (railclear.outline(name, radius_m=radius, cant_mm=cant).zone() for name in ("en-gc", "en-de3"))
    assert gc.buffer(1e-6).contains(de3)


def test_de3_warns_that_it_is_unverified():
    assert "'railclear profiles en-de3' print its TOML" in railclear.outline("en-de3").warnings[0].message
    assert not railclear.outline("en-gc").warnings


@pytest.mark.parametrize(
    ("parameters", "top", "inside", "outside"),
    [
        ({"voltage_kv": 3}, 5550 + 150, 150, 50),
        (
            {"voltage_kv": 15, "wire_height_mm": 5500, "uplift_mm": 120, "pantograph_head_mm": 1450},
            5870,
            -50,
            -100,
        ),
        (
            {"voltage_kv": 25, "wire_height_mm": 5300, "uplift_mm": 80, "static_distance_mm": 200},
            5680,
            200,
            150,
        ),
    ],
)
def test_the_electrical_gauge_stands_inside_and_runs_outside(parameters, top, inside, outside):
    gauge = railclear.outline("en-gc", parameters, radius_m=250, **SPANISH_CASE | {"cant_deficiency_mm": 250})
    electrical, mechanical = gauge.zone("pantograph-electrical"), gauge.zone("pantograph")
    assert electrical.bounds[3] == top
    assert np.subtract(half_widths(electrical, 5000), half_widths(mechanical, 5000)) == pytest.approx(
        (outside, inside)
    )


def test_on_straight_track_the_standing_case_governs_both_sides():
    gauge = railclear.outline("en-gc", {"wire_height_mm": 5350}, speed_kmh=100)
    widths = [half_widths(gauge.zone(name), 5200) for name in ("pantograph-electrical", "pantograph")]
    assert np.subtract(*widths) == pytest.approx((150, 150))


def test_a_chamfer_takes_off_the_corners():
    square, chamfered = (
        railclear.outline("en-gc", {"wire_height_mm": 5500, **more}).zone("pantograph")
        for more in ({}, {"chamfer_width_mm": 300, "chamfer_height_mm": 200})
    )
    assert square.area - chamfered.area == pytest.approx(300 * 200)


@pytest.mark.parametrize(
    ("use", "radius", "width"), [("plain", 0, 70), ("plain", 900, 80), ("check-rail", 900, 41)]
)
def test_flangeways(use, radius, width):
    zone = railclear.outline("en-gc", {"flangeway": use}, radius_m=radius, track_gauge_mm=1440).zone(
        "flangeway"
    )
    assert zone.intersection(shapely.box(0, -99, 999, 0)).bounds == pytest.approx((720 - width, -38, 720, 0))


@pytest.mark.parametrize(
    ("radius", "inside", "outside"), [(250, 0, 0), (200, 50, 65), (165, 107.5, 135), (150, 135, 170)]
)
def test_ebo_widens_below_250_m(radius, inside, outside):
    nominal = railclear.outline("de-ebo", radius_m=radius).zone("nominal")
    assert half_widths(nominal, 2000) == pytest.approx((2500 + outside, 2500 + inside))


def test_an_operators_additions_make_a_nominal_gauge():
    gauge = railclear.outline("en-gc", {"nominal_side_mm": 200, "nominal_top_mm": 80})
    assert np.subtract(gauge.zone("nominal").bounds, gauge.zone().bounds) == pytest.approx((-200, 0, 200, 80))


def test_each_side_takes_the_worst_geometry_within_a_vehicle(tmp_path):
    table = tmp_path / "track.csv"
    table.write_text(
        "chainage_m,radius_m,cant_mm,speed_kmh\n0,0,0,90\n100,0,0,90\n100,500,100,90\n200,500,100,90\n"
    )
    before, near = (railclear.outline("en-gc", track_data=table, chainage_m=at).zone() for at in (73, 74))
    assert before.equals(railclear.outline("en-gc", speed_kmh=90).zone())
    assert near.equals(railclear.outline("en-gc", radius_m=500, cant_mm=100, speed_kmh=90).zone())


@pytest.mark.parametrize(
    ("parameters", "track", "message"),
    [
        ({}, {"radius_m": -149.9}, "ends at 150 m"),
        ({}, {"radius_m": float("nan")}, "radius_m"),
        ({}, {"track_gauge_mm": 1000}, "track gauge of 1000"),
        ({"voltage_kv": 25, "wire_height_mm": 5500}, {}, "uplift_mm"),
        ({"voltage_kv": 15000}, {}, "3, 15 or 25"),
        ({"wire_height_mm": 5.35}, {}, "wire_height_mm"),
        ({"lower_part": "GI4"}, {}, "GI1, GI2, GI3"),
    ],
)
def test_refusals(parameters, track, message):
    with pytest.raises(InputError, match=message):
        railclear.outline("en-gc", parameters, **track)
