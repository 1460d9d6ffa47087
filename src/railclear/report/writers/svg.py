"""Prints a page as SVG, for the plots of the HTML report."""

from html import escape

from railclear.model.results import Plot
from railclear.report.scene.charts import paint_plot
from railclear.report.scene.page import Box, Dots, Lines, Page, Text

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def plot_svg(plot: Plot) -> str:
    page = Page(720, 460 if plot.true_scale else 270)
    paint_plot(page, Box(2, 2, page.width - 12, page.height - 2), plot, 9)
    marks = "".join(_element(mark, page.height) for mark in page.marks)
    label = escape(f"{plot.y_label} against {plot.x_label}")
    return f'<svg class="plot" role="img" aria-label="{label}" viewBox="0 0 {page.width} {page.height}">{marks}</svg>'


def _element(mark: Lines | Dots | Text, height: float) -> str:
    if isinstance(mark, Lines):
        pen, steps = mark.pen, zip(mark.points.tolist(), mark.starts, strict=True)
        path = "".join(f"{'M' if start else 'L'}{x:.1f} {height - y:.1f}" for (x, y), start in steps)
        return (
            f'<path d="{path}" fill="{pen.fill or "none"}" stroke="{pen.colour or "none"}" '
            f'stroke-width="{pen.width}" stroke-dasharray="{" ".join(map(str, pen.dash)) or "none"}"/>'
        )
    if isinstance(mark, Dots):
        look = f'r="{mark.diameter / 2}" fill="{mark.colour}"'
        return "".join(f'<circle cx="{x:.1f}" cy="{height - y:.1f}" {look}/>' for x, y in mark.points)
    place = f"translate({mark.x:.1f} {height - mark.y:.1f}) rotate({-90 * mark.upward})"
    return (
        f'<text transform="{place}" font-size="{mark.size}" fill="{mark.colour}" '
        f'text-anchor="{_ANCHORS[mark.align]}">{escape(mark.text)}</text>'
    )
