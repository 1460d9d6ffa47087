"""The ledger of a survey table: every sheet and every numeric cell."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from railclear.formats.tables.headers import column_letters
from railclear.formats.tables.numbers import is_numeric, parse_number, tidy
from railclear.formats.tables.reading import Sheet
from railclear.formats.tables.table import CELL_END
from railclear.geometry.arrays import Floats, Ints
from railclear.model.ledger import Fate, LedgerEntry
from railclear.model.notices import Doubt, Notices, Scope
from railclear.survey.layers import matches
from railclear.survey.unread import could_hold_points, doubtful_columns


def is_left_out(kind: str, names: Sequence[str], patterns: Sequence[str]) -> bool:
    """By a pattern such as 'sheet:Notes' or 'column:E'."""
    return any(matches(f"{kind}:{name}", patterns) for name in names if name)


def account_for_sheet(
    path: Path, sheet: Sheet, leave_out: Sequence[str], notices: Notices
) -> list[LedgerEntry]:
    """For a sheet that gave no table."""
    fate: Fate = "annotation"
    if is_left_out("sheet", [sheet.name], leave_out):
        fate = "left out"
    elif could_hold_points(row.cells for row in sheet.rows):
        fate = "unread"
        notices.fail(
            Doubt.of(
                "input", "table-sheets-unread.numbers", Scope(file=str(path)), file=path, name=sheet.name
            )
        )
    count = sum(is_numeric(cell) for row in sheet.rows for cell in row.cells if cell)
    return [
        LedgerEntry(file=str(path), item="sheet", fate=fate, name=sheet.name),
        LedgerEntry(file=str(path), item="cell", fate=fate, name=sheet.name, count=count),
    ]


def account_for_tables(
    path: Path, sheet: Sheet, parts: Ints, size: float, leave_out: Sequence[str], notices: Notices
) -> list[LedgerEntry]:
    """`parts` are the sections of the first table's rows, and `size` is its greatest coordinate as written."""
    file = str(path)
    read = sum(len(table) * (2 + ("chainage" in table)) for table in sheet.tables)
    entries = [LedgerEntry(file=file, item="sheet", fate="checked", name=sheet.name)] if sheet.name else []
    entries += [
        LedgerEntry(file=file, item="cell", fate="checked", name=sheet.name, count=read),
        LedgerEntry(file=file, item="cell", fate="left out", name=sheet.name, count=sheet.comments),
    ]
    columns = {each.position: (each.header, _numbers(each.cells)) for each in sheet.spare}
    kept = {
        position: column
        for position, column in columns.items()
        if not is_left_out("column", [column[0], column_letters(position)], leave_out)
    }
    doubtful = doubtful_columns(kept, parts, size)
    for position, (header, values) in columns.items():
        fate: Fate = "unread" if position in doubtful else "annotation" if position in kept else "left out"
        name, count = header or column_letters(position), int(np.isfinite(values).sum())
        entries.append(LedgerEntry(file=file, item="cell", fate=fate, name=name, count=count))
    if doubtful:
        told = {
            "source": sheet.tables[0].source,
            "names": [columns[n][0] or column_letters(n) for n in doubtful],
            "patterns": [f"column:{column_letters(n)}" for n in doubtful],
        }
        notices.fail(Doubt.of("input", "table-columns-unread.survey", Scope(file=file), **told))
    return entries


def _numbers(column: str) -> Floats:
    """NaN for what is none. Only their size matters, so a unit after them does not."""
    cells = column.split(CELL_END)
    try:
        numbers = np.array(cells, dtype=np.float64)
    except ValueError:
        values = {cell: parse_number(tidy(cell).rstrip("cm ")) for cell in set(cells)}
        numbers = np.array([values[cell] for cell in cells], dtype=np.float64)
    return np.where(np.abs(numbers) < 1e100, numbers, np.nan)
