"""What the finder is given, and the indexes that it makes of it when they are needed."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from railclear.formats.dxf.drawing import counting_within
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.survey.rails.columns import WIDTH_MM, Columns, Span, runs

_SHORT_MM, _STEP_MM = 250.0, 30.0
_LONGEST_MM = 100_000.0
_MOST_SAMPLES = 2_000_000


@dataclass(frozen=True, eq=False)
class Figure:
    vertices: Floats
    sizes: Ints
    layers: Ints
    groups: Ints
    """These three by stroke."""

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def owners(self) -> Ints:
        """The stroke of each vertex."""
        return np.repeat(np.arange(len(self.sizes)), self.sizes)

    def take(self, strokes: Ints) -> "Figure":
        rows = runs(self.starts[strokes], self.sizes[strokes])[1]
        return Figure(self.vertices[rows], self.sizes[strokes], self.layers[strokes], self.groups[strokes])

    @cached_property
    def steps_mm(self) -> Floats:
        """From each vertex to the next, along x or y, whichever is more."""
        x, y = self.vertices.T
        return np.append(np.maximum(np.abs(np.diff(x)), np.abs(np.diff(y))), np.inf)

    @cached_property
    def lengths_mm(self) -> Floats:
        """Of the segment that starts at each vertex, or 0."""
        lengths = self.steps_mm.copy()
        lengths[self.starts + self.sizes - 1] = 0
        return lengths

    def _along(self, segments: Ints, step_mm: float) -> tuple[Floats, Ints]:
        """Points within the segments, and the first vertex of the segment of each."""
        lengths = self.lengths_mm[segments]
        parts = np.ceil(lengths / max(step_mm, lengths.sum() / _MOST_SAMPLES)).astype(np.int64)
        first = np.repeat(segments, parts - 1)
        share = (counting_within(parts - 1) + 1) / np.repeat(parts, parts - 1)
        start = self.vertices.take(first, axis=0)
        between = self.vertices.take(first + 1, axis=0)
        between -= start
        between *= share[:, None]
        between += start
        return between, first

    @cached_property
    def _detail(self) -> tuple[Columns, Ints]:
        between, first = self._along(
            np.flatnonzero((self.lengths_mm > _STEP_MM) & (self.lengths_mm <= _SHORT_MM)), _STEP_MM
        )
        strokes = np.append(self.owners, self.owners[first])
        return Columns(np.concatenate([self.vertices, between]), self._groups_of(strokes)), strokes

    def _groups_of(self, strokes: Ints) -> Ints:
        """A whole sheet is one group, and takes no memory for that."""
        return self.groups[strokes] if self.groups.any() else np.broadcast_to(np.int64(0), len(strokes))

    @property
    def detail(self) -> Columns:
        """Vertices and short lines. A long line over the rails, as of a drawn gauge, does not hide them."""
        return self._detail[0]

    @property
    def detail_strokes(self) -> Ints:
        return self._detail[1]

    @cached_property
    def _long_lines(self) -> Columns:
        is_long = (self.lengths_mm > _SHORT_MM) & (self.lengths_mm < _LONGEST_MM)
        between, first = self._along(np.flatnonzero(is_long), WIDTH_MM)
        return Columns(between, self._groups_of(self.owners[first]))

    def filled(self, places: Floats, groups: Ints, angles: Floats, across: Span, up: Span) -> Bools:
        """As `Columns.filled`, for everything."""
        box = places, groups, angles, across, up
        return self.detail.filled(*box) | self._long_lines.filled(*box)
