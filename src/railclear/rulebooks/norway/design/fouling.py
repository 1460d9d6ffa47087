"""The fouling point (3.3)."""

import math
from typing import Literal

from railclear.errors import InputError
from railclear.gauge.design import Sheet, topic
from railclear.gauge.design.other_track import other_line
from railclear.gauge.fields import optional, required
from railclear.geometry.frames import cant_angle, to_level
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings.track import Radius
from railclear.rulebooks.norway import formulas, review
from railclear.rulebooks.norway.design.distances import throw_steps, tilt_towards_mm
from railclear.track.sites import Sites

_SIDE_MM = 2120.0


@topic("3.3", measured="least", track=("radius_m", "cant_mm"))
def fouling_point(
    sheet: Sheet,
    sites: Sites,
    side: SideName,
    loading_half_width_mm: float = required("half-width of the loading gauge", ge=1000, le=2120),
    other_radius_m: Radius = required("the other track's radius; inf is straight"),
    other_cant_mm: float | None = optional("its cant; required in a curve", ge=-200, le=200),
    other_side: Literal["inside", "outside"] | None = optional(
        "its side that faces this track; on a canted straight, inside is the low side"
    ),
    loading_height_mm: float = optional(
        "height up to which the loading gauge has that width", 4900, ge=1000, le=4900
    ),
    running_track: bool = optional("false if neither track is one for trains", True),
    new_line: bool = optional("new lines need at least 4000 mm", True),
) -> None:
    """Level track spacing at the fouling point; {@side} is where the other track lies."""
    other, facing = _other_track(other_radius_m, other_cant_mm, other_side, sheet.notices)
    review(sites)
    clearance = 100.0 if running_track else -100.0
    throws, angles = [], []
    for name, track, towards in (("this track", sites, side), ("the other track", other, facing)):
        throws.append(throw_steps(sheet, track, towards, f", {name}"))
        angles.append(float(cant_angle(tilt_towards_mm(track, towards), formulas.CANT_BASE_MM)))

    level = sum(throws) + sheet.step("minimum cross-section", _SIDE_MM, "3.3")
    level += sheet.step("loading gauge", loading_half_width_mm, "user")
    level += sheet.step("clearance", clearance, "3.3", running_track=running_track)
    # Either track may carry the loading gauge.
    tilted = max(
        _spacing_mm(
            (_SIDE_MM + clearance + throws[free], angles[free]),
            (loading_half_width_mm + throws[1 - free], angles[1 - free]),
            loading_height_mm,
        )
        for free in (0, 1)
    )
    spacing = level + sheet.step(
        "cant",
        tilted - level,
        "3.3",
        lean_deg=math.degrees(angles[0]),
        other_lean_deg=math.degrees(angles[1]),
        loading_height_mm=loading_height_mm,
    )
    if any(angles):
        sheet.notices.assume("levels-assumed")
    sheet.result("spacing by the profiles", spacing, "3.3")
    if new_line:
        spacing = max(spacing, sheet.step("minimum for new lines", 4000, "3.3"))
    sheet.answer("least spacing", spacing, "3.3")


def _spacing_mm(free: tuple[float, float], loaded: tuple[float, float], loading_height_mm: float) -> float:
    """At which a corner of the loading gauge touches the other track's side.

    Each track is a half-width and an angle, which is positive where it leans towards the other.
    """
    (free_width, free_angle), (width, angle) = free, loaded

    def touching(height_mm: float) -> float:
        across, up = to_level((width, height_mm), angle)
        return across + free_width / math.cos(free_angle) + up * math.tan(free_angle)

    return max(touching(0.0), touching(loading_height_mm))


def _other_track(
    radius_m: float, cant_mm: float | None, side: str | None, notices: Notices
) -> tuple[Sites, SideName]:
    """As a right-hand curve, with its side that faces the first track."""
    low_rail: SideName | None = None if not cant_mm else "right" if cant_mm > 0 else "left"
    line = other_line(formulas.CANT_BASE_MM, notices, abs(radius_m), cant_mm, low_rail)
    if side is None and (math.isfinite(radius_m) or cant_mm):
        raise InputError.of("side-missing.no")
    return Sites.on(line), "left" if side == "outside" else "right"
