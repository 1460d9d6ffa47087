"""Takes points from the grid to the track frame at their own distance along a line."""

import numpy as np

from railclear.check.cloud import corridor as c
from railclear.check.cloud import kernels
from railclear.check.cloud.kernels import Placed
from railclear.check.cloud.kinks import Kinks
from railclear.check.cloud.points import Points
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Ints
from railclear.model.gauge import EYE_MM
from railclear.track.line import Line


class Placer:
    def __init__(self, line: Line, cant_base_mm: float, reach_m: float) -> None:
        self.corridor = c.build_corridor(line, cant_base_mm, reach_m)
        self._kinks = Kinks(line, cant_base_mm, self.corridor)

    def place(self, chunk: Chunk) -> tuple[Points, Ints | None, c.Fates]:
        """The points to check; their indices, unless they are all of the chunk; and the fate of each of its points."""
        points, indices, fates = self._look_up(chunk)
        near = self._kinks.points_near(points.distance_m)
        self._kinks.place_exactly(points, near, chunk[near if indices is None else indices[near]])
        return points, indices, fates

    def _look_up(self, chunk: Chunk) -> tuple[Points, Ints | None, c.Fates]:
        """A point belongs to the nearest passage of the line, and to any other within half the reach."""
        corridor = self.corridor
        found: list[Placed] = [
            kernels.place(chunk, corridor, passage) for passage in range(len(corridor.seeds))
        ]
        if len(found) == 1 and not found[0][3].any():
            return Points(*found[0][:3], chunk.classes), None, found[0][3]
        taken = [np.flatnonzero(fate == c.CHECKED) for *_, fate in found]
        if len(found) > 1:
            apart = np.full((len(found), len(chunk)), np.inf)
            for row, (_, x, y, _), own in zip(apart, found, taken, strict=True):
                row[own] = np.hypot(x[own], y[own] - EYE_MM[1])
            limit = np.maximum(apart.min(axis=0), corridor.reach_mm / 2)
            taken = [own[row[own] <= limit[own]] for row, own in zip(apart, taken, strict=True)]
        fates = np.min([fate for *_, fate in found], axis=0)
        far = np.flatnonzero(fates == c.FAR)
        fates[far[corridor.are_past_an_end(chunk[far].coordinate(0), chunk[far].coordinate(1))]] = c.BEYOND
        batches = [Points(*each[:3], chunk.classes)[own] for each, own in zip(found, taken, strict=True)]
        return Points.joined(batches), np.concatenate(taken), fates
