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
_MEETING = 1e-3
"""In drawing units."""
_LONGEST_CHORD_M = 10
"""Of a flattened arc."""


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
    # Rails drawn in plan have one elevation, which says nothing of cant and grades.
    is_flat = np.ptp(np.r_[first[:, 2], second[:, 2]]) < 1e-6
    height_m = first[:, 2] + rise_m / 2 + (np.nan if is_flat and not first[0, 2] else 0)
    axis = axis_through(distance_m, centre, height_m, lambda point: _near(source, first[point]), notices)
    curvature, vertical_curvature = curvatures_of(axis, distance_m[0], distance_m[-1])
    notices.assume("radius-from-points", source=source, chord_m=CHORD_M)
    notices.assume("direction-assumed.rails", source=source, east_m=centre[0].real, north_m=centre[0].imag)
    draft = Draft(source, distance_m[0], distance_m[-1], curvature, axis=axis, notices=notices)
    if not is_flat:
        second_is_left = np.sign((across * np.exp(-1j * axis.locate(distance_m).heading_rad)).imag)
        draft.tilt_mm = Run(distance_m, second_is_left * cant_base_mm * 1000 * rise_m / spacing_mm)
    if options.vertical_radius_m is None and not is_flat:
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
                fine = _two_polylines(path, file.drawing(1e-4 / METRES[unit]), layers)
                coarse = _two_polylines(path, file.drawing(10 / METRES[unit]), layers)
                if sum(map(len, fine)) > sum(
                    map(len, coarse)
                ):  # the rails' own curves, so their straights are straight
                    return [_subdivided(rail * METRES[unit]) for rail in fine]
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
    rails = _joined([strokes.vertices_of(int(line)) for line in lines if wanted[strokes.layers[line]]])
    if len(rails) != 2:
        counts = Counter(drawing.layers[layer] for layer in strokes.layers[lines]).most_common(12)
        listed = [Message("track:layer-lines", layer=name, count=count) for name, count in counts]
        raise InputError.of(
            "rails-unusable.count", file=path, count=len(rails), layers=listed or Message("track:no-lines")
        )
    return rails


def _joined(pieces: list[Floats]) -> list[Floats]:
    """Lines and arcs that meet two by two, end to end. Each chain runs the way of its first piece."""
    if len(pieces) <= 2:
        return pieces
    from scipy.spatial import KDTree

    ends = np.array([piece[[0, -1]] for piece in pieces]).reshape(-1, 3)
    near = KDTree(ends).query_ball_point(ends, _MEETING)
    partners = {end: sum(others) - end for end, others in enumerate(near) if len(others) == 2}
    chains, left = [], dict.fromkeys(range(len(pieces)))
    while left:
        del left[first := next(iter(left))]
        onward: list[list[Floats]] = [[], []]
        for side, parts in enumerate(onward):
            end = 2 * first + side
            while (end := partners.get(end, -2)) // 2 in left:
                del left[end // 2]
                parts.append(pieces[end // 2][:: -1 if end % 2 else 1][1:])
                end ^= 1
        chains.append(np.concatenate([*(part[::-1] for part in onward[0][::-1]), pieces[first], *onward[1]]))
    return chains


def _subdivided(rail_m: Floats) -> Floats:
    counts = np.ceil(np.linalg.norm(np.diff(rail_m, axis=0), axis=1)).clip(1, 100_000).astype(int)
    counts[counts <= _LONGEST_CHORD_M] = 1
    parts = [
        np.linspace(start, end, n, endpoint=False)
        for start, end, n in zip(rail_m, rail_m[1:], counts, strict=False)
    ]
    return np.concatenate([*parts, rail_m[-1:]])


def _in_plan(points: Floats) -> Complexes:
    return np.asarray(points[:, 0] + 1j * points[:, 1], dtype=np.complex128)


def _near(source: Place, point: Floats) -> Message:
    return Message("track:at-point", source=source, east_m=point[0], north_m=point[1])
