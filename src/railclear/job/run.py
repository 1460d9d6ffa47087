"""Runs a prepared job, and writes its reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any

from railclear.check.sections import along_the_line, check_sections
from railclear.files import sha256
from railclear.job.prepare import Prepared
from railclear.model.document import notice_fields
from railclear.model.notices import Notices
from railclear.model.results import InputFile, ProfileRecord, Results, Thresholds
from railclear.model.section import Section
from railclear.progress import Progress, silent

ExtraFiles = Mapping[str, Callable[[Path], None]]


@dataclass(frozen=True, eq=False)
class Outcome:
    results: Results
    extra_files: ExtraFiles = field(default_factory=dict)
    """Writers, by file name, of what the saved results cannot redraw."""
    slices: list[Section] = field(default_factory=list)
    """Of the clouds, with their kept points."""


def run(prepared: Prepared, progress: Progress = silent) -> Outcome:
    job, notices = prepared.job, Notices()
    notices.extend(prepared.notices)
    sections = check_sections(prepared.delivery.sections, prepared.setup, notices, progress)
    account, extra_files, checksums, slices = None, {}, {}, []
    if prepared.clouds:
        from railclear.check.cloud.run import check_clouds

        cloud = check_clouds(prepared.clouds, job.cloud, job.survey, prepared.setup, notices, progress)
        sections = along_the_line([*sections, *cloud.sections])
        account, extra_files, checksums = cloud.account, dict(cloud.extra_files), cloud.checksums
        slices = cloud.slices
    if not sections and not notices.errors:
        notices.fail(
            "survey-empty", "The survey holds no section. 'railclear inspect FILE' shows what is read."
        )
    results = Results(
        **notice_fields(notices),
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        project=job.project,
        inputs=_inputs(prepared, checksums),
        profiles=_profiles(prepared),
        thresholds=Thresholds(**job.check.model_dump(include=set(Thresholds.model_fields))),
        left_out=prepared.delivery.left_out,
        points=account,
        sections=sections,
    )
    return Outcome(results, extra_files, slices)


def write_outcome(outcome: Outcome, prepared: Prepared, progress: Progress = silent) -> list[Path]:
    """Write the reports that the job asks for. A run that read no section leaves earlier reports alone."""
    output = prepared.job.output
    if output.folder is None or not outcome.results.sections:
        return []
    from railclear.report.write import write_reports

    return write_reports(
        outcome.results,
        output.folder,
        output.formats,
        pictures=None if output.pictures == "all" else output.pictures,
        sheets=output.sheets,
        inputs=[*prepared.job.survey.files, *prepared.clouds],
        extra=outcome.extra_files,
        progress=progress,
    )


def _inputs(prepared: Prepared, cloud_checksums: Mapping[Path, str]) -> list[InputFile]:
    job = prepared.job
    by_role: dict[Any, list[Path | None]] = {
        "job": [prepared.job_file],
        "survey": [*prepared.delivery.files_read, *cloud_checksums],
        "track data": [track.track_data for track in job.tracks],
        "profile": [path for profile in prepared.setup.profiles for path in profile.paths],
        "register": [job.check.register_file],
    }
    return [
        InputFile(path=str(path), role=role, sha256=cloud_checksums.get(path) or sha256(path))
        for role, paths in by_role.items()
        for path in dict.fromkeys(paths)
        if path is not None
    ]


def _profiles(prepared: Prepared) -> list[ProfileRecord]:
    """Each profile once for every set of parameters with which it is used."""
    setup = prepared.setup
    regimes = [setup.base, *setup.regimes_in_use]
    records = [
        profile.record() for regime in regimes for track in regime.tracks for profile in track.profiles
    ]
    return list({record.model_dump_json(): record for record in records}.values())
