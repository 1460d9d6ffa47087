"""An outline for CAD: that of a gauge, or of the space that is free."""

from pathlib import Path
from textwrap import wrap

import numpy as np
import shapely

from railclear.messages import say
from railclear.model.outline import Outline
from railclear.report.content.outline import PER_MM, notes, station_text
from railclear.report.content.wording import frame_text
from railclear.report.scene.outline import label_points, station_drawing
from railclear.report.writers.dxf.cad import GREEN, GREY, INK, CadFile, Plane, grid_origins

_TEXT_MM = 90.0
_LINE_MM = 1.7 * _TEXT_MM


def write_outline_dxf(outline: Outline, path: Path, units: str) -> None:
    """The first track centre is the origin. A range goes on a grid of whole metres."""
    cad, unit = CadFile(units), PER_MM[units]
    stations = outline.stations or [outline]
    drawings = [station_drawing(outline, station) for station in stations]
    corners = np.concatenate([drawing.gauge_corners() for drawing in drawings])
    low, high = corners.min(axis=0), corners.max(axis=0)
    pitch = np.ceil((high - low + 2000) / 1000) * 1000
    origins = grid_origins(len(stations), pitch)

    def write(lines: list[str], top: float, plane: Plane) -> None:
        for row, line in enumerate(lines):
            at = np.array([low[0], top - row * _LINE_MM])
            cad.add_text(line, at, _TEXT_MM * unit, plane, cad.layer("TEXT", INK))

    for station, drawing, origin in zip(stations, drawings, origins, strict=True):
        plane = Plane.at(origin, unit)
        for zone in station.zones:
            for area in zone.areas:
                layer = cad.layer(f"AREA-{outline.profile}-{zone.name}-{area.name}", GREEN)
                cad.add_shape(area.geometry_mm, plane, layer)
                for at in label_points(area):
                    cad.add_text(area.name, at, _TEXT_MM * unit, plane, layer, align="MIDDLE_CENTER")
        cad.add_gauges(drawing, plane, unit)
        write(wrap(station_text(station), int(pitch[0] / (0.8 * _TEXT_MM))), low[1] - 2 * _LINE_MM, plane)
    frame = frame_text(outline.frame)
    heading = say("report:outline-heading", profile=outline.profile, frame=frame, units=units)
    areas = [f"{zone.name}, {area.title}" for zone in outline.zones for area in zone.areas]
    letters = int((origins[:, 0].max() + pitch[0]) / (0.8 * _TEXT_MM))
    lines = [line for text in (heading, *areas, *notes(outline)) for line in wrap(text, letters)]
    high[1] += (len(lines) + 2) * _LINE_MM
    write(lines, high[1], Plane.at(0, unit))
    cad.save(path, (origins.min(axis=0) + low - (0, 1000)) * unit, (origins.max(axis=0) + high) * unit)


def write_space_dxf(outline: shapely.Geometry, path: Path) -> None:
    cad, (left, bottom, right, top) = CadFile("mm"), outline.bounds
    axes = shapely.MultiLineString([[(left, 0), (right, 0)], [(0, 0), (0, top)]])
    cad.add_shape(outline, Plane.at(0), cad.layer("FREE-SPACE", GREEN))
    cad.add_shape(axes, Plane.at(0), cad.layer("AXIS", GREY))
    cad.save(path, np.array([left, min(bottom, 0.0)]), np.array([right, top]))
