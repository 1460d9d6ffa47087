"""Distance between track centres (chapter 7)."""

from dataclasses import replace
from typing import cast

import numpy as np

from railclear.errors import InputError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.design.beside import Beside, LeastSpacing, SpacingAt
from railclear.gauge.fields import optional
from railclear.gauge.plan import per_site
from railclear.gauge.profile import Profile
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import cant_angle
from railclear.messages import Message
from railclear.model.gauge import SIDES, SIGN
from railclear.model.notices import Notices
from railclear.rulebooks.en15273 import formulas
from railclear.rulebooks.en15273.conditions import Conditions, conditions, curve_allowances, deficiency_mm
from railclear.rulebooks.en15273.design.track import TRACK, TRACK_PARAMETERS, reviewed
from railclear.rulebooks.en15273.ebo import spacing as ebo
from railclear.rulebooks.en15273.ebo.tables import FASTEST_KMH
from railclear.rulebooks.en15273.formulas import OverthrowRule
from railclear.rulebooks.en15273.settings import Outline, Parameters
from railclear.track.cant import CANT_IN_METRES_BELOW
from railclear.track.sites import Sites

_NEW_LINE_MINIMA_MM = {300: 4500, 250: 4200, 200: 4000, 160: 3800}
"""Table 7.1, by the speed in km/h above which each holds."""


@topic(
    "eq. 7.1 to 7.4, table 7.1",
    measured="least",
    track=TRACK,
    parameters=TRACK_PARAMETERS,
    default_profile="en-gc",
)
def track_spacing(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    outer_cant_mm: float | None = optional(
        "cant of the outer track, if it differs from {@cant_mm}", ge=0, le=200
    ),
    new_line: bool = optional("false leaves out the minima of table 7.1", True),
) -> None:
    """Distance between track centres; the track flags describe the inner track."""
    outline, parameters = reviewed(profile, sites, sheet.notices)
    reach = parameters.vehicle_length_m
    left, right = (conditions(parameters, sites, side) for side in SIDES)
    curvature = np.maximum(left.inside_curvature, right.inside_curvature)
    # A train runs on the inner track and leans outwards; one stands on the outer track and leans inwards.
    deficiency = np.maximum(left.deficiency_mm, right.deficiency_mm)
    inner = replace(
        left, inside_curvature=0 * curvature, outside_curvature=curvature, deficiency_mm=deficiency
    )
    outer_cant, inner_cant = _cants_mm(sheet, sites, reach, outer_cant_mm)
    outer = replace(
        left, inside_curvature=curvature, outside_curvature=0 * curvature, cant_mm=np.array(outer_cant)
    )
    has_straight = sites.worst(lambda state: -np.abs(state.curvature), reach)[0] == 0
    reverses = bool(left.inside_curvature.item() and right.inside_curvature.item())

    # The text names the top of the upright side. A higher corner governs only at an extreme difference in cant.
    trials = [Sheet() for _ in outline.upper.points]
    spacings = [
        _spacing_mm(trial, outline.upper.overthrow, point, inner, outer, inner_cant, has_straight or reverses)
        for trial, point in zip(trials, outline.upper.points, strict=True)
    ]
    speed = sites.worst(lambda state: state.speed_kmh, reach)[0]
    by_ebo, none = ebo.applies(outline), 0 * curvature
    tracks = (parameters, replace(inner, cant_mm=none)), (parameters, replace(outer, deficiency_mm=none))
    if by_ebo and not speed > FASTEST_KMH:
        spacing = ebo.work_spacing(sheet, tracks, speed, outer_cant - inner_cant)
    else:
        sheet.steps += trials[int(np.argmax(spacings))].steps
        spacing = sheet.result("spacing by the gauges", max(spacings), "eq. 7.1")
    if by_ebo and new_line:
        spacing = max(spacing, ebo.new_work_mm(sheet, tracks))

    cant = max(outer_cant, float(sites.worst(running.cant_mm, reach)[0]))
    along_plane = 1 / np.cos(cant_angle(cant, formulas.CANT_BASE_MM))
    if new_line and (minimum := _new_line_minimum_mm(speed)):
        sheet.result("level minimum for new lines", minimum, "table 7.1", speed_kmh=speed)
        if cant:
            minimum = sheet.step(
                "the same along the running plane", minimum * along_plane, "geometry", cant_mm=cant
            )
        spacing = max(spacing, minimum)
    elif new_line and np.isnan(speed):
        sheet.notices.assume("speed-assumed.en-spacing")
        if most := _new_line_minimum_mm(_greatest_speed_kmh(sites)) * along_plane:
            sheet.rival = (float(most), Message("speed-missing.en-spacing", most_mm=float(most)))
    sheet.answer("least spacing", spacing, ebo.CLAUSE if by_ebo else "chapter 7")


def _new_line_minimum_mm(speed_kmh: float) -> float:
    return next((value for above, value in _NEW_LINE_MINIMA_MM.items() if speed_kmh > above), 0)


def _greatest_speed_kmh(sites: Sites) -> float:
    """What the curve allows, with the stated cant deficiency or the greatest."""
    here = sites.here
    if not (curvature := float(running.curvature(here)[0])):
        return np.inf
    unbalanced_mm = float((running.cant_mm(here) + deficiency_mm(here))[0])
    return float(np.sqrt(unbalanced_mm / (formulas.DEFICIENCY_COEFFICIENT * curvature)))


def least_spacing(one: Beside, other: Beside, notices: Notices) -> SpacingAt:
    """Eq. 7.1 for two tracks, each with its own profile and geometry."""
    uppers = [cast(Outline, each.profile.outline).upper for each in (one, other)]
    heights = np.unique([height for upper in uppers for _, height in upper.points])
    heights = heights[heights <= min(upper.points[-1][1] for upper in uppers)]
    (first, first_random), (second, second_random) = (_reach_mm(each, heights) for each in (one, other))
    towards = sum(SIGN[each.side] * per_site(each.sites.here.tilt_mm) for each in (one, other))
    closing = heights / formulas.CANT_BASE_MM * np.maximum(towards, 0.0)
    least = (first + second + np.hypot(first_random, second_random) + closing).max(axis=1)
    if not all((each.sites.here.speed_kmh <= min(_NEW_LINE_MINIMA_MM)).all() for each in (one, other)):
        notices.assume("new-line-spacing-not-checked.en")
    by_ebo = np.zeros(len(least), dtype=bool)
    if all(ebo.applies(cast(Outline, each.profile.outline)) for each in (one, other)):
        notices.assume("new-line-spacing-not-checked.de")
        tracks: list[tuple[Parameters, Conditions]] = []
        speeds = []
        for each in (one, other):
            own = cast(Parameters, each.profile.parameters)
            tracks.append((own, conditions(own, each.sites, each.side)))
            speeds.append(each.sites.worst(lambda state: state.speed_kmh, own.vehicle_length_m))
        by_ebo = ~(np.fmax(speeds[0], speeds[1]) > FASTEST_KMH)
        tabulated = ebo.plain_spacing_mm(tracks, np.max(speeds, axis=0)) + ebo.closing_mm(towards)
        least = np.where(by_ebo, tabulated[:, 0], least)
    clauses = np.where(by_ebo, ebo.CLAUSE, "eq. 7.1")
    return lambda index, _: LeastSpacing(float(least[index]), str(clauses[index]), is_level=False)


def _reach_mm(beside: Beside, heights_mm: Floats) -> tuple[Floats, Floats]:
    """(n, heights): how far a train reaches towards its neighbour, and its random allowance."""
    upper, parameters = (
        cast(Outline, beside.profile.outline).upper,
        cast(Parameters, beside.profile.parameters),
    )
    track, body = (
        conditions(parameters, beside.sites, beside.side),
        formulas.vehicle(upper.overthrow, heights_mm),
    )
    widths, corners = np.array(upper.points).T
    at_corner = (widths * (corners == heights_mm[:, np.newaxis])).max(axis=1)
    reach = np.maximum(np.interp(heights_mm, corners, widths), at_corner)
    for each in curve_allowances(upper.overthrow, heights_mm, track):
        reach = np.add(reach, each.values_mm)
    lean = formulas.quasi_static_mm(body, heights_mm, np.maximum(track.cant_mm, track.deficiency_mm))
    away = beside.sites.worst(lambda state: -SIGN[beside.side] * state.curvature, parameters.vehicle_length_m)
    inside, outside = (
        formulas.random_mm(body, heights_mm, track.errors, inside=each) for each in (True, False)
    )
    return reach + lean, np.where(per_site(away) < 0, inside, outside)


def _cants_mm(sheet: Sheet, sites: Sites, reach_m: float, outer_cant_mm: float | None) -> tuple[float, float]:
    """h1 and h2 of eq. 7.4. On straight track, the outer track is the one on the high side."""
    if outer_cant_mm is None:
        cant = float(sites.worst(running.cant_mm, reach_m)[0])
        if cant:
            sheet.notices.assume("cant-assumed.en")
        return cant, cant
    if 0 < outer_cant_mm < CANT_IN_METRES_BELOW:
        raise InputError.of("track-implausible.en-outer-cant", outer_cant_mm=outer_cant_mm)
    adverse = sites.worst(
        lambda state: np.abs(state.tilt_mm) * np.where(state.curvature * state.tilt_mm < 0, 1, -1), reach_m
    )
    return outer_cant_mm, -float(adverse[0]) + 0.0


def _spacing_mm(
    sheet: Sheet,
    rule: OverthrowRule,
    point_mm: tuple[float, float],
    inner: Conditions,
    outer: Conditions,
    inner_cant_mm: float,
    straight: bool,
) -> float:
    """Eq. 7.1 at one point of the reference profile. On `straight` track both trains sway as on the outside."""
    width, height = point_mm
    body = formulas.vehicle(rule, height)
    total = sheet.step("two reference half-widths", 2 * width, "eq. 7.1", height_mm=height)
    for name, track in (("inner", inner), ("outer", outer)):
        for each in curve_allowances(rule, height, track):
            total += sheet.allowance(each, f", {name} track")

    outwards = formulas.quasi_static_mm(body, height, inner.deficiency_mm)
    inwards = formulas.quasi_static_mm(body, height, outer.cant_mm)
    lean = sheet.step(
        "quasi-static lean, inner track", outwards, "eq. 5.2", deficiency_mm=inner.deficiency_mm
    )
    lean += sheet.step("quasi-static lean, outer track", inwards, "eq. 5.3", cant_mm=outer.cant_mm)
    first = formulas.random_mm(body, height, inner.errors, inside=False)
    second = formulas.random_mm(body, height, outer.errors, inside=not straight)
    # Eq. 5.4 holds every term of eq. 5.7, so eq. 7.3 never wins the max() of eq. 7.1.
    random = sheet.step("random", np.hypot(first, second), "eq. 7.2", inner_mm=first, outer_mm=second)
    closing = height / formulas.CANT_BASE_MM * max(outer.cant_mm.item() - inner_cant_mm, 0.0)
    cants = {"outer_cant_mm": outer.cant_mm, "inner_cant_mm": inner_cant_mm}
    difference = sheet.step("difference in cant", closing, "eq. 7.4", "mm", **cants)
    return total + lean + random + difference
