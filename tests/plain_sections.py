"""Small synthetic sections, in mm, and the checker run on them without any file."""

from itertools import pairwise

import ezdxf
import numpy as np

from railclear.check.sections import check_sections
from railclear.check.setup import Regime, Setup, Track
from railclear.gauge.profile import load_profile
from railclear.model.notices import Notices
from railclear.model.section import Placement, Section, Survey
from railclear.model.settings.criteria import Criteria
from railclear.track.line import Line

STRAIGHT = Line.constant(speed_kmh=100, track_gauge_mm=1435)
EVIDENT = {"input": "read", "scale": "stated", "place": "stated"}

BOX_PROFILE = """
format = 1
name = "box"
title = "A box 3000 wide, from 100 to 4000"
rulebook = "fixed"
source = "synthetic"
grade = "confirmed"

[outline]
cant_base_mm = 1500
least_radius_m = 100
inside_widening_mm_m = 0
outside_widening_mm_m = 0
vehicle_length_m = 0

[outline.zones.limit]
points = [[1500, 100], [1500, 4000]]
"""


def portal(left=-2500, right=2500, top=5500, foot=0):
    return [(left, foot), (left, top), (right, top), (right, foot)]


def section(lines=(), points=(), layers=None, **more):
    """`lines` and `points` lie on layer 0; `layers` maps further layers to their lines."""
    by_layer = {"0": lines, **(layers or {})}
    segments = [
        (index, pair)
        for index, own in enumerate(by_layer.values())
        for line in own
        for pair in pairwise(line)
    ]
    survey = Survey(
        np.array(points, dtype=float).reshape(-1, 2),
        np.zeros(len(points), dtype=np.int64),
        np.array([pair for _, pair in segments], dtype=float).reshape(-1, 2, 2),
        np.array([index for index, _ in segments], dtype=np.int64),
        tuple(by_layer),
    )
    return Section(
        **{
            "id": "s",
            "name": "s",
            "survey": survey,
            "placements": (Placement(),),
            "evidence": EVIDENT,
            **more,
        }
    )


def check(one, profile="en-gc", line=STRAIGHT, parameters=None, notices=None, register=(), **criteria):
    track = Track("1", line, (load_profile(profile, parameters),))
    setup = Setup(Regime((track,), Criteria(**criteria)), register=register)
    return check_sections([one], setup, notices or Notices())[0]


def zone_result(result, name="limit"):
    return next(each for each in result.results if each.zone == name)


def write_dxf(path, lines, layers=None, units=4, scale=1.0):
    document = ezdxf.new(units=units)
    for layer, own in {"0": lines, **(layers or {})}.items():
        for line in own:
            document.modelspace().add_lwpolyline(
                np.multiply(line, scale).tolist(), dxfattribs={"layer": layer}
            )
    document.saveas(path)
    return path
