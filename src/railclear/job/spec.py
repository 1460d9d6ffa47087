"""A job: everything that a check needs, from a TOML file, from flags, or from both."""

import datetime
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, NonNegativeInt, model_validator

from railclear.check.cloud.options import CloudOptions
from railclear.check.setup import Criteria
from railclear.errors import InputError
from railclear.formats.toml_files import merged, read_toml, validated
from railclear.model.document import Settings
from railclear.model.results import Project
from railclear.survey.options import SurveyOptions, TrackPlacing
from railclear.track.options import TrackOptions

_one_or_more = BeforeValidator(lambda value: [value] if isinstance(value, str | Path) else value)
Names = Annotated[list[str], _one_or_more]


class SurveyTable(SurveyOptions):
    files: Annotated[list[Path], _one_or_more, Field(min_length=1)]


class TrackTable(TrackPlacing, TrackOptions):
    profiles: Names = Field(default_factory=list)
    parameters: dict[str, Any] = Field(default_factory=dict)


class CheckTable(Criteria):
    register_file: Path | None = None


class RangeTable(Criteria):
    from_m: float
    to_m: float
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
    tables = {name: keys for name, keys in changes.items() if name != "track"}
    tracks = [merged(track, changes.get("track", {})) for track in data["tracks"]]
    return validated(Job, merged(data, tables) | {"tracks": tracks}, "The settings")


def _read(path: Path) -> dict[str, Any]:
    """The job file's keys, with its paths taken from its folder."""
    raw = read_toml(path)
    if isinstance(project := raw.get("project"), dict) and isinstance(
        project.get("survey_date"), datetime.date
    ):
        project["survey_date"] = project["survey_date"].isoformat()
    data = validated(Job, raw, path).model_dump(exclude_unset=True)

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
