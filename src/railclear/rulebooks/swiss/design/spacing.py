"""The distance between track centres (6.7, annex A5)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from railclear.errors import InputError
from railclear.gauge.design import Sheet, topic
from railclear.gauge.design.beside import Beside, LeastSpacing, SpacingAt
from railclear.gauge.fields import optional, required
from railclear.gauge.plan import OPPOSITE
from railclear.gauge.profile import Profile
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level
from railclear.model.gauge import SIDES, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas, lines, walkways
from railclear.rulebooks.swiss.conditions import Conditions
from railclear.rulebooks.swiss.design import neighbour
from railclear.rulebooks.swiss.design.track import (
    BESIDE_TRACK,
    RUNNING,
    TRANSPORTER,
    into_curve,
    track_at_any_speed,
    track_of,
)
from railclear.track.line import Line
from railclear.track.sites import Sites

_TOLERATED_OVERLAP_MM = 50.0


@topic("6.7", measured="least", track=RUNNING, parameters=BESIDE_TRACK)
def track_spacing(
    sheet: Sheet,
    profile: Profile,
    sites: Sites,
    side: SideName | None = None,
    with_walkway: bool = optional("false if nobody may stay between the tracks", True),
    other_profile: neighbour.ProfileName = None,
    other_speed_kmh: float | None = optional("the other track's speed; default: the same", ge=0),
    other_radius_m: neighbour.Radius = None,
    other_cant_mm: neighbour.Cant = None,
    other_low_rail: neighbour.LowRail = None,
) -> None:
    """Level distance between track centres; {@side} is where the other track lies."""
    other = sites
    described = (other_radius_m, other_cant_mm, other_low_rail) != (None, None, None)
    if described:
        radius = other_radius_m
        if radius is None and sites.line.is_constant:
            radius = 1 / curvature if (curvature := float(sites.here.curvature[0])) else np.inf
        line = neighbour.line_of(sites, sheet.notices, radius, other_cant_mm, other_low_rail)
        other = Sites.on(line.with_state(speed_kmh=sites.here.speed_kmh[0]))
    if other_speed_kmh is not None:
        other = replace(other, line=other.line.with_state(speed_kmh=other_speed_kmh, deficiency_mm=np.nan))
    straight = sites.line.is_constant and not (sites.here.curvature.any() or sites.here.tilt_mm.any())
    alike = other_profile is None and other_speed_kmh is None
    if side is None and (described or not (alike or straight)):
        raise InputError.of("side-missing.ch")
    side = side or "right"
    tracks = (
        (track_of(profile, sites, sheet.notices), side),
        (track_of(neighbour.profile_of(profile, other_profile), other, sheet.notices), OPPOSITE[side]),
    )
    _spacing_mm(sheet, tracks, with_walkway)


def least_spacing(one: Beside, other: Beside, notices: Notices) -> SpacingAt:
    """With a walkway between the tracks if either is stated to have one on that side."""
    pair = (one, other)
    known: dict[tuple[bytes, int], float] = {}
    stated = [each.profile.parameters.model_dump(exclude_unset=True).get("walkway") for each in pair]
    with_walkway = any(own in ("both", each.side) for own, each in zip(stated, pair, strict=True))
    if not with_walkway:
        notices.assume("no-walkway-between.ch")
    # Sites with the same limit lines, cant and speed have the same answer.
    figures, speeds_kmh = [], []
    for each in pair:
        track = track_of(each.profile, each.sites, Notices())
        curve = track.curves[each.side]
        speeds_kmh.append(track.speed_kmh[:, 0])
        figures += [track.speed_kmh, curve.angle_rad, curve.inside_curvature, curve.outside_curvature]
        for line in lines.table_lines(track, track.outline.governing):
            figures.append(line.side(each.side).points_mm(len(track)).reshape(len(track), -1))
    rows = np.column_stack(figures)

    def at(index: int, rise_mm: float) -> LeastSpacing:
        if (key := (rows[index].tobytes(), round(rise_mm))) not in known:
            tracks = [(track_of(e.profile, e.sites.taken([index]), Notices()), e.side) for e in pair]
            known[key] = _spacing_mm(Sheet(), tracks, with_walkway, round(rise_mm))
        if not with_walkway:
            return LeastSpacing(known[key], "6.7.2", is_level=True)
        # That is for the greatest speed where none is given, and the least has a narrower walkway.
        speeds = [float(each[index]) for each in speeds_kmh]
        spare_mm = _walkway(Sheet(), speeds) - _walkway(Sheet(), np.nan_to_num(speeds).tolist())
        return LeastSpacing(known[key] - spare_mm, "6.7.1", is_level=True, fastest_mm=known[key])

    return at


def _spacing_mm(
    sheet: Sheet, tracks: Sequence[tuple[Conditions, SideName]], with_walkway: bool, rise_mm: float = 0.0
) -> float:
    spacing = _towards_neighbour(sheet, *tracks[0], ", this track")
    spacing += _towards_neighbour(sheet, *tracks[1], ", other track")
    if with_walkway:
        spacing += _walkway(sheet, [float(track.speed_kmh[0, 0]) for track, _ in tracks])
    else:
        sheet.notices.assume("walkway-elsewhere.ch")
        touching = _touching_mm(_level_outline(*tracks[0]), np.add(_level_outline(*tracks[1]), (0, rise_mm)))
        spacing = max(spacing, sheet.result("limit lines touch at", touching, "6.7.2"))
        if any(track.curves[each].angle_rad.any() for track, each in tracks):
            sheet.notices.assume("levels-assumed")
    return sheet.answer("least spacing", spacing, "6.7.1" if with_walkway else "6.7.2")


@topic("6.7.2, annex A5", measured="least", track=("radius_m",), parameters=TRANSPORTER[:1])
def transition_overlap(
    sheet: Sheet,
    profile: Profile,
    line: Line,
    transition_length_m: float = required("0 if the curve starts with none", ge=0, le=1000),
) -> None:
    """Spacing of a double track with no walkway, where a curve's transition starts."""
    if not line.is_constant:
        raise InputError.of("track-contradiction.ch-transition")
    # Only the widening counts, so what is assumed of heights and speed does not.
    track_at_any_speed(profile, Sites.on(line), Notices())
    track = track_at_any_speed(profile, Sites.on(into_curve(line, transition_length_m)), Notices())
    traffic = track.outline.governing
    names = ("outside", "inside") if line.state.curvature[0] > 0 else ("inside", "outside")
    widenings = [
        sheet.allowance(replace(lines.curve_widening(track, side), inputs={}), f", {name}")
        for side, name in zip(SIDES, names, strict=True)
    ]
    overlap = sheet.result("overlap", sum(widenings), "A5", transition_length_m=transition_length_m)
    sheet.finding("tolerated at the straight spacing", overlap <= _TOLERATED_OVERLAP_MM + 1e-9, "6.7.2")
    straight = 2 * (traffic.standard.widest_mm - traffic.neighbour_reduction_mm.straight)
    spacing = sheet.step("spacing on straight track", straight, "table 6-14")
    spacing += sheet.step("overlap beyond 50 mm", max(overlap - _TOLERATED_OVERLAP_MM, 0), "6.7.2")
    sheet.answer("least spacing", spacing, "6.7.2")


def _reduction_mm(track: Conditions) -> float:
    curve, reduction = track.curves["right"], track.outline.governing.neighbour_reduction_mm
    straight = not np.any([curve.inside_curvature, curve.outside_curvature, curve.angle_rad])
    return reduction.straight if straight else reduction.curve


def _reduced_lines(track: Conditions) -> list[tuple[lines.TableLine, Floats]]:
    """6.7.1: the limit lines towards a neighbouring track, each with its points (1, v, 2) before widening."""
    found = []
    for line in lines.table_lines(track, track.outline.governing):
        # Example A8.2 takes the lower corner of EBV B at the true H.
        actual = replace(line, low_transporter_mm=track.parameters.transporter_height_mm)
        points = actual.unwidened().points_mm(1)
        widths, low = points[0, :, 0], [("H50" in point.corrections) for point in line.points]
        points[0, :, 0] = np.minimum(widths, max(widths.max() - _reduction_mm(track), *widths * low))
        found.append((line, points))
    return found


def _towards_neighbour(sheet: Sheet, track: Conditions, side: SideName, suffix: str) -> float:
    _, standing = walkways.standing_heights_mm(track.parameters, side, sheet.notices)
    angle, top = track.curves[side].angle_rad, standing + formulas.HEADROOM_MM
    reaches = [
        formulas.contact_mm(points[:, : len(walkways.below_headroom(line).points)], angle, top)
        for line, points in _reduced_lines(track)
    ]
    contact = walkways.contact_allowance(track, np.max(reaches, axis=0), angle, standing)
    reduced = replace(contact, inputs={**contact.inputs, "reduction_mm": _reduction_mm(track)})
    widening = lines.curve_widening(track, side)
    return sheet.allowance(reduced, suffix) + sheet.allowance(widening, suffix)


def _walkway(sheet: Sheet, speeds_kmh: list[float]) -> float:
    if np.isnan(speeds_kmh).any():
        sheet.notices.assume("speed-assumed.ch-spacing")
    slower, faster = sorted(np.nan_to_num(speeds_kmh, nan=formulas.GREATEST_SPEED_KMH))
    if faster <= 40:
        width = 500
    elif faster <= 60 or (slower <= 40 and faster <= 80):
        width = 700
    elif faster <= 100 or slower <= 65:
        width = 1000
    else:
        width = 1200
    return sheet.step("walkway", width, "table 6-14", slower_kmh=slower, faster_kmh=faster)


def _level_outline(track: Conditions, side: SideName) -> Floats:
    """The edges (m, 2, 2) of the reduced limit lines in the level frame."""
    widening = np.asarray(lines.curve_widening(track, side).values_mm).item()
    angle = track.curves[side].angle_rad.item()
    outlines = [to_level(points[0] + (widening, 0), angle) for _, points in _reduced_lines(track)]
    return np.concatenate([np.stack([each[:-1], each[1:]], axis=1) for each in outlines])


def _touching_mm(first: Floats, second: Floats) -> float:
    """The greatest sum of two outlines' half-widths at one level. It lies at a corner of one of them."""

    def against(corners: Floats, edges: Floats) -> float:
        start, along = edges[:, 0], edges[:, 1] - edges[:, 0]
        share = (corners[:, 1:] - start[:, 1]) / np.where(along[:, 1] != 0, along[:, 1], np.nan)
        sums = corners[:, :1] + start[:, 0] + share * along[:, 0]
        return float(np.where((share >= 0) & (share <= 1), sums, 0.0).max())

    return max(against(first.reshape(-1, 2), second), against(second.reshape(-1, 2), first))
