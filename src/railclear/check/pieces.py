"""A survey in one track's frame, sorted into rails, track bed and the rest."""

from dataclasses import dataclass, fields, replace

import numpy as np

from railclear.check.setup import Criteria
from railclear.errors import InputError
from railclear.geometry import segments as geometry
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.kinds import KINDS, Kind
from railclear.model.results import TrackView
from railclear.model.section import Survey
from railclear.survey.layers import matches

BED_TOP_MM = 50.0
RAIL_TOP_MM = 20.0
RAIL_REACH_MM = 60.0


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
        return Pieces(self.segments[chosen], self.layers[chosen], self.kinds[chosen])

    def __add__(self, other: "Pieces") -> "Pieces":
        if not len(other):
            return self
        return Pieces(
            *(np.concatenate([getattr(self, f.name), getattr(other, f.name)]) for f in fields(self))
        )

    @property
    def midpoints(self) -> Floats:
        return geometry.midpoints(self.segments)

    def split(self, normal: tuple[float, float], *levels: float) -> "Pieces":
        """Cut along straight lines, so that each piece's midpoint tells on which side all of it lies."""
        pieces = self
        for level in levels:
            segments, owners = geometry.split(pieces.segments, normal, level)
            if len(segments) > len(pieces):
                pieces = replace(pieces[owners], segments=segments)
        return pieces


@dataclass(frozen=True, eq=False)
class Sorted:
    above_bed: Pieces
    bed: Pieces
    rails: Pieces
    layer_names: tuple[str, ...]
    doubtful_layers: tuple[int, ...] = ()


def kind_of_layer(layer: str, criteria: Criteria) -> Kind:
    kinds = [kind for kind, patterns in criteria.kinds.items() if matches(layer, patterns)]
    if len(kinds) > 1:
        raise InputError(
            f"layer '{layer}' is assigned to both {kinds[0]} and {kinds[1]}. Narrow the patterns.",
            "kind-ambiguous",
        )
    return kinds[0] if kinds else "structure"


def sort_survey(survey: Survey, layer_kinds: Ints, view: TrackView, criteria: Criteria) -> Sorted:
    segments = np.concatenate([survey.segments, np.repeat(survey.points[:, np.newaxis], 2, axis=1)])
    layers = np.concatenate([survey.segment_layers, survey.point_layers])
    pieces = Pieces(view.from_sheet(segments), layers, layer_kinds[layers])
    if criteria.wire_window_mm is not None:
        left, bottom, right, top = criteria.wire_window_mm
        pieces = pieces.split((1, 0), left, right).split((0, 1), bottom, top)
        x, y = pieces.midpoints.T
        inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        pieces = replace(pieces, kinds=np.where(inside, KINDS.index("wire"), pieces.kinds))

    pieces = pieces.split((0, 1), BED_TOP_MM)
    low = pieces.midpoints[:, 1] <= BED_TOP_MM
    centres = np.array(view.rail_centres_mm)
    ground = (
        pieces[low]
        .split((0, 1), RAIL_TOP_MM)
        .split((1, 0), *centres - RAIL_REACH_MM, *centres + RAIL_REACH_MM)
    )
    x, y = ground.midpoints.T
    rail = (y <= RAIL_TOP_MM) & (np.abs(x - centres[:, np.newaxis]).min(axis=0) <= RAIL_REACH_MM)
    return Sorted(pieces[~low], ground[~rail], ground[rail], survey.layers, survey.doubtful_layers)
