"""Where a design rule and a check answer one question, they agree. Sections are synthetic, in the level frame."""

import numpy as np
import pytest
from plain_sections import check, section, zone_result
from pytest import approx

from railclear.calculator import calc
from railclear.model.gauge import SIGN
from railclear.track.line import Line

SWISS = [("ch-ebv-a", 105), ("ch-ebv-b", 90)]


def tracks(most_cant_mm, count=12):
    """The inputs of `calc`, the same as a line, a side, and the generator for more."""
    random = np.random.default_rng(15)
    for _ in range(count):
        radius, cant = random.choice([-1, 1]) * random.uniform(310, 900), random.uniform(2, most_cant_mm)
        speed = random.uniform(10, 60)
        line = Line.constant(radius, np.sign(radius) * cant, speed_kmh=speed)
        yield (
            {"radius_m": radius, "cant_mm": cant, "speed_kmh": speed},
            line,
            str(random.choice(list(SIGN))),
            random,
        )


def margin_mm(points, zone, profile, line, parameters, kind="structure"):
    kinds = {} if kind == "structure" else {kind: ["it"]}
    found = check(section(layers={"it": [points]}), profile, line, parameters, kinds=kinds)
    return zone_result(found, zone).margin_mm


def wall(side, distance_mm, top_mm=6000):
    return [(SIGN[side] * distance_mm, -500), (SIGN[side] * distance_mm, top_mm)]


@pytest.mark.parametrize(("profile", "cant_mm"), SWISS)
def test_swiss_overbridge(profile, cant_mm):
    for inputs, line, _, random in tracks(cant_mm):
        wire = {
            "wire_height_mm": random.uniform(5250, 5550),
            "uplift_mm": 100,
            "voltage_kv": random.choice([1.5, 11]),
            "pantograph_head_mm": 1600,
            "overhead_height_mm": random.choice([0, 300]),
            "lift_reserve_mm": random.choice([0, 100]),
        }
        height = calc("ch", "overbridge", profile=profile, constrained=True, **inputs, **wire).result_mm
        parameters = wire | {"overhead_half_width_mm": 500}
        found = margin_mm([(-4000, height), (4000, height)], "zone-ii", profile, line, parameters)
        # The rule takes the wire's height as upright, which the cant lowers.
        drop_mm = 5750 * (1 - np.cos(np.arcsin(inputs["cant_mm"] / 1050)))
        assert -0.1 <= found <= drop_mm + 0.1


@pytest.mark.parametrize(("profile", "cant_mm"), SWISS)
@pytest.mark.parametrize(
    ("topic", "more", "kind", "slack_mm"),
    [
        ("mast-distance", {}, "short", 1),
        ("obstacle-distance", {}, "structure", 0),
        ("obstacle-distance", {"obstacle": "isolated"}, "isolated", 0),
    ],
)
def test_swiss_mast_and_walkway(profile, cant_mm, topic, more, kind, slack_mm):
    for inputs, line, side, random in tracks(cant_mm):
        parameters = {
            "standing_height_mm": random.uniform(0, 420),
            "value": str(random.choice(["standard", "special"])),
        }
        distance = calc("ch", topic, profile=profile, side=side, **inputs, **more, **parameters).result_mm
        found = margin_mm(wall(side, distance), "zone-ii", profile, line, parameters, kind)
        assert -0.1 <= found <= slack_mm + 0.1


@pytest.mark.parametrize("profile", ["no-a-85", "no-new"])
def test_norwegian_mast(profile):
    for inputs, line, side, _ in tracks(150):
        del inputs["speed_kmh"]
        distance = calc("no", "mast-distance", profile=profile, side=side, **inputs).result_mm
        assert margin_mm(wall(side, distance - 2), "shunting", profile, line, {"shunting": side}) == approx(
            -2
        )
        assert margin_mm(wall(side, distance - 2, 1300), "shunting", profile, line, {"shunting": "both"}) > 0


def test_norwegian_height_of_profile_e():
    for catenary in ("system-35", "system-20", "system-25"):
        wire = {"catenary": catenary, "wire_height_mm": 5300}
        height = calc("no", "profile-e-height", speed_kmh=120, **wire).result_mm
        roof, line = [(-4000, height), (4000, height)], Line.constant(speed_kmh=120)
        assert margin_mm(roof, "pantograph-electrical", "no-a-85", line, wire) == approx(0)


@pytest.mark.parametrize(("profile", "cant_mm"), SWISS)
def test_swiss_temporary_works_keep_the_special_limit_line_free(profile, cant_mm):
    """The tables are printed to 1 mm, and are simple figures for the site, so they may ask for more."""
    for inputs, line, side, _ in tracks(cant_mm, 25):
        found = calc("ch", "temporary-works", profile=profile, side=side, **inputs).results
        angle = SIGN[side] * np.sign(inputs["radius_m"]) * np.arcsin(inputs["cant_mm"] / 1050)
        rail_mm, rail_top_mm = 525 * np.cos(angle), -525 * np.sin(angle)
        high = wall(side, rail_mm + found["distance_of_high_works_mm"])
        top_mm = rail_top_mm + found["greatest_height_of_low_works_mm"]
        low = wall(side, rail_mm + found["distance_of_low_works_mm"], top_mm)
        # Table 6-26 is for high transporters only, and its inside column lies up to 11 mm within table 6-6.
        for works, least_mm in [(high, -1.1), (low, -1.1)] if profile == "ch-ebv-a" else [(high, -11)]:
            assert (
                least_mm <= margin_mm(works, "limit", profile, line, {"value": "special"}, "temporary") < 160
            )


def test_temporary_works_beside_a_curve_with_no_cant():
    found = calc(
        "ch", "temporary-works", profile="ch-ebv-a", side="outside", radius_m=200, cant_mm=0, speed_kmh=45
    )
    assert found.result_mm == approx(1632.5 + 125 - 525, abs=0.1)
