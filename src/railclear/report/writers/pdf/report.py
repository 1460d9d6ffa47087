"""The pages of the report, on A4: the summary, and then a sheet for each section."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from reportlab import platypus, rl_config
from reportlab.platypus import CondPageBreak, Flowable, PageTemplate

from railclear.messages import say
from railclear.model.results import Results, SectionResult
from railclear.progress import Progress, silent
from railclear.report.content.along_line import positions
from railclear.report.content.blocks import Block, chapter_block
from railclear.report.content.evidence import Shared, shared_evidence
from railclear.report.content.inspection_list import inspection_blocks
from railclear.report.content.rails_chapter import rails_blocks
from railclear.report.content.section import file_name, section_blocks
from railclear.report.content.summary import exceptions_block, summary_blocks
from railclear.report.content.wording import report_title, section_title, shown_status, status_text
from railclear.report.scene.cover import cover
from railclear.report.scene.drawing import draw_section
from railclear.report.scene.fonts import font, printable
from railclear.report.scene.margin_charts import margin_charts
from railclear.report.scene.page import MM, Box, Page
from railclear.report.scene.sheet import paint_drawing, paint_enlargement, paint_heading
from railclear.report.scene.style import BLUE, MUTED, RULE, Pen
from railclear.report.writers.pdf.canvas import SceneCanvas
from railclear.report.writers.pdf.flowables import Drawn, flowables, paragraph

_A4 = (210 * MM, 297 * MM)
_BODY = Box(20 * MM, 18 * MM, 198 * MM, 278 * MM)
_SIZE, _SHEET_SIZE = 8.5, 7.2
_HEADING_HEIGHT = 32
_DRAWING_HEIGHTS = (152 * MM, 131 * MM, 110 * MM)
_DETAIL = (52 * MM, 38 * MM)
_BESIDE_DETAIL = _BODY.width - _DETAIL[0] - 2 * _SHEET_SIZE
_CELLS = (0, 0), (-1, -1)
_BARE: list[tuple[object, ...]] = [("VALIGN", *_CELLS, "TOP"), ("FONT", *_CELLS, font(False).fontName)]
_BARE += [(f"{side}PADDING", *_CELLS, 0) for side in ("LEFT", "TOP", "RIGHT", "BOTTOM")]


def write_pdf(
    results: Results, path: Path, sections: Sequence[SectionResult] | None = None, progress: Progress = silent
) -> None:
    """`sections` get a sheet. Without them, all do."""
    sections = results.sections if sections is None else sections
    story = list(_summary(results, sections))
    shared = shared_evidence(results.sections)
    for done, section in enumerate(sections):
        progress(say("report:drawing-sheets"), done, len(sections))
        story += [platypus.NextPageTemplate("sheet"), platypus.PageBreak()]
        story += [_Bookmark(say("report:fact.sections"))] if done == 0 else []
        story.append(_Bookmark(f"{section_title(section)}: {status_text(shown_status(section))}", section))
        story += _sheet(section, shared)
    # ASCII85, reportlab's default, is slow and makes the file a quarter larger.
    before, rl_config.useA85 = rl_config.useA85, 0
    try:
        with path.open("wb") as file:
            _Report(file, results, len(sections), progress).write(story)
    finally:
        rl_config.useA85 = before


class _Bookmark(platypus.Spacer):
    def __init__(self, title: str, section: SectionResult | None = None) -> None:
        super().__init__(0, 0)
        self.title, self.section = title, section


class _Report(platypus.BaseDocTemplate):
    def __init__(self, file: BinaryIO, results: Results, sheets: int, progress: Progress) -> None:
        def frame(top: float = 0) -> platypus.Frame:
            return platypus.Frame(_BODY.left, _BODY.bottom, _BODY.width, _BODY.height - top, 0, 0, 0, 0)

        super().__init__(
            file, pagesize=_A4, pageCompression=1, initialFontName=font(False).fontName, lang="en"
        )
        self.title, self.author = printable(report_title(results)), printable(results.project.prepared_by)
        self.subject, self.creator = say("report:title"), f"railclear {results.version}"
        self.pageTemplates = [
            PageTemplate("summary", frame()),
            PageTemplate("sheet", frame(), autoNextPageTemplate="continued"),
            PageTemplate("continued", frame(20), onPage=self._print_continued),
        ]
        self._results, self._sheets, self._progress = results, sheets, progress
        self._begun: list[SectionResult] = []

    def write(self, story: list[Flowable]) -> None:
        self._doSave = False
        self.build(story, canvasmaker=SceneCanvas)
        self._print_margins()
        # The sheets are only to scale if the printer does not shrink them to fit.
        self.canv.setViewerPreference("PrintScaling", "None")
        self.canv.save()

    def afterFlowable(self, flowable: Flowable) -> None:
        if isinstance(flowable, _Bookmark):
            key = f"{self.page}-{flowable.title}"
            self.canv.bookmarkPage(key)
            self.canv.addOutlineEntry(printable(flowable.title), key, int(flowable.section is not None))
            if flowable.section:
                self._progress(say("report:printing-sheets"), len(self._begun), self._sheets)
                self._begun.append(flowable.section)

    def afterPage(self) -> None:
        """The number of pages is not known yet, so these forms are filled at the end."""
        self.canv.doForm("margins")
        self.canv.doForm(f"number{self.page}")

    def _print_continued(self, canvas: SceneCanvas, _: object) -> None:
        page, title = Page(*_A4), say("report:sheet-continued", section=section_title(self._begun[-1]))
        page.text(_BODY.left, _BODY.top - 10, title, 11, bold=True, room=_BODY.width)
        canvas.print_scene(page)

    def _print_margins(self) -> None:
        (left, bottom, right, top), results, page = _BODY, self._results, Page(*_A4)
        stamp = " · ".join(filter(None, (self.creator, results.created[:10])))
        page.text(left, top + 17, self.title, 7, MUTED, room=_BODY.width - 150)
        page.text(right, top + 17, stamp, 7, MUTED, align="right", room=145)
        page.strokes([[(left, y), (right, y)] for y in (top + 12, bottom - 6)], Pen(RULE, 0.5))
        page.text(left, bottom - 16, say("report:disclaimer"), 7, MUTED)
        forms = {"margins": page}
        for number in range(1, self.page + 1):
            forms[f"number{number}"] = page = Page(*_A4)
            text = say("report:page", number=number, pages=self.page)
            page.text(right, bottom - 16, text, 7, MUTED, align="right")
        for name, page in forms.items():
            self.canv.beginForm(name)
            self.canv.print_scene(page)
            self.canv.endForm()


def _summary(results: Results, with_sheet: Sequence[SectionResult]) -> Iterator[Flowable]:
    yield from (paragraph(say("report:title"), 20, BLUE, bold=True), _Bookmark(say("report:summary")))
    if results.project.name or results.project.structure:
        yield paragraph(report_title(results), 12)
    yield Drawn(cover(results, _BODY.width))
    for block in summary_blocks(results):
        yield from flowables(block, _BODY.width, _SIZE)
    shown = {each.id for each in with_sheet}
    if left := [each for each in results.sections if each.id not in shown]:
        is_clear = all(each.status == "clear" for each in left)
        yield paragraph(
            say("report:no-sheet" if is_clear else "report:no-sheet.long", count=len(left)), _SIZE, MUTED
        )
    if charts := margin_charts(results, _BODY.width, _SIZE - 1.5):
        text = say("report:charts-note", note=positions(results.sections).note)
        yield from (CondPageBreak(charts.height + 20 * MM), *_chapter(Block(say("report:charts"))))
        yield from (paragraph(text, _SIZE, MUTED), Drawn(charts))
    for block in (
        exceptions_block(results),
        *inspection_blocks(results),
        *rails_blocks(results),
        *map(chapter_block, results.chapters),
    ):
        yield from _chapter(block)


def _chapter(block: Block) -> list[Flowable]:
    page_break, *rest = flowables(block, _BODY.width, _SIZE)
    return [page_break, _Bookmark(block.title), *rest]


def _sheet(section: SectionResult, shared: Shared) -> list[Flowable]:
    """One page. The drawing gives way to long tables, down to a size at which they get a page of their own."""
    drawing, blocks = draw_section(section), section_blocks(section, shared)
    last: list[Flowable] = []
    if drawing.has_detail:
        detail = Page(*_DETAIL)
        paint_enlargement(detail, detail.box, drawing, 7, true_scale=True)
        beside, last = flowables(blocks[-1], _BESIDE_DETAIL, _SHEET_SIZE)[1:], [Drawn(detail)]
        if (height := max(_height(beside, _BESIDE_DETAIL), detail.height)) < _BODY.height / 2:
            widths = [_BESIDE_DETAIL, 2 * _SHEET_SIZE, detail.width]
            last = [
                platypus.Table([[beside, [], last]], widths, [height], _BARE, spaceBefore=_SHEET_SIZE * 1.3)
            ]
            blocks.pop()
    story = [each for block in blocks for each in flowables(block, _BODY.width, _SHEET_SIZE)] + last
    unbroken = [each for each in story if not isinstance(each, CondPageBreak)]
    room = _BODY.height - _HEADING_HEIGHT - _height(unbroken, _BODY.width)
    fitting = [height for height in _DRAWING_HEIGHTS if height <= room]
    page = Page(_BODY.width, _HEADING_HEIGHT + (fitting or _DRAWING_HEIGHTS)[0])
    subtitle = " · ".join(dict.fromkeys((section.id, file_name(section))))
    paint_heading(page, page.box.inset(bottom=page.height - 24), section, subtitle, 8)
    paint_drawing(page, page.box.inset(top=_HEADING_HEIGHT), drawing, 7, true_scale=True)
    return [Drawn(page), *(unbroken if fitting else story)]


def _height(story: list[Flowable], width: float) -> float:
    """Of the spaces below one flowable and above the next, the larger counts."""
    height, after = 0.0, 0.0
    for each in story:
        height += max(after, each.getSpaceBefore()) + each.wrap(width, _BODY.height)[1]
        after = each.getSpaceAfter()
    return height
