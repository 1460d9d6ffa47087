"""Gauges and encroachments in the coordinates and units of the survey, to lay over the original drawing."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path, PureWindowsPath

import numpy as np
import shapely
from ezdxf.math import OCS, Vec3

from railclear.files import portable_name
from railclear.geometry.arrays import Floats
from railclear.model.results import Results, SectionResult
from railclear.report.content.section import verdict_text
from railclear.report.scene.drawing import draw_section, label_places, to_sheet
from railclear.report.writers.dxf.cad import INK, ORANGE, STATUS_COLOURS, CadFile, Plane

_TEXT_MM = 110.0


def overlay_groups(results: Results) -> dict[str, list[SectionResult]]:
    """By file name, the sections of each source that has a drawing or grid coordinates to lay them over."""
    by_source: dict[tuple[str, str], list[SectionResult]] = {}
    for section in results.sections:
        if section.tracks and section.to_source is not None:
            stands_upright = any(section.to_source[2][:2])
            if stands_upright or section.source.lower().endswith(".dxf"):
                by_source.setdefault((section.source, section.source_units), []).append(section)
    groups: dict[str, list[SectionResult]] = {}
    taken: set[str] = set()
    for (source, _), sections in by_source.items():
        stem = portable_name(PureWindowsPath(source).stem)
        names = (f"{stem}{'' if number == 1 else f'-{number}'}-overlay.dxf" for number in count(1))
        name = next(each for each in names if each.casefold() not in taken)
        taken.add(name.casefold())
        groups[name] = sections
    return groups


def write_overlay(sections: Sequence[SectionResult], path: Path) -> None:
    cad = CadFile(sections[0].source_units)
    corners = []
    for section in sections:
        matrix = np.array(section.to_source)
        plane, unit = _plane(section, matrix), float(np.linalg.norm(matrix[:, 1]))
        drawing = draw_section(section.model_copy(update={"survey": []}))
        cad.add_gauges(drawing, plane, unit)
        for each, place in zip(drawing.dimensions, label_places(drawing, _TEXT_MM), strict=True):
            layer = cad.layer("DIMENSION", INK)
            leader = [(each.surveyed + each.outline) / 2, place]
            cad.add_shape(shapely.MultiLineString([[each.surveyed, each.outline], leader]), plane, layer)
            start, end = plane.place(np.array(leader))
            align = "MIDDLE_RIGHT" if start[0] > end[0] else "MIDDLE_LEFT"
            cad.add_text(f" {each.text} mm ", place, _TEXT_MM * unit, plane, layer, align=align)
        colour, layer = STATUS_COLOURS.get(section.status, ORANGE), cad.layer("TEXT", INK)
        for text, height_mm in ((section.name, 2200), (verdict_text(section), 2000)):
            at = np.array([0.0, height_mm])
            cad.add_text(text, at, _TEXT_MM * unit, plane, layer, align="CENTER", colour=colour)
        corners.append(_in_source(section, matrix, np.vstack([drawing.gauge_corners(), (0, 0)])))
    everything = np.concatenate(corners)
    cad.save(path, everything.min(axis=0), everything.max(axis=0))


def _in_source(section: SectionResult, matrix: Floats, points_mm: Floats) -> Floats:
    return to_sheet(section, points_mm) @ matrix[:, :2].T + matrix[:, 2]


def _plane(section: SectionResult, matrix: Floats) -> Plane:
    """A flat drawing keeps its plain x and y, even if it is mirrored; an upright one gets its own plane."""
    normal = Vec3(np.cross(*(axis / np.linalg.norm(axis) for axis in matrix.T[:2]))).normalize()
    ocs = OCS(normal if matrix[2, :2].any() else Vec3(0, 0, 1))
    axes = np.array([ocs.ux.xyz, ocs.uy.xyz]).T
    elevation = ocs.uz.dot(Vec3(matrix[:, 2]))
    return Plane(lambda points: _in_source(section, matrix, points) @ axes, ocs.uz, elevation)
