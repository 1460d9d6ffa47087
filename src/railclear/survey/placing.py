"""Putting each track on a section: by its rails, an axis mark, an origin, or an offset from the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.model.section import Placement
from railclear.model.settings.survey import Placing, SurveyOptions, TrackPlacing
from railclear.survey.labels import Trust
from railclear.survey.sheet import Cutout, Marker, TrackMark

_MOST_TRACKS = 12
_LEAST_TRACK_SPACING_MM = 2000.0
_GREATEST_STEP_BETWEEN_TRACKS_MM = 4000.0


@dataclass(frozen=True)
class Way:
    """How one track is placed. With none of the three, it lies at the origin of the drawing."""

    track: str
    marker: Marker | None = None
    origin: tuple[float, float] | None = None
    offset_mm: tuple[float, float] | None = None
    from_left: int | None = None


def ways_of(options: SurveyOptions, tracks: Sequence[TrackPlacing]) -> list[Way]:
    """The first track falls back on the survey's options; the others on the first track's marker layer."""
    ways: list[Way] = []
    for track in tracks or [TrackPlacing()]:
        given: Placing = track if track.ways_given or ways else options
        marker = _marker(given) if given.ways_given or not ways else _marker(options) or ways[0].marker
        from_left = track.track_from_left or (None if ways else options.track_from_left)
        if ways and not marker and not track.ways_given:
            problem = "Nothing says where it lies. Give it rails_layer, axis_layer, origin or offset_mm."
        elif not ways and track.offset_mm is not None:
            problem = "offset_mm counts from the first track, so the first cannot have it. Give it an origin."
        elif from_left and not marker:
            problem = "track_from_left picks among rails or axis marks. Name their layer too."
        elif from_left and any((way.marker, way.from_left) == (marker, from_left) for way in ways):
            problem = "Another track has the same track_from_left. Give each its own."
        else:
            ways.append(Way(track.name, marker, given.origin, track.offset_mm, from_left))
            continue
        raise InputError(f"Track '{track.name}': {problem}", "track-unplaced")
    return ways


def _marker(given: Placing) -> Marker | None:
    if given.rails_layer is not None:
        return Marker("rails", given.rails_layer)
    return None if given.axis_layer is None else Marker("axis", given.axis_layer)


def no_mark(marker: Marker) -> str:
    if marker.kind == "axis":
        return (
            f"layer '{marker.pattern}' has no axis mark. The track centre at rail level must be a point, a "
            "circle, a block or the crossing of two lines; one line alone gives no height."
        )
    return (
        f"layer '{marker.pattern}' has no pair of rails at standard or metre gauge. Check the layer, the "
        "units and the scale, or place the track with --axis-layer or --origin."
    )


class Placer:
    """Places the tracks on the sections of one file."""

    def __init__(self, ways: Sequence[Way], cutouts: Sequence[Cutout]) -> None:
        self._ways, self._count = ways, len(cutouts)
        self._most_marks = {
            marker: max(sum(mark.marker == marker for mark in cutout.marks) for cutout in cutouts)
            for marker in dict.fromkeys(way.marker for way in ways if way.marker)
        }
        self._frames = np.array([cutout.frame for cutout in cutouts if cutout.frame]).reshape(-1, 2, 2)

    def place(self, cutout: Cutout) -> tuple[tuple[Placement, ...], list[TrackMark]]:
        """The placements, and the marks that they use."""
        chosen: dict[Way, TrackMark] = {}
        for marker, most in self._most_marks.items():
            chosen |= _chosen(cutout, marker, [way for way in self._ways if way.marker == marker], most)
        placements: list[Placement] = []
        for way in self._ways:
            angle, is_surveyed = None, False
            if mark := chosen.get(way):
                centre, angle, is_surveyed = mark.centre_mm, mark.angle_rad, mark.marker.kind == "rails"
                method = f"the {mark.marker.kind} on layer '{mark.marker.pattern}' ({mark.drawn_as})"
            elif way.offset_mm:
                centre = np.add(placements[0].origin_mm, way.offset_mm)
                method = f"its offset of {_pair(way.offset_mm)} mm from track {placements[0].track}"
            else:
                centre, method = self._by_origin(cutout, way)
            placements.append(
                Placement(way.track, (float(centre[0]), float(centre[1])), angle, method, is_surveyed)
            )
        return tuple(placements), list(chosen.values())

    def _by_origin(self, cutout: Cutout, way: Way) -> tuple[Floats, str]:
        stated = cutout.sheet.view.scales * (way.origin or (0.0, 0.0))
        method = f"the stated origin {_pair(way.origin)}" if way.origin else ""
        if cutout.base_mm is not None:
            base = f"{method} from {cutout.base}" if method and cutout.base else method or cutout.base
            return cutout.base_mm + stated, base or "the origin of the survey's coordinates"
        if way.origin and cutout.frame:
            holds_it = ((self._frames[:, 0] < stated) & (stated < self._frames[:, 1])).all(axis=1)
            for low, high in self._frames[holds_it]:
                if np.allclose(high - low, cutout.frame[1] - cutout.frame[0], atol=1.0):
                    return stated - low + cutout.frame[0], f"{method}, at the same place in each frame"
        raise InputError(
            f"it is one of {self._count} sections side by side, and nothing says where the track lies in "
            "each. Give --rails-layer or --axis-layer; in frames of one size, --origin in any of them. If "
            "all this is one section, give --split none.",
            "track-unplaced",
        )


def _chosen(cutout: Cutout, marker: Marker, ways: list[Way], most: int) -> dict[Way, TrackMark]:
    marks = sorted((mark for mark in cutout.marks if mark.marker == marker), key=lambda m: m.centre_mm[0])
    if not marks:
        raise InputError(
            f"{no_mark(marker)} If this is no section, leave it out with --ignore-layers.", "track-unplaced"
        )
    what = "possible pair(s) of rails" if marker.kind == "rails" else "axis mark(s)"
    found = f"layer '{marker.pattern}' has {len(marks)} {what} here"
    steps = [np.abs(right.centre_mm - left.centre_mm) for left, right in pairwise(marks)]
    picked = {way: way.from_left - 1 for way in ways if way.from_left}
    unpicked = [way for way in ways if not way.from_left]
    left_over = [n for n in range(len(marks)) if n not in picked.values()]
    chainages = [{n.value for n in source if n.trust == Trust.MARKED} for source in cutout.labels]
    is_sheet = len(marks) > len(ways) and (
        len(marks) > _MOST_TRACKS or any(len(each) > 1 for each in chainages)
    )
    if is_sheet or any(dy > _GREATEST_STEP_BETWEEN_TRACKS_MM for _, dy in steps):
        problem = (
            "which seem to be of several sections. Leave out what joins them with --ignore-layers, or give "
            "--split position."
        )
    elif any(dx < _LEAST_TRACK_SPACING_MM for dx, _ in steps):
        problem = "too close to be tracks. Leave only the track's own marks on it, or give --split."
    elif picked and (len(marks) < most or max(picked.values()) >= len(marks)):
        problem = "so the track cannot be counted from the left. Put each track on its own layer."
    elif unpicked and len(unpicked) != len(left_over):
        problem = f"for {len(ways)} track(s). " + (
            "Pick one with --track-from-left, or list every track in a job file. If they belong to several "
            "sections, leave out what joins them with --ignore-layers, or give --split position."
            if len(marks) > len(ways)
            else "Mark every track, or place the others by offset_mm."
        )
    else:
        return {way: marks[n] for way, n in (picked | dict(zip(unpicked, left_over, strict=False))).items()}
    raise InputError(f"{found}{' ' if problem.startswith('for') else ', '}{problem}", "track-ambiguous")


def _pair(values: tuple[float, float]) -> str:
    return f"{values[0]:.10g}, {values[1]:.10g}"
