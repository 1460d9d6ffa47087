"""Every printed value of the gauge tables of R RTE 20512."""

import numpy as np
import pytest
import shapely
from pytest import approx
from swiss_gauges import WIRE, A, B, gauges, half_width, line_of, points, shape, track

HEADS_A = [(105, 0), (0, 107), *((c, 0) for c in (85, 65, 40, 20, 0)), *((0, d) for d in (85, 65, 40, 20))]
HEADS_B = [(0, 107), *((c, 0) for c in (90, 65, 40, 20, 0)), *((0, d) for d in (90, 65, 40, 20))]
COLUMN = {107: 0, 105: 0, 90: 1, 85: 1, 65: 2, 40: 3, 20: 4, 0: 5}

TABLE_6_5 = {
    ("A", 4100): (1009, 979, 952, 917, 890, 863),
    ("BC", 3400, 3050): (1659, 1634, 1612, 1585, 1563, 1541),
    ("DEF", 3050, 1680, 900): (1859, 1834, 1812, 1785, 1763, 1741),
    ("GJ", 900, 420): (1669, 1666, 1662, 1659, 1656, 1653),
    ("KL", 420, 180): (1469, 1466, 1462, 1459, 1456, 1453),
    ("MN", 180, 50): (1397,) * 6,
}
TABLE_A7_2 = {
    ("A", 4100): (1009, 979, 952, 917, 890, 863),
    ("B", 3400): (1659, 1634, 1612, 1585, 1563, 1541),
    ("C", 3050): (1634, 1613, 1593, 1569, 1549, 1530),
    ("D", 3050): (1834, 1813, 1793, 1769, 1749, 1730),
    ("E", 1680): (1743, 1733, 1724, 1713, 1704, 1695),
    ("F", 900): (1669, 1666, 1663, 1659, 1656, 1653),
    ("J", 420): (1648,) * 6,
    ("K", 420): (1448,) * 6,
    ("L", 180): (1447,) * 6,
    ("MN", 180, 50): (1397,) * 6,
}
# Heights with H = 535 at the top and H = 50 at F, G and K.
BOTH_B = {
    ("A", 5115): (1047, 1018, 974, 930, 921, 921),
    ("B", 4695): (1692, 1665, 1625, 1585, 1577, 1577),
    ("C", 3915): (1930, 1908, 1876, 1843, 1837, 1837),
    ("E", 2420): (1845, 1833, 1814, 1796, 1792, 1792),
    ("F", 430): (1703,) * 6,
    ("G", 430): (1603,) * 6,
    ("MN", 180, 50): (1397,) * 6,
}
TABLE_6_6 = BOTH_B | {
    ("D", 2420): (1930, 1908, 1876, 1843, 1837, 1837),
    ("KL", 250, 180): (1469, 1466, 1463, 1459, 1456, 1453),
}
TABLE_A7_3 = BOTH_B | {("KL", 250, 180): (1447,) * 6}


@pytest.mark.parametrize(
    ("profile", "value", "part", "table", "heads"),
    [
        (A, "special", "space for open doors", TABLE_6_5, HEADS_A),
        (A, "exact", "space for open doors", TABLE_A7_2, HEADS_A),
        (B, "special", "limit line", TABLE_6_6, HEADS_B),
        (B, "exact", "limit line", TABLE_A7_3, HEADS_B),
    ],
)
def test_special_values(profile, value, part, table, heads):
    for cant, deficiency in heads:
        column = COLUMN[max(cant, deficiency)]
        expected = {
            name: (widths[column], height)
            for (names, *heights), widths in table.items()
            for name, height in zip(names, heights, strict=True)
        }
        for side in ("left", "right"):
            line = track(cant=cant, deficiency=deficiency)
            assert points(profile, "zone-i", part, line, side, value=value) == expected


def test_special_value_is_interpolated_for_the_worse_of_cant_and_deficiency():
    def width(cant, deficiency):
        return points(A, "limit", "limit", track(cant=cant, deficiency=deficiency), value="special")["B"][0]

    assert width(75, 30) == width(30, 75) == approx((1634 + 1612) / 2)
    assert width(0, 99) == approx(1650, abs=0.5)  # table 5-8: at 99 it meets the standard value


def test_table_6_2_outline():
    limit = [(1400, 50), (1400, 180), (1470, 180), (1470, 900), (1650, 900), (1650, 3400), (1000, 4100)]
    door = [(1470, 420), (1670, 420), (1670, 900), (1850, 900), (1850, 3050), (1650, 3050)]
    for zone, half in (("limit", limit), ("zone-i", limit[:3] + door + limit[5:])):
        assert shape(A, zone).equals(shapely.Polygon(half + [(-x, y) for x, y in reversed(half)]))
    assert shape(A, "window").equals(shapely.box(-1950, 1680, 1950, 3050))


def test_table_6_3_outline():
    half = [(1400, 50), (1400, 180), (1470, 180), (1470, 250), (1700, 430), (1800, 430), (1900, 2420)]
    half += [(1950, 2420), (1950, 300 + 3380), (1700, 300 + 4160), (1050, 300 + 4580)]
    limit = shapely.Polygon(half + [(-x, y) for x, y in reversed(half)])
    assert shape(B, "limit", transporter_height_mm=300).equals(limit)
    zone_i = shape(B, "zone-i", transporter_height_mm=300)
    assert zone_i.symmetric_difference(limit | shape(A, "zone-i")).area < 1e-3


@pytest.mark.parametrize(
    ("profile", "cant", "outside", "inside"),
    [
        (A, 0, 2420, 2420),
        (A, 50, 2406, 2432),
        (A, 80, 2399, 2436),
        (A, 105, 2393, 2438),
        (B, 0, 2420, 2420),
        (B, 50, 2415, 2420),
        (B, 90, 2413, 2415),
    ],
)
def test_tables_6_2_and_6_3_top_of_the_walkway(profile, cant, outside, inside):
    zone = shape(profile, "zone-ii", track(cant=cant), standing_height_mm=420)
    for x, height in ((-1950.01, outside), (1950.01, inside)):
        assert zone.intersection(shapely.LineString([(x, 0), (x, 6000)])).bounds[3] == approx(height, abs=1)


@pytest.mark.parametrize(
    ("profile", "cant", "obstacle", "mast"),
    [
        (A, 0, (1650, 1650), (1950, 1950)),
        (A, 25, (1628, 1707), (1909, 2022)),
        (A, 50, (1605, 1763), (1868, 2093)),
        (A, 75, (1581, 1818), (1825, 2163)),
        (A, 80, (1577, 1829), None),
        (A, 100, (1557, 1872), (1781, 2232)),
        (A, 105, (1552, 1883), None),
        (B, 0, (1900, 1900), (2100, 2100)),
        (B, 25, (1842, 1957), (2042, 2157)),
        (B, 50, (1783, 2013), (1983, 2213)),
        (B, 75, (1768, 2067), (1968, 2267)),
        (B, 90, (1761, 2099), None),
        (B, 100, (1756, 2120), (1956, 2320)),
    ],
)
def test_tables_5_7_6_2_and_6_3_distances(profile, cant, obstacle, mast, tmp_path):
    if (profile, cant) == (B, 100):  # printed, though EBV B ends at 90
        profile = tmp_path / "own.toml"
        profile.write_text(
            'format = 1\nextends = "ch-ebv-b"\nname = "own"\ntitle = ""\nsource = ""\ngrade = "confirmed"\n'
            "[outline.transporters.standard]\ncant_mm = [100]\n"
        )

    def reach(kind):
        bounds = shape(
            profile, "zone-ii", track(cant=cant, speed=80), kind, "level", standing_height_mm=420
        ).bounds
        return -bounds[0], bounds[2]

    assert reach("structure") == approx(np.add(obstacle, 500), abs=1)
    assert mast is None or reach("short") == approx(mast, abs=1)


@pytest.mark.parametrize("value", ["special", "exact"])
@pytest.mark.parametrize(("cant", "deficiency"), HEADS_A)
def test_tables_6_7_and_a7_4(value, cant, deficiency):
    x = 800 + (293, 273, 256, 234, 217, 200)[COLUMN[max(cant, deficiency)]]
    for wire, growth in ((5400, 0.081 * 800), (4400, 0)):
        line, top = track(cant=cant, deficiency=deficiency), wire + 100
        found = points(A, "pantograph", "panto", line, value=value, **WIRE | {"wire_height_mm": wire})
        assert found["O"] == approx((x - 150 + growth, top))
        assert found["P"] == approx((x + growth, top - 150))
        assert found["foot"][0] == approx(x + growth * (value == "special"))
        assert value == "special" or found["Q"] == approx((x, min(4550, top - 150)))


@pytest.mark.parametrize(
    ("radius", "f"), [(np.inf, 0), (5000, 10), (2500, 20), (1650, 30), (1250, 40), (1000, 50)]
)
def test_table_6_9(radius, f):
    found = points(B, "limit", "limit", track(vertical=radius))
    heights = [found[name][1] for name in "ABCDEFGKL"]
    assert heights == approx(
        [5115 + f, 4695 + f, 3915 + f, 2420 - f, 2420 - f, 430 - f, 430 - f, 250 - f, 180], abs=0.5
    )
    assert shape(A, "limit", track(vertical=radius)).bounds[3] == 4100


@pytest.mark.parametrize(
    ("radius", "e", "e_inside"),
    list(
        zip(
            (np.inf, 5000, 2500, 1000, 500, 250, 220, 185, 160, 150, 135, 120, 110, 100, 90, 80, 70, 60, 45),
            (0, 5, 10, 25, 50, 100, 114, 135, 156, 167, 185, 208, 227, 250, 278, 313, 357, 417, 556),
            (0, 8, 16, 40, 80, 160, 182, 216, 250, 267, 296, 333, 364, 400, 444, 500, 571, 667, None),
            strict=True,
        )
    ),
)
def test_table_6_10(radius, e, e_inside):
    line = track(radius)
    assert shape(A, "limit", line).bounds[::2] == approx((-1650 - e, 1650 + e), abs=0.5)
    if e_inside is not None:
        limit = shape(B, "limit", line)
        assert limit.bounds[::2] == approx((-1950 - e, 1950 + e_inside), abs=0.5)
        assert half_width(limit, 200) == approx(1470 + e, abs=0.5)
        assert shape(B, "limit", line, transporter="single").bounds[2] == approx(1950 + e, abs=0.5)


def widenings(line, distances):
    found = gauges(A, line, distances)
    return np.array([found[i].zones["limit"].shape.bounds[::2] for i in range(len(found))]) * (-1, 1) - 1650


def test_table_a6_2_on_the_way_in_and_out():
    line = line_of(
        (0, np.inf, 0), (100, np.inf, 0), (135, 150, 50), (265, 150, 50), (300, np.inf, 0), (400, np.inf, 0)
    )
    entry = 100 - 17 + np.array([10, 17, 32, 45])
    printed = np.array([(37, 24), (63, 48), (119, 99), (167, 143)])
    assert widenings(line, entry) == approx(printed, abs=1)
    assert widenings(line, 400 - entry) == approx(printed, abs=1)


def test_ramps_with_no_transition_are_14_m_long():
    line = line_of((0, np.inf, 0), (100, np.inf, 0), (100, -250, 0), (200, -250, 0))
    expected = [(0, 0), (0, 100 * 3 / 14), (50, 100 * 10 / 14), (100 * 11 / 14, 100), (100, 100)]
    assert widenings(line, [83, 86, 93, 97, 100]) == approx(np.array(expected))
