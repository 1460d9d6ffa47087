"""Shorthands for the tests of the Swiss gauges and design rules."""

import numpy as np
import shapely

from railclear.gauge.gauges import Gauges
from railclear.gauge.profile import load_profile
from railclear.geometry.frames import shape_in_frame
from railclear.model.notices import Notices
from railclear.track.line import Line, TrackState
from railclear.track.sites import Sites

A, B = "ch-ebv-a", "ch-ebv-b"
WIRE = {"wire_height_mm": 5400, "uplift_mm": 100, "voltage_kv": 11, "pantograph_head_mm": 1600}


def track(radius=np.inf, cant=0.0, speed=np.nan, deficiency=np.nan, vertical=np.inf, gauge=np.nan):
    """A positive cant lowers the right rail, so with a positive radius the right is the inside."""
    return Line.constant(radius, cant, speed, deficiency, vertical, gauge)


def line_of(*rows):
    """From rows of (distance, radius, cant), at 40 km/h."""
    distance, radius, cant = np.array(rows, dtype=float).T
    same = np.ones(len(rows))
    return Line(
        distance, TrackState(1 / radius, cant, 40 * same, 40 * same, np.nan * same, 0 * same, np.nan * same)
    )


def gauges(profile, line=None, at=0.0, notices=None, **parameters):
    return Gauges(load_profile(profile, parameters), Sites.on(line or track(), at), notices or Notices())


def shape(profile, zone, line=None, kind="structure", frame="track", **parameters):
    gauge = gauges(profile, line, **parameters)[0]
    return shape_in_frame(gauge.zones[zone].shape_for(kind), frame, gauge.cant_angle_rad)


def points(profile, zone, part, line=None, side="right", **parameters):
    """The named points of the first part of a zone whose name starts with `part`."""
    plan = next(each for each in gauges(profile, line, **parameters).plan.zones if each.name == zone)
    half = next(each for each in plan.parts if each.name.startswith(part) and side in each.sides).sides[side]
    return dict(zip(half.labels, map(tuple, half.points_mm(1)[0]), strict=True))


def half_width(geometry, height):
    return geometry.intersection(shapely.LineString([(0, height), (9000, height)])).bounds[2]


def codes(profile, line=None, **parameters):
    notices = Notices()
    gauges(profile, line, notices=notices, **parameters)
    return [notice.code for notice in notices.assumptions + notices.warnings]
