"""The results as an Excel workbook."""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from railclear.errors import InputError
from railclear.model.results import Results
from railclear.report.content import rows, summary
from railclear.report.content.blocks import Block
from railclear.report.content.wording import DISCLAIMER, report_title
from railclear.report.scene.style import FAINT, LOOKS

_MOST_ROWS = 1_048_575
_FORMAT_BY_UNIT = {"mm": "0.0", "mm2": "0"}
_WIDTHS = {"section_id": 20, "section": 20, "status": 16, "section_status": 16, "reasons": 50, "source": 30}
_WIDTHS |= {"why": 22, "layer": 16, "layers": 16, "zone": 14, "chainage_m": 14}


def write_xlsx(results: Results, path: Path) -> None:
    book = xlsxwriter.Workbook(str(path), {"in_memory": True})
    _summary_sheet(book, results)
    for name, sheet in (
        ("Results", rows.result_rows(results)),
        ("Encroachments", rows.encroachment_rows(results)),
        ("Inspection list", rows.inspection_rows(results)),
    ):
        _table_sheet(book, name, sheet.headers, sheet.cells())
    try:
        book.close()
    except FileCreateError as error:
        raise OSError(str(error)) from error


def _summary_sheet(book: Any, results: Results) -> None:
    sheet = book.add_worksheet("Summary")
    sheet.hide_gridlines(2)
    wrapping = book.add_format({"text_wrap": True, "valign": "top", "align": "left"})
    heading = book.add_format({"bold": True, "font_size": 12})
    for column, width in enumerate((32, 100, 68)):
        sheet.set_column(column, column, width, wrapping)
    status, sentence = summary.verdict(results)
    blocks = [Block(report_title(results), [f"{status.upper()}. {sentence}", DISCLAIMER])]
    row = 0
    for block in (*blocks, *summary.summary_blocks(results), summary.inputs_block(results)):
        sheet.write_string(row, 0, block.title, heading)
        lines: list[Sequence[str]] = [["", text] for text in (*block.paragraphs, *block.bullets)]
        lines += [line for grid in block.grids for line in (grid.headers, *grid.rows) if line]
        for offset, line in enumerate(lines, 1):
            for column, text in enumerate(line):
                sheet.write_string(row + offset, column, text)
        row += len(lines) + 2


def _table_sheet(book: Any, name: str, headers: Sequence[str], cells: Iterable[list[rows.Cell]]) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bg_color": FAINT, "bottom": 1})
    looks = {
        status: book.add_format({"font_color": x.colour, "bg_color": x.tint}) for status, x in LOOKS.items()
    }
    for column, header in enumerate(headers):
        number_format = _FORMAT_BY_UNIT.get(header.rpartition("_")[2], "General")
        width = _WIDTHS.get(header, max(len(header) + 4, 10))
        sheet.set_column(column, column, width, book.add_format({"num_format": number_format}))
        sheet.write_string(0, column, header, heading)
    row = 0
    for row, line in enumerate(cells, 1):
        if row > _MOST_ROWS:
            raise InputError(
                "The results have more rows than a workbook holds. Leave xlsx out of --formats.",
                "output-too-large",
            )
        for column, cell in enumerate(line):
            # Never write(), which takes text for a formula or a link.
            if isinstance(cell, bool):
                sheet.write_string(row, column, "yes" if cell else "no")
            elif isinstance(cell, str) and cell:
                sheet.write_string(
                    row, column, cell, looks.get(cell) if "status" in headers[column] else None
                )
            elif isinstance(cell, int | float):
                sheet.write_number(row, column, cell)
    sheet.autofilter(0, 0, row, len(headers) - 1)
    sheet.freeze_panes(1, 2)
