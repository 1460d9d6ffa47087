"""The words and the rows that go with a gauge's outline."""

from collections.abc import Iterator

import shapely

from railclear.messages import say
from railclear.model.outline import Explanation, Outline, Station
from railclear.report.content.rows import Cell
from railclear.report.content.wording import chainage_text, frame_text, grade_text, track_text

PER_MM = {"mm": 1.0, "m": 0.001}


def outline_title(outline: Outline) -> str:
    return f"{outline.profile} ({grade_text(outline.grade)}), {frame_text(outline.frame)}"


def station_text(place: Station | Explanation) -> str:
    return ("" if place.chainage_m is None else f"{chainage_text(place.chainage_m)}: ") + track_text(
        place.track
    )


def notes(outline: Outline) -> list[str]:
    source = say("report:outline-source", source=outline.source, grade=grade_text(outline.grade))
    return [source, *(notice.message for notice in (*outline.warnings, *outline.assumptions))]


def corner_rows(outline: Outline, units: str) -> Iterator[tuple[Cell, ...]]:
    """The headers first. Each ring ends with its first corner."""
    yield "profile", "chainage_m", "frame", "zone", "ring", "hole", f"x_{units}", f"y_{units}"
    for station in outline.stations or [outline]:
        for zone in station.zones:
            polygons = shapely.get_parts(zone.geometry_mm)
            rings = [
                (ring, index > 0) for each in polygons for index, ring in enumerate(shapely.get_rings(each))
            ]
            for number, (ring, is_hole) in enumerate(rings, 1):
                for x, y in (shapely.get_coordinates(ring).round(3) * PER_MM[units]).round(6).tolist():
                    yield outline.profile, station.chainage_m, outline.frame, zone.name, number, is_hole, x, y
