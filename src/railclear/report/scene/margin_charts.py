"""The margins along the line, on a page."""

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.model.results import Results
from railclear.report.content.along_line import MEASURES, least_margins, positions, views
from railclear.report.content.wording import is_doubtful
from railclear.report.scene.charts import (
    Axes,
    legend_height,
    padded,
    paint_axes,
    paint_legend,
    paint_series,
    plotting_area,
)
from railclear.report.scene.flow import Flow
from railclear.report.scene.page import MM, Box, Page
from railclear.report.scene.style import AMBER, LOOKS, MUTED, RED, Pen, series_pen

_CHART_HEIGHT = 46 * MM
_TITLES = {"margin": "Least (mm)", "left": "Left (mm)", "top": "Top (mm)", "right": "Right (mm)"}
_BELOW_ZERO = Pen(RED, 0.6, fill=LOOKS["encroaches"].tint)
_TIGHT = Pen(AMBER, 0.6, (3, 2))
_INCOMPLETE = Pen("#c9b6e8", 2.2)


def flow_margin_charts(flow: Flow, results: Results) -> None:
    labels, along = views(results), positions(results.sections)
    if len(results.sections) < 2 or not labels:
        return
    size = flow.size - 1.5
    order = np.argsort(along.values, kind="stable")
    sections, x = [results.sections[index] for index in order], np.array(along.values)[order]
    margins = np.array(
        [[least_margins(each, view) for each in sections] for view in labels], dtype=np.float64
    )
    incomplete = x[[is_doubtful(each) for each in sections]]
    tight_mm = results.thresholds.tight_mm
    legend = [(label, series_pen(index)) for index, label in enumerate(labels.values())]
    legend += [("encroaches", _BELOW_ZERO), (f"{tight_mm:g} mm", _TIGHT)]
    legend += [("not fully checked", _INCOMPLETE)] if len(incomplete) else []

    flow.heading("Margins along the line", bookmark=True, before=len(MEASURES) * _CHART_HEIGHT + 16 * MM)
    flow.paragraph(
        f"The least margin to the zones that decide. The lines only join the sections. {along.note}",
        colour=MUTED,
    )
    box = flow.take(legend_height(legend, flow.box.width, size))
    paint_legend(flow.page, box, legend, size)
    for index, name in enumerate(MEASURES):
        area = plotting_area(flow.take(_CHART_HEIGHT), size)
        (left, right), (bottom, top) = padded(x), padded(np.append(margins[..., index], (0, tight_mm)), 0.1)
        axes = Axes(area, Box(left, bottom, right, top))
        _paint_background(flow.page, axes, incomplete[np.isfinite(incomplete)])
        paint_axes(flow.page, axes, along.label, _TITLES[name], size)
        for margin_mm, pen in ((0, _BELOW_ZERO._replace(fill=None)), (tight_mm, _TIGHT)):
            flow.page.strokes([axes.on_page(np.array([(left, margin_mm), (right, margin_mm)]))], pen)
        for count, values in enumerate(margins[..., index]):
            points = np.column_stack([x, values])
            paint_series(flow.page, axes, points, series_pen(count))
            flow.page.dots(axes.on_page(points[(values < 0) & np.isfinite(x)]), 3.2, RED)
        if np.isnan(margins[..., index]).all():
            flow.page.text(*area.centre, "nothing surveyed on this side", size, MUTED, align="center")


def _paint_background(page: Page, axes: Axes, incomplete_x: Floats) -> None:
    zero = axes.on_page(np.zeros(2))[1]
    page.rectangle(axes.box._replace(top=zero), _BELOW_ZERO._replace(colour=None))
    bars = np.array([[(x, axes.values.bottom), (x, axes.values.top)] for x in incomplete_x]).reshape(-1, 2, 2)
    page.strokes(axes.on_page(bars), _INCOMPLETE)
