"""What `railclear fit` is asked, and its answer. Every key is permanent."""

from typing import Literal

from pydantic import Field

from railclear.model.document import Record
from railclear.model.settings.studies import FitOptions
from railclear.model.verdict import Status
from railclear.studies.study import Answer, AtSection
from railclear.track.listing import TrackListing

Cause = Literal["limits", "held", "smoothness", "other-track", "invert"]


class Move(Record):
    slew_mm: float
    lift_mm: float
    margin_mm: float | None


class FitSection(AtSection):
    slew_mm: float
    lift_mm: float
    margin_mm: float | None
    """The least of all tracks, from the ordinary check on the changed line."""
    status: Status
    margin_before_mm: float | None
    least: Move | None = None
    """The least move that gives this section the wanted margin, taken alone. None if there is none."""
    best: Move | None = None
    """The move that gives it the greatest margin, taken alone."""
    cause: Cause | None = None
    """Why it falls short."""


class SchedulePoint(Record):
    chainage_m: float
    slew_mm: float
    lift_mm: float
    curvature_change_per_km: float
    """Positive to the right."""
    grade_change_permille: float
    surveyed: bool
    """Whether it lies between the outermost sections."""


class Fit(Answer):
    kind: Literal["fit"] = "fit"
    options: FitOptions
    track: str
    """The one that moves. Of several, the first, along which the schedule runs."""
    tracks: list[str] = Field(default_factory=list)
    """All that move."""
    feasible: bool
    """Whether every section passes with the wanted margin. If not, the moves are only the nearest attempt."""
    sections: list[FitSection]
    in_the_way: list[str] = Field(default_factory=list)
    """Sections that keep their margin, and by that keep others from reaching theirs."""
    schedule: list[SchedulePoint] = Field(default_factory=list)
    axis: TrackListing | None = Field(default=None, exclude=True)
    """The moved track as track data, where its position is known. It goes to a file of its own."""
