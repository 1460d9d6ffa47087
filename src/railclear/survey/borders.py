"""Frames drawn round sections. Taken as structure, a frame would stand in for a wall that was not surveyed."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.survey.boxes import bounds_of, members_by, parted
from railclear.survey.sheet import LEAST_SECTION_MM, Sheet

_FRAME_NAME = re.compile(r"frame|border|rahmen|cadre|okvir|ramme", re.IGNORECASE)
_TALLER_THAN_A_BOX_TUNNEL_MM = 8000.0
_POINT_SPACING_MM = 500.0
_SQUARE_MM = 0.5


class Border(NamedTuple):
    low: Floats
    high: Floats
    members: Ints


def find_borders(sheet: Sheet, members: Ints) -> list[Border]:
    """The rectangles that have a section inside them. A box tunnel has only fittings inside."""
    rectangles = _rectangles(sheet, members)
    if not rectangles:
        return []
    low, high = sheet.strokes.low[members, :2], sheet.strokes.high[members, :2]
    axis = int(np.argmax(np.ptp(low, axis=0)))
    order = np.argsort(low[:, axis])
    along = low[order, axis]
    borders = []
    for rectangle in rectangles:
        least, most = rectangle.low - _SQUARE_MM, rectangle.high + _SQUARE_MM
        near = order[slice(*np.searchsorted(along, (least[axis], most[axis])))]
        near = near[((low[near] > least) & (high[near] < most)).all(axis=1)]
        # The ground may run out to the frame, but its own sides and copies of it are not inside it.
        is_side = ((high[near] < least + 2 * _SQUARE_MM) | (low[near] > most - 2 * _SQUARE_MM)).any(axis=1)
        is_copy = (high[near] - low[near] > most - least - 4 * _SQUARE_MM).all(axis=1)
        inside = members[near[~is_side & ~is_copy]]
        if len(inside) and _is_border(sheet, rectangle, inside):
            borders.append(rectangle)
    return borders


def _is_border(sheet: Sheet, rectangle: Border, inside: Ints) -> bool:
    if _FRAME_NAME.search(sheet.drawing.layers[sheet.strokes.layers[rectangle.members[0]]]):
        return True
    low, high = sheet.strokes.low[inside], sheet.strokes.high[inside]
    width, height = rectangle.high - rectangle.low
    sides = low[:, 0] < rectangle.low[0] + 0.4 * width, high[:, 0] > rectangle.high[0] - 0.4 * width
    walls = sum(_tallest_run_mm(low[side, 1], high[side, 1]) >= LEAST_SECTION_MM for side in sides)
    return walls >= (1 if height >= _TALLER_THAN_A_BOX_TUNNEL_MM else 2) or sheet.is_hollow(inside)


def _tallest_run_mm(bottoms: Floats, tops: Floats) -> float:
    if not len(bottoms):
        return 0.0
    low, high = bounds_of(bottoms, tops, members_by(parted(bottoms, tops, _POINT_SPACING_MM)))
    return float((high - low).max())


def _rectangles(sheet: Sheet, members: Ints) -> list[Border]:
    """Upright and large, drawn as one polyline or as four lines."""
    strokes = sheet.strokes
    members = members[(strokes.sizes[members] == 2) | (strokes.sizes[members] == 5)]
    spans = strokes.high[members, :2] - strokes.low[members, :2]
    found = []
    for member in members[(strokes.sizes[members] == 5) & (spans.min(axis=1) >= LEAST_SECTION_MM)]:
        corners = strokes.vertices_of(member)[:, :2]
        is_upright = np.abs(np.diff(corners, axis=0)).min(axis=1).max() < _SQUARE_MM
        if is_upright and np.abs(corners[0] - corners[-1]).max() < _SQUARE_MM:
            found.append(Border(strokes.low[member, :2], strokes.high[member, :2], np.array([member])))
    sides = members[(spans.min(axis=1) < _SQUARE_MM) & (spans.max(axis=1) >= LEAST_SECTION_MM)]
    boxes = np.rint(np.hstack([strokes.low[sides, :2], strokes.high[sides, :2]])).tolist()
    lines = defaultdict(list)
    for side, box in zip(sides, boxes, strict=True):
        lines[tuple(box)].append(side)
    rising = defaultdict(list)
    for x, y, right, top in lines:
        if right == x:
            rising[x, y].append(top)
    for x, y, right, _ in [box for box in lines if box[1] == box[3]]:
        for top in rising[x, y]:
            four = [(x, y, right, y), (x, y, x, top), (right, y, right, top), (x, top, right, top)]
            if all(side in lines for side in four):
                drawn = np.concatenate([lines[side] for side in four])
                found.append(Border(*sheet.box(drawn), drawn))
    return found
