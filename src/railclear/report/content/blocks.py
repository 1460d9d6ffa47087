"""The text and tables of a report, before a writer gives them a look."""

import re
from collections.abc import Iterable, Sequence
from math import isfinite
from typing import NamedTuple

from railclear.messages import say
from railclear.model.results import Chapter, ColumnKind, Plot, Table
from railclear.report.content.wording import figure_text

_FIGURE = re.compile(r"[-+−]?\d[\d.,+ ]*|–|")


class Grid(NamedTuple):
    """A table of text. A column of the kind 'status' holds codes, which the writer words and colours."""

    headers: Sequence[str]
    kinds: Sequence[ColumnKind]
    rows: Sequence[Sequence[str]]
    note: str = ""

    @classmethod
    def of(cls, rows: Iterable[Sequence[str]], note: str = "", /, **columns: ColumnKind) -> "Grid":
        """Each keyword is a column, with the header 'report:column.KEYWORD'."""
        return cls(
            [say(f"report:column.{name}") for name in columns], list(columns.values()), list(rows), note
        )

    @classmethod
    def of_facts(cls, facts: Iterable[tuple[str, str]], note: str = "") -> "Grid":
        """Names and their values, but for the empty ones."""
        return cls((), ("name", "text"), [fact for fact in facts if fact[1]], note)


class Block(NamedTuple):
    title: str
    paragraphs: Sequence[str] = ()
    bullets: Sequence[str] = ()
    plots: Sequence[Plot] = ()
    grids: Sequence[Grid] = ()

    @property
    def is_empty(self) -> bool:
        return not (self.paragraphs or self.bullets or self.plots or any(grid.rows for grid in self.grids))

    def otherwise(self, text: str) -> "Block":
        return Block(self.title, [text]) if self.is_empty else self


def figure_columns(*names: str) -> dict[str, ColumnKind]:
    return dict.fromkeys(names, "figure")


def chapter_block(chapter: Chapter) -> Block:
    return Block(
        chapter.title, chapter.paragraphs, plots=chapter.plots, grids=list(map(_grid, chapter.tables))
    )


def _grid(table: Table) -> Grid:
    """Early results do not say the kinds of their columns, so their cells do."""
    count = max([len(table.headers), *map(len, table.rows)])
    columns = [_column([*row, *[None] * count][index] for row in table.rows) for index in range(count)]
    kinds = table.kinds
    if len(kinds) != count:
        kinds = ["figure" if all(map(_FIGURE.fullmatch, column)) else "text" for column in columns]
    return Grid([*table.headers, *[""] * count][:count], kinds, list(zip(*columns, strict=True)))


def _column(cells: Iterable[str | float | None]) -> list[str]:
    """All figures get the same decimals: as many as they have, up to three."""
    cells = [None if isinstance(each, float) and not isfinite(each) else each for each in cells]
    figures = [cell for cell in cells if isinstance(cell, int | float)]
    decimals = next((n for n in range(3) if all(abs(round(each, n) - each) < 1e-9 for each in figures)), 3)
    return [cell if isinstance(cell, str) else figure_text(cell, decimals) for cell in cells]
