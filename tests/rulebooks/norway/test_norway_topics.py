"""The Norwegian design rules against hand calculation, the printed tables and the gauge's geometry."""

import math

import pytest
import shapely
from shapely import affinity

from railclear.calculator import calc
from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import load_profile
from railclear.geometry.frames import shape_in_frame
from railclear.model.notices import Notices
from railclear.track.line import Line
from railclear.track.sites import Sites

INF = math.inf


def answer(topic, **inputs):
    return calc("no", topic, **inputs).result_mm


def gauge(profile, radius, cant=0, **parameters):
    return Gauges(load_profile(profile, parameters), Sites.on(Line.constant(radius, cant)), Notices())[0]


@pytest.fixture
def track_data(tmp_path):
    path = tmp_path / "line.csv"
    path.write_text("chainage_m,radius_m,cant_mm\n0,0,0\n100,0,0\n160,300,100\n300,300,100\n")
    return path


@pytest.mark.parametrize("hand", [1, -1])
@pytest.mark.parametrize(("side", "expected"), [("inside", 2520 + 81 + 230), ("outside", 2520 + 63 - 100)])
def test_eq_5_5(hand, side, expected):
    assert answer("mast-distance", side=side, radius_m=hand * 500, cant_mm=100) == pytest.approx(expected)


def test_a_mast_outside_adverse_cant_is_on_the_low_side():
    found = answer("mast-distance", side="outside", radius_m=500, cant_mm=-40, low_rail="left")
    assert found == pytest.approx(2520 + 63 + 92)


@pytest.mark.parametrize("profile", ["no-a-85", "no-a-c", "no-new"])
@pytest.mark.parametrize(("side", "sign"), [("inside", 1), ("outside", -1)])
@pytest.mark.parametrize(("cant", "tolerance"), [(0, 1e-6), (100, 6)])
def test_a_mast_stands_400_from_the_gauge(profile, side, sign, cant, tolerance):
    """Eq. 5.5 takes the cant angle as small, hence the tolerance."""
    x = sign * answer("mast-distance", profile=profile, side=side, radius_m=400, cant_mm=cant)
    built = gauge(profile, 400, cant)
    outline = shape_in_frame(built.zones["limit"].shape, "level", built.cant_angle_rad)
    rail = -sign * cant / 2
    mast = shapely.LineString([(x, rail + 1500), (x, rail + 3500)])
    assert mast.distance(outline) == pytest.approx(400, abs=tolerance + 10 * (sign > 0 and cant > 0))


def test_the_transport_tracks_distance_is_its_gauge():
    left, _, right, _ = gauge("no-a-85", 250, track_class="transport").zones["limit"].shape.bounds
    assert answer("transport-track", side="inside", radius_m=250) == pytest.approx(right) == 2120 + 162
    assert answer("transport-track", side="outside", radius_m=250) == pytest.approx(-left) == 2120 + 126


def test_the_throw_starts_before_the_curve(track_data):
    found = answer("transport-track", side="left", track_data=track_data, chainage_m=92)
    assert found == pytest.approx(2120 + 105 * 7 / 70)


def test_gates():
    assert answer("gate-opening", radius_m=INF) == 3700
    assert calc("no", "gate-opening", radius_m=-250, electrified=False).results == pytest.approx(
        {
            "left_of_the_centre_mm": 2012,
            "right_of_the_centre_mm": 1976,
            "least_width_mm": 3988,
            "least_height_mm": 4800,
        }
    )
    full = calc(
        "no", "gate-opening", profile="no-a-c", radius_m=250, full_cross_section=True, electrified=False
    )
    assert (full.result_mm, full.results["least_height_mm"]) == (4240 + 162 + 126, 4900)


def test_a_wide_but_low_gate_fails():
    judged = calc("no", "gate-opening", radius_m=INF, measured=4000, measured_height_mm=5500)
    assert judged.passed is False
    assert sorted(each.margin for each in judged.comparisons) == [-100, 300]


def test_a_gate_on_canted_track_is_refused(track_data):
    with pytest.raises(InputError, match="has cant"):
        calc("no", "gate-opening", track_data=track_data, chainage_m=200)


@pytest.mark.parametrize(
    ("gauge_mm", "timber", "width"), [(1435, 0, 70), (1445, 0, 70), (1465, 0, 90), (1465, 1, 100)]
)
def test_flangeway(gauge_mm, timber, width):
    assert answer("flangeway", track_gauge_mm=gauge_mm, timber_crossing=timber) == width


def test_profile_e_height():
    assert answer("profile-e-height", catenary="system-25") == 5300 + 1400
    assert answer("profile-e-height", catenary="system-20") == 5600 + 1050
    inputs = {"catenary": "system-35", "wire_height_mm": 5050}
    assert answer("profile-e-height", speed_kmh=120, **inputs) == 5050 + 570
    top = gauge("no-a-85", INF, **inputs).zones["pantograph-electrical"].shape.bounds[3]
    assert answer("profile-e-height", **inputs) == top == 5050 + 880


@pytest.mark.parametrize(
    ("radii", "printed"),
    [
        ((300, 1000), (3240, 6980, 6830, 6380)),
        ((1001, -1500), (3190, 6950, 6800, 6350)),
        ((1501, 2000), (3150, 6925, 6775, 6325)),
        ((2001, 2500), (3140, 6920, 6770, 6320)),
        ((2501, 5000), (3090, 6880, 6730, 6280)),
        ((5001, INF), (3000, 6800, 6650, 6200)),
    ],
)
def test_tables_5_7_and_5_8(radii, printed):
    cases = [
        (12, "system-35", 1),
        (20, "system-20", 1),
        (15, "system-25", 2),
        (8, "system-25", 2),
        (11.9, "system-20", 3),
    ]
    for radius in radii:
        for length, catenary, column in cases:
            found = calc("no", "overbridge", radius_m=radius, length_m=length, catenary=catenary)
            assert (found.results["least_width_a_mm"], found.result_mm) == (printed[0], printed[column])


def test_a_long_overbridge_is_a_tunnel():
    with pytest.raises(InputError, match="tunnel"):
        calc("no", "overbridge", radius_m=INF, length_m=21, catenary="system-20")


def test_niches():
    found = calc("no", "niches", tunnel_length_m=1000, measured_depth_mm=1900, measured_length_m=3)
    assert found.results["number_between_the_portals"] == 4
    assert [(each.margin, each.unit) for each in found.comparisons] == [(0.5, "m"), (-100, "mm")]
    assert calc("no", "niches", niche="c", tunnel_length_m=2500).results["number_between_the_portals"] == 4
    with pytest.raises(InputError, match="rough"):
        calc("no", "niches", niche="a", measured_depth_mm=1900)


def test_tunnel_run_out():
    sizes = {"larger_mm": 7200, "smaller_mm": 7000}
    found = [answer("tunnel-run-out", distance_m=x, taper_m=10, **sizes) for x in (-50, 20, 22.5, 30, 99)]
    assert found == [7200, 7200, 7150, 7000, 7000]
    with pytest.raises(InputError, match="taper_m"):
        answer("tunnel-run-out", distance_m=21, **sizes)


def test_fouling_point_by_hand():
    turnout = {"radius_m": INF, "other_radius_m": 300, "other_cant_mm": 0, "other_side": "outside"}
    inputs = turnout | {"loading_half_width_mm": 1700}
    assert answer("fouling-point", **inputs) == pytest.approx(2120 + 1700 + 105 + 100)
    assert answer("fouling-point", running_track=False, new_line=False, **inputs) == pytest.approx(3825)
    assert answer("fouling-point", running_track=False, **inputs) == 4000


@pytest.mark.parametrize(("cant", "other_cant"), [(100, 100), (40, 120), (120, 0)])
def test_at_the_fouling_point_the_profiles_are_100_apart(cant, other_cant):
    """This track is the inner one of two right-hand curves."""
    spacing = answer(
        "fouling-point",
        side="outside",
        radius_m=500,
        cant_mm=cant,
        other_radius_m=450,
        other_cant_mm=other_cant,
        other_side="inside",
        loading_half_width_mm=1700,
        loading_height_mm=3000,
        new_line=False,
    )

    def placed(half_width, bottom, top, cant_mm, x):
        box = shapely.box(-half_width, bottom, half_width, top)
        return affinity.translate(affinity.rotate(box, -math.degrees(math.asin(cant_mm / 1500)), (0, 0)), x)

    gaps = [
        placed(2120 + 63, -500, 3440, cant, 0).distance(placed(1700 + 90, 0, 3000, other_cant, -spacing)),
        placed(1700 + 63, 0, 3000, cant, 0).distance(placed(2120 + 90, -500, 3440, other_cant, -spacing)),
    ]
    assert min(gaps) == pytest.approx(100, abs=0.01)


@pytest.mark.parametrize(
    ("inputs", "missing"),
    [
        ({"other_radius_m": INF}, "loading_half_width_mm"),
        ({"loading_half_width_mm": 1700, "other_radius_m": 300, "other_side": "inside"}, "other_cant_mm"),
        ({"loading_half_width_mm": 1700, "other_radius_m": 300, "other_cant_mm": 0}, "other_side"),
    ],
)
def test_the_fouling_point_guesses_nothing(inputs, missing):
    with pytest.raises(InputError, match=missing):
        calc("no", "fouling-point", radius_m=INF, **inputs)
