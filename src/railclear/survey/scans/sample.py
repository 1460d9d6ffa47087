"""As many of a scan's points as it takes to find its rails, whatever their order."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from railclear.errors import InputError
from railclear.formats.clouds import Chunk, Cloud
from railclear.geometry.arrays import Floats
from railclear.progress import Progress, silent

ENOUGH_PER_M = 8000
_ALWAYS_TAKEN = 3_000_000
_MOST_HELD = 12_000_000
_TASK = "Finding the tracks"


def share_for(headers: Iterable[Cloud | None], per_m: float, least: int = _ALWAYS_TAKEN) -> float:
    """The share that leaves so many points on each metre of a line that crosses the scan, and `least` in all."""
    known = [each for each in headers if each and each.count and each.bounds is not None]
    if not known:
        return 1.0
    corners = np.concatenate([each.bounds[:, :2] for each in known if each.bounds is not None])
    wanted = max(per_m * float(np.hypot(*np.ptp(corners, axis=0))), least)
    return min(wanted / sum(each.count or 0 for each in known), 1.0)


def lots(one: NDArray[np.generic], other: NDArray[np.generic]) -> NDArray[np.uint32]:
    """A number under 2**32 for each point, from two coordinates. Every nth point might be the same beam."""
    first, second = (
        (each * 1000).astype(np.int64).astype(np.uint32) if each.dtype.kind == "f" else each.astype(np.uint32)
        for each in (one, other)
    )
    first *= 0x9E3779B1
    first ^= second
    first *= 0x85EBCA6B
    return first


class Sample:
    """Gives batches (3, n) of east, north and height. If it is too large to hold, it reads the files again."""

    def __init__(
        self,
        headers: Mapping[Path, Cloud | None],
        chunks: Callable[[Path], Iterable[Chunk]],
        progress: Progress = silent,
    ) -> None:
        self._paths, self._chunks, self._progress = list(headers), chunks, progress
        self._share = share_for(headers.values(), ENOUGH_PER_M)
        self.files = len(headers)
        self._held: list[Chunk] | None = None
        self.failures: dict[Path, InputError] = {}

    def __iter__(self) -> Iterator[Floats]:
        for chunk in self.chunks():
            yield np.array([chunk.coordinate(axis) for axis in range(3)])

    def chunks(self) -> Iterable[Chunk]:
        return self._held or self._read()

    def _read(self) -> Iterator[Chunk]:
        held: list[Chunk] = []
        count = 0
        for number, path in enumerate(self._paths):
            done = float(number)
            try:
                for chunk in self._chunks(path):
                    self._progress(_TASK, done := done + chunk.share, self.files)
                    is_taken = lots(*chunk.stored[:2]) <= int(self._share * (2**32 - 1))
                    yield (taken := chunk[np.flatnonzero(is_taken)])
                    count += len(taken)
                    held = [*held, taken] if count <= _MOST_HELD else []
            except InputError as error:
                self.failures[path] = error
        self._held = held
