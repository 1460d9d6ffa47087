"""What `outline` and `explain` answer."""

from typing import Literal

import shapely
from pydantic import Field

from railclear.geometry.frames import Frame
from railclear.model.document import Document, Record
from railclear.model.geometry_fields import Shape
from railclear.model.kinds import Kind
from railclear.model.results import Grade, TrackData, Working


class OutlineArea(Record):
    """The part of a zone into which some kinds of object may intrude."""

    name: str
    admits: list[Kind]
    geometry_mm: Shape

    @property
    def title(self) -> str:
        return f"area {self.name}: {', '.join(self.admits)}"


class OutlineZone(Record):
    name: str
    required: bool
    geometry_mm: Shape
    areas: list[OutlineArea] = Field(default_factory=list)


class Station(Record):
    """The gauge at one place."""

    chainage_m: float | None
    track: TrackData
    cant_angle_rad: float
    zones: list[OutlineZone]


class Outline(Document, Station):
    """Over a range of chainages, its own place is the first of `stations`."""

    kind: Literal["outline"] = "outline"
    profile: str
    source: str
    grade: Grade
    frame: Frame
    rail_centres_mm: tuple[float, ...]
    stations: list[Station] = Field(default_factory=list)

    def zone(self, name: str = "limit") -> shapely.Geometry:
        """A zone as a Shapely polygon in mm."""
        return {zone.name: zone.geometry_mm for zone in self.zones}[name]


class ExplainedPart(Record):
    name: str
    zones: list[str]
    cut: bool
    """Whether it is taken away from the parts before it."""
    kinds: list[Kind]
    """The kinds of object to which it applies."""
    axis_offset_mm: float
    points: list[Working]


class Explanation(Document):
    kind: Literal["explain"] = "explain"
    profile: str
    rulebook: str
    source: str
    grade: Grade
    chainage_m: float | None
    track: TrackData
    parts: list[ExplainedPart]
