"""PNG pictures of a section and of a plot."""

from pathlib import Path

from railclear.model.results import Plot, SectionResult
from railclear.report.content.blocks import Block
from railclear.report.content.section import file_name, margins_block, reason_blocks, track_lines
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.drawing import draw_section
from railclear.report.scene.flow import Column, Flow
from railclear.report.scene.page import Box, Page
from railclear.report.scene.sheet import paint_drawing, paint_enlargement, paint_heading
from railclear.report.scene.style import MUTED
from railclear.report.writers.png import save_png

_SIZE = 8.5
_PANEL_WIDTH = 215


def write_section_png(section: SectionResult, title: str, path: Path) -> None:
    save_png(section_picture(section, title), path)


def write_plot_png(plot: Plot, path: Path, title: str = "") -> None:
    """Writes straight to `path`: use it inside `atomic_output`, or as an `extra` of `write_reports`."""
    page = Page(720, 540 if plot.true_scale else 360)
    box = Box(0, 0, page.width, page.height).inset(16, 12, 16, 14)
    page.text(box.left, box.top - 12, title, 13, bold=True, room=box.width)
    paint_plot(page, box.inset(top=22 if title else 0), plot, _SIZE)
    save_png(page, path)


def section_picture(section: SectionResult, title: str) -> Page:
    page = Page(720, 504)
    box = Box(0, 0, page.width, page.height).inset(18, 12, 18, 16)
    subtitle = f"{title} · {file_name(section.source)}"
    paint_heading(page, box.inset(bottom=box.height - 28), section, subtitle, 9.5)
    body, drawing = box.inset(top=40), draw_section(section)
    paint_drawing(page, body.inset(right=_PANEL_WIDTH + 16), drawing, _SIZE, true_scale=False)
    panel = body.inset(left=body.width - _PANEL_WIDTH, bottom=12)
    if drawing.dimensions and drawing.outlines:
        paint_enlargement(page, panel.inset(bottom=panel.height - 165), drawing, _SIZE, true_scale=False)
        panel = panel.inset(top=175)

    def overflow() -> Column:
        page.text(panel.left, body.bottom, "… continued in the PDF and HTML reports", _SIZE, MUTED)
        return Page(page.width, page.height), panel.inset(bottom=-1e9)

    flow = Flow((page, panel), overflow, _SIZE)
    blocks = (
        [margins_block(section, brief=True), Block("Track", track_lines(section))] if section.results else []
    )
    for block in [*reason_blocks(section), *blocks]:
        flow.block(block)
    return page
