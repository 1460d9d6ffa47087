"""A section after its track has moved. The structure stays; rails, bed and wire go with the track."""

from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from railclear.check.pieces import Pieces, Sorted, sort_survey
from railclear.check.placing import Assignment, Placed
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level, to_track
from railclear.geometry.segments import are_points
from railclear.model.kinds import KINDS
from railclear.model.results import SectionResult, TrackView
from railclear.model.section import Section

_WITH_THE_TRACK = [KINDS.index("wire"), KINDS.index("track-fixed")]
_FASTENINGS_MM = 200.0
_SLEEPER_TOP_MM, _ROUGHNESS_MM, _NOISE_MM = -150.0, 50.0, 10.0
_TRACK_DEPTH_MM = 350.0
"""About that of rail and sleeper."""


class Invert(NamedTuple):
    layer: str
    lowering_mm: float
    """That which sets the sleepers on it."""


@dataclass(frozen=True, eq=False)
class Movable:
    """One track of a section, with the survey sorted before any move."""

    placed: Placed
    before: SectionResult
    assignments: list[Assignment]
    """Of this track."""
    view: TrackView
    staying: Pieces
    going: Sorted

    @classmethod
    def of(cls, placed: Placed, before: SectionResult, track: str) -> "Movable":
        own = [each for each in placed.assignments if each.placement.track == track]
        view = next(each for each in before.tracks if each.track == track)
        survey = placed.section.survey
        pieces = sort_survey(survey, view, placed.criteria)
        carried = np.isin(pieces.above_bed.kinds, _WITH_THE_TRACK)
        fixed, bed = _fixed_and_bed(pieces)
        staying, going = pieces.above_bed[~carried] + fixed, [pieces.above_bed[carried], bed, pieces.rails]
        for centre, index in product(_other_centres(before, view), range(len(going))):
            cut = going[index].split((1, 0), centre[0] / 2)
            theirs = cut.midpoints[:, 0] / centre[0] > 0.5
            staying, going[index] = staying + cut[theirs], cut[~theirs]
        above, bed, rails = going
        with_track = Sorted(above, bed, rails, view.rail_centres_mm, survey.layers)
        return cls(placed, before, own, view, staying, with_track)

    @property
    def distance_m(self) -> float:
        first = self.assignments[0]
        return float(first.gauges.sites.distance_m[first.index])

    @property
    def structure(self) -> Sorted:
        """What the move has to get past."""
        return replace(self.going, above_bed=self.staying, bed=self.staying[:0], rails=self.staying[:0])

    @property
    def invert(self) -> Invert | None:
        """The highest layer that lies wholly beneath the sleepers, and so is no bed that moves with them."""
        left, right = (
            min(self.view.rail_centres_mm) - _FASTENINGS_MM,
            max(self.view.rail_centres_mm) + _FASTENINGS_MM,
        )
        bed = self.going.bed.split((1, 0), left, right)
        bed = bed[(left <= bed.midpoints[:, 0]) & (bed.midpoints[:, 0] <= right)]
        depths = {
            layer: -float(bed.segments[bed.layers == layer, :, 1].max()) for layer in np.unique(bed.layers)
        }
        found = [
            Invert(self.going.layer_names[layer], depth_mm - _TRACK_DEPTH_MM)
            for layer, depth_mm in depths.items()
            if depth_mm > _TRACK_DEPTH_MM + _ROUGHNESS_MM
        ]
        return min(found, key=lambda each: each.lowering_mm, default=None)

    def slew_range_mm(self, most_mm: float, min_spacing_mm: float | None) -> tuple[float, float]:
        """Towards a neighbour, a slew stops at the least spacing and before the two gauges meet."""
        left = right = most_mm
        for spacing in self.before.spacings:
            spare = 0.0 if min_spacing_mm is None else spacing.centres_mm - min_spacing_mm
            spare = max(min(spare, spacing.between_gauges_mm), 0.0)
            if spacing.tracks[0] == self.view.track:
                right = min(right, spare)
            elif spacing.tracks[1] == self.view.track:
                left = min(left, spare)
        return -left, right

    def sorted_after(self, move_mm: Floats) -> Sorted:
        """In the frame of the moved track."""
        left_behind = self.staying.segments - to_track(move_mm, self.view.cant_angle_rad)
        return replace(
            self.going, above_bed=replace(self.staying, segments=left_behind) + self.going.above_bed
        )

    def moved(self, move_mm: Floats) -> Section:
        section, view = self.placed.section, self.view
        if not np.any(move_mm):
            return section
        shift = to_track(move_mm, view.cant_angle_rad)
        going = self.going.above_bed + self.going.bed + self.going.rails
        pieces = self.staying + replace(going, segments=going.segments + shift)
        segments, single = view.to_sheet(pieces.segments), are_points(pieces.segments)
        survey = replace(
            section.survey,
            points=segments[single, 0],
            point_layers=pieces.layers[single],
            segments=segments[~single],
            segment_layers=pieces.layers[~single],
        )
        x, y = view.origin_mm + to_level(shift, view.sheet_angle_rad)
        placements = tuple(
            replace(each, origin_mm=(float(x), float(y))) if each.track == view.track else each
            for each in section.placements
        )
        return replace(section, survey=survey, placements=placements)


def _fixed_and_bed(survey: Sorted) -> tuple[Pieces, Pieces]:
    """What stands up from the bed beside the rails, as a girder or a duct does, is not known to move with it."""
    left, right = min(survey.rail_centres_mm) - _FASTENINGS_MM, max(survey.rail_centres_mm) + _FASTENINGS_MM
    bed = survey.bed.split((1, 0), left, right)
    x, y = bed.midpoints.T
    between = y[(left <= x) & (x <= right)]
    level = float(np.median(between)) if len(between) else 0.0
    # Ballast is rough, but is not heaped above both the running plane and the bed between the rails.
    top = min(max(level, _SLEEPER_TOP_MM) + _ROUGHNESS_MM, max(level, 0.0) + _NOISE_MM)
    bed = bed.split((0, 1), top)
    x, y = bed.midpoints.T
    is_fixed = ((x < left) | (x > right)) & (y > top) & ~np.isin(bed.kinds, _WITH_THE_TRACK)
    return bed[is_fixed], bed[~is_fixed]


def _other_centres(section: SectionResult, view: TrackView) -> list[Floats]:
    centres = [view.from_sheet(np.array(each.origin_mm)) for each in section.tracks]
    return [centre for centre in centres if abs(centre[0]) > 1]
