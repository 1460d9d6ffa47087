"""One section against the gauges of its tracks."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
import shapely

from railclear.check import coverage
from railclear.check.margins import Margins, measure
from railclear.check.pieces import Sorted, kind_of_layer, sort_survey
from railclear.check.register import Entry, accept
from railclear.check.setup import Criteria
from railclear.check.spacing import spacings_of
from railclear.gauge.gauges import Gauges
from railclear.gauge.working import working_at
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.boundary import boundary_of
from railclear.geometry.frames import to_level
from railclear.model.gauge import Gauge, Zone
from railclear.model.kinds import KINDS
from railclear.model.notices import Notices
from railclear.model.results import (
    Place,
    SectionResult,
    Status,
    SurveyLayer,
    TrackView,
    ZoneResult,
    worst_status,
)
from railclear.model.section import Placement, Section, Survey

FAR_MM = 10_000.0
_CANT_DIFFERENCE_MM = 5.0
_CANT_ERROR_MM = 15.0  # what the rulebooks allow for in maintained track


@dataclass(frozen=True, eq=False)
class Assignment:
    """One profile on one track of a section: site `index` of `gauges`."""

    placement: Placement
    gauges: Gauges
    index: int


class Known(Protocol):
    """What a slice of a cloud has measured already, since each of its points has a gauge of its own."""

    is_surrounded: bool
    """Whether there are points in every direction, too close together for a gap."""
    rail_pieces: dict[str, int]
    """By profile name."""

    def margins(self, profile: str, zone: Zone) -> Margins: ...


def check_section(
    section: Section,
    distance_m: float | None,
    assignments: Sequence[Assignment],
    criteria: Criteria,
    register: Sequence[Entry],
    notices: Notices,
    known: Known | None = None,
    with_working: bool = True,
) -> SectionResult:
    result = unchecked(section, distance_m, list(section.unread), criteria)
    kinds = layer_kinds(section.survey, criteria)
    for assignment in assignments:
        gauge = assignment.gauges[assignment.index]
        view = track_view(section, assignment, assignments[0], criteria)
        view.zones_mm |= _outlines_of_kinds(gauge, result.survey)
        reasons = _compare_cant(section, assignment, view, notices)
        if known is None:
            survey = sort_survey(section.survey, kinds, view, criteria)
            view.rail_pieces = len(survey.rails)
            measured = {
                name: measure(survey, zone, gauge.cant_angle_rad, criteria)
                for name, zone in gauge.zones.items()
            }
            reasons += _doubts(survey, gauge, measured["limit"], view, criteria)
        else:
            view.rail_pieces = known.rail_pieces[view.profile]
            measured = {name: known.margins(view.profile, zone) for name, zone in gauge.zones.items()}
            nearest = measured["limit"].governing
            if not (known.is_surrounded and nearest and nearest.margin_mm <= FAR_MM):
                survey = sort_survey(section.survey, kinds, view, criteria)
                reasons += _doubts(survey, gauge, measured["limit"], view, criteria)
        result.reasons += [
            f"track {view.track}, {view.profile}: {r}" if len(assignments) > 1 else r for r in reasons
        ]
        result.tracks.append(view)
        for name, zone in gauge.zones.items():
            judged = _zone_result(zone, measured[name], view, section.survey.layers, criteria)
            if with_working and (found := measured[name].governing) is not None:
                place = np.array(judged.outline_at_mm)
                judged.working = working_at(assignment.gauges, assignment.index, name, found.kind, place)
            accept(judged, section.id, section.chainage_m, register, notices)
            judged.status = _status(judged, measured[name], bool(reasons or section.unread), criteria)
            _advise(zone, judged, section, criteria, notices)
            result.results.append(judged)
    result.spacings = spacings_of(result, notices)
    result.status = worst_status(each.status for each in result.results if each.required)
    return result


def unchecked(
    section: Section, distance_m: float | None, reasons: list[str], criteria: Criteria
) -> SectionResult:
    return SectionResult(
        id=section.id,
        name=section.name,
        source=section.source,
        chainage_m=section.chainage_m,
        distance_m=distance_m,
        status="incomplete",
        reasons=reasons,
        left_out=list(section.left_out),
        survey=_survey_layers(section.survey, criteria),
        to_source=section.to_source.tolist(),
        source_units=section.source_units,
    )


def is_required(zone: Zone, criteria: Criteria) -> bool:
    return zone.required if criteria.require is None else zone.name in ("limit", *criteria.require)


def tight_mm(nominal: bool, criteria: Criteria) -> float:
    return criteria.tight_nominal_mm if nominal else criteria.tight_mm


def layer_kinds(survey: Survey, criteria: Criteria) -> Ints:
    """For each layer, its index into `KINDS`."""
    kinds = np.zeros(len(survey.layers), dtype=np.int64)
    if criteria.kinds:
        for layer in _used_layers(survey):
            kinds[layer] = KINDS.index(kind_of_layer(survey.layers[layer], criteria))
    return kinds


def track_view(section: Section, assignment: Assignment, first: Assignment, criteria: Criteria) -> TrackView:
    placement, gauges, index = assignment.placement, assignment.gauges, assignment.index
    gauge = gauges[index]
    if placement.rail_angle_rad is not None:
        sheet_angle = placement.rail_angle_rad
    elif section.frame == "level":
        sheet_angle = gauge.cant_angle_rad
    elif placement is first.placement:
        sheet_angle = 0.0
    else:
        sheet_angle = gauge.cant_angle_rad - first.gauges.cant_angle_rad[first.index]
        sheet_angle += first.placement.rail_angle_rad or 0.0
    tilts = gauges.sites.measured_tilt_mm
    return TrackView(
        track=placement.track,
        profile=gauge.profile,
        data=gauges.track_data(index),
        placed_by=placement.method,
        measured=placement.measured,
        measured_cant_mm=None if tilts is None or np.isnan(tilts[index]) else tilts[index],
        origin_mm=placement.origin_mm,
        sheet_angle_rad=sheet_angle,
        cant_angle_rad=gauge.cant_angle_rad,
        rail_centres_mm=gauge.rail_centres_mm,
        open=criteria.open,
        uncertainty_mm=criteria.uncertainty_mm,
        zones_mm={name: zone.shape for name, zone in gauge.zones.items()},
    )


def _used_layers(survey: Survey) -> Ints:
    return np.flatnonzero(np.bincount(np.concatenate([survey.point_layers, survey.segment_layers])))


def _survey_layers(survey: Survey, criteria: Criteria) -> list[SurveyLayer]:
    used, kinds = _used_layers(survey), layer_kinds(survey, criteria)
    return [
        SurveyLayer.model_construct(
            name=survey.layers[layer],
            kind=KINDS[kinds[layer]],
            # A survey on one layer is not copied, since a run holds all its sections at once.
            points_mm=survey.points if len(used) == 1 else survey.points[survey.point_layers == layer],
            segments_mm=survey.segments
            if len(used) == 1
            else survey.segments[survey.segment_layers == layer],
        )
        for layer in used
    ]


def _outlines_of_kinds(gauge: Gauge, layers: list[SurveyLayer]) -> dict[str, shapely.Geometry]:
    """For the reports, which would otherwise show a signal as clear inside the outline for structures."""
    kinds = dict.fromkeys(
        layer.kind for layer in layers if layer.kind not in ("structure", "platform", "wire")
    )
    return {
        f"{name} for {kind}": shape
        for name, zone in gauge.zones.items()
        for kind in kinds
        if zone.required and not (shape := zone.shape_for(kind)).is_empty and shape != zone.shape
    }


def _compare_cant(section: Section, assignment: Assignment, view: TrackView, notices: Notices) -> list[str]:
    """Warns of a difference. Cant to the other side is a reason to doubt the section, which may be mirrored."""
    if (measured := view.measured_cant_mm) is None:
        return []
    sites = assignment.gauges.sites
    stated = sites.line.at(sites.distance_m[assignment.index]).tilt_mm[0]
    if abs(measured - stated) > _CANT_DIFFERENCE_MM:
        notices.warn(
            "cant-differs",
            f"The rails of track {view.track} show a cant of {measured:.0f} mm and the track data "
            f"{stated:.0f} mm (positive: right rail low). The gauge stands on the rails, with the allowances "
            "for the worse of the two.",
            section.id,
        )
    if measured * stated < 0 and min(abs(measured), abs(stated)) > _CANT_ERROR_MM:
        return [
            "the rails lean the other way than the track data says. Check the sign of the radius, and give "
            "--looking-back if the section is drawn looking towards falling chainage."
        ]
    return []


def _doubts(survey: Sorted, gauge: Gauge, limit: Margins, view: TrackView, criteria: Criteria) -> list[str]:
    """Why the survey cannot show that the gauge is free. Also notes the unseen sides in `view`."""
    gaps = coverage.gaps(survey, gauge, criteria.open, criteria.gap_mm)
    view.unseen = [gap.side for gap in gaps]
    way_out = "Check --units and how the track is placed (--origin, --rails-layer)."
    if limit.governing is not None:
        if limit.governing.margin_mm > FAR_MM:
            return [
                f"the nearest structure is {limit.governing.margin_mm / 1000:.0f} m from the gauge. {way_out}"
            ]
    elif limit.bed_mm is None or limit.bed_mm > 1000 or np.ptp(survey.bed.segments[..., 0]) < 1000:
        return [f"nothing is surveyed above the track bed. {way_out}"]
    if not gaps:
        return []
    lengths = ", ".join(f"{gap.side} (gap of {gap.length_mm:.0f} mm)" for gap in gaps)
    return [f"not surveyed: {lengths}. If nothing stands there, give --open {','.join(view.unseen)}."]


def _zone_result(
    zone: Zone,
    margins: Margins,
    view: TrackView,
    layers: tuple[str, ...],
    criteria: Criteria,
) -> ZoneResult:
    result = ZoneResult(
        track=view.track,
        profile=view.profile,
        zone=zone.name,
        required=is_required(zone, criteria),
        nominal=zone.nominal,
        status="incomplete",
        left_mm=margins.by_direction.get("left"),
        top_mm=margins.by_direction.get("top"),
        right_mm=margins.by_direction.get("right"),
        bed_mm=margins.bed_mm,
        excused=margins.excused,
        encroachments=margins.encroachments,
    )
    if (found := margins.governing) is not None:
        on_outline = boundary_of(found.shape).nearest_on_outline(found.place)
        result.margin_mm = found.margin_mm
        result.at_mm = _place(found.place)
        result.at_level_mm = _place(to_level(found.place, view.cant_angle_rad))
        result.outline_at_mm = _place(on_outline)
        result.layer = layers[found.layer]
    return result


def _status(result: ZoneResult, margins: Margins, incomplete: bool, criteria: Criteria) -> Status:
    if result.margin_mm is not None and not result.margin_mm >= 0 and not result.is_accepted:
        return "encroaches"
    if incomplete:
        return "incomplete"
    is_wide = margins.without_platforms_mm >= tight_mm(result.nominal, criteria)
    return "clear" if is_wide and not result.is_accepted else "tight"


def _advise(zone: Zone, result: ZoneResult, section: Section, criteria: Criteria, notices: Notices) -> None:
    if zone.advice is not None and result.encroachments:
        notices.warn(zone.advice.code, zone.advice.message, section.id)
    tolerance = criteria.underside_tolerance_mm
    if result.bed_mm is not None and not zone.below_rails and zone.shape.bounds[1] < tolerance > 0:
        notices.assume(
            "underside-tolerance",
            f"Track bed up to {tolerance:g} mm above the running plane is taken as scan noise, where a zone "
            "reaches down to that plane.",
        )


def _place(point: Floats) -> Place:
    return (float(point[0]), float(point[1]))
