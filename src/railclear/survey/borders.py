"""Frames drawn round sections. Taken as structure, a frame would stand in for a wall that was not surveyed."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.survey.boxes import empty_bands
from railclear.survey.sheet import LEAST_SECTION_MM, Sheet

_FRAME_NAME = re.compile(r"frame|border|rahmen|cadre|okvir|ramme", re.IGNORECASE)
_TALLER_THAN_A_BOX_TUNNEL_MM = 8000.0
_POINT_HEIGHT_MM = 500.0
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
        near = order[slice(*np.searchsorted(along, (rectangle.low[axis], rectangle.high[axis])))]
        is_inside = (low[near] > rectangle.low + _SQUARE_MM) & (high[near] < rectangle.high - _SQUARE_MM)
        inside = members[near[is_inside.all(axis=1)]]
        if len(inside) and _is_border(sheet, rectangle, inside):
            borders.append(rectangle)
    return borders


def _is_border(sheet: Sheet, rectangle: Border, inside: Ints) -> bool:
    if rectangle.high[1] - rectangle.low[1] >= _TALLER_THAN_A_BOX_TUNNEL_MM:
        if _FRAME_NAME.search(sheet.drawing.layers[sheet.strokes.layers[rectangle.members[0]]]):
            return True
        bottoms, tops = sheet.strokes.low[inside, 1], sheet.strokes.high[inside, 1] + _POINT_HEIGHT_MM
        start, end = empty_bands(bottoms, tops)
        edges = np.concatenate([[bottoms.min()], np.column_stack([start, end]).ravel(), [tops.max()]])
        if np.diff(edges)[::2].max() >= LEAST_SECTION_MM + _POINT_HEIGHT_MM:
            return True
    return sheet.is_hollow(inside)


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
