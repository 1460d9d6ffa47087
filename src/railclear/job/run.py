"""Runs a prepared job, and writes its reports."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np

from railclear.check.sections import along_the_line, check_sections
from railclear.check.unused import question_unused
from railclear.files import sha256
from railclear.job.prepare import Prepared
from railclear.model.document import notice_fields
from railclear.model.ledger import LedgerEntry
from railclear.model.notices import Doubt, Notices
from railclear.model.results import InputFile, ProfileRecord, Results
from railclear.model.verdict import judge
from railclear.progress import Progress, silent
from railclear.studies.study import Answer, Study


@dataclass(frozen=True, eq=False)
class Outcome(Study):
    extra_files: Mapping[str, Callable[[Path], object]]
    """Writers, by file name, of what the saved results cannot redraw."""


def run(prepared: Prepared, progress: Progress = silent) -> Outcome:
    job, setup, notices = prepared.job, prepared.setup, Notices()
    notices.extend(prepared.notices)
    checked = list(prepared.delivery.sections)
    sections = check_sections(checked, setup, notices, progress)
    chainages = [each.chainage_m for section in checked for each in section.readings]
    surveyed_m = np.array([[each] * 2 for each in chainages if each is not None]).reshape(-1, 2)
    account, extra_files, checksums, rescan = None, {}, {}, None
    rails = []
    if prepared.clouds:
        from railclear.check.cloud.run import check_clouds

        cloud = check_clouds(prepared.clouds, job.cloud, job.survey, setup, notices, progress, prepared.found)
        setup, rails = setup.on_lines(cloud.lines), cloud.rails
        sections = along_the_line([*sections, *cloud.sections])
        account, extra_files, checksums = cloud.account, dict(cloud.extra_files), cloud.checksums
        rescan = cloud.rescan
        checked, surveyed_m = checked + cloud.slices, np.concatenate([surveyed_m, cloud.scanned_m])
    if sections:
        question_unused(setup, surveyed_m, notices)
    elif not notices.errors:
        notices.fail(Doubt.of("input", "survey-empty.run"))
    if errors := notices.errors:
        for section in sections:
            judge(section, setup.base.criteria.thresholds, errors)
    results = Results(
        **notice_fields(notices),
        created=datetime.now().astimezone().isoformat(timespec="seconds"),
        project=job.project,
        inputs=_inputs(prepared, checksums),
        profiles=_profiles(prepared),
        thresholds=setup.base.criteria.thresholds,
        settings=prepared.settings,
        left_out=prepared.delivery.left_out,
        ledger=[*prepared.delivery.ledger, *_cloud_files(prepared, checksums, notices)],
        points=account,
        rails=rails,
        sections=sections,
    )
    by_id = {each.id: each for each in checked}
    return Outcome(results, {each.id: by_id[each.id] for each in sections}, setup, extra_files, rescan=rescan)


def write_outcome(
    outcome: Outcome, prepared: Prepared, progress: Progress = silent, answer: Answer | None = None
) -> list[Path]:
    """Write the reports that the job asks for, with a study's answer as a chapter.

    A run that read no section leaves earlier reports alone.
    """
    output, results, extra = prepared.job.output, outcome.results, outcome.extra_files
    if output.folder is None or not results.sections:
        return []
    from railclear.model.drawn import is_abridged
    from railclear.report.write import write_reports

    if is_abridged(results, output.sheets):
        # A drawing of some slices would pass for the whole scan when it is checked again.
        extra = {name: write for name, write in extra.items() if not name.endswith(".dxf")}
    if answer is not None:
        from railclear.report.study_files import files_of, with_chapter

        results, extra = with_chapter(results, answer), {**extra, **files_of(answer)}
    read = [*prepared.job.survey.files, *prepared.clouds]
    return write_reports(
        results, output.folder, inputs=read, extra=extra, progress=progress, **output.choices
    )


def _cloud_files(prepared: Prepared, checksums: Mapping[Path, str], notices: Notices) -> list[LedgerEntry]:
    faulty = {error.scope.file for error in notices.errors if error.denies == "input"}
    return [
        LedgerEntry(
            file=str(path),
            item="file",
            fate="checked" if path in checksums and str(path) not in faulty else "unread",
        )
        for path in prepared.clouds
    ]


def _inputs(prepared: Prepared, cloud_checksums: Mapping[Path, str]) -> list[InputFile]:
    job = prepared.job
    by_role: dict[Any, list[Path | None]] = {
        "job": [prepared.job_file],
        "survey": [*prepared.delivery.files_read, *cloud_checksums],
        "track data": [track.track_data or track.rough_axis for track in job.tracks],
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
    regimes = [prepared.setup.base, *prepared.setup.regimes_in_use]
    records = [each.record() for regime in regimes for track in regime.tracks for each in track.profiles]
    return list({repr(record): record for record in records}.values())
