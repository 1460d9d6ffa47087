"""The margins along the line."""

import numpy as np

from railclear.messages import say
from railclear.model.results import Results
from railclear.report.content.along_line import MEASURES, is_doubtful, least_margins, positions, views
from railclear.report.content.wording import status_text
from railclear.report.scene.charts import Axes, paint_axes, paint_legend, paint_series, plotting_area
from railclear.report.scene.page import MM, Page
from railclear.report.scene.style import AMBER, LOOKS, MUTED, RED, Pen, series_pen

_BELOW_ZERO = Pen(RED, 0.6, fill=LOOKS["encroaches"].tint)
_TIGHT = Pen(AMBER, 0.6, (3, 2))
_INCOMPLETE = Pen("#c9b6e8", 2.2)


def margin_charts(results: Results, width: float, size: float) -> Page | None:
    """A chart for each of `MEASURES`, under one legend."""
    labels, along, tight_mm = views(results), positions(results.sections), results.thresholds.tight_mm
    if len(results.sections) < 2 or not labels:
        return None
    order = np.argsort(along.values, kind="stable")
    sections, x = [results.sections[index] for index in order], np.array(along.values)[order]
    margins = np.array(
        [[least_margins(each, view) for each in sections] for view in labels], dtype=np.float64
    )
    incomplete = x[np.isfinite(x) & [is_doubtful(each) for each in sections]]
    legend = [(label, series_pen(index)) for index, label in enumerate(labels.values())]
    legend += [(status_text("encroaches"), _BELOW_ZERO), (f"{tight_mm:g} mm", _TIGHT)]
    legend += [(say("report:not-fully-checked"), _INCOMPLETE)] if len(incomplete) else []
    page = Page(width, 188 * MM)
    boxes = paint_legend(page, page.box, legend, size).rows(len(MEASURES))
    for name, box, by_view in zip(MEASURES, boxes, np.moveaxis(margins, -1, 0), strict=True):
        axes = Axes.fitting(plotting_area(box, size), x, np.append(by_view, (0, tight_mm)))
        left, bottom, right, top = axes.values
        page.rectangle(axes.box._replace(top=axes.on_page((0, 0))[1]), _BELOW_ZERO._replace(colour=None))
        page.strokes(
            axes.on_page(np.reshape([(at, bottom, at, top) for at in incomplete], (-1, 2, 2))), _INCOMPLETE
        )
        paint_axes(page, axes, along.label, say(f"report:measure.{name}"), size)
        for margin_mm, pen in ((0, _BELOW_ZERO._replace(fill=None)), (tight_mm, _TIGHT)):
            page.strokes(axes.on_page([[(left, margin_mm), (right, margin_mm)]]), pen)
        for count, values in enumerate(by_view):
            points = np.column_stack([x, values])
            paint_series(page, axes, points, series_pen(count))
            page.dots(axes.on_page(points[(values < 0) & np.isfinite(x)]), 3.2, RED)
        if np.isnan(by_view).all():
            page.text(*axes.box.centre, say("report:side-unsurveyed"), size, MUTED, align="center")
    return page
