"""The fouling point: the spacing S that it needs, and where it lies (6.8, annex A8.4)."""

import math
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated

import numpy as np
import shapely
from pydantic import Field

from railclear.errors import InputError, SettingError
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional, required
from railclear.gauge.plan import OPPOSITE, Allowance
from railclear.gauge.profile import Profile
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIDES, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas, lines
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.design import neighbour
from railclear.rulebooks.swiss.design.track import GEOMETRY, TRANSPORTER, plan_view, track_at_any_speed
from railclear.track.line import Line
from railclear.track.sites import Sites

Shunting = Annotated[bool, Field(description="both are shunting tracks, with no cant, and one is straight")]

_LEAST_MM = 3100.0
# Table 6-15 by the number of EBV B tracks: Y, and Y where a standing vehicle leans towards the other track.
_REDUCTIONS_MM = ((180.0, 80.0), (120.0, 70.0), (120.0, 70.0))
_SHUNTING_REDUCTION_MM = 250.0  # 6.8.3: 2.95 m and 3.45 m against W1 + W2 of 3.20 m and 3.70 m
_SEARCH_M = 500.0
_SEARCH_STEP_M = 0.2
_WELL_APART_MM = 6000.0


@dataclass(frozen=True, eq=False)
class _Spacing:
    """The terms of S at n places."""

    terms: list[Allowance]
    clause: str

    @property
    def total_mm(self) -> Floats:
        return np.maximum(np.ravel(sum(np.asarray(term.values_mm) for term in self.terms)), _LEAST_MM)

    def show(self, sheet: Sheet) -> float:
        """For one place."""
        if sum(sheet.allowance(term) for term in self.terms) < _LEAST_MM:
            sheet.step("S is never less than", _LEAST_MM, self.clause)
        return float(self.total_mm[0])


@topic("6.8.2, 6.8.3", measured="least", track=GEOMETRY, parameters=TRANSPORTER)
def fouling_point(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    other_radius_m: neighbour.Radius,
    side: SideName | None = None,
    other_cant_mm: neighbour.Cant = None,
    other_low_rail: neighbour.LowRail = None,
    other_profile: neighbour.ProfileName = None,
    shunting: Shunting = False,
) -> None:
    """Track spacing S at the fouling point; {@side} is where the other track lies."""
    other = neighbour.line_of(sites, sheet.notices, other_radius_m, other_cant_mm, other_low_rail)
    first = track_at_any_speed(profile, sites, sheet.notices)
    second = track_at_any_speed(neighbour.profile_of(profile, other_profile), Sites.on(other), sheet.notices)
    spacings = {each: _spacing(first, second, each, shunting) for each in ([side] if side else SIDES)}
    worse = max(spacings, key=lambda each: spacings[each].total_mm[0])
    if np.ptp([each.total_mm for each in spacings.values()]) > 1e-6:
        sheet.notices.assume("side-assumed.ch-left" if worse == "left" else "side-assumed.ch-right")
    spacing = spacings[worse]
    sheet.answer("least spacing", spacing.show(sheet), spacing.clause)


@topic("6.8.2", measured="least", track=GEOMETRY, parameters=TRANSPORTER)
def fouling_position(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    other_radius_m: neighbour.Radius = None,
    other_cant_mm: neighbour.Cant = None,
    other_low_rail: neighbour.LowRail = None,
    other_track_data: Path | None = optional("the branch, with the same chainage at the turnout's start"),
    other_profile: neighbour.ProfileName = None,
    shunting: Shunting = False,
    backwards: bool = optional("the tracks part towards falling chainage", False),
) -> None:
    """Distance of the fouling point from the start of a turnout, which is at {@chainage_m}."""
    branch = neighbour.line_of(
        sites, sheet.notices, other_radius_m, other_cant_mm, other_low_rail, other_track_data
    )
    sense = -1 if backwards else 1
    start, profiles = float(sites.distance_m[0]), (profile, neighbour.profile_of(profile, other_profile))
    if not branch.is_constant and sites.line.is_constant:
        raise InputError.of("chainage-missing.ch-branch")
    branch_start = 0.0 if branch.is_constant else branch.distance_of(float(sites.line.chainage_at(start)))
    along, main_axis = _axis(sites.line, start, sense)
    branch_along, branch_axis = _axis(branch, branch_start, sense)

    path, points = shapely.LineString(branch_axis), shapely.points(main_axis)
    count = _until_well_apart(path, points)
    along, apart = along[:count], 1000 * shapely.distance(points[:count], path)
    opposite = shapely.line_locate_point(path, points[:count])
    # Past the end of the branch's data, the distance to it is no spacing.
    known = opposite < branch_along[-1] - _SEARCH_STEP_M
    along, apart, opposite = along[known], apart[known], opposite[known]
    if not len(along):
        raise InputError.of("chainage-outside.ch-turnout")
    here = main_axis[len(along) - 1]
    ahead, across = main_axis[len(along)] - here, path.interpolate(opposite[-1]).coords[0] - here
    side: SideName = "left" if sense * (ahead[0] * across[1] - ahead[1] * across[0]) > 0 else "right"

    def needed(at_m: Floats, notices: Notices) -> _Spacing:
        places = (
            Sites.on(sites.line, start + sense * at_m),
            Sites.on(branch, branch_start + sense * np.interp(at_m, along, opposite)),
        )
        first, second = (track_at_any_speed(*each, notices) for each in zip(profiles, places, strict=True))
        return _spacing(first, second, side, shunting)

    spare = apart - needed(along, Notices()).total_mm
    last = int(np.flatnonzero(spare < 0)[-1])
    if last == len(along) - 1:
        raise InputError.of("fouling-point-not-found.ch-turnout", length_m=along[-1])
    low, high = along[last : last + 2]
    while high - low > 1e-4:
        middle = (low + high) / 2
        fouls = np.interp(middle, along, apart) < needed(np.array([middle]), Notices()).total_mm[0]
        low, high = (middle, high) if fouls else (low, middle)
    spacing = needed(np.array([high]), sheet.notices)
    sheet.finding("branch lies to the", side, "6.8.2")
    sheet.result("spacing S", spacing.show(sheet), spacing.clause)
    sheet.step("spacing of the tracks there", np.interp(high, along, apart), "6.8.2")
    sheet.answer("least distance from the turnout", high, "6.8.2", "m")
    if not sites.line.is_constant:
        sheet.result("chainage", sites.line.chainage_at(start + sense * high), "6.8.2", "m")


@topic("annex A8.4", measured="least", track=("radius_m",), parameters=TRANSPORTER[:1])
def crossover(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    turnout_ratio: float = required("the n of the turnouts' 1:n", ge=3, le=50),
    spacing_mm: float = required("of the two parallel tracks", ge=3000, le=20000),
    fouling_spacing_mm: float | None = optional("S, if not that of 6.8.2", ge=_LEAST_MM, le=6000),
    shunting: Shunting = False,
) -> None:
    """Fouling points in a straight crossover of two like turnouts of this {@radius_m}."""
    if not sites.line.is_constant or not sites.here.curvature[0]:
        raise InputError.of("radius-missing.ch-crossover")
    radius, angle = 1 / abs(sites.here.curvature[0]), math.atan(1 / turnout_ratio)
    branch, straight = (
        track_at_any_speed(profile, Sites.on(line), Notices())
        for line in (Line.constant(radius), Line.constant())
    )
    # The branch bends towards the far track, which is so on the inside of its curve.
    rule = _spacing(branch, straight, "right", shunting)
    needed = sheet.result("spacing S by the rule", rule.show(sheet), rule.clause)
    if fouling_spacing_mm is not None:
        if fouling_spacing_mm < needed:
            sheet.notices.warn("fouling-spacing-small.ch", needed_mm=needed, clause=rule.clause)
        needed = sheet.step("spacing S", fouling_spacing_mm, "user")
    offset, rise = (spacing_mm - needed) / 1000, radius * (1 - math.cos(angle))
    if offset <= 0:
        raise InputError.of("fouling-point-not-found.ch-crossover", needed_mm=needed)
    if 2 * rise > spacing_mm / 1000:
        raise SettingError.of(
            "parameter-invalid.ch-turnouts",
            turnout_ratio=turnout_ratio,
            radius_m=radius,
            needed_mm=2000 * rise,
        )
    length = 2 * radius * math.tan(angle / 2) + spacing_mm / 1000 * turnout_ratio
    sheet.result("length of the crossover", length, "A8.4", "m", radius_m=radius, turnout_ratio=turnout_ratio)
    if offset <= rise:
        near = math.sqrt(offset * (2 * radius - offset))
    else:
        near = radius * math.sin(angle) + (offset - rise) * turnout_ratio
    sheet.result("f", near, "table A8-5", "m", offset_m=offset)
    sheet.answer("g", length - near, "table A8-5", "m")


def _spacing(first: Conditions, second: Conditions, side: SideName, shunting: bool) -> _Spacing:
    """6.8.2 and 6.8.3. `side` is that of the first track on which the second lies."""
    facing = ((first, side), (second, OPPOSITE[side]))
    clause = "6.8.3" if shunting else "6.8.2"
    terms = []
    traffics = [track.outline.governing for track, _ in facing]
    widths = [each.standard.widest_mm - each.neighbour_reduction_mm.curve for each in traffics]
    if shunting:  # 6.8.3 has no figure for unlike tracks
        widths = [max(widths)] * 2
    for (track, towards), width, name in zip(facing, widths, ("this track", "other track"), strict=True):
        terms += [
            Allowance(f"half-width W, {name}", "table 6-15", width),
            replace(lines.curve_widening(track, towards), name=f"widening X, {name}"),
        ]
    leans = np.array(
        [formulas.CANT_BASE_MM * np.sin(track.curves[towards].angle_rad) for track, towards in facing]
    )
    if shunting:
        if leans.any() or (np.isfinite(first.radius_m) & np.isfinite(second.radius_m)).any():
            raise SettingError.of("parameter-invalid.ch-shunting")
        terms.append(Allowance("reduction for shunting tracks", clause, -_SHUNTING_REDUCTION_MM))
        return _Spacing(terms, clause)
    upright, leaning = _REDUCTIONS_MM[sum(track.outline.transporters is not None for track, _ in facing)]
    leans_over = (leans > 0).any(axis=0)
    closing, height = np.maximum(leans.sum(axis=0), 0), np.minimum(_shoulder_mm(first), _shoulder_mm(second))
    reduction, cant = np.where(leans_over, leaning, upright), {"cant_mm": closing, "z_mm": height}
    terms += [
        Allowance("reduction Y", "table 6-15", -reduction, inputs={"leans_over": leans_over}),
        Allowance("difference in cant", clause, closing * height / 1000, inputs=cant),
    ]
    return _Spacing(terms, clause)


def _shoulder_mm(track: Conditions) -> Floats:
    """Z of table 6-15: the height of the limit line's highest outermost corner."""
    points = lines.table_lines(track, track.outline.governing)[0].unwidened().points_mm(len(track))
    outermost = points[..., 0] == points[..., 0].max(axis=1, keepdims=True)
    return (points[..., 1] * outermost).max(axis=1, keepdims=True)


def _axis(line: Line, start_m: float, sense: int) -> tuple[Floats, Floats]:
    """Distances from the turnout's start and the points there, up to the line's end or a quarter turn."""
    length = min(_SEARCH_M, abs(line.knots_m[-1 if sense > 0 else 0] - start_m))
    along = np.linspace(0, length, max(round(length / _SEARCH_STEP_M), 1) + 1)
    points, heading = plan_view(line, start_m + sense * along)
    ahead = np.maximum.accumulate(np.abs(heading)) < np.pi / 2
    return along[ahead], points[ahead]


def _until_well_apart(path: shapely.LineString, points: np.ndarray) -> int:
    """How many of the points to search: not the last, and not those beyond any possible fouling."""
    every = 10
    apart = np.flatnonzero(1000 * shapely.distance(points[::every], path) > _WELL_APART_MM)
    return min(len(points) - 1, int(apart[0]) * every if len(apart) else len(points))
