"""The evidence that a check adds to the survey's own: for the line, the sight and the rules."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from railclear.check import coverage
from railclear.check.margins import Margins
from railclear.check.pieces import Sorted
from railclear.check.placing import Assignment, Placed
from railclear.model.gauge import Gauge
from railclear.model.notices import Doubt, Evidence, Notices, Scope
from railclear.model.results import TrackView

FAR_MM = 10_000.0
_LEAST_BED_MM = 1000.0
"""A bed that is all there is must be this wide, and no further from the gauge."""
_UNCONFIRMED = ("declared", "inferred")
"""Grounds for the scale that rest on a plausible size, which a bed alone does not show."""
_CANT_DIFFERENCE_MM = 5.0
_CANT_ERROR_MM = 15.0  # what the rulebooks allow for in maintained track


def grounds(placed: Placed) -> dict[Evidence, str]:
    """What shows each kind, unless a doubt denies it. A section outside the rules' range is never placed."""
    is_constant = all(each.gauges.sites.line.is_constant for each in placed.assignments)
    return {
        "line": "stated" if is_constant else "chainage" if placed.section.distance_m is None else "position",
        "sight": "open-sides" if placed.criteria.open else "all-round",
        "rules": "in-range",
    }


def doubts_on_cant(assignment: Assignment, view: TrackView, here: Scope, notices: Notices) -> Iterator[Doubt]:
    """Warns of a difference. Cant to the other side casts doubt on the section, which may be mirrored."""
    if (measured := view.measured_cant_mm) is None:
        return
    sites = assignment.gauges.sites
    stated = sites.line.at(sites.distance_m[assignment.index]).tilt_mm[0]
    cants = {"measured_mm": round(measured, 1), "stated_mm": round(stated, 1)}
    if abs(measured - stated) > _CANT_DIFFERENCE_MM:
        notices.warn("cant-differs", here, track=view.track, **cants)
    if measured * stated < 0 and min(abs(measured), abs(stated)) > _CANT_ERROR_MM:
        yield Doubt.of("line", "cant-opposed", **cants)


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
