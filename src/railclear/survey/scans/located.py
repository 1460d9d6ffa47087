"""Where a track of a scan lies, on what evidence, and where that evidence fails."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from railclear.geometry.arrays import Bools, Floats
from railclear.geometry.groups import unbroken
from railclear.messages import Message
from railclear.model.notices import Doubt
from railclear.model.results import RailRow, RailSurvey
from railclear.survey.scans.lines import measured_tilt
from railclear.survey.scans.measuring import LONGEST_UNSEEN_M, Rails
from railclear.survey.scans.stations import CANT, GAUGE, HEIGHT, OFFSET, STATION_M
from railclear.track.line import Line
from railclear.track.runs import Run

UNSURE_SIGMAS = 2.0
_MOST_ROWS = 1000
_INSIDE_M = 0.01
"""A doubt that ends on the edge of a slice does not reach the next."""


@dataclass(frozen=True, eq=False)
class LocatedTrack:
    name: str
    line: Line
    record: RailSurvey | None = None
    """None if no rails were found."""
    doubts: list[tuple[float, float, Doubt]] = field(default_factory=list)
    """Each with the distances between which it holds."""
    unsure_mm: dict[int, Run] = field(default_factory=dict)
    """By distance, how far the track may lie off the line in offset, height and cant. Empty if it is stated."""

    def allow_for(self, rails: Rails, errors_mm: Floats, shift_m: float = 0.0) -> None:
        for row in (OFFSET, HEIGHT, CANT):
            self.unsure_mm[row] = Run(rails.distance_m + shift_m, np.nan_to_num(errors_mm[row]))

    def error_at_mm(self, distance_m: float, x_mm: float, y_mm: float, base_mm: float) -> float:
        """How far a place in the track frame may be off."""
        if not self.unsure_mm:
            return 0.0
        side, height, cant = (
            np.interp(distance_m, run.knots_m, run.values) for run in self.unsure_mm.values()
        )
        return float(np.hypot(max(side, height), cant / base_mm * np.hypot(x_mm, y_mm)))

    def doubt(self, doubt: Doubt, start_m: float, end_m: float) -> None:
        from_m, to_m = (self.line.chainage_at([start_m, end_m]).round(1) + 0.0).tolist()
        doubt = doubt.within(Message("place:stretch-of-rails", from_m=from_m, to_m=to_m)).narrowed(
            track=self.name
        )
        self.doubts.append((start_m + _INSIDE_M, end_m - _INSIDE_M, doubt))

    def doubt_rails(self, rails: Rails, lost: Bools, vague: Bools, shift_m: float = 0.0) -> None:
        self.doubt_stations(rails, lost, Doubt.of("place", "rails-lost"), shift_m)
        self.doubt_stations(rails, rails.is_broken, Doubt.of("place", "rails-jump"), shift_m)
        self.doubt_stations(rails, vague & ~rails.is_broken, Doubt.of("place", "rails-vague"), shift_m)

    def doubt_stations(self, rails: Rails, marked: Bools, doubt: Doubt, shift_m: float) -> None:
        """A doubt on the first or the last station also holds where the track runs on past it."""
        edges = unbroken(marked)
        run_on_m = LONGEST_UNSEEN_M * ((edges == len(marked)).astype(float) - (edges == 0))
        for start_m, end_m in rails.distance_m[0] + STATION_M * (edges - 0.5) + run_on_m + shift_m:
            self.doubt(doubt, start_m, end_m)


def record_of(name: str, line: Line, rails: Rails, chainage_m: Floats, **facts: Any) -> RailSurvey:
    """`line` is the one that the rails were measured against. Each row is the station that is furthest off it."""
    size = max(round(1 / STATION_M), -(-len(chainage_m) // _MOST_ROWS))
    off = np.where(rails.is_lost, -1, np.abs(rails.values[:GAUGE]).max(axis=0))
    blocks = np.pad(off, (0, -len(off) % size), constant_values=-2).reshape(-1, size)
    chosen = blocks.argmax(axis=1) + size * np.arange(len(blocks))
    columns = {"cant_mm": measured_tilt(line, rails, rails.distance_m), "track_gauge_mm": rails.values[GAUGE]}
    if facts["decided_by"] != "found":
        rows = {"offset_mm": OFFSET, "lift_mm": HEIGHT, "cant_difference_mm": CANT}
        columns |= {key: rails.values[row] for key, row in rows.items()}
    cells = (np.array(list(columns.values()))[:, chosen].round(1) + 0.0).T.tolist()
    errors = np.quantile(rails.errors[:, ~rails.is_lost], 0.95, axis=1).round(1).tolist()
    return RailSurvey(
        track=name,
        track_gauge_mm=round(float(np.median(rails.values[GAUGE])), 1),
        measured_m=STATION_M * np.count_nonzero(~rails.is_lost),
        **dict(
            zip(("side_error_mm", "height_error_mm", "cant_error_mm", "gauge_error_mm"), errors, strict=True)
        ),
        rows=[
            RailRow(
                chainage_m=round(chainage_m[n], 3),
                **{} if rails.is_lost[n] else dict(zip(columns, own, strict=True)),
            )
            for n, own in zip(chosen, cells, strict=True)
        ],
        **facts,
    )
