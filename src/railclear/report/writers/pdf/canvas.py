"""Prints scenes, and the text of tables. It writes PDF operators itself, where reportlab's calls are slow."""

from functools import cache, cached_property

import numpy as np
from reportlab.lib.colors import HexColor
from reportlab.pdfbase.pdfmetrics import registerFont
from reportlab.pdfgen.canvas import Canvas

from railclear.report.scene.fonts import font, text_width
from railclear.report.scene.page import Dots, Lines, Page, Text
from railclear.report.scene.style import Pen

_SHARE_BEFORE_ANCHOR = {"left": 0.0, "center": 0.5, "right": 1.0}
for _bold in (False, True):
    registerFont(font(_bold))


class SceneCanvas(Canvas):
    def print_scene(self, page: Page) -> None:
        for mark in page.marks:
            if isinstance(mark, Text):
                x, y, text, size, colour, bold, align, upward = mark
                back = _SHARE_BEFORE_ANCHOR[align] * text_width(text, size, bold)
                turn, x, y = ("0 1 -1 0", x, y - back) if upward else ("1 0 0 1", x - back, y)
                self.addLiteral(f"q {_rgb(colour)} rg {self._text(turn, x, y, text, size, bold)} Q")
                continue
            if isinstance(mark, Dots):  # each is a very short line with round ends
                ends = np.stack([mark.points, mark.points + np.array([0.02, 0])], axis=1).reshape(-1, 2)
                mark = Lines(ends, np.arange(len(ends)) % 2 == 0, Pen(mark.colour, mark.diameter))
            # In hundredths of a point, since whole numbers are quicker to write and to compress.
            template = "".join([("%d %d l ", "%d %d m ")[start] for start in mark.starts.tolist()])
            corners = np.rint(100 * mark.points).astype(np.int64).ravel().tolist()
            before, after = _pen_operators(mark.pen)
            self.addLiteral(before + template % tuple(corners) + after)

    def drawString(self, x: float, y: float, text: str, back: float = 0, **_: object) -> None:
        if text:
            size, bold = self._fontsize, self._fontname == font(True).fontName
            self.addLiteral(
                self._text("1 0 0 1", x - back * text_width(text, size, bold), y, text, size, bold)
            )

    def drawRightString(self, x: float, y: float, text: str, **_: object) -> None:
        self.drawString(x, y, text, 1)

    def line(self, x1: float, y1: float, x2: float, y2: float) -> None:
        self.addLiteral(f"{x1:.2f} {y1:.2f} m {x2:.2f} {y2:.2f} l S")

    def _text(self, turn: str, x: float, y: float, text: str, size: float, bold: bool) -> str:
        if (key := (text, size, bold)) not in self._glyphs:
            self._glyphs[key] = " ".join(
                f"{font(bold).getSubsetInternalName(subset, self._doc)} {size:.3f} Tf <{codes.hex()}> Tj"
                for subset, codes in font(bold).splitString(text, self._doc)
            )
        return f"BT {turn} {x:.2f} {y:.2f} Tm {self._glyphs[key]} ET"

    @cached_property
    def _glyphs(self) -> dict[tuple[str, float, bool], str]:
        return {}


@cache
def _pen_operators(pen: Pen) -> tuple[str, str]:
    width, *dash = (f"{100 * length:.0f}" for length in (pen.width, *pen.dash))
    before = f"q .01 0 0 .01 0 0 cm {width} w [{' '.join(dash)}] 0 d {0 if dash else 1} J 1 j "
    before += f"{_rgb(pen.colour)} RG " if pen.colour else ""
    before += f"{_rgb(pen.fill)} rg " if pen.fill else ""
    return before, "B Q" if pen.colour and pen.fill else "f Q" if pen.fill else "S Q"


@cache
def _rgb(colour: str) -> str:
    return " ".join(f"{share:.3f}" for share in HexColor(colour).rgb())
