"""The evidence that a check adds to the survey's own: for the line, the sight and the rules."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from railclear.check import coverage
from railclear.check.margins import Margins
from railclear.check.pieces import Sorted
from railclear.check.placing import Assignment, Placed
from railclear.messages import Message
from railclear.model.gauge import Gauge
from railclear.model.notices import Doubt, Evidence, Notices, Scope
from railclear.model.results import TrackView, ZoneResult
from railclear.model.section import Rails, Rival

FAR_MM = 10_000.0
_LEAST_BED_MM = 1000.0
"""A bed that is all there is must be this wide, and no further from the gauge."""
_UNCONFIRMED = ("declared", "inferred")
"""Grounds for the scale that rest on a plausible size, which a bed alone does not show."""
_CANT_DIFFERENCE_MM = _GAUGE_DIFFERENCE_MM = 5.0
_EXACT_MM = 1.0
"""Drawn rails are taken as drawn, like the rest of the survey."""
_CANT_ERROR_MM = 15.0  # what the rulebooks allow for in maintained track


def grounds(placed: Placed) -> dict[Evidence, str]:
    """What shows each kind, unless a doubt denies it. A section outside the rules' range is never placed."""
    is_constant = all(each.gauges.sites.line.is_constant for each in placed.assignments)
    return {
        "line": "stated" if is_constant else "chainage" if placed.section.distance_m is None else "position",
        "sight": "open-sides" if placed.criteria.open else "all-round",
        "rules": "in-range",
    }


def tell_of_rails(view: TrackView, here: Scope, notices: Notices) -> None:
    """Says what the rails corrected, and where they are wider apart than was stated."""
    if (rails := view.rails) is None:
        return
    if rails.moved_mm or rails.turned_deg:
        right_mm, up_mm = (round(each) for each in rails.moved_mm or (0, 0))
        moved = {"track": view.track, "right_mm": right_mm, "up_mm": up_mm}
        if rails.turned_deg:
            notices.warn("track-corrected.frame", here, turned_deg=round(rails.turned_deg, 1), **moved)
        else:
            notices.warn("track-corrected.place", here, **moved)
    if _wider_mm(view):
        notices.warn("track-gauge-differs", here, track=view.track, **_track_gauges(view))


def doubts_on_fit(view: TrackView, zones: Sequence[ZoneResult]) -> Iterator[Doubt]:
    """A margin is no pass if the fit of scanned rails, or a track wider than stated, may take all of it."""
    if view.rails is None:
        return
    for zone in zones:
        if not zone.required or zone.at_mm is None or zone.margin_mm is None or zone.margin_mm < 0:
            continue
        places = [(zone.margin_mm, zone.at_mm), *((each.margin_mm, each.at_mm) for each in zone.objects)]
        errors = [(view.rails.error_at_mm(*at_mm), margin_mm) for margin_mm, at_mm in places]
        too_great = [error_mm for error_mm, margin_mm in errors if margin_mm + view.uncertainty_mm < error_mm]
        if too_great and view.rails.height_error_mm > _EXACT_MM:
            yield Doubt.of("place", "rails-unsure.fit", error_mm=round(too_great[0]), zone=zone.zone)
        elif min(places)[0] < _wider_mm(view) / 2:
            yield Doubt.of("line", "track-gauge-differs.margin", **_track_gauges(view))


def _wider_mm(view: TrackView) -> float:
    """Than the track gauge in use, where the rails surely show that."""
    if not (view.rails and view.rails.track_gauge_mm and view.data.track_gauge_mm):
        return 0.0
    wider_mm = view.rails.track_gauge_mm - view.data.track_gauge_mm
    return wider_mm if wider_mm > 2 * view.rails.side_error_mm + _GAUGE_DIFFERENCE_MM else 0.0


def _track_gauges(view: TrackView) -> dict[str, float | None]:
    measured_mm = view.rails.track_gauge_mm if view.rails else None
    return {"measured_mm": measured_mm, "stated_mm": view.data.track_gauge_mm}


def rivals_on_cant(placed: Placed) -> Iterator[Rival]:
    """The track at its stated cant, where the rails show another."""
    section = placed.section
    for placement, assignment in {each.placement: each for each in placed.assignments}.items():
        sites, index = assignment.gauges.sites, assignment.index
        if sites.measured_tilt_mm is None or placement.is_settled:
            continue
        measured, stated = sites.measured_tilt_mm[index], sites.line.at(sites.distance_m[index]).tilt_mm[0]
        if abs(measured - stated) > _same_cant_mm(placement.rails):
            level = replace(placement, rail_angle_rad=None)
            placements = tuple(level if each is placement else each for each in section.placements)
            text = Message("cant-differs.rival", measured_mm=round(measured, 1), stated_mm=round(stated, 1))
            yield Rival(text, "line", {"placements": placements})


def _same_cant_mm(rails: Rails | None) -> float:
    return max(_CANT_DIFFERENCE_MM, 2**0.5 * rails.height_error_mm if rails else 0.0)


def doubts_on_cant(assignment: Assignment, view: TrackView, here: Scope, notices: Notices) -> Iterator[Doubt]:
    """Warns of a difference. Cant to the other side casts doubt on the section, which may be mirrored."""
    if (measured := view.measured_cant_mm) is None:
        return
    sites = assignment.gauges.sites
    stated = sites.line.at(sites.distance_m[assignment.index]).tilt_mm[0]
    cants = {"measured_mm": round(measured, 1), "stated_mm": round(stated, 1)}
    if abs(measured - stated) > _same_cant_mm(view.rails):
        notices.warn("cant-differs", here, track=view.track, **cants)
    if measured * stated < 0 and min(abs(measured), abs(stated)) > _CANT_ERROR_MM:
        yield Doubt.of("line", "cant-opposed", **cants)


def doubts_on_line(assignment: Assignment) -> list[Doubt]:
    """Those of the track data that reach this place. They are the section's from here on."""
    line = assignment.gauges.sites.line
    if not line.doubts:
        return []
    chainage_m = float(line.chainage_at(assignment.gauges.sites.distance_m[assignment.index]))
    return [Doubt("line", each.text) for each in line.doubts if each.scope.holds_section("", "", chainage_m)]


def is_near(limit: Margins) -> bool:
    return limit.governing is not None and not limit.governing.margin_mm > FAR_MM


def doubts_on_sight(
    survey: Sorted, gauge: Gauge, limit: Margins, view: TrackView, placed: Placed
) -> Iterator[Doubt]:
    """Why the survey cannot show that the gauge is free. Also notes the unseen sides in `view`."""
    criteria = placed.criteria
    gaps = coverage.gaps(survey, gauge, criteria.open, criteria.gap_mm)
    view.unseen = [gap.side for gap in gaps]
    if limit.governing is not None and not is_near(limit):
        yield Doubt.of("place", "structure-far", distance_m=round(limit.governing.margin_mm / 1000, 1))
    elif limit.governing is None and not _has_bed(survey, limit):
        yield Doubt.of("place", "structure-missing")
    elif limit.governing is None and placed.section.evidence.get("scale") in _UNCONFIRMED:
        # In too small a unit, any structure shrinks into the bed.
        yield Doubt.of("scale", "structure-missing.bed-only", units=placed.section.source_units)
    elif limit.governing is None and placed.section.evidence.get("place") == "assumed":
        # So does a platform or a roof, beneath an origin that is not the track's.
        yield Doubt.of("place", "structure-missing.unplaced")
    elif gaps:
        told = {"gaps": [gap.text for gap in gaps], "sides": view.unseen}
        sure = replace(survey, unsure_layers=())
        if survey.unsure_layers and not coverage.gaps(sure, gauge, criteria.open, criteria.gap_mm):
            layers = [survey.layer_names[layer] for layer in survey.unsure_layers]
            yield Doubt.of("sight", "side-unseen.unsure", layers=layers, **told)
        else:
            yield Doubt.of("sight", "side-unseen", **told)


def _has_bed(survey: Sorted, limit: Margins) -> bool:
    is_beneath = limit.bed_mm is not None and limit.bed_mm <= _LEAST_BED_MM
    return is_beneath and bool(np.ptp(survey.bed.segments[..., 0]) >= _LEAST_BED_MM)
