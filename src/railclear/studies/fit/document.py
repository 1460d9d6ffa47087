"""What `railclear fit` is asked, and its answer. Every key is permanent."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from railclear.model.document import Record
from railclear.model.verdict import Status
from railclear.studies.study import Answer, AtSection, Wanted

Hold = Annotated[tuple[float, float], BeforeValidator(lambda v: (v, v) if isinstance(v, int | float) else v)]
Cause = Literal["limits", "held", "smoothness", "other-track"]


class FitOptions(Wanted):
    max_slew_mm: float = Field(100.0, ge=0, le=1000)
    max_lower_mm: float = Field(100.0, ge=0, le=1000)
    max_lift_mm: float = Field(50.0, ge=0, le=1000)
    slew_radius_m: float = Field(5000.0, ge=200, le=1e6)
    """The curvature changes by no more than one over this."""
    lift_radius_m: float = Field(10_000.0, ge=200, le=1e6)
    max_grade_change_permille: float = Field(2.0, ge=0.05, le=50)
    hold_m: list[Hold] = Field(default_factory=list)
    """Chainages, or ranges of them, where the track stays."""
    run_in_m: float | None = Field(None, ge=0, le=5000)
    """How far beyond the outermost sections the track may move. None is as far as it has to."""
    track: str | None = Field(None, coerce_numbers_to_str=True)
    min_spacing_mm: float | None = Field(None, ge=1000, le=20_000)
    """To the centre of a neighbouring track. None keeps the present distance."""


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
    feasible: bool
    """Whether every section passes with the wanted margin. If not, the moves are only the nearest attempt."""
    sections: list[FitSection]
    in_the_way: list[str] = Field(default_factory=list)
    """Sections that keep their margin, and by that keep others from reaching theirs."""
    schedule: list[SchedulePoint] = Field(default_factory=list)
