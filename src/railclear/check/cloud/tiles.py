"""One file as an independent job."""

import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from railclear.check.cloud.corridor import BEYOND
from railclear.check.cloud.course import Course
from railclear.check.cloud.memory import reuse_freed_memory
from railclear.check.cloud.source import LAYERS, Source
from railclear.check.cloud.thinning import Kept, Sieve
from railclear.errors import InputError
from railclear.files import sha256
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Ints
from railclear.messages import Message

_POLL_SECONDS = 0.1


class Task(NamedTuple):
    """What is done with each file."""

    source: Source
    courses: Sequence[Course]


@dataclass(eq=False)
class Tile:
    """What came of reading one file."""

    path: Path
    thinned: list[tuple[int, int, Kept]] = field(default_factory=list)
    """With the number of the course, and the first slice of the stretch."""
    tapped: dict[tuple[int, int], Any] = field(default_factory=dict)
    """By the numbers of the course and the chunk."""
    fates: Ints = field(default_factory=lambda: np.zeros(3, dtype=np.int64))
    """How many points were CHECKED, BEYOND and FAR: each by the course that did best with it."""
    classes: Ints = field(default_factory=lambda: np.zeros(len(LAYERS), dtype=np.int64))
    """How many points were read of each class."""
    invalid: int = 0
    beyond_mattering: int = 0
    """Of the points beyond the ends: how many a gauge could reach."""
    resolution_mm: float = 0.0
    example: tuple[float, ...] | None = None
    """Its first point, in metres."""
    checksum: str | None = None
    failure: Message | None = None
    """Why it could not be read to its end."""


def read_tile(
    path: Path, task: Task, threads: int = 1, advance: Callable[[float], None] | None = None
) -> Tile:
    """`advance` is told the share that is done, and may raise to stop the work."""
    reuse_freed_memory()
    reading = _Reading(path, task)
    with ThreadPoolExecutor(threads) as pool:
        try:
            jobs = [pool.submit(reading.sift) for _ in range(threads)]
            while wait(jobs, _POLL_SECONDS).not_done:
                if advance:
                    advance(reading.done)
        finally:
            reading.stop.set()
    for job in jobs:
        for number, thinned in enumerate(job.result()):
            reading.tile.thinned += [(number, *each) for each in thinned.items()]
    return reading.tile


class _Reading:
    """Threads take turns to read a chunk, and sift it on their own."""

    def __init__(self, path: Path, task: Task) -> None:
        self.tile, self.done, self.stop = Tile(path), 0.0, threading.Event()
        self._task, self._chunks = task, enumerate(self._read())
        self._turn, self._counting = threading.Lock(), threading.Lock()

    def sift(self) -> list[dict[int, Kept]]:
        sieves = [Sieve(course) for course in self._task.courses]
        try:
            while not self.stop.is_set():
                with self._turn:
                    number, chunk = next(self._chunks, (0, None))
                if chunk is None:
                    return [sieve.drain() for sieve in sieves]
                self._sift(number, chunk, sieves)
        except BaseException:
            self.stop.set()
            raise
        return []

    def _sift(self, number: int, chunk: Chunk, sieves: list[Sieve]) -> None:
        wanted, fates = self._task.source.wanted_points(chunk), []
        for index, (course, sieve) in enumerate(zip(self._task.courses, sieves, strict=True)):
            points, _, own = course.place(wanted)
            fates.append(own)
            if course.tap:
                self.tile.tapped[index, number] = course.tap.answer(points)
            sieve.add(points)
        best = np.min(fates, axis=0)
        counts = [np.count_nonzero(best == fate) for fate in range(len(self.tile.fates))]
        classes = np.bincount(chunk.classes, minlength=len(LAYERS))
        beyond = wanted[np.flatnonzero(best == BEYOND)]
        places = [beyond.coordinate(axis) for axis in range(3)]
        matter = np.any([course.corridor.could_meet(*places) for course in self._task.courses], axis=0)
        with self._counting:
            self.tile.beyond_mattering += int(matter.sum())
            self.tile.fates += counts
            self.tile.classes += classes
            self.done += chunk.share

    def _read(self) -> Iterator[Chunk]:
        tile = self.tile
        try:
            for chunk in self._task.source.chunks(tile.path):
                tile.invalid += chunk.invalid
                tile.resolution_mm = max(tile.resolution_mm, 1000 * chunk.resolution)
                if tile.example is None and len(chunk):
                    tile.example = tuple(float(chunk[:1].coordinate(axis)[0]) for axis in range(3))
                yield chunk
        except InputError as error:
            tile.failure = error.text


def checksums_in_background(tiles: list[Tile]) -> Future[dict[Path, str]]:
    """In a daemon thread, so that Ctrl-C does not wait for a large file. A worker gives its tile's own."""
    checksums: Future[dict[Path, str]] = Future()

    def work() -> None:
        try:
            found = {tile.path: tile.checksum or checksum_of(tile.path) for tile in tiles}
            checksums.set_result({path: checksum for path, checksum in found.items() if checksum})
        except Exception as error:
            checksums.set_exception(error)

    threading.Thread(target=work, daemon=True).start()
    return checksums


def checksum_of(path: Path) -> str | None:
    with suppress(InputError):  # the reader has reported it
        return sha256(path)
    return None
