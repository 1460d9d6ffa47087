"""What a rulebook offers so that a check can judge the spacing of two tracks.

Its module `design` has a function `least_spacing(one: Beside, other: Beside, notices) -> SpacingAt`.
"""

from collections.abc import Callable
from typing import NamedTuple

from railclear.gauge.profile import Profile
from railclear.model.gauge import SideName
from railclear.track.sites import Sites


class Beside(NamedTuple):
    """One of two tracks. Site i of one lies abreast of site i of the other."""

    profile: Profile
    sites: Sites
    side: SideName
    """Where the other track lies."""


class LeastSpacing(NamedTuple):
    least_mm: float
    clause: str
    is_level: bool
    """If not, it runs parallel to the plane of the track with less cant."""
    fastest_mm: float = 0.0
    """Level: what the rule asks at the greatest speed, where none is given."""


SpacingAt = Callable[[int, float], LeastSpacing]
"""Takes a site, and how many mm the other track lies higher there."""
