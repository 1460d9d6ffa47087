"""The fast path gives exactly what ezdxf alone gives."""

import random
from pathlib import Path

import pytest
from deliveries import FORMS, new, saved, tunnel
from outside import OUTSIDE

from railclear.errors import InputError
from railclear.formats.dxf import plain
from railclear.formats.dxf.reader import read_dxf

AT_HAND = [*sorted(OUTSIDE.glob("dxf/*.dxf")), *sorted(Path(__file__).parents[3].glob("samples/**/*.dxf"))]


def seen(path, fast):
    try:
        file = read_dxf(path, fast=fast)
        drawing = file.drawing()
    except InputError as error:
        return error.code
    strokes, names = drawing.strokes, drawing.layers
    shapes = sorted(
        (names[strokes.layers[n]].lower(), strokes.vertices_of(n).tolist()) for n in range(len(strokes))
    )
    counts = [
        {(names[layer].lower(), what): count for (layer, what), count in counter.items()}
        for counter in (drawing.entities, drawing.left_out, drawing.unread)
    ]
    return (
        shapes,
        counts,
        file.header_units,
        # Only the fast path sees the tags, and so that an entity has lost its head.
        [fault for fault in drawing.damage if fault.key != "dxf:run-together"],
        len(drawing.texts),
        sorted(drawing.widths.values()),
    )


def mixed(folder):
    document, model = new()
    corners = [(0, 1, 2), (3, 4, 5), (6, 7, 9)]
    for more in ({}, {"extrusion": (0, 0, -1)}, {"invisible": 1}, {"layer": "Gewölbe", "color": 3}):
        model.add_point((1, 2, 3), more)
        model.add_line((1, 2), (3, 4, 5), more)
        model.add_lwpolyline([(0, 1), (2, 3), (4, 7)], close=True, dxfattribs={"elevation": 7, **more})
        model.add_lwpolyline([(0, 1, 0.5), (2, 3, 0)], "xyb", dxfattribs=more)
        model.add_lwpolyline([(0, 1), (2, 3)], dxfattribs={"const_width": 2, **more})
        model.add_polyline2d([(0, 1), (2, 3)], dxfattribs={"elevation": (0, 0, 4), **more})
        model.add_polyline3d(corners, close=True, dxfattribs=more)
        model.add_polyface(more).append_face(corners)
    model.add_point((5, 5)).set_xdata("ACAD", [(1000, "EOF"), (1010, (1, 2, 3))])
    document.blocks.new("B").add_line((0, 0), (1, 1))
    model.add_blockref("B", (5, 5)).add_attrib("KM", "12.3")
    document.paperspace().add_line((0, 0), (9, 9))
    return saved(document, folder / "mixed.dxf")


@pytest.mark.parametrize("path", AT_HAND, ids=lambda path: path.name)
def test_every_file_at_hand(path):
    assert seen(path, fast=True) == seen(path, fast=False)


@pytest.mark.parametrize("form", ["grid", "R12 without units", "3D on the grid", "stack with texts"])
def test_plain_deliveries_leave_no_geometry_to_ezdxf(form, tmp_path):
    (path,) = FORMS[form][0](tmp_path, tunnel())
    assert seen(path, fast=True) == seen(path, fast=False)
    with path.open("rb") as file:
        rest = plain.split_plain(file, lambda done: None).rest
    assert not {b"POINT", b"LWPOLYLINE", b"POLYLINE"} & set(rest[rest.index(b"ENTITIES") :].split())


@pytest.mark.parametrize("chunk", [7, 100, 1 << 20])
@pytest.mark.parametrize(
    "resave",
    [
        lambda data: data,
        lambda data: data.replace(b"\n", b"\r\n"),
        lambda data: data.replace(b"\n", b"\r"),
        lambda data: b"\xef\xbb\xbf" + data.rstrip(),
        lambda data: data + b"\n\n\x1a",
        lambda data: data.decode().encode("utf-16"),
    ],
)
def test_any_chunking_and_saving(chunk, resave, tmp_path, monkeypatch):
    path = mixed(tmp_path)
    expected = seen(path, fast=False)
    path.write_bytes(resave(path.read_bytes().replace(b"\r\n", b"\n")))
    monkeypatch.setattr(plain, "CHUNK_BYTES", chunk)
    assert seen(path, fast=True) == expected


def test_damaged_files(tmp_path):
    path, chance = mixed(tmp_path), random.Random(4)
    lines = path.read_bytes().splitlines()
    first = lines.index(b"ENTITIES") + 1
    last = lines.index(b"ENDSEC", first)
    for _ in range(60):
        at, other = (chance.randrange(first, last, 2) for _ in range(2))
        changed = list(lines)
        changed[at : at + 2] = chance.choice(
            [[], lines[other : other + 2], lines[at : at + 2] * 2, [lines[at], b"1"], [b"10", b"x"]]
        )
        path.write_bytes(b"\n".join(changed))
        assert seen(path, fast=True) == seen(path, fast=False), (
            lines[at - 12 : at + 2],
            changed[at : at + 2],
        )
