"""How the points of a scan's files are taken."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railclear.formats.clouds import Chunk, Cloud, open_cloud
from railclear.geometry.arrays import Bools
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
        return self.open(path).chunks()

    def wanted_points(self, chunk: Chunk) -> Chunk:
        return chunk if self.wanted.all() else chunk[np.flatnonzero(self.wanted[chunk.classes])]
