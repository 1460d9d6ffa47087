"""Overbridges (6.9, A1.5) and loading ramps (6.13)."""

import numpy as np

from railclear.errors import SettingError
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional, required
from railclear.gauge.plan import Part
from railclear.gauge.profile import Profile
from railclear.geometry.frames import to_level
from railclear.model.gauge import SideName
from railclear.rulebooks.swiss import formulas, lines, pantograph
from railclear.rulebooks.swiss.design.distances import beyond_walkway
from railclear.rulebooks.swiss.design.track import RUNNING, TRANSPORTER, Constrained, track_of
from railclear.track.sites import Sites

_WIRE = ("wire_height_mm", "uplift_mm", "voltage_kv", "overhead_height_mm", "pantograph_head_mm")
_OVERHEAD = ("value", "lift_reserve_mm", *TRANSPORTER, *_WIRE)


@topic("6.9, A1.5", measured="least", track=RUNNING, parameters=_OVERHEAD)
def overbridge(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    electrified: bool = optional("false for a line with no overhead wire", True),
    constrained: Constrained = False,
) -> None:
    """Clear height of an overbridge above the track centre."""
    track = track_of(profile, sites, sheet.notices)
    parameters, angle = track.parameters, track.curves["right"].angle_rad[0]

    def top_mm(parts: list[Part]) -> float:
        return max(float(to_level(part.rings_mm(angle), angle)[..., 1].max()) for part in parts)

    if "lift_reserve_mm" not in parameters.model_fields_set:
        sheet.notices.assume("lift-reserve-not-checked.ch")
    least = sheet.step("top of the limit line", top_mm(lines.limit_parts(track)), "6.2, 6.3")
    distance = 0.0
    if electrified:
        wire = pantograph.contact_wire(parameters, "overhead_height_mm")
        height = sheet.step("highest position of the wire hfo", wire.top_mm, "A1.5", uplift_mm=wire.uplift_mm)
        height += sheet.step("overhead line hk", parameters.overhead_height_mm or 0.0, "5.5.10")
        distance = sheet.allowance(wire.distance(np.ones(1)))
        height = sheet.step("clear height LH", height + distance, "A1.5")
        if angle.any():
            space = pantograph.pantograph_part(track, wire, electrical=True)
            tilted = sheet.step("top of the tilted pantograph space", top_mm([space]), "table 6-7")
            height = max(height, tilted)
        least = max(least, height + sheet.step("lift reserve hr", parameters.lift_reserve_mm, "5.6.6"))
    elif set(_WIRE) & parameters.model_fields_set:
        raise SettingError.of("parameter-invalid.ch-electrified")
    aim = sheet.step(
        "height aimed at", 5300 if track.outline.transporters is None else 5900 + distance, "6.9"
    )
    sheet.result("least height", least, "6.9")
    normal = sheet.result("normal height", max(aim, least), "6.9")
    sheet.answer("clear height", least if constrained else normal, "6.9", constrained=constrained)


@topic("6.13", measured="least", track=RUNNING, parameters=("standing_height_mm", *TRANSPORTER))
def loading_ramp(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    height_mm: float = required("of the ramp above the running plane", ge=100, le=2000),
    shunting: bool = optional("a shunting track with no passenger coaches: 30 km/h at most, no cant", False),
    hinged_doors: bool = optional("it mostly serves wagons with hinged doors", False),
    straight_distance_mm: float | None = optional(
        "on a shunting track: the distance in figure 6-23, without e", ge=1300, le=2500
    ),
) -> None:
    """Level distance and greatest height of a loading ramp."""
    track = track_of(profile, sites, sheet.notices, value="depot" if shunting else "special")
    traffic = track.outline.governing
    if straight_distance_mm is None:
        (line,) = [each for each in lines.table_lines(track, traffic) if not each.lift_mm]
        contact = formulas.contact_mm(line.unwidened().points_mm(1), track.curves[side].angle_rad, height_mm)
        distance = sheet.step("limit line, special value", contact, line.table.clause, height_mm=height_mm)
        if shunting:
            sheet.notices.assume("ramp-distance-assumed.ch")
    elif shunting:
        distance = sheet.step("distance on straight track", straight_distance_mm, "user, figure 6-23")
    else:
        raise SettingError.of("parameter-invalid.ch-straight-distance")
    sheet.answer("least distance", distance + sheet.allowance(lines.curve_widening(track, side)), "6.13")

    greatest = 950.0
    if shunting:
        transporter = 0.0 if track.outline.transporters is None else track.parameters.transporter_height_mm
        greatest = transporter + (1120 if hinged_doors else 1200)
    sheet.compare("greatest height", height_mm, "greatest", sheet.result("greatest height", greatest, "6.13"))
    standard = track if shunting else track_of(profile, sites, sheet.notices, value="standard")
    sheet.result("goods are stacked beyond", beyond_walkway(sheet, standard, side), "6.13")
