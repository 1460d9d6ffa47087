"""The mechanical and electrical pantograph gauges (chapter 9)."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import SettingError
from railclear.gauge.plan import NOT_LIVE, Allowance, Part, Side, Unknown, ZonePlan, both_sides
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.rulebooks.en15273.conditions import Conditions, curve_allowances, sway_inputs, sway_mm
from railclear.rulebooks.en15273.formulas import PANTOGRAPH
from railclear.rulebooks.en15273.limit import RAISED_FROM_MM
from railclear.rulebooks.en15273.settings import Parameters

_VERIFICATION_HEIGHTS_MM = np.array([5000.0, 6500.0])
_DISPLACEMENTS_MM = np.array([110.0, 170.0])
_SKEW_WEAR_AND_TOLERANCE_MM = 100.0
NORMAL_3KV_WIRE_MM = 5350.0
UPLIFT_3KV_MM = 100.0
# Table 9.1, standing and running. For 15 kV it prints 100/50, less than for 3 kV, so larger values are used.
_ELECTRICAL_DISTANCES_MM = {3.0: (150.0, 50.0), 15.0: (150.0, 100.0), 25.0: (270.0, 150.0)}


@dataclass(frozen=True)
class _System:
    wire_mm: float
    uplift_mm: float
    horn_mm: float
    static_mm: float
    dynamic_mm: float


def pantograph_zones(
    parameters: Parameters, track: Mapping[SideName, Conditions], notices: Notices
) -> tuple[list[ZonePlan], tuple[Unknown, ...]]:
    if parameters.wire_height_mm is None and parameters.voltage_kv is None:
        notices.assume("pantograph-not-checked")
        return [], ()
    system = _system(parameters, notices)

    def zone(name: str, electrical: bool) -> ZonePlan:
        sides = both_sides(lambda side: _side(parameters, system, track[side], electrical))
        swept_mm = None if electrical else system.wire_mm
        return ZonePlan(name, (Part(name, sides, kinds=NOT_LIVE),), required=True, wire_height_mm=swept_mm)

    zones = [zone("pantograph", electrical=False), zone("pantograph-electrical", electrical=True)]
    return zones, () if parameters.voltage_kv else _highest_voltage(parameters, system)


def _highest_voltage(parameters: Parameters, assumed: _System) -> tuple[Unknown, ...]:
    """Its distances are the greatest, so no voltage between need be tried."""
    changes = {"voltage_kv": max(_ELECTRICAL_DISTANCES_MM), "uplift_mm": assumed.uplift_mm}
    highest = _system(parameters.model_copy(update=changes), Notices())
    more_mm = max(highest.static_mm - assumed.static_mm, highest.dynamic_mm - assumed.dynamic_mm)
    # A corner moves both outwards and upwards, and the side widens with the height.
    growth = {"pantograph-electrical": float(np.hypot(1.2 * more_mm, more_mm))}
    return (Unknown(Message("voltage-assumed.en-rival"), changes, growth),) if more_mm else ()


def _system(parameters: Parameters, notices: Notices) -> _System:
    voltage = parameters.voltage_kv or 3.0
    if voltage not in _ELECTRICAL_DISTANCES_MM:
        raise SettingError.of("key-invalid.en-voltage")
    if parameters.voltage_kv is None:
        notices.assume("voltage-assumed.en")
    missing = [name for name in ("wire_height_mm", "uplift_mm") if getattr(parameters, name) is None]
    if voltage != 3 and missing:
        raise SettingError.of("parameter-missing.en-wire", voltage_kv=voltage, names=missing)
    wire = parameters.wire_height_mm or NORMAL_3KV_WIRE_MM
    if parameters.wire_height_mm is None:
        notices.assume("wire-height-assumed.en")
    if not 4950 <= wire <= 6200:
        notices.warn("wire-height-unusual.en")
    if "pantograph_head_mm" not in parameters.model_fields_set:
        notices.assume("head-assumed.en")
    if voltage == 15 and None in (parameters.static_distance_mm, parameters.dynamic_distance_mm):
        notices.assume("electrical-distance-assumed.en")
    static, dynamic = _ELECTRICAL_DISTANCES_MM[voltage]

    def stated(value: float | None, default: float) -> float:
        return default if value is None else value

    return _System(
        wire,
        stated(parameters.uplift_mm, UPLIFT_3KV_MM),
        stated(parameters.horn_mm, 0.0 if parameters.pantograph_head_mm == 1950 else 200.0),
        stated(parameters.static_distance_mm, static),
        stated(parameters.dynamic_distance_mm, dynamic),
    )


def _side(parameters: Parameters, system: _System, track: Conditions, electrical: bool) -> Side:
    """Widths at the two verification heights, interpolated (eq. 9.7, 9.13), and constant below the lower one."""
    static, dynamic = (system.static_mm, system.dynamic_mm) if electrical else (0.0, 0.0)
    rises = [
        ("uplift", "eq. 9.10", system.uplift_mm),
        ("skew, wear and tolerance", "eq. 9.10", _SKEW_WEAR_AND_TOLERANCE_MM),
        *([("electrical distance above", "eq. 9.14", max(static, dynamic))] if electrical else []),
    ]
    top = system.wire_mm + sum(value for *_, value in rises)
    shoulder = top - parameters.chamfer_height_mm
    # The zone starts inside the limit gauge, so that no notch is left between the two.
    below = [RAISED_FROM_MM]
    if shoulder > _VERIFICATION_HEIGHTS_MM[0]:
        below.append(_VERIFICATION_HEIGHTS_MM[0])
    chamfered = parameters.chamfer_height_mm > 0 and parameters.chamfer_width_mm > 0
    heights = np.array([*below, *([shoulder] if chamfered else []), top])
    at_wire = np.arange(len(heights)) >= len(below)
    share = np.maximum((heights - _VERIFICATION_HEIGHTS_MM[0]) / np.ptp(_VERIFICATION_HEIGHTS_MM), 0)

    def interpolated(values: ArrayLike) -> Floats:
        pair = np.atleast_2d(values)
        return pair[:, :1] + share * (pair[:, 1:] - pair[:, :1])

    standing = sway_mm(PANTOGRAPH, _VERIFICATION_HEIGHTS_MM, track, track.cant_mm, 0.0)
    running = sway_mm(PANTOGRAPH, _VERIFICATION_HEIGHTS_MM, track, 0.0, track.deficiency_mm)
    stands = standing[0] + standing[1] + static > running[0] + running[1] + dynamic
    lean, random = (interpolated(np.where(stands, standing[i], running[i])) for i in (0, 1))
    lean_inputs, random_inputs = sway_inputs(PANTOGRAPH, track)
    allowances = [
        Allowance("pantograph displacement", "eq. 9.5, 9.6", interpolated(_DISPLACEMENTS_MM)),
        *curve_allowances("pantograph", heights, track),
        Allowance("quasi-static lean", "eq. 9.8, 9.9", lean, inputs=lean_inputs),
        Allowance("random", "eq. 9.4", random, inputs=random_inputs),
        *(Allowance(name, clause, value * at_wire, "height") for name, clause, value in rises),
    ]
    if electrical:
        distance = interpolated(np.where(stands, static, dynamic))
        inputs = {"static_mm": static, "dynamic_mm": dynamic}
        allowances += [
            Allowance("insulated horn", "eq. 9.11, 9.12", -system.horn_mm),
            Allowance("electrical distance", "table 9.1", distance, inputs=inputs),
        ]
    if chamfered:
        allowances += [
            Allowance("chamfer", "user", -parameters.chamfer_width_mm * (heights == top)),
            Allowance("chamfer height", "user", (heights - top) * at_wire, "height"),
        ]
    half_head = np.full(len(heights), parameters.pantograph_head_mm / 2)
    return Side(np.column_stack([half_head, np.where(at_wire, system.wire_mm, heights)]), tuple(allowances))
