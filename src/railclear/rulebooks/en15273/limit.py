"""The structure installation limit gauge (chapters 5 and 6), with platforms (8) and flangeways (annex 7)."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.plan import OPPOSITE, Allowance, Cases, Part, Side, ZonePlan, both_sides, per_site
from railclear.gauge.standard_gauge import flangeway_reach_mm, flangeways
from railclear.geometry.arrays import Bools, Floats
from railclear.model.gauge import SideName
from railclear.model.kinds import ALL_KINDS
from railclear.rulebooks.en15273 import formulas
from railclear.rulebooks.en15273.conditions import Conditions, curve_allowances, sway_inputs, sway_mm
from railclear.rulebooks.en15273.ebo.tables import body_allowances_mm
from railclear.rulebooks.en15273.settings import LOWER_PART_TOP_MM, Outline, Parameters
from railclear.track.sites import Sites

RAISED_FROM_MM = 3250.0
LOWERED_TO_MM = 1170.0


def limit_zone(outline: Outline, parameters: Parameters, track: Mapping[SideName, Conditions]) -> ZonePlan:
    sides = both_sides(lambda side: limit_side(outline, parameters, track[side]))
    at_platform = both_sides(
        lambda side: _platform_side(parameters, sides[side], track[side], track[OPPOSITE[side]].cant_mm)
    )
    ordinary = Part("limit gauge", sides, kinds=ALL_KINDS - {"platform"})
    platforms = Part("limit gauge for platforms", at_platform, kinds=frozenset({"platform"}))
    if outline.national_rules != "ebo":
        return ZonePlan("limit", (ordinary, platforms))
    tabulated = both_sides(lambda side: _ebo_side(parameters, sides[side], track[side]))
    return ZonePlan("limit", (ordinary, platforms, Part("EBO limit line", tabulated, kinds=ordinary.kinds)))


def limit_side(outline: Outline, parameters: Parameters, track: Conditions) -> Side:
    """Eq. 5.5 and 5.6 at each reference point's own height; then the heights move (5.3 and eq. 6.2)."""
    if parameters.lower_part not in outline.lower:
        raise SettingError.of(
            "parameter-invalid.en-lower-part", name=parameters.lower_part, known=outline.lower
        )
    lower = outline.lower[parameters.lower_part]
    edge, coping = parameters.platform_height_mm, parameters.coping_height_mm
    bends = [formulas.ROLL_CENTRE_MM, RAISED_FROM_MM, edge, *([] if coping is None else [edge - coping])]
    upper = _with_points_at(np.array(outline.upper.points), bends)
    # The side is not raised just below this very height, so the point there stands twice.
    corner = np.flatnonzero(upper[:, 1] == RAISED_FROM_MM)[:1]
    reference = np.concatenate([lower.points, np.insert(upper, corner, upper[corner], axis=0)])
    heights = reference[:, 1]
    raised = heights >= RAISED_FROM_MM
    raised[len(lower.points) + corner] = False
    in_upper = np.arange(len(reference)) >= len(lower.points)

    overthrow, track_gauge = (
        _join(below, above, in_upper)
        for below, above in zip(
            curve_allowances(lower.overthrow, heights, track),
            curve_allowances(outline.upper.overthrow, heights, track),
            strict=True,
        )
    )
    body = formulas.vehicle(outline.upper.overthrow, heights)
    lean, random, term = sway_mm(body, heights, track, track.cant_mm, track.deficiency_mm)
    lean_inputs, random_inputs = sway_inputs(body, track)
    inside = (track.inside_curvature > 0) & (track.deficiency_mm == 0)
    equation = Cases(("eq. 5.5", "eq. 5.6"), 1 * ((term == 1) | inside))
    widths = (
        overthrow,
        track_gauge,
        Allowance("quasi-static lean", equation, lean, inputs=lean_inputs),
        Allowance("random", Cases(("eq. 5.4", "eq. 5.7"), 1 * (term == 2)), random, inputs=random_inputs),
    )
    facing = _facing(reference)
    lift = Allowance("lift and vertical curve", "5.3", 60.0 * raised, "height")
    vertical_curve = _vertical_curve(heights, raised, track)
    return Side(reference, (*(each.times(facing) for each in widths), lift, vertical_curve))


def flangeway_zone(parameters: Parameters, sites: Sites) -> ZonePlan:
    """Annex 7 gives the widths, EBO annex 1 the depth."""
    curved = per_site(sites.worst(running.curvature)) > 0
    width = {"check-rail": 41.0, "level-crossing": 45.0}.get(parameters.flangeway or "", 70.0 + 10 * curved)
    return flangeways(sites, flangeway_reach_mm(sites, lambda _: width), "annex 7")


def _ebo_side(parameters: Parameters, limit: Side, track: Conditions) -> Side:
    """Annex 2 takes nothing off for a cant below 50 mm or for a high speed, so it may be the wider."""
    widths, heights = limit.reference_mm.T
    upper = (heights >= LOWER_PART_TOP_MM) & (widths > 0)
    tabulated = body_allowances_mm(parameters, track, heights).items()
    across = (Allowance(name, "EBO annex 2", value * upper) for name, value in tabulated)
    return Side(limit.reference_mm, (*across, *(e for e in limit.allowances if e.direction == "height")))


def _platform_side(parameters: Parameters, limit: Side, track: Conditions, cant_away_mm: Floats) -> Side:
    """The limit gauge with eq. 8.1 to 8.4 between the heights 400 and 1170."""
    heights = limit.reference_mm[:, 1]
    beside = (heights > LOWER_PART_TOP_MM) & (heights <= LOWERED_TO_MM) & (np.diff(heights, prepend=0) > 0)
    body = formulas.VEHICLE
    inside = (track.cant_mm > 0) | (track.inside_curvature > 0)
    outside = ~inside | (track.outside_curvature > 0)
    lean = formulas.quasi_static_mm(body, heights, np.maximum(track.cant_mm, track.deficiency_mm))
    random = np.where(
        outside,
        formulas.random_mm(body, heights, track.errors, inside=False),
        formulas.random_mm(body, heights, track.errors, inside=True),
    )
    if parameters.coping_height_mm is None:
        clause, overhang = "eq. 8.2", heights - (LOWER_PART_TOP_MM - track.vertical_curve_mm)
    else:
        underside = parameters.platform_height_mm - parameters.coping_height_mm
        clause, overhang = "eq. 8.3", np.clip(heights - underside, 0, parameters.coping_height_mm)
    overthrow, track_gauge, limit_lean, limit_random, lift, vertical_curve = limit.allowances
    # Chapter 8 takes the platform's true height, so only the corners move down.
    corners = ~beside | (heights == LOWERED_TO_MM)
    equation = Cases(("eq. 8.4", "eq. 8.1"), 1 * outside)
    face = beside * cant_away_mm / formulas.CANT_BASE_MM * overhang
    widths = (
        overthrow,
        track_gauge,
        _join(limit_lean, replace(limit_lean, clause=equation, values_mm=lean), beside),
        _join(limit_random, replace(limit_random, clause="eq. 5.4", values_mm=random), beside),
        Allowance("upright platform face", clause, face, inputs={"cant_mm": cant_away_mm}),
    )
    return Side(limit.reference_mm, (*widths, lift, vertical_curve.times(corners)))


def _with_points_at(points: Floats, heights_mm: list[float]) -> Floats:
    for height in heights_mm:
        if points[0, 1] < height < points[-1, 1] and height not in points[:, 1]:
            point = (np.interp(height, points[:, 1], points[:, 0]), height)
            points = np.insert(points, np.searchsorted(points[:, 1], height), point, axis=0)
    return points


def _facing(reference_mm: Floats) -> Floats:
    """+1 where widening moves a point outwards, 0 on the axis, and -1 at a step that faces the axis (GI1)."""
    falls = np.diff(reference_mm[:, 1]) < 0
    return np.where(np.r_[falls, False] | np.r_[False, falls], -1.0, 1.0) * (reference_mm[:, 0] > 0)


def _vertical_curve(heights_mm: Floats, raised: Bools, track: Conditions) -> Allowance:
    """The 60 mm at the top hold 25 mm for a vertical radius of 2000 m; a tighter one adds the excess."""
    full = track.vertical_curve_mm
    values = np.maximum(full - 25, 0) * raised - full * (heights_mm <= LOWERED_TO_MM)
    with np.errstate(divide="ignore"):
        return Allowance("vertical curve", "eq. 6.2", values, "height", {"vertical_radius_m": 50_000 / full})


def _join(first: Allowance, second: Allowance, use_second: Bools) -> Allowance:
    """One allowance that is `second` at some points and `first` at the others."""
    one, two = (Cases((c,), np.array(0)) if isinstance(c, str) else c for c in (first.clause, second.clause))
    clause = Cases(one.clauses + two.clauses, np.where(use_second, two.which + len(one.clauses), one.which))
    return replace(first, clause=clause, values_mm=np.where(use_second, second.values_mm, first.values_mm))
