"""Frames, tables and grids, known by their ruled lines.

Taken as structure, a frame would stand in for a wall that was not surveyed, and a grid would encroach.
"""

import re

import numpy as np
import shapely

from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.groups import components
from railclear.survey.drawings.boxes import as_shapes, bounds_of, members_by, parted
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Cutout, Furniture, Sheet

_FRAME_NAME = re.compile(r"frame|border|rahmen|cadre|okvir|ramme", re.IGNORECASE)
_SQUARE_MM, _MOST_VERTICES = 0.5, 17
_INWARDS_MM = np.array([2, 2, -2, -2])
_SLACK_MM = 500.0
"""By which a ruled line may overshoot, and the points of a wall lie apart."""
_ROW_HEIGHT_MM = (200.0, 3000.0)
_LARGER_THAN_A_BOX_TUNNEL_MM, _DEEPER_THAN_A_FLOOR_MM = 8000.0, 1500.0
_NEAR_THE_TRAIN_MM = np.array([[-3500.0, 0.0], [3500.0, 6000.0]])
_IN_THE_TRAIN_MM = np.array([[-1000.0, 500.0], [1000.0, 3000.0]])


def find_furniture(sheet: Sheet, members: Ints, tracks: Floats, texts: Floats) -> list[Furniture]:
    """What looks like it. `may_be_structure` says whether it is safe to leave out, once the tracks are placed."""
    rules = _ruled(sheet, members)
    if not len(rules):
        return []
    found = _grids(sheet, rules)
    rules, members = without(rules, found), without(members, found)
    cells, rectangles = _cells(sheet, rules)
    if not rectangles:
        return found
    boxes = _Boxes(sheet, members)
    tables = _tables(cells, boxes, rules, tracks, texts)
    framing = [
        each for each in rectangles if _is_frame(sheet, each, boxes.inside(each.low, each.high), tracks)
    ]

    def likeness(rectangle: Furniture) -> tuple[float, ...]:
        return sheet.strokes.layers[rectangle.members[0]], *np.rint(rectangle.high - rectangle.low)

    like = set(map(likeness, framing))
    frames = [each for each in rectangles if likeness(each) in like]
    # Bare cells are a table only in a frame's corner. Elsewhere they may be ducts or the bays of a deck.
    sides = (
        shapely.union_all([shapely.box(*each.low, *each.high).exterior for each in frames])
        if tables
        else None
    )
    for table in tables:
        if table.kind == "table" or shapely.dwithin(sides, shapely.box(*table.low, *table.high), 2):
            found.append(table._replace(members=without(table.members, frames)))
    return found + frames


def without(members: Ints, furniture: list[Furniture]) -> Ints:
    return (
        members[~np.isin(members, np.concatenate([n.members for n in furniture]))] if furniture else members
    )


def may_be_structure(piece: Furniture, cutout: Cutout, tracks: Floats) -> bool:
    """A hollow pier beside the track looks like a frame, a trough like a table, and a scaffold like a grid."""

    def meets(low: Floats, high: Floats, space: Floats) -> np.ndarray:
        return ((low <= tracks + space[1]) & (tracks + space[0] <= high)).all(axis=-1)

    near, strokes = meets(piece.low, piece.high, _NEAR_THE_TRAIN_MM), cutout.sheet.strokes
    if piece.kind == "table":
        return bool(near.any())
    if piece.kind == "grid":
        # A beam may be too low, but no column stands between the rails.
        upright = piece.members[(strokes.high[piece.members, 0] - strokes.low[piece.members, 0]) < _SQUARE_MM]
        low, high = strokes.low[upright, None, :2], strokes.high[upright, None, :2]
        if (
            piece.high - piece.low
            >= 0.8 * np.ptp(cutout.box(), axis=0).clip(max=_LARGER_THAN_A_BOX_TUNNEL_MM)
        ).all():
            return not meets(low, high, _IN_THE_TRAIN_MM).any()
        return True
    low, high = tracks + _NEAR_THE_TRAIN_MM[0], tracks + _NEAR_THE_TRAIN_MM[1]
    # A line that parts a larger frame may be a deck which runs out to it, over a pantograph.
    spans = (strokes.high[piece.members, :2] - strokes.low[piece.members, :2]).sum(axis=1)
    if (spans * (1 + (strokes.sizes[piece.members] > 4))).sum() < 1.9 * (piece.high - piece.low).sum():
        high[:, 1] = tracks[:, 1] + _LARGER_THAN_A_BOX_TUNNEL_MM
    encloses = ((piece.low < low) & (high < piece.high)).all(axis=1)
    return bool((near & ~encloses).any() or not encloses.any())


class _Boxes:
    """The strokes of a sheet, sorted so that those in a box are quick to find."""

    def __init__(self, sheet: Sheet, members: Ints) -> None:
        self._axis = int(np.argmax(np.ptp(sheet.strokes.low[members, :2], axis=0)))
        self._members = members[np.argsort(sheet.strokes.low[members, self._axis])]
        self._low, self._high = sheet.strokes.low[self._members, :2], sheet.strokes.high[self._members, :2]
        self._along = self._low[:, self._axis].copy()

    def inside(self, low: Floats, high: Floats, with_sides: bool = False) -> Ints:
        """The ground may run out to a frame, but its own sides and copies of it are not inside it."""
        near = slice(*np.searchsorted(self._along, (low[self._axis] - 2, high[self._axis] + 2)))
        least, most = self._low[near], self._high[near]
        is_in = ((least > low - 2) & (most < high + 2)).all(axis=1)
        if not with_sides:
            is_in &= ~((most < low + 2) | (least > high - 2)).any(axis=1)
            is_in &= ~(most - least > high - low - 4).all(axis=1)
        return self._members[near][is_in]


def _ruled(sheet: Sheet, members: Ints) -> Ints:
    """The strokes that are made of level and upright lines, if there are enough to close a cell."""
    strokes = sheet.strokes
    members = members[(strokes.sizes[members] > 1) & (strokes.sizes[members] <= _MOST_VERTICES)]
    members = members[(strokes.high[members, :2] - strokes.low[members, :2]).max(axis=1) >= _ROW_HEIGHT_MM[0]]
    if not len(members):
        return members
    own = strokes.take(members)
    is_square = np.ptp(own.segments(), axis=1).min(axis=1) < _SQUARE_MM
    members = members[np.logical_and.reduceat(is_square, own.starts - np.arange(len(own)))]
    return members if (strokes.sizes[members] - 1).sum() >= 4 else members[:0]


def _grids(sheet: Sheet, rules: Ints) -> list[Furniture]:
    """Three or more lines each way, of one length and at equal steps, that all cross."""
    rules = rules[sheet.strokes.sizes[rules] == 2]
    low, high = sheet.strokes.low[rules, :2], sheet.strokes.high[rules, :2]
    families = []
    for along, across in ((0, 1), (1, 0)):
        own = np.flatnonzero(high[:, across] - low[:, across] < _SQUARE_MM)
        keys = np.column_stack([sheet.strokes.layers[rules[own]], low[own, along], high[own, along]]).round()
        order = np.lexsort((low[own, across], *keys.T))
        own, steps = own[order], np.diff(low[own[order], across])
        is_like = (np.diff(keys[order], axis=0) == 0).all(axis=1) & (steps > 2)
        first = np.flatnonzero(is_like[1:] & is_like[:-1] & (np.abs(np.diff(steps)) < 2))
        families.append(own[np.unique(first[:, None] + (0, 1, 2))])
    level, upright = families
    if not len(level) or not len(upright):
        return []
    one, other = shapely.STRtree(as_shapes(low[upright], high[upright])).query(
        as_shapes(low[level] - 1, high[level] + 1)
    )
    nets, lines = components(len(level) + len(upright), one, other + len(level)), np.append(level, upright)
    crossings, found = np.bincount(nets[one], minlength=len(nets)), []
    for net in members_by(nets):
        rows, columns, own = (net < len(level)).sum(), (net >= len(level)).sum(), lines[net]
        if min(rows, columns) >= 3 and crossings[nets[net[0]]] == rows * columns:
            found.append(Furniture("grid", low[own].min(axis=0), high[own].max(axis=0), rules[own]))
    # Sections may each have a frame in one large grid, and a few bays may be a building.
    return [
        each for each in found if len(each.members) > 6 and (each.high - each.low).min() >= LEAST_SECTION_MM
    ]


def _cells(sheet: Sheet, rules: Ints) -> tuple[Floats, list[Furniture]]:
    """The boxes (n, 4) of the rectangles that no rule crosses; and all large rectangles, with their lines."""
    strokes = sheet.strokes.take(rules)
    ends = strokes.segments().round()
    if len(ends) < 4:
        return np.empty((0, 4)), []
    # A little longer, so that rounding opens no corner.
    low, high = ends.min(axis=1), ends.max(axis=1)
    is_along = (high - low) == (high - low).max(axis=1)[:, None]
    lines = shapely.linestrings(np.stack([low - is_along, np.where(is_along, high + 1, low)], axis=1))
    faces = shapely.get_parts(shapely.polygonize([shapely.union_all(lines)]))
    outer = shapely.get_parts(shapely.union_all(faces))
    first, last = strokes.vertices[strokes.starts], strokes.vertices[strokes.starts + strokes.sizes - 1]
    drawn = shapely.linestrings(
        strokes.vertices[:, :2], indices=np.repeat(np.arange(len(rules)), strokes.sizes)
    )
    closed = drawn[(np.abs(first - last).max(axis=1) < _SQUARE_MM) & (strokes.sizes > 4)]
    boxes = _rectangles(np.concatenate([shapely.get_rings(faces), shapely.get_rings(outer), closed]))
    boxes = boxes[(boxes[:, 2:] - boxes[:, :2]).min(axis=1) >= LEAST_SECTION_MM]
    is_line = strokes.sizes == 2
    trim = (last - first)[is_line, :2]
    trim *= np.minimum(_SLACK_MM / np.hypot(*trim.T), 0.25)[:, None]
    drawn[is_line] = shapely.linestrings(
        np.stack([first[is_line, :2] + trim, last[is_line, :2] - trim], axis=1)
    )
    bands = shapely.difference(shapely.box(*(boxes - _INWARDS_MM).T), shapely.box(*(boxes + _INWARDS_MM).T))
    box, rule = shapely.STRtree(drawn).query(bands, "covers")
    rectangles = [
        Furniture("frame", boxes[box[own[0]], :2], boxes[box[own[0]], 2:], rules[rule[own]])
        for own in members_by(box)
    ]
    return _rectangles(shapely.get_exterior_ring(faces)), rectangles


def _rectangles(rings: np.ndarray) -> Floats:
    """The boxes of those closed lines that follow their box, each once."""
    boxes = shapely.bounds(rings).reshape(-1, 4)
    inner = shapely.box(*(boxes + _INWARDS_MM).T)
    return np.unique(boxes[~shapely.intersects(rings, inner)].round(), axis=0)


def _tables(cells: Floats, boxes: _Boxes, rules: Ints, tracks: Floats, texts: Floats) -> list[Furniture]:
    """Low cells side by side, with nothing in them but words."""
    heights = cells[:, 3] - cells[:, 1]
    cells = cells[(_ROW_HEIGHT_MM[0] <= heights) & (heights <= _ROW_HEIGHT_MM[1])]
    cells = cells[[not len(boxes.inside(cell[:2], cell[2:])) for cell in cells]]
    tree = shapely.STRtree(shapely.box(*cells.T))
    has_text = np.isin(np.arange(len(cells)), tree.query(shapely.points(texts), "within")[1])
    found = []
    for own in members_by(components(len(cells), *tree.query(tree.geometries, "dwithin", 2))):
        low, high = cells[own, :2].min(axis=0), cells[own, 2:].max(axis=0)
        is_filled = shapely.area(tree.geometries[own]).sum() >= 0.7 * (high - low).prod()
        is_worded = has_text[own].sum() >= 2
        if (is_worded or len(own) > 2) and not ((low < tracks) & (tracks < high)).all(axis=1).any():
            inside = boxes.inside(low, high, with_sides=True)
            # What fills the rest of its box is a logo, but in the corner of an L may stand a section.
            inside = inside if is_filled else np.intersect1d(inside, rules)
            if is_filled or is_worded:
                found.append(Furniture("table" if is_worded and is_filled else "frame", low, high, inside))
    return found


def _is_frame(sheet: Sheet, rectangle: Furniture, inside: Ints, tracks: Floats) -> bool:
    """Whether a section is inside it. A box tunnel has only fittings inside."""
    if not len(inside):
        return False
    if _FRAME_NAME.search(sheet.drawing.layers[sheet.strokes.layers[rectangle.members[0]]]):
        return True
    is_wide, is_tall = rectangle.high - rectangle.low >= _LARGER_THAN_A_BOX_TUNNEL_MM
    above_a_floor = np.add(rectangle.low, (0, _DEEPER_THAN_A_FLOOR_MM - _SQUARE_MM))
    if is_wide and ((above_a_floor < tracks) & (tracks < rectangle.high)).all(axis=1).any():
        return True
    low, high = sheet.strokes.low[inside], sheet.strokes.high[inside]
    left, right = np.interp([0.4, 0.6], [0, 1], [rectangle.low[0], rectangle.high[0]])
    walls = 0
    for side in (low[:, 0] < left, high[:, 0] > right):
        bottoms, tops = low[side, 1], high[side, 1]
        bottoms, tops = bounds_of(bottoms, tops, members_by(parted(bottoms, tops, _SLACK_MM)))
        walls += (tops - bottoms).max(initial=0) >= LEAST_SECTION_MM
    return walls >= (1 if is_tall else 2) or sheet.is_hollow(inside)
