"""Platform offset (chapter 8) and where to inspect it (chapter 10)."""

import numpy as np

from railclear.errors import SettingError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import required
from railclear.gauge.profile import Profile
from railclear.gauge.working import working
from railclear.geometry.frames import cant_angle, to_level
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.rulebooks.en15273.conditions import conditions
from railclear.rulebooks.en15273.design.track import TRACK, TRACK_PARAMETERS, reviewed
from railclear.rulebooks.en15273.formulas import CANT_BASE_MM
from railclear.rulebooks.en15273.limit import LOWERED_TO_MM, limit_zone
from railclear.rulebooks.en15273.settings import LOWER_PART_TOP_MM
from railclear.track.line import Line
from railclear.track.sites import Sites

_IN_CURVE_M, _ON_STRAIGHT_M = 10.0, 30.0
_LONGEST_PLATFORM_M = 2000.0
_SAME_PLACE_M = 1e-3


@topic(
    "eq. 8.1 to 8.4",
    measured="least",
    track=(*TRACK, "vertical_radius_m"),
    parameters=("platform_height_mm", "coping_height_mm", "lower_part", *TRACK_PARAMETERS),
    default_profile="en-gc",
)
def platform_offset(sheet: Sheet, profile: Profile, sites: Sites, side: SideName) -> None:
    """Distance from the track centre to a platform's edge, along the running plane."""
    outline, parameters = reviewed(profile, sites, sheet.notices, heights_matter=True)
    height = parameters.platform_height_mm
    if "platform_height_mm" not in parameters.model_fields_set:
        sheet.notices.assume("platform-height-assumed.en", height_mm=height)
    track = {each: conditions(parameters, sites, each) for each in SIDES}
    highest = LOWERED_TO_MM - track[side].vertical_curve_mm.item()
    if height > highest:
        raise SettingError.of("parameter-invalid.en-platform-high", height_mm=height, highest_mm=highest)
    part = next(part for part in limit_zone(outline, parameters, track).parts if "platform" in part.kinds)
    heights = part.sides[side].points_mm(1)[0, :, 1]
    # Above 400 mm the gauge has a point at the platform's height. A lower edge lies between two points.
    above = int(np.argmax(heights >= height))
    share = (height - heights[above - 1]) / (heights[above] - heights[above - 1])
    offset = sheet.half_width(
        "reference half-width", working(part, side, 0, above - 1, above, share), "chapter 8"
    )
    if height <= LOWER_PART_TOP_MM:
        sheet.notices.assume("low-platform.en")
    sheet.answer("least offset", offset, "chapter 8", platform_height_mm=height)

    tilt = sites.here.tilt_mm[0]
    across, up = to_level((SIGN[side] * offset, height), cant_angle(tilt, CANT_BASE_MM))
    sheet.result("level distance", abs(across), "geometry", cant_mm=abs(tilt))
    sheet.result("level height above the centre", up, "geometry", cant_mm=abs(tilt))


@topic("chapter 10", track=("radius_m",), tabulates=True)
def platform_inspection(
    sheet: Sheet,
    line: Line,
    from_m: float = required("chainage of one end of the platform"),
    to_m: float = required("chainage of the other end"),
) -> None:
    """Chainages at which a platform's offset is inspected."""
    start, end = sorted(line.distance_of(chainage) for chainage in (from_m, to_m))
    if not 1 <= end - start <= _LONGEST_PLATFORM_M:
        raise SettingError.of("parameter-invalid.en-platform-length", length_m=end - start)
    stations = [start]
    while stations[-1] < end:
        longer = (_ON_STRAIGHT_M, 2 * _IN_CURVE_M)
        step = next((each for each in longer if _is_straight(line, stations[-1], each, end)), _IN_CURVE_M)
        stations.append(end if stations[-1] + step > end - _SAME_PLACE_M else stations[-1] + step)
    sheet.step("platform length", end - start, "user", "m")
    sheet.step("spacing on straight track", _ON_STRAIGHT_M, "chapter 10", "m")
    sheet.step("spacing in curves", _IN_CURVE_M, "chapter 10", "m")
    sheet.result("stations", len(stations), "chapter 10", "")
    curvature = line.at(stations).curvature
    radius = np.copysign(running.radius_m(curvature), curvature)
    sheet.table("stations", {"chainage_m": line.chainage_at(stations), "radius_m": radius})


def _is_straight(line: Line, start_m: float, length_m: float, end_m: float) -> bool:
    """A curve that only touches the stretch does not count."""
    half = min(length_m, end_m - start_m) / 2
    stretch = Sites.on(line, start_m + half)
    return stretch.worst(running.curvature, half - _SAME_PLACE_M / 2)[0] == 0
