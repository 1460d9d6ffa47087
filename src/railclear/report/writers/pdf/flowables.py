"""Scenes, text and tables as Platypus takes them."""

from collections.abc import Iterator, Sequence
from functools import cache
from html import escape

import numpy as np
from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import CondPageBreak, Flowable, LongTable, Paragraph

from railclear.report.content.blocks import Block, Grid
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.fonts import font, printable, text_width, wrapped
from railclear.report.scene.page import MM, Dots, Lines, Page, Text
from railclear.report.scene.style import BLUE, FAINT, INK, LOOKS, MUTED, RULE, Pen, signed_status

_SHARE_BEFORE_ANCHOR = {"left": 0.0, "center": 0.5, "right": 1.0}
_PADDING, _AFTER_FIGURES = 3.0, 4.0
_MOST_ROWS = 1000
"""Platypus copies the rest of a table at each page's end, so a longer one is set in parts."""
_colour = cache(HexColor)


class Drawn(Flowable):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self.page, self.width, self.height = page, page.width, page.height

    def draw(self) -> None:
        print_scene(self.canv, self.page)


def print_scene(canvas: Canvas, page: Page) -> None:
    for mark in page.marks:
        if isinstance(mark, Text):
            _print_text(canvas, mark)
            continue
        if isinstance(mark, Dots):  # each is a very short line with round ends
            ends = np.stack([mark.points, mark.points + np.array([0.02, 0])], axis=1).reshape(-1, 2)
            mark = Lines(ends, np.arange(len(ends)) % 2 == 0, Pen(mark.colour, mark.diameter))
        # As PDF operators: reportlab's own path object takes a Python call for each corner.
        template = "".join(np.where(mark.starts, "%.2f %.2f m ", "%.2f %.2f l ").tolist())
        before, after = _pen_operators(mark.pen)
        canvas.addLiteral(before + template % tuple(mark.points.ravel().tolist()) + after)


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
    turn, x, y = ("0 1 -1 0", text.x, text.y - back) if text.upward else ("1 0 0 1", text.x - back, text.y)
    canvas.addLiteral(f"q {_rgb(text.colour)} rg {turn} {x:.2f} {y:.2f} cm")
    line = canvas.beginText()
    line.setFont(font(text.bold).fontName, text.size)
    line.textLine(text.text)
    canvas.drawText(line)
    canvas.addLiteral("Q")


def paragraph(
    text: str, size: float, colour: str = INK, *, bold: bool = False, bullet: str = ""
) -> Paragraph:
    """The only way to a `Paragraph`, which would take users' text for markup."""
    return Paragraph(
        escape(printable(text, bold), quote=False), _style(size, colour, bold, bool(bullet)), bullet or None
    )


@cache
def _style(size: float, colour: str, bold: bool, indented: bool) -> ParagraphStyle:
    name = font(bold).fontName
    letters = {"fontName": name, "fontSize": size, "bulletFontName": name, "bulletFontSize": size}
    spaces = {"leading": size * 1.35, "spaceBefore": size * 1.1 * bold, "spaceAfter": size * 0.35}
    return ParagraphStyle("", textColor=colour, leftIndent=size * 1.2 * indented, **letters, **spaces)


def flowables(block: Block, width: float, size: float) -> list[Flowable]:
    """The first keeps the heading from the foot of a page, and the second is the heading."""
    story = [CondPageBreak(size * 11), paragraph(block.title, size * 1.2, BLUE, bold=True)]
    story += [paragraph(text, size) for text in block.paragraphs]
    story += [paragraph(text, size, bullet="•") for text in block.bullets]
    for plot in block.plots:
        page = Page(width, (125 if plot.true_scale else 75) * MM)
        story.append(Drawn(paint_plot(page, page.box.inset(bottom=size), plot, size - 1)))
    for grid in block.grids:
        share = 1 if not grid.headers else 0.92 if len(grid.headers) < 11 else 0.78
        story += _tables(grid, width, size * share)
        story += [paragraph(grid.note, size * 0.88, MUTED)] if grid.note else []
    return story


def _tables(grid: Grid, room: float, size: float) -> Iterator[LongTable]:
    """Cells are plain lines: they are never markup, and a `Paragraph` in each would take far longer."""
    statuses = [index for index, kind in enumerate(grid.kinds) if kind == "status"]
    signed = {status: signed_status(status) for status in LOOKS if statuses}
    rows = [[signed.get(t, t) if x in statuses else t for x, t in enumerate(row)] for row in grid.rows]
    head = [grid.headers] if grid.headers else []
    paddings = [2 * _PADDING + _AFTER_FIGURES * (kind == "figure") for kind in grid.kinds]
    widths = _widths(grid, rows, paddings, size, room)
    rooms = [width - padding + 0.01 for width, padding in zip(widths, paddings, strict=True)]
    for first in range(0, len(rows), _MOST_ROWS):
        part, style = slice(first, first + _MOST_ROWS), _table_style(grid, size)
        for y, row in enumerate(grid.rows[part], len(head)):
            for x in (x for x in statuses if row[x] in LOOKS):
                style.append(("FONT", (x, y), (x, y), font(True).fontName))
                style.append(("TEXTCOLOR", (x, y), (x, y), _colour(LOOKS[row[x]].colour)))
        cells = [
            [wrapped(t, size, x in statuses, rooms[x]) for x, t in enumerate(row)]
            for row in head + rows[part]
        ]
        heights = [size * (0.45 + 1.25 * max(map(len, row))) for row in cells]
        data = [list(map("\n".join, row)) for row in cells]
        yield LongTable(data, widths, heights, style, repeatRows=len(head), spaceAfter=size * 0.45)


def _table_style(grid: Grid, size: float) -> list[tuple[object, ...]]:
    cells = (0, 0), (-1, -1)
    style: list[tuple[object, ...]] = [
        ("FONT", *cells, font(False).fontName, size, size * 1.25),
        ("TEXTCOLOR", *cells, _colour(INK)),
        ("VALIGN", *cells, "TOP"),
        ("LEFTPADDING", *cells, _PADDING),
        ("RIGHTPADDING", *cells, _PADDING + _AFTER_FIGURES),
        ("TOPPADDING", *cells, size * 0.2),
        ("LINEBELOW", *cells, 0.3, _colour(RULE)),
    ]
    style += [("ALIGN", (x, 0), (x, -1), "RIGHT") for x, kind in enumerate(grid.kinds) if kind == "figure"]
    style += [("TEXTCOLOR", (x, 0), (x, -1), MUTED) for x, kind in enumerate(grid.kinds) if kind == "name"]
    return [*style, ("BACKGROUND", (0, 0), (-1, 0), _colour(FAINT))] if grid.headers else style


def _widths(
    grid: Grid, rows: Sequence[Sequence[str]], paddings: list[float], size: float, room: float
) -> list[float]:
    """Narrow columns keep their width, and the wide ones share the rest. Headers may break between words."""

    def widest(index: int, *texts: str) -> float:
        return max(text_width(text, size, grid.kinds[index] == "status") for text in texts) + paddings[index]

    wanted = [widest(n, "", *{row[n] for row in rows}) for n in range(len(grid.kinds))]
    if not grid.headers:
        name = min(max(wanted[0], room * 0.26), room * 0.55)
        return [name, room - name]
    wanted = [max(wanted[n], widest(n, "", *header.split())) for n, header in enumerate(grid.headers)]
    for index, header in enumerate(grid.headers):
        if 0 < widest(index, header) - wanted[index] <= room - sum(wanted):
            wanted[index] = widest(index, header)
    if sum(wanted) <= room:
        return [each + (room - sum(wanted)) / len(wanted) for each in wanted]
    cap = max((room - sum(sorted(wanted)[:count])) / (len(wanted) - count) for count in range(len(wanted)))
    return [min(each, cap) for each in wanted]
