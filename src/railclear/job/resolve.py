"""The one place where a run's settings are decided: defaults, then the job file, its ranges, and the arguments.

Arguments are flags or Python keywords, grouped as in `model/settings/tables.py`.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from railclear.errors import InputError
from railclear.formats.toml_files import merged, validated
from railclear.gauge.profile import parameters_over
from railclear.job.spec import Job, read_job
from railclear.model.notices import Notices, Scope
from railclear.model.results import SettingRecord
from railclear.model.settings.declaration import declared
from railclear.model.settings.track import DATA, TrackOptions

Table = dict[str, Any]
_PLACING = {"rails_layer", "axis_layer", "origin"}
_AT_ONE_PLACE = {"radius_m", "cant_mm", "low_rail"}
_SINGLE_TABLES = ("project", "survey", "cloud", "check", "output")
_TRACK_DATA = {key for key, each in declared(TrackOptions).items() if each.topic == DATA.title}


class Resolved(NamedTuple):
    job: Job
    job_file: Path | None
    record: list[SettingRecord]
    parameters_given: Table
    """By argument."""
    profiles_set_aside: list[str]
    """Of ranges. The job may hold parameters that only they know."""


def resolve(inputs: Sequence[Path], arguments: Mapping[str, Table], notices: Notices) -> Resolved:
    """`inputs` are surveys, or one job file."""
    job_file = next((path for path in inputs if path.suffix.lower() == ".toml"), None)
    if job_file and len(inputs) > 1:
        raise InputError.of("job-not-alone", file=job_file)
    given = dict(arguments)
    each_track = given.pop("gauge", {}) | given.pop("track", {})
    if job_file is None:
        given["survey"] = {"files": list(inputs), **given.get("survey", {})}
    written = read_job(job_file) if job_file else {"survey": {}, "tracks": [{}]}
    _drop_other_ways(written, given.get("survey", {}), each_track)
    ranges = written.pop("ranges", [])
    set_aside = [name for each in ranges for name in each.get("profiles", ()) if "profiles" in each_track]

    tracks = [_under(each_track, track) for track in written["tracks"]]
    data = merged(written, given) | {"tracks": tracks}
    job = validated(Job, data)
    if ranges:
        # Valid values, so that they compare with the ranges' own.
        over = {key: getattr(job.check, key) for key in given.get("check", {})}
        over |= {key: getattr(job.tracks[0], key) for key in each_track}
        if "kinds" in over:
            over["kinds"] = {kind: over["kinds"][kind] for kind in given["check"]["kinds"]}
        over["parameters"] = each_track.get("parameters", {})
        kept = [_range_under(over, each, notices) for each in ranges]
        job = validated(Job, data | {"ranges": [each for each in kept if each]})
    record = list(_record(job, written, given | {"tracks": each_track}))
    return Resolved(job, job_file, record, each_track.get("parameters", {}), set_aside)


def _drop_other_ways(written: Table, survey: Table, track: Table) -> None:
    """An argument also replaces the job's other ways of saying the same."""

    def drop(table: Table, keys: set[str]) -> None:
        for key in keys:
            table.pop(key, None)

    first, *others = written["tracks"]
    if "origin" in survey and any(not {*_PLACING, "offset_mm"} & set(other) for other in others):
        raise InputError.of("track-unplaced.origin-for-several")
    for table in (written["survey"], first):
        drop(table, _PLACING if _PLACING & set(survey) else set())
        drop(table, {"track_from_left"} if {"origin", "track_from_left"} & set(survey) else set())
    for table in written["tracks"]:
        if "radius_m" in track and "track_data" in table:
            drop(table, _TRACK_DATA | _AT_ONE_PLACE)
        elif "track_data" in track and "radius_m" in table:
            drop(table, _AT_ONE_PLACE)


def _under(arguments: Table, table: Table) -> Table:
    parameters = parameters_over(table.get("parameters", {}), arguments.get("parameters", {}))
    return table | arguments | {"parameters": parameters}


def _range_under(arguments: Table, table: Table, notices: Notices) -> Table | None:
    """The range without what the arguments overrule, or None if that leaves nothing."""
    scope = Scope(track=table.get("track"), from_m=table["from_m"], to_m=table["to_m"])
    place = {"from_m": scope.from_m, "to_m": scope.to_m}
    kept = dict(table)
    for key in [key for key in table if key in arguments and key != "parameters"]:
        own, given = kept.pop(key), arguments[key]
        if key == "kinds":  # an argument speaks of the kinds that it names, as against [check]
            kept[key] = own | given
            if kept[key] == own:
                continue
            own = [f"{kind}={name}" for kind, names in own.items() for name in names]
        if key == "kinds" or own != given:
            notices.warn("range-set-aside", scope, name=key, value="[]" if own == [] else own, **place)
    if "parameters" in table:
        for key, own in table["parameters"].items():
            rivals = [value for name, value in arguments["parameters"].items() if _overlap(name, key)]
            if any(str(value).lower() != str(own).lower() for value in rivals):
                notices.warn("range-set-aside.parameter", scope, name=key, value=own, **place)
        kept = _under({"parameters": arguments["parameters"]}, kept)
    return None if kept != table and kept.keys() <= {"from_m", "to_m", "track"} else kept


def _bare(parameter: str) -> str:
    return parameter.rpartition(":")[2]


def _overlap(first: str, second: str) -> bool:
    return first in (second, _bare(second)) or second == _bare(first)


def _record(job: Job, written: Table, given: Table) -> Iterator[SettingRecord]:
    tables = [(name, getattr(job, name), written.get(name, {})) for name in _SINGLE_TABLES]
    tables += [("tracks", *pair) for pair in zip(job.tracks, written["tracks"], strict=True)]
    for name, table, own in tables:
        by_argument, by_job = _flat(given.get(name, {})), _flat(own)
        for key, value in _flat(dict(table)).items():
            origin: Any = "argument" if key in by_argument else "job" if key in by_job else "default"
            track = table.name if name == "tracks" else None
            yield SettingRecord(key=f"{name}.{key}", value=_saved(value), origin=origin, track=track)
    for number, correction in enumerate(job.corrections, 1):
        for key, value in correction.model_dump(exclude_unset=True).items():
            yield SettingRecord(key=f"corrections.{number}.{key}", value=_saved(value), origin="job")
    by_argument = _flat(given.get("check", {}) | given["tracks"])
    for each in job.ranges:
        place = {"track": each.track, "from_m": each.from_m, "to_m": each.to_m}
        for key, value in _flat(each.model_dump(exclude_unset=True, exclude=set(place))).items():
            name = "tracks" if key.startswith(("profiles", "parameters")) else "check"
            if key not in by_argument:
                yield SettingRecord(key=f"{name}.{key}", value=_saved(value), origin="range", **place)


def _flat(table: Table) -> Table:
    """With each kind and each parameter as a key of its own."""
    nested = ("kinds", "parameters")
    inner = {f"{key}.{name}": each for key in nested for name, each in table.get(key, {}).items()}
    return {key: value for key, value in table.items() if key not in nested} | inner


def _saved(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return list(map(_saved, value))
    if isinstance(value, Path) or (isinstance(value, float) and not math.isfinite(value)):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value
