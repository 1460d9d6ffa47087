"""Mixed-gauge track (R RTE 20512, 6.17): the envelope of two profiles on offset axes."""

from dataclasses import replace

from railclear.rules.plan import Plan, ZonePlan
from railclear.track.sites import Sites


def partner_sites(sites: Sites, scale: float) -> Sites:
    """The same running plane, with cant and deficiency measured over the partner's base."""
    state = sites.line.state
    line = sites.line.with_state(
        tilt_mm=state.tilt_mm * scale, deficiency_mm=state.deficiency_mm * scale, track_gauge_mm=float("nan")
    )
    measured = None if sites.measured_tilt_mm is None else sites.measured_tilt_mm * scale
    return Sites(line, sites.distance_m, measured)


def envelope(first: Plan, second: Plan, axis_offset_mm: float) -> Plan:
    """Like-named zones are joined. A nominal zone that one profile lacks takes in that profile's limit."""
    moved = {
        part: replace(part, axis_offset_mm=axis_offset_mm) for zone in second.zones for part in zone.parts
    }
    ones = {zone.name: zone for zone in first.zones}
    others = {
        zone.name: replace(zone, parts=tuple(map(moved.__getitem__, zone.parts))) for zone in second.zones
    }
    zones = []
    for name, zone in (ones | others).items():
        if name in ones and name in others:
            zones.append(_joined(ones[name], others[name]))
        else:
            limit = (others if name in ones else ones)["limit"]
            zones.append(replace(zone, parts=zone.parts + limit.parts) if zone.nominal else zone)
    return replace(first, zones=tuple(zones))


def _joined(first: ZonePlan, second: ZonePlan) -> ZonePlan:
    return replace(
        first,
        parts=first.parts + second.parts,
        nominal=first.nominal and second.nominal,
        required=first.required or second.required,
        standing_height_mm={**second.standing_height_mm, **first.standing_height_mm},
    )
