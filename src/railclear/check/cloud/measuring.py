"""Each point against the zones at its own distance, by the rules that `check.margins` has for sections."""

from collections.abc import Iterator
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from railclear.check.cloud.course import Stretch
from railclear.check.cloud.points import Points
from railclear.check.cloud.sweep import Outline, Sweep, SweptZone
from railclear.check.margins import FLOOR_TOP_MM
from railclear.check.pieces import BED_TOP_MM, RAIL_REACH_MM, RAIL_TOP_MM
from railclear.check.sectors import SECTORS, Top, sectors
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.boundary import TOUCHING_MM
from railclear.geometry.frames import to_level
from railclear.model.gauge import EYE_MM, SIGN
from railclear.model.kinds import KINDS

ENTERING = SECTORS
"""The role of track bed and floor, which count only where they enter. Other points have their sector as role."""


@dataclass(frozen=True, eq=False)
class Measured:
    """Points against one zone. Distances are signed, and the uncertainty is not taken off."""

    sweep: Sweep
    swept: SweptZone
    groups: Ints
    """The kind as which each point is judged: an index into the stretch's kinds."""
    roles: Ints
    on_floor: Bools
    margin_mm: Floats
    """Infinite where the point does not count."""
    is_bed: Bools
    is_rail: Bools
    to_zone_mm: Floats
    """To the shape for structures."""
    to_own_mm: Floats
    """To the shape for the point's kind, which holds the shape for its floor."""
    room_mm: Floats
    """How far the point can move without changing its sector, or passing the top of the track bed."""
    is_excused: Bools
    """Inside the zone, yet admitted there for its kind."""

    def contests(self, slices: Ints) -> Ints:
        """A number that the points of one slice, kind and role share: the worst of them decides."""
        return (slices * len(KINDS) + self.groups) * (ENTERING + 1) + self.roles


def measure_points(stretch: Stretch, points: Points, kernels: ModuleType) -> Iterator[Measured]:
    """One for each profile and zone."""
    kinds = stretch.kinds_of(points)
    for sweep in stretch.sweeps:
        places = _Places(points, sweep, kernels)
        for swept in sweep.zones.values():
            yield _measure(stretch, places, kinds, swept)


class _Places:
    """What holds for all zones of a profile."""

    def __init__(self, points: Points, sweep: Sweep, kernels: ModuleType) -> None:
        self.points, self.sweep, self._kernels = points, sweep, kernels
        x, y, stations = points.x_mm, points.y_mm, sweep.stations_m
        self.legs = kernels.intervals(stations, points.distance_m)
        self.shares = (points.distance_m - stations[self.legs]) / np.diff(stations)[self.legs]
        self.is_low = y <= BED_TOP_MM
        on_rail = np.any([np.abs(x - centre) <= RAIL_REACH_MM for centre in sweep.rail_centres_mm], axis=0)
        self.is_bed = self.is_low & ~(on_rail & (y <= RAIL_TOP_MM))

    def distance(self, outline: Outline, own: Any) -> Floats:
        x, y = self.points.x_mm[own], self.points.y_mm[own]
        found = self._kernels.signed_distance(
            x, y, self.legs[own], self.shares[own], outline.edges, outline.starts
        )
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

    def are_floor(self, swept: SweptZone) -> Bools:
        floor = np.zeros(len(self.points), dtype=bool)
        if swept.standing_height_mm:
            distances, probes = self.points.distance_m, self.sweep.probes_m
            x, y = to_level(self.points.places_mm, np.interp(distances, probes, self.sweep.cant_angle_rad)).T
            for side, heights in swept.standing_height_mm.items():
                floor |= (SIGN[side] * x >= 0) & (y <= np.interp(distances, probes, heights) + FLOOR_TOP_MM)
        return floor


def _measure(stretch: Stretch, places: _Places, kinds: Ints | None, swept: SweptZone) -> Measured:
    zone, y, everything = swept.zone, places.points.y_mm, slice(None)
    for_structures = swept.outlines["structure", False]
    to_zone = places.distance(for_structures, everything)
    roles, room = places.sectors(for_structures, everything)
    groups, to_own = np.zeros(len(y), dtype=np.int64), to_zone.copy()
    for group, kind in enumerate(stretch.kinds):
        if kinds is not None and group and (kind, False) in swept.outlines:
            own = np.flatnonzero(kinds == group)
            groups[own] = group
            # A platform is built on the limit gauge by design, so no other zone judges it.
            is_judged = kind != "platform" or zone.name == "limit"
            to_own[own] = places.distance(swept.outlines[kind, False], own) if is_judged else np.inf
            roles[own], room[own] = places.sectors(swept.outlines[kind, False], own)

    margin, on_floor = to_own.copy(), places.are_floor(swept)
    for group, kind in enumerate(stretch.kinds):
        if (kind, True) in swept.outlines:
            own = np.flatnonzero(on_floor & (groups == group) & (to_own < 0))
            margin[own] = places.distance(swept.outlines[kind, True], own)
    entering = places.is_low | on_floor
    roles[entering] = ENTERING
    bed_counts = places.is_bed & (zone.below_rails | (y > stretch.regime.criteria.underside_tolerance_mm))
    margin[(entering & (margin >= 0)) | (places.is_low & ~bed_counts)] = np.inf
    room[places.is_low] = np.inf
    room[on_floor & ~places.is_low] = 0.0
    np.minimum(room, np.abs(y - BED_TOP_MM), out=room)
    return Measured(
        sweep=places.sweep,
        swept=swept,
        groups=groups,
        roles=roles,
        on_floor=on_floor,
        margin_mm=margin,
        is_bed=places.is_bed & (groups == 0),
        is_rail=places.is_low & ~places.is_bed,
        to_zone_mm=to_zone,
        to_own_mm=to_own,
        room_mm=room,
        is_excused=~places.is_low & (to_zone < 0) & (to_own >= 0),
    )


def supporting_lines(measured: Measured, points: Points, chosen: Bools, kernels: ModuleType) -> Floats:
    """(3, n): for each chosen point a, b and c, such that `a x + b y - c` is at most any place's distance to the zone.

    The line touches the zone and faces the point, so for a convex zone the bound is exact at the point.
    """
    points, here = points[chosen], measured.to_zone_mm[chosen]
    places, outline = _Places(points, measured.sweep, kernels), measured.swept.outlines["structure", False]
    x, y, rest = points.x_mm, points.y_mm, (places.legs, places.shares, outline.edges, outline.starts)
    right, up = (kernels.signed_distance(x + dx, y + dy, *rest) for dx, dy in ((1, 0), (0, 1)))
    angle = np.arctan2(up - here, right - here)
    a, b = np.cos(angle), np.sin(angle)
    return np.array([a, b, outline.support(a, b, places.legs, places.shares)])
