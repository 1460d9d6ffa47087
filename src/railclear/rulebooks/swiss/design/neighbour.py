"""The second track of the Swiss topics that have one, and its `other_*` inputs."""

from pathlib import Path
from typing import Annotated

from pydantic import Field

from railclear.errors import InputError
from railclear.gauge.design.other_track import other_line
from railclear.gauge.profile import Profile, find_profile
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings import track
from railclear.rulebooks.swiss.design.track import TRANSPORTER
from railclear.rulebooks.swiss.formulas import CANT_BASE_MM
from railclear.rulebooks.swiss.settings import Outline
from railclear.track.line import Line
from railclear.track.sites import Sites

ProfileName = Annotated[str | None, Field(description="the other track's profile; default: the same")]
Radius = Annotated[
    track.Radius | None,
    Field(description="the other track's radius, with the same sign rule; inf is straight"),
]
Cant = Annotated[float | None, Field(description="its cant; required with a radius")]
LowRail = Annotated[SideName | None, Field(description="its low rail, if not the inner one of its curve")]


def profile_of(profile: Profile, name: str | None) -> Profile:
    """The other track's profile, with the parameters that were set for this one."""
    if name is None:
        return profile
    other = find_profile(name)
    if other.partner is not None or not isinstance(other.outline, Outline):
        raise InputError.of("profile-unsuitable.ch-other", name=name)
    given = profile.parameters.model_dump(exclude_unset=True)
    carries = other.outline.transporters is not None
    return other.with_parameters({key: v for key, v in given.items() if carries or key not in TRANSPORTER})


def line_of(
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
