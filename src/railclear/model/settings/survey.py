"""What users can say about a survey: the `[survey]` table of a job file, and where each track lies."""

from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import model_validator

from railclear.errors import InputError
from railclear.geometry.frames import Frame
from railclear.model.document import Settings
from railclear.model.settings.criteria import one_or_more
from railclear.model.settings.declaration import Topic

READING, PLACING = Topic("Reading the survey"), Topic("Placing the track in the survey")
CORRECTING = Topic("Correcting one file or one section")
Units = Literal["mm", "cm", "m", "ft", "in"]
Split = Literal["auto", "none", "position", "layer", "block", "z"]
Patterns = Annotated[tuple[str, ...], one_or_more]
_OF_A_WHOLE_FILE = (
    "units",
    "scale",
    "vertical_scale",
    "split",
    "join_points",
    "label_layers",
    "chainage_unit",
)


class Placing(Settings):
    """The ways to say where a track lies, of which one may be used."""

    rails_layer: str | None = PLACING("--rails-layer", "The layer that shows the rails.", metavar="PATTERN")
    axis_layer: str | None = PLACING("--axis-layer", "The layer that marks the axis.", metavar="PATTERN")
    origin: tuple[float, float] | None = PLACING(
        "--origin", "The track centre on the running plane, in drawing units.", form="point"
    )
    track_from_left: int | None = PLACING(
        "--track-from-left", "Which of several tracks, looking towards rising chainage.", form="bounded", ge=1
    )

    @property
    def ways_given(self) -> list[str]:
        keys = ("rails_layer", "axis_layer", "origin", "offset_mm")
        return [key for key in keys if getattr(self, key, None) is not None]

    @model_validator(mode="after")
    def _one_way(self) -> Self:
        if len(self.ways_given) > 1:
            raise InputError.of("key-invalid.placed-twice", ways=self.ways_given)
        return self


class SurveyOptions(Placing):
    units: Units | None = READING("--units", "The units of the survey's coordinates.", unset="from the file")
    layers: Patterns = READING(
        "--layers", "Take only these layers or cloud classes. * and ? are wildcards.", (), form="patterns"
    )
    ignore_layers: Patterns = READING(
        "--ignore-layers", "Leave these layers out, such as a grid or a drawn gauge.", (), form="patterns"
    )
    leave_out: Patterns = READING(
        "--leave-out",
        "Leave these files or folders out; sheet:NAME and column:NAME for parts of a table.",
        (),
        form="patterns",
    )
    label_layers: Patterns = READING(
        "--label-layers", "Read chainages only from texts on these layers.", (), form="patterns"
    )
    drawn_gauge: Literal["ignore", "check"] | None = READING(
        "--drawn-gauge",
        "Leave out what has the shape of a gauge outline, or check it as structure.",
        unset="ask",
    )
    frame: Frame = READING(
        "--survey-frame", "Whether the survey's axes are level or tilt with the track.", "level"
    )
    track_position: Literal["surveyed", "stated"] | None = PLACING(
        "--track-position",
        "Which holds where the surveyed rails differ from a stated origin, alignment or cant.",
        unset="the rails, with the statement as a rival reading",
    )
    split: Split = READING("--split", "What tells a drawing's sections apart; none takes it as one.", "auto")
    chainage_m: float | None = READING(
        "--chainage", "A single section's chainage, as in 12+340. It overrides a label.", form="chainage"
    )
    chainage_unit: Literal["m", "km"] | None = READING(
        "--chainage-unit", "The unit of labels that name none."
    )
    scale: float = READING("--scale", "The drawing is at 1:N.", 1.0, form="bounded", gt=0)
    vertical_scale: float | None = READING(
        "--vertical-scale", "The drawing's heights are at 1:N.", unset="the scale", form="bounded", gt=0
    )
    looking_back: bool = READING("--looking-back", "The sections look towards falling chainage.", False)
    join_points: bool = READING("--join-points", "Join a table's points into lines, row by row.", False)
    stray_mm: float | None = READING(
        "--stray-mm", "Leave out points that have no neighbour within this distance.", form="bounded", gt=0
    )


class SurveyTable(SurveyOptions):
    files: Annotated[list[Path], one_or_more] = READING(
        None, "Files, folders or wildcards.", ..., min_length=1
    )


class Correction(SurveyOptions):
    """One of a job's `[[corrections]]`: settings of `[survey]` for one file or one section."""

    file: str | None = CORRECTING(None, "The file's name, or a pattern.", unset="every file", min_length=1)
    section: str | None = CORRECTING(
        None, "The section's name, id or chainage in m.", unset="the whole file", coerce_numbers_to_str=True
    )
    box: tuple[float, float, float, float] | None = CORRECTING(
        None, "What lies wholly between two corners [x, y, x, y], in drawing units, gets the role."
    )
    role: Literal["ignored", "structure", "section"] | None = CORRECTING(
        None, "What the box is. Without a box, ignored leaves the section out."
    )

    @property
    def settings(self) -> dict[str, object]:
        return {key: getattr(self, key) for key in SurveyOptions.model_fields if key in self.model_fields_set}

    @property
    def is_for_section(self) -> bool:
        return self.section is not None or self.role == "section"

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if bool(self.box) != bool(self.role) and not (self.section and self.role == "ignored"):
            raise InputError.of("key-invalid.box-and-role")
        if not self.role and not self.settings:
            raise InputError.of("key-invalid.correction-empty")
        if self.is_for_section and (keys := [key for key in self.settings if key in _OF_A_WHOLE_FILE]):
            raise InputError.of("key-invalid.whole-file", key=keys[0])
        return self


class TrackPlacing(Placing):
    name: str = PLACING(None, "The track's name.", "1", min_length=1, coerce_numbers_to_str=True)
    offset_mm: tuple[float, float] | None = PLACING(
        None, "The track's centre, as [x, y] from the first track's."
    )
