"""The limit line under a contact wire (EBO annex 3), and the nominal outline there (annex 1, tables 1 and 2)."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.plan import NOT_LIVE, Allowance, Part, Side, Unknown, ZonePlan, both_sides
from railclear.messages import Message
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.rulebooks.en15273 import pantograph
from railclear.rulebooks.en15273.conditions import Conditions
from railclear.rulebooks.en15273.ebo.tables import FASTEST_KMH, pantograph_allowances_mm
from railclear.rulebooks.en15273.limit import RAISED_FROM_MM
from railclear.rulebooks.en15273.settings import Parameters
from railclear.track.sites import Sites


class _System(NamedTuple):
    distance_mm: float
    lowest_wire_mm: float
    least_height_mm: float
    half_widths_mm: tuple[float, ...]
    """Of the nominal outline, by `_WORKING_HEIGHTS_MM`."""
    chamfer_mm: tuple[float, float]
    """Its width and height."""


_SYSTEMS = {
    1.5: _System(35, 4850, 5000, (1315, 1325, 1355, 1395), (350, 250)),
    3.0: _System(50, 4865, 5030, (1330, 1340, 1370, 1410), (350, 250)),
    15.0: _System(150, 4950, 5200, (1430, 1440, 1470, 1510), (400, 300)),
    25.0: _System(220, 5020, 5340, (1500, 1510, 1540, 1580), (447, 335)),
}
_USUAL_KV, _HIGHEST_KV = 15.0, 25.0
_WORKING_HEIGHTS_MM = (5300, 5500, 5900)
"""The tops of all bands but the last."""
_WIDENING_MM = {150: 50, 180: 30, 190: 25, 200: 20, 225: 10, 250: 0}
_SKEW_AND_WEAR_MM = 100.0
"""By TSPI PGV.10.301, eq. 9.10. The EBO's least heights hold 100 to 115 mm besides the electrical distance."""


def overhead_zones(
    parameters: Parameters, sites: Sites, track: Mapping[SideName, Conditions], notices: Notices
) -> tuple[list[ZonePlan], tuple[Unknown, ...]]:
    if parameters.wire_height_mm is None and parameters.voltage_kv is None:
        notices.assume("pantograph-not-checked")
        return [], ()
    system = _SYSTEMS[parameters.voltage_kv or _USUAL_KV]
    wire, uplift = _wire_mm(parameters, system, notices)
    stated = (parameters.static_distance_mm, parameters.dynamic_distance_mm)
    distance = max(system.distance_mm if each is None else each for each in stated)
    rises = {"uplift": uplift, "skew and wear": _SKEW_AND_WEAR_MM}
    electrical = rises | {"electrical distance above": distance}

    def limit_line(side: SideName, is_electrical: bool) -> Side:
        widths = pantograph_allowances_mm(parameters, track[side], wire + uplift)
        if is_electrical:
            widths["electrical distance"] = np.array(distance)
            widths["insulated horn"] = np.array(-(parameters.horn_mm or 0.0))
        chamfer = (parameters.chamfer_width_mm, parameters.chamfer_height_mm)
        column = _column(
            parameters.pantograph_head_mm / 2, wire, electrical if is_electrical else rises, chamfer
        )
        return column.plus(*(Allowance(name, "EBO annex 3", value) for name, value in widths.items()))

    def nominal(side: SideName) -> Side:
        half_width = system.half_widths_mm[int(np.searchsorted(_WORKING_HEIGHTS_MM, wire + uplift))]
        short = max(system.least_height_mm - wire - sum(electrical.values()), 0.0)
        column = _column(half_width, wire, electrical | {"to the least height": short}, system.chamfer_mm)
        radius = track[side].radius_m
        widening = np.interp(radius, list(_WIDENING_MM), list(_WIDENING_MM.values()))
        return column.plus(Allowance("curve widening", "EBO annex 1", widening, inputs={"radius_m": radius}))

    def zone(name: str, sides: Mapping[SideName, Side]) -> ZonePlan:
        return ZonePlan(name, (Part(name, sides, kinds=NOT_LIVE),), required=True)

    zones = [
        replace(zone("pantograph", both_sides(lambda side: limit_line(side, False))), wire_height_mm=wire),
        zone("pantograph-electrical", both_sides(lambda side: limit_line(side, True))),
    ]
    if running.lacks(sites, "speed_kmh", parameters.vehicle_length_m):
        notices.assume("speed-assumed.de-tables")
    fast = (
        sites.worst(lambda state: np.nan_to_num(state.speed_kmh), parameters.vehicle_length_m) > FASTEST_KMH
    )
    if fast.any():
        notices.assume("method-assumed.de-fast")
        known = {"voltage_kv": _USUAL_KV, "wire_height_mm": wire, "uplift_mm": uplift}
        known |= {
            "static_distance_mm": distance,
            "dynamic_distance_mm": distance,
            "horn_mm": parameters.horn_mm or 0,
        }
        worked, _ = pantograph.pantograph_zones(parameters.model_copy(update=known), track, Notices())
        zones = [
            replace(own, parts=(*own.parts, *(replace(part, present=fast) for part in other.parts)))
            for own, other in zip(zones, worked, strict=True)
        ]
    zones.append(replace(zone("overhead-line", both_sides(nominal)), nominal=True))
    if parameters.voltage_kv is not None:
        return zones, ()
    # From 15 to 25 kV the sides move out by 70 mm, and the nominal outline's top rises by up to 140.
    growth = {
        "pantograph-electrical": float(np.hypot(1.2 * 70, 70)),
        "overhead-line": float(np.hypot(70, 140)),
    }
    highest = {"voltage_kv": _HIGHEST_KV, "uplift_mm": uplift}
    return zones, (Unknown(Message("voltage-assumed.en-rival"), highest, growth),)


def _wire_mm(parameters: Parameters, system: _System, notices: Notices) -> tuple[float, float]:
    """Its height and its uplift. The EBO gives neither, so the defaults are the Slovenian ones for 3 kV."""
    wire, uplift = parameters.wire_height_mm, parameters.uplift_mm
    missing = [name for name in ("wire_height_mm", "uplift_mm") if getattr(parameters, name) is None]
    if missing and parameters.voltage_kv not in (None, 3):
        raise SettingError.of("parameter-missing.de-wire", names=missing)
    if parameters.voltage_kv is None:
        notices.assume("voltage-assumed.de")
    if wire is None:
        notices.assume("wire-height-assumed.en")
    elif wire < system.lowest_wire_mm:
        notices.warn("wire-height-unusual.de", least_mm=system.lowest_wire_mm)
    if uplift is None:
        notices.assume("uplift-assumed.de")
    return wire or pantograph.NORMAL_3KV_WIRE_MM, pantograph.UPLIFT_3KV_MM if uplift is None else uplift


def _column(
    half_width_mm: float, wire_mm: float, rises_mm: Mapping[str, float], chamfer_mm: tuple[float, float]
) -> Side:
    """Upright, from inside the limit gauge to above the wire."""
    width, height = chamfer_mm
    at_wire = np.array([0.0, 1.0, 1.0])
    return Side(
        np.array([(half_width_mm, each) for each in (RAISED_FROM_MM, wire_mm, wire_mm)]),
        (
            *(Allowance(name, "EBO annex 1", value * at_wire, "height") for name, value in rises_mm.items()),
            Allowance("chamfer", "EBO annex 1", (0, 0, -width * (height > 0))),
            Allowance("chamfer height", "EBO annex 1", (0, -height * (width > 0), 0), "height"),
        ),
    )
