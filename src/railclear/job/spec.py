"""A job: everything that a check needs. And its file."""

from itertools import product
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from railclear.errors import InputError
from railclear.formats.tables.numbers import parse_marked_chainage, tidy
from railclear.formats.toml_files import read_toml, validated
from railclear.model.document import Settings
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.criteria import CheckTable, RangeTable
from railclear.model.settings.output import OutputTable, Project
from railclear.model.settings.survey import Correction, SurveyTable
from railclear.model.settings.tables import TrackTable


class _Range(RangeTable):
    @field_validator("from_m", "to_m", mode="before")
    @classmethod
    def _in_metres(cls, value: object) -> object:
        marked = parse_marked_chainage(tidy(value)) if isinstance(value, str) else None
        return value if marked is None else marked


class Job(Settings):
    format: Literal[1] = 1
    project: Project = Field(default_factory=Project)
    survey: SurveyTable
    cloud: CloudOptions = Field(default_factory=CloudOptions)
    check: CheckTable = Field(default_factory=CheckTable)
    tracks: list[TrackTable] = Field(min_length=1)
    ranges: list[_Range] = Field(default_factory=list)
    corrections: list[Correction] = Field(default_factory=list)
    output: OutputTable = Field(default_factory=OutputTable)

    @model_validator(mode="after")
    def _tracks_are_named_once(self) -> Self:
        names = [track.name for track in self.tracks]
        if len(set(names)) < len(names):
            raise InputError.of("key-invalid.track-names")
        if unknown := {each.track for each in self.ranges} - {None, *names}:
            raise InputError.of("key-invalid.range-track", track=unknown.pop())
        return self


def read_job(path: Path) -> dict[str, Any]:
    """The job file's keys, with its paths taken from its folder."""
    data = validated(Job, read_toml(path), path).model_dump(exclude_unset=True)

    def beside_job(name: str | Path) -> Path:
        return path.parent / str(name).replace("\\", "/")

    def profile_named(name: str) -> str:
        return str(beside_job(name)) if name.lower().endswith(".toml") else name

    data["survey"]["files"] = [beside_job(name) for name in data["survey"]["files"]]
    keys = [("register_file", data.get("check", {})), ("folder", data.get("output", {}))]
    for key, table in [*keys, *product(("track_data", "rough_axis"), data["tracks"])]:
        if key in table:
            table[key] = beside_job(table[key])
    for table in [*data["tracks"], *data.get("ranges", [])]:
        if "profiles" in table:
            table["profiles"] = ["+".join(map(profile_named, name.split("+"))) for name in table["profiles"]]
    return data
