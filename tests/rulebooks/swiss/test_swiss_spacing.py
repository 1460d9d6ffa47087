"""Track spacing, fouling points and crossovers."""

import math

import numpy as np
import pytest
from pytest import approx
from swiss_gauges import A, B

from railclear.calculator import calc
from railclear.errors import InputError

# Spacing, ratio, radius, then (f, g, S) for EBV A and B. Two misprints are corrected: 1:9.5 for 1:12, and 20.458.
TABLE_A8_5 = [
    (4000, 4.5, 60, (8.464, 22.708, 3.40), None),
    (4000, 5.5, 60, (8.464, 24.356, 3.40), None),
    (4000, 5.5, 80, (10.560, 25.867, 3.30), (5.653, 30.774, 3.80)),
    (4000, 7, 80, (10.560, 28.811, 3.30), (5.653, 33.717, 3.80)),
    (4000, 7, 130, (14.400, 32.077, 3.20), (7.208, 39.269, 3.80)),
    (4000, 8, 130, (14.400, 33.787, 3.20), (7.208, 40.979, 3.80)),
    (4000, 8, 185.22, (17.196, 37.867, 3.20), (10.538, 44.525, 3.70)),
    (4000, 9.5, 250, (21.194, 43.049, 3.10), (14.136, 50.107, 3.60)),
    (4000, 12, 250, (21.199, 47.599, 3.10), (14.136, 54.661, 3.60)),
    (4000, 11, 350, (25.084, 50.669, 3.10), (16.728, 59.024, 3.60)),
    (4000, 14, 350, (25.084, 55.884, 3.10), (16.728, 64.240, 3.60)),
    (4000, 14, 500, (29.986, 61.682, 3.10), (19.996, 71.673, 3.60)),
    (4000, 16, 500, (29.986, 65.233, 3.10), (19.996, 75.224, 3.60)),
    (4000, 16, 700, (35.485, 72.222, 3.10), (23.661, 84.046, 3.60)),
    (4000, 18.5, 900, (40.239, 82.374, 3.10), (26.830, 95.783, 3.60)),
    (4000, 25, 900, (40.493, 95.493, 3.10), (26.830, 109.156, 3.60)),
    (4000, 25, 1600, (53.658, 110.316, 3.10), (35.775, 128.200, 3.60)),
    (4200, 4.5, 60, (9.765, 22.307, 3.40), None),
    (4200, 5.5, 60, (9.765, 24.155, 3.40), None),
    (4200, 5.5, 80, (11.966, 25.561, 3.30), (7.990, 29.537, 3.80)),
    (4200, 7, 80, (11.985, 28.785, 3.30), (7.990, 32.781, 3.80)),
    (4200, 7, 130, (16.093, 31.784, 3.20), (10.190, 37.687, 3.80)),
    (4200, 8, 130, (16.093, 33.693, 3.20), (10.190, 39.597, 3.80)),
    (4200, 8, 185.22, (19.221, 37.442, 3.20), (13.600, 43.063, 3.70)),
    (4200, 9.5, 250, (23.426, 42.717, 3.10), (17.310, 48.833, 3.60)),
    (4200, 12, 250, (23.599, 47.599, 3.10), (17.310, 53.887, 3.60)),
    (4200, 11, 350, (27.727, 50.226, 3.10), (20.485, 57.468, 3.60)),
    (4200, 14, 350, (27.884, 55.884, 3.10), (20.485, 63.283, 3.60)),
    (4200, 14, 500, (33.148, 61.321, 3.10), (24.488, 69.981, 3.60)),
    (4200, 16, 500, (33.210, 65.210, 3.10), (24.488, 73.932, 3.60)),
    (4200, 16, 700, (39.227, 71.680, 3.10), (28.977, 81.931, 3.60)),
    (4200, 18.5, 900, (44.484, 81.830, 3.10), (32.858, 93.455, 3.60)),
    (4200, 25, 900, (45.493, 95.493, 3.10), (32.858, 108.128, 3.60)),
    (4200, 25, 1600, (59.319, 109.655, 3.10), (43.814, 125.161, 3.60)),
]


def ch(topic, profile=A, **inputs):
    return calc("ch", topic, profile=profile, **inputs)


def table(path, *rows):
    path.write_text("chainage_m,radius_m,cant_mm\n" + "".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def test_example_a8_2():
    inputs = {"radius_m": 250, "cant_mm": 90, "speed_kmh": 70, "vertical_radius_m": np.inf}
    found = ch("track-spacing", B, **inputs, standing_height_mm=0)
    assert [round(step.value) for step in found.steps] == [2000, 160, 1715, 100, 1000, 4975]


@pytest.mark.parametrize(("profile", "base"), [(A, 3200), (B, 3600)])
@pytest.mark.parametrize(
    ("speeds", "width"),
    [
        ((40, 40), 500), ((41, 20), 700), ((60, 60), 700), ((40, 80), 700), ((41, 80), 1000), ((100, 100), 1000),
        ((120, 65), 1000), ((66, 101), 1200), ((None, None), 1200),
    ],
)  # fmt: skip
def test_table_6_14(profile, base, speeds, width):
    inputs = {"radius_m": np.inf, "speed_kmh": speeds[0], "other_speed_kmh": speeds[1]}
    assert ch("track-spacing", profile, **inputs).result_mm == base + width
    assert ch("track-spacing", profile, **inputs, with_walkway=False).result_mm == base


def test_unlike_tracks():
    straight = {"radius_m": np.inf, "with_walkway": False}
    assert ch("track-spacing", **straight, other_profile=B).result_mm == 1600 + 1800
    assert ch("track-spacing", B, **straight, value="special").result_mm == 2 * 1703  # never inside point F
    leaning = ch(
        "track-spacing", **straight, cant_mm=105, low_rail="right", side="right", other_radius_m=np.inf
    )
    assert leaning.result_mm == approx(1600 + 1600 * math.sqrt(0.99) + 3400 * 0.1, abs=6)
    assert leaning.result_mm >= 1600 + 1600 * math.sqrt(0.99) + 3400 * 0.1


@pytest.mark.parametrize(
    ("profile", "radius", "length", "overlap", "spacing"),
    [
        (A, 500, 35, 50 * 14 / 49 + 50 * 17 / 45, 3200),
        (A, -150, 35, 25000 / 150 * (14 / 49 + 17 / 45), 3150 + 25000 / 150 * (14 / 49 + 17 / 45)),
        (A, 1000, 0, 50, 3200),
        (B, 500, 0, 130, 3680),
    ],
)
def test_overlap_in_transitions(profile, radius, length, overlap, spacing):
    found = ch("transition-overlap", profile, radius_m=radius, transition_length_m=length)
    assert (found.results["overlap_mm"], found.result_mm) == approx((overlap, spacing))
    assert found.results["tolerated_at_the_straight_spacing"] is (overlap <= 50)


@pytest.mark.parametrize(
    ("main", "side", "branch", "printed_m"),
    [
        ((A, np.inf, 0), "right", (A, 80, 0), 3.33),
        ((A, 260, 0), "left", (B, -260, 0), 3.52),
        ((A, 231, 72), "inside", (A, 120, 95), 3.44),
        ((B, 525, 60), "inside", (B, 309, 50), 3.83),
    ],
)
def test_examples_1_3_4_and_5_of_a8_3(main, side, branch, printed_m):
    this = dict(zip(("profile", "radius_m", "cant_mm"), main, strict=True))
    other = dict(zip(("other_profile", "other_radius_m", "other_cant_mm"), branch, strict=True))
    found = ch("fouling-point", side=side, vertical_radius_m=np.inf, **this, **other)
    assert round(found.result_mm / 1000, 2) == printed_m


def test_example_2_of_a8_3_in_a_transition(tmp_path):
    # The text gives only the cant of 38 and the X of 127 at the place. Halfway along this transition has both.
    radius = 25000 / (127 * 54 / 34)
    data = table(tmp_path / "t.csv", (0, 0, 0), (50, 0, 0), (90, radius, 76), (200, radius, 76))
    found = ch(
        "fouling-point", track_data=data, chainage_m=70, side="inside", other_radius_m=530, other_cant_mm=22
    )
    assert [round(step.value) for step in found.steps] == [1600, 127, 1600, 47, -80, 54, 3349]


def test_shunting_tracks_and_the_least_spacing():
    def spacing(profile, radius, **inputs):
        other = {"other_radius_m": radius, "other_cant_mm": 0}
        return ch("fouling-point", profile, radius_m=np.inf, side="right", **other, **inputs).result_mm

    assert spacing(A, 100, shunting=True) == 2950 + 250
    assert spacing(B, 100, shunting=True) == spacing(A, 100, shunting=True, other_profile=B) == 3450 + 250
    assert spacing(A, 250, shunting=True) == spacing(A, 1000) == 3100


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize(("radius", "side"), [(80, "right"), (-80, "left")])
def test_position_of_a_plain_turnout(radius, side, backwards):
    found = ch(
        "fouling-position", radius_m=np.inf, other_radius_m=radius, other_cant_mm=0, backwards=backwards
    )
    assert found.results["least_distance_from_the_turnout_m"] == approx(
        math.sqrt(83.3325**2 - 80**2), abs=0.001
    )
    assert found.results["branch_lies_to_the"] == side


@pytest.mark.parametrize("sense", [1, -1])
def test_position_by_iteration_in_a_transition(sense, tmp_path):
    # The main track enters a left curve of 200 m over 60 m, and the branch runs straight on.
    rows = [(500 + sense * d, r, 0) for d, r in ((-50, 0), (0, 0), (60, -200), (200, -200))][::sense]
    inputs = {"track_data": table(tmp_path / "main.csv", *rows), "chainage_m": 500, "backwards": sense < 0}
    found = ch("fouling-position", **inputs, other_radius_m=np.inf)
    along = found.results["least_distance_from_the_turnout_m"]
    steps = np.linspace(0, along, 20001)
    heading = np.where(steps < 60, steps**2 / (2 * 200 * 60), (steps - 30) / 200)
    assert 1000 * np.sin(heading).mean() * along == approx(3020 + 125, abs=1)
    assert found.results["chainage_m"] == approx(500 + sense * along)

    # A turnout before the transition puts the fouling point on the ramp of the outside widening.
    branch = table(tmp_path / "branch.csv", (400, 100, 0), (600, 100, 0))
    found = ch("fouling-position", **inputs | {"chainage_m": 500 - sense * 20}, other_track_data=branch)
    along = found.results["least_distance_from_the_turnout_m"]
    needed = 3020 + 250 + 125 * (along - 20 + 17) / 70
    assert found.results["spacing_s_mm"] == approx(needed, abs=0.1)
    offset = (along - 20) ** 3 / (6 * 200 * 60)
    assert 1000 * (math.hypot(along, 100 + offset) - 100) == approx(needed, abs=1)


@pytest.mark.parametrize(("spacing", "ratio", "radius", "a", "b"), TABLE_A8_5)
def test_table_a8_5(spacing, ratio, radius, a, b):
    inputs = {"radius_m": radius, "turnout_ratio": ratio, "spacing_mm": spacing}
    for profile, printed in ((A, a), (B, b)):
        if printed is None:
            with pytest.raises(InputError, match="whole crossover fouls"):
                ch("crossover", profile, **inputs)
        else:
            results = ch("crossover", profile, **inputs, fouling_spacing_mm=1000 * printed[2]).results
            assert (results["f_m"], results["g_m"]) == approx(printed[:2], abs=0.003)


def test_crossover_takes_the_unrounded_spacing_and_warns_of_less():
    inputs = {"radius_m": 80, "turnout_ratio": 7, "spacing_mm": 4000}
    found = ch("crossover", **inputs, measured=28.811)
    assert found.results["f_m"] == approx(math.sqrt(80**2 - (80 - 0.6675) ** 2))
    assert found.passed is False
    assert [each.code for each in ch("crossover", **inputs, fouling_spacing_mm=3300).warnings] == [
        "fouling-spacing-small"
    ]


@pytest.mark.parametrize(
    ("topic", "inputs", "message"),
    [
        (
            "track-spacing",
            {"radius_m": 300, "cant_mm": 0, "other_radius_m": 200, "other_cant_mm": 0},
            "give side:",
        ),
        ("track-spacing", {"radius_m": np.inf, "other_profile": "en-gc"}, "Swiss profile"),
        ("fouling-point", {"radius_m": np.inf, "side": "left", "other_radius_m": -80}, "other_cant_mm"),
        (
            "fouling-point",
            {
                "radius_m": 200,
                "cant_mm": 0,
                "side": "left",
                "other_radius_m": -80,
                "other_cant_mm": 0,
                "shunting": True,
            },
            "one is straight",
        ),
        (
            "fouling-position",
            {"radius_m": 300, "cant_mm": 0, "other_radius_m": 300, "other_cant_mm": 0},
            "not far enough apart",
        ),
        ("crossover", {"radius_m": 900, "turnout_ratio": 7, "spacing_mm": 4000}, "Check turnout_ratio"),
        (
            "crossover",
            {"radius_m": np.inf, "turnout_ratio": 7, "spacing_mm": 4000},
            "radius_m of the turnouts",
        ),
    ],
)
def test_refusals(topic, inputs, message):
    with pytest.raises(InputError, match=message):
        ch(topic, **inputs)


@pytest.mark.parametrize("side", [None, "inside"])
@pytest.mark.parametrize("radius", [80, -80])
def test_beside_straight_track_an_unstated_side_is_the_worse_one(radius, side):
    found = ch("fouling-point", B, radius_m=np.inf, side=side, other_radius_m=radius, other_cant_mm=0)
    assert found.result_mm == approx(3580 + 40_000 / 80)
    assert "side-assumed" in [notice.code for notice in found.assumptions]
    with pytest.raises(InputError, match="left or right"):
        ch("track-spacing", B, radius_m=np.inf, side=side, other_radius_m=radius, other_cant_mm=0)


def test_a_track_that_differs_only_in_cant_has_the_same_radius():
    inputs = {"radius_m": -200, "cant_mm": 80, "side": "inside", "other_cant_mm": 60}
    assert ch("track-spacing", **inputs).result_mm == approx(
        ch("track-spacing", **inputs, other_radius_m=-200).result_mm
    )
