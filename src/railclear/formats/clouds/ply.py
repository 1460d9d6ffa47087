"""PLY, as text or binary: its vertices."""

import io
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.clouds.cloud import CHUNK_POINTS, Chunk, Cloud
from railclear.formats.clouds.xyz import written_resolution

_ORDERS = {"ascii": None, "binary_little_endian": "<", "binary_big_endian": ">"}
_TYPES = {
    name: np.dtype(names[1])
    for names in map(str.split, ("char int8", "uchar uint8", "short int16", "ushort uint16", "int int32",
                                 "uint uint32", "float float32", "double float64"))
    for name in names
}  # fmt: skip
_CLASS_NAMES = ("classification", "scalar_classification", "class")
_BETWEEN_VERTICES = ("face", "edge", "tristrips")
_MOST_HEAD_LINES = 2000


@dataclass
class _Element:
    name: str
    count: int
    properties: list[tuple[str, np.dtype[Any] | None]] = field(default_factory=list)
    """None is a list, whose length varies."""

    def layout(self, order: str) -> np.dtype[Any]:
        if any(kind is None for _, kind in self.properties):
            raise ValueError(f"element {self.name}: property list")
        return np.dtype([(name, order + kind.str[1:]) for name, kind in self.properties if kind is not None])


def open_ply(path: Path) -> Cloud:
    with path.open("rb") as file:
        order, elements = _header(path, file)
        start = file.tell()
    vertices = [each for each in elements if each.name == "vertex"]
    if len(vertices) != 1 or not set("xyz") <= dict(vertices[0].properties).keys():
        raise InputError.of("cloud-damaged.ply-vertices", file=path)
    return Cloud(partial(_chunks, path, start, order, elements, vertices[0]), vertices[0].count)


def _header(path: Path, file: BinaryIO) -> tuple[str | None, list[_Element]]:
    order: str | None = None
    elements: list[_Element] = []
    number, line = 0, ""
    while number < _MOST_HEAD_LINES:
        number, line = number + 1, file.readline(10_000).decode("latin-1")
        match line.lower().split():
            case ["end_header"]:
                return order, elements
            case ["format", name, _] if name in _ORDERS:
                order = _ORDERS[name]
            case ["element", name, count] if count.isdecimal() and len(count) < 15:
                elements.append(_Element(name, int(count)))
            case ["property", "list", _, _, name] if elements:
                elements[-1].properties.append((name, None))
            case ["property", kind, name] if elements and kind in _TYPES:
                elements[-1].properties.append((name, _TYPES[kind]))
            case ["ply"] | ["comment" | "obj_info", *_] | [] if line:
                continue
            case _:
                break
    raise InputError.of("cloud-damaged.ply-header", file=path, line=number, text=line.strip()[:60])


def _chunks(
    path: Path, start: int, order: str | None, elements: list[_Element], vertex: _Element
) -> Iterator[Chunk]:
    before, held = elements[: elements.index(vertex)], 0
    with reading(path), path.open("rb") as file:
        file.seek(start)
        try:
            blocks = _binary(file, order, before, vertex) if order else _text(file, before, vertex)
            for records, resolution in blocks:
                held += len(records)
                yield _chunk(records, resolution, len(records) / vertex.count)
        except (ValueError, OverflowError) as error:
            raise InputError.of("cloud-damaged.ply-other", file=path, cause=str(error)[:100]) from None
        has_surplus = bool(file.read(1000).strip(b"\x1a \t\r\n"))
    if held < vertex.count:
        raise InputError.of("cloud-damaged.las-truncated", file=path, declared=vertex.count, held=held)
    if has_surplus and not any(each.count for each in elements[len(before) + 1 :]):
        raise InputError.of("cloud-damaged.las-surplus", file=path, declared=held, held=held + 1)
    if joining := sum(each.count for each in elements if each.name in _BETWEEN_VERTICES):
        raise InputError.of("cloud-mesh", file=path, faces=joining)


def _binary(
    file: BinaryIO, order: str, before: list[_Element], vertex: _Element
) -> Iterator[tuple[NDArray[Any], float]]:
    file.seek(sum(each.count * each.layout(order).itemsize for each in before if each.count), io.SEEK_CUR)
    layout = vertex.layout(order)
    resolution = 1.0 if any(layout[name].kind != "f" for name in "xyz") else 0.0
    for done in range(0, vertex.count, CHUNK_POINTS):
        data = file.read(min(CHUNK_POINTS, vertex.count - done) * layout.itemsize)
        if len(data) < layout.itemsize:
            return
        yield np.frombuffer(data, layout, len(data) // layout.itemsize), resolution


def _text(file: BinaryIO, before: list[_Element], vertex: _Element) -> Iterator[tuple[NDArray[Any], float]]:
    """Read as doubles whatever the header says, since the digits may hold more than a float does."""
    names = list(vertex.layout("=").names or ())
    layout, first = np.dtype([(name, "f8") for name in names]), sum(each.count for each in before)
    rows = islice((line.decode("latin-1") for line in file if line.strip()), first, first + vertex.count)
    while lines := list(islice(rows, CHUNK_POINTS)):
        records = np.loadtxt(lines, layout, comments=None, ndmin=1)
        yield records, written_resolution(lines, None, [names.index(name) for name in "xyz"])


def _chunk(records: NDArray[Any], resolution: float, share: float) -> Chunk:
    """An organised cloud stores a ray without a return as NaN."""
    known = records[np.logical_and.reduce([np.isfinite(records[name]) for name in "xyz"])]
    x, y, z = (known[name].astype(np.float64) for name in "xyz")
    classes = np.zeros(len(known), np.uint8)
    for name in _CLASS_NAMES:
        if name in (known.dtype.names or ()):
            classes = np.where((known[name] >= 0) & (known[name] < 256), known[name], 0).astype(np.uint8)
    return Chunk((x, y, z), classes, resolution, share, invalid=len(records) - len(known))
