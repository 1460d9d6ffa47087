"""A profile at n sites of a line: its allowances, and from them its polygons."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely

from railclear.errors import InputError, SettingError
from railclear.gauge.mixed import envelope, partner_sites, swept_walkways
from railclear.gauge.plan import Part, Plan, ZonePlan
from railclear.gauge.profile import Profile
from railclear.gauge.running import radius_m
from railclear.gauge.shapes import Shapes, ShapesByKind
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import cant_angle
from railclear.model.gauge import EYE_MM, Gauge, Zone
from railclear.model.kinds import KINDS
from railclear.model.notices import Notices
from railclear.model.results import TrackData
from railclear.track.sites import Sites

_MOST_REMEMBERED = 256


class Gauges:
    """`gauges[i]` is the gauge at site i. Sites with equal polygons usually share one `Gauge` object."""

    def __init__(self, profile: Profile, sites: Sites, notices: Notices) -> None:
        self.profile = profile
        self.sites = sites
        self.cant_angle_rad = cant_angle(sites.here.tilt_mm, profile.cant_base_mm)
        self.plan = _plan(profile, sites, self.cant_angle_rad, notices)
        self._required = {"limit", *(zone for member in profile.members for zone in member.file.required)}
        self._remembered: dict[bytes, Gauge] = {}
        self._last: tuple[int, Gauge] | None = None
        if missing := self._required - {zone.name for zone in self.plan.zones}:
            zones = [zone.name for zone in self.plan.zones]
            raise SettingError.of(
                "key-invalid.required", profile=profile.name, missing=sorted(missing), zones=zones
            )

    def __len__(self) -> int:
        return len(self.sites)

    @cached_property
    def rings_mm(self) -> dict[Part, Floats]:
        """The corners (n, v, 2) of every part, in the track frame."""
        parts = dict.fromkeys(part for zone in self.plan.zones for part in zone.parts)
        rings = {part: part.rings_mm(self.cant_angle_rad) for part in parts}
        if not all(np.isfinite(each).all() for each in rings.values()):
            raise ValueError(f"the rules of {self.profile.name} gave a corner that is not a number")
        return rings

    @property
    def rail_centres_mm(self) -> tuple[float, ...]:
        offsets = (0.0, self.profile.axis_offset_mm or 0.0)
        return tuple(
            offset + sign * member.cant_base_mm / 2
            for member, offset in zip(self.profile.members, offsets, strict=False)
            for sign in (-1, 1)
        )

    def parts_at(self, zone: ZonePlan, index: int) -> list[Part]:
        return [part for part in zone.parts if part.present is None or part.present[index]]

    def __getitem__(self, index: int) -> Gauge:
        if (last := self._last) and last[0] == index:  # a section asks several times
            return last[1]
        key = self.cant_angle_rad[index].tobytes() + b"".join(
            rings[index].tobytes() if part.present is None or part.present[index] else b"-"
            for part, rings in self.rings_mm.items()
        )
        if key not in self._remembered:
            if len(self._remembered) >= _MOST_REMEMBERED:
                del self._remembered[next(iter(self._remembered))]
            self._remembered[key] = self._build(index)
        self._last = last = index, self._remembered[key]
        return last[1]

    def track_data(self, index: int) -> TrackData:
        here = self.sites.here
        curvature, tilt = here.curvature[index], here.tilt_mm[index]
        deficiency = np.nan if self.plan.deficiency_mm is None else self.plan.deficiency_mm[index]
        return TrackData(
            radius_m=None if curvature == 0 else float(1 / curvature),
            cant_mm=abs(float(tilt)),
            low_rail=None if tilt == 0 else "right" if tilt > 0 else "left",
            speed_kmh=_finite(here.speed_kmh[index]),
            cant_deficiency_mm=_finite(deficiency),
            vertical_radius_m=_finite(float(radius_m(here.vertical_curvature[index]))),
            track_gauge_mm=_finite(here.track_gauge_mm[index]),
        )

    def _build(self, index: int) -> Gauge:
        shapes = Shapes({part: rings[index] for part, rings in self.rings_mm.items()})
        zones = {zone.name: self._zone(zone, index, shapes) for zone in self.plan.zones}
        if not zones["limit"].shape.contains(shapely.Point(EYE_MM)):
            raise SettingError.of("key-invalid.eye-outside", profile=self.profile.name)
        return Gauge(self.profile.name, zones, float(self.cant_angle_rad[index]), self.rail_centres_mm)

    def _zone(self, zone: ZonePlan, index: int, shapes: Shapes) -> Zone:
        parts = self.parts_at(zone, index)
        by_kind = {kind: tuple(part for part in parts if zone.applies(part, kind)) for kind in KINDS}
        ordinary = by_kind["structure"]
        tilting = tuple(part for part in ordinary if not part.upright)
        return Zone(
            zone.name,
            shapes.of(ordinary),
            ShapesByKind({kind: own for kind, own in by_kind.items() if own != ordinary}, shapes),
            zone.nominal,
            zone.required or zone.name in self._required,
            {side: float(heights[index]) for side, heights in zone.standing_height_mm.items()},
            shapes.of(tilting) if zone.standing_height_mm else None,
            zone.below_rails,
            zone.advice,
            zone.waiver,
            zone.is_absolute,
            zone.wire_height_mm,
        )


def _plan(profile: Profile, sites: Sites, cant_angle_rad: Floats, notices: Notices) -> Plan:
    if np.isnan(sites.here.tilt_mm).any():
        raise InputError.of("cant-missing.gauge")
    for member in profile.members:
        if member.file.grade == "unverified":
            notices.warn("profile-unverified", profile=member.file.name, source=member.file.source)
    plan = _own_plan(profile, sites, notices)
    if (partner := profile.partner) is None:
        return plan
    if profile.axis_offset_mm is None:
        raise SettingError.of("parameter-missing.axis-offset", first=profile.file.name, second=partner.name)
    on_partner = partner_sites(sites, partner.cant_base_mm / profile.cant_base_mm)
    second = _own_plan(partner, on_partner, notices)
    for own, other, offset_mm, names in (
        (plan, second, -profile.axis_offset_mm, (profile.file.name, partner.name)),
        (second, plan, profile.axis_offset_mm, (partner.name, profile.file.name)),
    ):
        for side in swept_walkways(own, other, offset_mm, cant_angle_rad):
            notices.warn("walkway-in-limit", side=side, profile=names[0], other=names[1])
    return envelope(plan, second, profile.axis_offset_mm, cant_angle_rad)


def _own_plan(profile: Profile, sites: Sites, notices: Notices) -> Plan:
    """Without its partner. Its unknowns are named so that they change no other profile."""
    plan, name = profile.rulebook.plan(profile.outline, profile.parameters, sites, notices), profile.file.name
    unknowns = (
        each._replace(parameters={f"{name}:{key}": value for key, value in each.parameters.items()})
        for each in plan.unknowns
    )
    return replace(plan, unknowns=tuple(unknowns))


def _finite(value: float) -> float | None:
    return float(value) if np.isfinite(value) else None
