"""How the points of a scan's files are taken."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from railclear.formats.clouds import Chunk, Cloud, open_cloud
from railclear.geometry.arrays import Bools, Ints
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.layers import matches

LAYERS = tuple(str(number) for number in range(256))
"""A class's number is its layer name."""


@dataclass(frozen=True, eq=False)
class Source:
    units: str | None
    """As the user states them."""
    wanted: Bools
    """For each class."""
    strays: Mapping[Path, Ints] = field(default_factory=dict)
    """The numbers of the points that are left out as stray, in rising order."""
    held: dict[Path, list[Chunk]] = field(default_factory=dict)
    """The files that stay in memory once they have been read to their end."""

    @classmethod
    def of(cls, survey: SurveyOptions) -> "Source":
        wanted = [
            matches(name, survey.layers or ["*"]) and not matches(name, survey.ignore_layers)
            for name in LAYERS
        ]
        return cls(survey.units, np.array(wanted))

    def open(self, path: Path) -> Cloud:
        return open_cloud(path, self.units)

    def chunks(self, path: Path) -> Iterator[Chunk]:
        """In metres, with the points of every class."""
        if held := self.held.get(path):
            yield from held
        elif path in self.held:
            compact = []
            for chunk in self._decoded(path):
                x, y, z = map(np.ascontiguousarray, chunk.stored)
                compact.append(replace(chunk, stored=(x, y, z), classes=chunk.classes.copy()))
                yield compact[-1]
            self.held[path] = compact
        else:
            yield from self._decoded(path)

    def _decoded(self, path: Path) -> Iterator[Chunk]:
        strays, start = self.strays.get(path, np.arange(0)), 0
        for chunk in self.open(path).chunks():
            own = strays[slice(*strays.searchsorted([start, start + len(chunk)]))] - start
            start += len(chunk)
            yield chunk[np.delete(np.arange(len(chunk)), own)] if len(own) else chunk

    def wanted_points(self, chunk: Chunk) -> Chunk:
        return chunk if self.wanted.all() else chunk[np.flatnonzero(self.wanted[chunk.classes])]
