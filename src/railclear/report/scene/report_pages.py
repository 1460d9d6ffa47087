"""Lays out the pages of the PDF report, on A4."""

from railclear.model.results import Results, SectionResult
from railclear.progress import Progress, silent
from railclear.report.content import summary
from railclear.report.content.blocks import Block, chapter_block
from railclear.report.content.numbers import status_text
from railclear.report.content.section import file_name, section_blocks
from railclear.report.content.wording import DISCLAIMER, counted, report_title, section_label, section_title
from railclear.report.scene.drawing import Drawing, draw_section
from railclear.report.scene.flow import Column, Flow
from railclear.report.scene.fonts import wrapped
from railclear.report.scene.margin_charts import flow_margin_charts
from railclear.report.scene.page import MM, Box, Page
from railclear.report.scene.sheet import paint_drawing, paint_enlargement, paint_heading
from railclear.report.scene.style import BLUE, INK, LOOKS, MUTED, RULE, Pen

_WIDTH, _HEIGHT = 210 * MM, 297 * MM
_BODY = Box(20 * MM, 18 * MM, 198 * MM, 278 * MM)
_SIZE = 8.5
_SHEET_SIZE = 7.2
_SHEET = _BODY.inset(top=32)
_DRAWING_HEIGHTS = (152 * MM, 131 * MM, 110 * MM)
_DETAIL = (52 * MM, 38 * MM)


def report_pages(results: Results, only_not_clear: bool = False, progress: Progress = silent) -> list[Page]:
    pages: list[Page] = []

    def new_page() -> Column:
        pages.append(Page(_WIDTH, _HEIGHT))
        return pages[-1], _BODY

    sections = [each for each in results.sections if each.status != "clear" or not only_not_clear]
    flow = Flow(new_page(), new_page, _SIZE)
    _flow_summary(flow, results, len(results.sections) - len(sections))
    flow_margin_charts(flow, results)
    chapters = map(chapter_block, results.chapters)
    for block in (summary.exceptions_block(results), summary.inspection_block(results), *chapters):
        flow.block(block, bookmark=True)
    for done, section in enumerate(sections):
        progress("Drawing sheets", done, len(sections))
        sheet = section_pages(section)
        sheet[0].bookmarks += [("Sections", 0)] if done == 0 else []
        sheet[0].bookmarks.append((f"{section_title(section)}: {status_text(section)}", 1))
        pages += sheet
    for number, page in enumerate(pages, 1):
        _paint_margins(page, results, f"Page {number} of {len(pages)}")
    return pages


def section_pages(section: SectionResult) -> list[Page]:
    """One sheet. The drawing gives way to long tables, down to a size at which they get a page of their own."""
    drawing, blocks = draw_section(section), section_blocks(section)
    for height in (*_DRAWING_HEIGHTS, _DRAWING_HEIGHTS[0]):
        pages = _tables_below(height, section, drawing, blocks)
        if len(pages) == 1:
            break
    subtitle = " · ".join(dict.fromkeys((section_label(section), file_name(section.source))))
    paint_heading(pages[0], _BODY.inset(bottom=_BODY.height - 24), section, subtitle, 8)
    paint_drawing(pages[0], _SHEET.inset(bottom=_SHEET.height - height), drawing, 7, true_scale=True)
    return pages


def _tables_below(height: float, section: SectionResult, drawing: Drawing, blocks: list[Block]) -> list[Page]:
    pages = [Page(_WIDTH, _HEIGHT)]

    def continued() -> Column:
        pages.append(Page(_WIDTH, _HEIGHT))
        title = f"{section_title(section)} (continued)"
        pages[-1].text(_BODY.left, _BODY.top - 10, title, 11, bold=True, room=_BODY.width)
        return pages[-1], _BODY.inset(top=20)

    flow = Flow((pages[0], _SHEET.inset(top=height + 4)), continued, _SHEET_SIZE)
    for block in blocks:
        if block is blocks[-1] and drawing.dimensions and drawing.outlines:
            detail = flow.beside(*_DETAIL)
            paint_enlargement(flow.page, detail, drawing, 7, true_scale=True)
        flow.block(block)
    return pages


def _flow_summary(flow: Flow, results: Results, without_sheet: int) -> None:
    flow.page.bookmarks.append(("Summary", 0))
    flow.paragraph("Clearance report", size=20, colour=BLUE, bold=True)
    if results.project.name or results.project.structure:
        flow.paragraph(report_title(results), size=12)
    flow.take(4)
    _flow_verdict(flow, results)
    _flow_signatures(flow, results)
    for block in (*summary.summary_blocks(results), summary.inputs_block(results)):
        flow.block(block)
    if without_sheet:
        flow.paragraph(
            f"This report has no sheet for {counted(without_sheet, 'clear section')}.", colour=MUTED
        )


def _flow_verdict(flow: Flow, results: Results) -> None:
    status, sentence = summary.verdict(results)
    look, lines = LOOKS[status], wrapped(sentence, 9.5, False, flow.box.width - 24)
    box, page = flow.take(42 + 13 * len(lines)), flow.page
    page.rectangle(box, Pen(look.colour, 1, fill=look.tint))
    page.text(box.left + 12, box.top - 24, f"{look.sign} {status.upper()}", 16, look.colour, bold=True)
    for count, line in enumerate(lines):
        page.text(box.left + 12, box.top - 41 - 13 * count, line, 9.5)
    counts = summary.status_counts(results)
    row = flow.take(44).inset(top=6, bottom=6)
    width = (row.width + 6) / len(counts)
    for index, (name, count) in enumerate(counts.items()):
        tile = row._replace(left=row.left + index * width, right=row.left + (index + 1) * width - 6)
        colour = LOOKS[name].colour if count else MUTED
        page.rectangle(tile, Pen(RULE, 0.5))
        page.text(tile.centre[0], tile.top - 15, f"{count:,}", 13, colour, bold=True, align="center")
        page.text(tile.centre[0], tile.bottom + 6, f"{LOOKS[name].sign} {name}", 8, colour, align="center")


def _flow_signatures(flow: Flow, results: Results) -> None:
    row, page, project = flow.take(52), flow.page, results.project
    half = (row.width + 6) / 2
    for box, role, name in (
        (row.inset(right=half), "Prepared by", project.prepared_by),
        (row.inset(left=half), "Checked by", project.checked_by),
    ):
        page.rectangle(box, Pen(RULE, 0.5))
        page.text(box.left + 7, box.top - 13, role, 7.5, MUTED)
        page.text(box.left + 60, box.top - 13, name, _SIZE, bold=True, room=box.width - 66)
        for left, right, label in ((7, 75, "Date"), (85, box.width - 7, "Signature")):
            page.rule(box.left + left, box.left + right, box.bottom + 12, Pen(INK, 0.4))
            page.text(box.left + left, box.bottom + 4, label, 6.5, MUTED)


def _paint_margins(page: Page, results: Results, number: str) -> None:
    left, bottom, right, top = _BODY
    stamp = " · ".join(filter(None, (f"railclear {results.version}", results.created[:10])))
    page.text(left, top + 17, report_title(results), 7, MUTED, room=_BODY.width - 150)
    page.text(right, top + 17, stamp, 7, MUTED, align="right", room=145)
    page.strokes([[(left, y), (right, y)] for y in (top + 12, bottom - 6)], Pen(RULE, 0.5))
    page.text(left, bottom - 16, DISCLAIMER, 7, MUTED)
    page.text(right, bottom - 16, number, 7, MUTED, align="right")
