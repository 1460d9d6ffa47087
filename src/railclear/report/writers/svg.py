"""Prints a page as SVG, for a file of its own or for the HTML report."""

from html import escape

from railclear.report.scene.fonts import printable
from railclear.report.scene.page import Dots, Lines, Page, Text

_ANCHORS = {"left": "start", "center": "middle", "right": "end"}


def svg_of(page: Page, label: str) -> str:
    marks = "".join(_element(mark, page.height) for mark in page.marks)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" class="plot" role="img" aria-label="{escape(printable(label))}" '
        f'viewBox="0 0 {page.width} {page.height}" font-family="DejaVu Sans, Verdana, sans-serif" '
        f'stroke-linejoin="round"><rect width="100%" height="100%" fill="#fff"/>{marks}</svg>'
    )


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
        f'font-weight="{700 if mark.bold else 400}" text-anchor="{_ANCHORS[mark.align]}">{escape(mark.text)}</text>'
    )
