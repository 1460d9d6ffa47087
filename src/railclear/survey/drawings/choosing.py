"""Where one track lies when no layer is named for its rails: on rails found by their shape, or where it is said to."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_track
from railclear.messages import Message
from railclear.model.notices import Doubt
from railclear.survey.drawings.misplacing import could_be_a_track, has_floor_at, is_within
from railclear.survey.drawings.sheet import Cutout, TrackMark
from railclear.survey.rails import Track

_NEXT_TRACK_MM = 2800.0
"""A place this far to the side of some rails may be another track's."""
_ON_LEVEL_MM, _OFF_LEVEL_MM = 20.0, 300.0
_HIGHEST_MISFIT_MM = 2000.0
_EVEN, _UNMISTAKABLE = 0.5, 0.85
_LEAST_ERROR_MM = 2.0


class Spot(NamedTuple):
    """Where the track lies if there are no rails."""

    centre_mm: Floats
    method: str
    ground: str
    angle_rad: float | None = None


@dataclass
class Choice:
    best: TrackMark | Spot
    rivals: list[tuple[TrackMark | Spot, Message]] = field(default_factory=list)
    others: list[TrackMark] = field(default_factory=list)
    """Further tracks, which are not checked."""
    further: list[TrackMark] = field(default_factory=list)
    """Those of the rivals that are tracks of their own, so that all can be checked side by side."""
    doubts: list[Doubt] = field(default_factory=list)
    confirmed_by: TrackMark | None = None


def track_of(mark: TrackMark) -> Track:
    assert mark.track is not None
    return mark.track


def agrees(mark: TrackMark, place_mm: Floats) -> bool:
    """Within the uncertainty of the fit."""
    track = track_of(mark)
    errors = np.maximum((track.side_error_mm, track.height_error_mm), _LEAST_ERROR_MM)
    return bool((np.abs(mark.centre_mm - place_mm) <= errors).all())


def choose(cutout: Cutout, marks: list[TrackMark], spot: Spot | None, is_surveyed: bool) -> Choice:
    """`marks` are from the left, and not empty. With `is_surveyed`, the user has said that the rails hold."""
    sure = [mark for mark in marks if track_of(mark).is_sure]
    is_stated = spot is not None and spot.ground != "assumed"
    if spot is None or not (is_stated or is_within(cutout, spot.centre_mm)):
        choice = _each(sure or marks)
        if all(_tops_all(cutout, mark) for mark in sure) and not is_surveyed:
            choice.doubts.append(Doubt.of("place", "rails-unsure.alone"))
        return choice
    nearest = min(sure or marks, key=lambda mark: distance_mm(mark, spot))
    at_spot = sorted(
        (mark for mark in marks if _straddles(mark, spot)), key=lambda mark: -track_of(mark).support
    )
    if at_spot and (track_of(at_spot[0]).is_sure or not sure or is_apart(nearest, spot)):
        choice = _on_rails(cutout, at_spot[0], spot, is_surveyed)
        # As in a turnout, several tracks may have the place between their rails.
        choice.rivals += [_one_of(mark, sure) for mark in at_spot[1:] if mark in sure and not is_stated]
    elif not sure and not is_surveyed:
        choice = Choice(spot, [(m, _weak(m, spot)) for m in marks if not is_apart(m, spot)])
    elif is_stated and not is_apart(nearest, spot):
        choice = _on_rails(cutout, nearest, spot, is_surveyed)
    elif is_stated and not (is_surveyed and len(marks) == 1):
        choice = Choice(spot)
    elif not is_surveyed and _may_be_unseen(cutout, sure, spot):
        choice = Choice(
            spot,
            [
                (mark, Message("rails-unsure.other-track", distance_mm=distance_mm(mark, spot)))
                for mark in sure
            ],
        )
    elif len(sure) > 1:
        return _each(sure)
    else:
        choice = _on_rails(cutout, nearest, spot, is_surveyed)
    choice.others = [mark for mark in sure if distance_mm(mark, choice.best) > track_of(mark).spacing_mm]
    return choice


def _each(marks: list[TrackMark]) -> Choice:
    """Nothing says which track is meant, so none passes unless all do."""
    are_tracks = all(track_of(mark).is_sure for mark in marks) and all(
        right.centre_mm[0] - left.centre_mm[0] > _NEXT_TRACK_MM for left, right in pairwise(marks)
    )
    return Choice(marks[0], [_one_of(mark, marks) for mark in marks[1:]], further=marks[1:] * are_tracks)


def _one_of(mark: TrackMark, marks: list[TrackMark]) -> tuple[TrackMark, Message]:
    return mark, Message("track-ambiguous.each", number=marks.index(mark) + 1, tracks=len(marks))


def _on_rails(cutout: Cutout, mark: TrackMark, spot: Spot, is_surveyed: bool) -> Choice:
    track, is_stated = track_of(mark), spot.ground != "assumed"
    if is_surveyed:
        return Choice(mark)
    if is_stated and not track.is_sure:
        return Choice(spot, [(mark, _weak(mark, spot))])
    if is_stated:
        if agrees(mark, spot.centre_mm):
            return Choice(spot, confirmed_by=mark)
        return Choice(mark, [(spot, Message("origin-off-rails", distance_mm=distance_mm(mark, spot)))])
    # Two plain marks well above or below a floor at the origin may be anything.
    is_off_level = abs(mark.centre_mm[1] - spot.centre_mm[1]) > _OFF_LEVEL_MM
    is_mistakable = is_off_level and track.support < _UNMISTAKABLE and has_floor_at(cutout, spot.centre_mm)
    if track.is_sure and not is_mistakable and not _leaves_room_for(cutout, mark, spot):
        return Choice(mark)
    if is_mistakable or (is_off_level and not track.is_sure) or track.support < _EVEN:
        return Choice(spot, [(mark, _weak(mark, spot))])
    return Choice(mark, [(spot, Message("rails-unsure.origin", distance_mm=distance_mm(mark, spot)))])


def _leaves_room_for(cutout: Cutout, mark: TrackMark, spot: Spot) -> bool:
    """Whether the track may be at the assumed origin in spite of sure rails.

    They may be another track's. Or they are plain marks or faint heads, which only lying at the origin's
    height bears out.
    """
    track, off_mm = track_of(mark), abs(mark.centre_mm[1] - spot.centre_mm[1])
    is_firm = track.support >= _UNMISTAKABLE
    is_level = off_mm <= (_ON_LEVEL_MM if is_firm else _LEAST_ERROR_MM)
    is_borne_out = track.shows_heads if track.drawn_as == "profiles" else is_level
    is_borne_out |= track.shows_heads and is_firm
    if is_borne_out and off_mm < _HIGHEST_MISFIT_MM and not is_apart(mark, spot):
        return False
    return not agrees(mark, spot.centre_mm) and could_be_a_track(cutout, spot.centre_mm)


def _tops_all(cutout: Cutout, mark: TrackMark) -> bool:
    """Whether plain marks are the highest there is, as two heights on a platform or a deck would be."""
    return not track_of(mark).shows_heads and cutout.box()[1][1] < mark.centre_mm[1] + _ON_LEVEL_MM


def _may_be_unseen(cutout: Cutout, sure: list[TrackMark], spot: Spot) -> bool:
    """A scan may show the next track's rails and miss those at the origin. A draughtsman draws both."""
    is_scanned = all(track_of(mark).drawn_as == "surface" and is_apart(mark, spot) for mark in sure)
    return is_scanned and has_floor_at(cutout, spot.centre_mm)


def _straddles(mark: TrackMark, spot: Spot) -> bool:
    x, y = np.abs(to_track(spot.centre_mm - mark.centre_mm, track_of(mark).angle_rad))
    return bool(x < track_of(mark).spacing_mm / 2 and y < _HIGHEST_MISFIT_MM)


def is_apart(mark: TrackMark, spot: Spot) -> bool:
    return bool(abs(mark.centre_mm[0] - spot.centre_mm[0]) > _NEXT_TRACK_MM)


def distance_mm(mark: TrackMark, other: TrackMark | Spot) -> int:
    return round(np.hypot(*(mark.centre_mm - other.centre_mm)))


def _weak(mark: TrackMark, spot: Spot) -> Message:
    return Message("rails-unsure.rails", distance_mm=distance_mm(mark, spot))
