"""A surveyed cross-section, ready to be checked.

Its coordinates are the *sheet* frame: mm, x to the right when looking towards rising chainage, y up, with any
origin. Each placement says where a track lies on that sheet.
"""

from dataclasses import dataclass, field

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import Frame


@dataclass(frozen=True, eq=False)
class Survey:
    """Points (p, 2) and segments (s, 2, 2), each with an index into `layers`."""

    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    point_layers: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    segments: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    segment_layers: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    layers: tuple[str, ...] = ("0",)
    doubtful_layers: tuple[int, ...] = ()
    """They may be no structure, so they count for margins but show no side to be surveyed."""


@dataclass(frozen=True)
class Placement:
    """Where one track lies on the sheet."""

    track: str = "1"
    origin_mm: tuple[float, float] = (0.0, 0.0)
    """The track centre on the running plane."""
    rail_angle_rad: float | None = None
    """Slope of the line through the surveyed rail tops, positive when the right one is lower."""
    method: str = "drawing origin"
    """For the report: completes 'the track was placed by ...'."""
    measured: bool = False
    """Whether the position was surveyed (rails) rather than designed or stated."""


@dataclass(frozen=True)
class LeftOut:
    layer: str
    reason: str
    count: int


@dataclass(frozen=True, eq=False)
class Section:
    id: str
    """Unique in a run."""
    name: str
    survey: Survey
    source: str = ""
    """The file it came from."""
    chainage_m: float | None = None
    """A label, which may be missing or repeat."""
    distance_m: float | None = None
    """Continuous distance along the first track's line, where the position gave it. Else the chainage does."""
    frame: Frame = "level"
    """Whether the sheet's axes are level, or those of the first track."""
    placements: tuple[Placement, ...] = (Placement(),)
    to_source: Floats = field(default_factory=lambda: np.diag([1.0, 1.0, 0.0]))
    """The source's (x, y, z), in its own units, is `to_source @ (x_mm, y_mm, 1)`."""
    source_units: str = "mm"
    left_out: tuple[LeftOut, ...] = ()
    """Left out on purpose. What belongs to no single section is counted for the whole run instead."""
    unread: tuple[str, ...] = ()
    """Why structure may be missing from `survey`. Any entry keeps the section from being clear."""
