"""A profile on a track, with no survey: its outlines and their explanation."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from railclear.errors import InputError
from railclear.formats.toml_files import validated
from railclear.gauge.areas import areas_at
from railclear.gauge.gauges import Gauges
from railclear.gauge.plan import ZonePlan
from railclear.gauge.profile import load_profile
from railclear.gauge.working import working
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import Frame, shape_in_frame
from railclear.model.document import notice_fields
from railclear.model.kinds import KINDS
from railclear.model.notices import Notices
from railclear.model.outline import ExplainedPart, Explanation, Outline, OutlineArea, OutlineZone, Station
from railclear.model.settings.tools import OutlineOptions
from railclear.model.settings.track import TrackOptions
from railclear.track.line import Line
from railclear.track.load import load_line
from railclear.track.sites import Sites

_MOST_STATIONS = 20_000


@dataclass(frozen=True, eq=False)
class Placed:
    gauges: Gauges
    where: OutlineOptions
    notices: Notices
    inputs: list[Path]

    def chainage_m(self, index: int) -> float | None:
        sites = self.gauges.sites
        if sites.line.is_constant:
            return self.where.chainage_m
        return float(sites.line.chainage_at(sites.distance_m[index]))


def place_profile(
    name: str | Path, parameters: Mapping[str, Any], track: Mapping[str, Any], where: OutlineOptions
) -> Placed:
    profile = load_profile(name, parameters)
    options = validated(TrackOptions, track)
    line = load_line(options, profile.cant_base_mm, check=False)
    notices = Notices()
    notices.extend(line.notices)
    gauges = Gauges(profile, Sites.on(line, _distances_m(line, where)), notices)
    return Placed(gauges, where, notices, [*profile.paths, *filter(None, [options.track_data])])


def outline(
    profile: str | Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    frame: Frame = "track",
    chainage_m: float | None = None,
    **track: Any,
) -> Outline:
    """The gauge at one place: `outline("en-gc", radius_m=450, cant_mm=100).zone("limit")` is a polygon in mm."""
    where = validated(OutlineOptions, {"chainage_m": chainage_m, "frame": frame})
    return outline_of(place_profile(profile, parameters or {}, track, where))


def outline_of(placed: Placed) -> Outline:
    gauges, frame = placed.gauges, placed.where.frame
    stations = [
        Station(
            chainage_m=placed.chainage_m(index),
            track=gauges.track_data(index),
            cant_angle_rad=gauges[index].cant_angle_rad,
            zones=[_outline_zone(gauges, plan, index, frame) for plan in gauges.plan.zones],
        )
        for index in range(len(gauges))
    ]
    record = gauges.profile.record()
    return Outline(
        **notice_fields(placed.notices),
        **dict(stations[0]),
        profile=record.name,
        source=record.source,
        grade=record.grade,
        frame=frame,
        rail_centres_mm=gauges.rail_centres_mm,
        stations=stations if placed.where.is_range else [],
    )


def _outline_zone(gauges: Gauges, plan: ZonePlan, index: int, frame: Frame) -> OutlineZone:
    zone, angle = gauges[index].zones[plan.name], gauges.cant_angle_rad[index]
    areas = [
        OutlineArea(name=area.name, admits=list(area.admits), geometry_mm=shape_in_frame(shape, frame, angle))
        for area, shape in areas_at(gauges, plan, index).items()
    ]
    shape = shape_in_frame(zone.shape, frame, angle)
    return OutlineZone(name=zone.name, required=zone.required, geometry_mm=shape, areas=areas)


def explain(
    profile: str | Path,
    parameters: Mapping[str, Any] | None = None,
    *,
    chainage_m: float | None = None,
    **track: Any,
) -> Explanation:
    """Every allowance at every point of the gauge, with its clause and inputs."""
    where = validated(OutlineOptions, {"chainage_m": chainage_m})
    placed = place_profile(profile, parameters or {}, track, where)
    gauges, record = placed.gauges, placed.gauges.profile.record()
    parts = dict.fromkeys(part for zone in gauges.plan.zones for part in gauges.parts_at(zone, 0))
    return Explanation(
        **notice_fields(placed.notices),
        profile=record.name,
        rulebook=record.rulebook,
        source=record.source,
        grade=record.grade,
        chainage_m=placed.chainage_m(0),
        track=gauges.track_data(0),
        parts=[
            ExplainedPart(
                name=part.name,
                zones=[zone.name for zone in gauges.plan.zones if part in zone.parts],
                cut=part.cut,
                kinds=[kind for kind in KINDS if kind in part.kinds],
                axis_offset_mm=part.axis_offset_mm or 0.0,
                points=[
                    working(part, name, 0, point, point, 0.0)
                    for name, side in part.sides.items()
                    for point in range(len(side.reference_mm))
                ],
            )
            for part in parts
        ],
    )


def _distances_m(line: Line, where: OutlineOptions) -> Floats:
    if where.is_range and (line.is_constant or where.chainage_m is not None):
        raise InputError.of("range-invalid.no-line")
    if line.is_constant:
        return np.zeros(1)
    if not where.is_range:
        if where.chainage_m is None:
            raise InputError.of("chainage-missing.outline", line=line.source)
        return np.array([line.distance_of(where.chainage_m)])
    start = line.knots_m[0] if where.from_m is None else line.distance_of(where.from_m)
    end = line.knots_m[-1] if where.to_m is None else line.distance_of(where.to_m)
    step = where.step_m
    if not (step > 0 and 0 <= (end - start) / step < _MOST_STATIONS):
        raise InputError.of("range-invalid.stations", most=_MOST_STATIONS)
    return np.r_[np.arange(start, end - 1e-6, step), end]
