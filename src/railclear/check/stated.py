"""What the rules were told, or had to assume, held against a section's results."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railclear.check.classify import PLATFORM
from railclear.check.pieces import sort_survey
from railclear.check.placing import Assignment, Placed
from railclear.geometry.boundary import boundary_of
from railclear.model.gauge import EYE_MM, Gauge
from railclear.model.kinds import KINDS
from railclear.model.notices import Doubt, Notice, Notices, Scope
from railclear.model.results import Encroachment, RivalResult, TrackView, ZoneResult
from railclear.model.section import Rival
from railclear.model.settings.criteria import Thresholds
from railclear.model.verdict import overall, with_less_margin


def hold_wire(gauge: Gauge, limit: ZoneResult) -> Iterator[Doubt]:
    """A wire that is stated inside the limit gauge encroaches, surveyed or not. No remedy or register helps."""
    heights = [zone.wire_height_mm for zone in gauge.zones.values() if zone.wire_height_mm is not None]
    if not heights:
        return
    wire, boundary = np.array([0.0, min(heights)]), boundary_of(gauge.zones["limit"].shape)
    if (depth_mm := -float(boundary.signed_distance(wire[np.newaxis])[0])) <= 0:
        return
    (x, y), height_mm = boundary.nearest_on_outline(wire).tolist(), min(heights)
    stated = Encroachment(
        side="top",
        depth_mm=depth_mm,
        horizontal_depth_mm=gauge.zones["limit"].shape.bounds[2],
        vertical_depth_mm=depth_mm,
        at_mm=(0.0, height_mm),
        height_range_mm=(height_mm, height_mm),
        layers=[],
    )
    limit.encroachments = sorted([*limit.encroachments, stated], key=lambda each: -each.depth_mm)
    for name in ("top_mm", "without_platforms_mm"):
        setattr(limit, name, min(-depth_mm, getattr(limit, name) or 0.0))
    if limit.margin_mm is None or limit.margin_mm > -depth_mm:
        angle = gauge.cant_angle_rad
        limit.margin_mm, limit.at_mm, limit.outline_at_mm = -depth_mm, stated.at_mm, (x, y)
        limit.at_level_mm = (float(height_mm * np.sin(angle)), float(height_mm * np.cos(angle)))
        limit.layer = limit.working = None
    yield Doubt.of("rules", "wire-in-limit", height_mm=height_mm, depth_mm=round(depth_mm))


def warn_of_vertical_radius(
    placed: Placed, assignment: Assignment, view: TrackView, limit: ZoneResult, notices: Notices
) -> None:
    """For a pass that a tight vertical curve would undo, by raising the top and lowering the steps."""
    plan, criteria = assignment.gauges.plan, placed.criteria
    move_mm = float(np.broadcast_to(plan.vertical_doubt_mm, len(assignment.gauges))[assignment.index])
    near_mm = min(each for each in (limit.without_platforms_mm, limit.bed_mm, np.inf) if each is not None)
    if not move_mm or near_mm >= move_mm:
        return
    survey = sort_survey(placed.section.survey, view, criteria)
    raised_bed = survey.bed[survey.bed.midpoints[:, 1] > criteria.underside_tolerance_mm]
    pieces = (survey.above_bed + raised_bed).split((0, 1), EYE_MM[1])
    towards = np.where(pieces.midpoints[:, 1] > EYE_MM[1], -move_mm, move_mm)
    pieces = replace(pieces, segments=pieces.segments + np.multiply.outer(towards, [[0, 1]]))
    for kind in set(pieces.kinds.tolist()) - {PLATFORM}:
        boundary = boundary_of(assignment.gauge.zones["limit"].shape_for(KINDS[kind]))
        if boundary.least_margin(pieces.segments[pieces.kinds == kind]).margin_mm < criteria.uncertainty_mm:
            notices.warn("vertical-radius-decides", Scope(placed.section.id), move_mm=round(move_mm))
            return


def rivals_on_parameters(placed: Placed) -> Iterator[Rival]:
    for each in placed.assignments:
        for unknown in each.gauges.plan.unknowns:
            gauge = (each.placement.track, each.gauges.profile.name)
            yield Rival(unknown.text, "rules", parameters=unknown.parameters, gauge=gauge)


def bounded_rivals(
    assignment: Assignment, zones: Sequence[ZoneResult], here: Scope, thresholds: Thresholds
) -> Iterator[RivalResult]:
    """For a slice, whose points are gone: each margin is the least that the reading could leave."""
    required = [each for each in zones if each.required]
    for unknown in assignment.gauges.plan.unknowns if required else ():
        losses = [(each, unknown.growth_mm.get(each.zone, 0.0)) for each in required]
        margins = [each.margin_mm - loss for each, loss in losses if each.margin_mm is not None]
        yield RivalResult(
            notice=Notice(unknown.text, here),
            about="rules",
            track=required[0].track,
            profile=required[0].profile,
            status=overall(with_less_margin(each, loss, thresholds) for each, loss in losses),
            margin_mm=min(margins, default=None),
        )
