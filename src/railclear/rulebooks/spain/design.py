"""The design rules of Orden FOM/1630/2015: track spacing (3.6) and platforms (3.7.2)."""

import math
from dataclasses import replace
from typing import cast

import numpy as np

from railclear.errors import InputError, SettingError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.design.beside import Beside, LeastSpacing, SpacingAt
from railclear.gauge.fields import optional, required
from railclear.gauge.plan import OPPOSITE, Part
from railclear.gauge.profile import Profile
from railclear.gauge.working import working
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import cant_angle, to_level
from railclear.messages import Message
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.model.notices import Notices
from railclear.model.results import Working
from railclear.rulebooks.spain.conditions import RULE, Course, courses, deficiency_mm, review
from railclear.rulebooks.spain.contours import contour
from railclear.rulebooks.spain.settings import Outline, Parameters
from railclear.track.cant import CANT_IN_METRES_BELOW
from railclear.track.sites import Sites

_TRACK = ("radius_m", "cant_mm", "speed_kmh", "cant_deficiency_mm", "track_gauge_mm")
_PARAMETERS = ("track_form", "track_quality", "vehicle_length_m")
_FASTEST_KMH, _LIMIT_SUFFICES_TO_KMH = 350.0, 120.0
_METRE_SPACING_MM = 3500.0


@topic("3.6, tables 3.13, 3.14", measured="least", track=_TRACK, parameters=_PARAMETERS)
def track_spacing(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    outer_cant_mm: float | None = optional(
        "cant of the outer track, if it differs from {@cant_mm}", ge=0, le=200
    ),
    exceptional: bool = optional("true takes table 3.14, and up to 120 km/h the limit spacing alone", False),
) -> None:
    """Level distance between track centres; the track flags describe the inner track."""
    outline, parameters, track = _reviewed(profile, sites, sheet)
    if 0 < (outer_cant_mm or 0) < CANT_IN_METRES_BELOW:
        raise InputError.of("track-implausible.es-outer-cant", outer_cant_mm=outer_cant_mm)
    trials = [(Sheet(), course, side) for course in track for side in SIDES if course.role(side) != "inside"]
    spacings = [
        _limit_spacing_mm(trial, outline, course, side, outer_cant_mm) for trial, course, side in trials
    ]
    sheet.steps += trials[int(np.argmax(spacings))][0].steps
    along = sheet.result("limit spacing", max(spacings), "3.6.2")
    cant = sites.worst(running.cant_mm, parameters.vehicle_length_m)[0]
    if cant and outer_cant_mm is None:
        sheet.notices.assume("cant-assumed.es")
    level = along / np.cos(cant_angle(cant, outline.network.cant_base_mm))
    spacing = sheet.result("level limit spacing", level, "geometry", cant_mm=cant)

    speeds = sites.worst(lambda state: state.speed_kmh, parameters.vehicle_length_m)
    running.refuse_outside(sites, "speed", speeds, (0.0, _FASTEST_KMH), RULE)
    speed = float(np.nan_to_num(speeds[0]))
    if np.isnan(speeds[0]) and outline.track != "metre":
        sheet.notices.assume("speed-assumed.es-spacing")
        if (fastest := _greatest_speed_kmh(outline, sites)[0]) > _LIMIT_SUFFICES_TO_KMH:
            most = _nominal_spacing_mm(outline, fastest, exceptional)
            sheet.rival = (most, Message("speed-missing.es-spacing", most_mm=most))
    if outline.track == "metre":
        spacing = max(spacing, sheet.result("nominal spacing", _METRE_SPACING_MM, "3.12.5.2"))
    elif not (exceptional and speed <= _LIMIT_SUFFICES_TO_KMH):
        nominal, table = _nominal_spacing_mm(outline, speed, exceptional), "3.14" if exceptional else "3.13"
        spacing = max(spacing, sheet.result("nominal spacing", nominal, f"table {table}", speed_kmh=speed))
    sheet.answer("least spacing", spacing, "3.6")


@topic("3.7.2, tables 3.15, 3.22", measured="least", track=_TRACK, parameters=_PARAMETERS)
def platform_offset(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    platform_height_mm: float = required("550, 680 or 760, and 1050 on metre gauge"),
) -> None:
    """Distance from the track centre to a platform's edge, along the running plane."""
    outline, _, track = _reviewed(profile, sites, sheet)
    if platform_height_mm not in (known := outline.network.platform_heights_mm):
        raise SettingError.of("parameter-invalid.es-platform", known=[*map(str, known)])
    widths, heights = np.array(outline.upper.points).T
    point = (float(np.interp(platform_height_mm, heights, widths)), platform_height_mm)

    def widest(sides: tuple[SideName, ...]) -> Working:
        found = (_worked(outline, point, course, each) for course in track for each in sides)
        return max(found, key=lambda each: each.result_mm[0])

    offset = sheet.half_width("reference half-width", widest((side,)), "3.7.2")
    sheet.answer("least offset", offset, "3.7.2", platform_height_mm=platform_height_mm)
    tilt = sites.here.tilt_mm[0]
    edge = to_level((SIGN[side] * offset, platform_height_mm), cant_angle(tilt, outline.network.cant_base_mm))
    sheet.result("level distance", abs(edge[0]), "geometry", cant_mm=abs(tilt))
    sheet.result("level height above the centre", edge[1], "geometry", cant_mm=abs(tilt))
    # The tables let the cant be taken out later, and then give both sides the same distance.
    level = max(abs(edge[0]), widest(SIDES).result_mm[0])
    sheet.result("tabulated level distance", 5 * np.ceil(round(level) / 5), "as tables 3.15 and 3.22")


TOPICS = (track_spacing, platform_offset)


def least_spacing(one: Beside, other: Beside, notices: Notices) -> SpacingAt:
    """As `track_spacing` in an exceptional case, for two tracks that each have their own profile and geometry."""
    notices.assume("new-line-spacing-not-checked.es")
    outlines = [cast(Outline, each.profile.outline) for each in (one, other)]
    (first, first_random), (second, second_random) = _reach_mm(one), _reach_mm(other)
    angles = [
        SIGN[each.side] * cant_angle(each.sites.here.tilt_mm, each.profile.cant_base_mm)
        for each in (one, other)
    ]
    height = max(max(outline.upper.points)[1] for outline in outlines)
    closing = height * np.maximum(np.sin(angles).sum(axis=0), 0.0)
    along = first + second + np.hypot(first_random, second_random) + closing
    level = along / np.cos(np.abs(angles).max(axis=0))
    stated = np.array([each.sites.here.speed_kmh for each in (one, other)])
    greatest = [_greatest_speed_kmh(outlines[0], one.sites), _greatest_speed_kmh(outlines[1], other.sites)]
    speeds, fastest = np.nan_to_num(stated).max(axis=0), (np.isnan(stated) * greatest).max(axis=0)

    def nominal_mm(speed_kmh: float) -> float:
        return (speed_kmh > _LIMIT_SUFFICES_TO_KMH) * max(
            _METRE_SPACING_MM if each.track == "metre" else _nominal_spacing_mm(each, speed_kmh, True)
            for each in outlines
        )

    def at(index: int, _: float) -> LeastSpacing:
        nominal, most = (float(nominal_mm(each[index])) for each in (speeds, fastest))
        if nominal > level[index]:
            return LeastSpacing(nominal, "table 3.14", is_level=True, fastest_mm=most)
        return LeastSpacing(float(along[index]), "3.6.2", is_level=False, fastest_mm=most)

    return at


def _greatest_speed_kmh(outline: Outline, sites: Sites) -> Floats:
    """(n,): what the curve allows, with the stated cant deficiency or the greatest."""
    here, network = sites.here, outline.network
    unbalanced_mm = running.cant_mm(here) + deficiency_mm(network, here)
    per_speed = network.deficiency_coefficient * running.curvature(here)
    squared = np.divide(unbalanced_mm, per_speed, out=np.full(len(sites), np.inf), where=per_speed > 0)
    return np.minimum(np.sqrt(squared), _FASTEST_KMH)


def _reach_mm(beside: Beside) -> tuple[Floats, Floats]:
    """(n,): how far a train reaches towards its neighbour, and its random allowance there."""
    outline, parameters = cast(Outline, beside.profile.outline), cast(Parameters, beside.profile.parameters)
    point, count = np.array([max(outline.upper.points)]), len(beside.sites)
    reach, random = np.zeros(count), np.zeros(count)
    for course in courses(outline.network, parameters, beside.sites):
        side = contour(outline, point, course, beside.side, "limit")
        own = np.ravel(next(each.values_mm for each in side.allowances if each.name == "random"))
        reach = np.maximum(reach, (side.points_mm(count)[:, 0, 0] - own) * course.present)
        random = np.maximum(random, own * course.present)
    return reach, random


def _reviewed(profile: Profile, sites: Sites, sheet: Sheet) -> tuple[Outline, Parameters, list[Course]]:
    outline, parameters = profile.outline, profile.parameters
    assert isinstance(outline, Outline) and isinstance(parameters, Parameters)
    review(outline.network, parameters, sites, sheet.notices, heights_matter=False)
    return outline, parameters, courses(outline.network, parameters, sites)


def _worked(outline: Outline, point_mm: tuple[float, float], course: Course, side: SideName) -> Working:
    part = Part("limit gauge", {side: contour(outline, np.array([point_mm]), course, side, "limit")})
    return working(part, side, 0, 0, 0, 0.0)


def _limit_spacing_mm(
    sheet: Sheet, outline: Outline, course: Course, outwards: SideName, outer_cant_mm: float | None
) -> float:
    """3.6.2, at the top of the upright side: a train runs on the inner track, and one stands on the outer."""
    inwards, point = OPPOSITE[outwards], max(outline.upper.points)
    inner_cant = (course.cant_mm[inwards] - course.cant_mm[outwards]).item()
    outer_cant, outer = inner_cant, course
    if outer_cant_mm is not None:
        outer_cant = outer_cant_mm
        outer = replace(course, cant_mm={**course.cant_mm, inwards: np.array([[outer_cant_mm]])})
    total, randoms = sheet.step("two reference half-widths", 2 * point[0], "3.6.2", height_mm=point[1]), {}
    for name, track, side in (("inner", course, outwards), ("outer", outer, inwards)):
        for each in _worked(outline, point, track, side).allowances:
            if each.name == "random":
                randoms[f"{name}_mm"] = each.value_mm
            elif each.direction == "width":
                total += sheet.step(
                    f"{each.name}, {name} track", each.value_mm, each.clause, "mm", **each.inputs
                )
    total += sheet.step("random", math.hypot(*randoms.values()), "3.6.2", "mm", **randoms)
    closing = point[1] / outline.network.cant_base_mm * max(outer_cant - inner_cant, 0.0)
    return total + sheet.step("difference in cant", closing, "3.6.1", outer_cant_mm=outer_cant)


def _nominal_spacing_mm(outline: Outline, speed_kmh: float, exceptional: bool) -> float:
    if speed_kmh <= 160:
        return 3808
    if speed_kmh <= 200:
        return 4000 if not exceptional else 3920 if outline.track == "iberian" else 3808
    if speed_kmh <= 300:
        return 4000 if exceptional and speed_kmh < 250 else 4300
    return 4500 if exceptional else 4700
