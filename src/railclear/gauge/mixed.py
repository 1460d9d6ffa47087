"""Mixed-gauge track (R RTE 20512, 6.17): the envelope of two profiles on offset axes."""

from dataclasses import replace

import numpy as np
import shapely

from railclear.gauge.plan import Plan, ZonePlan
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SideName
from railclear.track.sites import Sites


def partner_sites(sites: Sites, scale: float) -> Sites:
    """The same running plane, with cant and deficiency measured over the partner's base."""
    state = sites.line.state
    line = sites.line.with_state(
        tilt_mm=state.tilt_mm * scale, deficiency_mm=state.deficiency_mm * scale, track_gauge_mm=float("nan")
    )
    measured = None if sites.measured_tilt_mm is None else sites.measured_tilt_mm * scale
    return Sites(line, sites.distance_m, measured)


def envelope(first: Plan, second: Plan, axis_offset_mm: float, cant_angle_rad: Floats) -> Plan:
    """Like-named zones are joined. A nominal zone that one profile lacks takes in that profile's limit."""
    moved = {
        part: replace(part, axis_offset_mm=axis_offset_mm) for zone in second.zones for part in zone.parts
    }
    ones = {zone.name: zone for zone in first.zones}
    # The second axis lies on the running plane, so cant moves its floors up or down.
    drop_mm = axis_offset_mm * np.sin(cant_angle_rad)
    others = {
        zone.name: replace(
            zone,
            parts=tuple(map(moved.__getitem__, zone.parts)),
            standing_height_mm={side: floor - drop_mm for side, floor in zone.standing_height_mm.items()},
        )
        for zone in second.zones
    }
    zones = []
    for name, zone in (ones | others).items():
        if name in ones and name in others:
            zones.append(_joined(ones[name], others[name]))
        else:
            limit = (others if name in ones else ones)["limit"]
            encloses = zone.nominal and zone.advice is None
            zones.append(replace(zone, parts=zone.parts + limit.parts) if encloses else zone)
    return replace(
        first,
        zones=tuple(zones),
        unknowns=first.unknowns + second.unknowns,
        vertical_doubt_mm=np.maximum(first.vertical_doubt_mm, second.vertical_doubt_mm),
    )


def swept_walkways(own: Plan, other: Plan, own_offset_mm: float, cant_angle_rad: Floats) -> list[SideName]:
    """The sides on which one profile's walkway lies partly in the other's limit gauge, at any site."""
    limits = [
        shapely.polygons(part.rings_mm(cant_angle_rad))[:, np.newaxis]
        for part in other.zones[0].parts
        if "structure" in part.kinds and not part.cut
    ]
    sides: list[SideName] = []
    for part in (part for zone in own.zones for part in zone.parts if part.is_walkway):
        corners = part.rings_mm(cant_angle_rad) + np.array([own_offset_mm, 0.0])
        along = np.roll(corners, 1, axis=1) - corners
        edges = np.concatenate([corners + share * along for share in np.arange(8) / 8], axis=1)
        if any(shapely.contains_xy(limit, edges[..., 0], edges[..., 1]).any() for limit in limits):
            sides += part.sides
    return list(dict.fromkeys(sides))


def _joined(first: ZonePlan, second: ZonePlan) -> ZonePlan:
    return replace(
        first,
        parts=first.parts + second.parts,
        nominal=first.nominal and second.nominal,
        required=first.required or second.required,
        standing_height_mm={**second.standing_height_mm, **first.standing_height_mm},
        is_absolute=first.is_absolute or second.is_absolute,
        wire_height_mm=first.wire_height_mm or second.wire_height_mm,
    )
