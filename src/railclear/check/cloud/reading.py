"""The files of a scan, and one pass through them for any number of courses."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from os.path import commonpath
from pathlib import Path
from typing import Any

from railclear.check.cloud.course import Course, Tap
from railclear.check.cloud.memory import release_freed_memory
from railclear.check.cloud.source import Source
from railclear.check.cloud.strays import find_strays
from railclear.check.cloud.thinning import Kept, Sieve
from railclear.check.cloud.tiles import Task, Tile
from railclear.check.cloud.workers import read_tiles
from railclear.check.setup import Setup
from railclear.errors import InputError
from railclear.formats.clouds import Cloud
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.survey import SurveyOptions
from railclear.progress import Progress, silent
from railclear.track.line import Line


@dataclass(frozen=True, eq=False)
class Sifted:
    """What one reading gave for one course."""

    course: Course
    thinned: dict[int, Kept]
    """By the first slice of their stretch. Judging empties it."""
    tapped: list[Any]
    """The tap's answers, in the order of the files and their chunks, wherever these were read."""
    tiles: list[Tile]
    """All of that reading, in the order of the files."""
    files: dict[Path, set[int]]
    """The stretches in which each file has points."""


class Scan:
    def __init__(
        self, paths: Sequence[Path], options: CloudOptions, survey: SurveyOptions, progress: Progress = silent
    ) -> None:
        self.paths, self.options, self.survey, self.progress = paths, options, survey, progress
        self.source = Source.of(survey)
        self.headers = {path: _header(self.source, path) for path in paths}
        """None for a file that cannot be opened, which reading it reports."""
        if survey.stray_mm is not None:
            strays = find_strays(self.source, paths, survey.stray_mm / 1000, progress)
            self.source = replace(self.source, strays=strays)

    @property
    def name(self) -> str:
        with suppress(ValueError):  # paths on different drives, or some of them relative
            if common := commonpath(self.paths):
                return common
        return f"{self.paths[0]} and {len(self.paths) - 1} more"

    def course(self, setup: Setup, track: str, line: Line | None = None, tap: Tap | None = None) -> Course:
        """For a track of the setup, on its own line unless another is given."""
        return Course(setup.of_track(track, line), self.options, tap)

    def read(self, courses: Sequence[Course]) -> list[Sifted]:
        sieves, tiles = [Sieve(course) for course in courses], {}
        files: list[dict[Path, set[int]]] = [{path: set() for path in self.paths} for _ in courses]
        with closing(read_tiles(self.paths, Task(self.source, courses), self.options, self.progress)) as done:
            for tile in done:
                tiles[tile.path] = tile
                while tile.thinned:
                    number, first, kept = tile.thinned.pop()
                    sieves[number].merge(first, kept)
                    files[number][tile.path].add(first)
        release_freed_memory()
        in_order = [tiles[path] for path in self.paths]
        return [
            Sifted(
                course,
                sieves[number].drain(),
                [
                    each.tapped.pop(key)
                    for each in in_order
                    for key in sorted(each.tapped)
                    if key[0] == number
                ],
                in_order,
                files[number],
            )
            for number, course in enumerate(courses)
        ]


def _header(source: Source, path: Path) -> Cloud | None:
    with suppress(InputError):
        return source.open(path)
    return None
