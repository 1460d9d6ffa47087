"""A profile's zones along a stretch of the line, as outlines that change linearly between stations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from railclear.check.classify import floor_shape
from railclear.check.sectors import Top, top_of
from railclear.gauge.gauges import Gauges
from railclear.gauge.plan import ZonePlan
from railclear.gauge.profile import Profile
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.boundary import edges_of
from railclear.model.gauge import Gauge, SideName, Zone
from railclear.model.kinds import Kind
from railclear.model.notices import Notices
from railclear.track.line import Line
from railclear.track.sites import Sites

TOLERANCE_MM = 0.05
_PROBE_M = 0.5
_TEST_SHARE = (3 - 5**0.5) / 2
"""Not a half: a rule that rounds gives stairs, and an even number of steps would look straight there."""
_SHORTEST_M = 0.001
_SUBDIVISIONS = 32
_JUMP_MM = 1e6


class Use(NamedTuple):
    """Which of a zone's shapes is meant."""

    zone: str
    kind: Kind
    on_floor: bool = False

    def shape(self, gauge: Gauge) -> shapely.Geometry:
        if (zone := gauge.zones.get(self.zone)) is None:
            return shapely.Polygon()
        shape = floor_shape(zone, self.kind) if self.on_floor else zone.shape_for(self.kind)
        if not isinstance(shape, shapely.Polygon):
            polygons = [part for part in shapely.get_parts(shape) if part.geom_type == "Polygon"]
            shape = polygons[0] if len(polygons) == 1 else shapely.MultiPolygon(polygons)
        # Composing parts leaves needless corners, and starts each ring anywhere.
        return shapely.normalize(shapely.simplify(shapely.normalize(shape), 1e-4))


class _Leg(NamedTuple):
    end_m: float
    first: list[shapely.Geometry]
    """For each use."""
    last: list[shapely.Geometry]
    movement_mm: float


class Outline:
    """One shape along the stretch."""

    def __init__(self, stations_m: Floats, ends: Sequence[tuple[shapely.Geometry, shapely.Geometry]]) -> None:
        self._stations_m, self._ends = stations_m, ends
        edges = [np.hstack([own := edges_of(first), edges_of(last) - own]) for first, last in ends]
        self.edges: Floats = np.concatenate(edges)
        self.starts: Ints = np.cumsum([0, *map(len, edges)])
        self._is_constant = [not each[:, 4:].any() for each in edges]
        tops = np.array(
            [[(0, 0, 0) if end.is_empty else top_of(end) for end in pair] for pair in ends], float
        )
        self._tops, self._top_changes = tops[:, 0].T.copy(), (tops[:, 1] - tops[:, 0]).T.copy()

    def tops(self, legs: Ints, shares: Floats) -> Floats:
        """(3, n): the fields of `Top`."""
        return self._tops.take(legs, axis=1) + self._top_changes.take(legs, axis=1) * shares

    def support(self, a: Floats, b: Floats, legs: Ints, shares: Floats) -> Floats:
        """The greatest `a x + b y` of the shape, which must not be empty."""
        counts = np.diff(self.starts)[legs]
        corners = self.starts[legs] + np.minimum(np.arange(counts.max(initial=1))[:, np.newaxis], counts - 1)
        x, y, dx, dy = (self.edges[:, column].take(corners) for column in (0, 1, 4, 5))
        return (a * (x + dx * shares) + b * (y + dy * shares)).max(axis=0)

    @property
    def largest(self) -> shapely.Geometry:
        shapes = np.array(self._ends, dtype=object).ravel()
        return shapes[shapely.area(shapes).argmax()]

    def shape_at(self, distance_m: float) -> shapely.Geometry:
        leg, share = self._leg_at(distance_m)
        first, last = self._ends[leg]
        if self._is_constant[leg]:
            return first
        return shapely.transform(first, lambda xy: xy + share * (shapely.get_coordinates(last) - xy))

    def top_at(self, distance_m: float) -> Top:
        leg, share = self._leg_at(distance_m)
        return Top(*(self._tops[:, leg] + self._top_changes[:, leg] * share).tolist())

    def _leg_at(self, distance_m: float) -> tuple[int, float]:
        leg = int(self._stations_m[1:-1].searchsorted(distance_m, side="right"))
        start, end = self._stations_m[leg : leg + 2].tolist()
        return leg, (distance_m - start) / (end - start)


@dataclass(frozen=True, eq=False)
class SweptZone:
    zone: Zone
    """At one place, for what does not change along the line."""
    outlines: dict[tuple[Kind, bool], Outline]
    """By kind, and whether it is for the floor. A kind without one goes with the structure."""
    standing_height_mm: dict[SideName, Floats]
    """At `Sweep.probes_m`."""


class Sweep:
    """Raises `InputError` if the stretch is anywhere outside the rules' range."""

    def __init__(self, profile: Profile, line: Line, start_m: float, end_m: float, kinds: Sequence[Kind]):
        self.profile, self._line, self.notices = profile, line, Notices()
        regular = np.linspace(start_m, end_m, int((end_m - start_m) / _PROBE_M) + 2)
        knots = line.knots_m[(line.knots_m > start_m) & (line.knots_m < end_m)]
        probes = self._probes(np.unique(np.r_[regular, knots]))
        gauges = probes.gauges
        self._uses = [use for zone in gauges.plan.zones for use in _uses(zone, kinds)]
        legs = sorted(self._all_legs(probes, [(0, len(gauges) - 1)]), key=lambda leg: leg.end_m)
        self.stations_m = np.array([start_m, *(leg.end_m for leg in legs)])
        self._travel_mm = np.cumsum([0.0, *(leg.movement_mm for leg in legs)])
        self.probes_m, self.cant_angle_rad = gauges.sites.distance_m, gauges.cant_angle_rad
        self.rail_centres_mm = gauges.rail_centres_mm
        self.zones = {
            zone.name: SweptZone(
                replace(
                    gauges[0].zones[zone.name], shapes_by_kind={}
                ),  # these would hold on to the whole plan
                {
                    use[1:]: Outline(self.stations_m, [(leg.first[i], leg.last[i]) for leg in legs])
                    for i, use in enumerate(self._uses)
                    if use.zone == zone.name
                },
                dict(zone.standing_height_mm),
            )
            for zone in gauges.plan.zones
        }

    def movement_mm(self, edges_m: Floats) -> Floats:
        """A bound on how far any outline moves between each two of these distances."""
        return np.diff(np.interp(edges_m, self.stations_m, self._travel_mm)) + TOLERANCE_MM

    def _probes(self, stations_m: Floats) -> "_Probes":
        """Even probes may become stations. The odd ones between them only test for straightness."""
        distances = np.repeat(stations_m, 2)[:-1]
        distances[1::2] += _TEST_SHARE * np.diff(stations_m)
        return _Probes(Gauges(self.profile, Sites(self._line, distances), self.notices))

    def _all_legs(self, probes: "_Probes", spans: list[tuple[int, int]]) -> Iterator[_Leg]:
        """Those that need finer probes get them together, since one plan costs as much as a hundred."""
        finer = []
        for each in (each for span in spans for each in self._legs(probes, *span)):
            if isinstance(each, _Leg):
                yield each
            else:
                finer.append(each)
        if finer:
            firsts = range(0, 2 * (_SUBDIVISIONS + 1) * len(finer), 2 * (_SUBDIVISIONS + 1))
            spans = [(first, first + 2 * _SUBDIVISIONS) for first in firsts]
            yield from self._all_legs(self._probes(np.concatenate(finer)), spans)

    def _legs(self, probes: "_Probes", first: int, last: int) -> Iterator[_Leg | Floats]:
        """Where the probes are too far apart, it gives finer stations instead."""
        start_m, end_m = probes.distances_m[[first, last]]
        errors = probes.errors_mm(first, last)
        is_straight = errors.max() <= TOLERANCE_MM
        if is_straight and (leg := self._straight_leg(probes, first, last)):
            yield leg
        elif last - first > 2:
            worst = (first + last) // 2 if is_straight else first + int(errors.argmax())
            cut = int(np.clip(worst // 2 * 2, first + 2, last - 2))
            yield from self._legs(probes, first, cut)
            yield from self._legs(probes, cut, last)
        elif end_m - start_m <= _SHORTEST_M or (
            is_straight and probes.change_mm(first, last) <= TOLERANCE_MM
        ):
            # The gauge steps, or its outline gains a corner: both sides count.
            sides = zip(
                *(probes.shapes(index, self._uses) for index in (first, first + 1, last)), strict=True
            )
            both = [shapely.union_all(shapes) for shapes in sides]
            yield _Leg(end_m, both, both, _JUMP_MM)
        else:
            yield np.linspace(start_m, end_m, _SUBDIVISIONS + 1)

    def _straight_leg(self, probes: "_Probes", first: int, last: int) -> _Leg | None:
        """None unless the composed outlines, like their parts, move corner by corner in straight lines."""
        indices = [first, (first + last) // 2, last]
        start_m, middle_m, end_m = probes.distances_m[indices]
        shapes = [probes.shapes(index, self._uses) for index in indices]
        movement = 0.0
        for versions in zip(*shapes, strict=True):
            start, middle, end = map(edges_of, versions)
            if not len(start) == len(middle) == len(end):
                return None
            expected = start + (end - start) * (middle_m - start_m) / (end_m - start_m)
            if np.abs(middle - expected).max(initial=0) > TOLERANCE_MM:
                return None
            movement = max(movement, np.hypot(*(end - start)[:, :2].T).max(initial=0))
        return _Leg(end_m, shapes[0], shapes[2], movement)


class _Probes:
    def __init__(self, gauges: Gauges) -> None:
        self.gauges, self.distances_m = gauges, gauges.sites.distance_m
        self._shapes: dict[Gauge, list[shapely.Geometry]] = {}

    @cached_property
    def _corners(self) -> Floats:
        """(n, k): all that defines the gauge. A part that comes or goes shows as a jump."""
        count = len(self.gauges)
        return np.hstack(
            [
                rings.reshape(count, -1)
                if part.present is None
                else np.where(part.present[:, np.newaxis], rings.reshape(count, -1), _JUMP_MM)
                for part, rings in self.gauges.rings_mm.items()
            ]
        )

    def errors_mm(self, first: int, last: int) -> Floats:
        """How far each probe lies from the straight way between the first and the last."""
        corners, distances = self._corners[first : last + 1], self.distances_m[first : last + 1, np.newaxis]
        shares = (distances - distances[0]) / max(distances[-1, 0] - distances[0, 0], 1e-12)
        return np.abs(corners - corners[0] - shares * (corners[-1] - corners[0])).max(axis=1)

    def change_mm(self, first: int, last: int) -> float:
        return float(np.abs(self._corners[last] - self._corners[first]).max())

    def shapes(self, index: int, uses: list[Use]) -> list[shapely.Geometry]:
        gauge = self.gauges[index]
        if gauge not in self._shapes:
            self._shapes[gauge] = [use.shape(gauge) for use in uses]
        return self._shapes[gauge]


def _uses(zone: ZonePlan, kinds: Sequence[Kind]) -> list[Use]:
    apart = [
        kind
        for kind in kinds
        if kind in ("structure", "platform")
        or any((kind in part.kinds) != ("structure" in part.kinds) for part in zone.parts)
    ]
    floors = (False, True) if zone.standing_height_mm else (False,)
    return [Use(zone.name, kind, on_floor) for kind in apart for on_floor in floors]
