"""Finds the tracks of a scan that comes with no track data."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from railclear.geometry.arrays import Bools, Floats
from railclear.survey.scans.crests import terrain_of
from railclear.survey.scans.following import STEP_M, Trail, trails_in
from railclear.survey.scans.lines import guide_along, moved_axis, nodes_m
from railclear.survey.scans.measuring import Rails, measure_rails
from railclear.survey.scans.raster import Raster
from railclear.survey.scans.stations import STATION_M
from railclear.survey.scans.strips import Strip, strips_along
from railclear.track.axis import Complexes, CubicAxis
from railclear.track.line import Line
from railclear.track.projection import project

Way = Callable[[complex], complex]
"""The direction of rising chainage near a place."""
_SHORTEST_M = 4.0
_LEAST_SHARE_SEEN = 0.3
_SHORTEST_GLIMPSE_M, _LEAST_SHARE_GLIMPSED = 14.0, 0.6
_TOP_MM, _BANDS_MM = 60.0, (0.0, 70.0, 300.0)
_LEAST_SPACING = 2.0
"""Of tracks side by side, in cant bases."""
_SAME_TRACK_M = 0.1
_HEADS_APART_M = 0.25
"""Nearer than this, the rails of two tracks cannot be told apart."""
_OTHER_LEVEL_M, _SAME_SCAN_M = 1.0, 10.0


@dataclass(frozen=True, eq=False)
class Found:
    """A track's rails, measured against a guide that runs along them."""

    guide: Line
    guide_axis: CubicAxis
    rails: Rails
    place: Complexes
    """Of the track centre at each station; likewise `height_m`."""
    height_m: Floats

    def beside(self, other: "Found") -> Floats:
        """How far each station lies to the right of the other track. NaN where that does not pass by."""
        return self._abreast(other)[1]

    def _abreast(self, other: "Found") -> tuple[Floats, Floats]:
        along_m, right_m = project(other.guide, self.place.real, self.place.imag, self.height_m)
        up_m = np.interp(along_m, other.rails.distance_m, other.height_m) - self.height_m
        is_abreast = np.abs(along_m - np.clip(along_m, *other.guide.knots_m[[0, -1]])) < STATION_M
        return along_m, np.where(is_abreast & (np.abs(up_m) < _OTHER_LEVEL_M), right_m, np.nan)

    def among(self, tracks: Iterable["Found"], base_mm: float) -> tuple[Bools, Bools]:
        """Where its rails run among another track's, as in a turnout; and where the rails beside it jump."""
        meets, is_broken = np.zeros((2, len(self.place)), dtype=bool)
        for other in (each for each in tracks if each is not self):
            along_m, right_m = self._abreast(other)
            meets |= np.abs(right_m) < base_mm / 1000 + _HEADS_APART_M
            jumps = np.interp(along_m, other.rails.distance_m, other.rails.is_broken, 0, 0) > 0.5
            is_broken |= jumps & (np.abs(right_m) < _SAME_SCAN_M)
        return meets, is_broken


def find_rails(
    sample: Iterable[Floats], base_mm: float, way_at: Way | None = None
) -> tuple[list[Found], list[Complexes], Raster]:
    """The tracks, the longest first; where others may lie; and the ground. It goes through the sample twice.

    All run the same way: the given one, or else to the north or the east.
    """
    terrain = terrain_of(sample)
    trails = sorted(trails_in(terrain, base_mm / 1000), key=lambda trail: -trail.seen.sum())
    guides = [guide_along(trail, base_mm) for trail in _one_way(trails, way_at)]
    candidates, unmeasured = [], []
    for trail, (guide, axis), strip in zip(
        trails, guides, strips_along(guides, sample, base_mm), strict=True
    ):
        rails = measure_rails(strip, base_mm)
        if rails and _seen_m(rails) >= max(_SHORTEST_M, _LEAST_SHARE_SEEN * np.ptp(rails.distance_m)):
            at_m = nodes_m(rails, *guide.knots_m[[0, -1]])
            here = moved_axis(guide, axis, rails, base_mm, at_m).locate(rails.distance_m)
            candidates.append(Found(guide, axis, rails, here.east_m + 1j * here.north_m, here.height_m))
        elif _has_narrow_tops(strip, base_mm):
            unmeasured.append(trail)
    tracks: list[Found] = []
    for each in sorted(candidates, key=lambda each: -_seen_m(each.rails)):
        is_known = np.any([np.abs(each.beside(other)) < _SAME_TRACK_M for other in tracks], axis=0)
        if STATION_M * np.count_nonzero(~each.rails.is_lost & ~is_known) >= _SHORTEST_M:
            tracks.append(each)
    return tracks, list(_glimpsed(unmeasured, tracks, base_mm)), terrain.ground


def _has_narrow_tops(strip: Strip, base_mm: float) -> bool:
    """As rails have, however sparse; unlike troughs, scrub or rough ballast."""
    apart_mm = np.abs(np.abs(strip.x_mm[np.abs(strip.y_mm) < _TOP_MM]) - base_mm / 2)
    on, beside = np.histogram(apart_mm, _BANDS_MM)[0]
    return bool(on > 2 * beside)


def _glimpsed(trails: list[Trail], tracks: list[Found], base_mm: float) -> Iterator[Complexes]:
    """Long pairs of crests beside the tracks, whose heads could not be measured."""
    for trail in trails:
        seen = np.flatnonzero(trail.seen)
        if len(seen) * STEP_M < _SHORTEST_GLIMPSE_M or trail.seen.mean() < _LEAST_SHARE_GLIMPSED:
            continue
        for track in tracks:
            if len(seen):
                place = trail.place[seen]
                along_m, right_m = project(track.guide, place.real, place.imag, trail.height_m[seen])
                is_abreast = np.abs(along_m - np.clip(along_m, *track.rails.distance_m[[0, -1]])) < STEP_M
                # Nearer than this, the pair has a rail of that track or lies within its vehicles.
                seen = seen[~(is_abreast & (np.abs(right_m) < _LEAST_SPACING * base_mm / 1000))]
        if len(seen) * STEP_M >= _SHORTEST_GLIMPSE_M:
            yield trail.place[seen]


def way_along(places: Complexes, place: complex) -> complex:
    """The direction of a line through the places, where it comes nearest."""
    return complex(np.exp(1j * np.angle(np.gradient(places)[np.abs(places - place).argmin()])))


def _seen_m(rails: Rails) -> float:
    return STATION_M * np.count_nonzero(~rails.is_lost)


def _one_way(trails: list[Trail], way_at: Way | None) -> list[Trail]:
    """The first decides, and each other runs as that does where they come nearest."""
    turned: list[Trail] = []
    for trail in trails:
        chord = trail.place[-1] - trail.place[0]
        own_way_at = partial(way_along, turned[0].place) if turned else way_at
        if own_way_at:
            every = len(trail.place) // 20 + 1
            steps = zip(trail.place[::every], np.gradient(trail.place)[::every], strict=True)
            agreement = sum(step / own_way_at(place) for place, step in steps).real
        else:
            agreement = max(chord.imag, chord.real, key=abs)
        back = Trail(trail.place[::-1], trail.height_m[::-1], -trail.roll[::-1], trail.seen[::-1])
        turned.append(trail if agreement >= 0 else back)
    return turned
