"""The mechanical and electrical pantograph gauges (3.5)."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.plan import NOT_LIVE, Allowance, Part, Side, Unknown, ZonePlan, both_sides
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.rulebooks.spain import formulas
from railclear.rulebooks.spain.conditions import Course
from railclear.rulebooks.spain.settings import Outline, Parameters

_FLEXIBILITY = 0.225
_WEAR_AND_SWAY_MM = 70.0
_INSIDE_THE_GAUGE_MM = 3250.0
_DISTANCES_MM = {1.5: (100.0, 50.0), 3.0: (150.0, 50.0), 25.0: (270.0, 150.0)}
"""Table 3.7, standing and running."""


class _Fleet(NamedTuple):
    heads_mm: dict[float, tuple[float, ...]]
    """By voltage (table 3.5)."""
    verified_at_mm: tuple[float, float]
    displacements_mm: tuple[float, float]
    built_in_mm: float
    overthrow_mm_m: float


class _System(NamedTuple):
    fleet: _Fleet
    wire_mm: float
    head_mm: float


_MAIN_LINE = _Fleet({3.0: (1950,), 25.0: (1600, 1950)}, (5000, 6500), (110, 170), 66, 2500)
_METRE = _Fleet({1.5: (1700,)}, (4300, 5500), (82, 150), 70, 1500)


def pantograph_zones(
    outline: Outline, parameters: Parameters, courses: list[Course], notices: Notices
) -> tuple[list[ZonePlan], tuple[Unknown, ...]]:
    if (wire := parameters.wire_height_mm) is None:
        if parameters.voltage_kv is not None:
            raise SettingError.of("parameter-missing.es-wire")
        notices.assume("pantograph-not-checked.es")
        return [], ()
    fleet = _METRE if outline.track == "metre" else _MAIN_LINE
    if wire > fleet.verified_at_mm[1]:
        raise SettingError.of("parameter-invalid.es-wire", wire_mm=wire, most_mm=fleet.verified_at_mm[1])
    highest = max(fleet.heads_mm)
    possible = [kv for kv, own in fleet.heads_mm.items() if parameters.pantograph_head_mm in (None, *own)]
    voltage = min(possible, default=highest) if parameters.voltage_kv is None else parameters.voltage_kv
    if voltage not in fleet.heads_mm:
        raise SettingError.of("parameter-invalid.es-voltage", known=[f"{kv:g}" for kv in fleet.heads_mm])
    heads = fleet.heads_mm[voltage]
    head = max(heads) if parameters.pantograph_head_mm is None else parameters.pantograph_head_mm
    if head not in heads:
        raise SettingError.of("parameter-invalid.es-head", voltage_kv=voltage, known=[*map(str, heads)])
    if parameters.voltage_kv is None:
        notices.assume("voltage-assumed.es", voltage_kv=voltage)
    if parameters.pantograph_head_mm is None and len(heads) > 1:
        notices.assume("head-assumed.es", head_mm=head)
    if "uplift_mm" not in parameters.model_fields_set:
        notices.assume("uplift-assumed.es")

    def zone(name: str, distances_mm: tuple[float, float] | None) -> ZonePlan:
        side = partial(_side, outline, parameters, _System(fleet, wire, head), distances_mm)
        parts = tuple(
            Part(
                f"{name}, {course.name}",
                both_sides(partial(side, course)),
                kinds=NOT_LIVE,
                present=course.present,
            )
            for course in courses
        )
        return ZonePlan(name, parts, required=True, wire_height_mm=None if distances_mm else wire)

    zones = [zone("pantograph", None), zone("pantograph-electrical", _DISTANCES_MM[voltage])]
    if parameters.voltage_kv is not None or voltage == highest:
        return zones, ()
    more_mm = float(np.subtract(_DISTANCES_MM[highest], _DISTANCES_MM[voltage]).max())
    # A corner moves both outwards and upwards, and the side widens with the height.
    growth = {"pantograph-electrical": float(np.hypot(1.2 * more_mm, more_mm))}
    return zones, (Unknown(Message("voltage-assumed.es-rival"), {"voltage_kv": highest}, growth),)


def _side(
    outline: Outline,
    parameters: Parameters,
    system: _System,
    distances_mm: tuple[float, float] | None,
    course: Course,
    side: SideName,
) -> Side:
    """Widths at the two verification heights, interpolated, and constant below the lower one."""
    fleet, base_mm, errors = system.fleet, outline.network.cant_base_mm, course.errors
    static, dynamic = distances_mm or (0.0, 0.0)
    lifted = min(parameters.standing_uplift_mm, parameters.uplift_mm)
    uplift, above = max((parameters.uplift_mm, dynamic), (lifted, static), key=sum)
    top = system.wire_mm + uplift + _WEAR_AND_SWAY_MM + above
    low, high = fleet.verified_at_mm
    heights = np.array([_INSIDE_THE_GAUGE_MM, *([low] if low < top else []), top])
    share, at_top = np.maximum((heights - low) / (high - low), 0), heights == top

    def interpolated(values: ArrayLike) -> Floats:
        pair = np.broadcast_to(values, (len(course.present), 2))
        return pair[:, :1] + share * (pair[:, 1:] - pair[:, :1])

    def sway(unbalanced_mm: Floats, oscillation_deg: float) -> tuple[Floats, Floats]:
        excess = np.maximum(unbalanced_mm - fleet.built_in_mm, 0.0)
        terms = formulas.lateral_terms_mm(base_mm, (low, high), _FLEXIBILITY, errors, oscillation_deg)
        lean = _FLEXIBILITY * excess / base_mm * formulas.arm_mm((low, high))
        return lean, formulas.combined_mm([errors.lateral_mm, *terms], [], 1.0)

    # Only slab track was found to earn the smaller oscillation on metre gauge.
    smooth = errors.is_smooth and (outline.track != "metre" or parameters.track_form == "slab")
    stands = sway(course.cant_mm[side], 0.06 if smooth else 0.11)
    runs = sway(course.deficiency_mm[side], 0.34 if smooth else 0.6)
    role = course.role(side)
    may_stand = (role == "straight") | (course.cant_mm[side] > 0)
    standing = (role == "inside") | (may_stand & (sum(stands) + static > sum(runs) + dynamic))
    lean, random = (interpolated(np.where(standing, *each)) for each in zip(stands, runs, strict=True))
    radius = {"radius_m": running.radius_m(course.curvature)}
    unbalanced = {"cant_mm": course.cant_mm[side], "deficiency_mm": course.deficiency_mm[side]}
    allowances = [
        Allowance("pantograph displacement", "3.5.1.1", interpolated(fleet.displacements_mm)),
        Allowance("overthrow", "3.5.1.1", fleet.overthrow_mm_m * course.curvature, inputs=radius),
        course.play(outline.network),
        Allowance("quasi-static lean", "3.5.1.1", lean, inputs=unbalanced),
        Allowance("random", "3.5.1.2", random),
        Allowance("uplift", "3.5.1.3", uplift * at_top, "height"),
        Allowance("wear and sway", "3.5.1.3", _WEAR_AND_SWAY_MM * at_top, "height"),
    ]
    if distances_mm:
        allowances += [
            Allowance("insulated horn", "3.5.2.1", -parameters.horn_mm),
            Allowance("electrical distance", "table 3.7", interpolated(np.where(standing, static, dynamic))),
            Allowance("electrical distance above", "3.5.2.2", above * at_top, "height"),
        ]
    half_head = np.full(len(heights), system.head_mm / 2)
    return Side(np.column_stack([half_head, np.where(at_top, system.wire_mm, heights)]), tuple(allowances))
