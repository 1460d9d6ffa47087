"""Marks of the track centre on the running plane: blocks, points, circles or crossing lines."""

import numpy as np
import shapely

from railclear.formats.dxf.drawing import NO_BLOCK
from railclear.geometry.arrays import Floats, Ints
from railclear.survey.drawings.boxes import members_by, touching
from railclear.survey.drawings.sheet import Marker, Sheet, TrackMark
from railclear.survey.layers import matches

_SAME_PLACE_MM = 1.0
_LARGEST_CIRCLE_MM = 1000.0
_LEAST_CROSSING_SINE = 0.5


def find_axes(sheet: Sheet, members: Ints, marker: Marker) -> list[TrackMark]:
    """Only the strokes that draw a mark belong to it. Whatever else is on the layer stays structure."""
    strokes, drawing = sheet.strokes, sheet.drawing
    found: list[tuple[Floats, Ints]] = []
    loose = [members[:0]]
    for part in members_by(strokes.references[members]):
        number = strokes.references[members[part[0]]]
        block = None if number == NO_BLOCK else drawing.references[number]
        if (
            block
            and matches(drawing.layers[block.layer], [marker.pattern])
            and not sheet.is_hollow(members[part])
        ):
            centre = sheet.view(block.position)[:2]
            found.append((centre, _of_the_mark(sheet, members[part], centre, marker)))
        else:
            loose.append(members[part])
    rest = np.concatenate(loose)
    drawn_as = "insertion point of the block" if found else "mark"
    found += [
        ((strokes.low[n, :2] + strokes.high[n, :2]) / 2, np.array([n])) for n in rest if _is_dot(sheet, n)
    ]
    lines = rest[strokes.sizes[rest] == 2]
    ends = strokes.take(lines).segments()
    tree = shapely.STRtree(shapely.linestrings(ends))
    if not found:
        found, drawn_as = [(place, lines[:0]) for place in _crossings(ends, tree)], "crossing of the lines"
    centres = np.array([centre for centre, _ in found]).reshape(-1, 2)
    marks = []
    for same in touching(centres - _SAME_PLACE_MM, centres + _SAME_PLACE_MM, _SAME_PLACE_MM):
        through = lines[tree.query(shapely.Point(centres[same[0]]), "dwithin", _SAME_PLACE_MM)]
        own = np.concatenate([through, *(found[n][1] for n in same)])
        marks.append(TrackMark(marker, centres[same[0]], own, drawn_as))
    return marks


def _of_the_mark(sheet: Sheet, block: Ints, centre: Floats, marker: Marker) -> Ints:
    """A block may also hold structure. That has a layer of its own, and does not stand on the axis."""
    strokes = sheet.strokes
    left, right = strokes.low[block, 0] - centre[0], strokes.high[block, 0] - centre[0]
    is_on_axis = (np.abs(left + right) < 2 * _SAME_PLACE_MM) & (right - left <= _LARGEST_CIRCLE_MM)
    is_named = [matches(sheet.drawing.layers[layer], [marker.pattern]) for layer in strokes.layers[block]]
    return block[is_on_axis | is_named]


def _is_dot(sheet: Sheet, stroke: int) -> bool:
    """A point or a small circle."""
    strokes = sheet.strokes
    if strokes.sizes[stroke] < 9:
        return bool(strokes.sizes[stroke] == 1)
    centre = (strokes.low[stroke, :2] + strokes.high[stroke, :2]) / 2
    radii = np.linalg.norm(strokes.vertices_of(stroke)[:, :2] - centre, axis=1)
    return bool(2 * radii.max() <= _LARGEST_CIRCLE_MM and radii.min() > 0.98 * radii.max())


def _crossings(ends: Floats, tree: shapely.STRtree) -> Floats:
    one, other = tree.query(tree.geometries, "dwithin", _SAME_PLACE_MM)
    along, across = ends[one, 1] - ends[one, 0], ends[other, 1] - ends[other, 0]
    sine = _cross(along, across)
    crosses = sine > _LEAST_CROSSING_SINE * np.hypot(*along.T) * np.hypot(*across.T)
    share = _cross(ends[other, 0] - ends[one, 0], across)[crosses] / sine[crosses]
    return ends[one[crosses], 0] + share[:, None] * along[crosses]


def _cross(a: Floats, b: Floats) -> Floats:
    return a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]
