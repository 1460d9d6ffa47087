"""A gauge as a drawing, and as a picture with the corners of its limit zone listed."""

from itertools import cycle

import shapely

from railclear.geometry.arrays import Floats
from railclear.geometry.frames import shape_in_frame
from railclear.messages import say
from railclear.model.outline import Outline, OutlineArea, Station
from railclear.model.results import SectionResult, TrackView
from railclear.report.content.outline import outline_title, station_text
from railclear.report.scene.charts import paint_legend
from railclear.report.scene.drawing import Drawing, draw_section
from railclear.report.scene.fonts import wrapped
from railclear.report.scene.page import Box, Page
from railclear.report.scene.section_view import legend_entries, paint_shape, paint_whole, whole_window
from railclear.report.scene.style import MUTED, Pen

_SIZE = 8.5
_PANEL_WIDTH = 125
_AREA_FILLS = ("#dcefd9", "#fbe9c6", "#e9e0f5", "#d5eeee")


def station_drawing(outline: Outline, station: Station) -> Drawing:
    """The zones, rails and axis in the outline's frame: those of a section with no survey."""
    angle = station.cant_angle_rad if outline.frame == "level" else 0.0
    view = TrackView(
        track="1",
        profile=outline.profile,
        data=station.track,
        placed_by="",
        measured=False,
        origin_mm=(0, 0),
        sheet_angle_rad=angle,
        cant_angle_rad=angle,
        rail_centres_mm=outline.rail_centres_mm,
        zones_mm={
            zone.name: shape_in_frame(zone.geometry_mm, outline.frame, -angle) for zone in station.zones
        },
    )
    return draw_section(
        SectionResult(id="", name="", source="", chainage_m=None, distance_m=None, tracks=[view])
    )


def label_points(area: OutlineArea) -> Floats:
    """The roomiest place in each of its pieces."""
    radii = shapely.maximum_inscribed_circle(shapely.get_parts(area.geometry_mm), 5)
    return shapely.get_coordinates(shapely.get_point(radii, 0))


def outline_picture(outline: Outline) -> Page:
    page, drawing = Page(600, 500), station_drawing(outline, outline)
    box = page.box.inset(18, 12, 18, 14)
    page.text(box.left, box.top - 14, outline_title(outline), 14, bold=True, room=box.width)
    for row, line in enumerate(wrapped(station_text(outline), _SIZE, False, box.width)[:2]):
        page.text(box.left, box.top - 29 - 11 * row, line, _SIZE, MUTED)
    body = box.inset(top=46)
    areas = [each for zone in outline.zones for each in zone.areas]
    pens = [Pen(MUTED, 0.35, fill=fill) for _, fill in zip(areas, cycle(_AREA_FILLS))]
    legend = legend_entries(drawing) + [(each.title, pen) for each, pen in zip(areas, pens, strict=True)]
    rest = paint_legend(page, body.inset(left=20, right=_PANEL_WIDTH + 12), legend, _SIZE, below=True)
    window = whole_window(drawing, rest.inset(bottom=17), true_scale=False)
    for each, pen in zip(areas, pens, strict=True):
        paint_shape(page, each.geometry_mm, window, pen)
    paint_whole(page, drawing, window, _SIZE)
    for each in areas:
        for x, y in window.on_page(label_points(each)):
            page.text(x, y - 0.35 * _SIZE, each.name, _SIZE, bold=True, align="center")
    _list_corners(page, body.inset(left=body.width - _PANEL_WIDTH), outline.zone("limit"))
    return page


def _list_corners(page: Page, box: Box, limit: shapely.Geometry) -> None:
    corners = shapely.get_coordinates(shapely.get_exterior_ring(shapely.get_parts(limit.simplify(0.05))))[:-1]
    pitch = min(1.45 * _SIZE, box.height / (len(corners) + 2))
    size = pitch / 1.45
    page.text(box.left, box.top - size, say("report:corners"), size, bold=True)
    for row, cells in enumerate([("x", "y"), *((f"{x:z.1f}", f"{y:z.1f}") for x, y in corners)], 1):
        for right, cell in zip((box.left + 48, box.left + 104), cells, strict=True):
            page.text(right, box.top - size - row * pitch, cell, size, align="right")
