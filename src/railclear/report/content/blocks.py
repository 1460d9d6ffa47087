"""The text and tables of a report, before the PDF or the HTML gives them a look."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import isfinite

from railclear.model.results import Chapter, Plot

_FIGURE = re.compile(r"([-+−]?\d[\d.,+ ]*( to [-−]?\d[\d.]*)?|–|)")


@dataclass(frozen=True)
class Grid:
    """A table of text. Without headers, each row is a name and its value."""

    headers: Sequence[str]
    rows: Sequence[Sequence[str]]
    note: str = ""

    @property
    def kinds(self) -> list[str]:
        """For each column: 'name', 'status', 'figure' or 'text'."""
        if not self.headers:
            return ["name", "text"]
        return [
            "status"
            if header == "Status"
            else "figure"
            if header not in ("Section", "Worst section", "Layer", "Object")
            and all(_FIGURE.fullmatch(row[index]) for row in self.rows)
            else "text"
            for index, header in enumerate(self.headers)
        ]


@dataclass(frozen=True)
class Block:
    title: str
    paragraphs: Sequence[str] = ()
    bullets: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    grids: Sequence[Grid] = ()


def chapter_block(chapter: Chapter) -> Block:
    grids = []
    for table in chapter.tables:
        count = max([len(table.headers), *(len(row) for row in table.rows)])
        columns = [_column([*row, *[None] * count][index] for row in table.rows) for index in range(count)]
        grids.append(Grid([*table.headers, *[""] * count][:count], list(zip(*columns, strict=True))))
    return Block(chapter.title, chapter.paragraphs, plots=chapter.plots, grids=grids)


def _column(cells: Iterable[str | float | None]) -> list[str]:
    """All figures get the same decimals: as many as they have, up to three."""
    cells = [None if isinstance(each, float) and not isfinite(each) else each for each in cells]
    figures = [cell for cell in cells if isinstance(cell, int | float)]
    decimals = next((n for n in range(3) if all(abs(round(each, n) - each) < 1e-9 for each in figures)), 3)
    return [
        "–" if cell is None else cell if isinstance(cell, str) else f"{cell + 0.0:.{decimals}f}"
        for cell in cells
    ]
