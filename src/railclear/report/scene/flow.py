"""Sets headings, paragraphs and tables down a column, over as many pages as they need."""

from collections.abc import Callable, Sequence

from railclear.report.content.blocks import Block, Grid
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.fonts import text_width, wrapped
from railclear.report.scene.page import MM, Box, Page
from railclear.report.scene.style import BLUE, FAINT, INK, LOOKS, MUTED, RULE, Pen

_LEADING = 1.35
_CELL_PADDING = 3.0
_AFTER_FIGURES = 4.0
_MOST_LINES_OF_A_CELL = 40

Column = tuple[Page, Box]


class Flow:
    def __init__(self, first: Column, following: Callable[[], Column], size: float) -> None:
        self.page, self.box = first
        self.y = self.box.top
        self.size = size
        self._following = following

    def need(self, height: float) -> bool:
        """Go to a new page unless `height` is left, and say whether that happened."""
        if self.y - height >= self.box.bottom:
            return False
        self.page, self.box = self._following()
        self.y = self.box.top
        return True

    def take(self, height: float) -> Box:
        self.need(height)
        self.y -= height
        return Box(self.box.left, self.y, self.box.right, self.y + height)

    def beside(self, width: float, height: float) -> Box:
        """Keep a box at the right; the rest of this page flows to its left."""
        self.need(height + self.size)
        top = self.y - self.size * 0.9
        self.box = self.box.inset(right=width + 2 * self.size)
        return Box(self.box.right + 2 * self.size, top - height, self.box.right + 2 * self.size + width, top)

    def block(self, block: Block, *, bookmark: bool = False) -> None:
        if block.title:
            self.heading(block.title, bookmark=bookmark)
        for text in block.paragraphs:
            self.paragraph(text)
        for text in block.bullets:
            self.paragraph(text, bullet=True)
        for plot in block.plots:
            box = self.take((125 if plot.true_scale else 75) * MM)
            paint_plot(self.page, box.inset(bottom=self.size), plot, self.size - 1)
        for grid in block.grids:
            self.grid(grid)

    def heading(self, title: str, *, bookmark: bool = False, before: float = 0.0) -> None:
        """`before` is the height of what must follow on the same page."""
        self.need(max(self.size * 8, before + self.size * 4))
        if self.y < self.box.top:
            self.y -= self.size * 0.9
        if bookmark:
            self.page.bookmarks.append((title, 0))
        self.paragraph(title, size=self.size * 1.2, colour=BLUE, bold=True)

    def paragraph(
        self, text: str, *, size: float = 0, colour: str = INK, bold: bool = False, bullet: bool = False
    ) -> None:
        size = size or self.size
        indent = size * 1.2 * bullet
        for count, line in enumerate(wrapped(text, size, bold, self.box.width - indent)):
            box = self.take(size * _LEADING)
            if bullet and count == 0:
                self.page.text(box.left + 1, box.top - size, "•", size, MUTED)
            self.page.text(box.left + indent, box.top - size, line, size, colour, bold=bold)
        self.y -= size * 0.35

    def grid(self, grid: Grid) -> None:
        kinds = grid.kinds
        rows = [[_signed(*each) for each in zip(row, kinds, strict=True)] for row in grid.rows]
        size = self._fitting_size(grid)
        if grid.headers:
            self.need(size * 7)
        widths: list[float] = []
        for row in rows:
            laid = self._lay(row, kinds, widths, size) if widths else []
            note_height = 2 * size if grid.note and row is rows[-1] else 0
            if not widths or self.need(_row_height(laid, size) + note_height):
                widths = _widths(grid.headers, rows, kinds, size, self.box.width)
                if grid.headers:
                    self._row(self._lay(grid.headers, kinds, widths, size), kinds, widths, size, head=True)
                laid = self._lay(row, kinds, widths, size)
            self._row(laid, kinds, widths, size)
        self.y -= self.size * 0.4
        if grid.note:
            self.paragraph(grid.note, size=self.size * 0.88, colour=MUTED)

    def _fitting_size(self, grid: Grid) -> float:
        return self.size * (1.0 if not grid.headers else 0.92 if len(grid.headers) < 11 else 0.78)

    @staticmethod
    def _lay(row: Sequence[str], kinds: list[str], widths: list[float], size: float) -> list[list[str]]:
        cells = []
        for text, kind, width in zip(row, kinds, widths, strict=True):
            lines = wrapped(text, size, kind == "status", width - _padding(kind) + 0.01)
            cells.append(
                lines if len(lines) <= _MOST_LINES_OF_A_CELL else [*lines[:_MOST_LINES_OF_A_CELL], "…"]
            )
        return cells

    def _row(
        self, cells: list[list[str]], kinds: list[str], widths: list[float], size: float, head: bool = False
    ) -> None:
        box = self.take(_row_height(cells, size))
        if head:
            self.page.rectangle(box, Pen(None, fill=FAINT))
        self.page.rule(box.left, box.right, box.bottom, Pen(RULE, 0.3))
        left = box.left
        for lines, kind, width in zip(cells, kinds, widths, strict=True):
            look = LOOKS.get(lines[0][2:]) if kind == "status" and not head else None
            colour = look.colour if look else MUTED if kind == "name" else INK
            x = left + width - _CELL_PADDING - _AFTER_FIGURES if kind == "figure" else left + _CELL_PADDING
            for count, line in enumerate(lines):
                y = box.top - size * (1.2 + count * 1.25)
                self.page.text(
                    x, y, line, size, colour, bold=bool(look), align="right" if kind == "figure" else "left"
                )
            left += width


def _signed(text: str, kind: str) -> str:
    return f"{LOOKS[text].sign} {text}" if kind == "status" and text in LOOKS else text


def _padding(kind: str) -> float:
    return 2 * _CELL_PADDING + (_AFTER_FIGURES if kind == "figure" else 0)


def _row_height(cells: list[list[str]], size: float) -> float:
    return size * (0.45 + 1.25 * max(map(len, cells)))


def _widths(
    headers: Sequence[str], rows: list[list[str]], kinds: list[str], size: float, room: float
) -> list[float]:
    """Narrow columns keep their width, and the wide ones share the rest. Headers may break between words."""
    wanted = []
    for index, kind in enumerate(kinds):
        texts = {*(row[index] for row in rows), *(headers[index].split() if headers else ())}
        wanted.append(max(text_width(each, size, kind == "status") for each in texts) + _padding(kind))
    if not headers:
        name = min(max(wanted[0], room * 0.26), room * 0.55)
        return [name, room - name]
    for index, header in enumerate(headers):
        unbroken = text_width(header, size, kinds[index] == "status") + _padding(kinds[index])
        if sum(wanted) + unbroken - wanted[index] <= room:
            wanted[index] = max(wanted[index], unbroken)
    if sum(wanted) <= room:
        return [each + (room - sum(wanted)) / len(wanted) for each in wanted]
    cap, left = room, room
    for count, each in enumerate(sorted(wanted)):
        cap = left / (len(wanted) - count)
        if each > cap:
            break
        left -= each
    return [min(each, cap) for each in wanted]
