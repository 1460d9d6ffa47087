"""A surveyed cross-section, ready to be checked.

Its coordinates are the *sheet* frame: mm, x to the right when looking towards rising chainage, y up, with any
origin. Each placement says where a track lies on that sheet.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import Frame
from railclear.messages import Message
from railclear.model.notices import Doubt, Evidence

_OTHER_GAUGE_MM = 135.0
"""Marks on the running edges of a tight track are nearer to the cant base, and any of another gauge farther."""


@dataclass(frozen=True, eq=False)
class Survey:
    """Points (p, 2) and segments (s, 2, 2), each with an index into `layers`."""

    points: Floats = field(default_factory=lambda: np.empty((0, 2)))
    point_layers: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    segments: Floats = field(default_factory=lambda: np.empty((0, 2, 2)))
    segment_layers: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    layers: tuple[str, ...] = ("0",)
    unsure_layers: tuple[int, ...] = ()
    """They may be no structure, so they count for margins but show no side to be surveyed."""

    @property
    def used_layers(self) -> Ints:
        return np.flatnonzero(np.bincount(np.concatenate([self.point_layers, self.segment_layers])))


@dataclass(frozen=True)
class Rails:
    """The surveyed rails that place a track, and how well they do."""

    spacing_mm: float
    """Between their marks, or the centres of their heads."""
    track_gauge_mm: float | None
    """Between the running edges, where the survey shows them."""
    height_error_mm: float
    """How far the top of either rail may be off."""
    side_error_mm: float
    """How far the track centre may be off sideways."""
    moved_mm: tuple[float, float] | None = None
    """How far right of and above the stated or assumed place they put the track, if that is corrected."""
    turned_deg: float | None = None
    """How far clockwise they turn a survey that is meant to be in the track frame, if that is corrected."""

    def error_at_mm(self, x_mm: float, y_mm: float) -> float:
        """How far a place in the track frame may be off for their sake."""
        turn_rad = 2**0.5 * self.height_error_mm / self.spacing_mm
        return float(np.hypot(self.side_error_mm, turn_rad * np.hypot(x_mm, y_mm)))


def rails_suit(spacing_mm: float, cant_base_mm: float) -> bool:
    """Whether a profile with that distance between the rail centres can belong to rails this far apart."""
    return abs(spacing_mm - cant_base_mm) <= _OTHER_GAUGE_MM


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
    rails: Rails | None = None
    is_settled: bool = False
    """Whether the user has said that the rails hold against a stated cant."""
    runs_as: str | None = None
    """Of a further track that the survey shows: the run's track whose line and profiles it takes."""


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
    """With none, the section is not measured, and its first doubt says why."""
    only_track: str | None = None
    """For a slice of a scan, which belongs to one track however many the run has."""
    to_source: Floats = field(default_factory=lambda: np.diag([1.0, 1.0, 0.0]))
    """The source's (x, y, z), in its own units, is `to_source @ (x_mm, y_mm, 1)`."""
    source_units: str = "mm"
    left_out: tuple[LeftOut, ...] = ()
    """Left out on purpose. What belongs to no single section is counted for the whole run instead."""
    evidence: Mapping[Evidence, str] = field(default_factory=dict)
    """What shows its input, scale and place, as the catalogue's 'evidence:KIND-GROUND' words it."""
    doubts: tuple[Doubt, ...] = ()
    rivals: tuple["Rival", ...] = ()

    @property
    def readings(self) -> list["Section"]:
        """Itself, and as each rival reads it."""
        return [self, *(rival.read(self) for rival in self.rivals)]


@dataclass(frozen=True, eq=False)
class Rival:
    """Another reading of the input, less well supported than the section's own. It is checked too."""

    text: Message
    """Says what the reading is, and names the one setting that settles it."""
    about: Evidence
    changes: Mapping[str, Any] = field(default_factory=dict)
    """The fields of the section that differ under it, such as its `placements` or its `chainage_m`."""
    parameters: Mapping[str, Any] = field(default_factory=dict)
    """The parameters of the profiles that differ under it."""
    gauge: tuple[str, str] | None = None
    """The track and the profile that it is about, if not all."""

    def read(self, section: Section) -> Section:
        # A distance would go before the other chainage.
        forgotten: dict[str, Any] = {"distance_m": None} if "chainage_m" in self.changes else {}
        return replace(section, rivals=(), **(forgotten | dict(self.changes)))
