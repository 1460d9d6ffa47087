"""One section against the gauges of its tracks: measured, held against the register, and handed to the verdict."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from railclear.check import evidence, stated
from railclear.check.acceptances import Entry, accept
from railclear.check.margins import Governing, Margins, measure
from railclear.check.pieces import sort_survey
from railclear.check.placing import Assignment, Placed
from railclear.check.spacing import OnTrack, add_spacing, neighbours
from railclear.check.surveyed import doubts_on_bench, doubts_on_wire, note_features
from railclear.check.views import survey_layers, track_view
from railclear.gauge.working import working_at
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import boundary_of
from railclear.geometry.frames import to_level
from railclear.messages import Message
from railclear.model.gauge import Zone
from railclear.model.notices import Doubt, Notice, Notices, Scope
from railclear.model.results import ObjectMargin, Place, SectionResult, TrackView, ZoneResult
from railclear.model.section import Section
from railclear.model.settings.criteria import Criteria
from railclear.model.verdict import judge, passes


class Known(Protocol):
    """What a slice of a cloud has measured already, since each of its points has a gauge of its own."""

    rail_pieces: dict[str, int]
    """By profile name."""

    def margins(self, profile: str, zone: Zone) -> Margins: ...

    def shows_all(self, limit: Margins) -> bool:
        """Whether it is already known that nothing is unseen."""


def check_section(
    placed: Placed,
    register: Sequence[Entry],
    notices: Notices,
    known: Known | None = None,
    with_working: bool = True,
) -> SectionResult:
    section, criteria, here = placed.section, placed.criteria, Scope(placed.section.id)
    result = _unmeasured(section, placed.distance_m, criteria)
    result.evidence |= evidence.grounds(placed)
    limits = []
    for followed in placed.assignments:
        # A scan's points have been measured against the gauge as it is stated.
        assignment = followed.as_stated if known and followed.as_stated else followed
        view = track_view(placed, assignment, result.survey)
        note_features(placed, followed, view, notices)
        result.tracks.append(view)
        doubts = list(evidence.doubts_on_cant(assignment, view, here, notices))
        doubts += evidence.doubts_on_line(assignment)
        measured = _measure(placed, assignment, view, known, doubts)
        for name, zone in assignment.gauge.zones.items():
            found = measured[name].deciding(criteria.for_zone(zone.nominal))
            own = _zone_result(zone, measured[name], found, view, section.survey.layers, criteria)
            if with_working and found is not None:
                place = np.array(own.outline_at_mm)
                own.working = working_at(assignment.gauges, assignment.index, name, found.kind, place)
            accept(own, here, section.chainage_m, register, notices, zone.is_absolute)
            if name == "limit":
                limits.append((assignment, view, own))
                for doubt in stated.hold_wire(assignment.gauge, own):
                    doubts.append(doubt)
                    notices.extend(Notices(warnings=[Notice(doubt.text)]))
            _advise(zone, own, here, criteria, notices)
            result.results.append(own)
        if known is not None:
            zones = result.results[-len(measured) :]
            result.rivals += stated.bounded_rivals(assignment, zones, here, criteria.thresholds)
        evidence.tell_of_rails(view, here, notices)
        doubts += evidence.doubts_on_fit(view, result.results[-len(measured) :])
        doubts += doubts_on_wire(followed, assignment.gauge, result.results[-len(measured) :])
        if assignment is not followed:
            doubts += doubts_on_bench(placed, followed, view)
        if len(placed.assignments) > 1:
            doubts = [
                each.within(Message("place:track", track=view.track, profile=view.profile)) for each in doubts
            ]
        result.doubts += [
            each.narrowed(section=section.id, track=view.track, profile=view.profile) for each in doubts
        ]
    if len(section.placements) > 1:
        batched = (each.as_stated or each for each in placed.assignments)
        tracks = [
            OnTrack(view, each.gauges.profile, each.gauges.sites, each.index)
            for view, each in zip(result.tracks, batched, strict=True)
        ]
        for left, right in neighbours(tracks):
            add_spacing(result, left, right, criteria, notices)
    judge(result, criteria.thresholds)
    for assignment, view, limit in limits if passes(result.status) else ():
        stated.warn_of_vertical_radius(placed, assignment, view, limit, notices)
    return result


def unchecked(section: Section, criteria: Criteria, doubts: Sequence[Doubt] = ()) -> SectionResult:
    """The row of a section that cannot be measured."""
    distance_m = section.chainage_m if section.distance_m is None else section.distance_m
    result = _unmeasured(section, distance_m, criteria)
    judge(result, criteria.thresholds, [each.narrowed(section=section.id) for each in doubts])
    return result


def _unmeasured(section: Section, distance_m: float | None, criteria: Criteria) -> SectionResult:
    return SectionResult(
        id=section.id,
        name=section.name,
        source=section.source,
        chainage_m=section.chainage_m,
        distance_m=distance_m,
        doubts=[each.narrowed(section=section.id) for each in section.doubts],
        evidence=dict(section.evidence),
        left_out=list(section.left_out),
        survey=survey_layers(section.survey, criteria),
        to_source=section.to_source.tolist(),
        source_units=section.source_units,
    )


def _measure(
    placed: Placed, assignment: Assignment, view: TrackView, known: Known | None, doubts: list[Doubt]
) -> dict[str, Margins]:
    """The margins by zone. What the survey does not show is added to `doubts`."""
    gauge, criteria = assignment.gauge, placed.criteria
    if known is None:
        survey = sort_survey(placed.section.survey, view, criteria)
        view.rail_pieces = len(survey.rails)
        measured = {
            name: measure(survey, zone, gauge.cant_angle_rad, criteria) for name, zone in gauge.zones.items()
        }
    else:
        view.rail_pieces = known.rail_pieces[view.profile]
        measured = {name: known.margins(view.profile, zone) for name, zone in gauge.zones.items()}
        if known.shows_all(measured["limit"]):
            return measured
        survey = sort_survey(placed.section.survey, view, criteria)
    doubts += evidence.doubts_on_sight(survey, gauge, measured["limit"], view, placed)
    return measured


def _zone_result(
    zone: Zone,
    margins: Margins,
    found: Governing | None,
    view: TrackView,
    layers: tuple[str, ...],
    criteria: Criteria,
) -> ZoneResult:
    result = ZoneResult(
        track=view.track,
        profile=view.profile,
        zone=zone.name,
        required=criteria.requires(zone),
        nominal=zone.nominal,
        without_platforms_mm=margins.without_platforms_mm,
        left_mm=margins.by_direction.get("left"),
        top_mm=margins.by_direction.get("top"),
        right_mm=margins.by_direction.get("right"),
        bed_mm=margins.bed_mm,
        excused=margins.excused,
        encroachments=margins.encroachments,
    )
    if len(margins.by_object) > 1:
        result.objects = [
            ObjectMargin(
                layer=layers[each.layer], kind=each.kind, margin_mm=each.margin_mm, at_mm=_place(each.place)
            )
            for each in sorted(margins.by_object.values(), key=lambda each: each.margin_mm)
        ]
    if found is not None:
        result.margin_mm = found.margin_mm
        result.at_mm = _place(found.place)
        result.at_level_mm = _place(to_level(found.place, view.cant_angle_rad))
        result.outline_at_mm = _place(boundary_of(found.shape).nearest_on_outline(found.place))
        result.layer = layers[found.layer]
    return result


def _advise(zone: Zone, result: ZoneResult, here: Scope, criteria: Criteria, notices: Notices) -> None:
    if zone.advice is not None and result.encroachments:
        notices.extend(Notices(warnings=[Notice(zone.advice, here)]))
    if zone.waiver is not None and not result.required:
        notices.extend(Notices(warnings=[Notice(zone.waiver)]))
    tolerance = criteria.underside_tolerance_mm
    if result.bed_mm is not None and not zone.below_rails and zone.shape.bounds[1] < tolerance > 0:
        notices.assume("underside-tolerance", tolerance_mm=tolerance)


def _place(point: Floats) -> Place:
    return (float(point[0]), float(point[1]))
