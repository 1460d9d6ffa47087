"""Rail heads in a surveyed surface. A scanner often sees one flank and a few points of the top."""

from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.frames import to_level, to_track
from railclear.survey.rails.columns import Columns, greatest, least
from railclear.survey.rails.figure import Figure
from railclear.survey.rails.track import HEAD_MM, STEEPEST_RAD, Track, nominal_of, pairs_among, slope_of

_HEADROOM_MM, _SHOULDER_MM = 300.0, 30.0
_BOX = (-130.0, 130.0), (-260.0, 30.0)
_HEAD_DEPTH_MM, _CROWN_MM, _SKIN_MM = 32.0, 4.0, 12.0
_FLANGEWAY_MM = 34.0
"""A wider gap parts two heads."""
_WHOLE_MM, _WIDEST_MM = 55.0, 92.0
_WEB_MM = (50.0, 95.0)
"""Below the top. Every rail is undercut there, and no trough or steel angle is."""


class _Heads(NamedTuple):
    """Each in the frame of its pair, from its peak, with x towards the other rail."""

    top: Floats
    edge: Floats
    """The running edge."""
    width: Floats
    height_error: Floats
    side_error: Floats
    likeness: Floats
    is_member: Bools
    """By point."""


def surveyed_tracks(figure: Figure) -> list[Track]:
    """Their support is that of their shapes and their gauge alone."""
    index = figure.detail
    peaks = index.peaks(_HEADROOM_MM, _SHOULDER_MM)
    place, _ = index.within(
        index.points[peaks], index.groups[peaks], (-HEAD_MM, HEAD_MM), (-_HEAD_DEPTH_MM, 1)
    )
    peaks = peaks[np.bincount(place, minlength=len(peaks)) >= 3]
    left, right = pairs_among(index.points[peaks], index.groups[peaks], HEAD_MM / 2)
    if not len(left):
        return []
    peaks = np.column_stack([peaks[left], peaks[right]]).ravel()
    places = index.points[peaks]
    rail, point = index.within(places, index.groups[peaks], *_BOX)
    heads, tops, edges = _fitted(index, places, rail, point)
    gauges = np.linalg.norm(edges[1::2] - edges[::2], axis=1)
    angles, nominals = slope_of(tops[::2], tops[1::2]), nominal_of(gauges)
    side_errors = np.hypot(heads.side_error[::2], heads.side_error[1::2])
    beyond = gauges - nominals
    supports = np.sqrt(heads.likeness[::2] * heads.likeness[1::2]) * np.interp(
        beyond, (-30, -10, 38, 60), (0, 1, 1, 0)
    )
    member, strokes = rail[heads.is_member] // 2, figure.detail_strokes[point[heads.is_member]]
    member, strokes = member[figure.sizes[strokes] == 1], strokes[figure.sizes[strokes] == 1]
    bounds = np.searchsorted(member, np.arange(len(left) + 1))
    centres = (edges[::2] + edges[1::2]) / 2
    return [
        Track(
            centres[n],
            float(angles[n]),
            float(nominals[n]),
            float(gauges[n] + heads.width[2 * n : 2 * n + 2].sum() / 2),
            float(gauges[n]),
            float(max(heads.height_error[2 * n : 2 * n + 2])),
            float(side_errors[n]),
            strokes[bounds[n] : bounds[n + 1]],
            "surface",
            float(supports[n]),
            int(index.groups[peaks[2 * n]]),
        )
        for n in np.flatnonzero((supports > 0) & (np.abs(angles) <= STEEPEST_RAD)).tolist()
    ]


def _fitted(index: Columns, places: Floats, rail: Ints, point: Ints) -> tuple[_Heads, Floats, Floats]:
    """Also the middle of each top and each running edge, on the sheet. Left and right rails alternate."""
    inward = np.tile([1.0, -1.0], len(places) // 2)
    angles = np.repeat(slope_of(places[::2], places[1::2]), 2)
    x, y = to_track(index.points[point] - places[rail], angles[rail]).T
    heads = _measured(x * inward[rail], y, rail, len(places))
    tops, edges = (
        places + to_level(np.column_stack([at * inward, heads.top]), angles)
        for at in (heads.edge - heads.width / 2, heads.edge)
    )
    return heads, tops, edges


def _measured(x: Floats, y: Floats, rail: Ints, count: int) -> _Heads:
    def number(which: Bools) -> Floats:
        return np.bincount(rail[which], minlength=count).astype(np.float64)

    def mean(values: Floats, which: Bools) -> Floats:
        return np.bincount(rail[which], values[which], count) / number(which).clip(1)

    # The head is what hangs together with the peak.
    high = np.flatnonzero(y > -_HEAD_DEPTH_MM)
    outer, inner = np.zeros(count), np.zeros(count)
    for _ in range(5):
        near = high[
            (x[high] > outer[rail[high]] - _FLANGEWAY_MM) & (x[high] < inner[rail[high]] + _FLANGEWAY_MM)
        ]
        outer, inner = least(x[near], rail[near], count), greatest(x[near], rail[near], count)
    on_head = np.zeros(len(x), dtype=bool)
    on_head[near] = True
    # The highest point is high by the noise, so the crown is what lies near the mean of the highest.
    top = mean(y, on_head & (y > greatest(y[near], rail[near], count)[rail] - 2 * _CROWN_MM))
    on_crown = on_head & (y > top[rail] - _CROWN_MM / 2)
    top = mean(y, on_crown)
    noise = np.sqrt(mean((y - top[rail]) ** 2, on_crown))
    depth, seen = top[rail] - y, inner - outer

    # A scanner leaves a shadow behind the rail, and sees the flank on the other side.
    is_low, off = depth > _WEB_MM[0], x - (inner + outer)[rail] / 2
    lit_inside, lit_outside = (number(is_low & (side * off > 25) & (side * off < 100)) for side in (1, -1))
    is_whole = seen >= _WHOLE_MM
    from_outside = (seen < HEAD_MM) & (lit_outside > 2 * lit_inside)
    face = np.where(from_outside, outer, inner)
    behind = (face[rail] - x) * np.where(from_outside, -1, 1)[rail]
    on_flank = on_head & (depth > 2 * _CROWN_MM) & (behind < 2 * _CROWN_MM)
    face = np.where(number(on_flank) > 0, mean(x, on_flank), face)
    edge = face + from_outside * HEAD_MM

    at_web = (depth > _WEB_MM[0]) & (depth < _WEB_MM[1])
    beside = number(at_web & (behind > -60) & (behind < 45))
    is_wall = number(at_web & (behind > -60) & (behind < 3)) >= np.maximum(2, 0.5 * beside)
    is_undercut = number(at_web & (behind > 12) & (behind < 45)) >= np.maximum(2, 0.7 * beside)
    # A scanner sees a surface. Points all through the head are a weed, a stone or a spray of strays.
    is_inside = on_head & (depth > _SKIN_MM) & (np.minimum(x - outer[rail], inner[rail] - x) > _SKIN_MM)
    filling = (number(is_inside) - 1) / number(on_head).clip(1)
    likeness = (
        np.interp(number(on_head) + 2 * is_undercut, (2, 3, 6), (0, 0.5, 1))
        * np.interp(seen + 20 * is_undercut * ~is_whole, (4, 20, 82, _WIDEST_MM), (0.3, 1, 1, 0))
        * np.where(is_wall, 0.4, 1)
        * np.interp(filling * ~is_undercut, (0.15, 0.3), (1, 0.3))
        * np.where((number(depth > _WEB_MM[1]) > 0) | is_undercut, 1, 0.6)
    )
    height_error = 1 + 2 * (noise + 1) / np.sqrt(number(on_crown).clip(1)) + np.interp(seen, (10, 40), (5, 0))
    side_error = np.where(number(on_flank) > 1, 3.0, 6.0) + 4 * from_outside + 2 * ~is_whole
    is_member = (depth < _WEB_MM[1]) & (x >= outer[rail]) & (x <= inner[rail])
    return _Heads(
        top,
        edge,
        np.where(is_whole & ~from_outside, seen, HEAD_MM),
        height_error,
        side_error,
        likeness,
        is_member,
    )
