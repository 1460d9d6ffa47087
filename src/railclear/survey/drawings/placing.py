"""Putting each track on a section: by its rails, an axis mark, an origin, or an offset from the first."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise, zip_longest
from typing import NamedTuple

import numpy as np

from railclear.errors import SettingError
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import Frame
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Placement, Rails, Rival
from railclear.model.settings.survey import Placing, SurveyOptions, TrackPlacing
from railclear.survey.drawings.choosing import Choice, Spot, agrees, choose, distance_mm, is_apart, track_of
from railclear.survey.drawings.labels import Trust
from railclear.survey.drawings.rails import BY_SHAPE, rails_by_shape
from railclear.survey.drawings.sheet import Cutout, Marker, TrackMark
from railclear.survey.rails.track import Track

_TEMPLATE_MM = 0.5
_MOST_TRACKS = 12
_NEIGHBOURS = 3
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
    """How one track is placed. With none of the three, it lies on rails found by their shape, else at the origin."""

    track: str
    marker: Marker | None = None
    origin: tuple[float, float] | None = None
    offset_mm: tuple[float, float] | None = None
    from_left: int | None = None
    position: str | None = None
    """As `SurveyOptions.track_position`."""
    cant_base_mm: float | None = None
    """Of its profile, which tells its rails from those of another gauge."""


def ways_of(
    options: SurveyOptions, tracks: Sequence[TrackPlacing], cant_bases_mm: Sequence[float] = ()
) -> list[Way]:
    """The first track falls back on the survey's options; the others on the first track's marker layer."""
    ways: list[Way] = []
    for track, cant_base_mm in zip_longest(tracks or [TrackPlacing()], cant_bases_mm):
        given: Placing = track if track.ways_given or ways else options
        marker = _marker(given) if given.ways_given or not ways else _marker(options) or ways[0].marker
        from_left = track.track_from_left or (None if ways else options.track_from_left)
        is_by_shape = not marker and not given.ways_given
        if ways and not marker and not track.ways_given and (not is_by_shape or ways[0].origin):
            raise SettingError.of("track-unplaced.unstated", track=track.name)
        if not ways and track.offset_mm is not None:
            raise SettingError.of("track-unplaced.first-offset", track=track.name)
        if from_left and not marker and not is_by_shape:
            raise SettingError.of("track-unplaced.pick-unmarked", track=track.name)
        if from_left and any((way.marker, way.from_left) == (marker, from_left) for way in ways):
            raise SettingError.of("track-unplaced.pick-twice", track=track.name)
        place = marker, given.origin, track.offset_mm, from_left
        ways.append(Way(track.name, *place, options.track_position, cant_base_mm))
    return ways


def _marker(given: Placing) -> Marker | None:
    if given.rails_layer is not None:
        return Marker("rails", given.rails_layer)
    return None if given.axis_layer is None else Marker("axis", given.axis_layer)


def no_mark(marker: Marker) -> Message:
    if marker == BY_SHAPE:
        return Message("track-unplaced.none-found")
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
    rivals: tuple[Rival, ...] = ()
    doubts: tuple[Doubt, ...] = ()


class Placer:
    """Places the tracks on the sections of one file, which are in their order along the line."""

    def __init__(
        self, ways: Sequence[Way], cutouts: Sequence[Cutout], frame: Frame, notices: Notices
    ) -> None:
        free = [way for way in ways if not (way.marker or way.origin or way.offset_mm)]
        if len(free) > 1 or (free and free[0].from_left):
            ways = [replace(way, marker=BY_SHAPE) if way in free else way for way in ways]
        self._ways, self._cutouts, self._frame, self._notices = ways, list(cutouts), frame, notices
        self._numbers = {cutout: number for number, cutout in enumerate(cutouts)}
        self._found: dict[Cutout, list[TrackMark]] = {cutout: [] for cutout in cutouts}
        if not all(_names_rails(way) for way in ways):
            self._found = dict(zip(cutouts, rails_by_shape(cutouts), strict=True))
        self._most_marks = {
            marker: max(len(self._marks(cutout, marker)) for cutout in cutouts)
            for marker in dict.fromkeys(way.marker for way in ways if way.marker)
        }
        self._frames = np.array([cutout.frame for cutout in cutouts if cutout.frame]).reshape(-1, 2, 2)

    def place(self, cutout: Cutout) -> Tracks | Doubt:
        """Rails found by their shape become marks of the cutout, and so no structure, where that is safe."""
        chosen: dict[Way, TrackMark] = {}
        for marker, most in self._most_marks.items():
            ways = [way for way in self._ways if way.marker == marker]
            own = _chosen(cutout, marker, self._marks(cutout, marker), ways, most)
            if isinstance(own, Doubt):
                return own
            chosen |= own
        choices: list[Choice] = []
        placements: list[Placement] = []
        for way in self._ways:
            spot = self._spot(cutout, way, chosen.get(way), placements)
            taken = [*chosen.values(), *(each.confirmed_by or each.best for each in choices)]
            choice = self._choice(cutout, way, chosen.get(way), spot, taken)
            if isinstance(choice, Doubt):
                return choice
            choices.append(choice)
            placements.append(self._placement(cutout, way, choice.best, spot, choice.confirmed_by))
        further = self._each_by_itself(cutout, choices[0], placements)
        rivals = [
            Rival(
                text,
                "place",
                {"placements": (*placements[:n], self._placement(cutout, way, other), *placements[n + 1 :])},
            )
            for n, (way, choice) in enumerate(zip(self._ways, choices, strict=True))
            for other, text in choice.rivals
        ]
        self._name_others(choices[0], placements)
        grounds = (
            "rails" if each.confirmed_by or not isinstance(each.best, Spot) else each.best.ground
            for each in choices
        )
        return Tracks(
            tuple(placements),
            self._taken_out(cutout, list(chosen.values()), [*choices, *further]),
            min(grounds, key=_GROUNDS.index),
            tuple(rivals),
            tuple(doubt for choice in choices for doubt in choice.doubts),
        )

    def _each_by_itself(self, cutout: Cutout, choice: Choice, placements: list[Placement]) -> list[Choice]:
        """Turns rival tracks into placements, unless the run has several tracks or the profile suits only some."""
        way, *others = self._ways
        if others or not choice.further or not all(_suits(mark, [way]) for mark in choice.further):
            return []
        self._notices.assume("tracks-each-checked")
        choice.rivals.clear()
        for number, mark in enumerate(choice.further, 2):
            name = str(number) if way.track == "1" else f"{way.track}.{number}"
            placements.append(replace(self._placement(cutout, way, mark), track=name, runs_as=way.track))
        return [Choice(mark) for mark in choice.further]

    def _marks(self, cutout: Cutout, marker: Marker) -> list[TrackMark]:
        """From the left. Of mixed gauge, the pair that suits the profiles."""
        ways = [way for way in self._ways if way.marker == marker]
        if marker == BY_SHAPE:
            return [mark for mark in _suited(self._found[cutout], ways) if track_of(mark).is_sure]
        return _suited([mark for mark in cutout.marks if mark.marker == marker], ways)

    def _spot(
        self, cutout: Cutout, way: Way, mark: TrackMark | None, earlier: list[Placement]
    ) -> Spot | None:
        if mark and mark.marker.kind == "axis":
            return Spot(mark.centre_mm, _method(mark), "axis", mark.angle_rad)
        if way.offset_mm:
            method = f"its offset of {_pair(way.offset_mm)} mm from track {earlier[0].track}"
            return Spot(np.add(earlier[0].origin_mm, way.offset_mm), method, "stated")
        by_origin = self._by_origin(cutout, way)
        ground = "stated" if way.origin else "alignment" if cutout.base == "alignment" else "assumed"
        return Spot(*by_origin, ground) if by_origin else None

    def _choice(
        self,
        cutout: Cutout,
        way: Way,
        mark: TrackMark | None,
        spot: Spot | None,
        taken: list[TrackMark | Spot],
    ) -> Choice | Doubt:
        if mark and mark.marker.kind == "rails":
            return Choice(mark)
        free = [each for each in self._found[cutout] if not any(each is other for other in taken)]
        marks = [each for each in _suited(free, [way]) if track_of(each).is_sure or _suits(each, [way])]
        # The track frame is a statement too. The origin of a level drawing is not, so sure rails still beat it.
        if way.position == "stated" and spot and (spot.ground != "assumed" or self._frame == "track"):
            return Choice(spot)
        if not marks and spot:
            return Choice(spot, self._as_its_neighbours(cutout, spot) if way.position is None else [])
        if not marks or (way.origin and not spot and way.position != "surveyed"):
            return Doubt.of("place", "track-unplaced.side-by-side", sections=len(self._cutouts))
        choice = choose(cutout, marks, spot, way.position == "surveyed")
        readings = [choice.best, *(other for other, _ in choice.rivals)]
        if way.position == "stated" and spot and any(each is spot for each in readings):
            return Choice(spot)
        sure = [each for each in marks if track_of(each).is_sure]
        is_taken_whole = spot is None or spot.ground == "assumed"
        return (is_taken_whole and _of_several_sections(cutout, BY_SHAPE, sure, 1)) or choice

    def _as_its_neighbours(self, cutout: Cutout, spot: Spot) -> list[tuple[TrackMark | Spot, Message]]:
        """An assumed origin is contradicted if the rails of the sections before or after are not on theirs."""
        if spot.ground != "assumed" or cutout.base_mm is None:
            return []
        number = self._numbers[cutout]
        rivals: list[tuple[TrackMark | Spot, Message]] = []
        for side in (
            self._cutouts[max(number - _NEIGHBOURS, 0) : number][::-1],
            self._cutouts[number + 1 : number + 1 + _NEIGHBOURS],
        ):
            shifted = (
                replace(mark, centre_mm=mark.centre_mm - other.base_mm + cutout.base_mm)
                for other in side
                if other.base_mm is not None
                for mark in self._found[other]
                if track_of(mark).is_sure
            )
            mark = next((each for each in shifted if not is_apart(each, spot)), None)
            if mark and not agrees(mark, spot.centre_mm):
                angle = mark.angle_rad if self._frame == "track" else None
                text = Message("origin-off-rails.neighbour", distance_mm=distance_mm(mark, spot))
                rivals.append(
                    (Spot(mark.centre_mm, "the rails of a neighbouring section", "assumed", angle), text)
                )
        return rivals

    def _placement(
        self,
        cutout: Cutout,
        way: Way,
        at: TrackMark | Spot,
        meant: Spot | None = None,
        by: TrackMark | None = None,
    ) -> Placement:
        """`meant` is where the track would lie without the rails, and `by` are rails that confirm a spot."""
        origin_mm = float(at.centre_mm[0]), float(at.centre_mm[1])
        if isinstance(at, Spot) and by is None:
            return Placement(way.track, origin_mm, at.angle_rad, at.method)
        mark = by if isinstance(at, Spot) else at
        assert mark is not None
        track, in_track_frame = track_of(mark), self._frame == "track" and not cutout.is_level
        is_turned = (
            in_track_frame and way.position != "stated" and abs(track.angle_rad) > track.angle_error_rad
        )
        offset = (mark.centre_mm - meant.centre_mm).round(1).tolist() if meant else [np.inf]
        is_moved = meant and max(map(abs, offset)) < track.spacing_mm and not agrees(mark, meant.centre_mm)
        rails = Rails(
            round(track.spacing_mm, 1),
            _measured_gauge_mm(track),
            round(track.height_error_mm, 1),
            round(track.side_error_mm, 1),
            (offset[0], offset[1]) if is_moved and mark.marker == BY_SHAPE else None,
            round(float(np.degrees(track.angle_rad)), 2) if is_turned and way is self._ways[0] else None,
        )
        method = f"{at.method}, which the rails confirm" if isinstance(at, Spot) else _method(at)
        angle = None if way.position == "stated" else track.angle_rad
        return Placement(way.track, origin_mm, angle, method, True, rails, way.position == "surveyed")

    def _name_others(self, first: Choice, placements: list[Placement]) -> None:
        for mark in first.others:
            if all(
                abs(mark.centre_mm[0] - each.origin_mm[0]) > _LEAST_TRACK_SPACING_MM for each in placements
            ):
                side = "right" if mark.centre_mm[0] > placements[0].origin_mm[0] else "left"
                self._notices.warn("rails-not-used", side=side)

    def _taken_out(self, cutout: Cutout, chosen: list[TrackMark], choices: list[Choice]) -> list[TrackMark]:
        """What may be something else stays structure, since a rival could run into it."""
        used = [each.confirmed_by or each.best for each in choices if not each.rivals]
        rivalled = [other for each in choices for other, _ in each.rivals if isinstance(each.best, Spot)]
        found = [
            mark
            for mark in self._found[cutout]
            if any(mark is each for each in used)
            or (track_of(mark).is_sure and not any(mark is each for each in rivalled))
        ]
        earlier = [mark.members for mark in cutout.marks if mark.marker == BY_SHAPE]
        cutout.marks = [mark for mark in cutout.marks if mark.marker != BY_SHAPE] + found
        if earlier or found:
            members = np.union1d(cutout.members, np.concatenate(earlier)) if earlier else cutout.members
            cutout.members = cutout.sheet.structure_among(members, cutout.marks)
        return list(dict.fromkeys([*chosen, *found]))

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


def _names_rails(way: Way) -> bool:
    return way.marker is not None and way.marker.kind == "rails" and way.marker != BY_SHAPE


def _method(mark: TrackMark) -> str:
    if mark.marker == BY_SHAPE:
        return f"the rails, found by their shape ({mark.drawn_as})"
    return f"the {mark.marker.kind} on layer '{mark.marker.pattern}' ({mark.drawn_as})"


def _suits(mark: TrackMark, ways: list[Way]) -> bool:
    return any(not (mark.track and way.cant_base_mm) or mark.track.suits(way.cant_base_mm) for way in ways)


def _suited(marks: list[TrackMark], ways: list[Way]) -> list[TrackMark]:
    """From the left, without a pair of another gauge on the same sleepers. Alone, it stays to be refused."""
    suited = np.array([mark.centre_mm for mark in marks if _suits(mark, ways)]).reshape(-1, 2)
    kept = [
        mark
        for mark in marks
        if _suits(mark, ways)
        or not (np.abs(suited - mark.centre_mm).max(axis=1) < _LEAST_TRACK_SPACING_MM).any()
    ]
    return sorted(kept, key=lambda mark: mark.centre_mm[0])


def _counted(marker: Marker, count: int) -> Message:
    if marker == BY_SHAPE:
        return Message("survey:rails-found", count=count)
    return Message(
        "survey:rail-pairs" if marker.kind == "rails" else "survey:axis-marks",
        layer=marker.pattern,
        count=count,
    )


def _of_several_sections(cutout: Cutout, marker: Marker, marks: list[TrackMark], wanted: int) -> Doubt | None:
    chainages = [{n.value for n in source if n.trust == Trust.MARKED} for source in cutout.labels]
    is_sheet = len(marks) > wanted and (len(marks) > _MOST_TRACKS or any(len(each) > 1 for each in chainages))
    steps = [abs(right.centre_mm[1] - left.centre_mm[1]) for left, right in pairwise(marks)]
    if is_sheet or max(steps, default=0) > _GREATEST_STEP_BETWEEN_TRACKS_MM:
        return Doubt.of("place", "track-ambiguous.several-sections", found=_counted(marker, len(marks)))
    return None


def _chosen(
    cutout: Cutout, marker: Marker, marks: list[TrackMark], ways: list[Way], most: int
) -> dict[Way, TrackMark] | Doubt:
    if not marks:
        return Doubt.of("place", "track-unplaced.section", no_mark=no_mark(marker))
    picked = {way: way.from_left - 1 for way in ways if way.from_left}
    unpicked = [way for way in ways if not way.from_left]
    left_over = [n for n in range(len(marks)) if n not in picked.values()]
    found = _counted(marker, len(marks))
    if doubt := _of_several_sections(cutout, marker, marks, len(ways)):
        return doubt
    if any(
        right.centre_mm[0] - left.centre_mm[0] < _LEAST_TRACK_SPACING_MM for left, right in pairwise(marks)
    ):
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


def _measured_gauge_mm(track: Track) -> float | None:
    """Never less than the nominal gauge. Profiles drawn at just that come from a template, and measure nothing."""
    if track.track_gauge_mm is None:
        return None
    gauge_mm = round(max(track.track_gauge_mm, track.nominal_mm), 1)
    return None if track.drawn_as != "surface" and gauge_mm < track.nominal_mm + _TEMPLATE_MM else gauge_mm
