"""XYZ text: a point a line, as east, north and height, with any further columns."""

import codecs
import io
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.clouds.cloud import Chunk, Cloud
from railclear.formats.tables.numbers import parse_number, tidy
from railclear.geometry.arrays import Floats

_BLOCK_CHARACTERS = 1 << 23
_MOST_HEAD_LINES = 50
_COMMENT = re.compile(r"\s*(//|#(?!N/A|NV|[A-Z/0]+[!?]|#+[,;\t]))")
"""But not a spreadsheet's error in place of the first number."""
_NAMES = (
    ("x", "e", "east", "easting", "ost", "rechtswert"),
    ("y", "n", "north", "northing", "nord", "hochwert"),
    ("z", "h", "height", "elevation", "höhe"),
)


def open_xyz(path: Path) -> Cloud:
    with path.open("rb") as file:
        start = file.read(2)
    encoding = "utf-16" if start in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    with path.open(encoding=encoding, errors="replace") as text:
        head = [text.readline(10_000) for _ in range(_MOST_HEAD_LINES)]
    for number, line in enumerate(head):
        for delimiter in _delimiters(line):
            columns = _named_columns(head[:number], delimiter)
            if _point(line, delimiter, columns) is not None:
                _refuse_numbers_in_head(path, head[:number], delimiter)
                return Cloud(partial(_chunks, path, encoding, delimiter, columns, number))
    raise InputError.of("cloud-damaged.xyz-empty", file=path, lines=_MOST_HEAD_LINES)


def _delimiters(line: str) -> list[str | None]:
    """Those to try, with None for blanks. In '1,5 2,5 3,5' the commas are decimal marks."""
    marked = [each for each in ";|\t" if each in line]
    return [*marked[:1], None] if marked else [",", None] if ", " in line else [None, ","]


def _cells(line: str, delimiter: str | None) -> list[str]:
    return [tidy(cell).strip('"') for cell in line.split(delimiter)]


def _named_columns(head: list[str], delimiter: str | None) -> tuple[int, ...]:
    for line in reversed(head):
        bare = re.sub(r"\s*[(\[].*?[)\]]|_m\b", "", line.lstrip("#/ ").lower())
        cells = _cells(bare, delimiter)
        found = [[i for i, cell in enumerate(cells) if cell in names] for names in _NAMES]
        if all(found):
            return tuple(each[0] for each in found)
    return (0, 1, 2)


def _point(line: str, delimiter: str | None, columns: Sequence[int]) -> list[float] | None:
    cells = _cells(line, delimiter)
    values = [parse_number(cells[column]) if column < len(cells) else None for column in columns]
    numbers = [value for value in values if value is not None and np.isfinite(value)]
    return numbers if len(numbers) == 3 and not _COMMENT.match(line) else None


def _refuse_numbers_in_head(path: Path, head: list[str], delimiter: str | None) -> None:
    """A damaged first point must not pass for a title. A lone number is the count of points."""
    for number, line in enumerate(head, 1):
        cells = [cell for cell in _cells(line, delimiter) if cell]
        numbers = sum(parse_number(cell) is not None for cell in cells[:3])
        if numbers > 1 and not _COMMENT.match(line):
            raise _no_point(path, number, line)


def _chunks(
    path: Path, encoding: str, delimiter: str | None, columns: Sequence[int], head_lines: int
) -> Iterator[Chunk]:
    with reading(path), path.open("rb") as file:
        text = io.TextIOWrapper(file, encoding, errors="replace")
        for _ in range(head_lines):
            text.readline(10_000)
        first_line, position, size = head_lines + 1, 0, path.stat().st_size
        last_lines: list[str] = []
        while block := text.read(_BLOCK_CHARACTERS):
            block += text.readline()
            points = _parse(path, block, first_line, delimiter, columns)
            yield Chunk.of(points, _resolution(points), (file.tell() - position) / size)
            first_line, position = first_line + block.count("\n"), file.tell()
            last_lines = block[-10_000:].split("\n")[-10:]
    if _is_cut(last_lines, delimiter):
        raise InputError.of("cloud-damaged.xyz-truncated", file=path, line=first_line)


def _is_cut(lines: list[str], delimiter: str | None) -> bool:
    """Whether an unended last line has fewer cells, or fewer decimals at its end, than all those before it."""
    sizes = [
        (len(cells), len(re.split("[.,]", cells[-1] + ".")[1]))
        for line in lines
        if (cells := _cells(line, delimiter)) and any(cells)
    ]
    return len(sizes) > 2 and bool(lines[-1].strip("\x1a \t")) and sizes[-1] < min(sizes[:-1])


def _parse(path: Path, block: str, first_line: int, delimiter: str | None, columns: Sequence[int]) -> Floats:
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
        if line.strip(' \t,;|"\x1a') and not _COMMENT.match(line):
            if (point := _point(line, delimiter, columns)) is None:
                raise _no_point(path, number, line)
            rows.append(point)
    return np.array(rows, dtype=np.float64).reshape(-1, 3)


def _resolution(points: Floats) -> float:
    """The last decimal place that the coarsest of the three columns uses."""
    sample = points[:: len(points) // 1000 + 1]
    for decimals in range(5 if len(sample) > 20 else 0):
        if (np.abs(sample - sample.round(decimals)) < 1e-7).all(axis=0).any():
            return 10.0**-decimals
    return 0.0


def _no_point(path: Path, number: int, line: str) -> InputError:
    return InputError.of("cloud-damaged.xyz-line", file=path, line=number, text=line.strip()[:60])
