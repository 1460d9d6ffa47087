"""Scenes, text and tables as Platypus takes them."""

from collections.abc import Iterator, Sequence
from copy import copy
from functools import cache, lru_cache
from html import escape
from itertools import repeat

from reportlab.lib.colors import HexColor
from reportlab.lib.styles import ParagraphStyle
from reportlab.platypus import CondPageBreak, Flowable, LongTable, Paragraph
from reportlab.platypus.tables import CellStyle

from railclear.report.content.blocks import Block, Grid
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.fonts import font, printable, text_width, wrapped
from railclear.report.scene.page import MM, Page
from railclear.report.scene.style import BLUE, FAINT, INK, LOOKS, MUTED, RULE, signed_status

_PADDING, _AFTER_FIGURES = 3.0, 4.0
_MOST_ROWS = 1000
"""Platypus copies the rest of a table at each page's end, so a longer one is set in parts."""
_colour = cache(HexColor)


class Drawn(Flowable):
    def __init__(self, page: Page) -> None:
        super().__init__()
        self.page, self.width, self.height = page, page.width, page.height

    def draw(self) -> None:
        self.canv.print_scene(self.page)


def paragraph(
    text: str, size: float, colour: str = INK, *, bold: bool = False, bullet: str = ""
) -> Paragraph:
    """The only way to a `Paragraph`, which would take users' text for markup."""
    return copy(_parsed(text, size, colour, bold, bullet))


@lru_cache(maxsize=256)
def _parsed(text: str, size: float, colour: str, bold: bool, bullet: str) -> Paragraph:
    name, indent = font(bold).fontName, size * 1.2 * bool(bullet)
    letters = {"fontName": name, "fontSize": size, "bulletFontName": name, "bulletFontSize": size}
    spaces = {"leading": size * 1.35, "spaceBefore": size * 1.1 * bold, "spaceAfter": size * 0.35}
    style = ParagraphStyle("", textColor=_colour(colour), leftIndent=indent, **letters, **spaces)
    return Paragraph(escape(printable(text, bold), quote=False), style, bullet or None)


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
    signed = {status: signed_status(status) for status in LOOKS if "status" in grid.kinds}
    rows, styles = [], []
    for row in grid.rows:
        statuses = [
            text if kind == "status" and text in LOOKS else ""
            for text, kind in zip(row, grid.kinds, strict=True)
        ]
        rows.append(list(map(signed.get, statuses, row)))
        styles.append(list(map(_cell_style, grid.kinds, repeat(size), statuses)))
    paddings = [2 * _PADDING + _AFTER_FIGURES * (kind == "figure") for kind in grid.kinds]
    widths = _widths(grid, rows, paddings, size, room)
    rooms = [width - padding + 0.01 for width, padding in zip(widths, paddings, strict=True)]
    bold, heads = [kind == "status" for kind in grid.kinds], int(bool(grid.headers))
    rules = [
        ("LINEBELOW", (0, 0), (-1, -1), 0.3, _colour(RULE)),
        *[("BACKGROUND", (0, 0), (-1, 0), _colour(FAINT))] * heads,
    ]
    for first in range(0, len(rows), _MOST_ROWS):
        part = slice(first, first + _MOST_ROWS)
        cells = [
            list(map(wrapped, row, repeat(size), bold, rooms)) for row in [grid.headers] * heads + rows[part]
        ]
        heights = [size * (0.45 + 1.25 * max(map(len, row))) for row in cells]
        data = [list(map("\n".join, row)) for row in cells]
        own = [[_cell_style(kind, size, "") for kind in grid.kinds]] * heads + styles[part]
        yield LongTable(
            data, widths, heights, rules, heads, spaceAfter=size * 0.45, cellStyles=own, normalizedData=1
        )


@cache
def _cell_style(kind: str, size: float, status: str) -> CellStyle:
    style = CellStyle(kind)
    style.fontname, style.fontsize, style.leading = font(bool(status)).fontName, size, size * 1.25
    style.color = _colour(LOOKS[status].colour if status else MUTED if kind == "name" else INK)
    style.valign, style.alignment = "TOP", "RIGHT" if kind == "figure" else "LEFT"
    style.leftPadding, style.topPadding, style.rightPadding = _PADDING, size * 0.2, _PADDING + _AFTER_FIGURES
    return style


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
