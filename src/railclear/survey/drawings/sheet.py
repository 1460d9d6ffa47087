"""A drawing seen as a sheet in mm, and the sections found on it before their tracks are placed."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from railclear.formats.dxf.drawing import UNITS, Drawing, Strokes
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.notices import Doubt
from railclear.model.section import Rival
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.labels import Label
from railclear.survey.rails import Track

MILLIMETRES = {name: millimetres for name, (_, millimetres) in UNITS.items()}
LEAST_SECTION_MM = 2500.0
"""Anything narrower or lower can be part of a section, but is not taken for one."""
_SECTORS, _LEAST_SECTORS = 12, 8


@dataclass(frozen=True, eq=False)
class View:
    """From the source's coordinates to x and y on the sheet, and depth behind it."""

    axes: Floats
    """(3, 3), a row an axis, scaled to give mm."""
    origin: Floats = field(default_factory=lambda: np.zeros(3))

    @classmethod
    def of(cls, units: str, options: SurveyOptions, order: tuple[int, int, int] = (0, 1, 2)) -> "View":
        across = -options.scale if options.looking_back else options.scale
        scales = MILLIMETRES[units] * np.array([across, options.vertical_scale or options.scale, 1.0])
        return cls(np.eye(3)[list(order)] * scales[:, None])

    def __call__(self, points: Floats) -> Floats:
        return (points - self.origin if self.origin.any() else points) @ self.axes.T

    @property
    def scales(self) -> Floats:
        """Sheet mm for one drawing unit along x and y. Negative where the view turns that axis round."""
        return np.linalg.norm(self.axes[:2], axis=1) * np.where(self.axes[:2].sum(axis=1) < 0, -1, 1)

    def to_source(self, depth_mm: float) -> Floats:
        back = np.linalg.inv(self.axes)
        return np.column_stack([back[:, :2], self.origin + back[:, 2] * depth_mm])


class Marker(NamedTuple):
    """A layer that marks tracks."""

    kind: Literal["rails", "axis"]
    pattern: str


class Furniture(NamedTuple):
    """Ruled lines that look like part of the sheet rather than of what was surveyed."""

    kind: Literal["frame", "table", "grid"]
    low: Floats
    high: Floats
    members: Ints


@dataclass(frozen=True, eq=False)
class TrackMark:
    marker: Marker
    centre_mm: Floats
    members: Ints
    """The strokes that draw it."""
    drawn_as: str
    angle_rad: float | None = None
    track: Track | None = None
    """Of rails: how they were found."""


@dataclass(frozen=True, eq=False)
class Sheet:
    drawing: Drawing
    view: View
    strokes: Strokes
    """Seen through `view`."""
    is_structure: Bools
    """By layer. The other strokes are here only because they may mark a track."""
    on_marker: dict[Marker, Bools]
    """By stroke."""
    numbers: Ints
    """Of each stroke in the drawing."""

    def part(self, members: Ints, view: View, source: Strokes) -> "Sheet":
        """Some of the strokes, seen in another way. `source` holds all of them in the source's coordinates."""
        strokes = source.take(members)
        on_marker = {marker: on_it[members] for marker, on_it in self.on_marker.items()}
        seen = strokes.with_vertices(view(strokes.vertices))
        return Sheet(self.drawing, view, seen, self.is_structure, on_marker, self.numbers[members])

    def marking(self) -> Bools:
        """Which strokes may mark a track."""
        return np.any([np.zeros(len(self.strokes), dtype=bool), *self.on_marker.values()], axis=0)

    def box(self, members: Ints) -> tuple[Floats, Floats]:
        return self.strokes.low[members, :2].min(axis=0), self.strokes.high[members, :2].max(axis=0)

    def structure_among(self, members: Ints, marks: list[TrackMark]) -> Ints:
        members = members[self.is_structure[self.strokes.layers[members]]]
        if not marks:
            return members
        return members[~np.isin(members, np.concatenate([mark.members for mark in marks]))]

    def is_hollow(self, members: Ints) -> bool:
        """Whether the strokes stand round and over their middle, as a tunnel or a bridge does."""
        low, high = self.box(members)
        if (high - low).min() < LEAST_SECTION_MM:
            return False
        strokes = self.strokes.take(members)
        x, y = ((strokes.vertices[:, :2] - (low + high) / 2) / (high - low)).T
        # The angle runs from straight down, so that its seam lies in the floor.
        angle = np.arctan2(x, y)
        sector = np.floor((angle / np.pi + 0.5) * _SECTORS).astype(np.int64).clip(-1, _SECTORS) + 1
        joined = np.ones(len(angle), dtype=bool)
        joined[strokes.starts] = False
        joined &= np.abs(angle - np.roll(angle, 1)) < np.pi
        before = np.where(joined, np.roll(sector, 1), sector)
        opened = np.bincount(np.minimum(before, sector), minlength=_SECTORS + 3)
        closed = np.bincount(np.maximum(before, sector) + 1, minlength=_SECTORS + 3)
        return int(np.count_nonzero(np.cumsum(opened - closed)[1 : _SECTORS + 1])) >= _LEAST_SECTORS


@dataclass(eq=False)
class Cutout:
    """One section on a sheet."""

    sheet: Sheet
    members: Ints
    """Its structure, without the strokes of `marks`."""
    marks: list[TrackMark] = field(default_factory=list)
    frame: tuple[Floats, Floats] | None = None
    furniture: list[Furniture] = field(default_factory=list)
    """What is round it or nearest to it, and not among `members`."""
    ground: Ints = field(default_factory=lambda: np.empty(0, dtype=np.int64))
    """Structure that runs on through other sections, and is not among `members`."""
    name: str = ""
    labels: list[list[Label]] = field(default_factory=list)
    """From each source of labels, the most trusted source first."""
    base_mm: Floats | None = field(default_factory=lambda: np.zeros(2))
    """Where a stated origin counts from. None where several sections share one coordinate system."""
    base: Literal["origin", "block", "alignment"] = "origin"
    """What `base_mm` is."""
    chainage_m: float | None = None
    distance_m: float | None = None
    depth_mm: float | None = None
    """Of a section in a stack."""
    is_level: bool = False
    """Whatever frame was stated, since it was cut from 3D."""
    doubts: list[Doubt] = field(default_factory=list)
    rivals: list[Rival] = field(default_factory=list)
    stopped_by: Doubt | None = None
    """The doubt that keeps it from being measured at all."""

    def stop(self, doubt: Doubt) -> None:
        self.stopped_by = self.stopped_by or doubt

    def box(self) -> tuple[Floats, Floats]:
        centres = [mark.centre_mm for mark in self.marks]
        drawn = self.sheet.box(self.members) if len(self.members) else ()
        corners = np.array([*drawn, *centres] or [(0.0, 0.0)])
        return corners.min(axis=0), corners.max(axis=0)
