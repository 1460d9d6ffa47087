"""Holds the rails of each section against those of the sections before and after it."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from railclear.survey.rails.track import SURE, Track

_REACH = 3
_SAME_TRACK_MM = 700.0
_GAUGE_STEP_MM = 15.0
_STEADY_MM, _JUMP_MM = 60.0, 120.0
_DOUBTED = 0.5


def held_against_neighbours(sections: Sequence[Sequence[Track]]) -> list[list[Track]]:
    """The tracks of sections that follow each other and share a frame, with their support revised.

    A survey's frame may roll from one section to the next, so the tilt says nothing. The track gauge does, and
    so does a place that all the others agree on. Marks are put where they are on purpose, and are only gained.
    """
    return [
        [
            _held(track, [*sections[max(n - _REACH, 0) : n], *sections[n + 1 : n + 1 + _REACH]])
            for track in own
        ]
        for n, own in enumerate(sections)
    ]


def _held(track: Track, others: list[Sequence[Track]]) -> Track:
    if track.is_sure and track.drawn_as != "surface":
        return track
    near = [
        each
        for section in others
        for each in section
        if each.is_sure
        and each.drawn_as == track.drawn_as
        and np.abs(each.centre_mm - track.centre_mm).max() < _SAME_TRACK_MM
    ]
    if len(near) < 2:
        return track
    alike = [each for each in near if each.nominal_mm == track.nominal_mm]
    if not alike:
        return replace(track, support=min(track.support, _DOUBTED))
    gauge_off_mm = abs(_gauge_mm(track) - median(map(_gauge_mm, alike)))
    places = np.array([each.centre_mm for each in alike])
    place_off_mm = np.abs(np.median(places, axis=0) - track.centre_mm).max()
    is_steady = len(alike) > 2 and np.ptp(places, axis=0).max() < 2 * _STEADY_MM
    if gauge_off_mm > _GAUGE_STEP_MM + track.side_error_mm or (is_steady and place_off_mm > _JUMP_MM):
        error_mm = max(track.side_error_mm, gauge_off_mm / 2)
        return replace(track, support=min(track.support, _DOUBTED), side_error_mm=error_mm)
    return replace(track, support=max(track.support, SURE)) if place_off_mm < _STEADY_MM else track


def _gauge_mm(track: Track) -> float:
    return track.track_gauge_mm or track.spacing_mm
