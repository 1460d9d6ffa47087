"""What a rulebook returns for n sites: reference points and named allowances, grouped into parts and zones.

Polygons, explanations and point clouds all use these arrays, so there is only one calculation.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.frames import to_track
from railclear.messages import Message
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.model.kinds import ALL_KINDS, Kind

NOT_LIVE: frozenset[Kind] = ALL_KINDS - {"wire"}
"""What a pantograph's space must be free of."""
OPPOSITE: dict[SideName, SideName] = {"left": "right", "right": "left"}


class Cases(NamedTuple):
    """A clause that differs from point to point: `clauses[which]`, with `which` broadcasting to (n, v)."""

    clauses: tuple[str, ...]
    which: Ints


@dataclass(frozen=True, eq=False)
class Allowance:
    name: str
    clause: str | Cases
    values_mm: ArrayLike
    """Broadcasts to (n sites, v points), so a value per site has the shape (n, 1)."""
    direction: Literal["width", "height"] = "width"
    inputs: Mapping[str, ArrayLike] = field(default_factory=dict)
    """What it was computed from, by name with unit. Each broadcasts like the values."""

    def times(self, factor: ArrayLike) -> "Allowance":
        return replace(self, values_mm=np.multiply(self.values_mm, factor))


@dataclass(frozen=True, eq=False)
class Side:
    reference_mm: Floats
    """(v, 2): distance from the axis towards this side, and height."""
    allowances: tuple[Allowance, ...] = ()
    labels: tuple[str, ...] = ()
    """The rulebook's names for the points, if it has any."""

    def plus(self, *allowances: Allowance) -> "Side":
        return replace(self, allowances=(*self.allowances, *allowances))

    def points_mm(self, count: int) -> Floats:
        """(n, v, 2): the reference points plus all allowances."""
        points = np.repeat(self.reference_mm[np.newaxis].astype(np.float64), count, axis=0)
        for allowance in self.allowances:
            points[..., int(allowance.direction == "height")] += np.asarray(allowance.values_mm)
        return points


class NamedArea(NamedTuple):
    name: str
    admits: tuple[Kind, ...]


@dataclass(frozen=True, eq=False)
class Part:
    """One polygon: two sides, each from the bottom up and joined across the axis, or one side as a ring.

    Parts of a zone should overlap rather than touch, or rounding leaves a slit between them.
    """

    name: str
    sides: Mapping[SideName, Side]
    upright: bool = False
    """Whether its coordinates are in the level frame."""
    kinds: frozenset[Kind] = ALL_KINDS
    """The kinds of object to which it applies."""
    cut: bool = False
    """Whether it is taken away from the parts before it."""
    present: Bools | None = None
    """(n,): the sites at which it applies, if not all."""
    axis_offset_mm: float | None = None
    """Set for the second profile of a mixed-gauge track. A cut never reaches the other profile's parts."""
    area: NamedArea | None = None
    """Set if it outlines an area of a nominal gauge."""
    binds_platforms: bool = False
    """A platform is built on the limit gauge by design, so of the other zones only such parts apply to it."""
    is_walkway: bool = False

    def rings_mm(self, cant_angle_rad: Floats) -> Floats:
        """(n, v, 2): the corners in the track frame; first the right side, then the left one backwards."""
        count = len(cant_angle_rad)
        halves = [
            (self.sides[name].points_mm(count) * (SIGN[name], 1))[:, :: SIGN[name]]
            for name in reversed(SIDES)
            if name in self.sides
        ]
        rings = np.concatenate(halves, axis=1)
        if self.upright:
            rings = to_track(rings, cant_angle_rad[:, np.newaxis])
        return rings + np.array([self.axis_offset_mm or 0.0, 0.0])


@dataclass(frozen=True, eq=False)
class ZonePlan:
    """Becomes a `Zone`, which explains the fields. The parts are added or cut in their order."""

    name: str
    parts: tuple[Part, ...]
    nominal: bool = False
    required: bool = False
    """For zones that exist only because the user asked for them. The profile names the others."""
    standing_height_mm: Mapping[SideName, Floats] = field(default_factory=dict)
    below_rails: bool = False
    advice: Message | None = None
    waiver: Message | None = None
    is_absolute: bool = False
    wire_height_mm: float | None = None

    def applies(self, part: Part, kind: Kind) -> bool:
        return kind in part.kinds and (kind != "platform" or self.name == "limit" or part.binds_platforms)


class Unknown(NamedTuple):
    """The worst that a parameter may be where it is not given. It is checked as a rival reading."""

    text: Message
    """Says what the reading is, and names the parameter."""
    parameters: Mapping[str, Any]
    growth_mm: Mapping[str, float]
    """By zone: no margin is smaller by more than this. A scan, which is read only once, is judged by it."""


class Footway(NamedTuple):
    """Where people stand on one side, in the level frame, so that a check can look for the bench. Each is (n,)."""

    inner_mm: Floats
    outer_mm: Floats
    floor_mm: Floats
    lowest_mm: Floats
    """With `highest_mm`, the floors that the rules allow."""
    highest_mm: Floats


@dataclass(frozen=True, eq=False)
class Plan:
    zones: tuple[ZonePlan, ...]
    """The first is `limit`."""
    deficiency_mm: Floats | None = None
    """(n,): the cant deficiency that was used, if the rulebook uses one."""
    unknowns: tuple[Unknown, ...] = ()
    vertical_doubt_mm: Floats | float = 0.0
    """(n,): how far a tight vertical curve would move the limit's heights, where no vertical radius is given."""
    footways: Mapping[SideName, Footway] = field(default_factory=dict)


def both_sides(make: Callable[[SideName], Side]) -> dict[SideName, Side]:
    return {name: make(name) for name in SIDES}


def per_site(values: ArrayLike) -> Floats:
    """(n,) as (n, 1), to broadcast over the points."""
    return np.asarray(values, dtype=np.float64).reshape(-1, 1)
