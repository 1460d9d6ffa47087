"""Puts the drawing of a section on a page: the whole of it, a detail, and the legend."""

import numpy as np
import shapely

from railclear.geometry.arrays import Floats
from railclear.messages import say
from railclear.report.scene.charts import Axes, Entry, paint_grid, round_step
from railclear.report.scene.drawing import Dimension, Drawing, Weight, label_places
from railclear.report.scene.fonts import shortened, text_width
from railclear.report.scene.page import MM, Box, Page
from railclear.report.scene.style import AMBER, INK, LOOKS, MUTED, RED, RULE, WHITE, Pen, series_pen

_SCALES = (1, 2, 5, 10, 20, 25, 40, 50, 60, 75, 100, 125, 150, 200, 250, 500, 1000)
_WHOLE_WITHIN_MM = 5500.0
"""A survey that stays this near the gauge is shown whole, as in a tunnel for two tracks."""
_SURROUNDINGS_MM = 1500.0
"""What is shown round the gauge of one that goes further, as under a long bridge."""
_SURVEY_PEN = Pen(INK, 1.0)
_OTHER_KIND_PEN = Pen("#7a8694", 1.0)
_LIMIT_FILL = "#edf4fb"
INTRUSION_PENS: dict[Weight, Pen] = {
    "encroachment": Pen(RED, 1.6, fill="#f3a3a3"),
    "accepted": Pen(AMBER, 1.6, fill="#f2cf94"),
    "advisory": Pen("#e08a1e", 1.0),
}


def intrusion_label(weight: Weight) -> str:
    return say(f"report:intrusion.{weight}")


def extent_mm(drawing: Drawing) -> Box:
    """The gauges, the survey near them, and the places that are dimensioned."""
    points, gauge = drawing.survey_corners(), drawing.gauge_corners()
    if len(gauge):
        gauge = np.vstack([gauge, *(each.surveyed for each in drawing.dimensions)])
        low, high = gauge.min(axis=0), gauge.max(axis=0)
        if not Box(*(low - _WHOLE_WITHIN_MM), *(high + _WHOLE_WITHIN_MM)).holds(points).all():
            points = points[Box(*(low - _SURROUNDINGS_MM), *(high + _SURROUNDINGS_MM)).holds(points)]
        points = np.concatenate([gauge, points])
    if not len(points):
        return Box(-2000, 0, 2000, 5000)
    return Box(*(points.min(axis=0) - 120), *(points.max(axis=0) + 120))


def whole_window(drawing: Drawing, box: Box, *, true_scale: bool) -> Axes:
    extent = extent_mm(drawing)
    needed = max(extent.width / box.width, extent.height / box.height) * MM
    return Axes.round(box, extent.centre, _next_scale(needed) if true_scale else needed * 1.03)


def detail_window(dimension: Dimension, box: Box) -> Axes:
    length_mm = float(np.hypot(*(dimension.surveyed - dimension.outline)))
    needed = max(1.7 * length_mm, 200) / min(box.width, box.height) * MM
    x, y = (dimension.surveyed + dimension.outline) / 2
    return Axes.round(box, (x, y), _next_scale(needed))


def zone_pens(drawing: Drawing) -> dict[str, Pen]:
    """The limit gauge is the solid line, and zones that do not decide are thinner."""
    required = {
        each.label: each.required for each in sorted(drawing.outlines, key=lambda z: z.zone != "limit")
    }
    return {
        label: series_pen(index)._replace(width=0.9 if decides else 0.55)
        for index, (label, decides) in enumerate(required.items())
    }


def paint_whole(page: Page, drawing: Drawing, window: Axes, size: float) -> None:
    """The figures of the grid stand outside the window's box, to the left and below."""
    _paint_fills(page, drawing, window)
    paint_grid(page, window, size, (4.5, 4.5), in_m=True)
    _paint_lines(page, drawing, window)
    if len(drawing.tracks) > 1:
        for track in drawing.tracks:
            at = window.on_page(track.origin + np.array([0, 2000]))
            _boxed_text(
                page, at, shortened(say("report:track-name", track=track.name), size, True, 90), size, MUTED
            )
    places = label_places(drawing, (size + 1) / MM * window.scale)
    labels = [
        (each, _kept_in(window.box, window.on_page(place), _half_label(each, size)))
        for each, place in zip(drawing.dimensions, places, strict=True)
    ]
    for each, place in labels:
        _paint_dimension(page, each, window, place)
    for each, place in labels:
        _boxed_text(page, place, f"{each.text} mm", size + 1, LOOKS[each.status].colour)


def paint_detail(page: Page, drawing: Drawing, window: Axes, size: float) -> None:
    """The governing place, enlarged."""
    _paint_fills(page, drawing, window)
    _paint_lines(page, drawing, window)
    governing, box = drawing.dimensions[0], window.box
    start, end = window.on_page(np.array([governing.surveyed, governing.outline]))
    half, inward = _half_label(governing, size), governing.inside - governing.outline
    place = (start + end) / 2 + np.where(inward > 0, 1, -1) * (abs(start - end) / 2 + half + (4, 8))
    place = _kept_in(box, place, half)
    _paint_dimension(page, governing, window, place)
    _boxed_text(page, place, f"{governing.text} mm", size + 1, LOOKS[governing.status].colour)


def legend_entries(drawing: Drawing) -> list[Entry]:
    entries = {say("report:survey"): _SURVEY_PEN} if drawing.traces else {}
    if kinds := sorted({each.kind for each in drawing.traces} - {"structure"}):
        entries[", ".join(kinds)] = _OTHER_KIND_PEN
    marks = {intrusion_label(each.weight): INTRUSION_PENS[each.weight] for each in drawing.intrusions[::-1]}
    return [*entries.items(), *zone_pens(drawing).items(), *marks.items()]


def _half_label(dimension: Dimension, size: float) -> Floats:
    return np.array([text_width(f"{dimension.text} mm", size + 1, True) / 2 + 5, size + 1])


def _kept_in(box: Box, centre: Floats, half_size: Floats) -> Floats:
    return np.clip(centre, np.add(box[:2], half_size), np.subtract(box[2:], half_size))


def _next_scale(needed: float) -> float:
    return next((scale for scale in _SCALES if scale >= needed), None) or round_step(needed)


def paint_shape(page: Page, shape: shapely.Geometry, window: Axes, pen: Pen) -> None:
    """Lines, or polygons to be filled; cut to the window and freed of what no printer can show."""
    left, bottom, right, top = shapely.bounds(shape).tolist()
    seen = window.values
    if not (left <= seen.right and right >= seen.left and bottom <= seen.top and top >= seen.bottom):
        return  # as for an empty shape, whose bounds are NaN
    if left < seen.left or right > seen.right or bottom < seen.bottom or top > seen.top:
        shape = shapely.clip_by_rect(shape, *seen)
    if shapely.get_dimensions(shape) == 2:
        parts = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(shape)))
    else:
        if shapely.get_num_coordinates(shape) > 200:
            shape = shapely.simplify(shape, 0.01 * window.scale, preserve_topology=False)
        parts = shapely.get_parts(shape)
    points, owners = shapely.get_coordinates(parts, return_index=True)
    page.lines(window.on_page(points), owners != np.append(-1, owners[:-1]), pen)


def _paint_points(page: Page, points: Floats, window: Axes, diameter: float, colour: str) -> None:
    if len(points):
        page.dots(thinned(window.on_page(points[window.values.holds(points)]), 0.3), diameter, colour)


def thinned(points: Floats, cell: float) -> Floats:
    """One point of each square cell."""
    cells = np.floor(points / cell)
    return points[np.sort(np.unique(cells[:, 0] + 1j * cells[:, 1], return_index=True)[1])]


def _paint_fills(page: Page, drawing: Drawing, window: Axes) -> None:
    for outline in drawing.outlines:
        if outline.zone == "limit":
            paint_shape(page, outline.shape, window, Pen(None, fill=_LIMIT_FILL))
    for each in drawing.intrusions:
        if fill := INTRUSION_PENS[each.weight].fill:
            paint_shape(page, each.area, window, Pen(None, fill=fill))


def _paint_lines(page: Page, drawing: Drawing, window: Axes) -> None:
    for track in drawing.tracks:
        paint_shape(page, track.axes, window, Pen(MUTED, 0.35, (9, 2, 1, 2)))
        paint_shape(page, track.rails, window, Pen(None, fill=MUTED))
    pens = zone_pens(drawing)
    for outline in sorted(drawing.outlines, key=lambda each: each.zone == "limit"):
        if not outline.shape.is_empty:
            paint_shape(page, outline.shape.boundary, window, pens[outline.label])
    is_dense = sum(len(each.points) for each in drawing.traces) > 200
    for trace in drawing.traces:
        pen = _SURVEY_PEN if trace.kind == "structure" else _OTHER_KIND_PEN
        paint_shape(page, trace.lines, window, pen)
        _paint_points(page, trace.points, window, 1.3 if is_dense else 2.2, pen.colour or INK)
    for each in drawing.intrusions:
        pen = INTRUSION_PENS[each.weight]
        paint_shape(page, each.lines, window, pen._replace(fill=None))
        _paint_points(page, np.vstack([each.points, each.at]), window, pen.width + 0.8, pen.colour or INK)
    page.rectangle(window.box, Pen(RULE, 0.6))


def _paint_dimension(page: Page, dimension: Dimension, window: Axes, label_at: Floats) -> None:
    colour = LOOKS[dimension.status].colour
    start, end = window.on_page(np.array([dimension.surveyed, dimension.outline]))
    middle, length = (start + end) / 2, np.hypot(*(end - start))
    lines = [[start, end]]
    if length > 0.01:
        along = (end - start) / length
        across = along[::-1] * (-1, 1)
        lines += [[point - 3 * across, point + 3 * across] for point in (start, end)]
    if length > 14:
        heads = ((start, along), (end, -along))
        arrows = [[tip, tip + 5 * way + 1.3 * across, tip + 5 * way - 1.3 * across] for tip, way in heads]
        page.strokes(arrows, Pen(None, fill=colour))
    page.strokes(lines, Pen(colour, 0.7))
    page.strokes([[middle, label_at]], Pen(colour, 0.4))


def _boxed_text(page: Page, at: Floats, text: str, size: float, colour: str) -> None:
    x, y = at
    half = text_width(text, size, True) / 2 + 3
    page.rectangle(Box(x - half, y - size * 0.8, x + half, y + size * 0.8), Pen(colour, 0.5, fill=WHITE))
    page.text(x, y - size * 0.36, text, size, colour, bold=True, align="center")
