"""Curves, kept exact until the drawing's units say how finely to flatten them."""

import math
from dataclasses import dataclass, field
from itertools import groupby

import numpy as np
from ezdxf.math import OCS, BSpline, Vec3, fit_points_to_cad_cv

from railclear.formats.dxf.drawing import Strokes, counting_within
from railclear.geometry.arrays import Floats, Ints

_WIDEST_STEP_RAD = math.pi / 12
_MOST_STEPS = 100_000
_STRAIGHT_BULGE = 1e-9
_ROUNDING_RAD = 0.02


@dataclass
class Shapes:
    """The geometry of one block, or of the model space."""

    chains: list[tuple[int, Floats]] = field(default_factory=list)
    arcs: list[tuple[float, ...]] = field(default_factory=list)
    """Layer, centre, u, v, start and sweep of the curve centre + u cos t + v sin t."""
    splines: list[tuple[int, BSpline]] = field(default_factory=list)
    empty_arcs: list[int] = field(default_factory=list)
    """Those of `arcs` that were written with one angle for both ends."""

    def __len__(self) -> int:
        return len(self.chains) + len(self.arcs) + len(self.splines)

    def add_chain(self, layer: int, vertices: list[Vec3], closed: bool = False) -> None:
        if vertices:
            ring = [*vertices, vertices[0]] if closed and len(vertices) > 1 else vertices
            self.chains.append((layer, np.array([vertex.xyz for vertex in ring])))

    def add_ellipse(self, layer: int, centre: Vec3, u: Vec3, v: Vec3, start: float, sweep: float) -> None:
        self.arcs.append((layer, *centre.xyz, *u.xyz, *v.xyz, start, sweep))

    def add_arc(self, layer: int, ocs: OCS, centre: Vec3, radius: float, start: float, sweep: float) -> None:
        self.add_ellipse(layer, ocs.to_wcs(centre), ocs.ux * radius, ocs.uy * radius, start, sweep)

    def add_bulged(self, layer: int, ocs: OCS, rows: Floats, closed: bool) -> None:
        """A polyline with rows of x, y, z and bulge in its own coordinate system."""
        if closed and len(rows) > 1:
            rows = np.vstack([rows, rows[:1]])
        world = rows[:, :3] @ np.array([ocs.ux.xyz, ocs.uy.xyz, ocs.uz.xyz]) if ocs.transform else rows[:, :3]
        bent = np.flatnonzero(~(np.abs(rows[:-1, 3]) < _STRAIGHT_BULGE))
        for straight in np.split(world, bent + 1):
            if len(straight) > 1 or len(rows) == 1:
                self.chains.append((layer, straight))
        for index in bent:
            start, end, bulge = Vec3(rows[index, :3]), Vec3(rows[index + 1, :3]), float(rows[index, 3])
            chord = end - start
            centre = start.lerp(end) + Vec3(-chord.y, chord.x) * ((1 / bulge - bulge) / 4)
            spoke = start - centre
            self.add_arc(layer, ocs, centre, spoke.magnitude_xy, spoke.angle, 4 * math.atan(bulge))

    def arc_steps(self, tolerance: float) -> Ints:
        arcs = np.array(self.arcs).reshape(-1, 12)
        with np.errstate(all="ignore"):
            radius = np.maximum(np.linalg.norm(arcs[:, 4:7], axis=1), np.linalg.norm(arcs[:, 7:10], axis=1))
            step = np.minimum(np.sqrt(8 * tolerance / radius), _WIDEST_STEP_RAD)
            steps = np.nan_to_num(np.abs(arcs[:, 11]) / step).clip(1, _MOST_STEPS)
        # A multiple of four keeps a circle's box centred on it.
        return 4 * np.ceil(steps / 4).astype(np.int64)

    def flattened(self, tolerance: float) -> Strokes:
        """Strokes that stray from the curves by no more than `tolerance`."""
        chains = self.chains + [(layer, _spline(curve, tolerance)) for layer, curve in self.splines]
        straight = Strokes.loose(
            np.concatenate([np.empty((0, 3)), *(vertices for _, vertices in chains)]),
            np.array([len(vertices) for _, vertices in chains], dtype=np.int64),
            np.array([layer for layer, _ in chains], dtype=np.int64),
        )
        if not self.arcs:
            return straight
        arcs, steps = np.array(self.arcs), self.arc_steps(tolerance)
        arc = np.repeat(np.arange(len(arcs)), steps + 1)
        with np.errstate(all="ignore"):
            angle = (arcs[arc, 10] + arcs[arc, 11] * counting_within(steps + 1) / steps[arc])[:, None]
            vertices = arcs[arc, 1:4] + arcs[arc, 4:7] * np.cos(angle) + arcs[arc, 7:10] * np.sin(angle)
        return Strokes.joined([straight, Strokes.loose(vertices, steps + 1, arcs[:, 0].astype(np.int64))])


def sweep_between(start: float, end: float) -> float:
    """Anticlockwise. Equal angles give the full turn, and so does one that was rounded up, as to 6.2832."""
    sweep = (end - start) % math.tau
    is_rounded_up = end - start > math.tau and sweep < _ROUNDING_RAD
    return math.tau if sweep < 1e-12 or is_rounded_up else sweep


def spline_through(points: list[Vec3], start: Vec3 | None, end: Vec3 | None, closed: bool) -> BSpline:
    """The cubic that CAD draws through fit points, with their chords as its parameter."""
    points = [point for point, _ in groupby(points)]
    if closed and not points[0].isclose(points[-1]):
        points.append(points[0])
    if not closed and bool(start) == bool(end):
        return fit_points_to_cad_cv(points, [start, end] if start and end else None)
    from scipy.interpolate import make_interp_spline

    corners = np.array([point.xyz for point in points])
    corners[-1] = corners[0] if closed else corners[-1]
    along = np.r_[0, np.cumsum(np.linalg.norm(np.diff(corners, axis=0), axis=1))]
    ends = tuple([(1, each.normalize().xyz) if each else (2, (0, 0, 0))] for each in (start, end))
    curve = make_interp_spline(along, corners, bc_type="periodic" if closed and not (start or end) else ends)
    # A Bézier curve for each span, since ezdxf takes periodic knots amiss.
    thirds, slopes = np.diff(along)[:, None] / 3, curve(along, 1)
    spans = np.stack(
        [corners[:-1], corners[:-1] + thirds * slopes[:-1], corners[1:] - thirds * slopes[1:]], 1
    )
    knots = np.r_[along[0], np.repeat(along, 3), along[-1]]
    return BSpline(np.vstack([spans.reshape(-1, 3), corners[-1:]]).tolist(), 4, knots.tolist())


def _spline(curve: BSpline, tolerance: float) -> Floats:
    """Halve each step until the curve at its quarters lies near its chord; the middle alone misses an S."""
    knots = np.array(curve.knots())
    spans = np.unique(knots[curve.degree : curve.count + 1])
    params = np.unique(np.linspace(spans[:-1], spans[1:], 3))

    def at(where: Floats) -> Floats:
        return np.array([point.xyz for point in curve.points(where.tolist())]).reshape(-1, 3)

    found, low, high = [params], params[:-1], params[1:]
    while len(low) and sum(map(len, found)) < _MOST_STEPS:
        points = at(np.linspace(low, high, 5).ravel()).reshape(5, -1, 3)
        chord, offsets = points[4] - points[0], points[1:4] - points[0]
        share = (offsets * chord).sum(axis=2) / np.maximum((chord * chord).sum(axis=1), 1e-300)
        off = np.linalg.norm(offsets - share.clip(0, 1)[..., None] * chord, axis=2).max(axis=0) > tolerance
        middle = (low[off] + high[off]) / 2
        found.append(middle)
        low, high = np.concatenate([low[off], middle]), np.concatenate([middle, high[off]])
    return at(np.unique(np.concatenate(found)))
