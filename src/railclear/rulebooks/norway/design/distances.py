"""Distances beside the track: masts, gates, the transport track and flangeways."""

from functools import partial

import numpy as np

from railclear.errors import InputError
from railclear.gauge import running
from railclear.gauge.design import Sheet, topic
from railclear.gauge.fields import optional, required
from railclear.gauge.plan import Part, Side
from railclear.gauge.profile import Profile
from railclear.gauge.working import working
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.rulebooks.norway import formulas, review, shunting, throw
from railclear.rulebooks.norway.limit import note_track_class, widening
from railclear.rulebooks.norway.settings import Outline, Parameters
from railclear.track.sites import Sites

_cross_section_topic = partial(
    topic, measured="least", parameters=("track_class",), default_profile="no-a-85"
)


def side_width(sheet: Sheet, profile: Profile, sites: Sites, side: SideName, name: str) -> float:
    """The half-width of the outline's upright side, by the allowances that build the gauge."""
    outline, parameters = profile.outline, profile.parameters
    assert isinstance(outline, Outline) and isinstance(parameters, Parameters)
    review(sites)
    if outline.line == "new":
        note_track_class(parameters, sheet.notices)
    corner = np.array([max(outline.points(parameters.track_class))])
    part = Part(name, {side: Side(corner, tuple(widening(outline, parameters, sites, side, corner)))})
    clause = "2.1" if outline.line == "new" else "2.2"
    return sheet.half_width(name, working(part, side, 0, 0, 0, 0.0), clause)


def throw_steps(sheet: Sheet, sites: Sites, side: SideName, whose: str = "") -> float:
    """The throw of eq. 5.1 and 5.2."""
    return sum(sheet.allowance(each, whose) for each in throw.throw_allowances(throw.THROW, sites, side))


def tilt_towards_mm(sites: Sites, side: SideName) -> float:
    """The cant, negative where `side` is the high one."""
    return float(sites.worst(lambda state: SIGN[side] * state.tilt_mm)[0])


@_cross_section_topic("3.1, eq. 5.5", track=("radius_m", "cant_mm"))
def mast_distance(sheet: Sheet, profile: Profile, sites: Sites, side: SideName) -> None:
    """Level distance from the track centre to masts and other tall objects where there is shunting."""
    width = side_width(sheet, profile, sites, side, "minimum cross-section")
    width += sheet.allowance(shunting.ROOM_FOR_STAFF) + sheet.allowance(shunting.lean(sites, side))
    sheet.answer("least distance", width, "eq. 5.5")


@_cross_section_topic("3.2", track=("radius_m",))
def gate_opening(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    full_cross_section: bool = optional(
        "the track is the only way to others, or takes out-of-gauge loads", False
    ),
    electrified: bool = optional("false where electrification is out of the question", True),
    measured_height_mm: float | None = optional("a height to judge", ge=0),
) -> None:
    """Width and height of a gate across a track without cant."""
    if sites.worst(running.cant_mm)[0] > 0:
        raise InputError.of("cant-out-of-range.no-gate")
    width = 0.0
    for side in SIDES:
        if full_cross_section:
            half = side_width(sheet, profile, sites, side, "minimum cross-section")
        else:
            half = sheet.step("half the normal width", 3700 / 2, "3.2") + throw_steps(sheet, sites, side)
        width += sheet.result(f"{side} of the centre", half, "3.2")
    sheet.answer("least width", width, "3.2")

    height = 5600.0 if electrified else 4800.0
    if full_cross_section:
        assert isinstance(profile.outline, Outline)
        top = sheet.step("height of the minimum cross-section", profile.outline.top[-1][1], "3.2")
        height = max(height, top)
    sheet.result("least height", height, "3.2", electrified=electrified)
    sheet.compare("least height", measured_height_mm, "least", height)


@topic("2.4", measured="least", track=("radius_m",))
def transport_track(sheet: Sheet, sites: Sites, side: SideName) -> None:
    """Distance from a transport track's centre to anything over 760 mm high, along the running plane."""
    distance = sheet.step("on straight track", 2120, "2.4") + throw_steps(sheet, sites, side)
    sheet.answer("least distance", distance, "2.4")
    sheet.result("for objects higher than", 760, "2.4")


@topic("2.5.1", measured="least")
def flangeway(
    sheet: Sheet,
    track_gauge_mm: float = required("distance between the running edges", ge=1400, le=1500),
    timber_crossing: bool = optional("in a level crossing with timber panels", False),
) -> None:
    """Width of the flangeway."""
    width = formulas.flangeway_mm(track_gauge_mm, timber_crossing)
    sheet.answer(
        "least width", width, "2.5.1", track_gauge_mm=track_gauge_mm, timber_crossing=timber_crossing
    )
