"""One file as an independent job."""

import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from railclear.check.cloud.course import LAYERS, Course
from railclear.check.cloud.points import Points
from railclear.check.cloud.thinning import Sieve
from railclear.errors import InputError
from railclear.files import sha256
from railclear.formats.clouds import Chunk, open_cloud
from railclear.geometry.arrays import Ints
from railclear.messages import Message

_POLL_SECONDS = 0.1


@dataclass(eq=False)
class Tile:
    """What came of reading one file."""

    path: Path
    thinned: dict[int, list[Points]] = field(default_factory=dict)
    fates: Ints = field(default_factory=lambda: np.zeros(3, dtype=np.int64))
    """How many points were CHECKED, BEYOND and FAR."""
    classes: Ints = field(default_factory=lambda: np.zeros(len(LAYERS), dtype=np.int64))
    """How many points were read of each class."""
    invalid: int = 0
    resolution_mm: float = 0.0
    example: tuple[float, ...] | None = None
    """Its first point, in metres."""
    checksum: str | None = None
    failure: Message | None = None
    """Why it could not be read to its end."""


def chunks_in_metres(path: Path, course: Course) -> Iterator[Chunk]:
    return (chunk.scaled(course.metres_a_unit) for chunk in open_cloud(path).chunks())


def wanted_points(chunk: Chunk, course: Course) -> Chunk:
    return chunk if course.wanted.all() else chunk[np.flatnonzero(course.wanted[chunk.classes])]


def read_tile(
    path: Path, course: Course, threads: int = 1, advance: Callable[[float], None] | None = None
) -> Tile:
    """`advance` is told the share that is done, and may raise to stop the work."""
    reading = _Reading(path, course)
    with ThreadPoolExecutor(threads) as pool:
        try:
            jobs = [pool.submit(reading.sift) for _ in range(threads)]
            while wait(jobs, _POLL_SECONDS).not_done:
                if advance:
                    advance(reading.done)
        finally:
            reading.stop.set()
    for job in jobs:
        for first, batches in job.result().items():
            reading.tile.thinned.setdefault(first, []).extend(batches)
    return reading.tile


class _Reading:
    """Threads take turns to read a chunk, and sift it on their own."""

    def __init__(self, path: Path, course: Course) -> None:
        self.tile, self.done, self.stop = Tile(path), 0.0, threading.Event()
        self._course, self._chunks = course, self._read()
        self._turn, self._counting = threading.Lock(), threading.Lock()

    def sift(self) -> dict[int, list[Points]]:
        sieve = Sieve(self._course)
        try:
            while not self.stop.is_set():
                with self._turn:
                    chunk = next(self._chunks, None)
                if chunk is None:
                    return sieve.drain()
                points, _, fates = self._course.place(wanted_points(chunk, self._course))
                classes = self._course.kernels.count_classes(chunk.classes)
                with self._counting:
                    self.tile.fates += fates
                    self.tile.classes += classes
                    self.done += chunk.share
                del chunk
                sieve.add(points)
        except BaseException:
            self.stop.set()
            raise
        return {}

    def _read(self) -> Iterator[Chunk]:
        tile = self.tile
        try:
            for chunk in chunks_in_metres(tile.path, self._course):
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
