"""The points around the rails, in the track frame of a line that runs near them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.frames import cant_angle
from railclear.survey.scans.raster import Raster
from railclear.survey.scans.sample import lots
from railclear.track.line import Axis, Line

HEIGHTS_MM = (-600.0, 450.0)
_HEADS_FROM_MM, _AROUND_RAIL_MM = -110.0, 120.0
BED_SHARE = 0.25
_BESIDE_RAILS_MM = 450.0
_BOX_M, _BOX_MM, _MOST_IN_BOX = 0.5, 500.0, (40, 20)
"""A box keeps about so many points at the height of the heads, and so many below."""
_PIECE_M, _CELL_M = 0.25, 0.4
_BLOCK = 1 << 16


class Strip(NamedTuple):
    distance_m: Floats
    x_mm: Floats
    y_mm: Floats

    @classmethod
    def joined(cls, strips: Iterable["Strip"]) -> "Strip":
        return cls(*map(np.concatenate, zip(cls(*np.empty((3, 0), np.float32)), *strips, strict=True)))

    def where(self, chosen: Bools | Ints | slice) -> "Strip":
        return Strip(*(each[chosen] for each in self))

    @property
    def blocks(self) -> list[slice]:
        """Working on one at a time keeps within the processor's cache, and a long line's memory small."""
        return [slice(start, start + _BLOCK) for start in range(0, len(self.distance_m), _BLOCK)]


def thinned(
    head_share: float, bed_share: float, base_mm: float, distance_m: Floats, x_mm: Floats, y_mm: Floats
) -> Strip:
    """The bed only shows that the rails stand on something, so fewer of its points do."""
    is_web = np.abs(np.abs(x_mm) - base_mm / 2) < _AROUND_RAIL_MM
    shares = np.where(is_web, min(bed_share / BED_SHARE, head_share), bed_share)
    limits = np.where(y_mm > _HEADS_FROM_MM, head_share, shares) * 2.0**32
    kept = np.flatnonzero(lots(distance_m, x_mm) < limits)
    return Strip(distance_m[kept], x_mm[kept].astype(np.float32), y_mm[kept].astype(np.float32))


def capped(strip: Strip) -> Strip:
    """Without the points that would only cost time, where the scan is dense."""
    start_m, left_mm = strip.distance_m.min(), strip.x_mm.min()
    columns = int((strip.x_mm.max() - left_mm) * (1 / _BOX_MM)) + 1
    boxes, is_kept = np.empty(len(strip.x_mm), dtype=np.int64), np.empty(len(strip.x_mm), dtype=bool)
    for block in strip.blocks:
        distance_m, x_mm, y_mm = strip.where(block)
        along = ((distance_m - start_m) * (1 / _BOX_M)).astype(np.int64)
        across = ((x_mm - left_mm) * (1 / _BOX_MM)).astype(np.int64)
        boxes[block] = 2 * (along * columns + across) + (y_mm > _HEADS_FROM_MM)
    counts = np.bincount(boxes)
    limits = np.where(np.arange(len(counts)) % 2, *_MOST_IN_BOX) / counts.clip(1) * 2.0**32
    for block in strip.blocks:
        is_kept[block] = lots(strip.y_mm[block], strip.distance_m[block]) < limits.take(boxes[block])
    return strip if is_kept.all() else strip.where(is_kept)


def strips_along(
    lines: Sequence[tuple[Line, Axis]], batches: Iterable[Floats], base_mm: float
) -> list[Strip]:
    """For lines that lie within some centimetres of their rails."""
    frames = [_Frame(line, axis, base_mm) for line, axis in lines]
    strips: list[list[Strip]] = [[] for _ in frames]
    for points in batches if frames else ():
        low, high = points.min(axis=1, initial=np.inf), points.max(axis=1, initial=-np.inf)
        for frame, own in zip(frames, strips, strict=True):
            if (frame.low <= high).all() and (frame.high >= low).all():
                own.append(frame.strip_of(points))
    return [Strip.joined(each) for each in strips]


class _Frame:
    """Short straight pieces of a line, and for each cell of the plan the piece beside it."""

    def __init__(self, line: Line, axis: Axis, base_mm: float) -> None:
        self._distance_m = np.arange(line.knots_m[0], line.knots_m[-1], _PIECE_M)
        self._axis = at = axis.locate(self._distance_m)
        self._place, self._back = at.east_m + 1j * at.north_m, np.exp(-1j * at.heading_rad)
        self._level = np.exp(1j * cant_angle(line.at(self._distance_m).tilt_mm, base_mm))
        self._base_mm, self._half_mm = base_mm, base_mm / 2 + _BESIDE_RAILS_MM
        reach_m = self._half_mm / 1000 + _CELL_M / 2
        self.low, self.high = np.min(at[:3], axis=1) - reach_m, np.max(at[:3], axis=1) + reach_m
        self._pieces = Raster(_CELL_M, -1)
        for across_m in np.linspace(-reach_m, reach_m, int(4 * reach_m / _CELL_M) + 2):
            beside = self._place + 1j * across_m / self._back
            self._pieces.keep(np.maximum, beside.real, beside.imag, np.arange(len(beside), dtype=float))

    def strip_of(self, points: Floats) -> Strip:
        piece = self._pieces.at(*points[:2]).astype(np.int64)
        above_m = points[2] - self._axis.height_m[piece]
        near = np.flatnonzero((piece >= 0) & (np.abs(above_m) < 0.8))
        piece = piece[near]
        local = (points[0, near] + 1j * points[1, near] - self._place[piece]) * self._back[piece]
        up_m = above_m[near] - self._axis.grade[piece] * local.real
        across = 1000 * (1j * up_m - local.imag) * self._level[piece]
        strip = Strip(self._distance_m[piece] + local.real, across.real, across.imag)
        inside = (
            (np.abs(strip.x_mm) < self._half_mm) & (strip.y_mm > HEIGHTS_MM[0]) & (strip.y_mm < HEIGHTS_MM[1])
        )
        return thinned(1.0, BED_SHARE, self._base_mm, *strip.where(inside))
