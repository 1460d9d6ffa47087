"""The Norwegian gauges against the printed tables of JD 520, chapter 5, and against hand calculation."""

import itertools

import numpy as np
import pytest
import shapely

from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import load_profile
from railclear.model.notices import Notices
from railclear.track.line import Line, TrackState
from railclear.track.sites import Sites

EXISTING = ("no-a-85", "no-a-96", "no-a-96t", "no-a-c")
CLASSES = ("station", "transport", "open-line")
INF = np.inf

# fmt: off
TABLE_5_1 = {INF: 0, 20000: 0, 10000: 0, 5000: 80, 4000: 100, 3000: 120, 1000: 120, 600: 130, 500: 140, 300: 150}
TABLE_5_2 = {
    180: (225, 175), 190: (214, 166), 200: (203, 158), 210: (193, 150), 220: (184, 144), 230: (176, 137),
    240: (169, 132), 250: (162, 126), 260: (156, 122), 270: (150, 117), 280: (145, 113), 290: (140, 109),
    300: (135, 105), 325: (125, 97), 350: (116, 90), 375: (108, 84), 400: (102, 79), 425: (96, 75),
    450: (90, 70), 475: (86, 67), 500: (81, 63), 550: (74, 58), 600: (68, 53), 650: (63, 49), 700: (58, 45),
    750: (54, 42), 800: (51, 40), 850: (48, 38), 900: (45, 35), 950: (43, 34), 1000: (41, 32), 1100: (37, 29),
    1200: (34, 27), 1300: (32, 25), 1400: (29, 23), 1500: (27, 21), 2000: (21, 16), 3000: (14, 11),
    4000: (10, 8), 5000: (8, 6), 6000: (7, 5), 7000: (6, 4), 8000: (5, 4), 8001: (0, 0),
}
TABLE_5_3 = {
    200: (114, 98), 250: (91, 78), 300: (76, 65), 400: (57, 49), 500: (46, 39), 600: (38, 33), 700: (33, 28),
    800: (28, 24), 900: (25, 22), 1000: (23, 20), 1200: (19, 16), 1500: (15, 13), 2000: (11, 10), 5000: (5, 4),
    8000: (3, 2),
}
# fmt: on


def gauges(profile, line=None, at=0.0, notices=None, **parameters):
    sites = Sites.on(line or Line.constant(), at)
    return Gauges(load_profile(profile, parameters), sites, notices or Notices())


def shape(profile, line=None, at=0.0, zone="limit", kind="structure", **parameters):
    return gauges(profile, line, at, **parameters)[0].zones[zone].shape_for(kind)


def widths(geometry, height=2000):
    """Right, then left: inside and outside of a right-hand curve."""
    left, _, right, _ = geometry.intersection(shapely.LineString([(-9000, height), (9000, height)])).bounds
    return np.array([right, -left])


def line_of(*rows):
    """From rows of (distance, radius) or (distance, radius, vertical radius)."""
    distance, radius, vertical = np.array([(*row, INF)[:3] for row in rows], dtype=float).T
    unknown = np.full(len(rows), np.nan)
    return Line(
        distance, TrackState(1 / radius, 0 * distance, unknown, unknown, unknown, 1 / vertical, unknown)
    )


def throws(line, at, profile="no-a-85", side_mm=2120, **parameters):
    all_gauges = gauges(profile, line, at, **parameters)
    return np.array([widths(all_gauges[i].zones["limit"].shape) - side_mm for i in range(len(all_gauges))])


def holds(outer, inner):
    return inner.difference(outer).area < 1e-3


def codes(profile, line=None, at=0.0, **parameters):
    notices = Notices()
    gauges(profile, line, at, notices, **parameters)
    return {notice.code for notice in notices.assumptions + notices.warnings}


@pytest.mark.parametrize(("radius", "printed"), TABLE_5_1.items())
def test_table_5_1(radius, printed):
    assert widths(shape("no-new", Line.constant(radius))) == pytest.approx([2200 + printed] * 2)


@pytest.mark.parametrize(("radius", "expected"), [(7500, 40), (7400, 50), (9990, 10), (550, 140), (499, 150)])
def test_table_5_1_is_interpolated_and_rounded_up_to_a_centimetre(radius, expected):
    assert widths(shape("no-new", Line.constant(-radius))) == pytest.approx([2200 + expected] * 2)


@pytest.mark.parametrize(("radius", "printed"), TABLE_5_2.items())
def test_table_5_2(radius, printed):
    assert widths(shape("no-a-85", Line.constant(radius))) - 2120 == pytest.approx(printed, abs=1)
    assert widths(shape("no-a-c", Line.constant(-radius)), 4900)[::-1] - 1680 == pytest.approx(printed, abs=1)


@pytest.mark.parametrize(("radius", "printed"), TABLE_5_3.items())
def test_table_5_3_holds_above_3440_only(radius, printed):
    reduced = shape("no-a-96", Line.constant(radius), reduced_throw=True)
    assert widths(reduced, 4590) - 1620 == pytest.approx(printed, abs=0.51)
    assert widths(reduced, 3440) - 2120 == pytest.approx([40500 / radius, 31500 / radius])


def test_the_reduced_throw_is_a_dispensation_for_a_96_down_to_200_m():
    assert "approval-needed" in codes("no-a-96", reduced_throw=True)
    assert widths(shape("no-a-96", Line.constant(180), reduced_throw=True), 4590) == pytest.approx(
        [1845, 1795]
    )
    for other in ("no-a-85", "no-a-96t", "no-a-c", "no-new"):
        with pytest.raises(InputError, match="A-96 only"):
            gauges(other, reduced_throw=True)


@pytest.mark.parametrize(
    ("radius", "expected"), [(200, (2322.5, 2277.5)), (450, (2210, 2200)), (900, (2200, 2200))]
)
def test_stations_of_new_lines_deduct_80_but_keep_2200(radius, expected):
    station = shape("no-new", Line.constant(radius), kind="platform", track_class="station")
    assert widths(station) == pytest.approx(expected)
    assert widths(station, 550) == pytest.approx([1680 + 40500 / radius, 1680 + 31500 / radius])


@pytest.mark.parametrize(
    ("track_class", "expected"),
    [("open-line", (2120, 2120)), ("transport", (1680, 2120)), ("station", (1680, 1740))],
)
def test_sides_by_track_class(track_class, expected):
    outline = shape("no-a-96t", track_class=track_class)
    assert (widths(outline, 700)[0], widths(outline, 1000)[0]) == expected


@pytest.mark.parametrize("hand", [1, -1])
def test_eq_5_2_on_entry_and_exit(hand):
    line = line_of((0, INF), (100, INF), (160, hand * 300), (300, hand * 300), (360, INF), (500, INF))
    x = np.array([0, 3, 5, 20, 60, 65, 70, 72, 75, 90])
    expected = np.column_stack([np.clip((70 - x) / 70, 0, 1) * 135, np.clip((75 - x) / 70, 0, 1) * 105])
    assert throws(line, 160 - x)[:, ::hand] == pytest.approx(expected)
    assert throws(line, 300 + x)[:, ::hand] == pytest.approx(expected)


def test_eq_5_2_without_a_transition():
    line = line_of((0, INF), (100, INF), (100, 300), (200, 300))
    assert throws(line, [85, 90, 95, 100]) == pytest.approx(
        np.array([[0, 0], [0, 52.5], [67.5, 105], [135, 105]])
    )


def test_a_reverse_curve_takes_the_larger_on_each_side():
    line = line_of((0, 300), (100, 300), (140, INF), (180, -600), (300, -600))
    # At the inflection, each curve gives 10/50 of its inside throw and 15/50 of its outside throw.
    assert throws(line, [140])[0] == pytest.approx([max(0.2 * 135, 0.3 * 52.5), max(0.3 * 105, 0.2 * 67.5)])


def test_a_compound_curve_ramps_between_its_two_throws():
    line = line_of((0, 900), (100, 900), (130, 300), (300, 300))
    assert throws(line, [50, 110])[:, 0] == pytest.approx([45, 45 + 90 * 20 / 40])


def test_new_lines_take_the_larger_of_the_ramp_and_the_table_for_the_local_radius():
    line = line_of((0, INF), (100, INF), (200, 500), (300, 500))
    found = throws(line, [95, 120], "no-new", 2200)
    assert found == pytest.approx(np.array([[140 * 5 / 110, 140 * 10 / 110], [120, 120]]))


@pytest.mark.parametrize(
    ("profile", "radius", "parameters"),
    [("no-new", 299, {}), ("no-new", 179, {"track_class": "station"}), ("no-a-85", -179, {})],
)
def test_radii_below_the_tables_are_refused_from_where_their_ramp_starts(profile, radius, parameters):
    line = line_of((0, INF), (100, INF), (160, radius), (300, radius))
    assert shape(profile, line, 84, **parameters).is_valid
    for track, at in ((Line.constant(radius), 0), (line, 86), (line, 120), (line, 200)):
        with pytest.raises(InputError) as error:
            gauges(profile, track, at, **parameters)
        assert error.value.code == "radius-out-of-range"


@pytest.mark.parametrize("track", [{"tilt_mm": 250}, {"track_gauge_mm": 1067}, {"vertical_radius_m": 100}])
def test_implausible_track_is_refused(track):
    with pytest.raises(InputError, match="outside the range"):
        gauges("no-a-85", Line.constant(500, **track))


def test_eq_5_3_raises_the_top_and_lowers_the_steps():
    sag = shape("no-new", Line.constant(vertical_radius_m=-900))
    assert sag.bounds == pytest.approx((-2200, 0, 2200, 4900 + 18))
    assert sag.boundary.distance(shapely.Point(2000, 375 - 18)) == pytest.approx(0, abs=1e-6)
    assert shape("no-a-85", Line.constant(vertical_radius_m=500)).bounds[1::2] == pytest.approx((0, 4854))
    assert shape("no-a-85", Line.constant(vertical_radius_m=1500)).bounds[3] == 4800


def test_a_vertical_curve_counts_within_a_wagons_length():
    line = line_of((0, INF), (100, INF), (100, INF, 900), (200, INF, 900))
    assert [shape("no-a-85", line, at).bounds[3] for at in (75, 77)] == pytest.approx([4800, 4818])


@pytest.mark.parametrize(
    ("kind", "parameters", "track", "height"),
    [
        ("structure", {}, {}, 0),
        ("track-fixed", {}, {}, 20),
        ("structure", {"track_class": "station"}, {}, 45),
        ("structure", {"slip_crossing": True}, {}, 0),
        ("track-fixed", {"slip_crossing": True, "track_class": "station"}, {}, 60),
        ("track-fixed", {"slip_crossing": True, "track_class": "station"}, {"vertical_radius_m": 1500}, 0),
    ],
)
def test_lower_limits(kind, parameters, track, height):
    outline = shape("no-a-85", Line.constant(300, track_gauge_mm=1435, **track), kind=kind, **parameters)

    def underside(x):
        return outline.intersection(shapely.LineString([(x, -100), (x, 1000)])).bounds[1]

    assert [underside(x) for x in (0, -647, 868, -1500, 1580)] == [height] * 5
    assert [underside(x) for x in (-648, 750, 867)] == [0] * 3


@pytest.mark.parametrize(
    ("kind", "gauge", "width"), [("plain", 1435, 70), ("plain", 1460, 85), ("timber-crossing", 1460, 100)]
)
def test_flangeways(kind, gauge, width):
    zone = shape("no-new", Line.constant(track_gauge_mm=gauge), zone="flangeway", flangeway=kind)
    assert max(part.bounds for part in zone.geoms)[:3] == (gauge / 2 - width, -38, gauge / 2)


def test_the_overhead_profiles_get_no_throw_and_admit_the_wire():
    zones = gauges("no-a-85", Line.constant(200, 100), wire_height_mm=5300, catenary="system-20")[0].zones
    assert zones["pantograph"].shape.bounds == (-1275, 3440, 1275, 5300)
    assert zones["pantograph-electrical"].shape.bounds == (-1425, 3440, 1425, 6350)
    assert [widths(zones["pantograph-electrical"].shape, y)[0] for y in (5200, 5535, 5536)] == [
        1425,
        1130,
        585,
    ]
    for name in ("pantograph", "pantograph-electrical"):
        assert zones[name].required and zones[name].shape_for("wire").is_empty


@pytest.mark.parametrize(
    ("parameters", "speed", "expected"),
    [
        ({"catenary": "system-35"}, 99, 530),
        ({"catenary": "system-35"}, 100, 570),
        ({"catenary": "system-35"}, 130, 880),
        ({"catenary": "system-35"}, np.nan, 880),
        ({"catenary": "system-25"}, 200, 1400),
        ({}, 80, 1400),
        ({"catenary": "system-35", "system_height_mm": 700}, 200, 700),
    ],
)
def test_table_5_6(parameters, speed, expected):
    line = Line.constant(speed_kmh=speed)
    assert (
        shape("no-new", line, 0, "pantograph-electrical", wire_height_mm=5300, **parameters).bounds[3]
        == 5300 + expected
    )


def test_system_35_ends_at_160():
    with pytest.raises(InputError, match="160"):
        gauges("no-new", Line.constant(speed_kmh=170), wire_height_mm=5300, catenary="system-35")


def test_profile_e_narrows_only_where_30_m_each_way_are_known_to_be_straight():
    line = line_of((0, INF), (200, INF), (260, 500), (300, 500))
    found = [
        shape("no-a-85", line, at, "pantograph-electrical", wire_height_mm=5300, narrowing_mm=100).bounds[2]
        for at in (20, 100, 169, 170, 280)
    ]
    assert found == [1425, 1325, 1325, 1425, 1425]


def test_what_is_assumed_or_unverified_is_said():
    assumed = {f"{name}-assumed" for name in ("track-class", "vertical-radius", "track-gauge")}
    assert codes("no-new") == assumed | {
        f"{name}-not-checked" for name in ("pantograph", "flangeway", "shunting")
    }
    assert {"profile-unverified", "system-height-assumed"} <= codes("no-new", wire_height_mm=5300)
    assert "wire-height-unusual" in codes("no-new", wire_height_mm=5600, catenary="system-25")
    line = line_of((0, INF), (100, INF))
    assert ["track-data-ends" in codes("no-new", line, at) for at in (10, 50, 90)] == [True, False, True]
    with pytest.raises(InputError, match="wire_height_mm"):
        gauges("no-new", catenary="system-20")


def own_profile(tmp_path, text):
    path = tmp_path / "own.toml"
    head = (
        'format = 1\nextends = "no-a-96"\nname = "own"\ntitle = "Own"\nsource = "Test"\ngrade = "confirmed"\n'
    )
    path.write_text(head + text)
    return path


def test_a_users_free_profile_ends_the_warning(tmp_path):
    path = own_profile(
        tmp_path, '[outline.free_profile]\ngrade = "confirmed"\npoints = [[1300, -200], [900, 50]]'
    )
    assert "profile-unverified" not in codes(path, wire_height_mm=5300)
    assert shape(path, zone="pantograph", wire_height_mm=5300).bounds[2:] == (1300, 5350)


@pytest.mark.parametrize(
    "text",
    [
        "[outline]\ntop = [[1.62, 4.59]]",
        "[outline]\ntop = [[1040, 4800], [1620, 4590]]",
        "[outline]\ntop = [[-1040, 4800]]",
        "[outline.reduced_throw]\nabove_mm = 3000",
        "[outline.profile_e]\npoints = [[1425, 5200]]",
        "[outline.free_profile]\npoints = [[1.275, -0.255]]",
    ],
)
def test_wrong_points_are_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"own\.toml"):
        load_profile(own_profile(tmp_path, text))


@pytest.mark.parametrize("track_class", CLASSES)
def test_zones_are_valid_and_nest_over_the_whole_range(track_class):
    """A-96T is left out of the nesting: its top cuts 15 mm off the corner that A-85 and A-96 share."""
    radii = (180, -199, 200, 300, -506, 2500, 8000, -9000, INF)
    for radius, vertical, wire in itertools.product(radii, (200, 1500, INF), (4500, 6500)):
        line = Line.constant(
            radius, np.copysign(150, radius), vertical_radius_m=vertical, track_gauge_mm=1470
        )
        common = {
            "track_class": track_class,
            "wire_height_mm": wire,
            "narrowing_mm": 100,
            "flangeway": "plain",
        }
        found = {name: gauges(name, line, slip_crossing=True, **common) for name in EXISTING}
        found["reduced"] = gauges("no-a-96", line, reduced_throw=True, **common)
        if abs(radius) >= 300 or track_class != "open-line":
            found["no-new"] = gauges("no-new", line, slip_crossing=True, **common)
        for each in found.values():
            assert all(shapely.Polygon(rings[0]).is_valid for rings in each.rings_mm.values())
            zones = each[0].zones
            assert all(zone.shape.is_valid and zone.shape.area > 0 for zone in zones.values())
            assert zones["limit"].shape_for("track-fixed").geom_type == "Polygon"
            assert holds(zones["pantograph-electrical"].shape, zones["pantograph"].shape)
        limit = {name: each[0].zones["limit"].shape for name, each in found.items()}
        for inner, outer in itertools.pairwise(["no-a-85", "reduced", "no-a-96", "no-a-c"]):
            assert holds(limit[outer], limit[inner])
        assert holds(limit["no-a-c"], limit["no-a-96t"])
        assert holds(limit["no-a-96t"], limit["no-a-85"])
        if "no-new" in limit:
            assert holds(limit["no-new"], limit["no-a-c"] & shapely.box(-9000, 380, 9000, 9000))


@pytest.mark.parametrize("profile", [*EXISTING, "no-new"])
def test_station_lies_within_transport_track_within_open_line(profile):
    for radius in (300, -700, 6000, INF):
        outlines = [shape(profile, Line.constant(radius), track_class=each) for each in CLASSES]
        assert all(holds(outer, inner) for inner, outer in itertools.pairwise(outlines))
