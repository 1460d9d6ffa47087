"""Synthetic rails as a draughtsman draws them and as a scanner sees them. In mm, in the track frame."""

import numpy as np
from offices import HALF_RAIL, mirrored, spaced

HEAD_MM = 72
RAIL = mirrored(HALF_RAIL)
TURN = np.linspace(0, 2 * np.pi, 25)
MARKS = {
    "point": [[(0, 0)]],
    "cross": [[(-40, 0), (40, 0)], [(0, -40), (0, 40)]],
    "circle": [50 * np.column_stack([np.cos(TURN), np.sin(TURN)])],
    "triangle": [[(0, 0), (45, 80), (-45, 80), (0, 0)]],
    "profile": [RAIL],
    "profile in lines": [RAIL[n : n + 2] for n in np.random.default_rng(0).permutation(len(RAIL) - 1)],
    "on a plate": [RAIL, [(-120, -172), (190, -172), (190, -192), (-120, -192), (-120, -172)]],
}


def turned(points, degrees, to=(0, 0)):
    """Clockwise, and then moved."""
    cos, sin = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))
    return np.asarray(points, dtype=float) @ [[cos, -sin], [sin, cos]] + to


def drawn(mark, gauge_mm=1435, x=0):
    return [
        np.add(line, (x + side * (gauge_mm + HEAD_MM) / 2, 0)) for side in (-1, 1) for line in MARKS[mark]
    ]


def tunnel(left=-2800, right=2800, roof=6000, floor=-200):
    return np.array([(left, floor), (left, roof), (right, roof), (right, floor), (left, floor)], dtype=float)


def rails_at(*centres):
    return [np.add(RAIL, (x, 0)) for x in centres]


def scanned(lines, eye=(0, 1500), seed=0, noise_mm=1.0, step_deg=0.2):
    """Where the rays of a profile scanner first meet the lines."""
    start, end = (
        np.concatenate([np.asarray(line, float)[part] for line in lines]) for part in (np.s_[:-1], np.s_[1:])
    )
    turn = np.radians(np.arange(0.03, 360, step_deg))
    rays, along, away = np.column_stack([np.cos(turn), np.sin(turn)]), end - start, start - eye

    def cross(a, b):
        return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]

    with np.errstate(divide="ignore", invalid="ignore"):
        reach, share = (
            each / cross(rays[:, None], along) for each in (cross(away, along), cross(away, rays[:, None]))
        )
    reach = np.where((reach > 0) & (share >= 0) & (share <= 1), reach, np.inf).min(axis=1)
    seen = np.isfinite(reach)
    return (
        eye
        + rays[seen] * (reach[seen] + np.random.default_rng(seed).normal(0, noise_mm, seen.sum()))[:, None]
    )


def as_points(line, step_mm):
    return list(spaced(line, step_mm)[:, None])
