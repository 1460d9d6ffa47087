"""The EN design rules against the equations of TSPI PGV.10.301 written out in metres, and the gauge's geometry."""

import math

import pytest
import shapely

from railclear.calculator import calc
from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import load_profile
from railclear.model.notices import Notices
from railclear.track.line import Line
from railclear.track.sites import Sites

INF = math.inf
CURVE = {"radius_m": 500, "cant_mm": 100, "speed_kmh": 100, "track_gauge_mm": 1445}
DEFICIENCY = (11.8 * 100**2 / 500 - 100) / 1000
OVERTHROW = 3.75 / 500 + 0.005


def answer(topic, **inputs):
    return calc("en", topic, **inputs).result_mm


def random(height, oscillation, cross_level=0.015):
    arm = height - 0.5
    terms = (
        0.025,
        cross_level / 1.5 * (height + 0.4 * arm),
        math.tan(math.radians(0.23)) * arm,
        math.tan(math.radians(0.77)) * arm,
        0.4 / 1.5 * oscillation * arm,
    )
    return 1.2 * math.hypot(*terms)


def lean(height, unbalanced):
    return 0.4 / 1.5 * max(unbalanced - 0.05, 0) * (height - 0.5)


@pytest.mark.parametrize(("profile", "height"), [("en-gc", 3.55), ("en-de3", 3.53), ("en-g1", 3.25)])
@pytest.mark.parametrize("outer_cant", [None, 30, 100, 140])
@pytest.mark.parametrize("hand", [1, -1])
def test_eq_7_1_to_7_4(profile, height, outer_cant, hand):
    h1 = (outer_cant or 100) / 1000
    expected = (
        2 * (1.645 + OVERTHROW)
        + math.hypot(random(height, 0.065), random(height, 0.013))
        + lean(height, DEFICIENCY)
        + lean(height, h1)
        + height / 1.5 * max(h1 - 0.1, 0)
    )
    found = answer(
        "track-spacing", profile=profile, outer_cant_mm=outer_cant, **CURVE | {"radius_m": hand * 500}
    )
    assert found == pytest.approx(1000 * expected, abs=0.01)


def test_on_straight_track_both_trains_run():
    expected = 2 * 1.645 + math.sqrt(2) * random(3.55, 0.065, 0.020)
    assert answer("track-spacing", radius_m=INF, track_gauge_mm=1435) == pytest.approx(1000 * expected)


def test_adverse_cant_on_the_inner_track_adds_to_the_difference():
    found = calc(
        "en", "track-spacing", radius_m=900, cant_mm=-30, low_rail="left", speed_kmh=40, outer_cant_mm=60
    )
    assert {step.name: step.value for step in found.steps}["difference in cant"] == pytest.approx(
        3550 / 1500 * 90
    )


@pytest.mark.parametrize(
    ("speed", "printed"), [(161, 3800), (200, 3800), (250, 4000), (300, 4200), (301, 4500)]
)
def test_table_7_1(speed, printed):
    assert answer("track-spacing", radius_m=INF, speed_kmh=speed) == printed
    assert answer("track-spacing", radius_m=INF, speed_kmh=speed, new_line=False) < 3500


def test_table_7_1_starts_above_160():
    assert answer("track-spacing", radius_m=INF, speed_kmh=160) < 3500


def limit(profile, kind, **parameters):
    line = Line.constant(500, 100, 100, track_gauge_mm=1445)
    return (
        Gauges(load_profile(profile, parameters), Sites.on(line), Notices())[0].zones["limit"].shape_for(kind)
    )


def test_the_spacing_is_two_limit_gauges_less_the_gain_of_eq_7_2():
    left, _, right, _ = (limit("en-gc", "structure") & shapely.box(-3000, 0, 3000, 3610)).bounds
    outside, inside = random(3.55, 0.065), random(3.55, 0.013)
    gain = 1000 * (outside + inside - math.hypot(outside, inside))
    assert answer("track-spacing", **CURVE) == pytest.approx(right - left - gain)


@pytest.mark.parametrize("height", [550, 760])
@pytest.mark.parametrize("coping", [None, 120])
def test_eq_8_1_to_8_4(height, coping):
    h = height / 1000
    inputs = CURVE | {"platform_height_mm": height, "coping_height_mm": coping}
    inside = 1.62 + OVERTHROW + lean(h, 0.1) + random(h, 0.013)
    face = 0.1 / 1.5 * (0.12 if coping else h - 0.375)
    outside = 1.62 + OVERTHROW + lean(h, DEFICIENCY) + random(h, 0.065) + face
    assert answer("platform-offset", side="inside", **inputs) == pytest.approx(1000 * inside)
    assert answer("platform-offset", side="outside", **inputs) == pytest.approx(1000 * outside)


@pytest.mark.parametrize("height", [200, 350, 380, 400, 550, 760, 1100])
def test_the_platform_edge_lies_on_the_gauge(height):
    cut = shapely.LineString([(-3000, height), (3000, height)])
    left, _, right, _ = (limit("en-gc", "platform", platform_height_mm=height) & cut).bounds
    found = [
        answer("platform-offset", side=side, platform_height_mm=height, **CURVE) for side in ("left", "right")
    ]
    assert found == pytest.approx([-left, right])


def test_a_platform_at_the_gauges_step_is_refused():
    with pytest.raises(InputError, match="1145"):
        answer("platform-offset", side="left", platform_height_mm=1150, **CURVE)


def stations(**inputs):
    return [row[0] for row in calc("en", "platform-inspection", **inputs).tables[0].rows]


def test_inspection_stations(tmp_path):
    assert stations(radius_m=INF, from_m=100, to_m=200) == [100, 130, 160, 190, 200]
    assert stations(radius_m=800, from_m=30, to_m=0) == [0, 10, 20, 30]
    path = tmp_path / "line.csv"
    path.write_text("chainage_m,radius_m\n0,0\n55,0\n75,500\n90,0\n300,0\n")
    assert stations(track_data=path, from_m=0, to_m=160) == [0, 30, 50, 60, 70, 80, 90, 120, 150, 160]
    with pytest.raises(InputError, match="not in"):
        stations(track_data=path, from_m=200, to_m=400)
    with pytest.raises(InputError, match="metres"):
        stations(radius_m=INF, from_m=12.3, to_m=12.5)
