"""Platform edges and their setting out."""

import csv

import alignments
import ezdxf
import numpy as np
import pytest
import shapely
from pytest import approx
from swiss_gauges import A, B, shape, track

from railclear.calculator import calc
from railclear.errors import InputError

EXAMPLE = {"radius_m": 150, "cant_mm": 50, "transition_length_m": 35, "step_m": 1}
# By da - 17 m: cant, Xa, Xi, xa, ya, xi, yi.
TABLE_A6_2 = {
    -7: (0, 37, 24, 1507, 350, 1494, 350),
    0: (0, 63, 48, 1533, 350, 1518, 350),
    15: (21, 119, 99, 1585, 382, 1576, 318),
    28: (40, 167, 143, 1629, 412, 1625, 289),
}
COLUMNS = ("cant_mm", "left_e_mm", "right_e_mm", "left_x_mm", "left_y_mm", "right_x_mm", "right_y_mm")


def assert_is_table_a6_2(path, start_m):
    with path.open(encoding="utf-8") as file:
        rows = {float(row["chainage_m"]) - start_m: row for row in csv.DictReader(file)}
    for chainage, printed in TABLE_A6_2.items():
        assert [float(rows[chainage][name]) for name in COLUMNS] == approx(printed, abs=1)


def test_table_a6_2_as_csv(tmp_path):
    calc("ch", "platform-setting-out", **EXAMPLE, output=tmp_path / "edges.csv")
    assert_is_table_a6_2(tmp_path / "edges.csv", 0)


def test_table_a6_2_from_track_data(tmp_path):
    data = tmp_path / "track.csv"
    data.write_text("chainage_m,radius_m,cant_mm\n950,0,0\n1000,0,0\n1035,150,50\n1100,150,50\n")
    calc(
        "ch",
        "platform-setting-out",
        track_data=data,
        from_m=990,
        to_m=1040,
        step_m=1,
        output=tmp_path / "e.csv",
    )
    assert_is_table_a6_2(tmp_path / "e.csv", 1000)


def test_setting_out_as_dxf(tmp_path):
    calc("ch", "platform-setting-out", **EXAMPLE, output=tmp_path / "edges.dxf")
    drawing = ezdxf.readfile(tmp_path / "edges.dxf")
    assert not drawing.audit().has_errors and drawing.units == ezdxf.units.M
    lines = {
        each.dxf.layer: np.array(each.get_points("xy")) for each in drawing.modelspace().query("LWPOLYLINE")
    }
    assert lines["AXIS"][-1] == approx((17 + 35 - 35**3 / (40 * 150**2), -(35**2) / (6 * 150)), abs=0.002)
    row = 28 + 17
    offsets = [np.hypot(*(lines[name][row] - lines["AXIS"][row])) for name in ("EDGE-LEFT", "EDGE-RIGHT")]
    assert offsets == approx([1.629, 1.625], abs=0.001)
    assert lines["EDGE-LEFT"][0] == approx((0, 1.470))
    assert "1629 / 412" in [each.dxf.text for each in drawing.modelspace().query("TEXT")]


@pytest.mark.parametrize("height", [100, 150, 175, 180, 350])
@pytest.mark.parametrize("cant", [0, 50, 105])
@pytest.mark.parametrize(("side", "sign"), [("inside", 1), ("outside", -1)])
def test_an_upright_platform_at_the_edge_touches_the_limit_line(height, cant, side, sign):
    results = calc("ch", "platform-edge", radius_m=100, cant_mm=cant, side=side, height_mm=height).results
    x, y = sign * results["level_distance_mm"], results["level_height_mm"]
    platform, limit = (
        shapely.box(x, -1000, sign * 4000, y),
        shape(A, "limit", track(100, cant), frame="level"),
    )
    assert platform.intersection(limit).area < 1 and platform.distance(limit) < 3


@pytest.mark.parametrize(("height", "width", "corner"), [(350, 1470, 180), (180, 1400, 50)])
def test_edges_in_the_track_frame(height, width, corner):
    def distance(side):
        return calc("ch", "platform-edge", radius_m=250, cant_mm=105, side=side, height_mm=height).result_mm

    assert distance("inside") == width + 100
    assert distance("outside") == approx(width + 100 + (height - corner) * np.tan(np.arcsin(0.1)))


def test_a_measured_edge_fails_if_too_near_or_too_high():
    def passed(**measured):
        return calc(
            "ch", "platform-edge", radius_m=150, cant_mm=50, side="inside", frame="level", **measured
        ).passed

    assert passed(measured=1652, measured_height_mm=271)
    assert not passed(measured=1650, measured_height_mm=271)
    assert not passed(measured=1652, measured_height_mm=273)


@pytest.mark.parametrize(
    ("inputs", "message"),
    [
        (EXAMPLE | {"profile": B}, "EBV A only"),
        (EXAMPLE | {"height_mm": 550}, "not 550 mm"),
        ({"radius_m": 150, "cant_mm": 50}, "transition_length_m"),
        (EXAMPLE | {"from_m": 30, "to_m": 10}, "before to_m"),
    ],
)
def test_refusals(inputs, message):
    with pytest.raises(InputError, match=message):
        calc("ch", "platform-setting-out", **inputs)


@pytest.mark.parametrize(("hand", "turn"), [(1, "cw"), (-1, "ccw")])
def test_annex_a6_set_out_on_a_landxml_axis(tmp_path, hand, turn):
    elements = [(50, 0, 0), (35, 0, hand * 150), (60, hand * 150, hand * 150)]
    cant = alignments.cant(((0, 0), (50, 0), (85, 50), (145, 50)), more=f'curvature="{turn}"')
    data = tmp_path / "line.xml"
    data.write_text(alignments.landxml(alignments.plan(elements), cant.replace("1.435", "1.0")))
    found = calc(
        "ch",
        "platform-setting-out",
        track_data=data,
        from_m=20,
        to_m=110,
        step_m=1,
        output=tmp_path / "a.dxf",
    )
    edges, plan = ({row[0]: dict(zip(t.columns, row, strict=True)) for row in t.rows} for t in found.tables)
    outer, inner = ("left", "right")[::hand]
    for at, printed in TABLE_A6_2.items():
        names = [f"{side}_{value}_mm" for side in (outer, inner) for value in "xy"]
        assert [edges[50 + at][name] for name in names] == approx(printed[3:], abs=1)

    def place(chainage, name):
        return complex(plan[chainage][f"{name}_east_m"], plan[chainage][f"{name}_north_m"])

    way = np.exp(1j * alignments.HEADING)
    assert abs(place(43, outer) - alignments.ORIGIN - way * (43 + 1.507j * hand)) < 1e-3
    # In the arc, each edge keeps its distance from the centre, which the file states.
    north, east = map(float, data.read_text().split("<Center>")[1].split("<")[0].split())
    for name, offset in ((outer, edges[100][f"{outer}_x_mm"]), (inner, -edges[100][f"{inner}_x_mm"])):
        assert abs(place(100, name) - complex(east, north)) == approx(150 + offset / 1000, abs=1e-4)
    (drawn,) = ezdxf.readfile(tmp_path / "a.dxf").modelspace().query('LWPOLYLINE[layer=="EDGE-LEFT"]')
    assert abs(complex(*drawn.get_points("xy")[0]) - alignments.ORIGIN - way * (20 + 1.47j)) < 1e-4


def test_a_measured_height_in_metres_does_not_pass():
    with pytest.raises(InputError, match="looks like metres"):
        calc("ch", "platform-edge", radius_m=np.inf, measured_height_mm=0.42)
