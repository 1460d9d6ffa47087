"""Text such as XYZ and PTS: a point a line, as east, north and height, with any further columns."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.clouds.cloud import Chunk, Cloud
from railclear.formats.tables.headers import CHAINAGE_NAMES, Column, Header, match_headers
from railclear.formats.tables.numbers import METRES, parse_number, tidy
from railclear.geometry.arrays import Floats

_BLOCK_CHARACTERS = 1 << 23
_MOST_HEAD_LINES = 50
_COMMENT = re.compile(r"\s*(//|#(?!N/A|NV|[A-Z/0]+[!?]|#+[,;\t]))")
"""But not a spreadsheet's error in place of the first number."""
_COUNT = re.compile(r"^[ \t\ufeff]*([0-9]{1,12})[ \t,;]*$", re.MULTILINE)
"""A lone number counts the points that follow. PTS has one for each scan."""
_COORDINATES = (
    Column("east", ("x", "e", "east", "easting", "Ost", "Rechtswert", "est", "vzhod", "øst")),
    Column("north", ("y", "n", "north", "northing", "Nord", "Hochwert", "sever")),
    Column("height", ("z", "h", "height", "elevation", "Höhe", "altitude", "višina", "høyde")),
)
_OF_SECTIONS = (Column("chainage", (*CHAINAGE_NAMES, "section", "profile", "Profil", "offset")),)
_BEYOND_ANY_OFFSET = 1e5


@dataclass(frozen=True)
class _Layout:
    encoding: str
    delimiter: str | None
    head: list[str]
    """The lines before the first point."""
    sample: list[str]
    """The first point's line, and some after it."""
    headers: list[Header]
    """Of east, north and height, if the file names them."""

    @property
    def columns(self) -> list[int]:
        return [each.position for each in self.headers] or [0, 1, 2]

    @property
    def counts(self) -> list[int]:
        return [int(count) for count in _COUNT.findall("".join(self.head))]


def holds_cloud(path: Path) -> bool:
    """Whether text is a cloud, rather than a table of chainage, offset and height."""
    layout = _layout(path)
    if layout is None or len(layout.counts) > 2:  # DXF has a lone number on every other line
        return False
    if any(match_headers(_names(line, layout.delimiter), _OF_SECTIONS) for line in layout.head[-1:]):
        return False
    lines = [line for line in layout.sample if line.strip() and not _COUNT.match(line)]
    points = np.array([point for line in lines if (point := _point(line, layout.delimiter, layout.columns))])
    if layout.headers or len(points) < 0.9 * len(lines):
        return bool(layout.headers)
    if (
        layout.head
        and len(_names(layout.head[-1], layout.delimiter)) > 2
        and not _COMMENT.match(layout.head[-1])
    ):
        return False  # columns by other names
    # A table's offsets are small, and its sections each keep one chainage for many rows.
    is_on_grid = np.abs(points[:, 1]).min() > _BEYOND_ANY_OFFSET and np.ptp(points[:, 2]) < 500
    is_scattered = len(points) > 20 and (np.diff(points[:, 0]) != 0).mean() > 0.8
    return bool(layout.counts or is_on_grid or is_scattered)


def open_xyz(path: Path) -> Cloud:
    layout = _layout(path)
    if layout is None:
        raise InputError.of("cloud-damaged.xyz-empty", file=path, lines=_MOST_HEAD_LINES)
    _refuse_numbers_in_head(path, layout.head, layout.delimiter)
    if len(layout.counts) > 1 and all(
        layout.counts
    ):  # columns and rows, and then a pose that looks like points
        raise InputError.of("cloud-damaged.ptx", file=path)
    east, north, height = [METRES.get(each.unit or "") for each in layout.headers] or [None] * 3
    if east and north and east != north:
        raise InputError.of("cloud-damaged.xyz-units", file=path)
    return Cloud(partial(_chunks, path, layout), declared_units_m=(east or north, height))


def _layout(path: Path) -> _Layout | None:
    with path.open("rb") as file:
        start = file.read(2)
    encoding = "utf-16" if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    with path.open(encoding=encoding, errors="replace") as text:
        lines = [text.readline(10_000) for _ in range(4 * _MOST_HEAD_LINES)]
    for number, line in enumerate(lines[:_MOST_HEAD_LINES]):
        for delimiter in _delimiters(line):
            head = lines[:number]
            layout = _Layout(encoding, delimiter, head, lines[number:], _headers(head, delimiter))
            if _point(line, delimiter, layout.columns) is not None:
                return layout
    return None


def _delimiters(line: str) -> list[str | None]:
    """Those to try, with None for blanks. In '1,5 2,5 3,5' the commas are decimal marks."""
    marked = [each for each in ";|\t" if each in line]
    return [*marked[:1], None] if marked else [",", None] if ", " in line else [None, ","]


def _cells(line: str, delimiter: str | None) -> list[str]:
    cells = line.split(delimiter)
    if delimiter and '"' in line:  # a quoted number may hold the delimiter
        with suppress(csv.Error):
            cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    return [tidy(cell).strip('"') for cell in cells]


def _names(line: str, delimiter: str | None) -> list[str]:
    # A unit in brackets stays with its name.
    return _cells(re.sub(r" (?=[(\[])", "", line[:1000].lstrip("#/ ")).replace("\ufffd", "o"), delimiter)


def _headers(head: list[str], delimiter: str | None) -> list[Header]:
    for line in reversed(head):
        found = {each.key: each for each in reversed(match_headers(_names(line, delimiter), _COORDINATES))}
        if len(found) == 3:
            return [found[column.key] for column in _COORDINATES]
    return []


def _point(line: str, delimiter: str | None, columns: Sequence[int]) -> list[float] | None:
    cells = _cells(line, delimiter)
    values = [parse_number(cells[column]) if column < len(cells) else None for column in columns]
    numbers = [value for value in values if value is not None and np.isfinite(value)]
    return numbers if len(numbers) == 3 and not _COMMENT.match(line) else None


def _refuse_numbers_in_head(path: Path, head: list[str], delimiter: str | None) -> None:
    """A damaged first point must not pass for a title."""
    for number, line in enumerate(head, 1):
        cells = [cell for cell in _cells(line, delimiter) if cell]
        numbers = sum(parse_number(cell) is not None for cell in cells[:3])
        if numbers > 1 and not _COMMENT.match(line):
            raise _no_point(path, number, line)


def _chunks(path: Path, layout: _Layout) -> Iterator[Chunk]:
    delimiter, columns, counts, held = layout.delimiter, layout.columns, layout.counts, 0
    with reading(path), path.open("rb") as file:
        text = io.TextIOWrapper(file, layout.encoding, errors="replace")
        for _ in layout.head:
            text.readline(10_000)
        first_line, position, size = len(layout.head) + 1, 0, path.stat().st_size
        last_lines: list[str] = []
        while block := text.read(_BLOCK_CHARACTERS):
            block = (block + text.readline()).replace("\ufeff", "")  # files that were joined keep their marks
            if counts:
                counts += map(int, _COUNT.findall(block))
                block = _COUNT.sub("", block)
            lines = block.split("\n")
            points = _parse(path, block, first_line, layout)
            yield Chunk.of(
                points, written_resolution(lines, delimiter, columns), (file.tell() - position) / size
            )
            first_line, position, held = first_line + len(lines) - 1, file.tell(), held + len(points)
            last_lines = lines[-10:]
    if _is_cut(last_lines, delimiter):
        raise InputError.of("cloud-damaged.xyz-truncated", file=path, line=first_line)
    if counts and sum(counts) != held:
        raise InputError.of("cloud-damaged.xyz-count", file=path, declared=sum(counts), held=held)


def _is_cut(lines: list[str], delimiter: str | None) -> bool:
    """Whether an unended last line has fewer cells, or fewer decimals at its end, than all those before it."""
    sizes = [
        (len(cells), len(re.split("[.,]", cells[-1] + ".")[1]))
        for line in lines
        if (cells := _cells(line, delimiter)) and any(cells)
    ]
    return len(sizes) > 2 and bool(lines[-1].strip("\x1a \t")) and sizes[-1] < min(sizes[:-1])


def _parse(path: Path, block: str, first_line: int, layout: _Layout) -> Floats:
    delimiter, columns = layout.delimiter, layout.columns
    if block.strip():
        plain = block if delimiter == "," else block.replace(",", ".")
        try:
            points = np.loadtxt(
                plain.split("\n"), delimiter=delimiter, usecols=columns, comments=None, ndmin=2
            )
            if np.isfinite(points).all():
                return points
        except ValueError:
            pass
    rows = []
    for number, line in enumerate(block.split("\n"), first_line):
        if line.strip(' \t,;|"\x1a') and not _COMMENT.match(line) and line + "\n" not in layout.head:
            if (point := _point(line, delimiter, columns)) is None:
                raise _no_point(path, number, line)
            rows.append(point)
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def written_resolution(lines: Sequence[str], delimiter: str | None, columns: Sequence[int]) -> float:
    """The last decimal place that is written in the coarsest of the three columns."""
    sample = [line for line in lines[:: len(lines) // 200 + 1] if _point(line, delimiter, columns)]
    rows = [_cells(line, delimiter) for line in sample]
    if len(rows) <= 20:
        return 0.0
    return 10.0 ** -min(max(_decimals(row[column]) for row in rows) for column in columns)


def _decimals(number: str) -> int:
    digits, _, exponent = number.lower().partition("e")
    places = len(re.split("[.,]", digits)[-1]) if re.search("[.,]", digits) else 0
    return min(max(places - int(exponent[:4] or 0), -12), 12)


def _no_point(path: Path, number: int, line: str) -> InputError:
    return InputError.of("cloud-damaged.xyz-line", file=path, line=number, text=line.strip()[:60])
