"""Synthetic scans of ballasted track, and real straight scans bent along a line. None of it uses railclear."""

import laspy
import numpy as np
from scans import Alignment, write_cloud

CURVES = Alignment(
    [(15, 0, 0), (40, 300, 120), (20, 300, 120), (40, 0, 0), (30, -500, 70), (20, -500, 70)],
    grades=(0.025, -0.01),
)
# Half the head, from its middle: across the top, round the corner, down the flank, and the web and foot beneath.
_HALF_RAIL = np.array([(0, 0), (24, -1), (33, -5), (36, -14), (36, -38), (9, -52), (9, -140), (72, -160)])
_RAIL = np.concatenate([_HALF_RAIL[::-1] * (-1, 1), _HALF_RAIL[1:]])


class Scene:
    """Surfaces that run along a line, covered at random with so many points a square metre."""

    def __init__(self, line=CURVES, per_m2=300, gauge_mm=1435, noise_mm=1.5):
        self.line, self.per_m2, self.gauge_mm, self.noise_mm = line, per_m2, gauge_mm, noise_mm
        self.random, self.parts = np.random.default_rng(5), []

    def surface(self, start_m, end_m, corners_mm, shift_mm=None, rough_mm=0):
        """`shift_mm` gives the offset to the right at each chainage."""
        corners = np.array(corners_mm, dtype=float)
        along = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
        count = round(self.per_m2 * (end_m - start_m) * along[-1] / 1000)
        at, chainage = self.random.uniform(0, along[-1], count), self.random.uniform(start_m, end_m, count)
        x, y = (np.interp(at, along, each) for each in corners.T)
        x += shift_mm(chainage) if shift_mm else 0
        self.parts.append(np.column_stack([chainage, x, y + self.random.normal(0, rough_mm, count)]))
        return self

    def rails(self, start_m, end_m, centre_mm=0, shift_mm=None):
        for side in (-1, 1):
            self.surface(
                start_m, end_m, np.add(_RAIL, (centre_mm + side * (self.gauge_mm / 2 + 36), 0)), shift_mm
            )
        return self

    def ground(self, start_m, end_m, left_mm=-3000, right_mm=3000):
        return self.surface(start_m, end_m, [(left_mm, -190), (right_mm, -190)], rough_mm=15)

    def mast(self, chainage_m, x_mm):
        for _ in range(3):
            self.surface(chainage_m, chainage_m + 0.25, [(x_mm, -190), (x_mm, 7000)])
        return self

    def crossing(self, start_m, end_m):
        """A road at rail level, with a flangeway inside each rail of the middle track."""
        edge = self.gauge_mm / 2
        self.without(lambda at, x, y: (at > start_m) & (at < end_m) & (y < -40))
        for left, right in ((-3000, -edge - 72), (70 - edge, edge - 70), (edge + 72, 3000)):
            self.surface(start_m, end_m, [(left, -3), (right, -3)])
        return self

    def without(self, is_hidden):
        self.parts = [part[~is_hidden(*part.T)] for part in self.parts]
        return self

    def write(self, path, tiles=1):
        """Shuffled. With several tiles the path is a folder."""
        rows = self.random.permutation(np.concatenate(self.parts))
        points = self.line.to_grid(*rows.T) + self.random.normal(0, self.noise_mm / 1000, rows.shape)
        if tiles == 1:
            write_cloud(path, [(points, 0)])
            return path
        path.mkdir()
        for number, own in enumerate(np.array_split(np.argsort(points[:, 0]), tiles)):
            write_cloud(path / f"{number}.las", [(points[np.sort(own)], 0)])
        return path


def bent(source, path, line=CURVES):
    """A scan in its track's own frame, laid along the line and shuffled, without the marks on its axis."""
    cloud = laspy.read(source)
    x, along, y = np.array([cloud.x, cloud.y, cloud.z])[:, np.random.default_rng(1).permutation(len(cloud))]
    kept = np.hypot(x, y) > 0.001
    write_cloud(path, [(line.to_grid(line.start_m + along[kept], 1000 * x[kept], 1000 * y[kept]), 0)])
    return path


def errors_mm(rows, line=CURVES):
    """(4, n): each row's true chainage in m, and how far it is off the line sideways, in height and in cant."""
    chainages = line.start_m + np.arange(-3, line.length_m + 3, 0.02)
    axis = line.to_grid(chainages, 0, np.zeros(len(chainages)))
    place, found = axis[:, 0] + 1j * axis[:, 1], []
    for row in rows:
        n = min(np.abs(place - complex(row.east_m, row.north_m)).argmin(), len(place) - 2)
        local = (complex(row.east_m, row.north_m) - place[n]) / (place[n + 1] - place[n]) * 0.02
        tilt_mm = row.cant_mm * (-1 if row.low_rail == "left" else 1)
        tilt_mm -= np.interp(chainages[n] - line.start_m, line.knots_m, line.tilts_mm)
        found.append((chainages[n], -1000 * local.imag, 1000 * (row.height_m - axis[n, 2]), tilt_mm))
    return np.array(found).T
