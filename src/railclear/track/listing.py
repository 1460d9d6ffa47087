"""The line as rows, so that a user can see that it was read rightly, and read it again."""

import math
from typing import Any, Literal

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.model.document import Document, Record, notice_fields
from railclear.model.settings.track import Side
from railclear.track.draft import runs_of
from railclear.track.line import Line, TrackState
from railclear.track.runs import Run, merge

_POINT_SPACING_M = 2.0
"""Close enough for the axis to be rebuilt from the rows within a millimetre."""
_MOST_ROWS = 500_000


class TrackRow(Record):
    """None is 'not given'. A radius of 0 is straight. The keys are also headers of a track table."""

    chainage_m: float
    east_m: float | None
    north_m: float | None
    height_m: float | None
    radius_m: float
    cant_mm: float | None
    low_rail: Side | None
    speed_kmh: float | None
    low_speed_kmh: float | None
    """Only where the data leaves open whether this speed or the higher one holds."""
    cant_deficiency_mm: float | None
    vertical_radius_m: float | None
    track_gauge_mm: float | None


class TrackListing(Document):
    kind: Literal["track"] = "track"
    source: str
    length_m: float
    rows: list[TrackRow]
    other_tracks: list["TrackListing"] = []  # noqa: RUF012
    """Of a scan, from left to right. The rows above are those of its leftmost track."""

    def filled_keys(self) -> list[str]:
        return [
            key for key in TrackRow.model_fields if any(getattr(row, key) is not None for row in self.rows)
        ]

    def to_csv(self) -> str:
        keys = self.filled_keys()
        rows = ([getattr(row, key) for key in keys] for row in self.rows)
        lines = (",".join("" if value is None else str(value) for value in row) for row in rows)
        return "\n".join([",".join(keys), *lines, ""])


def list_line(line: Line, step_m: float | None = None, brief: bool = False) -> TrackListing:
    """A row at every knot and every `step_m` of chainage, and two at each step or station equation.

    `brief` keeps only the knots where a quantity starts or stops changing.
    """
    if step_m is None and line.axis and not brief:
        step_m = _POINT_SPACING_M
    start_m, end_m = line.knots_m[[0, -1]]
    edges = np.array([start_m, *(start for start, _ in line.equations[1:]), end_m])
    # As a run, the difference between chainage and distance gets its two rows at each equation.
    shift = Run.of_spans(edges, np.array([chainage - start for start, chainage in line.equations]))
    marks = edges if step_m is None else _steps(line, edges, step_m)
    runs = [*runs_of(line), shift, Run(marks, np.zeros(len(marks)))]
    at_m, merged = merge(start_m, end_m, runs)
    if brief:
        trend = np.sign(np.nan_to_num(np.diff(merged).round(13)))
        doubled = np.diff(at_m) == 0
        keep = np.r_[True, (np.diff(trend) != 0).any(axis=0) | doubled[:-1] | doubled[1:], True]
        keep |= np.isin(at_m.round(2), marks.round(2))
        at_m, merged = at_m[keep], merged[:, keep]
    rows = _rows(line, at_m, at_m + merged[-2], TrackState(*merged[:-2]))
    return TrackListing(
        source=str(line.source), length_m=round(end_m - start_m, 4), rows=rows, **notice_fields(line.notices)
    )


def _steps(line: Line, edges_m: Floats, step_m: float) -> Floats:
    least_m = max((edges_m[-1] - edges_m[0]) / _MOST_ROWS, 0.01)
    if not least_m <= step_m < np.inf:
        raise InputError.of("step-too-small.track", least_m=least_m)
    marks = [edges_m[:1]]
    for (start, chainage), low, high in zip(line.equations, edges_m, edges_m[1:], strict=False):
        shift = chainage - start
        marks.append(np.arange(np.ceil((low + shift) / step_m), (high + shift) / step_m) * step_m - shift)
    return np.sort(np.concatenate(marks))


def _rows(line: Line, at_m: Floats, chainage_m: Floats, state: TrackState) -> list[TrackRow]:
    east, north, height = line.axis.locate(at_m)[:3] if line.axis else np.full((3, len(at_m)), np.nan)
    low_speed_kmh = np.where(state.low_speed_kmh < state.speed_kmh, state.low_speed_kmh, np.nan)
    columns = {
        "chainage_m": chainage_m.round(4),
        "east_m": east.round(5),
        "north_m": north.round(5),
        "height_m": height.round(5),
        "radius_m": _radii(state.curvature),
        "cant_mm": np.abs(state.tilt_mm).round(3),
        "speed_kmh": state.speed_kmh.round(3),
        "low_speed_kmh": low_speed_kmh.round(3),
        "cant_deficiency_mm": state.deficiency_mm.round(3),
        "vertical_radius_m": _radii(state.vertical_curvature),
        "track_gauge_mm": state.track_gauge_mm.round(3),
    }
    cells: dict[str, list[Any]] = {
        key: [None if math.isnan(value) else value + 0.0 for value in column.tolist()]
        for key, column in columns.items()
    }
    cells["low_rail"] = [{1.0: "right", -1.0: "left"}.get(sign) for sign in np.sign(state.tilt_mm.round(3))]
    return [TrackRow(**dict(zip(cells, row, strict=True))) for row in zip(*cells.values(), strict=True)]


def _radii(curvature: Floats) -> Floats:
    return (1 / np.where(np.abs(curvature) < 1e-9, np.inf, curvature)).round(4)
