"""Builds gauges anew where the survey shows the walkway's bench or the contact wire elsewhere than stated."""

from dataclasses import replace
from math import ceil

import numpy as np

from railclear.check.features import bench_mm, contact_wire, pieces_about
from railclear.check.placed import Assignment, Placed
from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.model.gauge import SideName
from railclear.model.notices import Notices

WIRE_HEIGHT = "wire_height_mm"
"""The parameter, in every rulebook that has pantograph zones."""
_SAME_FLOOR_MM = 10.0
_ROUNDING_MM = 0.01


def follow_survey(batch: list[Placed], notices: Notices) -> None:
    """The sections share their criteria, and the `Gauges` of each assignment."""
    criteria = batch[0].criteria
    for number in range(len(batch[0].assignments)):
        if batch[0].assignments[number].gauges.plan.footways:
            _follow_benches(batch, number, notices)
        if "wire" in criteria.kinds or criteria.wire_window_mm is not None:
            _follow_wire(batch, number, notices)


def hangs_on_wire(gauges: Gauges) -> bool:
    return any(zone.name.startswith("pantograph") for zone in gauges.plan.zones)


def _follow_benches(batch: list[Placed], number: int, notices: Notices) -> None:
    gauges = batch[0].assignments[number].gauges
    floors = {side: np.full(len(gauges), np.nan) for side in gauges.plan.footways}
    moved: dict[int, dict[SideName, float]] = {}
    for index, placed in enumerate(batch):
        own = placed.assignments[number]
        angle_rad = placed.sheet_angle_rad(own) - own.cant_angle_rad
        level = pieces_about(placed.section.survey, own.placement.origin_mm, angle_rad, placed.criteria)
        for side, way in gauges.plan.footways.items():
            found = bench_mm(level.segments, side, way, index)
            if abs(np.maximum(found, way.lowest_mm[index]) - way.floor_mm[index]) > _SAME_FLOOR_MM:
                moved.setdefault(index, {})[side] = floors[side][index] = round(found, 1)
    if not moved:
        return
    notices.assume("bench-surveyed")
    anew = Gauges(gauges.profile, replace(gauges.sites, measured_floor_mm=floors), Notices())
    for index, benches in moved.items():
        own = batch[index].assignments[number]
        batch[index].assignments[number] = replace(own, gauges=anew, bench_mm=benches, as_stated=own)


def _follow_wire(batch: list[Placed], number: int, notices: Notices) -> None:
    """A wire that hangs higher than stated takes the pantograph with it. A lower one may be a sag or a fitting."""
    alike: dict[tuple[Gauges, int], list[Placed]] = {}
    for placed in batch:
        own, survey = placed.assignments[number], placed.section.survey
        pieces = pieces_about(survey, own.placement.origin_mm, placed.sheet_angle_rad(own), placed.criteria)
        if (wire_mm := contact_wire(pieces, placed.criteria)) is not None:
            placed.assignments[number] = replace(own, wire_mm=wire_mm)
            if hangs_on_wire(own.gauges):
                alike.setdefault((own.gauges, ceil(wire_mm[1] - _ROUNDING_MM)), []).append(placed)
    for (gauges, height_mm), members in alike.items():
        sites = gauges.sites.taken([each.assignments[number].index for each in members])
        try:
            anew = Gauges(gauges.profile.with_parameters({WIRE_HEIGHT: height_mm}), sites, Notices())
        except InputError:
            continue
        for index, placed in enumerate(members):
            own = placed.assignments[number]
            at_wire = Assignment(own.placement, anew, index)
            own = replace(own, at_wire=at_wire)
            if _top_mm(at_wire) > _top_mm(own) + _ROUNDING_MM:
                own = replace(own, gauges=anew, index=index, as_stated=own.as_stated or own)
                notices.assume("wire-surveyed")
            placed.assignments[number] = own


def _top_mm(assignment: Assignment) -> float:
    """Of the pantograph's zones, which shows the wire's height also where the rulebook has assumed it."""
    gauges = assignment.gauges
    zones = (zone for zone in gauges.plan.zones if zone.name.startswith("pantograph"))
    return max(float(gauges.rings_mm[zone.parts[0]][assignment.index, :, 1].max()) for zone in zones)
