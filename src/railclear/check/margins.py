"""One zone against one sorted survey: margins and encroachments."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import shapely

from railclear.check.encroachments import encroachments
from railclear.check.pieces import Pieces, Sorted
from railclear.check.sectors import SECTORS, directions_of, sectors, top_of
from railclear.check.setup import Criteria
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import boundary_of
from railclear.geometry.frames import to_level
from railclear.geometry.segments import lengths
from railclear.model.gauge import EYE_MM, SIGN, Zone
from railclear.model.kinds import KINDS, Kind
from railclear.model.results import Direction, Encroachment

FLOOR_TOP_MM = 50.0


class Governing(NamedTuple):
    margin_mm: float
    place: Floats
    shape: shapely.Geometry
    layer: int
    kind: Kind


class Group(NamedTuple):
    """The pieces to which one shape applies."""

    shape: shapely.Geometry
    kind: Kind
    """One of the kinds in the group."""
    near: Pieces
    """These count by their distance."""
    entering: Pieces
    """These count only where they enter: track bed and floor."""


@dataclass
class Margins:
    """All less the uncertainty."""

    governing: Governing | None = None
    without_platforms_mm: float = np.inf
    by_direction: dict[Direction, float] = field(default_factory=dict)
    bed_mm: float | None = None
    excused: int = 0
    encroachments: list[Encroachment] = field(default_factory=list)

    def offer(self, found: Governing) -> None:
        if self.governing is None or found.margin_mm < self.governing.margin_mm:
            self.governing = found
        if found.kind != "platform":
            self.without_platforms_mm = min(self.without_platforms_mm, found.margin_mm)

    def note(self, directions: Iterable[Direction], margin_mm: float) -> None:
        for direction in directions:
            self.by_direction[direction] = min(margin_mm, self.by_direction.get(direction, np.inf))

    def add_encroachments(self, found: list[Encroachment]) -> None:
        """Each also counts for its own side, although at a haunch its deepest place lies under the top."""
        self.encroachments = sorted(self.encroachments + found, key=lambda each: -each.depth_mm)
        for each in found:
            if each.side != "bottom":
                self.note([each.side], -each.depth_mm)


def measure(survey: Sorted, zone: Zone, cant_angle_rad: float, criteria: Criteria) -> Margins:
    margins = Margins(excused=_excused(survey.above_bed, zone))
    uncertainty = criteria.uncertainty_mm
    for group in groups(survey, zone, cant_angle_rad, criteria):
        if group.shape.is_empty:
            continue
        inside = _measure_near(group, uncertainty, margins) + _measure_entering(group, uncertainty, margins)
        if len(inside):
            margins.add_encroachments(encroachments(inside, group.shape, uncertainty, survey.layer_names))
    # The foot of an object that the zone admits is no track bed.
    if (bed := _by_kind(survey.bed, zone).get("structure")) is not None:
        margins.bed_mm = boundary_of(zone.shape).least_margin(bed.segments).margin_mm - uncertainty
    return margins


def groups(survey: Sorted, zone: Zone, cant_angle_rad: float, criteria: Criteria) -> list[Group]:
    """What counts against which shape of the zone. Rails never count."""
    near, bed = survey.above_bed, survey.bed
    if not zone.below_rails and len(bed):
        bed = bed.split((0, 1), criteria.underside_tolerance_mm)
        bed = bed[bed.midpoints[:, 1] > criteria.underside_tolerance_mm]
    found = []
    if zone.tilting_shape is not None:
        (near, floor), (bed, low_floor) = (_without_floor(each, zone, cant_angle_rad) for each in (near, bed))
        floor += low_floor
        for kind, own in _by_kind(floor, zone).items():
            found.append(Group(floor_shape(zone, kind), kind, own[:0], own))
    near_by_kind, bed_by_kind = _by_kind(near, zone), _by_kind(bed, zone)
    found += [
        Group(zone.shape_for(kind), kind, near_by_kind.get(kind, near[:0]), bed_by_kind.get(kind, bed[:0]))
        for kind in {**near_by_kind, **bed_by_kind}
    ]
    # A platform is built on the limit gauge by design, so no other zone judges it.
    return [group for group in found if group.kind != "platform" or zone.name == "limit"]


def floor_shape(zone: Zone, kind: Kind) -> shapely.Geometry:
    """What a floor of this kind must keep free, in a zone with a standing height."""
    return zone.tilting_shape if kind == "structure" else zone.tilting_shape & zone.shape_for(kind)


def _by_kind(pieces: Pieces, zone: Zone) -> dict[Kind, Pieces]:
    """Kinds that the zone does not treat apart go with the structure, so that an intrusion stays one."""
    if not pieces.kinds.any():
        return {"structure": pieces} if len(pieces) else {}
    apart = np.array([kind == "platform" or kind in zone.shapes_by_kind.keys() for kind in KINDS])  # noqa: SIM118
    kinds = pieces.kinds * apart[pieces.kinds]
    return {KINDS[kind]: pieces[kinds == kind] for kind in np.unique(kinds)}


def _without_floor(pieces: Pieces, zone: Zone, cant_angle_rad: float) -> tuple[Pieces, Pieces]:
    cos, sin = np.cos(cant_angle_rad), np.sin(cant_angle_rad)
    tops = {side: height + FLOOR_TOP_MM for side, height in zone.standing_height_mm.items()}
    pieces = pieces.split((cos, sin), 0.0).split((-sin, cos), *tops.values())
    x, y = to_level(pieces.midpoints, cant_angle_rad).T
    floor = np.any([(SIGN[side] * x >= 0) & (y <= top + 1e-6) for side, top in tops.items()], axis=0)
    return pieces[~floor], pieces[floor]


def _measure_near(group: Group, uncertainty_mm: float, margins: Margins) -> Pieces:
    """Record the margin in each direction, and give the pieces inside."""
    if not len(group.near):
        return group.near
    boundary, top = boundary_of(group.shape), top_of(group.shape)
    pieces = group.near.split((1, 0), top.left_mm, 0.0, top.right_mm).split((0, 1), EYE_MM[1], top.height_mm)
    middle = pieces.midpoints
    at_midpoints, sector = boundary.signed_distance(middle), sectors(middle, top)
    lowest_possible = at_midpoints - lengths(pieces.segments) / 2 - uncertainty_mm
    least = np.inf
    for index in range(SECTORS):
        if len(own := np.flatnonzero(sector == index)):
            margin, place, segment = boundary.least_margin(pieces.segments[own], at_midpoints[own])
            margin -= uncertainty_mm
            least = min(least, margin)
            margins.offer(Governing(margin, place, group.shape, pieces.layers[own[segment]], group.kind))
            margins.note(directions_of(index, place, top), margin)
    if least >= 0:
        return pieces[:0]
    segments, owners = boundary_of(group.shape, uncertainty_mm).clip(pieces.segments, lowest_possible)
    return replace(pieces[owners], segments=segments)


def _measure_entering(group: Group, uncertainty_mm: float, margins: Margins) -> Pieces:
    if not len(group.entering):
        return group.entering
    boundary = boundary_of(group.shape)
    segments, owners = boundary.clip(group.entering.segments)
    inside = replace(group.entering[owners], segments=segments)
    if len(inside):
        margin, place, segment = boundary.least_margin(segments)
        if margin < 0:
            margins.offer(
                Governing(margin - uncertainty_mm, place, group.shape, inside.layers[segment], group.kind)
            )
            return inside
    return inside[:0]


def _excused(pieces: Pieces, zone: Zone) -> int:
    """How many pieces enter the zone, yet not the shape that applies to their kind."""
    count = 0
    for kind, own in _by_kind(pieces, zone).items():
        if kind != "structure":
            entering = own.segments[np.unique(boundary_of(zone.shape).clip(own.segments)[1])]
            count += len(entering)
            if not (zone.shape_for(kind).is_empty or (kind == "platform" and zone.name != "limit")):
                count -= len(np.unique(boundary_of(zone.shape_for(kind)).clip(entering)[1]))
    return count
