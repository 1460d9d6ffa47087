"""What a survey hides from the middle of the gauge. All the rest is the free space that it shows."""

import numpy as np
import shapely

from railclear.geometry.arrays import Floats
from railclear.geometry.segments import are_points, lengths
from railclear.model.gauge import EYE_MM

_FAR_MM = 100_000.0
_POINT_WIDTH_MM = 1.0
_GAUGE_RADIUS_MM = 1500.0
"""About the least distance from the eye to a gauge's side, which turns a gap's length into its angle."""


def points_joined(segments: Floats, reach_mm: float) -> Floats:
    """Each point is joined to the next around the eye, if that is within reach: a wall has no holes."""
    single = are_points(segments)
    if single.sum() < 2:
        return segments
    pairs = _neighbours(segments[single, 0])
    joined = lengths(pairs) <= reach_mm
    alone = ~(np.r_[joined, False] | np.r_[False, joined])
    lone_points = np.concatenate([pairs[:, 0], pairs[-1:, 1]])[alone]
    return np.concatenate([segments[~single], pairs[joined], np.stack([lone_points] * 2, axis=1)])


def closed_up(segments: Floats, gap_mm: float) -> Floats:
    """The survey as lines, with the gaps that the check lets pass bridged and its walls led down."""
    widest = gap_mm / _GAUGE_RADIUS_MM
    lines = _as_lines(segments, widest)
    return np.concatenate([lines, *_bridges_and_drops(lines, widest)])


def _as_lines(segments: Floats, widest: float) -> Floats:
    """Points within the angle `widest` of each other are joined, and a lone one gets a width."""
    single = are_points(segments)
    points, lines = segments[single, 0], segments[~single]
    pairs = _neighbours(points)
    pairs = pairs[(np.diff(_angles(pairs))[:, 0] <= widest) & ~are_points(pairs)]
    angle = _angles(points)
    across = np.column_stack([np.cos(angle), -np.sin(angle)]) * _POINT_WIDTH_MM / 2
    # A point that has neighbours needs no width of its own.
    lone = ~np.isin(angle, _angles(pairs[np.diff(_angles(pairs))[:, 0] > 0]))
    return np.concatenate([lines, pairs, np.stack([points - across, points + across], axis=1)[lone]])


def _bridges_and_drops(lines: Floats, widest: float) -> list[Floats]:
    """Lines across the gaps up to the angle `widest`, and down from the walls' feet at the wider ones."""
    ends = _angles(lines)
    turned = np.where((ends[:, :1] > ends[:, 1:])[..., np.newaxis], lines[:, ::-1], lines)
    turned = turned[np.ptp(ends, axis=1) <= np.pi]
    if not len(turned):
        return []
    turned = turned[np.argsort(_angles(turned[:, 0]))]
    first, last = _angles(turned).T
    furthest = np.maximum.accumulate(last)
    holder = np.maximum.accumulate(np.where(last == furthest, np.arange(len(last)), 0))
    gaps = np.stack([turned[holder[:-1], 1], turned[1:, 0]], axis=1)
    width = first[1:] - furthest[:-1]
    loose = np.concatenate([turned[:1, 0], turned[holder[-1:], 1], gaps[width > widest].reshape(-1, 2)])
    feet = loose[(loose[:, 1] > 0) & (loose[:, 1] < EYE_MM[1])]
    drops = np.stack([feet, feet * (1, 0) - (0, EYE_MM[1])], axis=1)
    return [gaps[(width > 0) & (width <= widest)], drops]


def shadow_of(lines: Floats) -> shapely.Geometry:
    """The lines and everything behind them."""
    rays = lines - EYE_MM
    one, other = (np.arctan2(rays[:, end, 1], rays[:, end, 0]) for end in (0, 1))
    sweep = (other - one + np.pi) % (2 * np.pi) - np.pi
    seen = np.abs(sweep) > 1e-12
    between = (one + sweep / 2)[seen]
    far = [
        EYE_MM + _FAR_MM * np.column_stack([np.cos(angle), np.sin(angle)])
        for angle in (other[seen], between, one[seen])
    ]
    rings = np.concatenate([lines[seen], np.stack(far, axis=1)], axis=1)
    return shapely.union_all(
        shapely.make_valid(shapely.polygons(rings), method="structure", keep_collapsed=False)
    )


def _angles(points: Floats) -> Floats:
    """Clockwise from straight up."""
    return np.arctan2(points[..., 0] - EYE_MM[0], points[..., 1] - EYE_MM[1])


def _neighbours(points: Floats) -> Floats:
    ordered = points[np.argsort(_angles(points))]
    return np.stack([ordered[:-1], ordered[1:]], axis=1)
