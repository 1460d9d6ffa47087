"""What a drawing holds once its blocks are expanded and its curves flattened. All in drawing units."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.messages import Message

NO_BLOCK = -1
PAPER_SPACE = "paper space"
"""The one reason for leaving out that holds on any layer."""
LARGEST_COORDINATE = 1e15
UNITS = {
    "mm": (4, 1.0),
    "cm": (5, 10.0),
    "dm": (14, 100.0),
    "m": (6, 1000.0),
    "km": (7, 1e6),
    "in": (1, 25.4),
    "ft": (2, 304.8),
    "yd": (10, 914.4),
    "US survey in": (22, 1e5 / 3937),
    "US survey ft": (21, 12e5 / 3937),
    "US survey yd": (23, 36e5 / 3937),
}
"""The code of each in $INSUNITS, and its length in mm. No section is drawn in the others, such as miles."""


@dataclass(frozen=True, eq=False)
class Strokes:
    """Chains of vertices, stored end to end. A stroke of one vertex is a point."""

    vertices: Floats
    """(v, 3)"""
    sizes: Ints
    layers: Ints
    references: Ints
    """The innermost block reference that each stroke came from, or `NO_BLOCK`."""

    @classmethod
    def loose(cls, vertices: Floats, sizes: Ints, layers: Ints) -> "Strokes":
        return cls(vertices, sizes, layers, np.full(len(sizes), NO_BLOCK))

    @classmethod
    def joined(cls, parts: Sequence["Strokes"]) -> "Strokes":
        parts = [part for part in parts if len(part)]
        if len(parts) == 1:
            return parts[0]
        none = np.empty(0, dtype=np.int64)
        return cls(
            np.concatenate([np.empty((0, 3)), *(part.vertices for part in parts)]),
            np.concatenate([none, *(part.sizes for part in parts)]),
            np.concatenate([none, *(part.layers for part in parts)]),
            np.concatenate([none, *(part.references for part in parts)]),
        )

    def __len__(self) -> int:
        return len(self.sizes)

    @cached_property
    def starts(self) -> Ints:
        return np.cumsum(self.sizes) - self.sizes

    @cached_property
    def low(self) -> Floats:
        """The lower corner of each stroke's box."""
        return self._corner(np.minimum)

    @cached_property
    def high(self) -> Floats:
        return self._corner(np.maximum)

    def _corner(self, extreme: np.ufunc) -> Floats:
        only_points = len(self.vertices) == len(self)
        return self.vertices if only_points else extreme.reduceat(self.vertices, self.starts)

    @property
    def are_mostly_points(self) -> bool:
        return 2 * int(np.count_nonzero(self.sizes == 1)) > len(self.vertices)

    def vertices_of(self, stroke: int) -> Floats:
        return self.vertices[self.starts[stroke] : self.starts[stroke] + self.sizes[stroke]]

    def take(self, which: Ints | Bools) -> "Strokes":
        sizes = self.sizes[which]
        if len(sizes) == len(self) and (np.diff(np.arange(len(self))[which]) == 1).all():
            return self
        rows = np.repeat(self.starts[which], sizes) + counting_within(sizes)
        return Strokes(self.vertices.take(rows, axis=0), sizes, self.layers[which], self.references[which])

    def with_vertices(self, vertices: Floats) -> "Strokes":
        return Strokes(vertices, self.sizes, self.layers, self.references)

    def segment_starts(self) -> Ints:
        """The vertices that have another after them in their stroke."""
        return np.delete(np.arange(len(self.vertices)), self.starts + self.sizes - 1)

    def segments(self) -> Floats:
        """(s, 2, 2) in x and y, stroke after stroke."""
        starts = self.segment_starts()
        found = np.empty((len(starts), 2, 2))
        for axis in (0, 1):  # column by column, which numpy does several times as quickly as pairs
            found[:, 0, axis], found[:, 1, axis] = (
                self.vertices[starts, axis],
                self.vertices[starts + 1, axis],
            )
        return found


def counting_within(sizes: Ints) -> Ints:
    """0, 1, ... within each run: sizes (2, 3) give 0, 1, 0, 1, 2."""
    return np.arange(sizes.sum()) - np.repeat(np.cumsum(sizes) - sizes, sizes)


class Reference(NamedTuple):
    """One placed copy of a block."""

    name: str
    layer: int
    position: Floats
    outermost: int


class Text(NamedTuple):
    content: str
    layer: int
    position: Floats
    reference: int = NO_BLOCK
    tag: str = ""
    """Of an attribute."""


@dataclass(eq=False)
class Drawing:
    strokes: Strokes
    layers: list[str]
    texts: list[Text] = field(default_factory=list)
    references: list[Reference] = field(default_factory=list)
    left_out: Counter[tuple[int, str]] = field(default_factory=Counter)
    """By layer and reason: what cannot be structure."""
    unread: Counter[tuple[int, str | Message]] = field(default_factory=Counter)
    """By layer and DXF type or other kind: what could be structure, and is not in `strokes`."""
    entities: Counter[tuple[int, str]] = field(default_factory=Counter)
    """By layer and DXF type, for `inspect`."""
    widths: dict[int, float] = field(default_factory=dict)
    """By layer, the greatest width of its polylines, of which `strokes` has the centre line."""
    hidden_layers: set[int] = field(default_factory=set)
    """Frozen or switched off."""
    frozen: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """The strokes that CAD hides because their block is placed on a frozen layer."""
    unshown: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """Those that it does not show whole: clipped ones, and arcs that end where they start."""
    damage: list[Message] = field(default_factory=list)
