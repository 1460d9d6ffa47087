"""The pictures of a section and of a plot."""

from collections.abc import Iterator, Sequence

from railclear.messages import say
from railclear.model.results import Plot, SectionResult
from railclear.report.content.blocks import Block
from railclear.report.content.evidence import Shared
from railclear.report.content.section import brief_blocks, file_name
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.drawing import draw_section
from railclear.report.scene.fonts import wrapped
from railclear.report.scene.page import Box, Page
from railclear.report.scene.sheet import paint_drawing, paint_enlargement, paint_heading
from railclear.report.scene.style import BLUE, FAINT, INK, LOOKS, MUTED, RULE, Pen, signed_status

_SIZE = 8.5
_PANEL_WIDTH = 215


def plot_picture(plot: Plot, title: str) -> Page:
    page = Page(720, 540 if plot.true_scale else 360)
    box = page.box.inset(16, 12, 16, 14)
    page.text(box.left, box.top - 12, title, 13, bold=True, room=box.width)
    return paint_plot(page, box.inset(top=22), plot, _SIZE)


def section_picture(section: SectionResult, title: str, shared: Shared) -> Page:
    page, drawing = Page(720, 504), draw_section(section)
    box = page.box.inset(18, 12, 18, 16)
    paint_heading(page, box.inset(bottom=box.height - 28), section, f"{title} · {file_name(section)}", 9.5)
    body = box.inset(top=40)
    paint_drawing(page, body.inset(right=_PANEL_WIDTH + 16), drawing, _SIZE, true_scale=False)
    panel = body.inset(left=body.width - _PANEL_WIDTH, bottom=12)
    if drawing.has_detail:
        paint_enlargement(page, panel.inset(bottom=panel.height - 165), drawing, _SIZE, true_scale=False)
        panel = panel.inset(top=170)
    kept = len(page.marks)
    for y in _paint_panel(page, panel, brief_blocks(section, shared)):
        if y < panel.bottom:
            del page.marks[kept:]
            page.text(panel.left, body.bottom, say("report:picture-continued"), _SIZE, MUTED)
            break
        kept = len(page.marks)
    return page


def _paint_panel(page: Page, box: Box, blocks: Sequence[Block]) -> Iterator[float]:
    """Yields the height of each line that it has painted. Of a table it shows the zone, status and margin."""
    y = box.top
    for block in blocks:
        y -= _SIZE * 2.1
        page.text(box.left, y, block.title, _SIZE * 1.2, BLUE, bold=True, room=box.width)
        y -= 2
        for grid in block.grids:
            page.rectangle(Box(box.left, y - 16.5, box.right, y - 3.5), Pen(None, fill=FAINT))
            for row in (grid.headers, *grid.rows):
                y -= 13
                look = None if row is grid.headers else LOOKS[row[1]]
                status, colour = (signed_status(row[1]), look.colour) if look else (row[1], INK)
                page.text(box.left + 3, y, row[0], 7.8, room=88)
                page.text(box.left + 94, y, status, 7.8, colour, bold=bool(look), room=84)
                page.text(box.right - 2, y, row[2], 7.8, align="right")
                page.rule(box.left, box.right, y - 3.5, Pen(RULE, 0.3))
                yield y
        for text, colour in (
            *((each, INK) for each in block.paragraphs),
            *((g.note, MUTED) for g in block.grids if g.note),
        ):
            y -= 2
            for line in wrapped(text, 8, False, box.width):
                y -= 10.8
                page.text(box.left, y, line, 8, colour)
                yield y
