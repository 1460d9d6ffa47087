"""Holds the rails against an alignment, and says which of the two places the track."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import Literal

import numpy as np

from railclear.geometry.arrays import Bools, Floats
from railclear.model.notices import Doubt, Notices, Scope
from railclear.survey.scans.finding import find_rails
from railclear.survey.scans.lines import on_rails
from railclear.survey.scans.located import UNSURE_SIGMAS, LocatedTrack, record_of
from railclear.survey.scans.measuring import LONGEST_UNSEEN_M, Rails
from railclear.survey.scans.stations import GAUGE, STATION_M
from railclear.track.line import Line
from railclear.track.projection import project

Position = Literal["surveyed", "stated"] | None
_SIGMAS = 3.0
_BESIDE_M = 5.0
_CLOSE_MM = np.array([[50.0], [30.0], [20.0]])
"""Rails that keep this close to an alignment are taken to follow it where they are not seen."""


def held_against(
    name: str, line: Line, rails: Rails | None, base_mm: float, position: Position, notices: Notices
) -> LocatedTrack:
    """Its line is the alignment itself, unless the rails decide."""
    here = Scope(track=name)
    if rails is None or line.axis is None:
        track = LocatedTrack(name, line)
        if position == "surveyed":
            track.doubt(Doubt.of("place", "rails-lost.all"), *line.knots_m[[0, -1]])
        else:
            notices.assume("track-on-alignment", here, track=name)
        return track
    off = np.abs(rails.values[:GAUGE]) * ~rails.is_lost
    agrees = not (off > _SIGMAS * rails.errors[:GAUGE]).any()
    by_rails = position == "surveyed" or (position is None and not agrees)
    most = dict(zip(("offset_mm", "lift_mm", "cant_mm"), off.max(axis=1).round(1).tolist(), strict=True))
    chainage_m = line.chainage_at(rails.distance_m)
    decided_by = "rails" if by_rails else "both" if agrees else "alignment"
    record = record_of(name, line, rails, chainage_m, decided_by=decided_by)
    track = LocatedTrack(name, on_rails(line, line.axis, rails, base_mm) if by_rails else line, record)
    if not agrees:
        notices.warn(
            "rails-off-alignment" if by_rails else "rails-off-alignment.stated", here, track=name, **most
        )

    is_far = (np.abs(rails.values[:GAUGE]) / _CLOSE_MM).max(axis=0) > (-1 if position == "surveyed" else 1)
    if position != "stated":
        # An alignment that the rails confirm is as good as their agreement.
        track.allow_for(rails, UNSURE_SIGMAS * rails.errors if by_rails else off)
        track.doubt_rails(
            rails, _touching(rails.is_lost, is_far) & by_rails, rails.is_vague & is_far & by_rails
        )
    unseen_m = STATION_M * np.count_nonzero(rails.is_lost)
    for end in (0, -1):
        start_m, end_m = sorted((rails.scanned_m[end], float(rails.distance_m[end])))
        if end_m - start_m > LONGEST_UNSEEN_M:
            unseen_m += end_m - start_m
            if by_rails and is_far[end]:
                track.doubt(Doubt.of("place", "rails-lost"), start_m, end_m)
    if unseen_m and position != "surveyed":
        notices.assume("track-on-alignment.partly", here, track=name, length_m=unseen_m)
    return track


def doubt_rails_elsewhere(tracks: Sequence[LocatedTrack], sample: Iterable[Floats], base_mm: float) -> None:
    """For alignments without rails: they only stand if the scan has no rails beside, above or below them either."""
    for found, track in product(find_rails(sample, base_mm)[0], tracks):
        along_m, right_m = project(track.line, found.place.real, found.place.imag, found.height_m)
        near = (
            (np.abs(right_m) < _BESIDE_M)
            & (along_m > track.line.knots_m[0])
            & (along_m < track.line.knots_m[-1])
        )
        # Another line may cross above or below.
        if track.line.axis and near.any() and np.ptp(along_m[near]) > STATION_M * near.sum() / 2:
            up_m = found.height_m[near] - track.line.axis.locate(along_m[near]).height_m
            doubt = Doubt.of(
                "place", "rails-elsewhere", right_m=np.median(right_m[near]), up_m=np.median(up_m)
            )
            track.doubt(doubt, *track.line.knots_m[[0, -1]])


def _touching(marked: Bools, other: Bools) -> Bools:
    """The unbroken stretches of marked stations that hold one of the others."""
    stretch = np.cumsum(~marked)
    return marked & np.isin(stretch, stretch[marked & other])
