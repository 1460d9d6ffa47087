"""Track data from found rails: axis, chainage, radius, cant, vertical radius and track gauge."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.settings.track import TrackOptions
from railclear.survey.scans.finding import Found, find_rails, way_along
from railclear.survey.scans.following import STEP_M
from railclear.survey.scans.lines import curvature_error, curvatures, measured_tilt, moved_axis, nodes_m
from railclear.survey.scans.located import UNSURE_SIGMAS, LocatedTrack, record_of
from railclear.survey.scans.measuring import LONGEST_UNSEEN_M
from railclear.survey.scans.raster import Raster
from railclear.survey.scans.rough_axis import RoughAxis
from railclear.survey.scans.sample import Sample
from railclear.survey.scans.stations import GAUGE, STATION_M, nominal_gauge_mm
from railclear.track.axis import Complexes, CubicAxis
from railclear.track.draft import Draft, complete
from railclear.track.projection import project
from railclear.track.runs import CHORD_M, Run

_COMPASS = {"north": 1j, "east": 1 + 0j, "south": -1j, "west": -1 + 0j}
_NOT_FOR_FOUND = (
    "cant_mm",
    "low_rail",
    "vertical_alignment",
    "track_rows",
    "radius_sign",
    "cant_sign",
    "heights",
)
_WIDENED_MM = 10.0
_VAGUE_CURVATURE = 1 / 2000
_AHEAD_M, _BESIDE_M = 30.0, 2.5
_NEAR_TRACK_M = 15.0
_LEAST_CELLS = 8


@dataclass(frozen=True, eq=False)
class Findings:
    """Of one scan."""

    source: Place
    tracks: Sequence[Found]
    """The longest first."""
    glimpsed: Sequence[Complexes]
    """Places along what may be further tracks."""
    ground: Raster
    base_mm: float
    ignore_beyond: bool = False
    """Whether the user leaves out what lies beyond the ends of the tracks."""

    def refuse_none(self) -> None:
        if not self.tracks:
            raise InputError.of(
                "tracks-not-found", source=self.source, gauge_mm=nominal_gauge_mm(self.base_mm)
            )

    def doubts_on_others(self) -> list[Doubt]:
        return [
            Doubt.of(
                "place",
                "track-unmeasured",
                east_m=each[len(each) // 2].real,
                north_m=each[len(each) // 2].imag,
                length_m=STEP_M * len(each),
            )
            for each in self.glimpsed
        ]

    @cached_property
    def from_left(self) -> list[Found]:
        """Tracks that lie one behind the other come in the order of their chainage."""

        def place(track: Found) -> tuple[int, float]:
            along_m, right_m = project(self.tracks[0].guide, track.place.real, track.place.imag)
            is_abreast = np.isfinite(track.beside(self.tracks[0]))
            return round(float(np.median(right_m[is_abreast]))) if is_abreast.any() else 0, along_m[0]

        return sorted(self.tracks, key=place) if self.tracks[1:] else list(self.tracks)

    def derive(
        self, found: Found, name: str, options: TrackOptions, rough: RoughAxis | None, for_check: bool
    ) -> LocatedTrack:
        """For a check the line runs on a little past its rails, so that it takes in all of the scan's ends."""
        rails, notices = found.rails, Notices()
        start_m, end_m = _extent_m(found)
        shift_m = self._chainage_at_start_m(found, options, rough, notices) - start_m
        at_m = nodes_m(rails, start_m - LONGEST_UNSEEN_M * for_check, end_m + LONGEST_UNSEEN_M * for_check)
        axis = moved_axis(found.guide, found.guide_axis, rails, self.base_mm, at_m, shift_m)
        curvature, vertical_curvature = curvatures(axis, rails.distance_m + shift_m, rails)
        draft = Draft(
            self.source, at_m[0] + shift_m, at_m[-1] + shift_m, curvature, axis=axis, notices=notices
        )
        draft.tilt_mm = Run(at_m + shift_m, measured_tilt(found.guide, rails, at_m))
        if options.vertical_radius_m is None:
            draft.vertical_curvature = vertical_curvature
        # Wear widens a track, so the rulebook's own assumption holds unless the track is wide already.
        is_wide = np.quantile(rails.values[GAUGE], 0.95) > nominal_gauge_mm(self.base_mm) + _WIDENED_MM
        if options.track_gauge_mm is None and (is_wide or not for_check):
            draft.track_gauge_mm = Run(at_m + shift_m, np.interp(at_m, rails.distance_m, rails.values[GAUGE]))
        line = complete(draft, options, self.base_mm, cant_from_rails=False, check=for_check)
        record = record_of(name, found.guide, rails, rails.distance_m + shift_m, decided_by="found")
        notices.assume(
            "track-found",
            Scope(track=name),
            **record.model_dump(
                include={"track", "measured_m", "side_error_mm", "height_error_mm", "cant_error_mm"}
            ),
            chord_m=CHORD_M,
            radius_m=float(f"{1 / (3 * curvature_error(rails)):.2g}"),
        )
        track = LocatedTrack(name, replace(line, notices=notices), record)
        track.allow_for(rails, UNSURE_SIGMAS * rails.errors, shift_m)
        self._doubt(track, found, axis, shift_m)
        return track

    def _chainage_at_start_m(
        self, found: Found, options: TrackOptions, rough: RoughAxis | None, notices: Notices
    ) -> float:
        """Tracks side by side share the chainage of the longest, where they begin."""
        first = found if rough else self.tracks[0]
        own, start = (each.guide_axis.place.at(np.array([_extent_m(each)[0]]))[0] for each in (found, first))
        if rough:
            return rough.chainage_at(own[0], options.start_chainage_m, notices)
        if options.start_chainage_m is None:
            notices.assume("chainage-assumed.scan", east_m=start[0].real, north_m=start[0].imag)
        if options.chainage_towards is None:
            notices.assume(
                "direction-assumed.scan", east_m=first.place[-1].real, north_m=first.place[-1].imag
            )
        ahead_m = (
            0.0 if found is first else project(first.guide, own.real, own.imag)[0][0] - _extent_m(first)[0]
        )
        return (options.start_chainage_m or 0.0) + ahead_m

    def _doubt(self, track: LocatedTrack, found: Found, axis: CubicAxis, shift_m: float) -> None:
        rails, ends_m = found.rails, track.line.knots_m[[0, -1]]
        meets, is_broken = found.among(self.tracks, self.base_mm)
        track.doubt_stations(rails, meets, Doubt.of("place", "rails-ambiguous"), shift_m)
        rails = replace(rails, is_broken=(rails.is_broken | is_broken) & ~meets)
        track.doubt_rails(rails, rails.is_lost & ~meets, rails.is_vague & ~meets, shift_m)
        if curvature_error(rails) > _VAGUE_CURVATURE:
            track.doubt(Doubt.of("line", "rails-vague.radius"), *ends_m)
        for end, sign in ((0, -1), (-1, 1)):
            last_m = rails.distance_m[end] + shift_m
            place, way = (each[0] for each in axis.place.at(np.array([last_m + sign * LONGEST_UNSEEN_M])))
            if not (meets[end] or self.ignore_beyond) and (more_m := self._goes_on_m(place, sign * way)):
                span_m = sorted((last_m - sign * STATION_M, ends_m[end]))
                track.doubt(Doubt.of("place", "rails-lost.end", length_m=more_m), *span_m)

    def _goes_on_m(self, place: complex, way: complex) -> float:
        """How far the scan reaches ahead of this place, other than along the tracks that were found."""
        cells = self.ground.filled()[0]
        ahead = (cells - place) / way
        near_track = Raster(_NEAR_TRACK_M, 0)
        along = np.concatenate([each.place[::10] for each in self.tracks])
        for de, dn in product((-_NEAR_TRACK_M, 0, _NEAR_TRACK_M), repeat=2):
            near_track.keep(np.maximum, along.real + de, along.imag + dn, np.ones(len(along)))
        is_next = (ahead.real > 0) & (ahead.real < _AHEAD_M) & (np.abs(ahead.imag) < _BESIDE_M)
        is_further = (np.abs(ahead.imag) < ahead.real) & (near_track.at(cells.real, cells.imag) == 0)
        beyond_m = ahead.real[is_next | is_further]
        return float(beyond_m.max()) + LONGEST_UNSEEN_M if len(beyond_m) >= _LEAST_CELLS else 0.0


def findings_in(
    sample: Sample, source: Place, base_mm: float, options: TrackOptions, rough: RoughAxis | None
) -> Findings:
    for key in _NOT_FOR_FOUND:
        if getattr(options, key) is not None:
            raise InputError.of("track-contradiction.found", setting=key)
    if np.isnan(nominal_gauge_mm(base_mm)):
        raise InputError.of("tracks-not-found.gauge", cant_base_mm=base_mm)
    towards = _COMPASS.get(options.chainage_towards or "")
    if towards and rough:
        raise InputError.of("track-contradiction.direction")
    way_at = partial(way_along, rough.places) if rough else (lambda _: towards) if towards else None
    tracks, glimpsed, ground = find_rails(sample, base_mm, way_at)
    if not tracks and sample.failures:
        raise next(iter(sample.failures.values()))
    return Findings(source, tracks, glimpsed, ground, base_mm)


def _extent_m(found: Found) -> tuple[float, float]:
    """Of the rails. They reach to the end of the scan if that is near."""
    first_m, last_m = found.rails.distance_m[[0, -1]]
    low_m, high_m = found.rails.scanned_m
    return (
        low_m if first_m - low_m < LONGEST_UNSEEN_M else first_m,
        high_m if high_m - last_m < LONGEST_UNSEEN_M else last_m,
    )
