"""How the points of a scan's files are taken."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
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
        strays, start = self.strays.get(path, np.arange(0)), 0
        for chunk in self.open(path).chunks():
            own = strays[slice(*strays.searchsorted([start, start + len(chunk)]))] - start
            start += len(chunk)
            yield chunk[np.delete(np.arange(len(chunk)), own)] if len(own) else chunk

    def wanted_points(self, chunk: Chunk) -> Chunk:
        return chunk if self.wanted.all() else chunk[np.flatnonzero(self.wanted[chunk.classes])]
