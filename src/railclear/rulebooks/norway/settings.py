"""The `[outline]` and `[parameters]` tables of Norwegian profiles."""

from typing import Annotated, Literal, Self, get_args

from pydantic import Field, model_validator

from railclear.errors import InputError
from railclear.gauge.fields import optional
from railclear.gauge.outlines import Points, valid_half
from railclear.messages import Message
from railclear.model.document import Settings
from railclear.model.results import Grade
from railclear.rulebooks.norway.formulas import Catenary

TrackClass = Literal["open-line", "station", "transport"]
WireHeight = Annotated[float | None, Field(ge=4500, le=6500)]
SystemHeight = Annotated[float | None, Field(ge=250, le=3000)]
OVERHEAD_FOOT_MM = 3440.0
"""Profile E and the free profile start inside the limit gauge, so that no notch is left between them."""


class AtWire(Settings):
    points: list[
        tuple[Annotated[float, Field(ge=200, le=3000)], Annotated[float, Field(ge=-1000, le=250)]]
    ] = Field(min_length=1)
    """(half-width, height above the contact wire), from the bottom up."""
    grade: Grade

    @model_validator(mode="after")
    def _rises(self) -> Self:
        _refuse_falling(self.points)
        return self


class ReducedThrow(Settings):
    above_mm: float


class Outline(Settings):
    line: Literal["new", "existing"]
    base: Points = Field(min_length=1)
    sides: dict[TrackClass, Points]
    top: Points = Field(min_length=1)
    keeps_top: Points | None = Field(None, min_length=1)
    """The top of the outline that holds on every line (2.2), and so stays free with its full throw."""
    reduced_throw: ReducedThrow | None = None
    profile_e: AtWire
    free_profile: AtWire

    def points(self, track_class: TrackClass, top: Points | None = None) -> Points:
        return [*self.base, *self.sides[track_class], *(top or self.top)]

    @model_validator(mode="after")
    def _joins_up(self) -> Self:
        tops = [self.top, *([self.keeps_top] if self.keeps_top else [])]
        for track_class in get_args(TrackClass):
            if track_class not in self.sides:
                raise InputError.of("key-invalid.no-sides", track_class=track_class)
            try:
                for points in (self.points(track_class, top) for top in tops):
                    _refuse_falling(points)
                    valid_half(points)
                heights = [height for _, height in self.points(track_class)]
                if self.reduced_throw and self.reduced_throw.above_mm not in heights:
                    raise InputError.of("key-invalid.no-reduced-throw")
            except InputError as error:
                raise error.within(Message("no:joined-points", track_class=track_class)) from None
        return self


class Parameters(Settings):
    track_class: TrackClass = optional(
        "open-line, station, or transport for a station's transport track (2.4)", "open-line"
    )
    reduced_throw: bool = optional("A-96 only: the dispensation of 2.3.1.1 above 3440 mm", False)
    slip_crossing: bool = optional(
        "track-fixed objects are the check rails of a slip's crossings: 60 mm high (2.5.2)", False
    )
    shunting: Literal["both", "left", "right"] | None = optional(
        "check the room for staff beside masts and other tall objects: both, left or right (3.1)"
    )
    flangeway: Literal["plain", "timber-crossing"] | None = optional(
        "check the flangeways: plain or timber-crossing (2.5.1)"
    )
    wire_height_mm: WireHeight = optional(
        "contact wire height at the support; turns on profile E and the free profile"
    )
    catenary: Catenary | None = optional(
        "system-35, system-20 or system-25; gives the system height by table 5.6"
    )
    system_height_mm: SystemHeight = optional("C of eq. 5.4, instead of that of table 5.6")
    narrowing_mm: float = optional(
        "taken off each side of profile E on straights; only with no turnout within 30 m (2.7)",
        0,
        ge=0,
        le=100,
    )


def _refuse_falling(points: Points) -> None:
    heights = [height for _, height in points]
    if heights != sorted(heights):
        raise InputError.of("key-invalid.no-falling")
