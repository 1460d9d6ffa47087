"""Text files cut into rows and cells."""

import codecs
import csv
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.tables.encodings import encodings_of
from railclear.geometry.arrays import Ints

DELIMITERS = (";", "\t", ",", "|", " ")
_BLOCK_CHARACTERS = 1 << 20
# A unit in brackets belongs to the header before it.
_BETWEEN_BLANKS = re.compile(r'"([^"]*)"|([^ \t]+(?:[ \t]+[(\[][^)\]]*[)\]])?)')


@dataclass(frozen=True)
class Row:
    line: int
    cells: list[str]


@dataclass(frozen=True)
class Block:
    """Rows that need no further look: full width, no comments, and each holding a number."""

    lines: Ints
    cells: list[str]
    """Row after row."""


def decodings(path: Path, data: bytes) -> Iterator[str]:
    """The text in each encoding that it may have, the likeliest first, with plain line ends."""
    if codecs.BOM_UTF8 in data and b"\0" not in data:
        # Joined files keep each one's mark, and the first may lack its last line end.
        data = re.sub(rb"(?<=\d)\xef\xbb\xbf(?=\"?[A-Za-z])", b"\n", data).replace(codecs.BOM_UTF8, b"")
    for encoding in encodings_of(data):
        text = data.decode(encoding, errors="replace").replace("\ufeff", "").replace("\x1a", "")
        if "\0" in text:
            raise InputError.of("table-unreadable.binary", file=path)
        yield text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def split_line(line: str, delimiter: str) -> list[str]:
    if delimiter == " ":
        return [quoted or bare for quoted, bare in _BETWEEN_BLANKS.findall(line)]
    return next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter, skipinitialspace=True), [])


def body(path: Path, text: str, first_line: int, delimiter: str, width: int) -> Iterator[Row | Block]:
    """The rows of `text`, which starts at line `first_line` of the file."""
    # A quoted cell may hold a line end, so such text cannot be cut into blocks.
    size = len(text) if '"' in text else _BLOCK_CHARACTERS
    start = 0
    while start < len(text):
        end = text.find("\n", start + size) + 1 or len(text)
        piece = text[start:end].removesuffix("\n")
        lines = piece.split("\n")
        block = _regular_block(piece, lines, first_line, delimiter, width)
        yield from [block] if block else _rows(path, lines, first_line, delimiter)
        start, first_line = end, first_line + len(lines)


def _regular_block(piece: str, lines: list[str], first_line: int, delimiter: str, width: int) -> Block | None:
    without_number = rf"\n *+(?![-+]?\d|\n|\Z|[^\n#/][^\n]*?[{delimiter}] *[-+]?\d)"
    if '"' in piece or re.search(without_number, "\n" + piece):
        return None
    numbers = np.arange(first_line, first_line + len(lines))
    if "" in lines:
        numbers, lines = numbers[[bool(line) for line in lines]], [line for line in lines if line]
    if delimiter == " ":
        is_regular = {len(line.split()) for line in lines} == {width}
        return Block(numbers, piece.split()) if is_regular else None
    is_regular = {line.count(delimiter) for line in lines} == {width - 1}
    return Block(numbers, delimiter.join(lines).split(delimiter)) if is_regular else None


def _rows(path: Path, lines: list[str], first_line: int, delimiter: str) -> Iterator[Row]:
    if delimiter == " ":
        yield from (Row(number, split_line(line, " ")) for number, line in enumerate(lines, first_line))
        return
    # Strict, because an unclosed quote would swallow the rows after it.
    tight = (re.sub(rf'" +(?=[{delimiter}]|$)', '"', line) if '" ' in line else line for line in lines)
    reader = csv.reader(
        (f"{line}\n" for line in tight), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    number = first_line
    try:
        for cells in reader:
            if reader.line_num > number - first_line + 1:
                _refuse_swallowed_rows(cells, delimiter)
            yield Row(number, cells)
            number = first_line + reader.line_num
    except csv.Error:
        raise InputError.of("table-row.quote", file=path, line=number) from None


def _refuse_swallowed_rows(cells: list[str], delimiter: str) -> None:
    """Two stray quotes, such as ditto marks, make one cell of all the rows between them."""
    for cell in cells:
        if any(line.count(delimiter) >= max(len(cells) - 1, 2) for line in cell.split("\n")[1:]):
            raise csv.Error
