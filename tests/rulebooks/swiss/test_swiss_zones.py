"""Composition, reliefs, range and notices of the Swiss gauges."""

import itertools

import numpy as np
import pytest
import shapely
from pytest import approx
from swiss_gauges import WIRE, A, B, codes, gauges, half_width, line_of, points, shape, track

from railclear.errors import InputError
from railclear.gauge.profile import BUILT_IN
from railclear.model.kinds import KINDS

NESTED = ("limit", "zone-i", "zone-i-s", "zone-ii")
OVERHEAD = WIRE | {"overhead_height_mm": 400, "overhead_half_width_mm": 500}


def cases(profile):
    """The corners of the range and random places in it."""
    random = np.random.default_rng(20512)
    radius, cant, vertical = (45, 105, 500) if profile == A else (60, 90, 1000)
    corners = itertools.product((radius, np.inf), (0, cant), (0, 107), (0, 420))
    inner = random.uniform((radius, -cant, 0, 0), (900, cant, 107, 420), (14, 4))
    for (*values, standing), value in itertools.product([*corners, *inner], ("standard", "special", "exact")):
        parameters = {
            "value": value,
            "standing_height_mm": standing,
            "lift_reserve_mm": random.choice([0, 100]),
            "walkway": str(random.choice(["both", "left", "none"])),
            "narrow_walkway_foot": bool(random.integers(2)),
            **({"transporter_height_mm": random.uniform(50, 535)} if profile == B else {}),
            **(OVERHEAD | {"wire_height_mm": random.uniform(4200, 5600)} if random.integers(2) else {}),
        }
        yield (*values[:2], random.uniform(10, 120), values[2], random.choice([vertical, np.inf])), parameters


@pytest.mark.parametrize("profile", [A, B])
def test_zones_are_valid_and_nest_over_the_whole_range(profile):
    for values, parameters in cases(profile):
        zones = gauges(profile, track(*values), **parameters)[0].zones
        for kind in ("structure", "track-fixed", "step-over", "isolated"):
            shapes = [zones[name].shape_for(kind) for name in NESTED]
            for each in shapes:
                assert each.is_valid and each.geom_type == "Polygon" and not each.interiors, (
                    values,
                    parameters,
                )
            for inner, outer in itertools.pairwise(shapes):
                assert inner.difference(outer).area < 1
        for name in zones.keys() - NESTED:
            assert zones[name].shape.is_valid
            assert (
                zones[name].shape.difference(zones["zone-ii" if name == "window" else "zone-i"].shape).area
                < 1
            )


@pytest.mark.parametrize("profile", [A, B])
@pytest.mark.parametrize("value", ["standard", "special", "exact"])
def test_left_curves_mirror_right_ones(profile, value):
    right, left = (
        shape(profile, "zone-ii", track(s * 200, s * 80, 60), value=value, **OVERHEAD) for s in (1, -1)
    )
    assert shapely.transform(left, lambda xy: xy * (-1, 1)).symmetric_difference(right).area < 1


@pytest.mark.parametrize("profile", [A, B])
@pytest.mark.parametrize("value", ["standard", "special", "exact"])
def test_a_tighter_curve_more_deficiency_or_a_reserve_never_narrow_the_gauge(profile, value):
    steps = [(500, 20, 0), (500, 99, 0), (500, 100, 0), (500, 107, 0), (100, 107, 0), (100, 107, 100)]
    for zone in ("limit", "zone-i"):
        shapes = [
            shape(profile, zone, track(r, 50, deficiency=d), value=value, lift_reserve_mm=h)
            for r, d, h in steps
        ]
        assert all(inner.difference(outer).area < 1 for inner, outer in itertools.pairwise(shapes))


def test_lift_reserve_raises_the_top_and_the_headroom_only():
    lifted = shape(A, "zone-ii", lift_reserve_mm=100, standing_height_mm=0)
    assert lifted.bounds[1::2] == (0, 4200)
    assert [half_width(lifted, h) for h in (2099, 2101, 3149, 3151)] == [2650, 1950, 1950, 1650]


def test_special_value_is_added_only_where_it_is_compulsory():
    fast = shape(A, "limit", track(deficiency=107))
    assert (half_width(fast, 2000), half_width(fast, 100)) == (1659, 1400)
    assert "special-value-compulsory" in codes(A, track(deficiency=100))
    assert "special-value-compulsory" not in codes(A, track(deficiency=99)) + codes(B, track(deficiency=107))
    assert half_width(shape(B, "zone-i", track(deficiency=107)), 1000) == 1859
    both = gauges(A, line_of((0, np.inf, 0), (100, np.inf, 0), (100, 125, 0), (200, 125, 0)), [20, 150])
    assert half_width(both[0].zones["zone-ii"].shape, 1000) == 1650 + 500
    special = 1634 + 25 * (8.26 * 40**2 / 125 - 85) / 22
    assert half_width(both[1].zones["zone-ii"].shape, 1000) == approx(special + 200 + 500)


@pytest.mark.parametrize(
    ("speed", "width"), [(80, 500), (80.1, 700), (100, 700), (101, 1000), (np.nan, 1000)]
)
def test_table_6_13(speed, width):
    assert shape(A, "zone-ii", track(speed=speed)).bounds[2] == 1650 + width


def test_walkway_stays_upright_on_its_standing_height():
    line = track(cant=105, speed=60)
    tan, contact = np.tan(np.arcsin(0.1)), np.sqrt(0.99) * (1650 + 0.1 * 2300)
    found = points(A, "zone-ii", "walkway", line, standing_height_mm=300)
    assert found["foot, outer"] == approx((contact + 500, 300 - tan * contact))
    assert found["top, inner"] == approx((contact, 2300 - tan * contact))
    zones = gauges(A, line, standing_height_mm=300)[0].zones
    assert zones["zone-ii"].standing_height_mm["right"] == approx(300 - tan * contact)


def test_unknown_standing_height_covers_every_one():
    for profile in (A, B):
        envelope = shape(profile, "zone-ii", track(150, 90))
        for height in (-300, 0, 200, 420):
            known = shape(profile, "zone-ii", track(150, 90), standing_height_mm=height)
            # Only floor may be left out, since the envelope takes its floor from the farthest contact.
            assert known.difference(envelope.buffer(5)).is_empty


def test_walkway_settings():
    assert shape(A, "zone-ii", walkway="left").bounds[::2] == (-2650, 1950)
    assert shape(A, "zone-ii", walkway="none").bounds[::2] == (-1950, 1950)
    narrow = shape(A, "zone-ii", narrow_walkway_foot=True, standing_height_mm=200)
    assert [half_width(narrow, h) for h in (201, 1199, 1201)] == [2550, 2550, 2650]
    floors = (
        gauges(A, standing_height_mm=100, left_standing_height_mm=350)[0].zones["zone-ii"].standing_height_mm
    )
    assert floors == {"left": 350, "right": 100}


def test_reliefs_by_kind():
    expected = dict.fromkeys(KINDS, (2650, 2650)) | {
        "isolated": (2150, 2150),
        "short": (1850, 1950),
        "step-over": (1470, 1950),
        "temporary": (1470, 1650),
    }
    del expected["platform"]
    zone = gauges(A)[0].zones["zone-ii"]
    assert {
        kind: tuple(half_width(zone.shape_for(kind), h) for h in (300, 2000))
        for kind in KINDS
        if kind != "platform"
    } == expected
    assert zone.shape_for("platform").bounds == (-1850, 420, 1850, 3050)


@pytest.mark.parametrize("zone", NESTED)
def test_parts_fixed_to_the_track_may_stand_30_mm_higher(zone):
    fixed = shape(A, zone, kind="track-fixed")
    assert not fixed.contains(shapely.Point(450, 79)) and fixed.contains(shapely.Point(450, 81))
    assert fixed.bounds[3] == 4100


def test_required_zones_and_the_warning_sign():
    zones = gauges(B, **WIRE)[0].zones
    required = [name for name, zone in zones.items() if zone.required]
    assert required == ["limit", "zone-ii", "pantograph", "pantograph-electrical"]
    assert zones["window"].advice.code == "warning-sign-due"


@pytest.mark.parametrize(
    ("voltage", "distance"), [(1.5, 35), (1.6, 50), (3, 50), (10, 100), (11, 110), (15, 150)]
)
@pytest.mark.parametrize("value", ["standard", "exact"])
def test_electrical_distance_surrounds_the_pantograph(voltage, distance, value):
    zones = gauges(A, value=value, **WIRE | {"voltage_kv": voltage})[0].zones
    above = shapely.box(-3000, 3500, 3000, 7000)
    gap = (zones["pantograph"].shape & above).distance(zones["pantograph-electrical"].shape.boundary)
    assert gap == approx(distance)
    assert zones["pantograph"].shape_for("wire").is_empty


@pytest.mark.parametrize(("wire", "hfo"), [(4500, 5500), (5400, 5500), (5401, 5700), (5600, 5700)])
def test_standard_pantograph_width_does_not_follow_the_wire(wire, hfo):
    bounds = shape(A, "pantograph", **WIRE | {"wire_height_mm": wire}).bounds
    assert bounds[2:] == approx((800 + 293 + 0.081 * (hfo - 4700), wire + 100))


def test_overhead_line_space_turns_upright_about_the_wire():
    line = track(cant=105)
    top = shape(A, "zone-ii", line, frame="level", **OVERHEAD) & shapely.box(-3000, 5800, 3000, 7000)
    assert top.bounds == approx((540 - 610, 5800, 540 + 610, 5400 * np.sqrt(0.99) + 100 + 400 + 110))
    assert shape(A, "zone-ii", line, overhead_tilts=True, **OVERHEAD).bounds[3] == approx(6010)
    assert shape(A, "zone-ii", line, "wire", **OVERHEAD).bounds[3] == 4100


def test_depot_track_takes_the_special_value_at_50_mm_and_needs_no_approval():
    assert half_width(shape(A, "limit", value="depot"), 2000) == approx(1585 + 27 * 10 / 25)
    assert shape(A, "zone-ii", value="depot").bounds[2] == approx(1595.8 + 500)
    assert "approval-needed" not in codes(A, track(100), value="depot")


def test_rack_railways_give_their_own_space_for_cogwheels():
    zone = gauges(A, cogwheel_half_width_mm=120, cogwheel_underside_mm=-30)[0].zones["cogwheel"]
    assert zone.shape.bounds[:3] == (-120, -30, 120) and zone.required and zone.below_rails


def test_mixed_gauge_track_holds_both_profiles():
    zones = gauges("en-gc+ch-ebv-a", track(speed=60), axis_offset_mm=217.5)[0].zones
    assert half_width(zones["limit"].shape, 2000) == 1650 + 217.5
    assert zones["limit"].shape.bounds[3] > 4700


@pytest.mark.parametrize(
    ("profile", "line", "parameters", "code"),
    [
        (A, track(44), {}, "radius-out-of-range"),
        (B, track(59), {}, "radius-out-of-range"),
        (A, track(300, 106), {}, "cant-out-of-range"),
        (B, track(300, 91), {"value": "special"}, "cant-out-of-range"),
        (A, track(300, 0, 63), {}, "cant-deficiency-out-of-range"),
        (A, track(speed=121), {}, "speed-out-of-range"),
        (A, track(vertical=499), {}, "vertical-radius-out-of-range"),
        (B, track(vertical=999), {}, "vertical-radius-out-of-range"),
        (A, track(gauge=1435), {}, "track-gauge-out-of-range"),
        (A, track(speed=40), {"value": "depot"}, "speed-out-of-range"),
        (A, track(300, 10), {"value": "depot"}, "cant-out-of-range"),
        (A, track(100, 0, 30), {"value": "depot"}, "cant-deficiency-out-of-range"),
        (A, track(), {"standing_height_mm": 421}, "key-invalid"),
        (B, track(), {"transporter_height_mm": 536}, "key-invalid"),
        (B, track(), {"transporter": "bogies"}, "rulebook-missing"),
        (A, track(), {"transporter_height_mm": 300}, "parameter-invalid"),
        (A, track(), {"voltage_kv": 11}, "parameter-missing"),
        (A, track(), WIRE | {"overhead_height_mm": 300}, "parameter-missing"),
        (A, track(), WIRE | {"wire_height_mm": 5601}, "wire-height-out-of-range"),
        (A, track(), {"cogwheel_half_width_mm": 100}, "parameter-missing"),
    ],
)
def test_refusals(profile, line, parameters, code):
    with pytest.raises(InputError) as raised:
        gauges(profile, line, **parameters)
    assert raised.value.code == code


def test_a_curve_beyond_the_range_is_refused_as_soon_as_its_widening_starts():
    line = line_of((0, np.inf, 0), (100, np.inf, 0), (100, 40, 0), (200, 40, 0))
    assert gauges(A, line, 82)[0].zones["limit"].shape.bounds[2] == 1650
    with pytest.raises(InputError, match="radius of 40 m"):
        gauges(A, line, 84)


def test_notices_come_only_when_they_apply():
    given = {"standing_height_mm": 0, "lift_reserve_mm": 0}
    unchecked = {"pantograph-not-checked", "flangeway-not-checked", "cogwheel-not-checked"}
    assert set(codes(A, track(300, 60, 60), **given)) == unchecked
    assert set(codes(A, track(300, 60), **given)) == unchecked | {"speed-assumed"}
    assert {"vertical-radius-assumed", "transporter-height-assumed"} < set(codes(B, track(vertical=np.nan)))
    assert shape(B, "limit", track(vertical=np.nan)).bounds[3] == 5115
    for line, parameters in [
        (track(deficiency=87), {}),
        (track(300, 100, 20), {}),
        (track(), {"value": "exact"}),
        (track(), {"walkway": "none"}),
    ]:
        assert "approval-needed" in codes(A, line, **parameters)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('[1000], corrections = ["e", "hr"]', '[1000], corrections = ["hr"]', "either 'e' or 'e_ai'"),
        ("[1009, 979, 952, 917, 890, 863]", "[1009, 979]", "point A needs one half-width"),
        ("height_mm = 4100", "height_mm = 4.1", "from the bottom up"),
        ("height_mm = 1680", "height_mm = 1700", "window space"),
        ("[105, 85, 65, 40, 20, 0]", "[0, 20, 40, 65, 85, 105]", "greatest cant"),
    ],
)
def test_mistakes_in_a_railways_own_tables_are_named(old, new, message, tmp_path):
    path = tmp_path / "own.toml"
    path.write_text((BUILT_IN / f"{A}.toml").read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        gauges(path)


def test_a_wider_profile_cannot_use_the_special_values_of_ebv_a(tmp_path):
    path = tmp_path / "own.toml"
    text = (BUILT_IN / f"{A}.toml").read_text(encoding="utf-8")
    path.write_text(text.replace("[1650]", "[1700]").replace("[1850]", "[1900]"), encoding="utf-8")
    assert shape(path, "limit").bounds[2] == 1700
    with pytest.raises(InputError, match="inherited from another gauge"):
        gauges(path, value="special")
