"""A job: everything that a check needs, from a TOML file, from flags, or from both."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from railclear.errors import InputError
from railclear.formats.tables.numbers import parse_marked_chainage, tidy
from railclear.formats.toml_files import merged, read_toml, validated
from railclear.model.document import Settings
from railclear.model.results import Project
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.criteria import Criteria, Names, one_or_more
from railclear.model.settings.survey import SurveyOptions, TrackPlacing
from railclear.model.settings.track import TrackOptions

_PLACING = {"rails_layer", "axis_layer", "origin"}
_READING_TRACK_DATA = {
    *("track_data", "alignment", "vertical_alignment", "track_rows", "radius_sign", "cant_sign"),
    *("track_chainage_unit", "start_chainage_m", "heights"),
}
_AT_ONE_PLACE = {"radius_m", "cant_mm", "low_rail"}


def _in_metres(value: object) -> object:
    marked = parse_marked_chainage(tidy(value)) if isinstance(value, str) else None
    return value if marked is None else marked


Chainage = Annotated[float, BeforeValidator(_in_metres)]


class SurveyTable(SurveyOptions):
    files: Annotated[list[Path], one_or_more, Field(min_length=1)]


class TrackTable(TrackPlacing, TrackOptions):
    profiles: Names = Field(default_factory=list)
    parameters: dict[str, Any] = Field(default_factory=dict)


class CheckTable(Criteria):
    register_file: Path | None = None


class RangeTable(Criteria):
    from_m: Chainage
    to_m: Chainage
    track: str | None = Field(None, coerce_numbers_to_str=True)
    profiles: Names = Field(default_factory=list)
    parameters: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if self.to_m < self.from_m:
            raise ValueError("to_m lies before from_m")
        if {"tight_mm", "tight_nominal_mm", "gap_mm"} & self.model_fields_set:
            raise ValueError(
                "tight_mm, tight_nominal_mm and gap_mm hold for the whole job: move them to [check]"
            )
        if self.track is not None and self.model_fields_set & set(Criteria.model_fields):
            raise ValueError(
                "only profiles and parameters can change for one track: give the rest a range of its own"
            )
        return self


class OutputTable(Settings):
    folder: Path | None = None
    formats: Names | None = None
    pictures: NonNegativeInt | Literal["all"] = 50
    sheets: Literal["all", "not-clear"] = "all"


class Job(Settings):
    format: Literal[1] = 1
    project: Project = Field(default_factory=Project)
    survey: SurveyTable
    cloud: CloudOptions = Field(default_factory=CloudOptions)
    check: CheckTable = Field(default_factory=CheckTable)
    tracks: list[TrackTable] = Field(min_length=1)
    ranges: list[RangeTable] = Field(default_factory=list)
    output: OutputTable = Field(default_factory=OutputTable)

    @model_validator(mode="after")
    def _tracks_are_named_once(self) -> Self:
        names = [track.name for track in self.tracks]
        if len(set(names)) < len(names):
            raise ValueError("each of the [[tracks]] needs a name of its own")
        if unknown := {each.track for each in self.ranges} - {None, *names}:
            raise ValueError(f"a range names the track {unknown.pop()!r}, which is none of the [[tracks]]")
        return self


def job_file_among(inputs: Sequence[Path]) -> Path | None:
    files = [path for path in inputs if path.suffix.lower() == ".toml"]
    if files and len(inputs) > 1:
        raise InputError(
            f"{files[0]} is a job file and names its own surveys. Give it alone.", "job-not-alone"
        )
    return files[0] if files else None


def make_job(inputs: Sequence[Path], changes: Mapping[str, dict[str, Any]]) -> Job:
    """`inputs` are surveys, or one job file. `changes` go before it, by table; "track" is for every track."""
    path = job_file_among(inputs)
    data: dict[str, Any] = (
        {"survey": {"files": list(inputs)}, "tracks": [{}]} if path is None else _read(path)
    )
    _drop_overruled(data, changes)
    tables = {name: keys for name, keys in changes.items() if name != "track"}
    tracks = [merged(track, changes.get("track", {})) for track in data["tracks"]]
    return validated(Job, merged(data, tables) | {"tracks": tracks}, "The settings")


def _drop_overruled(data: dict[str, Any], changes: Mapping[str, dict[str, Any]]) -> None:
    """A change also replaces the job's other ways of saying the same."""

    def drop(table: dict[str, Any], keys: set[str]) -> None:
        for key in keys:
            table.pop(key, None)

    survey, track = changes.get("survey", {}), changes.get("track", {})
    if placing := _PLACING & set(survey):
        first, *others = data["tracks"]
        drop(data["survey"], _PLACING)
        if "origin" in placing:
            if any(not {*_PLACING, "offset_mm"} & set(other) for other in others):
                raise InputError(
                    "--origin places one track, but the job's other tracks are placed by the same marks as "
                    "its first. Give each an origin or offset_mm in the job file.",
                    "track-unplaced",
                )
            drop(data["survey"], {"track_from_left"})
            drop(first, {"track_from_left"})
        drop(first, _PLACING)
    if "track_from_left" in survey:
        drop(data["tracks"][0], {"track_from_left"})
    for table in data["tracks"]:
        if "radius_m" in track and "track_data" in table:
            drop(table, _READING_TRACK_DATA | _AT_ONE_PLACE)
        elif "track_data" in track and "radius_m" in table:
            drop(table, _AT_ONE_PLACE)


def _read(path: Path) -> dict[str, Any]:
    """The job file's keys, with its paths taken from its folder."""
    data = validated(Job, read_toml(path), path).model_dump(exclude_unset=True)

    def beside_job(name: str | Path) -> Path:
        return path.parent / str(name).replace("\\", "/")

    data["survey"]["files"] = [beside_job(name) for name in data["survey"]["files"]]
    keys = [("register_file", data.get("check", {})), ("folder", data.get("output", {}))]
    for key, table in [*keys, *(("track_data", track) for track in data["tracks"])]:
        if key in table:
            table[key] = beside_job(table[key])
    for table in [*data["tracks"], *data.get("ranges", [])]:
        if "profiles" in table:
            table["profiles"] = [
                "+".join(
                    str(beside_job(part)) if part.lower().endswith(".toml") else part
                    for part in name.split("+")
                )
                for name in table["profiles"]
            ]
    return data
