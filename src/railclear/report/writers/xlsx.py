"""The results as an Excel workbook."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from railclear.errors import InputError
from railclear.messages import say
from railclear.model.results import Results
from railclear.report.content import summary
from railclear.report.content.blocks import Block
from railclear.report.content.rows import CellType, Sheet, sheets_of
from railclear.report.content.wording import report_title, status_text
from railclear.report.scene.style import FAINT, LOOKS

_MOST_ROWS = 1_048_575
_NUMBER_FORMATS: dict[CellType, str] = {"tenths": "0.0", "whole": "0"}
_LEAST_WIDTHS: dict[CellType, int] = {"name": 20, "status": 16, "prose": 50}


def write_xlsx(results: Results, path: Path) -> None:
    book = xlsxwriter.Workbook(str(path), {"in_memory": True})
    _summary_sheet(book, results)
    for name, table in sheets_of(results).items():
        _table_sheet(book, say(f"report:sheet.{name}"), table)
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _summary_sheet(book: Any, results: Results) -> None:
    sheet = book.add_worksheet(say("report:summary"))
    sheet.hide_gridlines(2)
    wrapping = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    heading = book.add_format({"bold": True, "font_size": 12})
    for column, width in enumerate((32, 100, 68)):
        sheet.set_column(column, column, width, wrapping)
    status, sentence = summary.verdict(results)
    blocks = [
        Block(report_title(results), [f"{status_text(status).upper()}. {sentence}", say("report:disclaimer")])
    ]
    row = 0
    for block in (*blocks, *summary.summary_blocks(results)):
        sheet.write_string(row, 0, block.title, heading)
        lines: list[Sequence[str]] = [["", text] for text in (*block.paragraphs, *block.bullets)]
        lines += [line for grid in block.grids for line in (grid.headers, *grid.rows) if line]
        for offset, line in enumerate(lines, 1):
            for column, text in enumerate(line):
                sheet.write_string(row + offset, column, text)
        row += len(lines) + 2


def _table_sheet(book: Any, name: str, table: Sheet) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bg_color": FAINT, "bottom": 1})
    looks = {
        status: book.add_format({"font_color": x.colour, "bg_color": x.tint}) for status, x in LOOKS.items()
    }
    yes, no = say("report:yes"), say("report:no")
    for column, (header, kind) in enumerate(table.columns.items()):
        width = max(len(header) + 4, _LEAST_WIDTHS.get(kind, 10))
        sheet.set_column(
            column, column, width, book.add_format({"num_format": _NUMBER_FORMATS.get(kind, "General")})
        )
        sheet.write_string(0, column, header, heading)
    row = 0
    for row, cells in enumerate(table.rows, 1):
        if row > _MOST_ROWS:
            raise InputError.of("output-too-large.workbook")
        for column, (header, kind) in enumerate(table.columns.items()):
            # Never write(), which takes text for a formula or a link.
            if isinstance(cell := cells.get(header), bool):
                sheet.write_string(row, column, yes if cell else no)
            elif isinstance(cell, str) and cell:
                sheet.write_string(row, column, cell, looks[cell] if kind == "status" else None)
            elif isinstance(cell, int | float):
                sheet.write_number(row, column, cell)
    sheet.autofilter(0, 0, row, len(table.columns) - 1)
    sheet.freeze_panes(1, 2)
