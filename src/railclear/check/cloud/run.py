"""Checks point clouds: reads the tiles, merges what they keep, and judges each slice."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass, field
from os.path import commonpath
from pathlib import Path

import numpy as np

from railclear.check.cloud import corridor as c
from railclear.check.cloud import exports, remarks
from railclear.check.cloud.course import Course
from railclear.check.cloud.findings import findings_of
from railclear.check.cloud.slices import Unread, check_slices, scanned_chainages_m, sections_of, slices_of
from railclear.check.cloud.thinning import Sieve
from railclear.check.cloud.tiles import Tile, checksums_in_background
from railclear.check.cloud.workers import read_tiles, size_of, threads_for
from railclear.check.setup import Setup
from railclear.errors import InputError
from railclear.formats.clouds import Cloud, open_cloud
from railclear.geometry.arrays import Floats
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import PointAccount, SectionResult
from railclear.model.section import Section
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.survey import SurveyOptions
from railclear.progress import Progress, silent

LEAST_POINTS_FOR_NUMBA = 10_000_000
"""On fewer, numba saves less time than it takes to start."""
_BYTES_A_LINE = 30


@dataclass(frozen=True, eq=False)
class CloudCheck:
    account: PointAccount
    checksums: dict[Path, str]
    sections: list[SectionResult] = field(default_factory=list)
    slices: list[Section] = field(default_factory=list)
    """One for each of `sections`, with the kept points."""
    extra_files: dict[str, Callable[[Path], None]] = field(default_factory=dict)
    scanned_m: Floats = field(default_factory=lambda: np.empty((0, 2)))
    """The chainages at which each slice with points starts and ends."""


def check_clouds(
    paths: Sequence[Path],
    options: CloudOptions,
    survey: SurveyOptions,
    setup: Setup,
    notices: Notices,
    progress: Progress = silent,
) -> CloudCheck:
    """A file that cannot be read to its end gives an error notice, and makes its stretch incomplete."""
    remarks.refuse_what_does_not_apply(survey, setup)
    headers = {path: _header(path) for path in paths}
    count = sum(
        (header and header.count) or size_of(path) // _BYTES_A_LINE for path, header in headers.items()
    )
    course = Course(setup, options, survey, compiled=count >= LEAST_POINTS_FOR_NUMBA)
    sieve, tiles = Sieve(course), []
    with closing(read_tiles(paths, course, options, progress)) as finished:
        for tile in finished:
            sieve.merge(tile.thinned)
            tile.thinned = {first: [] for first in tile.thinned}
            tiles.append(tile)
    order = {path: number for number, path in enumerate(paths)}
    tiles.sort(key=lambda tile: order[tile.path])
    failed = {tile: headers[tile.path] for tile in tiles if tile.failure}
    for tile in tiles:
        if tile.failure:
            notices.fail(Doubt("input", tile.failure, Scope(file=str(tile.path))))
    account = _account(course, tiles, failed)
    checksums = checksums_in_background(tiles)  # judging the slices leaves a core idle
    if not account.checked:
        if len(failed) < len(tiles) or account.far_from_track:
            notices.fail(remarks.nothing_checked(course, tiles, account).narrowed(file=_source(paths)))
        return CloudCheck(account, checksums.result())

    thinned = sieve.drain()
    with ThreadPoolExecutor(threads_for(options)) as pool:
        by_stretch = pool.map(lambda first: findings_of(course, first, thinned.pop(first)), sorted(thinned))
        found = [each for stretch in by_stretch for each in stretch]
    declared = [end for header in failed.values() for end in _within(course, header, 0.0)]
    slices = slices_of(course, found, declared)
    sections = sections_of(
        course, slices, [_unread(course, *each) for each in failed.items()], _source(paths)
    )
    results = check_slices(course, slices, sections, notices, progress)
    remarks.remark_on_points(course, tiles, account, survey, notices)
    remarks.remark_on_results(tiles, slices, results, notices)
    extra_files = exports.extra_files(course, tiles, slices, sections)
    return CloudCheck(
        account, checksums.result(), results, sections, extra_files, scanned_chainages_m(course, slices)
    )


def _header(path: Path) -> Cloud | None:
    with suppress(InputError):
        return open_cloud(path)
    return None


def _account(course: Course, tiles: list[Tile], failed: dict[Tile, Cloud | None]) -> PointAccount:
    fates = np.sum([tile.fates for tile in tiles], axis=0).tolist()
    filtered = sum(int(tile.classes[~course.wanted].sum()) + tile.invalid for tile in tiles)
    unread = sum(
        max(header.count - int(tile.classes.sum()) - tile.invalid, 0)
        for tile, header in failed.items()
        if header and header.count
    )
    return PointAccount(
        total=sum(fates) + filtered + unread,
        checked=fates[c.CHECKED],
        far_from_track=fates[c.FAR],
        beyond_ends=fates[c.BEYOND],
        filtered=filtered,
        unread=unread,
    )


def _within(course: Course, header: Cloud | None, margin_m: float) -> Floats:
    """The first and the last distance at which the axis is within the bounds of a file, if these are known."""
    if header is None or header.bounds is None:
        return np.empty(0)
    low, high = header.bounds[:, :2] * course.metres_a_unit
    places = course.corridor.pieces[:2].T
    inside = course.corridor.middles_m[((places >= low - margin_m) & (places <= high + margin_m)).all(axis=1)]
    return inside[[0, -1]] if len(inside) else inside


def _unread(course: Course, tile: Tile, header: Cloud | None) -> Unread:
    """Without bounds that meet the line, the missing points could lie anywhere."""
    ends = _within(course, header, course.corridor.reach_mm / 2000)
    start_m, end_m = ends if len(ends) else (-np.inf, np.inf)
    return Unread(start_m, end_m, Doubt.of("input", "points-unread", file=tile.path.name))


def _source(paths: Sequence[Path]) -> str:
    with suppress(ValueError):  # paths on different drives, or some of them relative
        if common := commonpath(paths):
            return common
    return f"{paths[0]} and {len(paths) - 1} more"
