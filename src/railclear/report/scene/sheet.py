"""What the picture and the PDF sheet of a section have in common."""

from railclear.model.results import SectionResult
from railclear.report.content.numbers import status_text
from railclear.report.content.section import verdict_text
from railclear.report.content.wording import NO_GEOMETRY, section_title
from railclear.report.scene.charts import legend_height, paint_legend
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
    look = LOOKS[status_text(section)]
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
        page.text(*box.centre, NO_GEOMETRY, size * 1.2, MUTED, align="center")
        return
    legend = legend_entries(drawing)
    area = box.inset(left=size * 2.2, top=size * 1.6)
    height = legend_height(legend, area.width, size)
    paint_legend(page, area.inset(top=area.height - height), legend, size)
    window = whole_window(drawing, area.inset(bottom=height + size * 2), true_scale=true_scale)
    paint_whole(page, drawing, window, size)
    caption = (
        "Level frame, looking towards rising chainage" if drawing.tracks else "As surveyed; no track placed"
    )
    if not window.seen_mm.holds(drawing.survey_corners()).all():
        caption += "; the survey goes on beyond the frame"
    page.text(area.left, box.top - size, caption, size, MUTED)
    if true_scale:
        page.text(
            area.right, box.top - size, f"Scale 1:{window.scale:g} on A4", size, bold=True, align="right"
        )


def paint_enlargement(page: Page, box: Box, drawing: Drawing, size: float, *, true_scale: bool) -> None:
    window = detail_window(drawing.dimensions[0], box.inset(top=size * 1.6))
    paint_detail(page, drawing, window, size)
    page.text(box.left, box.top - size, "Governing place", size, MUTED)
    if true_scale:
        page.text(box.right, box.top - size, f"1:{window.scale:g}", size, bold=True, align="right")
