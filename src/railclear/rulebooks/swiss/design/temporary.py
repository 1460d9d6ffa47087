"""Temporary works beside the track (6.14). Distances and heights are level, from the nearer rail."""

from typing import Any, NamedTuple

import numpy as np

from railclear.errors import InputError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional
from railclear.gauge.profile import Profile, find_profile
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas, lines
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.design.track import RUNNING, track_at_any_speed, track_of
from railclear.track.sites import Sites

_ONE_WEEK_MM = 30.0


class _Half(NamedTuple):
    """One half of table 6-25 or 6-26."""

    heads_mm: tuple[float, ...]
    low_mm: tuple[float, ...]
    high_mm: tuple[float, ...]
    unwarned_mm: tuple[float, ...] = ()
    warn_above_mm: float = np.inf


class _Table(NamedTuple):
    profile: str
    clause: str
    reference_height_mm: float
    outside: _Half
    inside: _Half


_EBV_A = _Table(
    "ch-ebv-a",
    "table 6-25",
    800,
    _Half(
        (0, 25, 50, 80, 107),
        (956, 955, 954, 952, 949),
        (1039, 1044, 1050, 1055, 1059),
        (1239, 1226, 1212, 1195, 1179),
        1600,
    ),
    _Half(
        (0, 25, 50, 80, 105),
        (954, 976, 999, 1024, 1045),
        (1018, 1127, 1234, 1363, 1469),
        (1218, 1318, 1417, 1535, 1633),
        1500,
    ),
)
_EBV_B = _Table(
    "ch-ebv-b",
    "table 6-26",
    695,
    _Half((0, 25, 50, 70, 107), (956, 955, 954, 953, 949), (1330, 1272, 1233, 1211, 1170)),
    _Half((0, 25, 50, 70, 90), (954, 974, 994, 1009, 1024), (1304, 1397, 1509, 1608, 1707)),
)


@topic("6.14", track=RUNNING, parameters=("transporter",))
def temporary_works(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    height_mm: float | None = optional("of the works above the nearer rail; default: any height", ge=50),
    one_week: bool = optional("they stand for a week at most", False),
    measured: float | None = optional("their distance from the nearer rail"),
) -> None:
    """Level distance of temporary works from the nearer rail, their height, and the warning device."""
    track = track_at_any_speed(profile, sites, sheet.notices)
    table = _EBV_A if track.outline.transporters is None else _EBV_B
    if profile.outline != find_profile(table.profile).outline or (
        track.parameters.transporter_height_mm != formulas.HIGHEST_TRANSPORTER_MM
    ):
        raise InputError.of(
            "profile-unsuitable.ch-temporary",
            table=table.clause.split()[-1],
            built_in=table.profile,
            profile=profile.name,
        )
    low, high, unwarned, warn_above = _look_up(sheet, table, track, sites, side)
    if _is_beyond_table(track, sites, side) and (line := _limit_line_mm(profile, sites, side)) > high:
        high = sheet.step("limit line, special value, from the rail", line, "6.14.2, 6.3")
    added = sheet.allowance(lines.curve_widening(track, side))
    if one_week:
        added += sheet.step("a week at most", -_ONE_WEEK_MM, table.clause)
    low = sheet.result("distance of low works", low + added, table.clause)
    high = sheet.result("distance of high works", high + added, table.clause)

    reference = table.reference_height_mm - low * np.tan(track.curves[side].angle_rad.item())
    if table is _EBV_B:
        sheet.notices.assume("transporter-height-assumed.ch-temporary")
        correction = formulas.vertical_curve_mm(track.vertical_curvature)
        reference -= sheet.step("vertical curve f", correction, "table 6-9")
    reference = sheet.result(
        "greatest height of low works", reference, table.clause, cant_mm=abs(sites.here.tilt_mm)
    )
    if height_mm is None:
        sheet.notices.assume("height-assumed.ch")
    height = np.inf if height_mm is None else height_mm
    least = sheet.answer("least distance", low if height <= reference else high, "6.14.2", height_mm=height)
    sheet.compare("least distance", measured, "least", least)

    distance, warned = least if measured is None else measured, height > warn_above
    if warned:
        warned = distance <= sheet.result("distance with no warning device", unwarned + added, table.clause)
    sheet.finding("warning device needed", warned, "6.14.4", distance_mm=distance)
    if warned:
        _warning_distance(sheet, track.speed_kmh.item())


def _is_beyond_table(track: Conditions, sites: Sites, side: SideName) -> bool:
    """The tables read as if the cant equalled the deficiency. With less cant they may lie inside the limit line."""
    is_inside = track.curves[side].inside_curvature.any() and not track.curves[side].outside_curvature.any()
    if is_inside and sites.worst(running.deficiency_is_assumed, formulas.VEHICLE_REACH_M).any():
        return False
    return bool(track.deficiency_mm.item() > abs(sites.here.tilt_mm.item()))


def _limit_line_mm(profile: Profile, sites: Sites, side: SideName) -> float:
    """The level distance from the nearer rail to its farthest corner, without the curve widening."""
    track = track_of(profile, sites, Notices(), value="special")
    angle = track.curves[side].angle_rad.item()
    corners = [each.unwidened().points_mm(1) for each in lines.table_lines(track, track.outline.governing)]
    return float(
        to_level(np.hstack(corners), angle)[..., 0].max() - formulas.CANT_BASE_MM / 2 * np.cos(angle)
    )


def _look_up(sheet: Sheet, table: _Table, track: Conditions, sites: Sites, side: SideName) -> Floats:
    """The distances of low, high and unwarned works, and the height above which a warning may be due."""
    curve = track.curves[side]
    lean = formulas.CANT_BASE_MM * np.sin(curve.angle_rad.item())
    halves = []
    if lean > 0 or curve.inside_curvature.any():
        cant = sites.worst(lambda state: running.cant_towards(state, side))[0]
        halves.append(_read(sheet, table, table.inside, [cant], [cant], cant_mm=cant))
    if not halves or curve.outside_curvature.any():
        deficiency = track.deficiency_mm.item()
        heads = [deficiency]
        if sites.worst(running.deficiency_is_assumed, formulas.VEHICLE_REACH_M).any():
            sheet.notices.assume("speed-assumed.ch-temporary")
            heads = [0.0, deficiency]
        # The values fall with the deficiency as if the cant grew alike. With less cant they would be too small.
        actual = min(max(-lean, 0.0), deficiency)
        halves.append(_read(sheet, table, table.outside, [*heads, actual], heads, deficiency_mm=deficiency))
    found = np.array(halves)
    return np.r_[found[:, :3].max(axis=0), found[:, 3].min()]


def _read(
    sheet: Sheet,
    table: _Table,
    half: _Half,
    heads_mm: list[float],
    warning_heads_mm: list[float],
    **inputs: Any,
) -> list[float]:
    """One half of a table, at the least favourable of some rows."""
    letter = "i" if half is table.inside else "a"

    def step(number: int, column: tuple[float, ...], heads: list[float]) -> float:
        values = np.interp(heads, half.heads_mm, column)
        row = heads[int(values.argmax())]
        return sheet.step(f"{letter}{number}", values.max(), table.clause, **inputs, row_mm=row)

    low, high = step(3, half.low_mm, heads_mm), step(2, half.high_mm, heads_mm)
    unwarned = step(1, half.unwarned_mm, warning_heads_mm) if half.unwarned_mm else 0.0
    return [low, high, unwarned, half.warn_above_mm]


def _warning_distance(sheet: Sheet, speed_kmh: float) -> None:
    if np.isnan(speed_kmh):
        sheet.notices.warn("speed-missing.ch-warning-device")
        return
    for name, seconds in (("at least", 2), ("at most", 3)):
        distance = speed_kmh * seconds / 3.6
        sheet.result(
            f"device ahead {name}", distance, "figure 6-28", "m", speed_kmh=speed_kmh, seconds=seconds
        )
