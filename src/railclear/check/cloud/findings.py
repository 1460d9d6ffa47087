"""What the kept points of each slice say about each zone."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from railclear.check.classify import RAIL_TOP_MM, are_rails
from railclear.check.cloud.course import ROWS, Course, Stretch
from railclear.check.cloud.measuring import ENTERING, Measured, measure_points
from railclear.check.cloud.points import Points
from railclear.check.cloud.sight import Seen, Sight, is_all_open
from railclear.check.cloud.source import LAYERS
from railclear.check.cloud.sweep import Outline
from railclear.check.cloud.thinning import Kept, deciding
from railclear.check.encroachments import POINT_REACH_MM, encroachments
from railclear.check.evidence import is_near
from railclear.check.margins import Governing, Margins
from railclear.check.pieces import Pieces
from railclear.check.sectors import directions_of
from railclear.geometry.arrays import Ints
from railclear.geometry.boundary import boundary_of
from railclear.geometry.segments import connected
from railclear.model.gauge import Zone
from railclear.model.kinds import KINDS, Kind
from railclear.model.results import Encroachment


class Hit(NamedTuple):
    """One point against one zone. Hits sort by their margin, which is less the uncertainty."""

    margin_mm: float
    distance_m: float
    x_mm: float
    y_mm: float
    layer: int
    role: int
    kind: Kind
    on_floor: bool
    outline: Outline


@dataclass
class ZoneFindings:
    zone: Zone
    worst: list[Hit] = field(default_factory=list)
    inside: list[Hit] = field(default_factory=list)
    bed_mm: float = np.inf
    excused: int = 0

    def take(self, other: "ZoneFindings") -> None:
        self.worst, self.inside = _sorted(self.worst + other.worst), _sorted(self.inside + other.inside)
        self.bed_mm, self.excused = min(self.bed_mm, other.bed_mm), self.excused + other.excused

    def margins(self, uncertainty_mm: float) -> Margins:
        margins = Margins(bed_mm=self.bed_mm if self.bed_mm < np.inf else None, excused=self.excused)
        seen: set[Kind] = set()
        for hit in self.worst:
            place = np.array([hit.x_mm, hit.y_mm])
            if not seen - {"platform"}:
                shape = hit.outline.shape_at(hit.distance_m)
                margins.offer(Governing(hit.margin_mm, place, shape, hit.layer, hit.kind))
            if hit.role < ENTERING:
                margins.note(
                    directions_of(hit.role, place, hit.outline.top_at(hit.distance_m)), hit.margin_mm
                )
            seen.add(hit.kind)
        for outline in dict.fromkeys((hit.kind, hit.on_floor) for hit in self.inside):
            hits = [hit for hit in self.inside if (hit.kind, hit.on_floor) == outline]
            margins.add_encroachments(list(_intrusions(hits, uncertainty_mm)))
        return margins


@dataclass
class Findings:
    """Of one slice."""

    number: int
    start_m: float
    end_m: float
    stretch: Stretch
    points: Points
    """Until its section takes them over."""
    sight: Sight
    seen: Seen
    is_seen: bool
    """Whether it surely has no gap."""
    zones: dict[tuple[str, str], ZoneFindings] = field(default_factory=dict)
    """By the names of the profile and the zone."""
    rail_pieces: dict[str, int] = field(default_factory=dict)

    def shows_all(self, limit: Margins) -> bool:
        return self.is_seen and (is_near(limit) or is_all_open(self.stretch.regime.criteria))

    def margins(self, profile: str, zone: Zone) -> Margins:
        return self.zones[profile, zone.name].margins(self.stretch.regime.criteria.uncertainty_mm)

    def take(self, other: "Findings") -> None:
        self.start_m, self.end_m = min(self.start_m, other.start_m), max(self.end_m, other.end_m)
        self.points = Points.joined([self.points, other.points])
        outermost = 1 if other.number < self.number else 1 << ROWS - 1
        self.seen = self.seen | (other.seen > 0) * np.uint8(outermost)
        for key, zone in other.zones.items():
            self.zones[key].take(zone)
        self.rail_pieces = {name: count + other.rail_pieces[name] for name, count in self.rail_pieces.items()}


def findings_of(course: Course, first: int, kept: Kept) -> list[Findings]:
    """For the slices that have points, in the stretch that starts with slice `first`."""
    kept = kept.as_one(stretch := course.stretch_at(first))
    (points,) = kept.batches
    order = points.order
    slices, edges = stretch.rows_of(points.distance_m[order]) // ROWS, stretch.edges_m.tolist()
    # With each class in one run, a result's layers need no copy of the points.
    order = order[np.argsort((slices << 8 | points.classes[order]).astype(np.uint16), kind="stable")]
    points = points[order]
    bounds, sight = np.searchsorted(slices, np.arange(len(edges))), Sight(stretch)
    are_seen = sight.are_seen(kept.seen, points, slices).tolist()
    found = {
        index: Findings(
            first + index,
            edges[index],
            edges[index + 1],
            stretch,
            points[slice(*bounds[index : index + 2])],
            sight,
            kept.seen[index],
            are_seen[index],
        )
        for index in np.flatnonzero(np.diff(bounds)).tolist()
    }
    # Of the others, only rails and what a zone may admit are counted.
    kinds, low = stretch.kinds_of(points), np.flatnonzero(points.y_mm <= RAIL_TOP_MM)
    for sweep in stretch.sweeps:
        is_rail = are_rails(points.x_mm[low], points.y_mm[low], sweep.rail_centres_mm)
        rails = np.bincount(slices[low[is_rail]], minlength=len(edges)).tolist()
        for index in found:
            found[index].rail_pieces[sweep.profile.name] = rails[index]
    chosen = np.flatnonzero(kept.decides[order] | (False if kinds is None else kinds > 0))
    points, slices = points[chosen], slices[chosen]
    for measured in measure_points(stretch, points):
        zone = measured.swept.zone
        own = {index: ZoneFindings(zone) for index in found}
        worst, bed, inside = deciding(stretch, points, slices, measured)
        for index, hit in _hits(stretch, points, slices, measured, worst):
            own[index].worst.append(hit)
        for index, hit in _hits(stretch, points, slices, measured, inside):
            own[index].inside.append(hit)
        for index, margin in zip(slices[bed].tolist(), measured.to_zone_mm[bed].tolist(), strict=True):
            own[index].bed_mm = margin - stretch.regime.criteria.uncertainty_mm
        excused = np.bincount(slices[measured.is_excused], minlength=len(edges))
        for index, each in own.items():
            each.excused = int(excused[index])
            found[index].zones[measured.sweep.profile.name, zone.name] = each
    return list(found.values())


def _hits(
    stretch: Stretch, points: Points, slices: Ints, measured: Measured, chosen: Ints
) -> Iterator[tuple[int, Hit]]:
    """The worst first."""
    chosen = chosen[np.lexsort((chosen, measured.margin_mm[chosen]))]
    margins = measured.margin_mm[chosen] - stretch.regime.criteria.uncertainty_mm
    columns = (slices, measured.groups, measured.on_floor, measured.roles, *vars(points).values())
    rows = zip(margins.tolist(), *(column[chosen].tolist() for column in columns), strict=True)
    for margin, index, group, on_floor, role, distance, x, y, layer in rows:
        kind = KINDS[group]
        yield (
            index,
            Hit(margin, distance, x, y, layer, role, kind, on_floor, measured.swept.outlines[kind, on_floor]),
        )


def _sorted(hits: list[Hit]) -> list[Hit]:
    return sorted(hits, key=lambda hit: hit[:4])


def _intrusions(hits: list[Hit], uncertainty_mm: float) -> Iterator[Encroachment]:
    """Each is described against the zone at its deepest point."""
    places = np.array([(hit.x_mm, hit.y_mm) for hit in hits])
    layers = np.array([hit.layer for hit in hits])
    pieces = Pieces(np.repeat(places[:, np.newaxis], 2, axis=1), layers, np.zeros_like(layers))
    for members in connected(pieces.segments, POINT_REACH_MM):
        deepest = hits[members.min()]
        shape, depth = deepest.outline.shape_at(deepest.distance_m), -deepest.margin_mm
        # Against this shape, a point from elsewhere in the slice could seem deeper than it is, or outside.
        seeming = uncertainty_mm - boundary_of(shape).signed_distance(places[members])
        fitting = members[((seeming > 0) & (seeming < depth)) | (members == members.min())]
        found = max(
            encroachments(pieces[fitting], shape, uncertainty_mm, LAYERS), key=lambda each: each.depth_mm
        )
        found.depth_mm = depth
        found.layers = [LAYERS[layer] for layer in np.unique(layers[members])]
        found.height_range_mm = (places[members, 1].min(), places[members, 1].max())
        yield found
