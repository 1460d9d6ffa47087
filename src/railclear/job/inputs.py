"""From the survey paths of a job to its files."""

import glob
from collections.abc import Iterator
from pathlib import Path

from railclear.errors import InputError
from railclear.files import reading, real_path
from railclear.formats.clouds import is_cloud
from railclear.job.spec import Job
from railclear.model.notices import Doubt, Notices, Scope
from railclear.survey.delivery import SURVEY_SUFFIXES


def survey_files(job: Job, notices: Notices) -> list[Path]:
    """Folders and wildcards expanded, each file once. What a folder holds besides is named in a warning."""
    others = [job.check.register_file, job.output.folder, *(track.track_data for track in job.tracks)]
    not_surveys = {real_path(path) for path in others if path is not None}
    found: dict[Path, Path] = {}
    for path in job.survey.files:
        if path.is_dir():
            if job.output.folder is not None and real_path(path) == real_path(job.output.folder):
                raise InputError.of("output-is-input.survey-folder", folder=path)
            files = list(_in_folder(path, not_surveys, notices))
        elif not path.exists() and (matched := sorted(map(Path, glob.glob(str(path))))):  # noqa: PTH207
            files = [each for each in matched if real_path(each) not in not_surveys]
        else:
            files = [path]
        if not files:
            notices.fail(Doubt.of("input", "survey-missing.folder", Scope(file=str(path)), folder=path))
        for file in files:
            found.setdefault(real_path(file), file)
    return list(found.values())


def _in_folder(folder: Path, not_surveys: set[Path], notices: Notices) -> Iterator[Path]:
    with reading(folder):
        entries = sorted(folder.iterdir())
    skipped = []
    for entry in entries:
        suffix = entry.suffix.lower()
        if entry.name.startswith((".", "~$")) or real_path(entry) in not_surveys or suffix == ".toml":
            continue
        is_survey = suffix in SURVEY_SUFFIXES or is_cloud(entry)
        if suffix == ".dwg":  # with no DXF beside it, a survey that cannot be read, which the reader reports
            is_survey = not any(
                other.stem == entry.stem and other.suffix.lower() == ".dxf" for other in entries
            )
        if is_survey and not entry.is_dir():
            yield entry
        else:
            skipped.append(entry.name + "/" * entry.is_dir())
    if skipped:
        notices.warn("files-not-read", folder=folder, names=skipped)
