"""A survey in one track's frame, sorted into rails, track bed and the rest."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import compress

import numpy as np

from railclear.check.classify import (
    BED_TOP_MM,
    LOW_OBJECT_TOP_MM,
    RAIL_REACH_MM,
    RAIL_TOP_MM,
    classify,
    kind_of_layer,
    kinds_at,
)
from railclear.geometry import segments as geometry
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.kinds import KINDS
from railclear.model.results import TrackView
from railclear.model.section import Survey
from railclear.model.settings.criteria import Criteria

_FEW = 500


@dataclass(frozen=True, eq=False)
class Pieces:
    """Segments (m, 2, 2), among them points as segments of no length."""

    segments: Floats
    layers: Ints
    kinds: Ints
    """Indices into `KINDS`."""

    def __len__(self) -> int:
        return len(self.segments)

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Pieces":
        # `take` is several times as quick as a mask.
        if isinstance(chosen, slice):
            return Pieces(self.segments[chosen], self.layers[chosen], self.kinds[chosen])
        index = chosen.nonzero()[0] if chosen.dtype == bool else chosen
        return Pieces(self.segments.take(index, axis=0), self.layers.take(index), self.kinds.take(index))

    def __add__(self, other: "Pieces") -> "Pieces":
        if not len(other):
            return self
        return Pieces(
            np.concatenate([self.segments, other.segments]),
            np.concatenate([self.layers, other.layers]),
            np.concatenate([self.kinds, other.kinds]),
        )

    @cached_property
    def midpoints(self) -> Floats:
        return geometry.midpoints(self.segments)

    def split(self, normal: tuple[float, float], *levels: float) -> "Pieces":
        """Cut along straight lines, so that each piece's midpoint tells on which side all of it lies."""
        pieces = self
        if len(levels) > 2 and 0 < len(self) < _FEW:
            # Most lines miss the pieces, which one look at all of them shows.
            heights = self.segments[..., 0] * normal[0] + self.segments[..., 1] * normal[1]
            start, end = heights.T[:, np.newaxis] - np.array(levels)[:, np.newaxis]
            levels = tuple(compress(levels, (start * end < 0).any(axis=1)))
        for level in levels if len(self) else ():
            segments, owners = geometry.split(pieces.segments, normal, level)
            if len(segments) > len(pieces):
                pieces = Pieces(segments, pieces.layers.take(owners), pieces.kinds.take(owners))
        return pieces

    def split_kinds(self, height_mm: float | None) -> "Pieces":
        """Cut all but the structure at a height at which a relief ends."""
        if height_mm is None or not self.kinds.any():
            return self
        is_apart = self.kinds > 0
        cut = self[is_apart].split((0, 1), height_mm)
        return self if len(cut) == is_apart.sum() else self[~is_apart] + cut

    def on_grid(self, xs: Sequence[float], ys: Sequence[float]) -> "Pieces":
        """As `split` along each x and then each y, but only the few pieces that cross a line are handled."""
        is_cut = np.zeros(len(self), dtype=bool)
        for axis, levels in enumerate((xs, ys)):
            ends = np.searchsorted(np.sort(levels), self.segments[..., axis])
            is_cut |= ends[:, 0] != ends[:, 1]
        (index,) = is_cut.nonzero()
        cut = self[index].split((1, 0), *xs).split((0, 1), *ys)
        if len(cut) == len(index):
            return self
        whole = self + cut[len(index) :]
        whole.segments[index] = cut.segments[: len(index)]
        return whole


@dataclass(frozen=True, eq=False)
class Sorted:
    above_bed: Pieces
    bed: Pieces
    rails: Pieces
    rail_centres_mm: tuple[float, ...]
    layer_names: tuple[str, ...]
    unsure_layers: tuple[int, ...] = ()


def layer_kinds(survey: Survey, criteria: Criteria) -> Ints:
    """For each layer, its index into `KINDS`."""
    kinds = np.zeros(len(survey.layers), dtype=np.int64)
    for layer in survey.used_layers if criteria.kinds else ():
        kinds[layer] = KINDS.index(kind_of_layer(survey.layers[layer], criteria))
    return kinds


def sort_survey(survey: Survey, view: TrackView, criteria: Criteria) -> Sorted:
    """Lines are cut wherever their class can change, and each piece is classified by its midpoint."""
    segments, layers = survey.segments, survey.segment_layers
    if len(survey.points):
        segments = np.concatenate([segments, np.repeat(survey.points[:, np.newaxis], 2, axis=1)])
        layers = np.concatenate([layers, survey.point_layers])
    pieces = Pieces(view.from_sheet(segments), layers, layer_kinds(survey, criteria)[layers])
    if criteria.wire_window_mm is not None:
        left, bottom, right, top = criteria.wire_window_mm
        pieces = pieces.split((1, 0), left, right).split((0, 1), bottom, top)
    pieces = pieces.split((0, 1), BED_TOP_MM)
    low = pieces.midpoints[:, 1] <= BED_TOP_MM
    beside_rails = np.add.outer((-RAIL_REACH_MM, RAIL_REACH_MM), view.rail_centres_mm).ravel()
    above, ground = pieces[~low], pieces[low].split((0, 1), RAIL_TOP_MM).split((1, 0), *beside_rails)
    if criteria.wire_window_mm is not None or above.kinds.any():
        above = above.split_kinds(LOW_OBJECT_TOP_MM)
        x, y = above.midpoints.T
        above = replace(above, kinds=kinds_at(x, y, above.kinds, criteria))

    x, y = ground.midpoints.T
    found = classify(x, y, ground.kinds, view.rail_centres_mm, criteria)
    ground = replace(ground, kinds=found.kinds)
    bed, rails = ground[~found.is_rail], ground[found.is_rail]
    return Sorted(above, bed, rails, view.rail_centres_mm, survey.layers, survey.unsure_layers)
