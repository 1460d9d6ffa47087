"""Signed distance and depth between segments and a polygon's outline. Negative is inside."""

from functools import lru_cache
from math import sqrt
from typing import NamedTuple

import numpy as np
import shapely

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.segments import along, are_points, lengths, midpoints

TOUCHING_MM = 1e-6
"""Less depth than this is rounding: the survey touches the outline."""
_DEPTH_TOLERANCE_MM = 1e-3
_CHUNK, _STRIDE = 4096, 8
_SUBDIVISION = np.linspace(0, 1, 17)


class Nearest(NamedTuple):
    margin_mm: float
    place: Floats
    segment: int


class Boundary:
    """The outline of a polygon, which may be holed or in pieces."""

    def __init__(self, shape: shapely.Geometry) -> None:
        self.shape = shape
        shapely.prepare(shape)
        edges = edges_of(shape).reshape(-1, 2, 2)
        self.edges: Floats = edges[~are_points(edges)]
        self._runs = _Runs(self.edges)
        self._bottom = edges[:, 0, 1].min(initial=np.inf)

    def contains(self, points: Floats) -> Bools:
        return shapely.contains_xy(self.shape, points[:, 0], points[:, 1])

    def signed_distance(self, points: Floats) -> Floats:
        distance, points = np.empty(len(points)), np.asfortranarray(points)
        for start in range(0, len(points), _CHUNK):
            chunk = slice(start, start + _CHUNK)
            distance[chunk] = np.sqrt(self._runs.squared_distances(points[chunk])[0].min(axis=0))
        return np.where(self.contains(points), -distance, distance)

    def nearest_on_outline(self, point: Floats) -> Floats:
        squared, share = self._runs.squared_distances(point[np.newaxis])
        edge = np.argmin(squared[:, 0])
        return self.edges[edge, 0] * (1 - share[edge, 0]) + self.edges[edge, 1] * share[edge, 0]

    def least_margin(self, segments: Floats, at_midpoints: Floats | None = None) -> Nearest:
        """The least signed distance along the segments' whole length. There must be at least one."""
        middle = self.signed_distance(midpoints(segments)) if at_midpoints is None else at_midpoints
        lowest_possible = middle - lengths(segments) / 2
        candidates = np.flatnonzero(lowest_possible <= middle.min())
        near = segments.take(candidates, axis=0)
        inside, owners = self.clip(near, lowest_possible[candidates])
        margin, place, piece = self._deepest(inside) if len(inside) else self._closest(near)
        segment = candidates[owners[piece] if len(inside) else piece]
        return Nearest(0.0 if abs(margin) < TOUCHING_MM else margin, place, segment)

    def least_margins(self, segments: Floats, groups: Ints) -> dict[int, Nearest]:
        """`least_margin` for each group that has a segment, with the segments' indices among all.

        A coarse bound leaves few segments, and those that lie outside are measured together.
        """
        middle, half = midpoints(segments), lengths(segments) / 2
        count = int(groups.max()) + 1
        kept = self._may_be_nearest(middle, half, groups, count)
        distance, group = self.signed_distance(middle[kept]), groups[kept]
        lowest_possible = distance - half[kept]
        is_candidate = ~(lowest_possible > _least_of(distance, group, count)[group])
        present = np.flatnonzero(np.bincount(group)).tolist()
        if np.count_nonzero(is_candidate) > _CHUNK or not lowest_possible.min() > 0:
            own = {n: np.flatnonzero(group == n) for n in present}
            each = {n: self.least_margin(segments[kept[at]], distance[at]) for n, at in own.items()}
            return {n: found._replace(segment=kept[own[n][found.segment]]) for n, found in each.items()}
        kept, group = kept[is_candidate], group[is_candidate]
        order = np.argsort(group, kind="stable")
        kept, ends = kept[order], np.cumsum(np.bincount(group)).tolist()
        near = segments.take(kept, axis=0)
        from_ends, (from_corners, share) = self._from_ends(near), squared_distances(self.edges[:, 0], near)
        nearest = {}
        for n in present:
            start, end = ends[n - 1] if n else 0, ends[n]
            margin, place, at = _nearer(
                near[start:end], from_ends[2 * start : 2 * end], from_corners[start:end], share[start:end]
            )
            nearest[n] = Nearest(0.0 if margin < TOUCHING_MM else margin, place, kept[start + at])
        return nearest

    def _may_be_nearest(self, middle: Floats, half: Floats, groups: Ints, count: int) -> Ints:
        """A signed distance changes by no more than the way gone, so one place bounds those that follow it."""
        if len(middle) < 8 * _STRIDE:
            return np.arange(len(middle))
        samples = middle[_STRIDE // 2 :: _STRIDE]
        sampled, leader = self.signed_distance(samples), np.arange(len(middle)) // _STRIDE
        np.minimum(leader, len(samples) - 1, out=leader)
        dx, dy = middle[:, 0] - samples[:, 0].take(leader), middle[:, 1] - samples[:, 1].take(leader)
        way = np.sqrt(dx * dx + dy * dy)
        best = _least_of(sampled, groups[_STRIDE // 2 :: _STRIDE], count)
        return np.flatnonzero(~(sampled.take(leader) - way - half > best.take(groups) + TOUCHING_MM))

    def _from_ends(self, segments: Floats) -> Floats:
        return self._runs.squared_distances(segments.reshape(-1, 2))[0].min(axis=0)

    def clip(self, segments: Floats, lowest_possible: Floats | None = None) -> tuple[Floats, Ints]:
        """The pieces inside, and their segments' indices. A known lower bound of the margin saves work."""
        if lowest_possible is None:
            index = np.flatnonzero(~(np.maximum(segments[:, 0, 1], segments[:, 1, 1]) < self._bottom))
        else:
            index = np.flatnonzero(lowest_possible < 0)
        if not len(index):
            return segments[:0], index
        chunks = (index[start : start + _CHUNK] for start in range(0, len(index), _CHUNK))
        pieces, owners = zip(*(self._clip(segments, chunk) for chunk in chunks), strict=True)
        return np.concatenate(pieces), np.concatenate(owners)

    def greatest_way_out(self, inside: Floats, axis: int) -> float:
        """The depth of pieces inside, if each place may leave only along x (axis 0) or y (axis 1)."""
        count = int(np.clip(512 / len(inside), 2, 64))
        # The very ends may lie on the outline, where rounding decides which way is out.
        places = along(inside, np.linspace(1e-9, 1 - 1e-9, count))
        for _ in range(3):
            depth = self._way_out(places.reshape(-1, 2), axis).reshape(places.shape[:2])
            piece, step = np.unravel_index(np.argmax(depth), depth.shape)
            around = places[piece][np.clip([step - 1, step + 1], 0, places.shape[1] - 1)]
            places = along(around[np.newaxis], np.linspace(0, 1, 65))
        return float(depth.max())

    def _way_out(self, points: Floats, axis: int) -> Floats:
        start, end = self.edges[:, 0, :, np.newaxis], self.edges[:, 1, :, np.newaxis]
        across = points[:, 1 - axis]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = (across - start[:, 1 - axis]) / (end[:, 1 - axis] - start[:, 1 - axis])
            gap = np.abs(start[:, axis] + share * (end[:, axis] - start[:, axis]) - points[:, axis])
        way = np.where((share >= 0) & (share <= 1), gap, np.inf).min(axis=0)
        return np.where(np.isfinite(way), way, 0.0)

    def _clip(self, segments: Floats, index: Ints) -> tuple[Floats, Ints]:
        chosen = segments[index]
        run, edge = chosen[:, 1] - chosen[:, 0], self.edges[:, 1] - self.edges[:, 0]
        apart = self.edges[:, 0] - chosen[:, :1]
        with np.errstate(divide="ignore", invalid="ignore"):
            skew = run[:, :1] * edge[:, 1] - run[:, 1:] * edge[:, 0]
            on_segment = (apart[..., 0] * edge[:, 1] - apart[..., 1] * edge[:, 0]) / skew
            on_edge = (apart[..., 0] * run[:, 1:] - apart[..., 1] * run[:, :1]) / skew
        # Generous at the corners: a needless cut does no harm, and a missed one would.
        row, column = np.nonzero((on_segment > 0) & (on_segment < 1) & (np.abs(on_edge - 0.5) <= 0.5 + 1e-9))
        every = np.arange(len(chosen))
        owner = np.concatenate([every, row, every])
        share = np.concatenate([np.zeros(len(chosen)), on_segment[row, column], np.ones(len(chosen))])
        order = np.lexsort((share, owner))
        owner, share = owner[order], share[order]
        first = np.flatnonzero((owner[:-1] == owner[1:]) & (share[:-1] < share[1:]))
        pieces = along(chosen[owner[first]], np.column_stack([share[first], share[first + 1]]))
        inside = self.contains(midpoints(pieces))
        return pieces[inside], index[owner[first][inside]]

    def _closest(self, outside: Floats) -> Nearest:
        """Between segments that do not cross, the least distance is at an end of one of them."""
        best = Nearest(np.inf, outside[0, 0], 0)
        for start in range(0, len(outside), _CHUNK):
            chunk = outside[start : start + _CHUNK]
            found = _nearer(chunk, self._from_ends(chunk), *squared_distances(self.edges[:, 0], chunk))
            best = found._replace(segment=start + found.segment) if found.margin_mm < best.margin_mm else best
        return best

    def _deepest(self, inside: Floats) -> Nearest:
        """Branch and bound. The distance to one edge is convex, so on AB the depth is at most the least
        over the edges of the larger of the two ends' distances."""
        best = Nearest(np.inf, inside[0, 0], 0)
        owners = np.arange(len(inside))
        places = along(inside, np.array([0.0, 0.5, 1.0]))
        while len(places):
            squared = squared_distances(places.reshape(-1, 2), self.edges)[0].reshape(-1, *places.shape[:2])
            depth = np.sqrt(squared.min(axis=0))
            piece, step = np.unravel_index(np.argmax(depth), depth.shape)
            if -depth[piece, step] < best.margin_mm:
                best = Nearest(-float(depth[piece, step]), places[piece, step], int(owners[piece]))
            bound = np.sqrt(np.maximum(squared[..., :-1], squared[..., 1:]).min(axis=0))
            rows, steps = np.nonzero(bound > _DEPTH_TOLERANCE_MM - best.margin_mm)
            owners = owners[rows]
            places = along(np.stack([places[rows, steps], places[rows, steps + 1]], axis=1), _SUBDIVISION)
        return best


def edges_of(shape: shapely.Geometry) -> Floats:
    """(v, 4): x and y at both ends."""
    if isinstance(shape, shapely.Polygon) and not shapely.get_num_interior_rings(shape):
        corners = shapely.get_coordinates(shape)  # a tenth of the time of taking it apart
        return np.concatenate([corners[:-1], corners[1:]], axis=1)
    corners, ring = shapely.get_coordinates(shapely.get_rings(shapely.get_parts(shape)), return_index=True)
    return np.hstack([corners[:-1], corners[1:]])[ring[:-1] == ring[1:]]


def _nearer(segments: Floats, from_ends: Floats, from_corners: Floats, share: Floats) -> Nearest:
    """The least of the squared distances from the segments' ends to an outline, and from its corners to them."""
    end = int(from_ends.argmin())
    segment, corner = divmod(int(from_corners.argmin()), from_corners.shape[1])
    if from_ends[end] <= from_corners[segment, corner]:
        return Nearest(sqrt(from_ends[end]), segments[end // 2, end % 2], end // 2)
    on_it = share[segment, corner]
    place = segments[segment, 0] * (1 - on_it) + segments[segment, 1] * on_it
    return Nearest(sqrt(from_corners[segment, corner]), place, segment)


def _least_of(values: Floats, groups: Ints, count: int) -> Floats:
    least = np.full(count, np.inf)
    np.minimum.at(least, groups, values)
    return least


@lru_cache(maxsize=64)
def boundary_of(shape: shapely.Geometry, grown_mm: float = 0.0) -> Boundary:
    # Shapely's default resolution falls 0.75 mm short at 100 mm.
    # And a buffer of next to nothing can come out empty.
    return Boundary(shape.buffer(grown_mm, quad_segs=48) if abs(grown_mm) > 1e-9 else shape)


def squared_distances(points: Floats, segments: Floats) -> tuple[Floats, Floats]:
    """(segments, points): the squared distance, and the share of the segment at which it is least."""
    return _Runs(segments).squared_distances(points)


class _Runs:
    """Segments as columns, with what each distance to them needs worked out once."""

    def __init__(self, segments: Floats) -> None:
        self.x, self.y = segments[:, 0, :1].copy(), segments[:, 0, 1:].copy()
        self.run_x, self.run_y = segments[:, 1, :1] - self.x, segments[:, 1, 1:] - self.y
        scale = 1 / np.maximum(self.run_x * self.run_x + self.run_y * self.run_y, 1e-300)
        self.scaled_x, self.scaled_y = self.run_x * scale, self.run_y * scale

    def squared_distances(self, points: Floats) -> tuple[Floats, Floats]:
        dx, dy = points[:, 0] - self.x, points[:, 1] - self.y
        share = dx * self.scaled_x
        share += dy * self.scaled_y
        np.minimum(np.maximum(share, 0, out=share), 1, out=share)
        dx -= share * self.run_x
        dy -= share * self.run_y
        dx *= dx
        dy *= dy
        dx += dy
        return dx, share
