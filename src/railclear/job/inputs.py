"""From the survey paths of a job to its files, each of which is read or has its line in the ledger."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path

from railclear.errors import InputError
from railclear.files import reading, real_path
from railclear.formats.clouds import is_cloud
from railclear.formats.content import content_of
from railclear.job.annotation import SYSTEM_NAME, Sorter
from railclear.job.spec import Job
from railclear.job.wildcards import expanded, fits, is_wildcard
from railclear.model.ledger import Fate, LedgerEntry
from railclear.model.notices import Doubt, Notices, Scope
from railclear.survey.delivery import SURVEY_SUFFIXES


@dataclass
class Inputs:
    drawings: list[Path] = field(default_factory=list)
    """And tables."""
    clouds: list[Path] = field(default_factory=list)
    ledger: list[LedgerEntry] = field(default_factory=list)
    """The other files."""

    def set_aside(self, file: Path, fate: Fate, why: str = "") -> None:
        self.ledger.append(LedgerEntry(file=str(file), item="file", fate=fate, why=why))


def survey_files(job: Job, notices: Notices) -> Inputs:
    """Folders, with all below them, and wildcards are expanded. Each file counts once."""
    given, inputs = job.survey.files, Inputs()
    found = {path: list(_files_in(path, job, inputs, notices)) for path in given}
    once: dict[Path, Path] = {}
    for file in chain(*found.values()):
        once.setdefault(real_path(file), file)
    files = list(once.values())
    others = [job.check.register_file, *(track.track_data or track.rough_axis for track in job.tracks)]
    in_other_roles = {real_path(path) for path in others if path is not None}
    sorter, named = Sorter(files), set(given)
    for file in files:
        try:
            why = "setup" if real_path(file) in in_other_roles and file not in named else None
            # A shell's * names every file, so only one that is named alone is a survey whatever it holds.
            if not why and file.is_file() and (file not in named or len(files) > 1):
                why = sorter.why_annotation(file)
            is_meant = (
                file in named
                and file.suffix.lower() in (".csv", ".xlsx", ".dxf")
                and why not in ("report", "system")
            )
            if why and not is_meant:
                inputs.set_aside(file, "annotation", why)
            elif is_cloud(file):
                inputs.clouds.append(file)
            elif file in named or _has_a_reader(file):
                inputs.drawings.append(file)
            else:
                raise InputError.of("files-not-read.unknown", file=file, name=file.name)
        except InputError as error:
            inputs.set_aside(file, "unread")
            notices.fail(Doubt("input", error.text, Scope(file=str(file))))
    for path, own in found.items():
        # Among other surveys, a folder of photos is no mistake. One with nothing in it is.
        if (path.is_dir() and not own and not _is_left_out(path, job)) or not (
            inputs.drawings or inputs.clouds or notices.errors
        ):
            notices.fail(Doubt.of("input", "survey-missing.folder", Scope(file=str(path)), folder=path))
    _question_other_case([path for path in given if path.is_file()], files, job, inputs, notices)
    return inputs


def _files_in(path: Path, job: Job, inputs: Inputs, notices: Notices) -> Iterator[Path]:
    with reading(path):
        waiting = (is_wildcard(path) and expanded(path)[::-1]) or [path]
    if path.is_dir() and job.output.folder is not None and real_path(path) == real_path(job.output.folder):
        raise InputError.of("output-is-input.survey-folder", folder=path)
    seen: set[Path] = set()
    while waiting:
        each = waiting.pop()
        if _is_left_out(each, job):
            inputs.set_aside(each, "left out")
        elif not os.path.isdir(each):  # noqa: PTH112
            yield each
        elif SYSTEM_NAME.fullmatch(each.name):
            inputs.set_aside(each, "annotation", "system")
        elif real_path(each) not in seen:
            seen.add(real_path(each))
            try:
                with reading(each):
                    waiting += sorted(each.iterdir(), reverse=True)
            except InputError as error:
                inputs.set_aside(each, "unread")
                notices.fail(Doubt("input", error.text, Scope(file=str(each))))


def _is_left_out(path: Path, job: Job) -> bool:
    """A pattern is held against as many of the path's last parts as it has itself."""
    patterns = {part for each in job.survey.leave_out for part in (each, *each.split(","))}
    for pattern in patterns:
        parts = Path(pattern.strip().replace("\\", "/")).parts
        if 0 < len(parts) <= len(path.parts) and all(map(fits, path.parts[-len(parts) :], parts)):
            return True
    return False


def _has_a_reader(file: Path) -> bool:
    """Or one that names the way out. A pipe is not opened, since that could wait for ever."""
    if not file.is_file():
        return False
    return file.suffix.lower() in SURVEY_SUFFIXES or content_of(file) in ("dxf", "dwg", "workbook", "text")


def _question_other_case(
    named: Sequence[Path], files: Sequence[Path], job: Job, inputs: Inputs, notices: Notices
) -> None:
    """A shell's *.dxf names every such file of a folder, but not B.DXF."""
    known = set(files)
    for folder, suffix in dict.fromkeys((path.parent, path.suffix) for path in named if path.suffix):
        alike = [each for each in expanded(folder / f"*{suffix}") if not SYSTEM_NAME.fullmatch(each.name)]
        exact = [each for each in alike if each.suffix == suffix]
        if not known.issuperset(exact):
            continue
        for file in (each for each in alike if each not in known and not _is_left_out(each, job)):
            if len(exact) == 1:
                notices.warn("files-not-read.other-case", file=file, suffix=suffix, name=file.name)
                continue
            inputs.set_aside(file, "unread")
            notices.fail(
                Doubt.of(
                    "input",
                    "files-not-read.other-case",
                    Scope(file=str(file)),
                    file=file,
                    suffix=suffix,
                    name=file.name,
                )
            )
