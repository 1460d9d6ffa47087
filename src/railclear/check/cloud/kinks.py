"""Where the corridor's smooth pieces do not hold, as at the end of a cant ramp: there the line itself is asked."""

import numpy as np

from railclear.check.cloud import corridor as c
from railclear.check.cloud.kernels import SETTLED_M
from railclear.check.cloud.points import Points
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import cant_angle, to_track
from railclear.track.line import Line

_TOLERANCE_MM = 0.06
_LEEWAY_M = 0.01
_LEVER_MM = 7000.0
"""As far from the track centre as a zone reaches."""
_MOST_COMPARISONS = 4
_BLOCK = 1 << 14


class Kinks:
    def __init__(self, line: Line, cant_base_mm: float, corridor: c.Corridor) -> None:
        self._line, self._cant_base_mm, self._corridor = line, cant_base_mm, corridor
        pieces, length_m = corridor.pieces, corridor.piece_m
        heading = np.unwrap(np.arctan2(pieces[c.SIN], pieces[c.COS]))
        # How far off each piece is when it is extended to the middle of its neighbour.
        is_rough = np.zeros(pieces.shape[1] - 1, dtype=bool)
        for values, rates, mm_a_unit in (
            (np.arcsin(pieces[c.SIN_CANT]), pieces[c.TWIST], _LEVER_MM),
            (pieces[c.HEIGHT], pieces[c.RISE], 1000),
            (pieces[c.COS_SLOPE], np.zeros_like(heading), _LEVER_MM),
            (-heading, pieces[c.CURVATURE], 1000 * length_m),
        ):
            for own in (rates[:-1], rates[1:]):
                is_rough |= np.abs(np.diff(values) - own * length_m) * mm_a_unit > _TOLERANCE_MM
        is_near = np.convolve(is_rough, np.ones(2)) > 0
        changes = np.flatnonzero(np.diff(is_near, prepend=False, append=False))
        # A point may have been placed by a piece that it lies a little beyond.
        beyond_m = min(SETTLED_M - length_m / 2, length_m) + _LEEWAY_M
        spans_m = (corridor.start_m + changes * length_m).reshape(-1, 2) + np.array([-beyond_m, beyond_m])
        spans_m[1:, 0] = np.maximum(spans_m[1:, 0], spans_m[:-1, 1])
        self._spans_m = spans_m
        self._spans_m[self._spans_m > corridor.end_m - length_m / 2] = np.inf

    def points_near(self, distances_m: Floats) -> Ints:
        low, high = distances_m.min(initial=np.inf), distances_m.max(initial=-np.inf)
        spans = self._spans_m[(self._spans_m[:, 0] <= high) & (self._spans_m[:, 1] > low)]
        if len(spans) > _MOST_COMPARISONS:
            return np.flatnonzero(spans.ravel().searchsorted(distances_m, side="right") & 1)
        near = np.zeros(len(distances_m), dtype=bool)
        for start, end in spans:
            near |= (distances_m >= start) & (distances_m < end)
        return np.flatnonzero(near)

    def place_exactly(self, points: Points, chosen: Ints, source: Chunk) -> None:
        """Correct the chosen points, whose coordinates `source` holds."""
        for start in range(0, len(chosen), _BLOCK):
            self._place_block(points, chosen[start : start + _BLOCK], source[start : start + _BLOCK])

    def _place_block(self, points: Points, chosen: Ints, source: Chunk) -> None:
        east, north, height = (source.coordinate(axis) for axis in range(3))
        distances = points.distance_m[chosen]
        foot = c.axis_of(self._line).locate(distances)
        local = (east - foot.east_m + 1j * (north - foot.north_m)) * np.exp(-1j * foot.heading_rad)
        up = (height - foot.height_m - foot.grade * local.real) / np.hypot(1, foot.grade)
        distances = (distances + local.real).clip(self._corridor.start_m, self._corridor.end_m)
        angles = cant_angle(
            np.interp(distances, self._line.knots_m, self._line.state.tilt_mm), self._cant_base_mm
        )
        places = to_track(1000 * np.column_stack([-local.imag, up]), angles)
        if not np.isfinite(places).all():
            raise ValueError(f"{self._line.source} gave a position that is not a number")
        points.distance_m[chosen], points.x_mm[chosen], points.y_mm[chosen] = distances, *places.T
