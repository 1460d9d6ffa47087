"""Finds what the rules speak of in a survey: the contact wire, a walkway's bench and a platform's edge."""

import numpy as np

from railclear.check.classify import BELOW_WIRE_MM, PLATFORM, WIRE
from railclear.check.pieces import Pieces, layer_kinds
from railclear.gauge.plan import Footway
from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_track
from railclear.model.gauge import SIGN, SideName
from railclear.model.results import Place
from railclear.model.section import Survey
from railclear.model.settings.criteria import Criteria

_WIRE_BOX_MM = (-700.0, 3500.0, 700.0, 7000.0)
"""Farther from the axis, a wire is out of the head's reach: it runs to its anchor, or serves another track."""
_WIRE_THICKNESS_MM = 15.0
_TUBE_MM = (200.0, 650.0)
"""A tube is wider than the first, and reaches farther from the axis than the second."""
_PLATFORM_BOX_MM = (0.0, 60.0, 2500.0, 1400.0)
_EDGE_REACH_MM, _EDGE_DEPTH_MM = 100.0, 40.0
_COLUMNS = np.linspace(0.0, 1.0, 6)
_BESIDE_BENCH_MM = (100.0, 20.0)
"""A bench may start this far inside a walkway, and a wall may stand this near to its end."""
_POINT_REACH_MM = 60.0
_ABOVE_BENCH_MM = 300.0
_EVEN_MM = 20.0


def pieces_about(survey: Survey, origin_mm: Place, angle_rad: float, criteria: Criteria) -> Pieces:
    """In a frame that is turned clockwise about that place on the sheet."""
    segments = np.concatenate([survey.segments, np.repeat(survey.points[:, np.newaxis], 2, axis=1)])
    layers = np.concatenate([survey.segment_layers, survey.point_layers])
    return Pieces(to_track(segments - origin_mm, angle_rad), layers, layer_kinds(survey, criteria)[layers])


def contact_wire(pieces: Pieces, criteria: Criteria) -> Place | None:
    """Stagger and height of the underside of the lowest wire over the track, from pieces in its frame."""
    wires = pieces[pieces.kinds == WIRE]
    if criteria.wire_window_mm is not None:
        wires += _within(pieces, criteria.wire_window_mm)
    x, y = _within(wires, _WIRE_BOX_MM).segments.reshape(-1, 2).T
    if not len(x):
        return None
    # A tube that runs in level from the side is no wire, and must not hide the one above it.
    while True:
        level, above = x[y <= y.min() + _WIRE_THICKNESS_MM], y > y.min() + BELOW_WIRE_MM
        if not (above.any() and np.ptp(level) > _TUBE_MM[0] and np.abs(level).max() > _TUBE_MM[1]):
            break
        x, y = x[above], y[above]
    lowest = np.argmin(y)
    own = x[np.hypot(x - x[lowest], y - y[lowest]) <= _WIRE_THICKNESS_MM]
    return float(own.min() + own.max()) / 2, float(y[lowest])


def platform_edge(pieces: Pieces, side: SideName) -> Place | None:
    """Offset and height of the upper corner, from pieces in the track frame."""
    own = pieces[pieces.kinds == PLATFORM]
    own = _within(Pieces(own.segments * (SIGN[side], 1), own.layers, own.kinds), _PLATFORM_BOX_MM)
    if not len(own):
        return None
    # The corner is what stands out most towards the track and upwards, also where the face leans.
    x, y = own.segments.reshape(-1, 2).T
    corner = np.argmax(y - x)
    height = y[np.abs(x - x[corner]) <= _EDGE_REACH_MM].max()
    return float(x[np.abs(y - y[corner]) <= _EDGE_DEPTH_MM].min()), float(height)


def bench_mm(level: Floats, side: SideName, way: Footway, site: int) -> float:
    """The level of the even ground under a walkway, from segments in the level frame; NaN if none is seen.

    It is the lowest even part of the ground's top, so that what stands on it does not raise it. It lies above
    the stated floor only if it is seen all across, with nothing lower.
    """
    inner_mm, outer_mm, floor_mm, _, highest_mm = (each[site] for each in way)
    start, end = inner_mm + _BESIDE_BENCH_MM[0], outer_mm - _BESIDE_BENCH_MM[1]
    level = level[np.minimum(level[:, 0, 1], level[:, 1, 1]) <= highest_mm + _ABOVE_BENCH_MM]
    (x0, y0), (x1, y1) = level[:, 0].T, level[:, 1].T
    at = SIGN[side] * (start + (end - start) * _COLUMNS)[:, np.newaxis]
    run, is_point = x1 - x0, (x0 == x1) & (y0 == y1)
    share = (at - x0) / np.where(run == 0, np.inf, run)
    meets = np.where(is_point, np.abs(at - x0) <= _POINT_REACH_MM, (run != 0) & (share >= 0) & (share <= 1))
    tops = np.where(meets, y0 + share * (y1 - y0), -np.inf).max(axis=1, initial=-np.inf)
    seen = np.sort(tops[np.isfinite(tops)])
    bench = float(seen[:-1][np.diff(seen) <= _EVEN_MM].min(initial=np.inf))
    return bench if bench <= highest_mm and (bench <= floor_mm or bench == tops.min()) else np.nan


def _within(pieces: Pieces, box_mm: tuple[float, float, float, float]) -> Pieces:
    left, bottom, right, top = box_mm
    pieces = pieces.split((1, 0), left, right).split((0, 1), bottom, top)
    x, y = pieces.midpoints.T
    return pieces[(left <= x) & (x <= right) & (bottom <= y) & (y <= top)]
