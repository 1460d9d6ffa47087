"""What the picture and the PDF sheet of a section have in common."""

from railclear.messages import say
from railclear.model.results import SectionResult
from railclear.report.content.section import verdict_text
from railclear.report.content.wording import section_title, shown_status
from railclear.report.scene.charts import paint_legend
from railclear.report.scene.drawing import Drawing
from railclear.report.scene.fonts import text_width
from railclear.report.scene.page import Box, Page
from railclear.report.scene.section_view import (
    detail_window,
    legend_entries,
    paint_detail,
    paint_whole,
    whole_window,
)
from railclear.report.scene.style import LOOKS, MUTED, Pen


def paint_heading(page: Page, box: Box, section: SectionResult, subtitle: str, size: float) -> None:
    """The title to the left and the verdict to the right."""
    look = LOOKS[shown_status(section)]
    verdict = f"{look.sign} {verdict_text(section)}"
    badge = box.inset(left=box.width - text_width(verdict, size * 1.3, True) - 2 * size)
    page.rectangle(badge, Pen(look.colour, 0.8, fill=look.tint))
    x, y = badge.centre
    page.text(x, y - size * 0.47, verdict, size * 1.3, look.colour, bold=True, align="center")
    room = badge.left - box.left - size
    page.text(box.left, box.top - size * 1.3, section_title(section), size * 1.6, bold=True, room=room)
    page.text(box.left, box.bottom, subtitle, size * 0.95, MUTED, room=room)


def paint_drawing(page: Page, box: Box, drawing: Drawing, size: float, *, true_scale: bool) -> None:
    """The whole section, with its caption above and its legend below."""
    if not (drawing.traces or drawing.outlines):
        page.text(*box.centre, say("report:no-geometry"), size * 1.2, MUTED, align="center")
        return
    area = paint_legend(
        page, box.inset(left=size * 2.2, top=size * 1.6), legend_entries(drawing), size, below=True
    )
    window = whole_window(drawing, area.inset(bottom=size * 2), true_scale=true_scale)
    paint_whole(page, drawing, window, size)
    caption = say("report:view-level" if drawing.tracks else "report:view-unplaced")
    if not window.values.holds(drawing.survey_corners()).all():
        caption = say("report:view-cut-off", view=caption)
    page.text(area.left, box.top - size, caption, size, MUTED)
    if true_scale:
        scale = say("report:scale", scale=window.scale)
        page.text(area.right, box.top - size, scale, size, bold=True, align="right")


def paint_enlargement(page: Page, box: Box, drawing: Drawing, size: float, *, true_scale: bool) -> None:
    window = detail_window(drawing.dimensions[0], box.inset(top=size * 1.6))
    paint_detail(page, drawing, window, size)
    page.text(box.left, box.top - size, say("report:governing-place"), size, MUTED)
    if true_scale:
        page.text(box.right, box.top - size, f"1:{window.scale:g}", size, bold=True, align="right")
