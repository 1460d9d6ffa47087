"""The picture of `railclear inspect`: the whole file by layer, and some of its sections with their tracks."""

from pathlib import Path

import numpy as np

from railclear.formats.dxf.drawing import Strokes
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level
from railclear.messages import say
from railclear.report.scene.charts import Axes, paint_axes, paint_legend, plotting_area
from railclear.report.scene.page import Box, Page
from railclear.report.scene.style import INK, MUTED, RED, RULE, Pen, series_pen
from railclear.survey.drawings.inspection import Inspected, strokes_of
from railclear.survey.drawings.interpretation import Reading

_MOST_PANELS, _MOST_NAMES, _MOST_IN_LEGEND = 3, 40, 12
_MOST_DOTS = 100_000
_SIZE = 8.0


def inspection_picture(inspected: Inspected) -> Page:
    count, layers = len(inspected.document.sections), inspected.drawing.layers
    uses = {layer.name: layer.use for layer in inspected.document.layers}
    colours = {
        layer: RULE if uses.get(layers[layer]) == "left out" else series_pen(number).colour or INK
        for number, layer in enumerate(np.unique(inspected.drawing.strokes.layers).tolist())
    }
    legend = [
        (layers[layer][:36], Pen(colour, 2)) for layer, colour in list(colours.items())[:_MOST_IN_LEGEND]
    ]
    if more := len(colours) - len(legend):
        legend.append((say("report:more-layers", count=more), Pen(None)))
    page = Page(792, 576 if count else 432)
    box = paint_legend(page, page.box.inset(16, 8, 24, 8), legend, _SIZE, below=True)
    upper, *lower = box.rows(2 if count else 1)
    _paint_overview(page, upper, inspected, colours)
    shown = np.unique(np.linspace(0, count - 1, min(count, _MOST_PANELS)).astype(int))
    for number, panel in zip(shown, lower[0].columns(len(shown)) if count else (), strict=True):
        _paint_section(page, panel, inspected, number, colours)
    return page


def _paint_overview(page: Page, box: Box, inspected: Inspected, colours: dict[int, str]) -> None:
    document, strokes = inspected.document, inspected.drawing.strokes
    frames = np.reshape([_frame_in_source(inspected, each) for each in _readings(inspected)], (-1, 5, 2))
    title = say("report:inspect-title", file=Path(document.file).name, count=len(document.sections))
    axes = _paint_strokes(page, box, title, "", strokes, frames.reshape(-1, 2), colours, 1)
    if len(frames) > 1 and np.abs(frames[1] - frames[0]).max() < np.ptp(frames[0], axis=0).max() / 2:
        return  # their names would lie over each other
    page.strokes(axes.on_page(frames), Pen(MUTED, 0.5, (0.5, 1)))
    for frame, seen in list(zip(frames, document.sections, strict=True))[:: len(frames) // _MOST_NAMES + 1]:
        x, y = axes.on_page(frame[:4].mean(axis=0))
        page.text(x, y, seen.name, 7, align="center", room=150)


def _readings(inspected: Inspected) -> tuple[Reading, ...]:
    return inspected.interpretation.sections if inspected.interpretation else ()


def _frame_in_source(inspected: Inspected, reading: Reading) -> Floats:
    own = strokes_of(inspected.drawing, reading).vertices[:, :2]
    own = own if len(own) else np.zeros((1, 2))
    (left, bottom), (right, top) = own.min(axis=0) - 200, own.max(axis=0) + 200
    corners = [(left, bottom, 1), (right, bottom, 1), (right, top, 1), (left, top, 1), (left, bottom, 1)]
    return (corners @ reading.view.to_source(0.0).T)[:, :2]


def _paint_section(page: Page, box: Box, inspected: Inspected, number: int, colours: dict[int, str]) -> None:
    reading = _readings(inspected)[number]
    name, placements, strokes = reading.name, reading.placements, strokes_of(inspected.drawing, reading)
    cross = [(-750, 0), (750, 0), (0, 0), (0, 1500)]
    placed = [to_level(cross, each.rail_angle_rad or 0.0) + each.origin_mm for each in placements]
    crosses = np.reshape(placed, (-1, 4, 2)) / 1000
    title = name if placements else say("report:inspect-unplaced", name=name)
    axes = _paint_strokes(page, box, title, "m", strokes, crosses.reshape(-1, 2), colours, 0.001)
    page.strokes(axes.on_page(crosses), Pen(RED, 1))
    for each, (x, y) in zip(placements, axes.on_page(crosses[:, -1]), strict=True):
        page.text(x, y + 2, say("report:track-name", track=each.track), 7, RED, align="center", room=90)


def _paint_strokes(
    page: Page,
    box: Box,
    title: str,
    unit: str,
    strokes: Strokes,
    also_seen: Floats,
    colours: dict[int, str],
    scale: float,
) -> Axes:
    area = plotting_area(box.inset(top=2 * _SIZE), _SIZE)
    axes = Axes.fitting(
        area, *np.concatenate([strokes.vertices[:, :2] * scale, also_seen]).T, true_scale=True
    )
    page.text(area.centre[0], area.top + 6, title, 1.2 * _SIZE, align="center", room=area.width)
    paint_axes(page, axes, unit, "", _SIZE)
    for colour in dict.fromkeys(colours.values()):
        is_own = np.isin(strokes.layers, [layer for layer, own in colours.items() if own == colour])
        lines, points = (
            strokes.take(is_own & (strokes.sizes > 1)),
            strokes.take(is_own & (strokes.sizes == 1)),
        )
        starts = np.isin(np.arange(len(lines.vertices)), lines.starts)
        page.lines(axes.on_page(lines.vertices[:, :2] * scale), starts, Pen(colour, 0.7))
        dots = points.vertices[:: len(points) // _MOST_DOTS + 1, :2] * scale
        page.dots(axes.on_page(dots), 0.9 if len(dots) > 200 else 2.2, colour)
    return axes
