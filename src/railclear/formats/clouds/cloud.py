"""What every reader of point clouds gives."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from railclear.formats.clouds.crs import Crs, Units
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.notices import Notices

CHUNK_POINTS = 500_000
Classes = NDArray[np.uint8]


@dataclass(frozen=True, eq=False)
class Chunk:
    """A coordinate is its stored value times the scale, plus the offset."""

    stored: tuple[NDArray[Any], NDArray[Any], NDArray[Any]]
    classes: Classes
    """0 in a format that has none."""
    resolution: float
    """The step between the coordinates that the file can hold."""
    share: float
    """How much of the file this is."""
    scales: Floats = field(default_factory=lambda: np.ones(3))
    offsets: Floats = field(default_factory=lambda: np.zeros(3))
    invalid: int = 0
    """Further records, which the file withholds or gives no position."""

    @classmethod
    def of(cls, points: Floats, resolution: float, share: float, invalid: int = 0) -> "Chunk":
        x, y, z = points.T
        return cls((x, y, z), np.zeros(len(points), np.uint8), resolution, share, invalid=invalid)

    def __len__(self) -> int:
        return len(self.classes)

    def __getitem__(self, chosen: Bools | Ints | slice) -> "Chunk":
        x, y, z = (values[chosen] for values in self.stored)
        return replace(self, stored=(x, y, z), classes=self.classes[chosen])

    def coordinate(self, axis: int) -> Floats:
        return self.stored[axis] * self.scales[axis] + self.offsets[axis]

    def scaled(self, factor: float | Floats) -> "Chunk":
        scales, offsets = self.scales * factor, self.offsets * factor
        return replace(
            self, scales=scales, offsets=offsets, resolution=self.resolution * float(np.max(factor))
        )


@dataclass(frozen=True, eq=False)
class Cloud:
    chunks: Callable[[], Iterator[Chunk]]
    """Raises `InputError` at a damaged place, after the points before it."""
    count: int | None = None
    """As the header declares it."""
    bounds: Floats | None = None
    """(2, 3): the least and the greatest coordinates, as the header declares them."""
    crs: Crs | None = None
    declared_units_m: Units = (None, None)
    units_m: Floats = field(default_factory=lambda: np.ones(3))
    """The metres in one of the file's own units, for each coordinate."""
    notices: Notices = field(default_factory=Notices)
