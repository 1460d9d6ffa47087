"""Distances from the track to obstacles, masts and other structures (5.12, 6.6, 6.10, 6.12, 6.15.2)."""

from collections.abc import Iterable
from typing import Literal

import numpy as np

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional, required
from railclear.gauge.plan import Allowance
from railclear.gauge.profile import Profile
from railclear.geometry.frames import to_level
from railclear.messages import Message
from railclear.model.gauge import SideName
from railclear.rulebooks.swiss import formulas, lines, walkways
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.design.platforms import NORMAL_HEIGHT_MM, edge
from railclear.rulebooks.swiss.design.track import BESIDE_TRACK, RUNNING, Constrained, track_of
from railclear.track.sites import Sites

Structure = Literal["building", "noise-barrier", "support", "guide-kerb", "siding", "paved-siding"]


@topic("6.6, annex A4", measured="least", track=RUNNING, parameters=BESIDE_TRACK)
def obstacle_distance(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    obstacle: Literal["fixed", "isolated", "short"] = optional(
        "fixed (a wall), isolated (low, up to 5 m long, or a railing), short (up to 1.5 m)", "fixed"
    ),
) -> None:
    """Level distance from the track centre to an obstacle."""
    track = track_of(profile, sites, sheet.notices)
    if obstacle == "short":
        distance = _clear_of_window(sheet, track, side, _beside(sheet, track, side, walkways.ESCAPE_PATH))
    elif obstacle == "isolated":
        distance = _beside(sheet, track, side, walkways.SIMPLE_WALKWAY)
    else:
        distance = beyond_walkway(sheet, track, side)
    sheet.answer("least distance", distance, "6.6")


@topic("6.10, 5.12.2", measured="least", track=RUNNING, parameters=BESIDE_TRACK)
def mast_distance(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    mast_width_mm: float | None = optional(
        "for the normal distance of a mast beside the track", ge=50, le=2000
    ),
) -> None:
    """Level distance from the track centre to the face of a mast."""
    track = track_of(profile, sites, sheet.notices)
    low = _beside(sheet, track, side, walkways.ESCAPE_PATH)
    sheet.result("foundation and low fittings", low, "6.10.2, 6.10.3")
    least = sheet.answer("least distance", _clear_of_window(sheet, track, side, low), "6.10.1")
    if mast_width_mm is not None:
        normal = max(3000 - mast_width_mm / 2, least)
        sheet.result("normal distance beside the track", normal, "6.10.4", mast_width_mm=mast_width_mm)
        sheet.result("to be justified below", max(2500, least), "6.10.4")


@topic("5.12, 6.12, 6.15.2", measured="least", track=RUNNING, parameters=BESIDE_TRACK)
def structure_distance(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    structure: Structure = required(
        "building, noise-barrier, support (open to impact), guide-kerb, siding, paved-siding"
    ),
    constrained: Constrained = False,
    vehicle_half_width_mm: float | None = optional(
        "in a siding: of the widest vehicle or load", ge=1000, le=2000
    ),
) -> None:
    """Level distance to structures that must keep more than the gauge free."""
    track = track_of(profile, sites, sheet.notices)
    if structure == "guide-kerb":
        clause, normal = "6.12", 2000.0
        platform = edge(track, side, NORMAL_HEIGHT_MM)
        least = sheet.step("platform edge", platform.level_distance_mm, "table 6-22")
    else:
        least = sheet.step("zone II", beyond_walkway(sheet, track, side), "6.6")
        if structure == "building":
            clause, normal = "5.12.1", 3000.0
            least += sheet.step("working space", 600, clause)
        elif structure == "noise-barrier":
            clause, normal = "5.12.3", 4000.0
        elif structure == "support":
            clause = "6.12"
            normal = least = max(least, sheet.step("distance against impact", 2800, clause))
        else:
            clause = "6.15.2"
            running.refuse_outside(sites, "cant", track.cant_mm[:, 0], (0, 0), Message("ch:sidings"))
            free = _in_siding(sheet, track, side, vehicle_half_width_mm, paved=structure == "paved-siding")
            normal = least = max(least, free)
    sheet.result("least distance", least, clause)
    normal = sheet.result("normal distance", max(normal, least), clause)
    sheet.answer("distance", least if constrained else normal, clause, constrained=constrained)


def beyond_walkway(sheet: Sheet, track: Conditions, side: SideName) -> float:
    """dB of 6.6."""
    return _beside(sheet, track, side, walkways.walkway_width(track, sheet.notices))


def _beside(sheet: Sheet, track: Conditions, side: SideName, width: Allowance) -> float:
    stand = walkways.footing(track, side, sheet.notices)
    return sum(sheet.allowance(each) for each in (stand.contact, stand.widening, width))


def _clear_of_window(sheet: Sheet, track: Conditions, side: SideName, escape_path_mm: float) -> float:
    """dM of 6.10.1. The top of EBV B leans out beyond the window space, so it counts too."""
    traffic, angle = track.outline.governing, track.curves[side].angle_rad

    def reach_mm(found: Iterable[lines.TableLine], added_mm: float) -> float:
        corners = np.hstack([line.unwidened().points_mm(1) for line in found]) + np.array([added_mm, 0])
        return float(to_level(corners, angle)[..., 0].max())

    window = reach_mm(lines.window_lines(track), formulas.WINDOW_MM)
    tilted = sheet.step("window space, level frame", window, "5.5.1, table A4-4")
    if (limit := reach_mm(lines.table_lines(track, traffic), 0.0)) > tilted:
        tilted = sheet.step("farthest corner of the limit line", limit, "6.10.1, table A4-4")
    tilted += np.asarray(lines.curve_widening(track, side).values_mm).item()
    return max(escape_path_mm, sheet.step("with the curve widening", tilted, "table 5-7"))


def _in_siding(
    sheet: Sheet, track: Conditions, side: SideName, half_width_mm: float | None, paved: bool
) -> float:
    if half_width_mm is None:
        raise SettingError.of("parameter-missing.ch-siding")
    return (
        sheet.step("vehicle", half_width_mm, "user")
        + sheet.allowance(lines.curve_widening(track, side), " of the vehicle")
        + sheet.step("free distance", 1000 if paved else 600, "6.15.2")
    )
