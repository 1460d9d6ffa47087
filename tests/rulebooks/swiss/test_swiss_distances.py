"""Obstacles, masts, structures, overbridges, ramps and temporary works."""

import numpy as np
import pytest
import shapely
from pytest import approx
from swiss_gauges import A, B, shape, track

from railclear.calculator import calc
from railclear.errors import InputError

STRAIGHT = {"radius_m": np.inf, "side": "right", "speed_kmh": 60}
WIRE = {"wire_height_mm": 5200, "uplift_mm": 100, "voltage_kv": 11, "overhead_height_mm": 300}


def ch(topic, profile=A, **inputs):
    return calc("ch", topic, profile=profile, **inputs)


def test_example_a8_1():
    inputs = {"side": "inside", "radius_m": 500, "cant_mm": 80, "speed_kmh": 100, "standing_height_mm": 300}
    found = ch("obstacle-distance", **inputs, measured=2560)
    assert [round(step.value) for step in found.steps] == [1820, 50, 700, 2570]
    assert found.passed is False and found.comparisons[0].margin == approx(-10, abs=0.5)
    assert ch("obstacle-distance", **inputs, measured=2570).passed


@pytest.mark.parametrize(("profile", "least_radius", "most_cant"), [(A, 45, 105), (B, 60, 90)])
def test_a_wall_at_the_distance_touches_zone_ii(profile, least_radius, most_cant):
    random = np.random.default_rng(66)
    for _ in range(25):
        hand = random.choice([-1, 1])
        radius, cant = hand * least_radius * random.uniform(1, 3) ** 2, random.uniform(1, most_cant)
        speed, deficiency = random.uniform(20, 120), random.choice([0, 50, 107])
        parameters = {
            "value": str(random.choice(["standard", "special", "exact"])),
            "standing_height_mm": random.uniform(0, 420),
            "lift_reserve_mm": random.choice([0, 100]),
        }
        line = track(radius, hand * cant, speed, deficiency, np.nan)
        inputs = {"radius_m": radius, "cant_mm": cant, "speed_kmh": speed, "cant_deficiency_mm": deficiency}
        for obstacle, kind in (("fixed", "structure"), ("isolated", "isolated"), ("short", "short")):
            zone = shape(profile, "zone-ii", line, kind, "level", **parameters)
            for side, sign in (("left", -1), ("right", 1)):
                x = (
                    sign
                    * ch(
                        "obstacle-distance", profile, side=side, obstacle=obstacle, **inputs, **parameters
                    ).result_mm
                )
                assert sign * x >= sign * zone.bounds[1 + sign] - 1e-6
                assert zone.distance(shapely.LineString([(x, -1000), (x, 7000)])) < 3


@pytest.mark.parametrize(
    ("profile", "cant", "outside", "inside"),
    [(A, 0, 1950, 1950), (A, 50, 1868, 2093), (A, 100, 1781, 2232), (B, 25, 2042, 2157), (B, 75, 1968, 2267)],
)
def test_masts_by_table_5_7(profile, cant, outside, inside):
    inputs = {"radius_m": 500, "cant_mm": cant, "vertical_radius_m": np.inf, "standing_height_mm": 420}
    found = [ch("mast-distance", profile, side=side, **inputs).result_mm for side in ("outside", "inside")]
    assert found == approx([outside + 50, inside + (50 if profile == A else 80)], abs=1)


def test_masts_beside_the_track():
    results = ch("mast-distance", **STRAIGHT, mast_width_mm=300).results
    assert results["normal_distance_beside_the_track_mm"] == 2850
    assert results["foundation_and_low_fittings_mm"] == 1850


@pytest.mark.parametrize(
    ("structure", "least", "normal"),
    [
        ("building", 2150 + 600, 3000),
        ("noise-barrier", 2150, 4000),
        ("support", 2800, 2800),
        ("guide-kerb", 1470, 2000),
        ("siding", 1600 + 600, 1600 + 600),
        ("paved-siding", 1600 + 1000, 1600 + 1000),
    ],
)
def test_fixed_distances(structure, least, normal):
    inputs = STRAIGHT | {"structure": structure, "vehicle_half_width_mm": 1600}
    assert ch("structure-distance", **inputs).result_mm == normal
    assert ch("structure-distance", **inputs, constrained=True).result_mm == least


def test_a_fixed_distance_never_undercuts_the_walkway():
    inputs = {"radius_m": 100, "cant_mm": 0, "side": "inside", "structure": "support"}
    assert ch("structure-distance", **inputs).result_mm == approx(1650 + 250 + 1000)


def test_overbridges():
    def height(profile=A, **inputs):
        return ch(
            "overbridge", profile, **{"radius_m": np.inf, "vertical_radius_m": np.inf} | inputs
        ).result_mm

    assert height(electrified=False) == 5300
    assert height(electrified=False, constrained=True, lift_reserve_mm=100) == 4200
    assert height(**WIRE) == 5200 + 100 + 300 + 110
    assert height(**WIRE, lift_reserve_mm=100) == 5810
    assert height(B, **WIRE) == 5900 + 110
    assert height(B, **WIRE, constrained=True) == 5710
    canted = {"radius_m": 500, "cant_mm": 105, "constrained": True}
    assert height(**canted, electrified=False) == approx(4100 * np.sqrt(0.99) + 1050 * 0.1)
    corner = 800 + 293 + 64.8 - 150 + 110 * np.tan(np.pi / 8)
    tilted = height(**canted, **WIRE | {"overhead_height_mm": 0}, pantograph_head_mm=1600)
    assert tilted == approx(5410 * np.sqrt(0.99) + corner * 0.1)


def test_loading_ramps():
    running = ch("loading-ramp", **STRAIGHT, height_mm=950)
    assert (running.result_mm, running.passed, running.results["goods_are_stacked_beyond_mm"]) == (
        1541,
        True,
        2150,
    )
    assert ch("loading-ramp", **STRAIGHT, height_mm=880).result_mm == 1453
    assert ch("loading-ramp", **STRAIGHT, height_mm=951).passed is False
    siding = {"radius_m": 250, "cant_mm": 0, "side": "inside", "shunting": True, "height_mm": 1700}
    found = ch("loading-ramp", B, **siding, straight_distance_mm=1700)
    assert (found.result_mm, found.results["greatest_height_mm"]) == (1860, 535 + 1200)
    assert ch("loading-ramp", B, **siding, hinged_doors=True).passed is False


def test_example_a8_5_scaffold():
    inputs = {"side": "outside", "radius_m": 160, "cant_mm": 30, "speed_kmh": 40, "height_mm": 6000}
    found = ch("temporary-works", **inputs)
    assert found.result_mm == approx(1207, abs=0.5)
    assert found.results["distance_with_no_warning_device_mm"] == approx(1366, abs=1)
    assert found.results["greatest_height_of_low_works_mm"] == approx(
        832, abs=0.5
    )  # printed 856, by the deficiency
    assert found.results["warning_device_needed"] is True
    assert (found.results["device_ahead_at_least_m"], found.results["device_ahead_at_most_m"]) == approx(
        (80 / 3.6, 120 / 3.6)
    )
    far = ch("temporary-works", **inputs, measured=1370)
    assert far.passed and far.results["warning_device_needed"] is False
    assert ch("temporary-works", **inputs | {"height_mm": 1600}).results["warning_device_needed"] is False


def test_example_a8_5_fence():
    inputs = {"side": "inside", "radius_m": 150, "cant_mm": 25, "vertical_radius_m": 5000, "one_week": True}
    found = ch("temporary-works", B, **inputs, height_mm=650, measured=1200)
    names = ("distance_of_low_works_mm", "distance_of_high_works_mm", "greatest_height_of_low_works_mm")
    assert [round(found.results[name]) for name in names] == [1211, 1634, 656]
    assert found.passed is False and found.comparisons[0].margin == approx(-11, abs=0.5)
    assert ch("temporary-works", B, **inputs, height_mm=660, measured=1300).passed is False


def test_more_deficiency_on_the_same_cant_never_lets_works_come_closer():
    inputs = {"side": "outside", "radius_m": 250, "cant_mm": 0}
    assert ch("temporary-works", B, **inputs, cant_deficiency_mm=107).result_mm == 1930 - 525 + 100
    assert ch("temporary-works", B, **inputs | {"cant_mm": 70}, cant_deficiency_mm=70).result_mm == 1211 + 100
    assert ch("temporary-works", **inputs).results["distance_with_no_warning_device_mm"] == 1239 + 100


@pytest.mark.parametrize(
    ("topic", "inputs", "code"),
    [
        ("obstacle-distance", STRAIGHT | {"speed_kmh": 130}, "speed-out-of-range"),
        ("structure-distance", STRAIGHT | {"structure": "siding"}, "parameter-missing"),
        ("overbridge", {"radius_m": np.inf}, "parameter-missing"),
        ("overbridge", {"radius_m": np.inf, "electrified": False, **WIRE}, "parameter-invalid"),
        ("loading-ramp", STRAIGHT | {"height_mm": 1000, "shunting": True}, "speed-out-of-range"),
        ("loading-ramp", STRAIGHT | {"height_mm": 900, "straight_distance_mm": 1400}, "parameter-invalid"),
        ("temporary-works", STRAIGHT | {"height_mm": 6}, "key-invalid"),
    ],
)
def test_refusals(topic, inputs, code):
    with pytest.raises(InputError) as raised:
        ch(topic, **inputs)
    assert raised.value.code == code


def test_tables_for_temporary_works_are_refused_for_another_profile(tmp_path):
    path = tmp_path / "own.toml"
    path.write_text(
        'format = 1\nextends = "ch-ebv-b"\nname = "own"\ntitle = ""\nsource = ""\ngrade = "confirmed"\n'
        "[parameters]\ntransporter_height_mm = 300\n"
    )
    with pytest.raises(InputError, match="as built in"):
        ch("temporary-works", path, **STRAIGHT)
