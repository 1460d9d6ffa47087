"""What a survey is held to: the `[check]` table of a job file."""

from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, Field

from railclear.errors import InputError
from railclear.model.document import Settings
from railclear.model.gauge import Zone
from railclear.model.kinds import Kind
from railclear.model.results import Direction, Thresholds

one_or_more = BeforeValidator(lambda value: [value] if isinstance(value, str | Path) else value)
Names = Annotated[list[str], one_or_more]


def _is_box(window: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if not (window[0] < window[2] and window[1] < window[3]):
        raise InputError.of("key-invalid.window")
    return window


class Criteria(Settings):
    open: Annotated[list[Direction], one_or_more] = Field(default_factory=list)
    require: Names | None = None
    """The zones that decide besides `limit`, in place of the profile's own choice."""
    tight_mm: float = Field(100.0, ge=0)
    tight_nominal_mm: float = Field(50.0, ge=0)
    gap_mm: float = Field(300.0, gt=0)
    uncertainty_mm: float = Field(0.0, ge=0, le=1000)
    underside_tolerance_mm: float = Field(10.0, ge=0, le=50)
    wire_window_mm: Annotated[tuple[float, float, float, float], AfterValidator(_is_box)] | None = None
    kinds: dict[Kind, Names] = Field(default_factory=dict)
    """Layer patterns by kind of object."""

    @property
    def thresholds(self) -> Thresholds:
        return Thresholds(tight_mm=self.tight_mm, tight_nominal_mm=self.tight_nominal_mm, gap_mm=self.gap_mm)

    def requires(self, zone: Zone) -> bool:
        return zone.required if self.require is None else zone.name in ("limit", *self.require)
