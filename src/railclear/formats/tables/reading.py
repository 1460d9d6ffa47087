"""Finding the header of a table, and gathering the rows under it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import Place, read_bytes
from railclear.formats.tables.headers import Column, Header, match_headers, unit_named
from railclear.formats.tables.numbers import is_numeric
from railclear.formats.tables.table import CELL_END, Table
from railclear.formats.tables.text import DELIMITERS, Block, Row, body, decodings, split_line
from railclear.formats.tables.workbook import read_sheets
from railclear.geometry.arrays import Ints
from railclear.messages import Message
from railclear.model.notices import Notices

TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_MOST_TITLE_ROWS = 100
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"
_COMMENT = ("#", "//")
_RULE = re.compile(r"[-=_+| ]*[-=_]{3}[-=_+| ]*")

Layouts = Sequence[Sequence[str]]


class HeaderError(InputError):
    """The headers are not those of the table that was asked for."""


class EmptyTableError(InputError):
    """A header with no rows."""


@dataclass(frozen=True)
class _Head:
    line: int
    """The line of the header, or the one before the first row if there is none."""
    cells: list[str]
    headers: list[Header]
    delimiter: str
    is_written: bool = True

    @property
    def score(self) -> tuple[bool, int, int]:
        return self.is_written, len({header.key for header in self.headers}), -sum(map(bool, self.cells))


def read_table(path: Path, columns: Sequence[Column], headerless: Layouts = ()) -> Table:
    """Read the declared columns. It has at least one row.

    `headerless` lists the orders of keys to assume for a table of bare numbers, one for each width.
    """
    data = read_bytes(path)
    if data.startswith(_OLD_OR_LOCKED_WORKBOOK):
        raise InputError.of("table-unreadable.old-workbook", file=path)
    read = _read_workbook if data.startswith(b"PK\x03\x04") else _read_text
    return read(path, data, columns, headerless)


def _read_text(path: Path, data: bytes, columns: Sequence[Column], headerless: Layouts) -> Table:
    best: tuple[_Head, list[Row], list[str]] | None = None
    for text in decodings(path, data):
        lines = text.split("\n", _MOST_TITLE_ROWS)
        stated = re.match(r'"?sep=(.)', lines[0], re.IGNORECASE)
        for delimiter in [stated[1]] if stated and stated[1] in DELIMITERS else DELIMITERS:
            top = [Row(n, split_line(line, delimiter)) for n, line in enumerate(lines[:_MOST_TITLE_ROWS], 1)]
            head = _find_head(top, delimiter, columns, headerless)
            if head and (best is None or head.score > best[0].score):
                best = head, top, lines
    head = _complete(str(path), best[0] if best else None, columns)
    assert best
    rest = "\n".join(best[2][head.line :])
    rows = body(path, rest, head.line + 1, head.delimiter, len(head.cells))
    return _gather(str(path), head, best[1], rows)


def _read_workbook(path: Path, data: bytes, columns: Sequence[Column], headerless: Layouts) -> Table:
    sheets = read_sheets(path, data)
    tops = {name: rows[:_MOST_TITLE_ROWS] for name, rows in sheets.items()}
    heads = {name: head for name, top in tops.items() if (head := _find_head(top, "", columns, headerless))}
    usable = [name for name, head in heads.items() if not _missing(head, columns)]
    if len(usable) > 1:
        raise InputError.of("table-sheets", file=path, sheets=_shortened(usable))
    name = next(iter(usable or heads), "")
    head = _complete(str(path), heads.get(name), columns)
    rows = sheets.pop(name)
    source = Message("table:sheet", file=path, name=name)
    table = _gather(source, head, rows, (row for row in rows if row.line > head.line))
    if sheets:
        table.notices.warn("table-sheets-unread", file=path, sheets=_shortened(sheets))
    return table


def _find_head(
    top: list[Row], delimiter: str, columns: Sequence[Column], headerless: Layouts
) -> _Head | None:
    """The row that names the most columns; failing that, the start of bare numbers."""
    heads = [_Head(row.line, row.cells, match_headers(row.cells, columns), delimiter) for row in top]
    head = max((head for head in heads if head.headers), key=lambda head: head.score, default=None)
    if head and not _missing(head, columns):
        return head
    filled = [row for row in top if any(cell.strip() for cell in row.cells)]
    first = next((row for row in filled if _is_data(row)), None)
    if first is None:
        return head
    # Words over each number are a header that we do not know, perhaps in another order.
    above = [row for row in filled if row.line < first.line]
    if above and sum(map(bool, above[-1].cells)) == sum(map(bool, first.cells)):
        return head or _Head(above[-1].line, above[-1].cells, [], delimiter)
    for keys in headerless:
        if len(keys) == sum(bool(cell.strip()) for cell in first.cells) and not (head and head.score[1] > 1):
            headers = [Header(key, position, key, None) for position, key in enumerate(keys)]
            return _Head(first.line - 1, list(keys), headers, delimiter, is_written=False)
    return head


def _is_data(row: Row) -> bool:
    filled = [cell for cell in row.cells if cell.strip()]
    return len(filled) > 1 and all(is_numeric(cell) for cell in filled)


def _missing(head: _Head | None, columns: Sequence[Column]) -> list[Column]:
    found = {header.key for header in head.headers} if head else set()
    return [column for column in columns if column.required and column.key not in found]


def _complete(source: Place, head: _Head | None, columns: Sequence[Column]) -> _Head:
    missing = _missing(head, columns)
    if head is None or missing or not head.headers:
        needed = [column.names[0] for column in missing or columns[:3]]
        found = Message("table:no-header")
        if head:
            found = Message("table:header", line=head.line, names=_shortened(filter(None, head.cells)))
        raise HeaderError.of(
            "table-header.lacking" if missing else "table-header.unknown",
            source=source,
            found=found,
            needed=needed,
        )
    for key in {header.key for header in head.headers}:
        twins = [header.text for header in head.headers if header.key == key]
        if len(twins) > 1:
            raise HeaderError.of("table-header.twins", source=source, line=head.line, names=_shortened(twins))
    return head


def _gather(source: Place, head: _Head, top: list[Row], rows: Iterable[Row | Block]) -> Table:
    for row in top:
        if row.line < head.line and _is_data(row) and sum(map(bool, row.cells)) >= len(head.headers):
            raise InputError.of("table-row.above-header", source=source, line=row.line)
    sieve, notices = _Sieve(source, head), Notices()
    if not head.is_written:
        notices.assume("table-columns-assumed", source=source, names=head.cells)
    pieces: dict[str, list[str]] = {header.key: [] for header in head.headers}
    lines: list[Ints] = []
    for block in sieve.blocks(rows):
        lines.append(block.lines)
        for header in head.headers:
            pieces[header.key].append(CELL_END.join(block.cells[header.position :: len(head.cells)]))
    if not lines:
        raise EmptyTableError.of("table-empty.no-rows", source=source)
    if sieve.comments:
        notices.warn("table-comments", source=source, count=len(sieve.comments), line=sieve.comments[0])
    headers = {
        each.key: replace(each, unit=each.unit or sieve.units.get(each.position)) for each in head.headers
    }
    cells = {key: CELL_END.join(column) for key, column in pieces.items()}
    used = {header.position for header in head.headers}
    unused = tuple(cell.strip() for n, cell in enumerate(head.cells) if cell.strip() and n not in used)
    return Table(source, headers, cells, np.concatenate(lines), head.delimiter, unused, notices)


class _Sieve:
    """Sets aside the rows that hold no data, and brings the others to the header's width."""

    def __init__(self, source: Place, head: _Head) -> None:
        self.source, self.head = source, head
        self.comments: list[int] = []
        self.units: dict[int, str] = {}
        """From a row of units under the header."""
        self._has_data = False

    def blocks(self, rows: Iterable[Row | Block]) -> Iterable[Block]:
        for _, group in groupby(rows, key=lambda row: row.line // 50_000 if isinstance(row, Row) else -1):
            lines, cells = [], []
            for row in group:
                if isinstance(row, Block):
                    self._has_data = True
                    yield row
                elif self._holds_data(row):
                    self._has_data = True
                    lines.append(row.line)
                    cells += self._fitted(row)
            if lines:
                yield Block(np.array(lines), cells)

    def _holds_data(self, row: Row) -> bool:
        text = "".join(row.cells).strip()
        if text[:1].isdigit():
            return True
        if not text or row.cells == self.head.cells or _RULE.fullmatch(text[:500]):
            return False
        # '#12' may be a point's name and '#REF!' a broken formula, so a full row is never a comment.
        is_full = len(row.cells) >= len(self.head.cells) and any(map(is_numeric, row.cells))
        if text.startswith(_COMMENT) and not (is_full and row.cells[0].strip()[1:2].isalnum()):
            self.comments.append(row.line)
            return False
        if not self._has_data and not any(letter.isdigit() for letter in text):
            cells = self._cells_of_unit_row(row)
            self.units = {n: unit_named(cell) or cell for n, cell in cells.items()}
            return not cells
        return True

    def _cells_of_unit_row(self, row: Row) -> dict[int, str]:
        by_blanks = self.head.delimiter == " "
        cells = " ".join(row.cells).split() if by_blanks else row.cells
        if not any(map(unit_named, cells)) or (by_blanks and len(cells) != len(self.head.cells)):
            return {}
        return {n: cell.strip() for n, cell in enumerate(cells) if cell.strip(" -[]()")}

    def _fitted(self, row: Row) -> list[str]:
        width, delimiter = len(self.head.cells), self.head.delimiter
        is_long = delimiter != "" and any(cell.strip() for cell in row.cells[width:])
        if is_long or (delimiter == " " and len(row.cells) < width):
            raise InputError.of(
                "table-row.commas"
                if delimiter == ","
                else "table-row.blanks"
                if delimiter == " "
                else "table-row.width",
                source=self.source,
                line=row.line,
                cells=len(row.cells),
                columns=width,
            )
        return row.cells[:width] + [""] * (width - len(row.cells))


def _shortened(names: Iterable[str]) -> list[str]:
    return [name.strip()[:40] for name in names][:20]
