"""The loops of `kernels`, compiled by numba: the same operations in the same order, so the same results."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from railclear.check.cloud import corridor as c
from railclear.check.cloud.kernels import EYE_HEIGHT_MM, LEAST_SHRINKING, MOST_STEPS, SETTLED_M, Placed
from railclear.check.cloud.points import Points
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Floats, Ints

_BLOCK = 256


def _compiled(function: Callable[..., Any]) -> Any:
    """Without the interpreter's lock, so that the threads of a tile use all cores."""
    try:
        return numba.njit(function, nogil=True, cache=True, error_model="numpy")
    except RuntimeError:  # no folder for the cache can be written
        return numba.njit(function, nogil=True, error_model="numpy")


def place(chunk: Chunk, corridor: c.Corridor, passage: int) -> Placed:
    distance, x, y = (np.empty(len(chunk)) for _ in range(3))
    fate = np.empty(len(chunk), dtype=np.uint8)
    # The results' arrays first hold the coordinates, so one compiled version serves every file.
    for axis, target in enumerate((distance, x, y)):
        np.copyto(target, chunk.stored[axis])
    _place(distance, x, y, fate, chunk.scales, chunk.offsets, passage, *corridor)
    return distance, x, y, fate


@_compiled
def _place(  # type: ignore[no-untyped-def]
    distance, x, y, fate, scales, offsets, passage,
    start_m, end_m, reach_mm, piece_m, pieces, corner_east_m, corner_north_m, blocks, seeds,
):  # fmt: skip
    last_column, last_row = (blocks.shape[0] << c.BLOCK_BITS) - 1, (blocks.shape[1] << c.BLOCK_BITS) - 1
    within, last_piece, per_m = (1 << c.BLOCK_BITS) - 1, pieces.shape[1] - 1, 1 / piece_m
    # Short loops over a block, as the processor overlaps their iterations far better than those of a long one.
    chosen, steps, offsets_right = np.empty(_BLOCK, np.int64), np.empty(_BLOCK), np.empty(_BLOCK)
    for first in range(0, len(fate), _BLOCK):
        block = slice(first, first + _BLOCK)
        east, north, height, fates = distance[block], x[block], y[block], fate[block]
        for i in range(len(fates)):
            east[i], north[i] = east[i] * scales[0] + offsets[0], north[i] * scales[1] + offsets[1]
            height[i] = height[i] * scales[2] + offsets[2]
        for i in range(len(fates)):
            column = int(min(max((east[i] - corner_east_m) * (1 / c.CELL_M), 0.0), last_column))
            row = int(min(max((north[i] - corner_north_m) * (1 / c.CELL_M), 0.0), last_row))
            cell = blocks[np.uint64(column >> c.BLOCK_BITS), np.uint64(row >> c.BLOCK_BITS)]
            seed = seeds[passage, np.uint64(cell + ((column & within) << c.BLOCK_BITS) + (row & within))]
            chosen[i], fates[i] = max(seed, 0), c.FAR * (seed < 0)
            if seed < 0:  # so that no absurd coordinate reaches the look-ups below
                east[i], north[i] = pieces[c.EAST, 0], pieces[c.NORTH, 0]
        for i in range(len(fates)):
            piece = np.uint64(chosen[i])
            dx, dy = east[i] - pieces[c.EAST, piece], north[i] - pieces[c.NORTH, piece]
            steps[i] = dx * pieces[c.COS, piece] + dy * pieces[c.SIN, piece]
        for step in range(MOST_STEPS):
            unsettled = 0
            for i in range(len(fates)):
                if step == 0 or abs(steps[i]) > SETTLED_M:
                    chosen[i] = int(min(max(steps[i] * per_m + 0.5 + chosen[i], 0.0), last_piece))
                    piece = np.uint64(chosen[i])
                    dx, dy = east[i] - pieces[c.EAST, piece], north[i] - pieces[c.NORTH, piece]
                    cos, sin, curvature = (
                        pieces[c.COS, piece],
                        pieces[c.SIN, piece],
                        pieces[c.CURVATURE, piece],
                    )
                    ahead, right = dx * cos + dy * sin, dx * sin - dy * cos
                    along = ahead / max(1 - curvature * right, LEAST_SHRINKING)
                    steps[i], offsets_right[i] = along, right - ahead * curvature * along * 0.5
                    unsettled += abs(along) > SETTLED_M
            if not unsettled:
                break
        for i in range(len(fates)):
            piece, along, right = np.uint64(chosen[i]), steps[i], offsets_right[i] * 1000
            up = height[i] - pieces[c.HEIGHT, piece] - pieces[c.RISE, piece] * along
            up = up * pieces[c.COS_SLOPE, piece] * 1000
            cos, sin, twist = (
                pieces[c.COS_CANT, piece],
                pieces[c.SIN_CANT, piece],
                pieces[c.TWIST, piece] * along,
            )
            across, upward = right * cos - up * sin, right * sin + up * cos
            foot = start_m + (chosen[i] + 0.5) * piece_m + along
            on_line, above_eye = min(max(foot, start_m), end_m), up - EYE_HEIGHT_MM
            east[i], north[i], height[i] = on_line, across - upward * twist, upward + across * twist
            if not right * right + above_eye * above_eye <= reach_mm * reach_mm:
                fates[i] = c.FAR
            elif abs(foot - on_line) > c.END_TOLERANCE_M:
                fates[i] = max(fates[i], c.BEYOND)


def nearest_in_sectors(points: Points, rows: Ints, row_count: int, sectors: int) -> tuple[Ints, Ints]:
    cells, nearest = np.empty(len(points), dtype=np.int64), np.full(row_count * sectors, -1)
    least, classes = np.full(len(nearest), np.inf), np.ascontiguousarray(points.classes)
    _nearest(points.distance_m, points.x_mm, points.y_mm, classes, rows, sectors, cells, nearest, least)
    return cells, nearest


@_compiled
def _nearest(distance, x, y, classes, rows, sectors, cells, nearest, least):  # type: ignore[no-untyped-def]
    for i in range(len(x)):
        up = y[i] - EYE_HEIGHT_MM
        size = max(abs(x[i]), abs(up), 1e-9)
        bearing = 4 + np.copysign(2 - np.copysign(1 - abs(x[i]) / size, up) - up / size, x[i])
        cells[i] = rows[i] * sectors + min(np.int32(bearing * (sectors / 8)), sectors - 1)
    for i in range(len(x)):
        cell, up = np.uint64(cells[i]), y[i] - EYE_HEIGHT_MM
        squared = x[i] * x[i] + up * up
        if squared <= least[cell]:
            j = nearest[cell]
            if squared < least[cell] or (distance[i], x[i], y[i], classes[i]) < (
                distance[j],
                x[j],
                y[j],
                classes[j],
            ):
                least[cell], nearest[cell] = squared, i


def uncleared(points: Points, cells: Ints, table: Floats) -> Ints:
    found = np.empty(len(points), dtype=np.int64)
    return found[: _uncleared(points.x_mm, points.y_mm, cells, table, found)]


@_compiled
def _uncleared(x, y, cells, table, found):  # type: ignore[no-untyped-def]
    count = 0
    for i in range(len(x)):
        cell = np.uint64(cells[i])
        dx, dy = table[0, cell] - x[i], table[1, cell] - y[i]
        found[np.uint64(count)] = i
        squared, is_before = (
            dx * dx + dy * dy,
            table[4, cell] * x[i] + table[5, cell] * y[i] <= table[6, cell],
        )
        count += (squared >= table[2, cell]) & ((squared >= table[3, cell]) | is_before)
    return count


def intervals(edges: Floats, values: Floats) -> Ints:
    found = np.empty(len(values), dtype=np.int64)
    _intervals(np.concatenate([[-np.inf], edges[1:-1], [np.inf]]), values, found)
    return found


@_compiled
def _intervals(edges, values, found):  # type: ignore[no-untyped-def]
    low = 0
    for i in range(len(values)):
        if not edges[low] <= values[i] < edges[low + 1]:
            low, size = 0, len(edges) - 1
            while size > 1:
                half = size >> 1
                low += half * (edges[np.uint64(low + half)] <= values[i])
                size -= half
        found[i] = low


def signed_distance(x: Floats, y: Floats, legs: Ints, shares: Floats, edges: Floats, starts: Ints) -> Floats:
    distance = np.full(len(x), np.inf)
    _signed_distance(x, y, legs, shares, edges, starts, distance, np.zeros(len(x), dtype=np.int64))
    return distance


@_compiled
def _signed_distance(x, y, legs, shares, edges, starts, distance, crossings):  # type: ignore[no-untyped-def]
    """Edge by edge over a run of points in one leg, which the compiler turns into vector instructions."""
    first = 0
    while first < len(x):
        end = first + 1
        while end < min(len(x), first + _BLOCK) and legs[end] == legs[first]:
            end += 1
        for edge in range(starts[legs[first]], starts[legs[first] + 1]):
            x0, y0, x1, y1 = edges[edge, 0], edges[edge, 1], edges[edge, 2], edges[edge, 3]
            dx0, dy0, dx1, dy1 = edges[edge, 4], edges[edge, 5], edges[edge, 6], edges[edge, 7]
            for i in range(np.uint64(first), np.uint64(end)):
                from_x, from_y, to_y = x0 + dx0 * shares[i], y0 + dy0 * shares[i], y1 + dy1 * shares[i]
                run_x, run_y = x1 + dx1 * shares[i] - from_x, to_y - from_y
                dx, dy, rising = x[i] - from_x, y[i] - from_y, to_y > y[i]
                crossings[i] += ((from_y > y[i]) != rising) & ((dx * run_y < dy * run_x) == rising)
                share = (dx * run_x + dy * run_y) / max(run_x * run_x + run_y * run_y, 1e-300)
                share = min(max(share, 0.0), 1.0)
                dx, dy = dx - share * run_x, dy - share * run_y
                distance[i] = min(distance[i], dx * dx + dy * dy)
        first = end
    for i in range(len(x)):
        distance[i] = np.sqrt(distance[i]) * (1 - 2 * (crossings[i] & 1))


def count_classes(classes: NDArray[np.uint8]) -> Ints:
    counts = np.zeros(256, dtype=np.int64)
    _count(np.ascontiguousarray(classes), counts)
    return counts


@_compiled
def _count(classes, counts):  # type: ignore[no-untyped-def]
    for each in classes:
        counts[each] += 1
