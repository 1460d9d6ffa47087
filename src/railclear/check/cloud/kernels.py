"""The loops over every point, in blocks that fit the processor's cache."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from railclear.check.cloud import corridor as c
from railclear.check.cloud.points import Points, runs
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.gauge import EYE_MM

EYE_HEIGHT_MM = EYE_MM[1]
MOST_STEPS = 5
SETTLED_M = 0.2
LEAST_SHRINKING = 0.25
"""Bounds the step for a point near the centre of a curve."""
_BLOCK = 1 << 16
_MOST_COMPARISONS = 40
_PAIRS = 1 << 15

Placed = tuple[Floats, Floats, Floats, NDArray[np.uint8]]


def place(chunk: Chunk, corridor: c.Corridor, passage: int) -> Placed:
    """Each point's distance, x and y at one passage of the line, and its fate: CHECKED, BEYOND or FAR."""
    distance, x, y = np.empty((3, len(chunk)))
    fate = np.full(len(chunk), c.FAR, dtype=np.uint8)
    for start in range(0, len(chunk), _BLOCK):
        block = slice(start, start + _BLOCK)
        east, north, height = (chunk[block].coordinate(axis) for axis in range(3))
        piece = _seeds(east, north, corridor, passage)
        near: Any = slice(None) if piece.min() >= 0 else np.flatnonzero(piece >= 0)
        found = _place(east[near], north[near], height[near], piece[near], corridor)
        distance[block][near], x[block][near], y[block][near], fate[block][near] = found
    return distance, x, y, fate


def _seeds(east: Floats, north: Floats, corridor: c.Corridor, passage: int) -> Ints:
    columns, rows = corridor.blocks.shape
    column, row = (
        ((values - corner) * (1 / c.CELL_M)).clip(0, (blocks << c.BLOCK_BITS) - 1).astype(np.int32)
        for values, corner, blocks in (
            (east, corridor.corner_east_m, columns),
            (north, corridor.corner_north_m, rows),
        )
    )
    within = (1 << c.BLOCK_BITS) - 1
    cell = corridor.blocks.take((column >> c.BLOCK_BITS) * rows + (row >> c.BLOCK_BITS))
    cell += ((column & within) << c.BLOCK_BITS) + (row & within)
    return corridor.seeds[passage].take(cell).astype(np.int64)


def _local(east: Floats, north: Floats, piece: Ints, pieces: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    """East and north from the piece's middle, and the cosine and sine of its heading."""
    dx, dy, cos, sin = (row.take(piece, mode="clip") for row in pieces[: c.CURVATURE])
    return np.subtract(east, dx, out=dx), np.subtract(north, dy, out=dy), cos, sin


def _foot(east: Floats, north: Floats, piece: Ints, pieces: Floats) -> tuple[Floats, Floats]:
    """How far the foot lies from the piece's middle, and the offset to the right, taking it as an arc."""
    dx, dy, cos, sin = _local(east, north, piece, pieces)
    curvature = pieces[c.CURVATURE].take(piece, mode="clip")
    ahead = dx * cos
    ahead += dy * sin
    right = np.multiply(dx, sin, out=dx)
    right -= np.multiply(dy, cos, out=dy)
    along = ahead / np.maximum(1 - curvature * right, LEAST_SHRINKING)
    ahead *= curvature
    ahead *= along
    ahead *= 0.5
    right -= ahead
    return along, right


def _moved(piece: Ints, along: Floats, corridor: c.Corridor) -> Ints:
    moved = along * (1 / corridor.piece_m)
    moved += 0.5
    moved += piece
    return moved.clip(0, corridor.pieces.shape[1] - 1, out=moved).astype(np.int64)


def _place(east: Floats, north: Floats, height: Floats, piece: Ints, corridor: c.Corridor) -> Placed:
    """Much is done in place, which keeps the arrays in the processor's cache."""
    pieces = corridor.pieces
    dx, dy, cos, sin = _local(east, north, piece, pieces)
    dx *= cos
    dx += np.multiply(dy, sin, out=dy)
    piece = _moved(piece, dx, corridor)
    along, right = _foot(east, north, piece, pieces)
    moving = np.flatnonzero(np.abs(along) > SETTLED_M)
    for _ in range(MOST_STEPS - 1):
        if len(moving):
            piece[moving] = _moved(piece[moving], along[moving], corridor)
            along[moving], right[moving] = _foot(east[moving], north[moving], piece[moving], pieces)
            moving = moving[np.abs(along[moving]) > SETTLED_M]

    def of_piece(row: int) -> Floats:
        return pieces[row].take(piece, mode="clip")

    up = height - of_piece(c.HEIGHT)
    up -= of_piece(c.RISE) * along
    up *= of_piece(c.COS_SLOPE)
    up *= 1000
    right *= 1000
    cos, sin, twist = of_piece(c.COS_CANT), of_piece(c.SIN_CANT), of_piece(c.TWIST) * along
    x, y = right * cos - up * sin, right * sin + up * cos
    distance = (piece + 0.5) * corridor.piece_m + corridor.start_m + along
    on_line = distance.clip(corridor.start_m, corridor.end_m)
    distance -= on_line
    fate = (np.abs(distance, out=distance) > c.END_TOLERANCE_M).view(np.uint8)
    up -= EYE_HEIGHT_MM
    up *= up
    up += np.multiply(right, right, out=right)
    fate[~(up <= corridor.reach_mm**2)] = c.FAR
    return on_line, x - y * twist, y + x * twist, fate


def bearing(x: Floats, y: Floats) -> Floats:
    """From 0 to 8 clockwise round the eye, from straight down: the way round a square, which needs no arctan."""
    up = y - EYE_HEIGHT_MM
    size = np.maximum(np.maximum(np.abs(x), np.abs(up)), 1e-9)
    from_top = 2 - np.copysign(1 - np.abs(x) / size, up) - up / size
    return 4 + np.copysign(from_top, x)


def sectors_of(points: Points, sectors: int) -> tuple[Ints, Floats]:
    """Each point's sector, and the square of its distance from the eye."""
    own, squared = np.empty(len(points), dtype=np.int64), np.empty(len(points))
    for start in range(0, len(points), _BLOCK):
        block = slice(start, start + _BLOCK)
        x, y = points.x_mm[block], points.y_mm[block]
        own[block] = np.minimum(bearing(x, y) * (sectors / 8), sectors - 1)
        up = y - EYE_HEIGHT_MM
        squared[block] = x * x + up * up
    return own, squared


def uncleared(points: Points, cells: Ints, table: Floats) -> Ints:
    """The points outside their cell's circle, but for those within its wide circle and behind its line.

    `table` is (7, cells): the centre's x and y, both squared radii, and a, b and c of `a x + b y > c`.
    """
    found = []
    for start in range(0, len(points), _BLOCK):
        block = slice(start, start + _BLOCK)
        x, y, own = points.x_mm[block], points.y_mm[block], cells[block]
        dx, dy, squared_radius = (row.take(own, mode="clip") for row in table[:3])
        dx -= x
        dy -= y
        squared = dx * dx + dy * dy
        outside = np.flatnonzero(squared >= squared_radius)
        wide, a, b, limit = table[3:].take(own[outside], axis=1)
        found.append(start + outside[(squared[outside] >= wide) | (a * x[outside] + b * y[outside] <= limit)])
    return np.concatenate(found)


def intervals(edges: Floats, values: Floats) -> Ints:
    """Between which two edges each value lies. The outermost intervals are open."""
    if not len(values):
        return np.empty(0, dtype=np.int64)
    inner = edges[1:-1]
    low, high = inner.searchsorted([values.min(), values.max()], side="right")
    if high - low > _MOST_COMPARISONS:
        return inner.searchsorted(values, side="right")
    passed = np.zeros(len(values), dtype=np.uint8)
    for edge in inner[low:high]:
        passed += (values >= edge).view(np.uint8)
    return passed.astype(np.int64) + low


def signed_distance(x: Floats, y: Floats, legs: Ints, shares: Floats, edges: Floats, starts: Ints) -> Floats:
    """To an outline that changes along the line; negative inside.

    `edges[starts[leg]:starts[leg + 1]]` has rows of x and y at both ends of an edge, then the change of these
    four from share 0 to share 1 of the leg.
    """
    distance = np.full(len(x), np.inf)
    for leg, members in runs(legs):
        own = edges[starts[leg] : starts[leg + 1]].T[..., np.newaxis]
        if not (size := own.shape[1]):
            continue
        ways = np.concatenate([own[:2], own[2:4] - own[:2], own[4:6], own[6:] - own[4:6]])
        for block in _blocks(members, size):
            distance[block] = _distance(x[block], y[block], *_at_shares(ways, shares[block]))
        # What lies outside the outline's box, as the track bed and most of a lining do, is outside.
        reached = own[:2] + own[4:6] * (shares[members].min(), shares[members].max())
        low, high = reached.min(axis=(1, 2)), reached.max(axis=(1, 2))
        across, up = x[members], y[members]
        boxed = members[(across >= low[0]) & (across <= high[0]) & (up >= low[1]) & (up <= high[1])]
        for block in _blocks(boxed, size):
            distance[block[_are_inside(x[block], y[block], *_at_shares(own, shares[block]))]] *= -1
    return distance


def _blocks(members: Ints, edges: int) -> list[Ints]:
    size = _PAIRS // edges + 1
    return [members[start : start + size] for start in range(0, len(members), size)]


def _at_shares(rows: Floats, shares: Floats) -> list[Floats]:
    """Four rows, from these and their four changes."""
    return [
        row + change * shares if change.any() else row for row, change in zip(rows[:4], rows[4:], strict=True)
    ]


def _distance(x: Floats, y: Floats, from_x: Floats, from_y: Floats, run_x: Floats, run_y: Floats) -> Floats:
    dx, dy = x - from_x, y - from_y
    share = dx * run_x
    share += dy * run_y
    share /= np.maximum(run_x * run_x + run_y * run_y, 1e-300)
    share.clip(0, 1, out=share)
    dx -= share * run_x
    dy -= np.multiply(share, run_y, out=share)
    dx *= dx
    dy *= dy
    dx += dy
    return np.sqrt(dx.min(axis=0))


def _are_inside(x: Floats, y: Floats, from_x: Floats, from_y: Floats, to_x: Floats, to_y: Floats) -> Bools:
    rising, is_left = to_y > y, (x - from_x) * (to_y - from_y) < (y - from_y) * (to_x - from_x)
    return np.logical_xor.reduce(((from_y > y) != rising) & (is_left == rising), axis=0)
