"""Frames drawn round sections. Taken as structure, a frame would stand in for a wall that was not surveyed."""

import re
from collections import defaultdict

import numpy as np
import shapely

from railclear.geometry.arrays import Floats, Ints
from railclear.survey.drawings.boxes import as_shapes, bounds_of, members_by, parted
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Border, Sheet

_FRAME_NAME = re.compile(r"frame|border|rahmen|cadre|okvir|ramme", re.IGNORECASE)
_TALLER_THAN_A_BOX_TUNNEL_MM = 8000.0
_POINT_SPACING_MM = 500.0
_SQUARE_MM = 0.5
_MOST_VERTICES = 17
_OVERSHOOT_MM = 500.0
_DEEPER_THAN_A_FLOOR_MM, _WIDER_THAN_ONE_TRACK_MM = 1500.0, 8000.0
_NEAR_THE_TRAIN_MM = np.array([[-3500.0, 0.0], [3500.0, 6000.0]])


def find_borders(sheet: Sheet, members: Ints, tracks: Floats) -> list[Border]:
    """The rectangles that have a section inside them, and their like. A box tunnel has only fittings inside."""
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
        if len(inside) and _is_border(sheet, rectangle, inside, tracks):
            borders.append(rectangle)

    def likeness(rectangle: Border) -> tuple[float, ...]:
        return sheet.strokes.layers[rectangle.members[0]], *np.rint(rectangle.high - rectangle.low)

    like = set(map(likeness, borders))
    return [rectangle for rectangle in rectangles if likeness(rectangle) in like]


def may_be_structure(border: Border, tracks: Floats) -> bool:
    """A hollow pier beside the track looks like a frame, and so does a portal close round it."""
    near_low, near_high = tracks + _NEAR_THE_TRAIN_MM[0], tracks + _NEAR_THE_TRAIN_MM[1]
    meets = ((border.low <= near_high) & (near_low <= border.high)).all(axis=1)
    encloses = ((border.low < near_low) & (near_high < border.high)).all(axis=1)
    return bool((meets & ~encloses).any() or not encloses.any())


def _is_border(sheet: Sheet, rectangle: Border, inside: Ints, tracks: Floats) -> bool:
    if _FRAME_NAME.search(sheet.drawing.layers[sheet.strokes.layers[rectangle.members[0]]]):
        return True
    above_a_floor = np.add(rectangle.low, (0, _DEEPER_THAN_A_FLOOR_MM - _SQUARE_MM))
    is_wide = rectangle.high[0] - rectangle.low[0] >= _WIDER_THAN_ONE_TRACK_MM
    if is_wide and ((above_a_floor < tracks) & (tracks < rectangle.high)).all(axis=1).any():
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
    members = members[(strokes.sizes[members] > 1) & (strokes.sizes[members] <= _MOST_VERTICES)]
    spans = strokes.high[members, :2] - strokes.low[members, :2]
    found = []
    for member in members[(strokes.sizes[members] >= 5) & (spans.min(axis=1) >= LEAST_SECTION_MM)]:
        corners, low, high = (
            strokes.vertices_of(member)[:, :2],
            strokes.low[member, :2],
            strokes.high[member, :2],
        )
        on_side = np.abs(np.hstack([corners - low, corners - high])) < _SQUARE_MM
        follows_box = (on_side[1:] & on_side[:-1]).any(axis=1).all()
        if follows_box and np.abs(corners[0] - corners[-1]).max() < _SQUARE_MM:
            found.append(Border(low, high, np.array([member])))
    sides = members[(spans.min(axis=1) < _SQUARE_MM) & (spans.max(axis=1) >= LEAST_SECTION_MM)]
    boxes = _trimmed(np.rint(strokes.low[sides, :2]), np.rint(strokes.high[sides, :2])).tolist()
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
                middles = (strokes.low[drawn, :2] + strokes.high[drawn, :2]) / 2
                found.append(Border(middles.min(axis=0), middles.max(axis=0), drawn))
    return found


def _trimmed(low: Floats, high: Floats) -> Floats:
    """The boxes of level and upright lines, without the ends that overshoot their last crossing."""
    boxes = np.hstack([low, high])
    level, upright = np.flatnonzero(low[:, 1] == high[:, 1]), np.flatnonzero(low[:, 0] == high[:, 0])
    if not len(level) or not len(upright):
        return boxes
    tree = shapely.STRtree(as_shapes(low[upright], high[upright]))
    one, other = tree.query(as_shapes(low[level], high[level]))
    for axis, own, crossing in ((0, level[one], upright[other]), (1, upright[other], level[one])):
        for column, extreme, start in ((axis, np.minimum, np.inf), (axis + 2, np.maximum, -np.inf)):
            last = np.full(len(boxes), start)
            extreme.at(last, own, low[crossing, axis])
            boxes[:, column] = np.where(
                np.abs(last - boxes[:, column]) <= _OVERSHOOT_MM, last, boxes[:, column]
            )
    return boxes
