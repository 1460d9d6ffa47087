"""What users can say about a survey: the `[survey]` table of a job file, and where each track lies."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, PositiveFloat, PositiveInt, model_validator

from railclear.geometry.frames import Frame
from railclear.model.document import Settings

Units = Literal["mm", "cm", "m", "ft", "in"]
Split = Literal["auto", "none", "position", "layer", "block", "z"]
Patterns = Annotated[tuple[str, ...], BeforeValidator(lambda v: (v,) if isinstance(v, str) else v)]


class Placing(Settings):
    """The ways to say where a track lies, of which one may be used."""

    rails_layer: str | None = None
    axis_layer: str | None = None
    origin: tuple[float, float] | None = None
    """In drawing units."""
    track_from_left: PositiveInt | None = None
    """Which of several pairs of rails or axis marks is meant, looking towards rising chainage."""

    @property
    def ways_given(self) -> list[str]:
        keys = ("rails_layer", "axis_layer", "origin", "offset_mm")
        return [key for key in keys if getattr(self, key, None) is not None]

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if len(self.ways_given) > 1:
            raise ValueError(f"{' and '.join(self.ways_given)} each place the track: give only one of them")
        return self


class SurveyOptions(Placing):
    units: Units | None = None
    layers: Patterns = ()
    ignore_layers: Patterns = ()
    label_layers: Patterns = ()
    """Where the chainage texts are. Empty means anywhere."""
    frame: Frame = "level"
    split: Split = "auto"
    chainage_m: float | None = None
    """Of the only section."""
    chainage_unit: Literal["m", "km"] | None = None
    """Of chainages that are written without one."""
    scale: PositiveFloat = 1.0
    """100 for a drawing at 1:100."""
    vertical_scale: PositiveFloat | None = None
    looking_back: bool = False
    join_points: bool = False
    stray_mm: PositiveFloat | None = None
    """Leave out points that have no neighbour within this distance."""


class TrackPlacing(Placing):
    name: str = Field(default="1", min_length=1, coerce_numbers_to_str=True)
    offset_mm: tuple[float, float] | None = None
    """From the first track's centre, on the sheet."""
