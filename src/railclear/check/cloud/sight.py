"""What a scan has seen, on a grid of chainage by perimeter.

A slice has one byte for each sector round the eye, whose bits are its rows along the line. Two more bytes tell of
the left and the right: of the walls' feet, or of the track bed where all sides are open.
"""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from railclear.check.classify import BED_TOP_MM
from railclear.check.cloud.course import ROWS, Stretch
from railclear.check.cloud.kernels import bearing
from railclear.check.cloud.points import Points
from railclear.check.coverage import FROM_HEIGHT_MM, Unrolled, gaps_between, unroll
from railclear.check.sectors import DIRECTIONS
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.gauge import EYE_MM
from railclear.model.notices import Doubt
from railclear.model.settings.criteria import Criteria

Seen = NDArray[np.uint8]
_BED_ACROSS_MM, _BED_DEPTH_MM = (250.0, 1750.0), 1000.0
_LEEWAY = 1.15
"""One outline stands for a whole stretch, in which a gap may be this much longer."""
_LEEWAY_MM = 400.0
"""And a side may end this much further on."""
_TURN = np.linspace(-np.pi, np.pi, 4097)
_BEARINGS = bearing(np.sin(_TURN), EYE_MM[1] + np.cos(_TURN))


def is_all_open(criteria: Criteria) -> bool:
    return set(criteria.open) == set(DIRECTIONS)


def _solid(stretch: Stretch, kinds: Ints | None) -> Ints | slice:
    """A wire covers nothing."""
    if kinds is None or "wire" not in stretch.kinds:
        return slice(None)
    return np.flatnonzero(kinds != stretch.kinds.index("wire"))


def seen_by(stretch: Stretch, points: Points, rows: Ints, sectors: Ints, kinds: Ints | None) -> Seen:
    """(slices, sectors + 2). Grids of the same stretch add up by `|`."""
    solid = _solid(stretch, kinds)
    points, rows, sectors = points[solid], rows[solid], sectors[solid]
    grid = np.zeros((len(stretch.edges_m) - 1, ROWS, width := stretch.sectors + 2), dtype=np.uint8)
    cells, x, y = grid.reshape(-1), points.x_mm, points.y_mm
    if is_all_open(stretch.regime.criteria):
        low = np.flatnonzero((y <= BED_TOP_MM) & (y >= -_BED_DEPTH_MM))
        low = low[np.digitize(np.abs(x[low]), _BED_ACROSS_MM) == 1]
    else:
        low = np.flatnonzero((y <= FROM_HEIGHT_MM) & (y > FROM_HEIGHT_MM - stretch.regime.criteria.gap_mm))
    cells[rows * width + sectors] = 1
    cells[rows[low] * width + stretch.sectors + (x[low] > 0)] = 1
    return np.bitwise_or.reduce(grid * (1 << np.arange(ROWS, dtype=np.uint8))[:, np.newaxis], axis=1)


class Sight:
    """Judges the grids of one stretch."""

    def __init__(self, stretch: Stretch) -> None:
        self._stretch, self._criteria = stretch, stretch.regime.criteria
        self._is_open = is_all_open(self._criteria)
        angles = np.interp(np.linspace(0, 8, stretch.sectors + 1), _BEARINGS, _TURN)
        outlines = [
            unroll(sweep.zones["limit"].outlines["structure", False].largest)
            for sweep in (() if self._is_open else stretch.sweeps)
        ]
        self._outlines = [(each, np.interp(angles, each.angles, each.lengths_mm)) for each in outlines]
        """Each with the places on it of the sectors' edges."""

    def are_seen(self, seen: Seen, points: Points, slices: Ints) -> Bools:
        """For each slice: whether it surely has no gap. The others are left to the test that sections get."""
        is_seen = (seen[:, -2] > 0) & (seen[:, -1] > 0) | (not self._is_open)
        if not self._outlines:
            return is_seen
        solid = _solid(self._stretch, self._stretch.kinds_of(points))
        bearings = bearing(points.x_mm[solid], points.y_mm[solid])
        for outline, edges_mm in self._outlines:
            # All slices are laid end to end, each with a point at both ends of its outline.
            pitch_mm, turns = 2 * edges_mm[-1], np.arange(len(seen))
            sector, share = np.divmod(bearings * ((len(edges_mm) - 1) / 8), 1)
            own = sector.astype(np.int64)
            places = (
                edges_mm[own] + np.diff(edges_mm, append=edges_mm[-1])[own] * share + slices[solid] * pitch_mm
            )
            places = np.sort(np.r_[places, turns * pitch_mm, (turns + 0.5) * pitch_mm])
            long = np.flatnonzero(np.diff(places) * _LEEWAY > self._criteria.gap_mm)
            owners = (places[long] / pitch_mm + 1e-9).astype(np.int64)
            starts, ends = places[np.array([long, long + 1])] - owners * pitch_mm
            for low, high in outline.closed(self._criteria.open).values():
                counts = (starts < min(high + _LEEWAY_MM, edges_mm[-1] - 1)) & (ends > low - _LEEWAY_MM)
                is_seen[owners[counts]] = False
        return is_seen

    def doubts(self, seen: Seen, asked: Bools) -> Iterator[tuple[int, Doubt]]:
        """Holes as long as a slice that start anywhere in one, for those of these neighbours that are `asked`.

        A hole is as wide as its empty sectors, and counts for the slice that holds its middle.
        """
        pairs = seen[:-1] | seen[1:].astype(np.uint16) << ROWS
        if self._is_open:
            yield from (
                (int(index), self._bed()) for index in np.flatnonzero(asked & ~seen[:, -2:].all(axis=1))
            )
        for shift in range(1, ROWS):
            owners = np.flatnonzero(asked[1:] if (later := shift > ROWS // 2) else asked[:-1])
            both = pairs[owners]
            window = (both >> shift).astype(np.uint8) > 0
            if self._is_open:
                yield from ((index + later, self._bed()) for index in owners[~window[:, -2:].all(axis=1)])
            for outline, edges_mm in self._outlines:
                for row in self._may_have_gap(window[:, :-2], outline, edges_mm):
                    if doubt := self._hole(window[row], both[row] > 0, outline, edges_mm):
                        yield owners[row] + later, doubt

    def _bed(self) -> Doubt:
        return Doubt.of("sight", "bed-unseen")

    def _may_have_gap(self, filled: Bools, outline: Unrolled, edges_mm: Floats) -> Ints:
        counts = np.zeros(len(edges_mm) - 1, dtype=bool)
        for start, end in outline.closed(self._criteria.open).values():
            counts |= (edges_mm[1:] > start) & (edges_mm[:-1] < end)
        changes = np.diff(~filled & counts, axis=1, prepend=False, append=False)
        rows, columns = np.divmod(np.flatnonzero(changes), len(edges_mm))
        return np.unique(rows[::2][edges_mm[columns[1::2]] - edges_mm[columns[::2]] > self._criteria.gap_mm])

    def _hole(self, window: Bools, either: Bools, outline: Unrolled, edges_mm: Floats) -> Doubt | None:
        """`either` is what the two slices show together. What both lack at a wall's foot, each has been judged on."""
        filled, half = window[:-2].copy(), (len(window) - 2) // 2
        for upwards, has_foot in ((slice(half), window[-2]), (slice(-1, half - 1, -1), window[-1])):
            standing = (filled if has_foot else either[:-2])[upwards] & (np.diff(edges_mm)[upwards] > 0)
            filled[upwards][: standing.argmax()] = True
        first, end = np.flatnonzero(np.diff(~filled, prepend=False, append=False)).reshape(-1, 2).T
        gaps = gaps_between(
            edges_mm[first], edges_mm[end], outline, self._criteria.open, self._criteria.gap_mm
        )
        if not gaps:
            return None
        told = {"gaps": [gap.text for gap in gaps], "sides": [gap.side for gap in gaps]}
        return Doubt.of("sight", "side-unseen.hole", **told)
