"""The two rails, as 3D polylines in a DXF, as a line."""

from collections import Counter
from dataclasses import replace
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
import shapely

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.dxf.drawing import Drawing
from railclear.formats.dxf.reader import read_dxf
from railclear.formats.tables.numbers import METRES
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.axis import Complexes
from railclear.track.draft import Draft
from railclear.track.line import Line
from railclear.track.point_axis import axis_through, curvatures_of, distances_along, start_chainage_m
from railclear.track.projection import project
from railclear.track.runs import CHORD_M, Run

_SPACING = (0.9, 1.06)
"""Of the cant base: from a narrow track gauge to widened rail centres."""
_OVERHANG_M = 0.05


def read_draft(path: Path, options: TrackOptions, cant_base_mm: float) -> Draft:
    source, notices = str(path), Notices()
    first, second = _rails_m(path, options.alignment, cant_base_mm)
    along_m = distances_along(_in_plan(second))
    other = axis_through(along_m, _in_plan(second), second[:, 2], lambda n: _near(source, second[n]), notices)
    at_m, _ = project(replace(Line.constant(), knots_m=along_m[[0, -1]], axis=other), *first.T)
    beside = (at_m > -_OVERHANG_M) & (at_m < along_m[-1] + _OVERHANG_M)
    if beside.sum() < 2:
        raise InputError.of("rails-unusable.apart", source=source)
    if not beside.all():
        notices.warn("rails-uneven", source=source, count=(~beside).sum())
    first, opposite = first[beside], other.locate(at_m[beside])
    across = _in_plan(np.column_stack(opposite[:2])) - _in_plan(first)
    rise_m = opposite.height_m - first[:, 2]
    spacing_mm = 1000 * np.hypot(np.abs(across), rise_m)
    centre = _in_plan(first) + across / 2
    odd = (spacing_mm < _SPACING[0] * cant_base_mm) | (spacing_mm > _SPACING[1] * cant_base_mm)
    if odd.any():
        raise InputError.of(
            "rails-unusable.spacing",
            place=_near(source, first[odd.argmax()]),
            spacing_mm=spacing_mm[odd.argmax()],
            cant_base_mm=cant_base_mm,
        )
    distance_m = distances_along(centre) + start_chainage_m(source, options, notices)
    is_flat = not first[:, 2].any() and not second[:, 2].any()
    height_m = first[:, 2] + rise_m / 2 + (np.nan if is_flat else 0)
    axis = axis_through(distance_m, centre, height_m, lambda point: _near(source, first[point]), notices)
    curvature, vertical_curvature = curvatures_of(axis, distance_m[0], distance_m[-1])
    notices.assume("radius-from-points", source=source, chord_m=CHORD_M)
    notices.assume("direction-assumed.rails", source=source, east_m=centre[0].real, north_m=centre[0].imag)
    draft = Draft(source, distance_m[0], distance_m[-1], curvature, axis=axis, notices=notices)
    if not is_flat:
        second_is_left = np.sign((across * np.exp(-1j * axis.locate(distance_m).heading_rad)).imag)
        draft.tilt_mm = Run(distance_m, second_is_left * cant_base_mm * 1000 * rise_m / spacing_mm)
    if options.vertical_radius_m is None:
        draft.vertical_curvature = vertical_curvature
    return draft


def _rails_m(path: Path, layers: str | None, cant_base_mm: float) -> list[Floats]:
    """The vertices of both rails. Their spacing shows the unit, which DXF headers often give wrongly."""
    file = read_dxf(path)
    rails = _two_polylines(path, file.drawing(), layers)
    spacing = shapely.distance(*(shapely.linestrings(rail[:, :2]) for rail in rails))
    for unit in ("m", "mm", "cm", "ft"):
        if 0.7 < 1000 * METRES[unit] * spacing / cant_base_mm < _SPACING[1]:
            if file.has_curves:
                rails = _two_polylines(path, file.drawing(1e-4 / METRES[unit]), layers)
            return [rail * METRES[unit] for rail in rails]
    raise InputError.of("rails-unusable.unit", file=path, spacing=spacing, cant_base_mm=cant_base_mm)


def _two_polylines(path: Path, drawing: Drawing, layers: str | None) -> list[Floats]:
    if drawing.damage:
        raise InputError.of("rails-unusable.damaged", file=path, fault=drawing.damage[0])
    patterns = [pattern.strip().casefold() for pattern in (layers or "*").split(",")]
    wanted = [
        any(name == pattern or fnmatchcase(name, pattern) for pattern in patterns)
        for name in map(str.casefold, drawing.layers)
    ]
    strokes = drawing.strokes
    lines = np.flatnonzero(strokes.sizes > 1)
    rails = [strokes.vertices_of(int(line)) for line in lines if wanted[strokes.layers[line]]]
    if len(rails) != 2:
        counts = Counter(drawing.layers[layer] for layer in strokes.layers[lines]).most_common(12)
        listed = [Message("track:layer-lines", layer=name, count=count) for name, count in counts]
        raise InputError.of(
            "rails-unusable.count", file=path, count=len(rails), layers=listed or Message("track:no-lines")
        )
    return rails


def _in_plan(points: Floats) -> Complexes:
    return np.asarray(points[:, 0] + 1j * points[:, 1], dtype=np.complex128)


def _near(source: Place, point: Floats) -> Message:
    return Message("track:at-point", source=source, east_m=point[0], north_m=point[1])
