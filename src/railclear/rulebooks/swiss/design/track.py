"""What the Swiss topics share: the rules' view of a track, and simple line geometry."""

from dataclasses import replace
from typing import Annotated, Any, cast

import numpy as np
from pydantic import Field

from railclear.gauge.profile import Profile
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.rulebooks.swiss.conditions import Conditions, conditions
from railclear.rulebooks.swiss.settings import Outline, Parameters
from railclear.track.line import Line
from railclear.track.sites import Sites

GEOMETRY = ("radius_m", "cant_mm", "vertical_radius_m")
RUNNING = (*GEOMETRY, "speed_kmh", "cant_deficiency_mm")
TRANSPORTER = ("transporter", "transporter_height_mm")
BESIDE_TRACK = ("value", "standing_height_mm", "lift_reserve_mm", *TRANSPORTER)

Constrained = Annotated[
    bool, Field(description="give the least value, which has to be justified, and not the normal one")
]

_FAR_M = 1000.0


def track_of(
    profile: Profile, sites: Sites, notices: Notices, speed_matters: bool = True, **changes: Any
) -> Conditions:
    """`changes` replace parameters of the profile."""
    parameters = cast(Parameters, profile.parameters).model_copy(update=changes)
    return conditions(cast(Outline, profile.outline), parameters, sites, notices, speed_matters)


def track_at_any_speed(profile: Profile, sites: Sites, notices: Notices) -> Conditions:
    """For the rules that depend on neither speed nor deficiency."""
    return track_of(profile, sites, notices, speed_matters=False, value="standard")


def into_curve(curve: Line, transition_length_m: float) -> Line:
    """A straight, a transition that starts at chainage 0, and then the constant line `curve`."""
    knots = np.array([-_FAR_M, 0.0, transition_length_m, transition_length_m + _FAR_M])
    full, share = curve.at(knots), np.array([0.0, 0.0, 1.0, 1.0])
    state = replace(full, curvature=full.curvature * share, tilt_mm=full.tilt_mm * share)
    return Line(knots, state, source=Message("ch:transition"))


def plan_view(line: Line, distance_m: Floats) -> tuple[Floats, Floats]:
    """Points (n, 2) in m and headings of the axis, from the origin along x. The distances lie close together."""
    steps = np.diff(distance_m)
    heading = np.r_[0.0, np.cumsum(-line.at(distance_m[:-1] + steps / 2).curvature * steps)]
    middle = (heading[:-1] + heading[1:]) / 2
    moves = steps[:, np.newaxis] * np.column_stack([np.cos(middle), np.sin(middle)])
    return np.vstack([np.zeros(2), np.cumsum(moves, axis=0)]), heading
