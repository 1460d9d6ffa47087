"""Finding the header of a table, and gathering the rows under it."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import compress, groupby
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import Place, read_bytes
from railclear.formats.tables.headers import (
    Column,
    Header,
    column_letters,
    match_headers,
    plain_name,
    unit_named,
)
from railclear.formats.tables.numbers import is_numeric, parse_number, tidy
from railclear.formats.tables.table import CELL_END, Table
from railclear.formats.tables.text import DELIMITERS, Block, Row, body, decodings, split_line
from railclear.formats.tables.workbook import read_sheets
from railclear.geometry.arrays import Ints
from railclear.messages import Message
from railclear.model.notices import Notices

OLE_MARK = b"\xd0\xcf\x11\xe0"
"""Of old Office files, workbooks with a password, and some CAD formats."""
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm")
_MOST_TITLE_ROWS = 100
_SEPARATOR_LINE = re.compile(r'"?sep=(.)', re.IGNORECASE)
_ERROR_VALUE = re.compile(r"#(N/A|NV|I/T|##|[A-ZÀ-Ž/0]{3,}[!?])")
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


@dataclass(frozen=True)
class Spare:
    """A column that is not declared."""

    position: int
    header: str
    cells: str
    """Cut by `CELL_END`."""


@dataclass(frozen=True)
class Sheet:
    """A sheet of a workbook, or a whole text file, with all that is written on it."""

    name: str
    tables: list[Table]
    """Side by side."""
    spare: list[Spare]
    comments: int = 0
    """Numbers on lines that are marked as comments."""
    rows: Sequence[Row] = ()
    """Of a sheet that has no table."""


def read_table(path: Path, columns: Sequence[Column], headerless: Layouts = ()) -> Table:
    """Read the declared columns of the file's one table. It has at least one row.

    `headerless` lists the orders of keys to assume for a table of bare numbers, one for each width.
    """
    sheets = read_tables(path, [columns], headerless)
    used, *more = (sheet for sheet in sheets if sheet.tables)
    if more:
        raise InputError.of("table-sheets", file=path, sheets=_shortened(each.name for each in (used, *more)))
    table, *beside = used.tables
    if beside:
        raise HeaderError.of("table-header.beside", source=table.source)
    if others := [sheet.name for sheet in sheets if not sheet.tables]:
        table.notices.warn("table-sheets-unread", file=path, sheets=_shortened(others))
    bare = [
        column_letters(each.position) for each in used.spare if not each.header and each.cells.strip("\0 ")
    ]
    if bare:
        table.notices.warn("table-columns-unread.bare", source=table.source, columns=bare)
    return replace(table, unnamed=tuple(bare), other_sheets=tuple(others))


def read_tables(
    path: Path,
    readings: Sequence[Sequence[Column]],
    headerless: Layouts = (),
    is_wanted: Callable[[str], bool] = lambda sheet: True,
) -> list[Sheet]:
    """Every sheet, with the tables that the first fitting set of columns finds on it. There is at least one table."""
    data = read_bytes(path)
    if data.startswith(OLE_MARK):
        raise InputError.of("table-unreadable.old-workbook", file=path)
    if data.startswith(b"PK\x03\x04"):
        return _read_workbook(path, data, readings, headerless, is_wanted)
    return [_first_fitting(readings, headerless, partial(_read_text, path, data))]


def _first_fitting(
    readings: Sequence[Sequence[Column]],
    headerless: Layouts,
    read: Callable[[Sequence[Column], Layouts], Sheet],
) -> Sheet:
    errors: list[HeaderError] = []
    for columns in readings:
        try:
            return read(columns, () if errors else headerless)
        except HeaderError as error:
            errors.append(error)
    raise errors[0]


def _read_text(path: Path, data: bytes, columns: Sequence[Column], headerless: Layouts) -> Sheet:
    best: tuple[_Head, list[Row], list[str]] | None = None
    for text in decodings(path, data):
        lines = text.split("\n", _MOST_TITLE_ROWS)
        stated = _SEPARATOR_LINE.match(lines[0])
        for delimiter in [stated[1]] if stated and stated[1] in DELIMITERS else DELIMITERS:
            top = [Row(n, split_line(line, delimiter)) for n, line in enumerate(lines[:_MOST_TITLE_ROWS], 1)]
            head = _find_head(top, delimiter, columns, headerless)
            if head and (best is None or head.score > best[0].score):
                best = head, top, lines
    head = _complete(str(path), best[0] if best else None, columns)
    assert best
    rest = "\n".join(best[2][head.line :])
    rows = body(path, rest, head.line + 1, head.delimiter, len(head.cells))
    return _gather(str(path), "", head, columns, best[1], rows)


def _read_workbook(
    path: Path,
    data: bytes,
    readings: Sequence[Sequence[Column]],
    headerless: Layouts,
    is_wanted: Callable[[str], bool],
) -> list[Sheet]:
    def read(name: str, columns: Sequence[Column], layouts: Layouts) -> Sheet:
        rows, source = written[name], Message("table:sheet", file=path, name=name)
        head = _complete(source, _find_head(rows[:_MOST_TITLE_ROWS], "", columns, layouts), columns)
        # Bare numbers may have more beside them.
        head = replace(head, cells=head.cells + [""] * (len(rows[0].cells) - len(head.cells)))
        return _gather(source, name, head, columns, rows, (row for row in rows if row.line > head.line))

    written = read_sheets(path, data)
    errors: list[InputError] = []
    # Beside a table with headers, bare numbers are not taken for another.
    for layouts in dict.fromkeys([(), tuple(headerless)]):
        found = {}
        for name in filter(is_wanted, written):
            try:
                found[name] = _first_fitting(readings, layouts, partial(read, name))
            except (HeaderError, EmptyTableError) as error:
                errors.append(error)
        if found:
            return [found.get(name) or Sheet(name, [], [], rows=rows) for name, rows in written.items()]
    if not errors:
        raise EmptyTableError.of("table-empty.no-sheet", file=path)
    raise min(errors, key=lambda error: (isinstance(error, HeaderError), len(error.params.get("needed", ()))))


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
            filled_at = [n for n, cell in enumerate(first.cells) if cell.strip()]
            names = dict(zip(filled_at, keys, strict=True))
            headers = [Header(key, position, key, None) for position, key in names.items()]
            cells = [names.get(n, "") for n in range(filled_at[-1] + 1)]
            return _Head(first.line - 1, cells, headers, delimiter, is_written=False)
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
    return head


def _side_by_side(source: Place, head: _Head, columns: Sequence[Column]) -> list[list[Header]]:
    """The headers of each table. One that does not repeat the leading columns of the first shares them."""
    groups: list[list[Header]] = [[]]
    for header in head.headers:
        if header.key in [each.key for each in groups[-1]]:
            groups.append([])
        groups[-1].append(header)
    first, required = groups[0], {column.key for column in columns if column.required}
    is_unbroken = all(cell.strip() for cell in head.cells[first[0].position : first[-1].position])
    for group in groups[1:]:
        names = [plain_name(each.text) for each in group]
        start = (
            [each.key for each in first].index(group[0].key) if group[0].key in {e.key for e in first} else 0
        )
        repeated = [plain_name(each.text) for each in first[start : start + len(group)]]
        is_whole = len(group) > 1 and required <= {each.key for each in group}
        if names == repeated and is_whole and (is_unbroken or not start):
            group[:0] = first[:start]
        else:
            twins = [header.text for header in head.headers if header.key == group[0].key]
            raise HeaderError.of("table-header.twins", source=source, line=head.line, names=_shortened(twins))
    return groups


def _gather(
    source: Place,
    sheet: str,
    head: _Head,
    columns: Sequence[Column],
    top: list[Row],
    rows: Iterable[Row | Block],
) -> Sheet:
    groups = _side_by_side(source, head, columns)
    above = [row for row in top if row.line <= head.line - head.is_written]
    _refuse_data_in(above, source, head, columns)
    sieve, notices = _Sieve(source, head), Notices()
    if not head.is_written:
        notices.assume("table-columns-assumed", source=source, names=list(filter(None, head.cells)))
    pieces: list[list[str]] = [[] for _ in head.cells]
    numbers: list[Ints] = []
    for block in sieve.blocks(rows):
        numbers.append(block.lines)
        for position, column in enumerate(pieces):
            column.append(CELL_END.join(block.cells[position :: len(head.cells)]))
    if sieve.comments:
        notices.warn("table-comments", source=source, count=len(sieve.comments), line=sieve.comments[0].line)
    cells, lines = [CELL_END.join(column) for column in pieces], np.concatenate([np.empty(0, int), *numbers])
    used = {header.position for header in head.headers}
    spare = [Spare(n, cell.strip(), cells[n]) for n, cell in enumerate(head.cells) if n not in used]
    unused = tuple(each.header for each in spare if each.header)
    heading = " ".join(" ".join(cell for row in above for cell in row.cells).split())
    tables = []
    for group in groups if numbers else ():
        headers = {
            each.key: replace(each, unit=each.unit or sieve.units.get(each.position)) for each in group
        }
        own = {key: cells[each.position] for key, each in headers.items()}
        unshared = [each for each in group if group is groups[0] or each not in groups[0]]
        title = _title(above, unshared) if groups[1:] else ""
        table = Table(source, headers, own, lines, head.delimiter, unused, notices, sheet, title, heading)
        tables += _without_empty_rows(table, [each.key for each in unshared])
    if not tables:
        raise EmptyTableError.of("table-empty.no-rows", source=source)
    return Sheet(sheet, tables, spare, sum(sum(map(is_numeric, row.cells)) for row in sieve.comments))


def _refuse_data_in(above: list[Row], source: Place, head: _Head, columns: Sequence[Column]) -> None:
    """A title may hold numbers, but not where the table has its own, and no run of them."""
    required = {column.key for column in columns if column.required}
    places = [header.position for header in head.headers if header.key in required]
    for row in above:
        under = [n < len(row.cells) and is_numeric(row.cells[n]) for n in places]
        is_comment = "".join(row.cells).strip().startswith(_COMMENT)
        kinds = "".join(
            "n" if parse_number(tidy(cell)) is not None else "t" for cell in row.cells if cell.strip()
        )
        if not is_comment and (kinds.startswith("nn") or "nnn" in kinds or (len(under) > 1 and all(under))):
            raise InputError.of("table-row.above-header", source=source, line=row.line)


def _title(above: list[Row], group: list[Header]) -> str:
    spans = (row.cells[group[0].position : group[-1].position + 1] for row in reversed(above))
    return next((" ".join(" ".join(cells).split()) for cells in spans if "".join(cells).strip()), "")


def _without_empty_rows(table: Table, keys: list[str]) -> list[Table]:
    """What stands beside a table may go on below it."""
    if not re.search(r"\0\s*\0", f"\0{table.cells[keys[0]]}\0"):
        return [table]
    filled = np.any([[bool(text) for text in table.texts(key)] for key in keys], axis=0)
    cells = {key: CELL_END.join(compress(each.split(CELL_END), filled)) for key, each in table.cells.items()}
    return [replace(table, cells=cells, lines=table.lines[filled])] if filled.any() else []


class _Sieve:
    """Sets aside the rows that hold no data, and brings the others to the header's width."""

    def __init__(self, source: Place, head: _Head) -> None:
        self.source, self.head = source, head
        self.comments: list[Row] = []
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
        if not text or _RULE.fullmatch(text[:500]) or text.lower() == "sep=":
            return False
        if _trimmed(row.cells) == _trimmed(self.head.cells):
            return False
        if _ERROR_VALUE.match(text):
            return True
        # '#12' may be a point's name and '#REF!' a broken formula, so a full row is never a comment.
        is_full = len(row.cells) >= len(self.head.cells) and any(map(is_numeric, row.cells))
        if text.startswith(_COMMENT) and not (is_full and row.cells[0].strip()[1:2].isalnum()):
            self.comments.append(row)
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


def _trimmed(cells: list[str]) -> str:
    return CELL_END.join(cell.strip() for cell in cells).rstrip(CELL_END)


def _shortened(names: Iterable[str]) -> list[str]:
    return [name.strip()[:40] for name in names][:20]
