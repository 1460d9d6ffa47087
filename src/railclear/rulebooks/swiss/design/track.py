"""What the Swiss topics share: the rules' view of a track, a second track, and simple line geometry."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any, Literal, cast

import numpy as np
from pydantic import Field

from railclear.errors import InputError
from railclear.gauge.design.other_track import other_line
from railclear.gauge.profile import Profile, find_profile
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings.track import Radius
from railclear.rulebooks.swiss.conditions import Conditions, conditions
from railclear.rulebooks.swiss.formulas import CANT_BASE_MM
from railclear.rulebooks.swiss.settings import Outline, Parameters
from railclear.track.line import Line
from railclear.track.sites import Sites

GEOMETRY = ("radius_m", "cant_mm", "vertical_radius_m")
RUNNING = (*GEOMETRY, "speed_kmh", "cant_deficiency_mm")
TRANSPORTER = ("transporter", "transporter_height_mm")
BESIDE_TRACK = ("value", "standing_height_mm", "lift_reserve_mm", *TRANSPORTER)

OtherProfile = Annotated[str | None, Field(description="the other track's profile; default: the same")]
OtherRadius = Annotated[
    Radius | None, Field(description="the other track's radius, with the same sign rule; inf is straight")
]
OtherCant = Annotated[float | None, Field(description="its cant; required with a radius")]
OtherLowRail = Annotated[
    Literal["left", "right"] | None, Field(description="its low rail, if not the inner one of its curve")
]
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


def other_profile_of(profile: Profile, name: str | None) -> Profile:
    """The other track's profile, with the parameters that were set for this one."""
    if name is None:
        return profile
    other = find_profile(name)
    if other.partner is not None or not isinstance(other.outline, Outline):
        raise InputError.of("profile-unsuitable.ch-other", name=name)
    given = profile.parameters.model_dump(exclude_unset=True)
    carries = other.outline.transporters is not None
    return other.with_parameters({key: v for key, v in given.items() if carries or key not in TRANSPORTER})


def neighbour(
    sites: Sites,
    notices: Notices,
    radius_m: float | None,
    cant_mm: float | None,
    low_rail: SideName | None,
    track_data: Path | None = None,
) -> Line:
    """The other track, which has the vertical curve of this one."""
    line = other_line(CANT_BASE_MM, notices, radius_m, cant_mm, low_rail, track_data)
    return line.with_state(vertical_curvature=sites.here.vertical_curvature[0])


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
