"""The scene: a page of lines, dots and texts, which the PDF, PNG and SVG writers print. In points, y up."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Bools, Floats
from railclear.report.scene.fonts import printable, shortened
from railclear.report.scene.style import INK, Pen

MM = 72 / 25.4
Align = Literal["left", "center", "right"]


class Box(NamedTuple):
    left: float
    bottom: float
    right: float
    top: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return ((self.left + self.right) / 2, (self.bottom + self.top) / 2)

    def inset(self, left: float = 0, bottom: float = 0, right: float = 0, top: float = 0) -> "Box":
        return Box(self.left + left, self.bottom + bottom, self.right - right, self.top - top)

    def columns(self, count: int, gap: float = 0) -> list["Box"]:
        pitch = (self.width + gap) / count
        return [self.inset(left=n * pitch, right=(count - 1 - n) * pitch) for n in range(count)]

    def rows(self, count: int) -> list["Box"]:
        """From the top."""
        pitch = self.height / count
        return [self.inset(top=n * pitch, bottom=(count - 1 - n) * pitch) for n in range(count)]

    def holds(self, points: Floats) -> Bools:
        x, y = points[..., 0], points[..., 1]
        return (x >= self.left) & (x <= self.right) & (y >= self.bottom) & (y <= self.top)


class Lines(NamedTuple):
    points: Floats
    starts: Bools
    """Where the pen lifts and a new line begins."""
    pen: Pen


class Dots(NamedTuple):
    points: Floats
    diameter: float
    colour: str


class Text(NamedTuple):
    x: float
    y: float
    text: str
    size: float
    colour: str
    bold: bool
    align: Align
    upward: bool


@dataclass
class Page:
    width: float
    height: float
    marks: list[Lines | Dots | Text] = field(default_factory=list)

    @property
    def box(self) -> Box:
        return Box(0, 0, self.width, self.height)

    def lines(self, points: Floats, starts: Bools, pen: Pen) -> None:
        if len(points):
            self.marks.append(Lines(points, starts, pen))

    def strokes(self, lines: ArrayLike, pen: Pen) -> None:
        """Lines with the same number of corners each, as (lines, corners, 2)."""
        array = np.asarray(lines, dtype=np.float64)
        if array.size:
            points = array.reshape(-1, 2)
            self.lines(points, np.arange(len(points)) % array.shape[1] == 0, pen)

    def rule(self, left: float, right: float, y: float, pen: Pen) -> None:
        self.strokes([[(left, y), (right, y)]], pen)

    def rectangle(self, box: Box, pen: Pen) -> None:
        left, bottom, right, top = box
        self.strokes([[(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]], pen)

    def dots(self, points: Floats, diameter: float, colour: str) -> None:
        if len(points):
            self.marks.append(Dots(points, diameter, colour))

    def text(
        self,
        x: float,
        y: float,
        text: str,
        size: float,
        colour: str = INK,
        *,
        bold: bool = False,
        align: Align = "left",
        upward: bool = False,
        room: float | None = None,
    ) -> None:
        """One line on the baseline `y`. What is wider than `room` ends in an ellipsis."""
        text = printable(text, bold)
        if room is not None:
            text = shortened(text, size, bold, room)
        if text:
            self.marks.append(Text(x, y, text, size, colour, bold, align, upward))
