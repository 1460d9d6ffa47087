"""The files that only a cloud gives: its encroaching and tight points, and its slices as a drawing."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path

import numpy as np

from railclear.check.classify import PLATFORM
from railclear.check.cloud import kernels
from railclear.check.cloud.corridor import EAST, HEIGHT, NORTH
from railclear.check.cloud.course import Course
from railclear.check.cloud.measuring import measure_points
from railclear.check.cloud.slices import Judged, Slice
from railclear.check.cloud.source import Source
from railclear.errors import InputError
from railclear.formats.clouds import Chunk, Classes
from railclear.geometry.arrays import Bools, Floats
from railclear.model.section import Section

POINTS_FILE, SLICES_FILE = "points.laz", "slices.dxf"
_LABEL_HEIGHT_MM = -3000
"""A point there, far beneath any gauge, makes even a slice of flat ground tall enough to be found as a section."""

Batch = tuple[Floats, Classes, dict[str, Floats]]


def _is_flagged(piece: Slice) -> bool:
    if piece.findings is None:
        return False
    criteria = piece.findings.stretch.regime.criteria
    return any(
        hit.margin_mm < criteria.thresholds.for_zone(each.zone.nominal)
        for each in piece.findings.zones.values()
        for hit in each.worst[:1]
        if criteria.requires(each.zone)
    )


def extra_files(source: Source, tracks: Sequence[Judged]) -> dict[str, Callable[[Path], None]]:
    """Those of the first track have the plain names. The others carry their track's number."""
    files = {}
    for number, track in enumerate(tracks, 1):
        for name, write in _files_of(source, track).items():
            files[name if number == 1 else name.replace(".", f"-{number}.")] = write
    return files


def _files_of(source: Source, track: Judged) -> dict[str, Callable[[Path], None]]:
    """A drawing cannot show that a tile is missing, so there is none after a failure."""
    course, slices = track.course, track.slices
    files: dict[str, Callable[[Path], None]] = {}
    if not any(tile.failure for tile in track.sifted.tiles):
        files[SLICES_FILE] = partial(write_slices, slices, track.sections)
    flagged = np.zeros(len(course.edges_m) - 1, dtype=bool)
    for piece in filter(_is_flagged, slices):
        flagged[slice(*course.edges_m.searchsorted([piece.start_m, piece.end_m]))] = True
    if stretches := {course.stretch_at(number).first for number in np.flatnonzero(flagged).tolist()}:
        paths = [path for path, own in track.sifted.files.items() if stretches & own]
        files[POINTS_FILE] = partial(write_points, source, course, flagged, paths)
    return files


def write_points(source: Source, course: Course, flagged: Bools, tiles: Sequence[Path], path: Path) -> None:
    """All that encroach or are tight in the flagged slices, not only the kept ones: the tiles are read again."""
    from railclear.formats.clouds.las import write_laz

    pieces = course.corridor.pieces[[EAST, NORTH, HEIGHT]]
    centre = (pieces.min(axis=1) + pieces.max(axis=1)) / 2
    write_laz(
        path,
        centre,
        [source.open(tile) for tile in tiles],
        ("margin_mm", "chainage_m"),
        _batches(source, course, flagged, tiles),
    )


def _batches(source: Source, course: Course, flagged: Bools, tiles: Sequence[Path]) -> Iterator[Batch]:
    for tile in tiles:
        try:
            for chunk in source.chunks(tile):
                yield from _flagged_points(source, course, flagged, source.wanted_points(chunk))
        except InputError:
            continue  # as far as the check came, which has reported the rest


def _flagged_points(source: Source, course: Course, flagged: Bools, chunk: Chunk) -> Iterator[Batch]:
    points, indices, _ = course.place(chunk)
    chosen = np.flatnonzero(flagged[kernels.intervals(course.edges_m, points.distance_m)])
    points, indices = points[chosen], chosen if indices is None else indices[chosen]
    for stretch, members in course.by_stretch(points):
        own, criteria = points[members], stretch.regime.criteria
        margins = np.full(len(own), np.inf)
        for measured in measure_points(stretch, own):
            if criteria.requires(zone := measured.swept.zone):
                margin = measured.margin_mm - criteria.uncertainty_mm
                limit = np.where(measured.groups == PLATFORM, 0.0, criteria.thresholds.for_zone(zone.nominal))
                margins = np.where(margin < limit, np.minimum(margins, margin), margins)
        if len(found := np.flatnonzero(margins < np.inf)):
            given = chunk[indices[members][found]]
            values = {
                "margin_mm": margins[found],
                "chainage_m": course.line.chainage_at(own.distance_m[found]),
            }
            yield np.column_stack([given.coordinate(axis) for axis in range(3)]), given.classes, values


def write_slices(slices: Sequence[Slice], sections: Sequence[Section], path: Path) -> None:
    """A stack in mm: each slice level, with the track centre at the origin and its distance as z.

    Written as text, since ezdxf takes ten times as long over a million points.
    """
    with path.open("w", encoding="ascii") as file:
        file.write("0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n")
        file.write("0\nSECTION\n2\nENTITIES\n")
        for piece, section in zip(slices, sections, strict=True):
            survey, z = section.survey, round(500 * (piece.start_m + piece.end_m))
            if len(survey.points):
                anchor = f"8\nCHAINAGE\n10\n0\n20\n{_LABEL_HEIGHT_MM}\n30\n{z}\n"
                file.write(
                    f"0\nPOINT\n{anchor}0\nTEXT\n{anchor}40\n200\n1\nchainage {section.chainage_m:.4f} m\n"
                )
                rows = np.column_stack([survey.point_layers, survey.points])
                point = f"0\nPOINT\n8\n%d\n10\n%.2f\n20\n%.2f\n30\n{z}\n"
                file.write(point * len(rows) % tuple(rows.ravel().tolist()))
        file.write("0\nENDSEC\n0\nEOF\n")
