"""What the EN topics ask about the track."""

from railclear.gauge.profile import Profile
from railclear.model.notices import Notices
from railclear.rulebooks.en15273.conditions import review
from railclear.rulebooks.en15273.settings import Outline, Parameters
from railclear.track.sites import Sites

TRACK = ("radius_m", "cant_mm", "speed_kmh", "cant_deficiency_mm", "track_gauge_mm")
TRACK_PARAMETERS = ("track_form", "track_quality", "vehicle_length_m")


def reviewed(
    profile: Profile, sites: Sites, notices: Notices, heights_matter: bool = False
) -> tuple[Outline, Parameters]:
    """The profile's tables, once the track is known to be within the rules' range."""
    assert isinstance(profile.outline, Outline) and isinstance(profile.parameters, Parameters)
    review(profile.parameters, sites, notices, heights_matter)
    return profile.outline, profile.parameters
