"""Text and tables for the terminal."""

import re

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from railclear.report.content.blocks import Grid
from railclear.report.content.wording import SHOWN_STATUSES, status_text

STYLES = dict(zip(SHOWN_STATUSES, ("bold red", "bold magenta", "yellow", "yellow", "green"), strict=True))
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


def plain(text: str) -> str:
    """Users' text, which must not steer the terminal."""
    return _CONTROL.sub("?", text)


def print_line(console: Console, text: str, style: str | None = None) -> None:
    console.print(plain(text), style=style, soft_wrap=True)


def table(grid: Grid) -> Table:
    result = Table(
        box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True, caption=grid.note
    )
    for header, kind in zip(grid.headers, grid.kinds, strict=True):
        result.add_column(
            Text(plain(header)), justify="right" if kind == "figure" else "left", overflow="fold"
        )
    for row in grid.rows:
        result.add_row(*map(_cell, row, grid.kinds))
    return result


def _cell(cell: str | Text, kind: str) -> Text:
    if isinstance(cell, Text):
        return cell
    return Text(status_text(cell), STYLES[cell]) if kind == "status" and cell in STYLES else Text(plain(cell))
