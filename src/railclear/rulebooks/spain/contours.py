"""One side of the limit or the nominal gauge: the envelope of the four contours of 3.3 and 3.4.

A body leans towards a side or away from it, and its random shifts add up to the widest or the highest position.
Below the top corner, the widest position leaning towards the side encloses the other three. The top corner has
all four.
"""

from itertools import combinations
from typing import Literal

import numpy as np

from railclear.gauge import running
from railclear.gauge.plan import OPPOSITE, Allowance, Side
from railclear.geometry.arrays import Bools, Floats
from railclear.model.gauge import SideName
from railclear.rulebooks.spain import formulas
from railclear.rulebooks.spain.conditions import Course, Role
from railclear.rulebooks.spain.settings import Outline

Method = Literal["limit", "nominal"]
ENVELOPE = "envelope of the four contours"
_SAFETY_FACTOR = 1.2


def contour(
    outline: Outline,
    reference_mm: Floats,
    course: Course,
    side: SideName,
    method: Method,
    towards: Bools | bool = True,
    widest: Bools | bool = True,
) -> Side:
    """Reference points with their allowances, but for the nominal gauge's margins."""
    network, errors, role = outline.network, course.errors, course.role(side)
    widths, heights = reference_mm.T
    k = np.zeros_like(heights)
    if outline.upper.k_between_mm:
        k = np.interp(heights, outline.upper.k_between_mm, (0, 1))
    flexibility = formulas.FLEXIBILITY - 0.1 * k
    clause = "3.3" if method == "limit" else "3.4"

    unbalanced = np.where(towards, course.unbalanced_mm(side), course.unbalanced_mm(OPPOSITE[side]))
    excess = np.maximum(unbalanced - network.built_in_mm, 0.0)
    lean = np.where(towards, 1, -1) * flexibility * excess / network.cant_base_mm
    leaning = {"unbalanced_mm": unbalanced, "flexibility": flexibility}

    oscillation = formulas.oscillation_deg(errors, k, role == "inside")
    terms = formulas.lateral_terms_mm(network.cant_base_mm, heights, flexibility, errors, oscillation)
    factor = None if method == "nominal" else np.where(heights < formulas.ROLL_CENTRE_MM, 1.0, _SAFETY_FACTOR)
    random = np.where(
        widest,
        formulas.combined_mm([errors.lateral_mm, *terms], [], factor),
        formulas.combined_mm([errors.lateral_mm], [*terms], factor),
    )
    tolerances = {"lateral_mm": errors.lateral_mm, "cross_level_mm": errors.cross_level_mm}
    overthrow = formulas.overthrow_mm(outline.track, course.curvature, heights, k, role == "inside")
    across = (
        Allowance("overthrow", "3.2.2.1", overthrow, inputs={"radius_m": running.radius_m(course.curvature)}),
        course.play(network),
        Allowance("quasi-static lean", "3.2.2.2", lean * formulas.arm_mm(heights), inputs=leaning),
        Allowance("random", clause, random, inputs=tolerances | {"oscillation_deg": oscillation}),
    )

    at_corner = (reference_mm == outline.upper.points[-1]).all(axis=1)
    lift = np.where(2 * widths < network.gauge_mm, formulas.RAIL_WEAR_MM, formulas.TRACK_LIFT_MM)
    # Nothing goes below the running plane (3.10.1.5).
    room = np.where(rises(outline, heights) > 0, np.inf, heights)
    curve = np.minimum(course.vertical_curve_mm, room)
    shift = np.where(
        at_corner,
        _corner_shift_mm(network.cant_base_mm, widths, k, course, role, method, widest),
        rises(outline, heights) * np.minimum(lift, room - curve),
    )
    upwards = (
        Allowance("vertical curve", "3.2.3.1", rises(outline, heights) * curve, "height"),
        Allowance("quasi-static tilt", "3.2.3.2", -lean * widths * at_corner, "height", leaning),
        Allowance("random height", clause, shift, "height"),
    )
    return Side(reference_mm, (*(each.times(_facing(outline, reference_mm)) for each in across), *upwards))


def envelope(outline: Outline, reference_mm: Floats, course: Course, side: SideName, method: Method) -> Side:
    """The last reference point, the top corner, stands four times: from its widest position to its highest."""
    count = len(course.present)
    reference = np.concatenate([reference_mm, np.repeat(reference_mm[-1:], 3, axis=0)])
    before = np.ones(len(reference) - 4, dtype=bool)
    towards, widest = np.r_[before, True, True, False, False], np.r_[before, True, False, True, False]
    widths = contour(outline, reference, course, side, method, towards, widest).points_mm(count)[..., 0]
    swap: Bools = widths[:, -3:-2] < widths[:, -2:-1]
    towards, widest = np.where(swap, [[widest], [towards]], [[towards], [widest]])
    ordered = contour(outline, reference, course, side, method, towards, widest)
    return ordered.plus(Allowance(ENVELOPE, "3.3", _onto_hull_mm(ordered.points_mm(count)), "height"))


def rises(outline: Outline, heights_mm: Floats) -> Floats:
    """+1 from the top of the widest part up, and -1 below it (3.2.3.1)."""
    return np.where(heights_mm >= max(outline.upper.points)[1], 1.0, -1.0)


def _corner_shift_mm(
    base_mm: float,
    widths_mm: Floats,
    k: Floats,
    course: Course,
    role: Role,
    method: Method,
    widest: Bools | bool,
) -> Floats:
    """3.2.3.3. Each side takes the other's oscillation, and straight track the larger result of the two sides."""
    factor = _SAFETY_FACTOR if method == "limit" else None
    turns = formulas.turns_mm(widths_mm, formulas.oscillation_deg(course.errors, k, role == "outside"))
    reach = (1 + formulas.FLEXIBILITY - 0.1 * k) * widths_mm / base_mm
    inside, outside = (np.multiply(course.errors.cross_level_mm, reach + half) for half in (-0.5, 0.5))
    lift = formulas.TRACK_LIFT_MM
    if role == "outside":
        with_widest = formulas.combined_mm([lift], [outside, *turns], factor)
    else:
        with_widest = formulas.combined_mm([lift, np.maximum(-inside, 0)], [*turns], factor)
    cant_error = np.maximum(inside if role == "inside" else outside, 0)
    return np.where(widest, with_widest, formulas.combined_mm([lift, cant_error, *turns], [], factor))


def _onto_hull_mm(points_mm: Floats) -> Floats:
    """How far the top corner's positions must rise to leave no notch between them and the point before them."""
    widths, heights = points_mm[..., 0], points_mm[..., 1]
    rise = np.zeros_like(heights)
    for outer, point, inner in combinations(range(-5, 0), 3):
        span, along = widths[:, outer] - widths[:, inner], widths[:, outer] - widths[:, point]
        chord = heights[:, outer] + (heights[:, inner] - heights[:, outer]) * along / np.maximum(span, 1e-9)
        rise[:, point] = np.maximum(rise[:, point], np.where(along > 0, chord - heights[:, point], 0.0))
    return rise


def _facing(outline: Outline, reference_mm: Floats) -> Floats:
    """+1 where widening moves a point outwards, -1 where the underside steps down, and 0 up to the wheels."""
    widths, heights = reference_mm.T
    wheels = outline.network.gauge_mm / 2 + (outline.wheel_zone_mm or (0, 0))[1]
    stays = (widths <= wheels) & (heights < formulas.LOWER_PART_TOP_MM)
    falls = np.diff(heights) < 0
    return np.where(np.r_[falls, False] | np.r_[False, falls], -1.0, 1.0) * ~stays
