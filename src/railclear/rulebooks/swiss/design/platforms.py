"""Platform edges of EBV A, at one place and along a transition (6.11, annex A6)."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from railclear.errors import InputError, SettingError
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional
from railclear.gauge.plan import Allowance
from railclear.gauge.profile import Profile
from railclear.geometry.arrays import Floats
from railclear.model.calculation import Calculation
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas, lines
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.design.track import into_curve, plan_view, track_at_any_speed
from railclear.track.line import Line
from railclear.track.sites import Sites

NORMAL_HEIGHT_MM = 350.0
_LOW_HEIGHTS_MM = (100.0, 180.0)
_MOST_ROWS = 5000
_PLAN_STEP_M = 0.25

Height = Annotated[float, Field(description="350 for a normal platform, 100 to 180 for a low one")]
_platform_topic = partial(topic, track=("radius_m", "cant_mm"), parameters=(), default_profile="ch-ebv-a")


class Edge(NamedTuple):
    """The arrays have the shape (n, 1)."""

    limit_mm: float
    widening: Allowance
    upright_face_mm: Floats
    """On the high side, what keeps an upright face clear of the limit line's corner below the edge."""
    level_distance_mm: Floats
    level_height_mm: Floats


def edge(track: Conditions, side: SideName, height_mm: float) -> Edge:
    """6.11.1 and table 6-22."""
    if track.outline.transporters is not None:
        raise InputError.of("profile-unsuitable.ch-platform")
    if height_mm != NORMAL_HEIGHT_MM and not _LOW_HEIGHTS_MM[0] <= height_mm <= _LOW_HEIGHTS_MM[1]:
        raise SettingError.of("parameter-invalid.ch-platform-height", height_mm=height_mm)
    points = lines.table_lines(track, track.outline.vehicles)[0].unwidened().points_mm(1)[0]
    above = max(int(np.searchsorted(points[:, 1], height_mm)), 1)
    width, corner = points[above - 1 : above + 1, 0].max(), points[above - 1, 1]
    widening = lines.curve_widening(track, side)
    e, angle = np.asarray(widening.values_mm), track.curves[side].angle_rad
    cos, sin, tan = np.cos(angle), np.abs(np.sin(angle)), np.abs(np.tan(angle))

    outer_distance = width * cos + e - corner * sin
    inner_height = (height_mm - (width + e) * tan) * cos
    # A low platform reaches in under the limit line's step, which dips on the low side.
    step_width, step_height = points[above + 1] - (width, 0)
    if step_height == points[above, 1]:
        inner_height -= step_width * sin * (step_width * sin > (step_height - height_mm) * cos)
    low = angle > 0
    return Edge(
        width,
        widening,
        np.where(low, 0.0, (height_mm - corner) * tan),
        np.where(low, width * cos + e + height_mm * sin, outer_distance),
        np.where(low, inner_height, outer_distance * tan + height_mm / cos),
    )


@_platform_topic("6.11", measured="least")
def platform_edge(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName,
    height_mm: Height = NORMAL_HEIGHT_MM,
    frame: Literal["track", "level"] = optional(
        "track or level: of the answer and the measured values", "track"
    ),
    measured_height_mm: float | None = optional("passes if the edge is not too high"),
) -> None:
    """Distance and height of a platform edge, in both frames."""
    found = edge(track_at_any_speed(profile, sites, sheet.notices), side, height_mm)
    _list_low_platform(height_mm, sheet.notices)
    cant = abs(sites.here.tilt_mm[0])
    distance = sheet.step("limit line", found.limit_mm, "6.11.1", height_mm=height_mm)
    distance += sheet.allowance(found.widening)
    distance += sheet.step("upright face on the high side", found.upright_face_mm, "6.11.1", cant_mm=cant)
    in_track = (
        sheet.result("track distance", distance, "6.11.1"),
        sheet.result("track height", height_mm, "6.11.1"),
    )
    in_level = (
        sheet.result("level distance", found.level_distance_mm, "table 6-22", cant_mm=cant),
        sheet.result("level height", found.level_height_mm, "table 6-22", cant_mm=cant),
    )
    least, greatest = in_track if frame == "track" else in_level
    sheet.answer("least distance", least, "6.11", frame=frame)
    if measured_height_mm is not None and 0 < measured_height_mm < 1 < greatest / 10:
        raise SettingError.of("parameter-invalid.ch-measured-height", measured_height_mm=measured_height_mm)
    sheet.compare("greatest height", measured_height_mm, "greatest", greatest)


def _write_dxf(calculation: Calculation, path: Path) -> None:
    """A plan in metres: the axis, and each edge with its points and their level distance and height."""
    import ezdxf.filemanagement
    from ezdxf import units, zoom

    table = {
        name: cells
        for each in calculation.tables
        for name, *cells in zip(each.columns, *each.rows, strict=True)
    }
    drawing = ezdxf.filemanagement.new("R2010", units=units.M)
    space = drawing.modelspace()
    for name, colour in (("axis", 8), ("left", 1), ("right", 5)):
        layer = "AXIS" if name == "axis" else f"EDGE-{name.upper()}"
        drawing.layers.add(layer, color=colour)
        drawing.layers.add(f"{layer}-TEXT", color=colour)
        points = list(zip(table[f"{name}_east_m"], table[f"{name}_north_m"], strict=True))
        space.add_lwpolyline(points, dxfattribs={"layer": layer})
        for row, point in enumerate(points):
            space.add_point(point, dxfattribs={"layer": layer})
            if name == "axis":
                text = f"{table['chainage_m'][row]:.3f}"
            else:
                text = f"{table[f'{name}_x_mm'][row]:.0f} / {table[f'{name}_y_mm'][row]:.0f}"
            space.add_text(text, height=0.1, dxfattribs={"layer": f"{layer}-TEXT", "insert": point})
    zoom.extents(space, 1.1)
    drawing.saveas(path)


@_platform_topic("6.11.2, annex A6", tabulates=True, writers={".dxf": _write_dxf})
def platform_setting_out(
    sheet: Sheet,
    profile: Profile,
    line: Line,
    height_mm: Height = NORMAL_HEIGHT_MM,
    transition_length_m: float | None = optional(
        "with {@radius_m}: the transition, which starts at chainage 0", ge=0, le=1000
    ),
    from_m: float | None = optional("first chainage; default: where the line or ramp starts"),
    to_m: float | None = optional("last chainage; default: where the line or ramp ends"),
    step_m: float = optional("between the rows", 5, ge=0.1),
) -> None:
    """Setting-out table of both platform edges along a transition, in the level frame."""
    if line.is_constant == (transition_length_m is None):
        raise SettingError.of("parameter-missing.ch-transition")
    bends = line.knots_m[[0, -1]]
    if transition_length_m is not None:
        line = into_curve(line, transition_length_m)
        inside, outside = formulas.INSIDE_RAMP, formulas.OUTSIDE_RAMP
        early = outside.early_m if transition_length_m else outside.abrupt_early_m
        bends = np.array(
            [-outside.lead_m, -inside.lead_m, 0, transition_length_m - early, transition_length_m]
        )
    first = bends[0] if from_m is None else line.distance_of(from_m)
    last = bends[-1] if to_m is None else line.distance_of(to_m)
    if not 0 < last - first <= step_m * _MOST_ROWS:
        raise SettingError.of("parameter-invalid.ch-from-to", most=_MOST_ROWS)
    to_round = -float(line.chainage_at(first)) % step_m
    wanted = np.r_[first, last, bends, np.arange(first + to_round, last, step_m)]
    distances = np.unique(wanted[(wanted >= first) & (wanted <= last)].round(6))

    sites = Sites.on(line, distances)
    track = track_at_any_speed(profile, sites, sheet.notices)
    edges = {side: edge(track, side, height_mm) for side in SIDES}
    _list_low_platform(height_mm, sheet.notices)
    sheet.step("limit line", edges["left"].limit_mm, "6.11.1", height_mm=height_mm)
    centre, heading = _axis(line, distances)
    offsets = {"chainage_m": line.chainage_at(distances), "cant_mm": np.abs(sites.here.tilt_mm)}
    plan = {"chainage_m": offsets["chainage_m"], "axis_east_m": centre[:, 0], "axis_north_m": centre[:, 1]}
    for side, found in edges.items():
        widening, across = np.ravel(found.widening.values_mm), found.level_distance_mm[:, 0]
        sheet.result(f"greatest widening, {side}", widening.max(), "table 6-10, 6.4.3")
        sheet.result(f"greatest distance, {side}", across.max(), "table 6-22")
        offsets |= {
            f"{side}_e_mm": widening,
            f"{side}_x_mm": across,
            f"{side}_y_mm": found.level_height_mm[:, 0],
        }
        plan[f"{side}_east_m"] = centre[:, 0] + SIGN[side] * across / 1000 * np.sin(heading)
        plan[f"{side}_north_m"] = centre[:, 1] - SIGN[side] * across / 1000 * np.cos(heading)
    sheet.table("edges", offsets)
    sheet.table("plan", plan)


def _axis(line: Line, distance_m: Floats) -> tuple[Floats, Floats]:
    """Points and headings: in the line's grid if it has one, else from the first point eastwards."""
    if line.axis is not None:
        found = line.axis.locate(distance_m)
        return np.column_stack([found.east_m, found.north_m]), found.heading_rad
    dense = np.union1d(distance_m, np.arange(distance_m[0], distance_m[-1], _PLAN_STEP_M))
    points, heading = plan_view(line, dense)
    rows = np.searchsorted(dense, distance_m)
    return points[rows], heading[rows]


def _list_low_platform(height_mm: float, notices: Notices) -> None:
    if height_mm != NORMAL_HEIGHT_MM:
        notices.warn("approval-needed.ch-low-platform")
