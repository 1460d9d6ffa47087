"""Loads what a job names: profiles, lines, the register and the sections."""

from dataclasses import dataclass, replace
from pathlib import Path

from railclear.check.register import read_register
from railclear.check.setup import Range, Regime, Setup, Track
from railclear.errors import InputError, SettingError
from railclear.gauge.profile import Profile, find_profile, refuse_unknown_settings, warn_of_idle_kinds
from railclear.job.inputs import survey_files
from railclear.job.spec import Job, RangeTable, TrackTable
from railclear.model.notices import Notices
from railclear.model.settings.cloud import CLOUD_SUFFIXES
from railclear.model.settings.criteria import Criteria
from railclear.model.settings.track import TrackOptions
from railclear.progress import Progress, silent
from railclear.survey.delivery import Delivery
from railclear.survey.layers import matches
from railclear.track.line import Line
from railclear.track.load import load_line


@dataclass(frozen=True, eq=False)
class Prepared:
    job: Job
    job_file: Path | None
    setup: Setup
    delivery: Delivery
    clouds: list[Path]
    notices: Notices
    """From reading. A check starts from a copy."""


def prepare(
    job: Job, job_file: Path | None = None, progress: Progress = silent, with_working: bool = True
) -> Prepared:
    notices = Notices()
    setup = replace(_setup(job, notices), with_working=with_working)
    files = survey_files(job, notices)
    clouds = [path for path in files if path.suffix.lower() in CLOUD_SUFFIXES]
    drawings = [path for path in files if path.suffix.lower() not in CLOUD_SUFFIXES]
    delivery = Delivery()
    if drawings:
        from railclear.survey.load import load_sections

        delivery = load_sections(
            drawings, job.survey, job.tracks, setup.base.tracks[0].line, notices, progress
        )
    _warn_of_idle_patterns(job, delivery, notices)
    if clouds and (ways := job.tracks[0].ways_given):
        raise InputError(f"A cloud's track is placed by its alignment. Remove '{ways[0]}'.", "cloud-option")
    return Prepared(job, job_file, setup, delivery, clouds, notices)


def _setup(job: Job, notices: Notices) -> Setup:
    lines: dict[tuple[TrackOptions, float, bool], Line] = {}
    tracks = []
    for table in job.tracks:
        if not table.profiles:
            raise InputError(
                "No profile is given. Give --profile ('railclear profiles' lists them), or profiles = [...] "
                "for each of a job's [[tracks]].",
                "profile-missing",
            )
        profiles = tuple(
            find_profile(name).with_parameters(table.parameters) for name in dict.fromkeys(table.profiles)
        )
        _refuse_equal_names(profiles)
        has_rails = bool(table.rails_layer or job.survey.rails_layer) and job.survey.frame == "level"
        options = TrackOptions(**table.model_dump(include=set(TrackOptions.model_fields), exclude_unset=True))
        key = (options, profiles[0].cant_base_mm, has_rails)
        if key not in lines:
            lines[key] = load_line(*key)
            notices.extend(lines[key].notices)
        tracks.append(Track(table.name, lines[key], profiles))

    criteria = Criteria(**job.check.model_dump(exclude={"register_file"}))
    ranges = tuple(each for table in job.ranges for each in _ranges(table, job.tracks))
    register = () if job.check.register_file is None else read_register(job.check.register_file, notices)
    setup = Setup(Regime(tuple(tracks), criteria), ranges, register)
    for parameters in [*(each.parameters for each in job.tracks), *(each.parameters for each in job.ranges)]:
        refuse_unknown_settings(setup.profiles, parameters)
    warn_of_idle_kinds(
        setup.profiles, [kind for each in (job.check, *job.ranges) for kind in each.kinds], notices
    )
    return setup


def _ranges(table: RangeTable, tracks: list[TrackTable]) -> list[Range]:
    """One for each track concerned, since a track's parameters also hold for the profiles of its ranges."""
    criteria = {key: getattr(table, key) for key in table.model_fields_set & set(Criteria.model_fields)}
    profiles = tuple(find_profile(name) for name in dict.fromkeys(table.profiles))
    _refuse_equal_names(profiles)
    return [
        Range(
            table.from_m,
            table.to_m,
            track.name,
            criteria,
            tuple(profile.with_parameters(track.parameters) for profile in profiles),
            table.parameters,
        )
        for track in tracks
        if table.track in (None, track.name)
    ]


def _refuse_equal_names(profiles: tuple[Profile, ...]) -> None:
    names = [profile.name for profile in profiles]
    if len(set(names)) < len(names):
        raise SettingError(
            f"Two profiles are named '{max(names, key=names.count)}'. Change the key 'name' in one file.",
            "key-invalid",
        )


def _warn_of_idle_patterns(job: Job, delivery: Delivery, notices: Notices) -> None:
    layers = {layer for section in delivery.sections for layer in section.survey.layers}
    for criteria in (job.check, *job.ranges):
        for kind, patterns in criteria.kinds.items():
            if layers and not any(matches(layer, patterns) for layer in layers):
                notices.warn(
                    "kind-unused", f"No layer matches {', '.join(patterns)}, so nothing is taken as {kind}."
                )
