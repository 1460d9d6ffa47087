"""The alignment as look-up tables, which take millions of points to the track frame."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from railclear.errors import InputError
from railclear.geometry.arrays import Bools, Floats
from railclear.geometry.frames import cant_angle
from railclear.model.gauge import EYE_MM
from railclear.track.line import Axis, Line

CELL_M = 4.0
BLOCK_BITS = 6
"""A block of the plan has 64 by 64 cells. Only the blocks near the line are stored."""
END_TOLERANCE_M = 0.5
"""A scan rarely stops just where its line does. A point this near is held against the gauge at the end."""
CHECKED, BEYOND, FAR = range(3)
Fates = NDArray[np.uint8]
EAST, NORTH, COS, SIN, CURVATURE, HEIGHT, RISE, COS_SLOPE, COS_CANT, SIN_CANT, TWIST = range(11)
_TIGHTEST_RADIUS_M, _STEEPEST_GRADE = 30.0, 0.1
_PIECE_M = 0.25
_PIECES_A_SEED = 8


class Corridor(NamedTuple):
    start_m: float
    end_m: float
    reach_mm: float
    piece_m: float
    pieces: Floats
    """(11, n): the track in the middle of each short piece, by the row names above."""
    corner_east_m: float
    corner_north_m: float
    blocks: NDArray[np.int32]
    """For each block of the plan, where its cells start in `seeds`."""
    seeds: NDArray[np.int32]
    """(passages, cells): a piece near the cell for each time that the line passes it, or -1."""

    @property
    def middles_m(self) -> Floats:
        return self.start_m + (np.arange(self.pieces.shape[1]) + 0.5) * self.piece_m

    def are_past_an_end(self, east_m: Floats, north_m: Floats) -> Bools:
        """For points that are far from the line: whether they lie where it would go on."""
        past = np.zeros(len(east_m), dtype=bool)
        for piece, sign in ((self.pieces[:, 0], -1), (self.pieces[:, -1], 1)):
            east, north = east_m - piece[EAST], north_m - piece[NORTH]
            ahead = sign * (east * piece[COS] + north * piece[SIN])
            past |= (ahead > 0) & (
                np.abs(east * piece[SIN] - north * piece[COS]) < ahead + self.reach_mm / 1000
            )
        return past

    def could_meet(self, east_m: Floats, north_m: Floats, height_m: Floats) -> Bools:
        """Whether a gauge could reach these points, however the line goes on past its ends."""
        could, size_m = np.zeros(len(east_m), dtype=bool), self.reach_mm / 2000
        for piece, sign in ((self.pieces[:, 0], -1), (self.pieces[:, -1], 1)):
            east, north = east_m - piece[EAST], north_m - piece[NORTH]
            ahead, aside = (
                sign * (east * piece[COS] + north * piece[SIN]),
                east * piece[SIN] - north * piece[COS],
            )
            up = height_m - piece[HEIGHT] - EYE_MM[1] / 1000 - sign * piece[RISE] * ahead
            is_near = np.abs(aside) < size_m + ahead**2 / (2 * _TIGHTEST_RADIUS_M)
            could |= (ahead > 0) & is_near & (np.abs(up) < size_m + _STEEPEST_GRADE * ahead)
        return could


def axis_of(line: Line) -> Axis:
    if line.axis is None:
        raise InputError.of("track-without-axis.cloud")
    return line.axis


def build_corridor(line: Line, cant_base_mm: float, reach_m: float) -> Corridor:
    start_m, end_m = _extent_with_heights(line)
    count = int(np.ceil((end_m - start_m) / _PIECE_M))
    piece_m = (end_m - start_m) / count
    distances = np.linspace(start_m, end_m, 2 * count + 1)
    axis = axis_of(line).locate(distances)
    angle = cant_angle(line.at(distances).tilt_mm, cant_base_mm)
    middle = slice(1, None, 2)

    def rate(values: Floats) -> Floats:
        return np.diff(values[::2]) / piece_m

    pieces = np.array(
        [
            *(axis.east_m[middle], axis.north_m[middle]),
            *(np.cos(axis.heading_rad[middle]), np.sin(axis.heading_rad[middle]), -rate(axis.heading_rad)),
            *(axis.height_m[middle], rate(axis.height_m), 1 / np.hypot(1, axis.grade[middle])),
            *(np.cos(angle[middle]), np.sin(angle[middle]), rate(angle)),
        ]
    )
    if not np.isfinite(pieces).all():
        raise InputError.of("track-data-gap.cloud", source=line.source)
    return Corridor(start_m, end_m, 1000 * reach_m, piece_m, pieces, *_plan_index(pieces, reach_m))


def _extent_with_heights(line: Line) -> tuple[float, float]:
    axis, (start, end) = axis_of(line), line.knots_m[[0, -1]]
    samples = np.linspace(start, end, int(end - start) + 2)
    known = samples[np.isfinite(axis.locate(samples).height_m)]
    if len(known) < 2:
        raise InputError.of("track-without-heights", source=line.source)
    near_ends = np.linspace([max(known[0] - 1, start), known[-1]], [known[0], min(known[-1] + 1, end)], 1001)
    known = near_ends.ravel()[np.isfinite(axis.locate(near_ends.ravel()).height_m)]
    return float(known.min()), float(known.max())


def _plan_index(pieces: Floats, reach_m: float) -> tuple[float, float, NDArray[np.int32], NDArray[np.int32]]:
    """A passage is a place where the line comes nearest to a cell. A spiral has one for each turn."""
    chosen = np.unique(np.r_[0 : pieces.shape[1] : _PIECES_A_SEED, pieces.shape[1] - 1])
    radius = int(reach_m / CELL_M) + 2
    corner = pieces[:2].min(axis=1) - (radius + 2) * CELL_M  # so that the outermost cells stay empty
    seeds = ((pieces[:2, chosen].T - corner) / CELL_M) @ (1, 1j)
    around = np.add.outer(np.arange(-radius, radius + 1), 1j * np.arange(-radius, radius + 1)).ravel()
    padded = np.r_[np.inf, seeds, np.inf]
    found_cells, found_pieces = [], []
    for step in around:
        cells = np.floor(seeds.real) + 1j * np.floor(seeds.imag) + step
        before, here, after = (np.abs(cells + (0.5 + 0.5j) - padded[i : i + len(seeds)]) for i in range(3))
        nearest = (here <= before) & (here < after)
        found_cells.append(cells[nearest])
        found_pieces.append(chosen[nearest])
    cells, piece = np.concatenate(found_cells), np.concatenate(found_pieces)
    column, row = cells.real.astype(np.int64), cells.imag.astype(np.int64)

    side = 1 << BLOCK_BITS
    blocks = np.zeros((column.max() // side + 2, row.max() // side + 2), dtype=np.int32)
    blocks[column // side, row // side] = 1
    used = blocks > 0
    blocks[used] = np.arange(1, used.sum() + 1) * side**2  # the first block is empty, and stands for the rest
    cell = blocks[column // side, row // side] + column % side * side + row % side
    order = np.lexsort((piece, cell))
    cell, piece = cell[order], piece[order]
    passage = np.arange(len(cell)) - np.searchsorted(cell, cell)
    table = np.full((passage.max() + 1, (used.sum() + 1) * side**2), -1, dtype=np.int32)
    table[passage, cell] = piece
    return float(corner[0]), float(corner[1]), blocks, table
