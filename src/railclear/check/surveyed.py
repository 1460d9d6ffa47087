"""Holds the surveyed wire, bench and platform edges against the stated and the required ones."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
import shapely

from railclear.check.features import pieces_about, platform_edge
from railclear.check.following import WIRE_HEIGHT, hangs_on_wire
from railclear.check.margins import measure
from railclear.check.pieces import sort_survey
from railclear.check.placed import Assignment, Placed
from railclear.geometry.boundary import boundary_of
from railclear.model.gauge import SIDES, SIGN, Gauge
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import PlatformEdge, TrackView, Wire, ZoneResult

_SAME_WIRE_MM = 20.0
_FAR_MM = 1e4


def note_features(placed: Placed, assignment: Assignment, view: TrackView, notices: Notices) -> None:
    criteria, here = placed.criteria, Scope(placed.section.id)
    parameters = (assignment.as_stated or assignment).gauges.profile.parameters
    view.bench_mm = dict(assignment.bench_mm)
    if assignment.wire_mm is not None:
        (stagger, height), stated = assignment.wire_mm, getattr(parameters, WIRE_HEIGHT, None)
        view.wire = Wire(height_mm=height, stagger_mm=stagger, stated_height_mm=stated)
        if stated is not None and abs(height - stated) > _SAME_WIRE_MM + criteria.uncertainty_mm:
            notices.warn("wire-differs", here, track=view.track, measured_mm=round(height), stated_mm=stated)
        if criteria.stagger_mm is not None and abs(stagger) > criteria.stagger_mm + criteria.uncertainty_mm:
            figures = {"measured_mm": round(abs(stagger)), "stated_mm": criteria.stagger_mm}
            notices.warn("stagger-exceeded", here, track=view.track, **figures)
    if "platform" not in criteria.kinds:
        return
    pieces = pieces_about(placed.section.survey, view.origin_mm, view.sheet_angle_rad, criteria)
    shape = assignment.gauge.zones["limit"].shape_for("platform")
    for side in SIDES:
        if (edge := platform_edge(pieces, side)) is not None:
            reach = shapely.clip_by_rect(shape, -_FAR_MM, edge[1] - 1e-3, _FAR_MM, edge[1])
            view.platforms.append(
                PlatformEdge(
                    side=side,
                    offset_mm=edge[0],
                    height_mm=edge[1],
                    least_offset_mm=(SIGN[side] * shapely.get_coordinates(reach)[:, 0]).max(initial=0.0),
                    stated_height_mm=getattr(parameters, "platform_height_mm", None),
                )
            )


def doubts_on_wire(assignment: Assignment, used: Gauge, zones: Sequence[ZoneResult]) -> Iterator[Doubt]:
    """Where the gauge for the surveyed wire reaches farther out of the one in use than the margin allows."""
    if assignment.wire_mm is None or not hangs_on_wire(assignment.gauges):
        return
    height_mm = round(assignment.wire_mm[1])
    if assignment.at_wire is None:
        yield Doubt.of("rules", "wire-differs.range", measured_mm=height_mm)
        return
    # Where the gauge has not followed the wire, its rival readings have not either, and the two add up.
    unknowns = assignment.gauges.plan.unknowns if used is not assignment.gauge else ()
    for zone in (each for each in zones if each.required and each.least_mm is not None):
        growth_mm = _growth_mm(used, assignment.at_wire.gauge, zone.zone)
        if growth_mm:
            growth_mm += sum(each.growth_mm.get(zone.zone, 0.0) for each in unknowns)
        if 0 <= (zone.least_mm or 0) < growth_mm:
            yield Doubt.of("rules", "wire-differs.margin", measured_mm=height_mm, zone=zone.zone)
            return


def doubts_on_bench(placed: Placed, assignment: Assignment, view: TrackView) -> Iterator[Doubt]:
    """A scan's points are measured against the stated floor, which hides what stands on a lower bench."""
    if assignment.as_stated is None:
        return
    gauge, stated, criteria = assignment.gauge, assignment.as_stated.gauge, placed.criteria
    for name, zone in gauge.zones.items():
        floors = stated.zones[name].standing_height_mm
        if criteria.requires(zone) and any(mm < floors[side] for side, mm in zone.standing_height_mm.items()):
            survey = sort_survey(placed.section.survey, view, criteria)
            if measure(survey, zone, gauge.cant_angle_rad, criteria).encroachments:
                yield Doubt.of("rules", "bench-lower", zone=name)
                return


@lru_cache(maxsize=256)
def _growth_mm(used: Gauge, other: Gauge, zone: str) -> float:
    if other is used:
        return 0.0
    free = shapely.union(used.zones[zone].shape, used.zones["limit"].shape)
    added = shapely.segmentize(shapely.difference(other.zones[zone].shape, free), 20.0)
    return float(np.max(boundary_of(free).signed_distance(shapely.get_coordinates(added)), initial=0.0))
