"""A gauge as a picture, with the corners of its limit zone listed."""

from itertools import cycle
from pathlib import Path
from textwrap import wrap

import numpy as np
import shapely
from matplotlib import style

from railclear.model.outline import Outline
from railclear.report.outline_files import label_points
from railclear.report.scene.charts import legend_height, paint_legend
from railclear.report.scene.drawing import Drawing
from railclear.report.scene.page import Box, Page
from railclear.report.scene.section_view import legend_entries, paint_whole, whole_window
from railclear.report.scene.style import MUTED, Pen
from railclear.report.writers.png import as_figure, save_png
from railclear.report.writers.terminal.gauges import place_text

_SIZE = 8.5
_PANEL_WIDTH = 125
_AREA_FILLS = ("#dcefd9", "#fbe9c6", "#e9e0f5", "#d5eeee")


def write_outline_picture(outline: Outline, drawing: Drawing, path: Path) -> None:
    page = Page(600, 500)
    box = Box(0, 0, page.width, page.height).inset(18, 12, 18, 14)
    title = f"{outline.profile} ({outline.grade}), {outline.frame} frame"
    page.text(box.left, box.top - 14, title, 14, bold=True, room=box.width)
    for row, line in enumerate(wrap(place_text(outline), 120)[:2]):
        page.text(box.left, box.top - 29 - 11 * row, line, _SIZE, MUTED)
    body = box.inset(top=46)
    area, legend = body.inset(left=20, right=_PANEL_WIDTH + 12), legend_entries(drawing)
    areas = [each for zone in outline.zones for each in zone.areas]
    pens = [Pen(MUTED, 0.35, fill=fill) for _, fill in zip(areas, cycle(_AREA_FILLS))]
    legend += [(each.title, pen) for each, pen in zip(areas, pens, strict=True)]
    height = legend_height(legend, area.width, _SIZE)
    paint_legend(page, area.inset(top=area.height - height), legend, _SIZE)
    window = whole_window(drawing, area.inset(bottom=height + 17), true_scale=False)
    for each, pen in zip(areas, pens, strict=True):
        rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(each.geometry_mm)))
        corners, owners = shapely.get_coordinates(rings, return_index=True)
        page.lines(window.on_page(corners), np.diff(owners, prepend=-1) > 0, pen)
    paint_whole(page, drawing, window, _SIZE)
    for each in areas:
        for x, y in window.on_page(label_points(each)):
            page.text(x, y - 0.35 * _SIZE, each.name, _SIZE, bold=True, align="center")
    _list_corners(page, body.inset(left=body.width - _PANEL_WIDTH), outline.zone("limit"))
    if path.suffix.lower() == ".png":
        save_png(page, path)
    else:
        with style.context("default"):
            as_figure(page).savefig(path, format="svg", metadata={"Date": None})


def _list_corners(page: Page, box: Box, limit: shapely.Geometry) -> None:
    corners = shapely.get_coordinates(shapely.get_exterior_ring(shapely.get_parts(limit.simplify(0.05))))[:-1]
    pitch = min(1.45 * _SIZE, box.height / (len(corners) + 2))
    size = pitch / 1.45
    page.text(box.left, box.top - size, "Corners of limit, mm", size, bold=True)
    rows = [("x", "y"), *((f"{x:z.1f}", f"{y:z.1f}") for x, y in corners)]
    for row, cells in enumerate(rows, 1):
        for right, cell in zip((box.left + 48, box.left + 104), cells, strict=True):
            page.text(right, box.top - size - row * pitch, cell, size, align="right")
