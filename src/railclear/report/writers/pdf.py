"""Prints pages as a vector PDF, with reportlab."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np
from reportlab import rl_config
from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfgen.canvas import Canvas

from railclear.model.results import Results
from railclear.progress import Progress, silent
from railclear.report.content.wording import report_title
from railclear.report.scene.fonts import font, printable, text_width
from railclear.report.scene.page import Dots, Lines, Page, Text
from railclear.report.scene.report_pages import report_pages
from railclear.report.scene.style import Pen

_SHARE_BEFORE_ANCHOR = {"left": 0.0, "center": 0.5, "right": 1.0}


def write_pdf(
    results: Results, path: Path, only_not_clear: bool = False, progress: Progress = silent
) -> None:
    pages = report_pages(results, only_not_clear, progress)
    with _binary_streams(), path.open("wb") as file:
        for bold in (False, True):
            registerFont(font(bold))
        canvas = Canvas(file, pageCompression=1, initialFontName=font(False).fontName, lang="en")
        canvas.setTitle(printable(report_title(results)))
        canvas.setAuthor(printable(results.project.prepared_by))
        canvas.setSubject("Clearance report")
        canvas.setCreator(f"railclear {results.version}")
        # The sheets are only to scale if the printer does not shrink them to fit.
        canvas.setViewerPreference("PrintScaling", "None")
        for number, page in enumerate(pages):
            progress("Printing sheets", number, len(pages))
            _print_page(canvas, page, f"page-{number}")
        canvas.save()


@contextmanager
def _binary_streams() -> Iterator[None]:
    """ASCII85, reportlab's default, is slow and makes the file a quarter larger."""
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        yield
    finally:
        rl_config.useA85 = before


def _print_page(canvas: Canvas, page: Page, key: str) -> None:
    canvas.setPageSize((page.width, page.height))
    for count, (title, depth) in enumerate(page.bookmarks):
        canvas.bookmarkPage(f"{key}-{count}")
        canvas.addOutlineEntry(printable(title), f"{key}-{count}", depth)
    for mark in page.marks:
        if isinstance(mark, Lines):
            _print_lines(canvas, mark)
        elif isinstance(mark, Dots):
            _print_dots(canvas, mark)
        else:
            _print_text(canvas, mark)
    canvas.showPage()


def _print_lines(canvas: Canvas, lines: Lines) -> None:
    """As PDF operators: reportlab's own path object takes a Python call for each corner."""
    template = "".join(np.where(lines.starts, "%.2f %.2f m ", "%.2f %.2f l ").tolist())
    before, after = _pen_operators(lines.pen)
    canvas.addLiteral(before + template % tuple(lines.points.ravel().tolist()) + after)


def _print_dots(canvas: Canvas, dots: Dots) -> None:
    """Each is a very short line with round ends."""
    points = np.stack([dots.points, dots.points + np.array([0.02, 0])], axis=1).reshape(-1, 2)
    _print_lines(canvas, Lines(points, np.arange(len(points)) % 2 == 0, Pen(dots.colour, dots.diameter)))


@cache
def _pen_operators(pen: Pen) -> tuple[str, str]:
    before = f"q {pen.width} w [{' '.join(map(str, pen.dash))}] 0 d {0 if pen.dash else 1} J 1 j "
    before += f"{_rgb(pen.colour)} RG " if pen.colour else ""
    before += f"{_rgb(pen.fill)} rg " if pen.fill else ""
    return before, "B Q" if pen.colour and pen.fill else "f Q" if pen.fill else "S Q"


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{share:.3f}" for share in HexColor(colour).rgb())


def _print_text(canvas: Canvas, text: Text) -> None:
    back = _SHARE_BEFORE_ANCHOR[text.align] * text_width(text.text, text.size, text.bold)
    place = (
        f"0 1 -1 0 {text.x:.2f} {text.y - back:.2f}"
        if text.upward
        else f"1 0 0 1 {text.x - back:.2f} {text.y:.2f}"
    )
    canvas.addLiteral(f"q {_rgb(text.colour)} rg {place} cm")
    line = canvas.beginText()
    line.setFont(font(text.bold).fontName, text.size)
    line.textLine(text.text)
    canvas.drawText(line)
    canvas.addLiteral("Q")
