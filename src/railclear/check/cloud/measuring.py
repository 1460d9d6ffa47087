"""Each point against the zones at its own distance, classified as the pieces of a section are."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from railclear.check.classify import BED_TOP_MM, Against, classify, lowest_wire_mm
from railclear.check.cloud import kernels
from railclear.check.cloud.course import Stretch
from railclear.check.cloud.points import Points
from railclear.check.cloud.sweep import Outline, Sweep, SweptZone
from railclear.check.sectors import SECTORS, Top, sectors
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.boundary import TOUCHING_MM
from railclear.model.gauge import EYE_MM
from railclear.model.kinds import KINDS

ENTERING = SECTORS
"""The role of track bed and floor, which count only where they enter. Other points have their sector as role."""


@dataclass(frozen=True, eq=False)
class Measured:
    """Points against one zone. Distances are signed, and the uncertainty is not taken off."""

    sweep: Sweep
    swept: SweptZone
    groups: Ints
    """The kind as which each point is judged: an index into `KINDS`."""
    roles: Ints
    on_floor: Bools
    margin_mm: Floats
    """Infinite where the point does not count."""
    is_bed: Bools
    to_zone_mm: Floats
    """To the shape for structures."""
    to_own_mm: Floats
    """To the shape for the point's kind, which holds the shape for its floor."""
    room_mm: Floats
    """How far the point can move without changing its sector, or passing a height at which it counts otherwise."""
    is_excused: Bools
    """Inside the zone, yet admitted there for its kind."""

    def contests(self, slices: Ints) -> Ints:
        """A number that the points of one slice, kind and role share: the worst of them decides."""
        return (slices * len(KINDS) + self.groups) * (ENTERING + 1) + self.roles


def measure_points(stretch: Stretch, points: Points) -> Iterator[Measured]:
    """One for each profile and zone."""
    kinds = stretch.kind_of_class[points.classes]
    for sweep in stretch.sweeps:
        places = _Places(points, sweep)
        for swept in sweep.zones.values():
            yield _measure(stretch, places, kinds, swept)


class _Places:
    """What holds for all zones of a profile."""

    def __init__(self, points: Points, sweep: Sweep) -> None:
        self.points, self.sweep = points, sweep
        stations = sweep.stations_m
        self.legs = kernels.intervals(stations, points.distance_m)
        self.shares = (points.distance_m - stations[self.legs]) / np.diff(stations)[self.legs]

    def distance(self, outline: Outline, own: Any) -> Floats:
        x, y = self.points.x_mm[own], self.points.y_mm[own]
        found = kernels.signed_distance(x, y, self.legs[own], self.shares[own], outline.edges, outline.starts)
        found[np.abs(found) < TOUCHING_MM] = 0.0
        return found

    def sectors(self, outline: Outline, own: Any) -> tuple[Ints, Floats]:
        """Also the distance to the nearest of the lines that divide them."""
        x, y = self.points.x_mm[own], self.points.y_mm[own]
        top = Top(*outline.tops(self.legs[own], self.shares[own]))
        room = np.abs(x)
        for apart in (x - top.left_mm, x - top.right_mm, y - top.height_mm, y - EYE_MM[1]):
            np.minimum(room, np.abs(apart), out=room)
        return sectors(np.array([x, y]).T, top), room

    def against(self, swept: SweptZone) -> Against:
        def here(values: Floats) -> Floats:
            return np.interp(self.points.distance_m, self.sweep.probes_m, values)

        heights = {side: here(own) for side, own in swept.standing_height_mm.items()}
        angles = here(self.sweep.cant_angle_rad) if heights else 0.0
        return Against(swept.zone, {kind for kind, _ in swept.outlines}, heights, angles)


def _measure(stretch: Stretch, places: _Places, kinds: Ints, swept: SweptZone) -> Measured:
    x, y, everything = places.points.x_mm, places.points.y_mm, slice(None)
    found = classify(
        x, y, kinds, places.sweep.rail_centres_mm, stretch.regime.criteria, places.against(swept)
    )
    for_structures = swept.outlines["structure", False]
    to_zone = places.distance(for_structures, everything)
    roles, room = places.sectors(for_structures, everything)
    to_own = to_zone.copy()
    for (kind, for_floor), outline in swept.outlines.items():
        if kind != "structure" and not for_floor:
            own = np.flatnonzero(found.kinds == KINDS.index(kind))
            to_own[own] = places.distance(outline, own)
            roles[own], room[own] = places.sectors(outline, own)

    margin, uncertainty_mm = to_own.copy(), stretch.regime.criteria.uncertainty_mm
    for (kind, for_floor), outline in swept.outlines.items():
        if for_floor:
            own = np.flatnonzero(
                found.is_floor & (found.kinds == KINDS.index(kind)) & (to_own < uncertainty_mm)
            )
            margin[own] = places.distance(outline, own)
    is_low = found.is_bed | found.is_rail
    entering = is_low | found.is_floor
    roles[entering] = ENTERING
    margin[(entering & (margin >= uncertainty_mm)) | ~found.counts] = np.inf
    room[found.is_floor] = 0.0
    room[is_low] = np.inf
    np.minimum(room, np.abs(y - BED_TOP_MM), out=room)
    if ("wire", False) in swept.outlines and (lowest_mm := lowest_wire_mm(swept.zone)) is not None:
        np.minimum(room, np.abs(y - lowest_mm), out=room)
    return Measured(
        sweep=places.sweep,
        swept=swept,
        groups=found.kinds,
        roles=roles,
        on_floor=found.is_floor,
        margin_mm=margin,
        is_bed=found.is_bed & (found.kinds == 0),
        to_zone_mm=to_zone,
        to_own_mm=to_own,
        room_mm=room,
        is_excused=~is_low & (to_zone < 0) & (to_own >= 0),
    )


def supporting_lines(measured: Measured, points: Points, chosen: Bools) -> Floats:
    """(3, n): for each chosen point a, b and c, such that `a x + b y - c` is at most any place's distance to the zone.

    The line touches the zone and faces the point, so for a convex zone the bound is exact at the point.
    """
    points, here = points[chosen], measured.to_zone_mm[chosen]
    places, outline = _Places(points, measured.sweep), measured.swept.outlines["structure", False]
    x, y, rest = points.x_mm, points.y_mm, (places.legs, places.shares, outline.edges, outline.starts)
    right, up = (kernels.signed_distance(x + dx, y + dy, *rest) for dx, dy in ((1, 0), (0, 1)))
    angle = np.arctan2(up - here, right - here)
    a, b = np.cos(angle), np.sin(angle)
    return np.array([a, b, outline.support(a, b, places.legs, places.shares)])
