"""Charts on a page: axes, grids, legends, and the plots of chapters."""

from collections.abc import Sequence
from math import ceil, floor, log10

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats
from railclear.model.results import Plot
from railclear.report.scene.fonts import shortened, text_width
from railclear.report.scene.page import MM, Box, Page
from railclear.report.scene.style import FAINT, INK, MUTED, RULE, Pen, series_pen

_MOST_MARKED_POINTS = 80
Entry = tuple[str, Pen]


class Axes:
    """Shows `values` in `box`."""

    def __init__(self, box: Box, values: Box) -> None:
        self.box, self.values = box, values
        self._stretch = np.array([box.width / values.width, box.height / values.height])
        self._shift = box[:2] - self._stretch * values[:2]

    @classmethod
    def round(cls, box: Box, centre: Sequence[float], scale: float) -> "Axes":
        """At 1:`scale` both ways, if the values are mm."""
        x, y = centre
        across, up = box.width / 2 / MM * scale, box.height / 2 / MM * scale
        return cls(box, Box(x - across, y - up, x + across, y + up))

    @classmethod
    def fitting(cls, box: Box, x: Floats, y: Floats, *, true_scale: bool = False) -> "Axes":
        (left, right), (bottom, top) = _padded(x, 0.04), _padded(y, 0.08)
        values = Box(left, bottom, right, top)
        scale = max(values.width / box.width, values.height / box.height) * MM
        return cls.round(box, values.centre, scale) if true_scale else cls(box, values)

    @property
    def scale(self) -> float:
        return self.values.width / self.box.width * MM

    def on_page(self, points: ArrayLike) -> Floats:
        return np.multiply(points, self._stretch) + self._shift


def _padded(values: Floats, share: float) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    extra = (high - low) * share if high - low > 1e-6 else 1.0
    return low - extra, high + extra


def round_step(least: float) -> float:
    """The next 1, 2 or 5 times a power of ten. `MaxNLocator` would load matplotlib for a PDF or a web page."""
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def plotting_area(box: Box, size: float) -> Box:
    """What the figures and titles of the axes leave."""
    return box.inset(left=6 * size, bottom=3.6 * size, right=size, top=size * 0.5)


def paint_grid(
    page: Page, axes: Axes, size: float, apart: tuple[float, float], *, in_m: bool = False
) -> None:
    """Lines at least `apart` times the text's size. Their figures stand outside, to the left and below."""
    box, values, per = axes.box, axes.values, 1000 if in_m else 1
    lines, below = [], box.bottom - size * 1.35
    for value in _ticks(values.left, values.right, box.width / (apart[0] * size)):
        x = box.left + (value - values.left) / values.width * box.width
        lines.append([(x, box.bottom), (x, box.top)])
        if not in_m or x < box.right - 2.5 * size:
            page.text(x, below, f"{value / per:.10g}", size, MUTED, align="center")
    for value in _ticks(values.bottom, values.top, box.height / (apart[1] * size)):
        y = box.bottom + (value - values.bottom) / values.height * box.height
        lines.append([(box.left, y), (box.right, y)])
        page.text(box.left - 3, y - size * 0.35, f"{value / per:.10g}", size, MUTED, align="right")
    page.text(box.right, below, "m" * in_m, size, MUTED, align="right")
    page.strokes(lines, Pen(FAINT, 0.4))


def _ticks(low: float, high: float, most: float) -> list[float]:
    step = round_step((high - low) / max(most, 1))
    return [count * step for count in range(ceil(low / step), floor(high / step) + 1)]


def paint_axes(page: Page, axes: Axes, x_label: str, y_label: str, size: float) -> None:
    box, (x, y) = axes.box, axes.box.centre
    paint_grid(page, axes, size, (7, 2.2))
    page.rectangle(box, Pen(RULE, 0.6))
    page.text(x, box.bottom - size * 3.1, x_label, size, align="center", room=box.width)
    page.text(box.left - size * 5, y, y_label, size, align="center", upward=True, room=box.height)


def paint_series(page: Page, axes: Axes, points: Floats, pen: Pen, *, marked: bool = True) -> None:
    """The line breaks at NaN, and a point without neighbours still shows."""
    known = np.isfinite(points).all(axis=1)
    starts = (known & ~np.concatenate([[False], known])[:-1])[known]
    placed = axes.on_page(points[known])
    page.lines(placed, starts, pen)
    alone = starts & np.concatenate([starts, [True]])[1:]
    page.dots(
        placed if marked and len(placed) <= _MOST_MARKED_POINTS else placed[alone], 2.4, pen.colour or INK
    )


def paint_plot(page: Page, box: Box, plot: Plot, size: float) -> Page:
    lines = [np.array(each, dtype=np.float64).reshape(-1, 2) for each in plot.lines.values()]
    legend = [(name, series_pen(index)) for index, name in enumerate(plot.lines)]
    area = plotting_area(paint_legend(page, box, legend, size), size)
    axes = Axes.fitting(area, *np.concatenate([np.empty((0, 2)), *lines]).T, true_scale=plot.true_scale)
    paint_axes(page, axes, plot.x_label, plot.y_label, size)
    for points, (_, pen) in zip(lines, legend, strict=True):
        paint_series(page, axes, points, pen._replace(width=1.1), marked=not plot.true_scale)
    return page


def paint_legend(page: Page, box: Box, entries: Sequence[Entry], size: float, *, below: bool = False) -> Box:
    """At the top of `box`, or at its foot. Returns the rest of the box."""
    places, offset, depth = [], 0.0, 1.6 * size
    for label, pen in entries:
        label = shortened(label, size, False, box.width - size * 3.1)
        width = text_width(label, size) + size * 3.1
        if offset and offset + width > box.width:
            offset, depth = 0.0, depth + 1.6 * size
        places.append((box.left + offset, depth, label, pen))
        offset += width + size * 1.5
    for x, down, label, pen in places:
        y = (box.bottom + depth if below else box.top) - down + 0.8 * size
        if pen.fill:
            page.rectangle(Box(x, y - size * 0.35, x + size * 2.6, y + size * 0.35), pen._replace(width=0.7))
        else:
            page.rule(x, x + size * 2.6, y, pen)
        page.text(x + size * 3.1, y - size * 0.35, label, size)
    return box.inset(bottom=depth) if below else box.inset(top=depth)
