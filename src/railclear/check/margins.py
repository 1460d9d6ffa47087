"""One zone against one sorted survey: margins and encroachments."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from math import isnan
from typing import NamedTuple

import numpy as np
import shapely

from railclear.check.classify import (
    BED_TOP_MM,
    FLOOR_TOP_MM,
    Against,
    Classes,
    classify,
    floor_shape,
    lowest_wire_mm,
)
from railclear.check.encroachments import encroachments
from railclear.check.pieces import Pieces, Sorted
from railclear.check.sectors import directions_of, sectors, top_of
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import boundary_of
from railclear.geometry.segments import lengths
from railclear.model.gauge import EYE_MM, Zone
from railclear.model.kinds import KINDS, Kind
from railclear.model.results import Encroachment
from railclear.model.settings.criteria import Criteria, Direction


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
    """These count only where they enter, or may within the uncertainty: track bed and floor."""


@dataclass
class Margins:
    """All less the uncertainty."""

    governing: Governing | None = None
    without_platforms_mm: float | None = None
    by_direction: dict[Direction, float] = field(default_factory=dict)
    bed_mm: float | None = None
    excused: int = 0
    encroachments: list[Encroachment] = field(default_factory=list)
    by_object: dict[tuple[int, Kind], Governing] = field(default_factory=dict)
    """The nearest place of each layer and kind."""

    def deciding(self, tight_mm: float) -> Governing | None:
        """What gives the status. A platform that keeps out of the zone does not hide what makes it tight."""
        found, other_mm = self.governing, self.without_platforms_mm
        if found is None or other_mm is None or not 0 <= found.margin_mm < other_mm < tight_mm:
            return found
        return next(each for each in self.by_object.values() if each.margin_mm == other_mm)

    def offer(self, found: Governing) -> None:
        """A margin that is not a number goes before all others, so that the verdict sees it."""
        if self.governing is None or found.margin_mm < self.governing.margin_mm or isnan(found.margin_mm):
            self.governing = found
        own = self.by_object.setdefault((found.layer, found.kind), found)
        if found.margin_mm < own.margin_mm:
            self.by_object[found.layer, found.kind] = found
        if found.kind != "platform" and (
            self.without_platforms_mm is None or found.margin_mm < self.without_platforms_mm
        ):
            self.without_platforms_mm = found.margin_mm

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
    against, uncertainty = _against(zone, cant_angle_rad), criteria.uncertainty_mm
    margins = Margins()
    if survey.above_bed.kinds.any():
        margins.excused = _excused(_classified(survey.above_bed, survey, against, criteria)[0], zone)
    for group in groups(survey, zone, cant_angle_rad, criteria):
        if group.shape.is_empty:
            continue
        inside = _measure_near(group, uncertainty, margins) + _measure_entering(group, uncertainty, margins)
        if len(inside):
            margins.add_encroachments(encroachments(inside, group.shape, uncertainty, survey.layer_names))
    # The foot of an object that the zone admits is no track bed.
    bed = _classified(survey.bed, survey, against, criteria)[0] if survey.bed.kinds.any() else survey.bed
    if (plain := _by_kind(bed).get("structure")) is not None:
        margins.bed_mm = boundary_of(zone.shape).least_margin(plain.segments).margin_mm - uncertainty
    return margins


def groups(survey: Sorted, zone: Zone, cant_angle_rad: float, criteria: Criteria) -> list[Group]:
    """What counts against which shape of the zone."""
    bed = survey.bed if zone.below_rails else survey.bed.split((0, 1), criteria.underside_tolerance_mm)
    if not (zone.standing_height_mm or survey.above_bed.kinds.any() or bed.kinds.any()) and (
        criteria.wire_window_mm is None and criteria.underside_tolerance_mm < BED_TOP_MM
    ):
        # All is plain structure, of which what lies above the bed counts whatever the zone.
        bed = bed if zone.below_rails else bed[bed.midpoints[:, 1] > criteria.underside_tolerance_mm]
        return [Group(zone.shape, "structure", survey.above_bed, bed)]
    pieces = survey.above_bed.split_kinds(lowest_wire_mm(zone)) + bed
    if zone.standing_height_mm:
        cos, sin = np.cos(cant_angle_rad), np.sin(cant_angle_rad)
        tops = (height + FLOOR_TOP_MM for height in zone.standing_height_mm.values())
        pieces = pieces.split((cos, sin), 0.0).split((-sin, cos), *tops)
    pieces, found = _classified(pieces, survey, _against(zone, cant_angle_rad), criteria)
    floors, nears, beds = (
        _by_kind(pieces[found.counts & own]) if own.any() else {}
        for own in (found.is_floor, ~found.is_floor & ~found.is_bed, ~found.is_floor & found.is_bed)
    )
    none = pieces[:0]
    return [Group(floor_shape(zone, kind), kind, none, own) for kind, own in floors.items()] + [
        Group(zone.shape_for(kind), kind, nears.get(kind, none), beds.get(kind, none))
        for kind in nears | beds
    ]


def _against(zone: Zone, cant_angle_rad: float) -> Against:
    return Against(zone, zone.shapes_by_kind, zone.standing_height_mm, cant_angle_rad)


def _classified(
    pieces: Pieces, survey: Sorted, against: Against, criteria: Criteria
) -> tuple[Pieces, Classes]:
    x, y = pieces.midpoints.T
    found = classify(x, y, pieces.kinds, survey.rail_centres_mm, criteria, against)
    return replace(pieces, kinds=found.kinds), found


def _by_kind(pieces: Pieces) -> dict[Kind, Pieces]:
    if not pieces.kinds.any():
        return {"structure": pieces} if len(pieces) else {}
    return {KINDS[kind]: pieces[pieces.kinds == kind] for kind in np.unique(pieces.kinds)}


def _measure_near(group: Group, uncertainty_mm: float, margins: Margins) -> Pieces:
    """Record the margin in each direction, and give the pieces inside."""
    if not len(group.near):
        return group.near
    boundary, top = boundary_of(group.shape), top_of(group.shape)
    pieces = group.near.on_grid((top.left_mm, 0.0, top.right_mm), (EYE_MM[1], top.height_mm))
    # One search serves each layer in each sector.
    sector_of, first = sectors(pieces.midpoints, top), pieces.layers.min()
    count = int(pieces.layers.max() - first) + 1
    own = sector_of if count == 1 else sector_of * count + (pieces.layers - first)
    nearest = boundary.least_margins(pieces.segments, own)
    least: dict[int, tuple[float, Floats]] = {}
    for number, (margin, place, segment) in nearest.items():
        margin -= uncertainty_mm
        margins.offer(Governing(margin, place, group.shape, pieces.layers[segment], group.kind))
        if not margin >= least.get(number // count, (np.inf,))[0]:
            least[number // count] = margin, place
    for sector, (margin, place) in least.items():
        margins.note(directions_of(sector, place, top), margin)
    if not any(each.margin_mm < uncertainty_mm for each in nearest.values()):
        return pieces[:0]
    lowest_possible = (
        boundary.signed_distance(pieces.midpoints) - lengths(pieces.segments) / 2 - uncertainty_mm
    )
    segments, owners = boundary_of(group.shape, uncertainty_mm).clip(pieces.segments, lowest_possible)
    return replace(pieces[owners], segments=segments)


def _measure_entering(group: Group, uncertainty_mm: float, margins: Margins) -> Pieces:
    if not len(group.entering):
        return group.entering
    segments, owners = boundary_of(group.shape, uncertainty_mm).clip(group.entering.segments)
    inside = replace(group.entering[owners], segments=segments)
    if len(inside):
        margin, place, segment = boundary_of(group.shape).least_margin(segments)
        if margin < uncertainty_mm:
            margins.offer(
                Governing(margin - uncertainty_mm, place, group.shape, inside.layers[segment], group.kind)
            )
            return inside
    return inside[:0]


def _excused(pieces: Pieces, zone: Zone) -> int:
    """How many pieces enter the zone, yet not the shape that applies to their kind."""
    count = 0
    for kind, own in _by_kind(pieces).items():
        if kind != "structure":
            entering = own.segments[np.unique(boundary_of(zone.shape).clip(own.segments)[1])]
            count += len(entering)
            if not zone.shape_for(kind).is_empty:
                count -= len(np.unique(boundary_of(zone.shape_for(kind)).clip(entering)[1]))
    return count
