"""Telling apart sections that lie side by side, by cutting the sheet along its empty bands.

A cut runs right across the part being cut, so it never goes through a stroke, and every stroke ends up somewhere.
"""

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.survey.drawings.boxes import bounds_of, empty_bands, members_by, parted
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Sheet

# Each pair holds the value for x and for y.
_NEVER_CUT_MM = ((1700.0, 1700.0), (100.0, 4000.0))
"""Before and after a track centre: the train's own space."""
_SELDOM_CUT_MM = ((3200.0, 3200.0), (500.0, 7000.0))
_WALL_OR_ROOF_MM = ((1500.0, 3500.0), (-1000.0, 1000.0))
"""Where, on the other axis, a wall or a roof stands from its track."""
_WIDEST_TRACK_SPACING_MM = 8000.0
_ISLAND_GAPS_MM = (300.0, 1000.0, 2500.0)
_MOST_ISLANDS = 20_000


def around_tracks(sheet: Sheet, members: Ints, centres: Floats, eager: bool) -> list[tuple[Ints, Ints]]:
    """The strokes and the tracks of each section. Unless `eager`, close tracks part only between walls."""
    found, todo = [], [(members, np.arange(len(centres)))]
    while todo:
        own, tracks = todo.pop()
        for axis in (1, 0) if len(tracks) > 1 else ():
            low, high = sheet.strokes.low[own], sheet.strokes.high[own]
            cuts = _cuts(low, high, centres[tracks], axis, eager)
            if len(cuts):
                stroke_parts = members_by(np.searchsorted(cuts, low[:, axis]), len(cuts) + 1)
                track_parts = members_by(np.searchsorted(cuts, centres[tracks, axis]), len(cuts) + 1)
                parts = [(own[s], tracks[t]) for s, t in zip(stroke_parts, track_parts, strict=True)]
                todo += parts if axis else parts[::-1]  # in reading order
                break
        else:
            found.append((own, tracks))
    return found


def _cuts(low: Floats, high: Floats, centres: Floats, axis: int, eager: bool) -> Floats:
    """At most one cut between each two neighbouring tracks."""
    before, after = _NEVER_CUT_MM[axis]
    centres = centres[np.argsort(centres[:, axis])]
    at = centres[:, axis]
    starts, ends = empty_bands(np.append(low[:, axis], at - before), np.append(high[:, axis], at + after))
    first_band = np.searchsorted(starts, at)
    order = np.argsort(low[:, axis])
    first_stroke = np.searchsorted(low[order, axis], at)
    cuts = []
    for n in np.flatnonzero(np.diff(first_band)):
        start, end = starts[first_band[n] : first_band[n + 1]], ends[first_band[n] : first_band[n + 1]]
        is_close = axis == 0 and at[n + 1] - at[n] < _WIDEST_TRACK_SPACING_MM and not eager
        room = np.minimum(end, at[n + 1] - _SELDOM_CUT_MM[axis][0])
        room -= np.maximum(start, at[n] + _SELDOM_CUT_MM[axis][1])
        # What stands close by both tracks, as an island platform does, belongs to both.
        is_close |= axis == 0 and not eager and not (room > 0).any()
        if len(start) == 1 and not is_close:
            cuts.append((start[0] + end[0]) / 2)
            continue
        # A stroke such as an arch starts before its track, so those since the track before are looked at too.
        near = order[first_stroke[n - 1] if n else 0 : first_stroke[n + 1]]
        walls = _walls(low[near], high[near], centres[n], axis) & (high[near, axis] > at[n] + after / 2)
        flanked = start >= high[near[walls], axis].min(initial=np.inf)
        if axis == 0:
            walls = _walls(low[near], high[near], centres[n + 1], axis)
            flanked &= end <= low[near[walls], axis].max(initial=-np.inf)
        if is_close and not flanked.any():
            continue
        best = np.lexsort((room, flanked, room > 0))[-1]
        cuts.append((start[best] + end[best]) / 2)
    return np.array(cuts)


def _walls(low: Floats, high: Floats, centre: Floats, axis: int) -> np.ndarray:
    other = 1 - axis
    least, most = centre[other] + np.array(_WALL_OR_ROOF_MM[axis])
    return (high[:, other] >= least) & (low[:, other] <= most)


def islands(sheet: Sheet, members: Ints) -> list[Ints]:
    """Parts of the size of a section with empty bands between them, if there are several."""
    if len(members) < 2:
        return []
    low, high = sheet.strokes.low[members, :2], sheet.strokes.high[members, :2]
    if (high.max(axis=0) - low.min(axis=0) - (high - low).max(axis=0)).max() < LEAST_SECTION_MM:
        return []
    # Sparse points have gaps of their own, and hold together only at a coarser cut.
    for gap in _ISLAND_GAPS_MM:
        found, todo, was_cut = [], [np.arange(len(members))], False
        while todo:
            own = todo.pop()
            for axis in (1, 0):
                parts = [own[part] for part in members_by(parted(low[own, axis], high[own, axis], gap))]
                if not 1 < len(parts) <= _MOST_ISLANDS:
                    continue
                was_cut = True
                corner, other = bounds_of(low, high, parts)
                large = [parts[n] for n in np.flatnonzero((other - corner).min(axis=1) >= LEAST_SECTION_MM)]
                if len(large) > 1:
                    todo += large if axis else large[::-1]
                    break
            else:
                found.append(members[own])
        if len(found) > 1 or not was_cut:
            break
    return found if len(found) > 1 else []
