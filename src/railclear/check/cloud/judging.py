"""From what the readings kept to the results of every slice of every track."""

import gc
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np
import shapely

from railclear.check.cloud import corridor as c
from railclear.check.cloud import exports, remarks
from railclear.check.cloud.beside import add_rival, add_spacings
from railclear.check.cloud.course import Course, Move, Tap
from railclear.check.cloud.findings import findings_of
from railclear.check.cloud.memory import release_freed_memory
from railclear.check.cloud.reading import Scan
from railclear.check.cloud.slices import (
    Doubted,
    Judged,
    Located,
    check_slices,
    doubt_fit,
    doubt_holes,
    scanned_chainages_m,
    sections_of,
    slices_of,
)
from railclear.check.cloud.tiles import Tile, checksums_in_background
from railclear.check.cloud.workers import threads_for
from railclear.check.setup import Setup
from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import PointAccount, RailSurvey, SectionResult
from railclear.model.section import Section
from railclear.track.line import Line


@dataclass(frozen=True, eq=False)
class Rescan:
    """Reads the scan again for a study, since the points that one gauge keeps do not decide for another."""

    scan: Scan
    tracks: Sequence[Located]

    def check(
        self, change: Callable[[Setup], Setup], track: str | None = None, move: Move | None = None
    ) -> list[tuple[Section, SectionResult]]:
        """Of one track or all. `change` is given the setup of each track on each of its lines."""
        tracks = [each for each in self.tracks if track in (None, each.sifted.course.name)]
        courses = [each.again(change(each.setup), move=move) for each in _courses(tracks)]
        fresh = iter(self.scan.read(courses) if courses else ())
        found: list[tuple[Section, SectionResult]] = []
        for each in tracks:
            again = replace(
                each, sifted=next(fresh), rivals=[(rival, next(fresh)) for rival, _ in each.rivals]
            )
            if again.sifted.thinned:
                judged = _judge_with_rivals(self.scan, again, len(self.tracks) > 1, Notices())
                found += zip(judged.sections, judged.results, strict=True)
            for tile in again.sifted.tiles:
                if tile.failure and not any(first.failure for first in each.sifted.tiles):
                    raise InputError(tile.failure)
        return found

    def points_within(self, track: str, shape: shapely.Geometry) -> Floats:
        """(n, 2): those that lie in a shape in the track frame, anywhere along any of the track's lines."""
        left, bottom, right, top = shape.bounds
        tap = Tap(partial(_within_shape, shape.wkb), max(-left, right), (bottom, top))
        own = _courses([each for each in self.tracks if each.sifted.course.name == track])
        courses = [each.again(each.setup, tap) for each in own]
        readings = self.scan.read(courses) if courses else []
        return np.concatenate([np.empty((0, 2)), *(points for each in readings for points in each.tapped)])


def _courses(tracks: Sequence[Located]) -> list[Course]:
    return [each.course for track in tracks for each in (track.sifted, *(own for _, own in track.rivals))]


def _within_shape(wkb: bytes, _: Floats, x_mm: Floats, y_mm: Floats) -> Floats:
    """The shape comes as bytes, since threads cannot share a prepared one."""
    inside = shapely.contains_xy(shapely.from_wkb(wkb), x_mm, y_mm)
    return np.unique(np.column_stack([x_mm[inside], y_mm[inside]]).round(1), axis=0)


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
    rescan: Rescan | None = None
    rails: list[RailSurvey] = field(default_factory=list)
    lines: dict[str, Line] = field(default_factory=dict)
    """Of the tracks that were moved from their alignments onto their rails."""


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Results hold no cycles, and going through them again and again takes a quarter of a long line's time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


@_collector_paused()
def judge_tracks(scan: Scan, tracks: Sequence[Located], notices: Notices) -> CloudCheck:
    """The account of the points is that of the first track's reading."""
    tiles = tracks[0].sifted.tiles
    readings = [each for track in tracks for each in (track.sifted, *(own for _, own in track.rivals))]
    for tile in (tile for each in readings for tile in each.tiles):
        if tile.failure:
            notices.fail(Doubt("input", tile.failure, Scope(file=str(tile.path))))
    account = _account(scan, tiles)
    checksums = checksums_in_background(tiles)  # judging the slices leaves a core idle
    if not any(track.sifted.thinned for track in tracks):
        if not all(tile.failure for tile in tiles) or account.far_from_track:
            doubt = remarks.nothing_checked(tracks[0].sifted.course, tiles, account)
            notices.fail(doubt.narrowed(file=scan.name))
        return CloudCheck(account, checksums.result())

    judged = []
    for track in tracks:
        if not track.sifted.thinned:
            notices.fail(remarks.track_missed(track.sifted.course))
            continue
        judged.append(own := _judge_with_rivals(scan, track, len(tracks) > 1, notices))
        remarks.remark_on_results(tiles, own.slices, own.results, notices)
        if not (track.measured or track.has_rails):
            remarks.doubt_kind_of_foot(scan, own.course, own.slices, own.results, notices)
    add_spacings(judged, notices)
    remarks.remark_on_points(scan, [each.course for each in judged], tiles, account, notices)
    return CloudCheck(
        account,
        checksums.result(),
        [result for each in judged for result in each.results],
        [section for each in judged for section in each.sections],
        exports.extra_files(scan.source, judged),
        np.concatenate([scanned_chainages_m(each.course, each.slices) for each in judged]),
        Rescan(scan, tracks),
    )


def _judge_with_rivals(scan: Scan, track: Located, is_one_of_several: bool, notices: Notices) -> Judged:
    judged = _judge(scan, track, is_one_of_several, notices)
    for rival, sifted in track.rivals:
        if sifted.thinned:
            add_rival(
                judged,
                rival,
                _judge(scan, replace(track, sifted=sifted, doubts=(), error_at_mm=None), False, Notices()),
            )
    return judged


def _judge(scan: Scan, track: Located, is_one_of_several: bool, notices: Notices) -> Judged:
    course, thinned = track.sifted.course, track.sifted.thinned
    release_freed_memory()
    with ThreadPoolExecutor(threads_for(scan.options)) as pool:
        by_stretch = pool.map(lambda first: findings_of(course, first, thinned.pop(first)), sorted(thinned))
        found = [each for stretch in by_stretch for each in stretch]
    release_freed_memory()
    failed = [tile.path for tile in track.sifted.tiles if tile.failure]
    slices = slices_of(course, found, [end for path in failed for end in _within(scan, course, path, 0.0)])
    track = replace(track, doubts=[*(_unread(scan, course, path) for path in failed), *track.doubts])
    sections = sections_of(track, slices, scan.name, is_one_of_several)
    release_freed_memory()
    judged = Judged(
        track.sifted, slices, sections, check_slices(course, slices, sections, notices, scan.progress)
    )
    doubt_holes(judged)
    if track.error_at_mm:
        doubt_fit(judged, track.error_at_mm)
    return judged


def _account(scan: Scan, tiles: list[Tile]) -> PointAccount:
    fates = np.sum([tile.fates for tile in tiles], axis=0).tolist()
    filtered = sum(int(tile.classes[~scan.source.wanted].sum()) + tile.invalid for tile in tiles)
    strays = {path: len(own) for path, own in scan.source.strays.items()}
    filtered += sum(strays.values())
    unread = sum(
        max(header.count - int(tile.classes.sum()) - tile.invalid - strays.get(tile.path, 0), 0)
        for tile in tiles
        if tile.failure and (header := scan.headers[tile.path]) and header.count
    )
    return PointAccount(
        total=sum(fates) + filtered + unread,
        checked=fates[c.CHECKED],
        far_from_track=fates[c.FAR],
        beyond_ends=fates[c.BEYOND],
        filtered=filtered,
        unread=unread,
    )


def _within(scan: Scan, course: Course, path: Path, margin_m: float) -> Floats:
    """The first and the last distance at which the axis is within the bounds of a file, if these are known."""
    if (header := scan.headers[path]) is None or header.bounds is None:
        return np.empty(0)
    low, high = header.bounds[:, :2]
    places = course.corridor.pieces[:2].T
    inside = course.corridor.middles_m[((places >= low - margin_m) & (places <= high + margin_m)).all(axis=1)]
    return inside[[0, -1]] if len(inside) else inside


def _unread(scan: Scan, course: Course, path: Path) -> Doubted:
    """Without bounds that meet the line, the missing points could lie anywhere."""
    ends = _within(scan, course, path, course.corridor.reach_mm / 2000)
    start_m, end_m = ends if len(ends) else (-np.inf, np.inf)
    return Doubted(start_m, end_m, Doubt.of("input", "points-unread", file=path.name))
