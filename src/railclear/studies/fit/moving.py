"""A section after its tracks have moved. The structure stays; rails, bed and wire go with the track."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from railclear.check.pieces import Pieces, Sorted, sort_survey
from railclear.check.placing import Assignment, Placed
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level, to_track
from railclear.geometry.segments import are_points
from railclear.model.results import SectionResult, TrackView
from railclear.model.section import Section, Survey
from railclear.model.settings.studies import InvertOptions
from railclear.studies.fit.ground import WITH_THE_TRACK, Invert, ground_of, invert_under


@dataclass(frozen=True, eq=False)
class MovingTrack:
    """One track of a section, with the survey sorted in its frame before any move."""

    assignments: list[Assignment]
    view: TrackView
    staying: Pieces
    going: Sorted
    invert: Pieces
    """Part of what stays."""

    @classmethod
    def of(
        cls, placed: Placed, view: TrackView, survey: Survey, others: list[TrackView], options: InvertOptions
    ) -> "MovingTrack":
        """`others` are the tracks that stay."""
        pieces = sort_survey(survey, view, placed.criteria)
        carried, ground = np.isin(pieces.above_bed.kinds, WITH_THE_TRACK), ground_of(pieces, options)
        staying = pieces.above_bed[~carried] + ground.fixed + ground.invert
        going = [pieces.above_bed[carried], ground.bed, ground.rails]
        centres = [view.from_sheet(np.array(each.origin_mm))[0] for each in others]
        for centre, index in product([each for each in centres if abs(each) > 1], range(len(going))):
            cut = going[index].split((1, 0), centre / 2)
            theirs = cut.midpoints[:, 0] / centre > 0.5
            staying, going[index] = staying + cut[theirs], cut[~theirs]
        above, bed, rails = going
        own = [each for each in placed.assignments if each.placement.track == view.track]
        return cls(
            own, view, staying, Sorted(above, bed, rails, view.rail_centres_mm, survey.layers), ground.invert
        )

    @property
    def distance_m(self) -> float:
        first = self.assignments[0]
        return float(first.gauges.sites.distance_m[first.index])

    @property
    def structure(self) -> Sorted:
        """What the move has to get past."""
        return replace(self.going, above_bed=self.staying, bed=self.staying[:0], rails=self.staying[:0])

    def sorted_after(self, move_mm: Floats) -> Sorted:
        """In the frame of the moved track."""
        left_behind = self.staying.segments - to_track(move_mm, self.view.cant_angle_rad)
        return replace(
            self.going, above_bed=replace(self.staying, segments=left_behind) + self.going.above_bed
        )

    def taken_from(self, other: "MovingTrack", pieces: Pieces) -> Pieces:
        if other is self:
            return pieces
        return replace(pieces, segments=self.view.from_sheet(other.view.to_sheet(pieces.segments)))


@dataclass(frozen=True, eq=False)
class Movable:
    """A section, and those of its tracks that get one and the same move."""

    placed: Placed
    before: SectionResult
    tracks: list[MovingTrack]

    @classmethod
    def of(
        cls, placed: Placed, before: SectionResult, names: Sequence[str], options: InvertOptions
    ) -> "Movable":
        views = [next(each for each in before.tracks if each.track == name) for name in names]
        others = [each for each in before.tracks if each.track not in names]
        shares = zip(views, _shared_out(placed.section.survey, views), strict=True)
        own = [MovingTrack.of(placed, view, share, others, options) for view, share in shares]
        # Each track has to get past all that stays, and not only its own share of it.
        staying = [sum((one.taken_from(each, each.staying) for each in own), one.staying[:0]) for one in own]
        return cls(
            placed, before, [replace(one, staying=whole) for one, whole in zip(own, staying, strict=True)]
        )

    @property
    def names(self) -> list[str]:
        return [each.view.track for each in self.tracks]

    @property
    def distance_m(self) -> float:
        return self.tracks[0].distance_m

    def slew_range_mm(self, most_mm: float, min_spacing_mm: float | None) -> tuple[float, float]:
        """Towards a neighbour that stays, a slew stops at the least spacing and before the two gauges meet."""
        left = right = most_mm
        for spacing in self.before.spacings:
            spare = 0.0 if min_spacing_mm is None else spacing.centres_mm - min_spacing_mm
            spare = max(min(spare, spacing.between_gauges_mm), 0.0)
            moves = [each in self.names for each in spacing.tracks]
            if moves == [True, False]:
                right = min(right, spare)
            elif moves == [False, True]:
                left = min(left, spare)
        return -left, right

    def invert(self, options: InvertOptions, slew_mm: float) -> Invert | None:
        """The one that allows the least lowering."""
        found = (
            invert_under(each.invert, each.going, options, slew_mm, each.view.cant_angle_rad)
            for each in self.tracks
        )
        return min(filter(None, found), key=lambda each: (each.lowering_mm, each.depth_mm), default=None)

    def moved(self, move_mm: Floats) -> Section:
        section, first = self.placed.section, self.tracks[0]
        if not np.any(move_mm):
            return section
        shift, pieces = to_track(move_mm, first.view.cant_angle_rad), first.staying
        for each in self.tracks:
            going = first.taken_from(each, each.going.above_bed + each.going.bed + each.going.rails)
            pieces += replace(going, segments=going.segments + shift)
        survey = survey_of(replace(pieces, segments=first.view.to_sheet(pieces.segments)), section.survey)
        on_sheet = to_level(shift, first.view.sheet_angle_rad)
        origins = {each.view.track: tuple((each.view.origin_mm + on_sheet).tolist()) for each in self.tracks}
        placements = tuple(
            replace(each, origin_mm=origins.get(each.track, each.origin_mm)) for each in section.placements
        )
        return replace(section, survey=survey, placements=placements)


def survey_of(pieces: Pieces, like: Survey) -> Survey:
    """Of pieces on the sheet."""
    single = are_points(pieces.segments)
    return replace(
        like,
        points=pieces.segments[single, 0],
        point_layers=pieces.layers[single],
        segments=pieces.segments[~single],
        segment_layers=pieces.layers[~single],
    )


def _shared_out(survey: Survey, views: list[TrackView]) -> list[Survey]:
    """For each track, the upright strip of the sheet that is nearest to it."""
    if len(views) == 1:
        return [survey]
    borders = [(left + right) / 2 for left, right in pairwise(sorted(each.origin_mm[0] for each in views))]
    segments = np.concatenate([survey.segments, np.repeat(survey.points[:, np.newaxis], 2, axis=1)])
    layers = np.concatenate([survey.segment_layers, survey.point_layers])
    pieces = Pieces(segments, layers, np.zeros_like(layers)).split((1, 0), *borders)
    strips = np.searchsorted(borders, pieces.midpoints[:, 0])
    ranks = np.argsort(np.argsort([each.origin_mm[0] for each in views]))
    return [survey_of(pieces[strips == rank], survey) for rank in ranks]
