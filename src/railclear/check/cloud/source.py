"""How the points of a scan's files are taken."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railclear.formats.clouds import Chunk, open_cloud
from railclear.formats.tables.numbers import METRES
from railclear.geometry.arrays import Bools
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.layers import matches

LAYERS = tuple(str(number) for number in range(256))
"""A class's number is its layer name."""


@dataclass(frozen=True, eq=False)
class Source:
    metres_a_unit: float
    wanted: Bools
    """For each class."""

    @classmethod
    def of(cls, survey: SurveyOptions) -> "Source":
        wanted = [
            matches(name, survey.layers or ["*"]) and not matches(name, survey.ignore_layers)
            for name in LAYERS
        ]
        return cls(METRES[survey.units or "m"], np.array(wanted))

    def chunks(self, path: Path) -> Iterator[Chunk]:
        """In metres, with the points of every class."""
        return (chunk.scaled(self.metres_a_unit) for chunk in open_cloud(path).chunks())

    def wanted_points(self, chunk: Chunk) -> Chunk:
        return chunk if self.wanted.all() else chunk[np.flatnonzero(self.wanted[chunk.classes])]
