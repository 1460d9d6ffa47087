"""A gauge as DXF, CSV, SVG or PNG."""

from collections.abc import Iterator, Sequence
from math import ceil, sqrt
from pathlib import Path
from textwrap import wrap

import numpy as np
import shapely

from railclear.errors import InputError
from railclear.files import atomic_output
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import shape_in_frame
from railclear.model.outline import Outline, OutlineArea, Station
from railclear.model.results import SectionResult, TrackView
from railclear.report.content.rows import Row, Sheet
from railclear.report.scene.drawing import Drawing, draw_section
from railclear.report.writers.csv import write_csv
from railclear.report.writers.dxf.cad import GREEN, INK, CadFile, Plane
from railclear.report.writers.terminal.gauges import place_text

PER_MM = {"mm": 1.0, "m": 0.001}
_TEXT_MM = 90.0
_LINE_MM = 1.7 * _TEXT_MM


def write_outline(outline: Outline, path: Path, units: str, inputs: Sequence[Path]) -> None:
    suffix = path.suffix.lower()
    if suffix not in (".dxf", ".csv", ".svg", ".png"):
        raise InputError(f"{path}: the name must end in .dxf, .csv, .svg or .png.", "output-format")
    if outline.stations and suffix in (".svg", ".png"):
        raise InputError(
            f"{path}: a picture shows one chainage. Write a range as .dxf or .csv.", "output-format"
        )
    with atomic_output(path, inputs) as scratch:
        if suffix == ".dxf":
            _write_dxf(outline, scratch, units)
        elif suffix == ".csv":
            headers = ("profile", "chainage_m", "frame", "zone", "ring", "hole", f"x_{units}", f"y_{units}")
            write_csv(Sheet(headers, _rows(outline, units, headers)), scratch)
        else:
            from railclear.report.scene.outline import write_outline_picture

            write_outline_picture(outline, station_drawing(outline, outline), scratch)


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
        SectionResult(
            id="", name="", source="", chainage_m=None, distance_m=None, status="incomplete", tracks=[view]
        )
    )


def label_points(area: OutlineArea) -> Floats:
    """The roomiest place in each of its pieces."""
    radii = shapely.maximum_inscribed_circle(shapely.get_parts(area.geometry_mm), 5)
    return shapely.get_coordinates(shapely.get_point(radii, 0))


def notes(outline: Outline) -> list[str]:
    return [
        f"Source: {outline.source} ({outline.grade})",
        *(notice.message for notice in (*outline.warnings, *outline.assumptions)),
    ]


def _rows(outline: Outline, units: str, headers: tuple[str, ...]) -> Iterator[Row]:
    """Each ring ends with its first corner."""
    for station in outline.stations or [outline]:
        for zone in station.zones:
            polygons = shapely.get_parts(zone.geometry_mm)
            rings = [
                (ring, index > 0) for each in polygons for index, ring in enumerate(shapely.get_rings(each))
            ]
            for number, (ring, is_hole) in enumerate(rings, 1):
                for x, y in (shapely.get_coordinates(ring).round(3) * PER_MM[units]).round(6).tolist():
                    cells = (
                        outline.profile,
                        station.chainage_m,
                        outline.frame,
                        zone.name,
                        number,
                        is_hole,
                        x,
                        y,
                    )
                    yield dict(zip(headers, cells, strict=True))


def _write_dxf(outline: Outline, path: Path, units: str) -> None:
    """The first track centre is the origin. A range goes on a grid of whole metres."""
    cad, unit = CadFile(units), PER_MM[units]
    stations = outline.stations or [outline]
    drawings = [station_drawing(outline, station) for station in stations]
    corners = np.concatenate([drawing.gauge_corners() for drawing in drawings])
    low, high = corners.min(axis=0), corners.max(axis=0)
    pitch = np.ceil((high - low + 2000) / 1000) * 1000
    columns = min(10, ceil(sqrt(len(stations))))
    letters = int(pitch[0] / (0.8 * _TEXT_MM))

    def write(lines: list[str], top_left: Floats, plane: Plane) -> None:
        for row, line in enumerate(lines):
            at = top_left - np.array([0, row * _LINE_MM])
            cad.add_text(line, at, _TEXT_MM * unit, plane, cad.layer("TEXT", INK))

    for index, (station, drawing) in enumerate(zip(stations, drawings, strict=True)):
        plane = _plane(pitch * (index % columns, -(index // columns)), unit)
        for zone in station.zones:
            for area in zone.areas:
                layer = cad.layer(f"AREA-{outline.profile}-{zone.name}-{area.name}", GREEN)
                cad.add_shape(area.geometry_mm, plane, layer)
                for at in label_points(area):
                    cad.add_text(area.name, at, _TEXT_MM * unit, plane, layer, align="MIDDLE_CENTER")
        cad.add_gauges(drawing, plane, unit)
        write(wrap(place_text(station), letters), low - np.array([0, 2 * _LINE_MM]), plane)
    heading = f"{outline.profile}, {outline.frame} frame, {units}, looking towards rising chainage"
    areas = [f"{zone.name}, {area.title}" for zone in outline.zones for area in zone.areas]
    lines = [line for text in (heading, *areas, *notes(outline)) for line in wrap(text, letters * columns)]
    top = high[1] + (len(lines) + 2) * _LINE_MM
    write(lines, np.array([low[0], top]), _plane(np.zeros(2), unit))
    last = pitch * (columns - 1, -((len(stations) - 1) // columns))
    cad.save(
        path, np.array([low[0], low[1] + last[1] - 1000]) * unit, np.array([high[0] + last[0], top]) * unit
    )


def _plane(origin_mm: Floats, unit: float) -> Plane:
    return Plane(lambda points: (points + origin_mm) * unit)
