"""An IFC alignment as a line. Its distance is that along the plan, counted from the first station."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.ifc import Cant, Horizontal, IfcAlignment, read_ifc
from railclear.formats.landxml import PlanElement
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.draft import Draft
from railclear.track.ifc_heights import add_heights
from railclear.track.plan import Plan, computed_end, lay_out
from railclear.track.point_axis import start_chainage_m
from railclear.track.runs import SAME_PLACE_M, Run
from railclear.track.transitions import KNOWN_SHAPES, LINEAR, Shape, shape_named

_TAGS = {"LINE": "Line", "CIRCULARARC": "Curve"}
_ROUNDING_M = 0.05
_LEAST_JUMP_M = 1.0
"""A marker that is off by less stands a little aside, as posts do."""


def read_draft(path: Path, options: TrackOptions, cant_base_mm: float) -> Draft:
    alignment, notices = read_ifc(path, options.alignment, options.vertical_alignment), Notices()
    source = alignment.source
    if not alignment.referents:
        start_m = start_chainage_m(source, options, notices)
    elif options.start_chainage_m is None:
        start_m = alignment.referents[0].station_m - alignment.referents[0].distance_m
    else:
        raise InputError.of("track-contradiction.start-chainage", source=source)
    cant = _cant_along_plan(alignment, start_m, notices)
    plan = lay_out(_elements(alignment, cant), start_m, source, notices, alignment.to_grid)
    draft = Draft(source, start_m, float(plan.joints_m[-1]), plan.curvature, axis=plan.axis, notices=notices)
    _add_equations(draft, alignment)
    add_heights(draft, alignment)
    if cant:
        _add_cant(draft, cant, plan, options)
    if alignment.rail_heads_m and not 0.9 < 1000 * alignment.rail_heads_m / cant_base_mm < 1.05:
        gauge_mm = 1000 * alignment.rail_heads_m
        notices.warn("alignment-gauge", source=source, gauge_mm=gauge_mm, cant_base_mm=cant_base_mm)
    return draft


def _elements(alignment: IfcAlignment, cant: list[Cant]) -> list[PlanElement]:
    """Each segment should end where the next one starts."""
    elements, along_m, segments = [], 0.0, alignment.horizontal
    for number, segment in enumerate(segments, 1):
        label = Message("landxml:element", tag=segment.kind, number=number)
        first, last = segment.radii_m
        tag = _TAGS.get(segment.kind, "Spiral")
        is_odd = {"Line": first or last, "Curve": not first or abs(last - first) > 1e-3 * abs(first)}.get(tag)
        if (
            segment.length_m < 0
            or any(0 < abs(each) < 1 for each in segment.radii_m)
            or (is_odd and segment.length_m)
        ):
            raise InputError.of("ifc-invalid.segment", source=alignment.source, element=label)
        hand = -1 if (first or last) > 0 else 1
        element = PlanElement(
            tag,
            label,
            segment.start,
            segments[number].start if number < len(segments) else segment.start,
            None,
            segment.length_m,
            hand,
            (-hand * first or math.inf, -hand * last or math.inf),
            segment.kind,
            heading_rad=segment.heading_rad,
            sway_m=_sway_m(segment, along_m, cant, alignment.rail_heads_m),
        )
        if segment.length_m >= SAME_PLACE_M:
            is_last = number == len(segments)
            elements.append(
                replace(element, end=computed_end(element, alignment.source)) if is_last else element
            )
        along_m += segment.length_m
    return elements


def _sway_m(
    segment: Horizontal, along_m: float, cant: list[Cant], rail_heads_m: float | None
) -> float | None:
    for each in cant if segment.gravity_height_m is not None else ():
        if rail_heads_m and abs(each.start_m - along_m) + abs(each.length_m - segment.length_m) < _ROUNDING_M:
            before, after = np.subtract(each.right_m, each.left_m)
            return float((segment.gravity_height_m or 0) * (after - before) / rail_heads_m)
    return None


def _is_ramp(segment: Cant) -> bool:
    return bool(np.ptp(np.subtract(segment.left_m, segment.right_m)) > 1e-3)


def _ends_at(joints_m: Floats, ramp: Cant, shift_m: float = 0.0) -> int:
    ends_m = np.array([[ramp.start_m], [ramp.start_m + ramp.length_m]]) + shift_m
    return int((np.abs(ends_m - joints_m).min(axis=1) < _ROUNDING_M).sum())


def _cant_along_plan(alignment: IfcAlignment, start_m: float, notices: Notices) -> list[Cant]:
    """Real exports add the first station to the cant's distances or take it off, some only up to an equation."""
    cant = [each for each in alignment.cant if each.length_m >= SAME_PLACE_M]
    joints_m = np.cumsum([0, *(each.length_m for each in alignment.horizontal)])
    ramps = {n: each for n, each in enumerate(cant) if _is_ramp(each)}
    fits = {
        shift: [_ends_at(joints_m, each, shift) for each in ramps.values()]
        for shift in (0.0, start_m, -start_m)
    }
    gains = {shift: np.subtract(own, fits[0.0]) for shift, own in fits.items()}
    shift_m = max(gains, key=lambda shift: gains[shift].clip(0).sum())
    if (gained := int(gains[shift_m].clip(0).sum())) < 2 or max(fits[shift_m]) < 2:
        return cant
    notices.warn("cant-stations.shifted", source=alignment.source, shift_m=shift_m, gained=gained)
    shifts = {n: shift_m * (gain >= 0) for n, gain in zip(ramps, gains[shift_m], strict=True)}
    moved: list[Cant] = []
    for n, each in enumerate(cant):
        # A constant cant reaches from the segment before it to the next ramp.
        own_m = shifts[min((k for k in shifts if k >= n), default=max(shifts))]
        from_m, to_m = each.start_m + own_m, each.start_m + each.length_m + own_m
        if n not in ramps and not moved:
            from_m = min(from_m, each.start_m)
        elif n not in ramps and abs(cant[n - 1].start_m + cant[n - 1].length_m - each.start_m) < _ROUNDING_M:
            from_m = moved[-1].start_m + moved[-1].length_m
        moved.append(each._replace(start_m=from_m, length_m=max(to_m - from_m, 0.0)))
    return [each for each in moved if each.length_m >= SAME_PLACE_M]


def _add_cant(draft: Draft, cant: list[Cant], plan: Plan, options: TrackOptions) -> None:
    """Where no segment lies, the cant is not given."""
    edges, shapes = [cant[0].start_m - 1], []
    rails: list[list[tuple[float, float]]] = []
    unknown = [(np.nan, np.nan)] * 2
    for each in cant:
        gap_m = each.start_m - edges[-1]
        if gap_m < -_ROUNDING_M and rails:
            raise InputError.of("ifc-invalid.order", source=draft.source, distance_m=each.start_m)
        if gap_m > _ROUNDING_M:
            edges.append(each.start_m)
            rails.append(unknown)
            shapes.append(LINEAR)
        edges.append(max(each.start_m + each.length_m, edges[-1]))
        rails.append([each.left_m, each.right_m])
        shapes.append(_ramp_shape(draft, each))
    edges_m = draft.start_m + np.array([*edges, edges[-1] + 1])
    for end_m in (draft.start_m, draft.end_m):
        edges_m[np.abs(edges_m - end_m) < _ROUNDING_M] = end_m
    left, right = 1000 * np.array([*rails, unknown]).transpose(1, 2, 0)
    tilt = left - right
    if options.cant_sign == "outer-up":
        hands = np.sign(plan.curvature.after((edges_m[:-1] + edges_m[1:]) / 2))
        tilt = np.where(hands == 0, tilt, np.abs(tilt) * hands)
    elif options.cant_sign == "right-up":
        tilt = -tilt
    draft.tilt_mm = Run.of_spans(edges_m, tilt[0], tilt[1], shapes)
    if is_lifted := options.heights is None and (np.abs(left + right) > 1).any():
        draft.lift(Run.of_spans(edges_m, (left + right)[0] / 2, (left + right)[1] / 2, shapes))
    if is_lifted or options.heights:
        draft.settle_heights(options.heights, Message("track:heights.rails"))
    draft.adverse_is_stated = options.cant_sign is not None
    at_joints = [_ends_at(plan.joints_m - draft.start_m, each) for each in cant if _is_ramp(each)]
    if len(at_joints) > 1 and not any(at_joints) and np.ptp(plan.curvatures, axis=1).any():
        draft.doubt(Message("track:ramps-misplaced"), draft.start_m, draft.end_m)


def _ramp_shape(draft: Draft, segment: Cant) -> Shape:
    shape = LINEAR if segment.kind == "CONSTANTCANT" else shape_named(segment.kind, in_plan=True)
    if shape is None:
        station_m = draft.start_m + segment.start_m
        raise InputError.of(
            "landxml-unsupported.ramp",
            source=draft.source,
            station_m=station_m,
            kind=segment.kind,
            known=KNOWN_SHAPES,
        )
    return shape


def _add_equations(draft: Draft, alignment: IfcAlignment) -> None:
    """A jump that is not declared, and that only the next marker shows, lies somewhere before that marker."""
    equations, previous_m, unplaced, worst_m = [(draft.start_m, draft.start_m)], draft.start_m, [], 0.0
    for referent in alignment.referents:
        at_m = draft.start_m + referent.distance_m
        if not draft.start_m + SAME_PLACE_M < at_m < draft.end_m + _ROUNDING_M:
            continue
        jump_m = abs(referent.station_m - at_m - (equations[-1][1] - equations[-1][0]))
        if jump_m > (SAME_PLACE_M if referent.is_equation else _LEAST_JUMP_M):
            equations.append((min(at_m, draft.end_m), referent.station_m))
            if not referent.is_equation and at_m > previous_m + _ROUNDING_M:
                unplaced.append((previous_m, at_m - SAME_PLACE_M))
        else:
            worst_m = max(worst_m, jump_m)
        previous_m = at_m
    draft.equations = tuple(equations)
    for stretch in unplaced:
        draft.doubt(Message("track:jump-unplaced"), *stretch)
    if worst_m > _ROUNDING_M:
        draft.notices.warn("alignment-markers", source=draft.source, misfit_m=worst_m)
