"""A profile's polygons at one place, in mm in the track frame."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import shapely

from railclear.messages import Message
from railclear.model.kinds import Kind

SideName = Literal["left", "right"]
SIDES: tuple[SideName, ...] = ("left", "right")
SIGN: dict[SideName, int] = {"left": -1, "right": 1}

EYE_MM = (0.0, 2000.0)
"""The point inside every limit zone from which coverage and directions are judged."""


@dataclass(frozen=True, eq=False)
class Zone:
    name: str
    shape: shapely.Geometry
    """What permanent structures must keep free."""
    shapes_by_kind: Mapping[Kind, shapely.Geometry] = field(default_factory=dict)
    """The same for the kinds to which another shape applies. An empty shape admits the kind everywhere."""
    nominal: bool = False
    """A nominal gauge holds reserves already, so it is tight at a smaller margin than a limit gauge."""
    required: bool = False
    standing_height_mm: Mapping[SideName, float] = field(default_factory=dict)
    """Underside of the upright walkway or escape path on each side, in the level frame."""
    tilting_shape: shapely.Geometry | None = None
    """The zone without its upright parts, where it has a standing height. Not even the floor may enter it."""
    below_rails: bool = False
    """Whether the zone is meant to reach below the running plane, as a flangeway does."""
    advice: Message | None = None
    """What follows when something enters the zone."""
    waiver: Message | None = None
    """What follows when the zone is left out of those that decide."""
    is_absolute: bool = False
    """Whether its rulebook allows no exception, so that a register has to name it to accept anything in it."""
    wire_height_mm: float | None = None
    """Of the contact wire, in a zone that a pantograph sweeps. Nothing live may hang beneath it."""

    def shape_for(self, kind: Kind) -> shapely.Geometry:
        return self.shapes_by_kind.get(kind, self.shape)


@dataclass(frozen=True, eq=False)
class Gauge:
    profile: str
    zones: Mapping[str, Zone]
    cant_angle_rad: float
    """Positive when the right rail is the low one."""
    rail_centres_mm: tuple[float, ...]
