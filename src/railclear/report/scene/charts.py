"""Charts on a page: axes, legends, and the plots of chapters."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.model.results import Plot
from railclear.report.scene.fonts import shortened, text_width
from railclear.report.scene.page import Box, Page
from railclear.report.scene.style import FAINT, INK, MUTED, RULE, Pen, series_pen
from railclear.report.scene.ticks import tick_text, ticks

_MOST_MARKED_POINTS = 80
Entry = tuple[str, Pen]


@dataclass(frozen=True)
class Axes:
    box: Box
    values: Box

    def on_page(self, points: Floats) -> Floats:
        stretch = (self.box.width / self.values.width, self.box.height / self.values.height)
        return (points - self.values[:2]) * stretch + self.box[:2]


def padded(values: Floats, share: float = 0.04) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if len(values) else (0.0, 0.0)
    extra = (high - low) * share if high - low > 1e-6 else 1.0
    return low - extra, high + extra


def plotting_area(box: Box, size: float) -> Box:
    """What the figures and titles of the axes leave."""
    return box.inset(left=6 * size, bottom=3.6 * size, right=size, top=size * 0.5)


def paint_axes(page: Page, axes: Axes, x_label: str, y_label: str, size: float) -> None:
    box, values = axes.box, axes.values
    grid = []
    for value in ticks(values.left, values.right, box.width / (7 * size)):
        x = axes.on_page(np.array([value, 0]))[0]
        grid.append([(x, box.bottom), (x, box.top)])
        page.text(x, box.bottom - size * 1.4, tick_text(value), size, MUTED, align="center")
    for value in ticks(values.bottom, values.top, box.height / (2.2 * size)):
        y = axes.on_page(np.array([0, value]))[1]
        grid.append([(box.left, y), (box.right, y)])
        page.text(box.left - 3, y - size * 0.35, tick_text(value), size, MUTED, align="right")
    page.strokes(grid, Pen(FAINT, 0.4))
    page.rectangle(box, Pen(RULE, 0.6))
    x, y = box.centre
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


def paint_plot(page: Page, box: Box, plot: Plot, size: float) -> None:
    lines = [np.array(each, dtype=np.float64).reshape(-1, 2) for each in plot.lines.values()]
    legend = [(name, series_pen(index)) for index, name in enumerate(plot.lines)]
    paint_legend(page, box, legend, size)
    area = plotting_area(box.inset(top=legend_height(legend, box.width, size)), size)
    everything = np.concatenate([np.empty((0, 2)), *lines])
    (left, right), (bottom, top) = padded(everything[:, 0]), padded(everything[:, 1], 0.08)
    values = Box(left, bottom, right, top)
    if plot.true_scale:
        per_point = max(values.width / area.width, values.height / area.height)
        x, y = (values.width - per_point * area.width) / 2, (values.height - per_point * area.height) / 2
        values = values.inset(x, y, x, y)
    axes = Axes(area, values)
    paint_axes(page, axes, plot.x_label, plot.y_label, size)
    for points, (_, pen) in zip(lines, legend, strict=True):
        paint_series(page, axes, points, pen._replace(width=1.1), marked=not plot.true_scale)


def legend_height(entries: Sequence[Entry], room: float, size: float) -> float:
    return max((row + 1 for _, row, _ in _legend_places(entries, room, size)), default=0) * size * 1.6


def paint_legend(page: Page, box: Box, entries: Sequence[Entry], size: float) -> None:
    """From the top of `box` down."""
    for (offset, row, label), (_, pen) in zip(_legend_places(entries, box.width, size), entries, strict=True):
        x, y = box.left + offset, box.top - size * (0.8 + 1.6 * row)
        if pen.fill:
            page.rectangle(Box(x, y - size * 0.35, x + size * 2.6, y + size * 0.35), pen._replace(width=0.7))
        else:
            page.rule(x, x + size * 2.6, y, pen)
        page.text(x + size * 3.1, y - size * 0.35, label, size)


def _legend_places(entries: Sequence[Entry], room: float, size: float) -> list[tuple[float, int, str]]:
    places, offset, row = [], 0.0, 0
    for label, _ in entries:
        label = shortened(label, size, False, room - size * 3.1)
        width = text_width(label, size) + size * 3.1
        if offset and offset + width > room:
            offset, row = 0.0, row + 1
        places.append((offset, row, label))
        offset += width + size * 1.5
    return places
