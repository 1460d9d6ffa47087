"""Putting each track on a section: by its rails, an axis mark, an origin, or an offset from the first."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railclear.errors import SettingError
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Doubt
from railclear.model.section import Placement
from railclear.model.settings.survey import Placing, SurveyOptions, TrackPlacing
from railclear.survey.drawings.labels import Trust
from railclear.survey.drawings.sheet import Cutout, Marker, TrackMark

_MOST_TRACKS = 12
_LEAST_TRACK_SPACING_MM = 2000.0
_GREATEST_STEP_BETWEEN_TRACKS_MM = 4000.0
_GROUNDS = ("assumed", "stated", "alignment", "axis", "rails")
"""What can show the place of a track, the weakest first."""
_BASES = {
    "origin": "the origin of the survey's coordinates",
    "block": "the insertion point of its block",
    "alignment": "the alignment",
}
"""As `Placement.method` has them."""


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
            raise SettingError.of("track-unplaced.unstated", track=track.name)
        if not ways and track.offset_mm is not None:
            raise SettingError.of("track-unplaced.first-offset", track=track.name)
        if from_left and not marker:
            raise SettingError.of("track-unplaced.pick-unmarked", track=track.name)
        if from_left and any((way.marker, way.from_left) == (marker, from_left) for way in ways):
            raise SettingError.of("track-unplaced.pick-twice", track=track.name)
        ways.append(Way(track.name, marker, given.origin, track.offset_mm, from_left))
    return ways


def _marker(given: Placing) -> Marker | None:
    if given.rails_layer is not None:
        return Marker("rails", given.rails_layer)
    return None if given.axis_layer is None else Marker("axis", given.axis_layer)


def no_mark(marker: Marker) -> Message:
    return Message(
        "track-unplaced.no-axis" if marker.kind == "axis" else "track-unplaced.no-rails", layer=marker.pattern
    )


class Tracks(NamedTuple):
    """Those of one section."""

    placements: tuple[Placement, ...]
    marks: list[TrackMark]
    """Those that are used."""
    ground: str
    """What shows the place of the least certain one."""


class Placer:
    """Places the tracks on the sections of one file."""

    def __init__(self, ways: Sequence[Way], cutouts: Sequence[Cutout]) -> None:
        self._ways, self._count = ways, len(cutouts)
        self._most_marks = {
            marker: max(sum(mark.marker == marker for mark in cutout.marks) for cutout in cutouts)
            for marker in dict.fromkeys(way.marker for way in ways if way.marker)
        }
        self._frames = np.array([cutout.frame for cutout in cutouts if cutout.frame]).reshape(-1, 2, 2)

    def place(self, cutout: Cutout) -> Tracks | Doubt:
        chosen: dict[Way, TrackMark] = {}
        for marker, most in self._most_marks.items():
            own = _chosen(cutout, marker, [way for way in self._ways if way.marker == marker], most)
            if isinstance(own, Doubt):
                return own
            chosen |= own
        placements: list[Placement] = []
        grounds: list[str] = []
        for way in self._ways:
            angle, ground = None, "stated"
            if mark := chosen.get(way):
                centre, angle, ground = mark.centre_mm, mark.angle_rad, mark.marker.kind
                method = f"the {mark.marker.kind} on layer '{mark.marker.pattern}' ({mark.drawn_as})"
            elif way.offset_mm:
                centre = np.add(placements[0].origin_mm, way.offset_mm)
                method = f"its offset of {_pair(way.offset_mm)} mm from track {placements[0].track}"
            elif by_origin := self._by_origin(cutout, way):
                centre, method = by_origin
                if not way.origin:
                    ground = "alignment" if cutout.base == "alignment" else "assumed"
            else:
                return Doubt.of("place", "track-unplaced.side-by-side", sections=self._count)
            origin_mm = float(centre[0]), float(centre[1])
            placements.append(Placement(way.track, origin_mm, angle, method, ground == "rails"))
            grounds.append(ground)
        return Tracks(tuple(placements), list(chosen.values()), min(grounds, key=_GROUNDS.index))

    def _by_origin(self, cutout: Cutout, way: Way) -> tuple[Floats, str] | None:
        stated = cutout.sheet.view.scales * (way.origin or (0.0, 0.0))
        method = f"the stated origin {_pair(way.origin)}" if way.origin else ""
        if cutout.base_mm is not None:
            if method and cutout.base != "origin":
                method = f"{method} from {_BASES[cutout.base]}"
            return cutout.base_mm + stated, method or _BASES[cutout.base]
        if way.origin and cutout.frame:
            holds_it = ((self._frames[:, 0] < stated) & (stated < self._frames[:, 1])).all(axis=1)
            for low, high in self._frames[holds_it]:
                if np.allclose(high - low, cutout.frame[1] - cutout.frame[0], atol=1.0):
                    return stated - low + cutout.frame[0], f"{method}, at the same place in each frame"
        return None


def _chosen(cutout: Cutout, marker: Marker, ways: list[Way], most: int) -> dict[Way, TrackMark] | Doubt:
    marks = sorted((mark for mark in cutout.marks if mark.marker == marker), key=lambda m: m.centre_mm[0])
    if not marks:
        return Doubt.of("place", "track-unplaced.section", no_mark=no_mark(marker))
    steps = [np.abs(right.centre_mm - left.centre_mm) for left, right in pairwise(marks)]
    picked = {way: way.from_left - 1 for way in ways if way.from_left}
    unpicked = [way for way in ways if not way.from_left]
    left_over = [n for n in range(len(marks)) if n not in picked.values()]
    chainages = [{n.value for n in source if n.trust == Trust.MARKED} for source in cutout.labels]
    is_sheet = len(marks) > len(ways) and (
        len(marks) > _MOST_TRACKS or any(len(each) > 1 for each in chainages)
    )
    found = Message(
        "survey:rail-pairs" if marker.kind == "rails" else "survey:axis-marks",
        layer=marker.pattern,
        count=len(marks),
    )
    if is_sheet or any(dy > _GREATEST_STEP_BETWEEN_TRACKS_MM for _, dy in steps):
        return Doubt.of("place", "track-ambiguous.several-sections", found=found)
    if any(dx < _LEAST_TRACK_SPACING_MM for dx, _ in steps):
        return Doubt.of("place", "track-ambiguous.too-close", found=found)
    if picked and (len(marks) < most or max(picked.values()) >= len(marks)):
        return Doubt.of("place", "track-ambiguous.uncountable", found=found)
    if unpicked and len(unpicked) != len(left_over):
        return Doubt.of(
            "place",
            "track-ambiguous.too-many" if len(marks) > len(ways) else "track-ambiguous.too-few",
            found=found,
            count=len(ways),
        )
    return {way: marks[n] for way, n in (picked | dict(zip(unpicked, left_over, strict=False))).items()}


def _pair(values: tuple[float, float]) -> str:
    return f"{values[0]:.10g}, {values[1]:.10g}"
