"""Entities, blocks and bad files. Expected shapes are worked out by hand."""

import math

import numpy as np
import pytest
import shapely
from deliveries import new, saved
from ezdxf import disassemble
from ezdxf.path import from_hatch, make_path
from outside import OUTSIDE, needs_outside

from railclear.errors import InputError
from railclear.formats.dxf.reader import read_dxf

FLATNESS = 0.05
BACK = {"extrusion": (0, 0, -1)}


@pytest.fixture
def read(tmp_path):
    return lambda document, **more: read_dxf(saved(document, tmp_path / "a.dxf", **more)).drawing(FLATNESS)


def curve(x, y, start, end):
    t = np.linspace(start, end, 3001)
    return shapely.LineString(np.column_stack([x(t), y(t)]))


def circle(cx, cy, radius, start_deg, end_deg):
    x, y = (lambda t: cx + radius * np.cos(t)), (lambda t: cy + radius * np.sin(t))
    return curve(x, y, math.radians(start_deg), math.radians(end_deg))


def gap(drawing, expected):
    drawn = shapely.multilinestrings(drawing.strokes.segments())
    return shapely.hausdorff_distance(drawn, expected)


def half_disc_hatch(model, clockwise):
    path = model.add_hatch().paths.add_edge_path()
    path.add_arc((0, 0), 3000, 0, 180, ccw=not clockwise)
    path.add_line((3000, 0), (-3000, 0))


HALF_DISC = shapely.union(circle(0, 0, 3000, 0, 180), shapely.LineString([(3000, 0), (-3000, 0)]))
ENTITIES = {
    "arc across zero": (lambda m: m.add_arc((10, 20), 3000, 300, 45), circle(10, 20, 3000, -60, 45)),
    "arc seen from behind": (
        lambda m: m.add_arc((500, 0), 3000, 0, 90, dxfattribs=BACK),
        circle(-500, 0, 3000, 90, 180),
    ),
    "circle": (lambda m: m.add_circle((0, 0), 4000), circle(0, 0, 4000, 0, 360)),
    "bulge": (lambda m: m.add_lwpolyline([(3000, 0, 1), (-3000, 0, 0)], "xyb", close=True), HALF_DISC),
    "closing bulge": (
        lambda m: m.add_polyline2d([(3000, 0, 0), (-3000, 0, -1)], "xyb", close=True),
        HALF_DISC,
    ),
    "bulge from behind": (
        lambda m: m.add_lwpolyline([(3000, 0, math.tan(math.pi / 8)), (0, 3000, 0)], "xyb", dxfattribs=BACK),
        circle(0, 0, 3000, 90, 180),
    ),
    "ellipse": (
        lambda m: m.add_ellipse((0, 0), (0, 5000), 0.5, 0, math.pi),
        curve(lambda t: -2500 * np.sin(t), lambda t: 5000 * np.cos(t), 0, math.pi),
    ),
    "spline with an S": (
        lambda m: m.add_open_spline([(0, 0), (1000, 3000), (2000, -3000), (3000, 0)]),
        curve(lambda t: 3000 * t, lambda t: 9000 * t * (1 - t) * (1 - 2 * t), 0, 1),
    ),
    "rational spline": (
        lambda m: m.add_rational_spline([(3000, 0), (3000, 3000), (0, 3000)], [1, 0.5**0.5, 1], degree=2),
        circle(0, 0, 3000, 0, 90),
    ),
    "hatch": (lambda m: half_disc_hatch(m, clockwise=False), HALF_DISC),
    "clockwise hatch": (lambda m: half_disc_hatch(m, clockwise=True), HALF_DISC),
    "hatch of a polyline": (
        lambda m: m.add_hatch().paths.add_polyline_path([(3000, 0, 1), (-3000, 0, 0)]),
        HALF_DISC,
    ),
    "solid": (lambda m: m.add_solid([(0, 0), (9, 0), (0, 9), (9, 9)]), shapely.box(0, 0, 9, 9).boundary),
}


@pytest.mark.parametrize("name", ENTITIES)
def test_curves_are_flattened_to_a_tenth_of_a_millimetre(name, read):
    add, expected = ENTITIES[name]
    document, model = new()
    add(model)
    drawing = read(document)
    assert gap(drawing, expected) < 0.1
    assert not drawing.unread


def test_nested_blocks_are_scaled_mirrored_and_turned(read):
    document, model = new()
    document.blocks.new("INNER", base_point=(1, 0)).add_arc((1, 0), 1, 0, 90)
    document.blocks.new("OUTER").add_blockref("INNER", (1, 0), {"rotation": 90})
    model.add_blockref("OUTER", (100, 200), {"xscale": -3000, "yscale": 2000, "layer": "WALL"})
    drawing = read(document)
    assert (
        gap(
            drawing,
            curve(lambda t: -2900 + 3000 * np.cos(t), lambda t: 200 + 2000 * np.sin(t), 0, math.pi / 2),
        )
        < 0.1
    )
    assert drawing.layers[drawing.strokes.layers[0]] == "WALL"


def test_an_array_turns_with_its_block_but_is_not_scaled(read):
    document, model = new()
    document.blocks.new("BOLT").add_point((1, 0), {"layer": "OWN"})
    model.add_blockref("BOLT", (0, 0), {"rotation": 90, "xscale": 2}).grid((2, 2), (10, 100))
    drawing = read(document)
    assert sorted(drawing.strokes.vertices[:, :2].round(9).tolist()) == [
        [-10, 2],
        [-10, 102],
        [0, 2],
        [0, 102],
    ]
    assert {drawing.layers[layer] for layer in drawing.strokes.layers} == {"OWN"}


def test_what_is_not_read_is_counted(read):
    document, model = new()
    model.add_polyface(dxfattribs={"layer": "A"})
    model.add_blockref("GONE", (0, 0))
    model.add_text("x")
    model.add_xline((0, 0), (1, 0))
    model.add_line((0, 0), (1, 1), {"invisible": 1})
    document.paperspace().add_line((0, 0), (1, 1))
    drawing = read(document)
    assert not len(drawing.strokes)
    assert sorted(str(kind)[:12] for _, kind in drawing.unread) == ["block 'GONE'", "polygon mesh"]
    assert {reason for _, reason in drawing.left_out} == {
        "text",
        "construction line",
        "invisible",
        "paper space",
    }


@pytest.mark.parametrize("fmt", ["asc", "bin"])
@pytest.mark.parametrize("version", ["R12", "R2000", "R2004", "R2018"])
@pytest.mark.parametrize(("encoding", "name"), [("cp1250", "Obloga č Ω"), ("gbk", "断面线")])
def test_layer_names_survive_code_pages(version, fmt, encoding, name, read):
    document, model = new(version=version)
    document.encoding = encoding
    model.add_line((0, 0), (1, 1), {"layer": name})
    model.add_circle((0, 0), 1, {"layer": name})
    drawing = read(document, fmt=fmt)
    assert [drawing.layers[layer] for layer in drawing.strokes.layers] == [name, name]


def entities(*tags):
    return "\n".join(
        ["0", "SECTION", "2", "ENTITIES", *" ".join(tags).split(), "0", "ENDSEC", "0", "EOF", ""]
    )


LINE = "0 LINE 8 A 10 0 20 0 11 1 21 1"


def test_a_file_without_a_header_has_no_units(tmp_path):
    (tmp_path / "a.dxf").write_text(entities(LINE))
    assert read_dxf(tmp_path / "a.dxf").header_units is None


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("", "file-empty"),
        ("AC1032\0\0\0\0", "dwg"),
        ("Dear colleague,\nhere is the tunnel.\n", "not-dxf"),
        (entities(LINE, LINE)[:-25], "dxf-truncated"),
        ("AutoCAD Binary DXF\r\n\x1a\0\0SECT", "dxf-damaged"),
        (entities(LINE).replace("\n8\n", "\n"), "dxf-damaged"),
        (entities("0 POINT 8 A 10 nan 20 0"), "not-a-number"),
        (entities("0 CIRCLE 8 A 10 0 20 0 40 nan"), "not-a-number"),
        (entities("0 ARC 8 A 10 0 20 0 40 1 50 nan 51 9"), "not-a-number"),
        (entities("0 LINE 8 A 10 0 20 inf 11 1 21 1"), "not-a-number"),
    ],
)
def test_bad_files_are_refused_by_name(content, code, tmp_path):
    (tmp_path / "bad.dxf").write_bytes(content.encode())
    with pytest.raises(InputError, match=r"bad\.dxf") as refusal:
        read_dxf(tmp_path / "bad.dxf").drawing()
    assert refusal.value.code == code


@pytest.mark.parametrize(
    "content",
    [
        entities(LINE, "0 LINE 8 A 10 1x5 20 0 11 1 21 1"),
        entities(LINE, "0 ENDSEC", LINE, "0 SECTION 2 OBJECTS"),
        entities(LINE, "0 ENDSEC 0 SECTION 2 ENTITIES 0 CIRCLE 8 A 10 0 20 0 40 1"),
        entities(LINE, "0 LWPOLYLINE 100 AcDbEntity 8 A 100 AcDbPolyline 90 3 10 0 20 0 10 1 20 1"),
        entities(LINE, "0 LINE 8 A 10 0 20 0"),
        entities(LINE, "0 VERTEX 8 A 10 0 20 0"),
        entities(LINE, "0 POINT 8 A 10 1 20 1 10 9 20 9"),
        entities(LINE, "0 POLYLINE 8 A 66 1 70 4 0 VERTEX 8 A 10 0 20 0 70 16 0 SEQEND"),
        entities("0 INSERT 2 B 10 0 20 0 41 0 0 ENDSEC 0 SECTION 2 BLOCKS 0 BLOCK 2 B", LINE, "0 ENDBLK"),
        entities(LINE, "0 ENDSEC 0 SECTION 2 ENTITY", LINE),
        entities(LINE, "0 ENDSEC 0 SECTION 2 BLOCKS", LINE),
        entities(LINE, "0 ENDSEC 0 SECTION 2 BLOCKS", f"0 BLOCK 2 B {LINE} 0 ENDBLK " * 2),
    ],
)
def test_damage_that_ezdxf_passes_over_is_noticed(content, tmp_path):
    (tmp_path / "a.dxf").write_text(content)
    drawing = read_dxf(tmp_path / "a.dxf").drawing()
    assert drawing.damage or drawing.unread


@pytest.mark.parametrize(("levels", "copies"), [(40, 1), (12, 10), (0, 1)])
def test_endless_blocks_are_refused_before_they_are_expanded(levels, copies, read):
    document, model = new()
    for level in range(levels + 1):
        block = document.blocks.new(f"B{level}")
        block.add_point((0, 0))
        for _ in range(copies if level or not levels else 0):
            block.add_blockref(f"B{max(level - 1, 0)}", (0, 0))
    model.add_blockref(f"B{levels}", (0, 0))
    with pytest.raises(InputError) as refusal:
        read(document)
    assert refusal.value.code == "dxf-too-large"


@needs_outside
@pytest.mark.parametrize(
    "name",
    [
        "bare_arc_negative_extrusion",
        "bricscad_nested_mirrored",
        "codepage_undefined_spline",
        "hatch_clockwise_arcs",
        "librecad_bulges",
        "librecad_elliptical_arcs",
        "librecad_nonuniform_blocks",
        "r12_tilted_bulge_polylines",
    ],
)
def test_real_files_give_what_ezdxf_draws(name):
    import ezdxf

    path = OUTSIDE / "dxf" / f"{name}.dxf"
    drawn = [
        e
        for e in disassemble.recursive_decompose(ezdxf.readfile(path).modelspace())
        if "TEXT" not in e.dxftype()
    ]
    wholes = [whole for e in drawn for whole in (from_hatch(e) if e.dxftype() == "HATCH" else [make_path(e)])]
    paths = [part for whole in wholes for part in whole.sub_paths()]
    expected = shapely.MultiLineString([[v.vec2 for v in part.flattening(0.002)] for part in paths])
    size = max(np.ptp(np.reshape(expected.bounds, (2, 2)), axis=0))
    # ezdxf draws arcs as Bézier curves, which are off by up to 0.03 % of the radius.
    assert gap(read_dxf(path).drawing(size * 1e-4), expected) < size * 1e-3 + 0.002


@pytest.mark.parametrize("end", [6.28318531, 6.2832, 6.3])
def test_a_full_turn_that_is_rounded_up_stays_one(end, read):
    document, model = new()
    model.add_ellipse((0, 0), (3000, 0), 1, 0, end)
    assert gap(read(document), circle(0, 0, 3000, 0, 360)) < 0.1


@pytest.mark.parametrize("in_hatch", [False, True])
def test_a_closed_spline_has_the_span_back_to_its_first_point(in_hatch, read):
    points = [(1000, 0), (0, 1000), (-1000, 0), (0, -1000)]
    document, model = new()
    if in_hatch:
        model.add_hatch().paths.add_edge_path().add_spline(points, periodic=1)
    else:
        model.add_spline(points).closed = True
    # A periodic cubic through the corners of a square has the slope 1.5 there, so a span's middle is at 11/16.
    lines = shapely.multilinestrings(read(document).strokes.segments())
    assert max(lines.distance(shapely.Point(687.5 * x, 687.5 * y)) for x in (1, -1) for y in (1, -1)) < 0.1


def test_a_spline_follows_a_tangent_that_only_one_end_has(read):
    document, model = new()
    model.add_spline([(0, 0), (1000, 0)]).dxf.start_tangent = (0, 1, 0)
    # The cubic with that slope at 0 and no bend at 1.
    expected = curve(lambda t: 500 * t * t * (3 - t), lambda t: 500 * t * (1 - t) * (2 - t), 0, 1)
    assert gap(read(document), expected) < 0.1


def test_a_thickness_is_reported_unless_it_is_seen_end_on(read):
    document, model = new()
    model.add_line((0, 0), (9, 9), {"thickness": 5})
    assert not read(document).unread
    model.add_point((0, 0, 9))
    assert [str(kind) for _, kind in read(document).unread] == ["LINE with a thickness"]


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (entities("0 LWPOLYLINE 8 A 90 2 70 1 10 3000 20 0 42 1 10 -3000 20 0"), HALF_DISC),
        (entities("0 CIRCLE 8 A 10 0 20 0 40 3000").replace("\n", "  \n"), circle(0, 0, 3000, 0, 360)),
        (entities("0 SOLID 8 A 10 5 20 5 11 9 21 5 12 9 22 9"), shapely.LinearRing([(5, 5), (9, 5), (9, 9)])),
        (entities("0 ELLIPSE 10 0 20 0 8 A 11 3000 21 0 40 1 41 0 42 6.2832"), circle(0, 0, 3000, 0, 360)),
        (
            entities("0 TEXT 8 A 1 note 10 0 20 0 0 CIRCLE 8 A 10 0 20 0 40 3000").replace("note", "note\n"),
            circle(0, 0, 3000, 0, 360),
        ),
    ],
)
def test_the_liberties_of_small_programs_are_no_damage(content, expected, tmp_path):
    (tmp_path / "a.dxf").write_text(content)
    drawing = read_dxf(tmp_path / "a.dxf").drawing(FLATNESS)
    assert gap(drawing, expected) < 0.1
    assert shapely.multilinestrings(drawing.strokes.segments()).length == pytest.approx(
        expected.length, abs=1
    )
    assert (drawing.damage, drawing.unread, drawing.layers[drawing.strokes.layers[0]]) == ([], {}, "A")
