"""Tables as CSV."""

import csv
from collections.abc import Iterable
from pathlib import Path

from railclear.report.content.rows import Cell

_STARTS_OF_A_FORMULA = ("=", "+", "-", "@")


def write_csv(lines: Iterable[Iterable[Cell]], path: Path) -> None:
    # Without the byte order mark, Excel reads č and ø in the system's code page.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows(map(csv_cell, line) for line in lines)


def csv_cell(cell: Cell) -> str | float | None:
    """An apostrophe keeps a spreadsheet from running text as a formula."""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if not isinstance(cell, str):
        return cell
    # Where Excel expects semicolons, it starts a new cell at each of them, quoted or not.
    parts = " ".join(cell.replace("\t", " ").replace("\0", " ").splitlines()).split(";")
    return ";".join(
        f"'{part}" if part.lstrip(' "').startswith(_STARTS_OF_A_FORMULA) else part for part in parts
    )
