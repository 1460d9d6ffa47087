"""Gauge outlines that an office drew into a section, known by their shape and their place on a track."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np
import shapely

from railclear.formats.dxf.drawing import Strokes
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import to_track
from railclear.messages import Message
from railclear.model.notices import Doubt
from railclear.model.section import Placement, Rival, Survey
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.interpretation import SURE_ROLES, Decision
from railclear.survey.drawings.sheet import Sheet
from railclear.survey.layers import matches

Shape = Literal["closed", "tapered", "plain"]
_MOST_VERTICES = 600
_HALF_WIDTH_MM, _HEIGHT_MM, _FOOT_MM = (1200.0, 3300.0), (3300.0, 7500.0), (-30.0, 450.0)
_TILT_REACH_MM = 900.0
_UNDERSIDE_MM = (50.0, 250.0)
"""Anything lower may be a floor."""
_WIDENING_MM, _LEVEL_MM, _BEHIND_MM = 400.0, 10.0, 50.0
_WIDEST_FOOT_MM, _TAPER_MM, _FLANK_MM = 1700.0, 250.0, 1000.0
_RAIL_MM, _LOW_MM = 500.0, 400.0


class Outline(NamedTuple):
    members: Ints
    shape: Shape
    """Nothing can be built 'closed' over the rails. A lining is seldom 'tapered' to them, but may well be 'plain'."""


class Recognised(NamedTuple):
    roles: list[Decision]
    as_structure: list[Decision]
    """The roles if the outlines that were left out are structure after all."""
    doubts: list[Doubt]
    question: Message | None = None
    """For that rival reading, where it is to be checked."""

    def rivals(self, survey_of: Callable[[list[Decision]], Survey]) -> list[Rival]:
        return (
            [Rival(self.question, "input", {"survey": survey_of(self.as_structure)})] if self.question else []
        )


def recognise(
    sheet: Sheet,
    members: Ints,
    roles: list[Decision],
    placements: Sequence[Placement],
    options: SurveyOptions,
) -> Recognised:
    """No outline covers a side. One is left out unasked only if it would pass as structure too."""
    found = Recognised(roles, roles, [])
    if options.drawn_gauge == "check":
        return found
    for outline in (each for track in placements for each in find_outlines(sheet.strokes, members, track)):
        layer = sheet.drawing.layers[sheet.strokes.layers[outline.members[0]]]
        numbers = sheet.numbers[outline.members]
        evidence = Message("decided:drawn-gauge")
        doubtful = Decision("role", "doubtful", evidence, numbers)
        if outline.shape == "plain":
            if not matches(layer, options.layers):
                found = found._replace(
                    roles=_recast(found.roles, doubtful), as_structure=_recast(found.as_structure, doubtful)
                )
            continue
        left_out = Decision("role", "drawn gauge", evidence, numbers, rivals=(doubtful,))
        found = found._replace(
            roles=_recast(found.roles, left_out), as_structure=_recast(found.as_structure, doubtful)
        )
        if options.drawn_gauge is None and outline.shape == "closed":
            found = found._replace(question=Message("drawn-gauge", layer=layer))
        elif options.drawn_gauge is None:
            found.doubts.append(Doubt.of("input", "drawn-gauge", layer=layer))
    return found


def _recast(roles: list[Decision], new: Decision) -> list[Decision]:
    """Strokes that are left out for another reason stay so."""
    checked = [role.strokes for role in roles if role.value in (*SURE_ROLES, "doubtful")]
    new = replace(new, strokes=new.strokes[np.isin(new.strokes, np.concatenate([new.strokes[:0], *checked]))])
    rest = (replace(role, strokes=role.strokes[~np.isin(role.strokes, new.strokes)]) for role in roles)
    return [role for role in (*rest, new) if len(role.strokes)]


def find_outlines(strokes: Strokes, members: Ints, track: Placement) -> Iterator[Outline]:
    """Among the members, which may draw an outline as one polyline, as halves or as loose lines."""
    lines = members[(strokes.sizes[members] > 1) & (strokes.sizes[members] <= _MOST_VERTICES)]
    if not len(lines):
        return
    low, high = strokes.low[lines, :2] - track.origin_mm, strokes.high[lines, :2] - track.origin_mm
    is_near = np.maximum(-low[:, 0], high[:, 0]) < _HALF_WIDTH_MM[1] + _TILT_REACH_MM
    is_near &= (low[:, 1] > _FOOT_MM[0] - _TILT_REACH_MM / 2) & (high[:, 1] < _HEIGHT_MM[1])
    for layer in np.unique(strokes.layers[lines[is_near & (high[:, 1] > _HEIGHT_MM[0])]]):
        own = lines[is_near & (strokes.layers[lines] == layer)]
        taken = strokes.take(own)
        corners = (taken.vertices[:, :2] - track.origin_mm).round(1)
        drawn = shapely.linestrings(corners, indices=np.repeat(np.arange(len(own)), taken.sizes))
        # An outline that was drawn twice would branch at every corner.
        once = np.unique(shapely.to_wkb(shapely.normalize(drawn)), return_index=True)[1]
        for chain in shapely.get_parts(shapely.line_merge(shapely.multilinestrings(drawn[once]))):
            if chain.bounds[3] < _HEIGHT_MM[0] or (found := _shape_on(chain, track)) is None:
                continue
            shape, angle_rad = found
            parts = own[shapely.covers(chain.buffer(1), drawn)]
            others = strokes.take(members[~np.isin(members, parts)]).vertices[:, :2] - track.origin_mm
            if len(parts) and (shape == "closed" or _lies_behind(chain, others, angle_rad)):
                yield Outline(parts, shape)


def _shape_on(chain: shapely.LineString, track: Placement) -> tuple[Shape, float] | None:
    """An outline is drawn tilted with the track, or level. Without rails, its own shape shows the tilt."""
    corners = shapely.get_coordinates(chain)
    if len(corners) > _MOST_VERTICES:
        return None
    middle = np.array(shapely.convex_hull(chain).centroid.coords[0])
    run = corners[-1] - corners[0]
    own_rad = np.arctan2(*middle) if chain.is_closed else -np.arctan(run[1] / (run[0] or 1e-9))
    for angle_rad in dict.fromkeys([track.rail_angle_rad or 0.0, 0.0, float(np.clip(own_rad, -0.13, 0.13))]):
        if shape := _shape_of(to_track(corners, angle_rad), chain.is_closed):
            return shape, angle_rad
    return None


def _shape_of(corners: Floats, is_closed: bool) -> Shape | None:
    (left, foot), (right, top) = corners.min(axis=0), corners.max(axis=0)
    sizes = ((-left, _HALF_WIDTH_MM), (right, _HALF_WIDTH_MM), (top, _HEIGHT_MM), (foot, _FOOT_MM))
    if not all(least <= size <= most for size, (least, most) in sizes):
        return None
    underside = [min(_heights_at(corners, x), default=np.inf) for x in (-_RAIL_MM, 0.0, _RAIL_MM)]
    if is_closed and all(_UNDERSIDE_MM[0] < y <= _UNDERSIDE_MM[1] for y in underside):
        return "closed"
    # Each corner has its like on the other side. A curve widens one side more, but keeps the heights.
    x, y = corners.T
    has_like = (np.abs(x[:, None] + x) <= _WIDENING_MM) & (np.abs(y[:, None] - y) <= _LEVEL_MM)
    if not has_like.any(axis=1).all():
        return None
    foot_mm = np.abs(x[y <= foot + _LEVEL_MM]).max()
    has_flanks = np.count_nonzero(np.abs(np.diff(y)) >= _FLANK_MM) >= 2
    return (
        "tapered"
        if has_flanks and foot_mm <= min(_WIDEST_FOOT_MM, min(-left, right) - _TAPER_MM)
        else "plain"
    )


def _heights_at(corners: Floats, x: float) -> Floats:
    start, end = corners[:-1], corners[1:]
    crossing = (start[:, 0] <= x) != (end[:, 0] <= x)
    start, run = start[crossing], (end - start)[crossing]
    return start[:, 1] + run[:, 1] * (x - start[:, 0]) / run[:, 0]


def _lies_behind(chain: shapely.LineString, others: Floats, angle_rad: float) -> bool:
    """A survey cannot see through a wall, so what has more behind it may be no wall."""
    others = others[to_track(others, angle_rad)[:, 1] > _LOW_MM]
    return not shapely.contains_xy(shapely.convex_hull(chain).buffer(_BEHIND_MM), *others.T).all()
