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
    """Each zone holds the like-named zone of both profiles, so a zone that one lacks stays as it is."""
    zones = {zone.name: zone for zone in first.zones}
    for zone in second.zones:
        moved = replace(
            zone, parts=tuple(replace(part, axis_offset_mm=axis_offset_mm) for part in zone.parts)
        )
        zones[zone.name] = _joined(zones[zone.name], moved) if zone.name in zones else moved
    return replace(first, zones=tuple(zones.values()))


def _joined(first: ZonePlan, second: ZonePlan) -> ZonePlan:
    return replace(
        first,
        parts=first.parts + second.parts,
        nominal=first.nominal and second.nominal,
        required=first.required or second.required,
        standing_height_mm={**second.standing_height_mm, **first.standing_height_mm},
    )
