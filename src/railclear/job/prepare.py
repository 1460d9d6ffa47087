"""Loads what a job names: profiles, lines, the register and the sections."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from railclear.check.register import read_register
from railclear.check.setup import Range, Regime, Setup, Track
from railclear.errors import InputError, SettingError
from railclear.gauge.profile import Profile, find_profile, refuse_unknown_settings, warn_of_idle_kinds
from railclear.job.inputs import survey_files
from railclear.job.resolve import Resolved, Table, resolve
from railclear.job.spec import Job
from railclear.messages import Message
from railclear.model.ledger import LedgerEntry
from railclear.model.notices import Doubt, Notices
from railclear.model.results import SettingRecord
from railclear.model.settings.criteria import Criteria, RangeTable
from railclear.model.settings.track import TrackOptions
from railclear.progress import Progress, silent
from railclear.survey.delivery import Delivery
from railclear.survey.layers import matches
from railclear.track.line import Line
from railclear.track.load import load_line

if TYPE_CHECKING:
    from railclear.check.cloud.locating import FoundTracks


@dataclass(frozen=True, eq=False)
class Prepared:
    job: Job
    job_file: Path | None
    settings: list[SettingRecord]
    setup: Setup
    delivery: Delivery
    clouds: list[Path]
    notices: Notices
    """From reading. A check starts from a copy."""
    found: "FoundTracks | None" = None
    """The tracks, if they were found in the clouds."""


def prepare(
    inputs: Sequence[Path],
    arguments: Mapping[str, Table],
    progress: Progress = silent,
    working_for_reports_only: bool = False,
) -> Prepared:
    notices = Notices()
    resolved = resolve(inputs, arguments, notices)
    job = resolved.job
    is_abridged = working_for_reports_only and job.output.sheets != "all"
    with_working = job.output.folder is not None or not working_for_reports_only
    files = survey_files(job, notices)
    drawings, clouds = files.drawings, files.clouds
    if clouds and (ways := [way for track in job.tracks for way in track.ways_given]):
        raise InputError.of("cloud-option.track-placed", key=ways[0])
    found = None
    if clouds and all(track.track_data is None and track.radius_m is None for track in job.tracks):
        from railclear.job.found_tracks import with_found_tracks

        job, found = with_found_tracks(job, clouds, notices, progress)
        resolved = resolved._replace(job=job)
    setup = _setup(resolved, found, notices, True)
    delivery = Delivery()
    if drawings or job.corrections:
        from railclear.survey.drawings.load import load_sections

        line = setup.base.tracks[0].line
        cant_bases = [track.profiles[0].cant_base_mm for track in setup.base.tracks]
        delivery = load_sections(
            drawings, job.survey, job.tracks, line, notices, progress, cant_bases, job.corrections
        )
    has_cant = any(
        place.rail_angle_rad is not None for each in delivery.sections for place in each.placements
    )
    if not has_cant and any(np.isnan(track.line.state.tilt_mm).any() for track in setup.base.tracks):
        setup = _setup(resolved, found, notices, False)
    setup = replace(setup, with_working=with_working, is_abridged=is_abridged)
    delivery.ledger[:0] = [*_ledger_of(drawings, delivery, job, notices), *files.ledger]
    _refuse_missing_layers(job, delivery, bool(clouds), notices)
    _warn_of_idle_patterns(job, delivery, notices)
    return Prepared(job, resolved.job_file, resolved.record, setup, delivery, clouds, notices, found)


def _setup(resolved: Resolved, found: "FoundTracks | None", notices: Notices, may_find_rails: bool) -> Setup:
    """Where rails are named or may be found, a cant that is not given is left for them to show."""
    job = resolved.job
    lines: dict[tuple[TrackOptions, float, bool], Line] = {}
    tracks = []
    for number, table in enumerate(job.tracks):
        if not table.profiles:
            raise InputError.of("profile-missing.job")
        profiles = _profiles(table.profiles, table.parameters, resolved)
        has_rails = (
            bool(table.rails_layer or job.survey.rails_layer or may_find_rails)
            and job.survey.frame == "level"
        )
        has_rails &= job.survey.track_position != "stated"
        options = TrackOptions(**table.model_dump(include=set(TrackOptions.model_fields), exclude_unset=True))
        key = (options, profiles[0].cant_base_mm, has_rails)
        if found or key not in lines:
            lines[key] = found.tracks[number].line if found else load_line(*key)
            notices.extend(lines[key].notices)
        tracks.append(Track(table.name, lines[key], profiles))

    criteria = Criteria(**job.check.model_dump(exclude={"register_file"}))
    ranges = tuple(each for table in job.ranges for each in _ranges(table, resolved))
    register = (
        ()
        if job.check.register_file is None
        else read_register(job.check.register_file, notices, job.project.structure)
    )
    setup = Setup(Regime(tuple(tracks), criteria), ranges, register)
    known = [*setup.profiles, *map(find_profile, resolved.profiles_set_aside)]
    for each in (*job.tracks, *job.ranges):
        with _naming_the_job(resolved):
            refuse_unknown_settings(known, each.parameters)
    refuse_unknown_settings(setup.profiles, resolved.parameters_given)
    kinds = [kind for each in (job.check, *job.ranges) for kind in each.kinds]
    warn_of_idle_kinds(setup.profiles, kinds, notices)
    return setup


def _ranges(table: RangeTable, resolved: Resolved) -> Iterator[Range]:
    """One for each track concerned, since a track's parameters also hold for the profiles of its ranges."""
    criteria = {key: getattr(table, key) for key in table.model_fields_set & set(Criteria.model_fields)}
    for track in resolved.job.tracks:
        if table.track in (None, track.name):
            profiles = _profiles(table.profiles, track.parameters, resolved)
            yield Range(table.from_m, table.to_m, track.name, criteria, profiles, table.parameters)


def _profiles(names: list[str], parameters: Table, resolved: Resolved) -> tuple[Profile, ...]:
    profiles = [find_profile(name) for name in dict.fromkeys(names)]
    found = [profile.name for profile in profiles]
    if len(set(found)) < len(found):
        raise SettingError.of("key-invalid.profile-names", name=max(found, key=found.count))
    with _naming_the_job(resolved):
        return tuple(profile.with_parameters(parameters) for profile in profiles)


@contextmanager
def _naming_the_job(resolved: Resolved) -> Iterator[None]:
    """A wrong parameter is the job file's, unless an argument gives parameters too."""
    try:
        yield
    except SettingError as error:
        if resolved.job_file is None or resolved.parameters_given:
            raise
        raise error.within(Message("place:file", file=resolved.job_file)) from None


def _ledger_of(drawings: list[Path], delivery: Delivery, job: Job, notices: Notices) -> Iterator[LedgerEntry]:
    read, named = set(delivery.files_read), set(job.survey.files)
    if found := [path.name for path in drawings if path not in read and path not in named]:
        notices.warn("files-not-read", names=found[:6])
    for path in drawings:
        yield LedgerEntry(file=str(path), item="file", fate="checked" if path in read else "unread")


def _refuse_missing_layers(job: Job, delivery: Delivery, has_clouds: bool, notices: Notices) -> None:
    """A slip in a name leaves out the layer that was meant. The layers of a cloud are its classes."""
    known = [*delivery.layers, *map(str, range(256) if has_clouds else ())]
    for given in (*job.survey.layers, *job.survey.label_layers) if known else ():
        for pattern in [given] if given in known else filter(str.strip, given.split(",")):
            if not any(matches(layer, [pattern]) for layer in known):
                notices.fail(
                    Doubt.of("input", "layer-missing.asked", pattern=pattern, layers=sorted(delivery.layers))
                    if delivery.layers
                    else Doubt.of("input", "layer-missing.class", pattern=pattern)
                )


def _warn_of_idle_patterns(job: Job, delivery: Delivery, notices: Notices) -> None:
    layers = {layer for section in delivery.sections for layer in section.survey.layers}
    for criteria in (job.check, *job.ranges):
        for kind, patterns in criteria.kinds.items():
            if layers and not any(matches(layer, patterns) for layer in layers):
                notices.warn("kind-unused.drawing", patterns=patterns, kind=kind)
