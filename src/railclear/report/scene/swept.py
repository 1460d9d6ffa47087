"""The gauge swept along an alignment, in metres at grid coordinates."""

from collections.abc import Iterator, Sequence

import numpy as np

from railclear.errors import InputError
from railclear.gauge.gauges import Gauges
from railclear.gauge.plan import ZonePlan
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import to_level
from railclear.track.line import AxisPoints


class Swept:
    def __init__(self, gauges: Gauges) -> None:
        self.gauges, self.sites, self._axis = gauges, np.arange(len(gauges)), _axis_points(gauges)

    def placed(self, track_mm: Floats, sites: Ints) -> Floats:
        level_m = to_level(track_mm, self.gauges.cant_angle_rad[sites, np.newaxis]) / 1000
        return _in_grid(level_m, self._axis, sites)

    def skins(self, zone: ZonePlan) -> Iterator[tuple[Floats, Ints]]:
        """For each part, its rings (sites, corners, 3), and the sites from which it reaches to the next."""
        for part in zone.parts:
            present = np.ones(len(self.sites), dtype=bool) if part.present is None else part.present
            if "structure" in part.kinds and not part.cut and (present[:-1] & present[1:]).any():
                yield (
                    self.placed(self.gauges.rings_mm[part], self.sites),
                    np.flatnonzero(present[:-1] & present[1:]),
                )


def _axis_points(gauges: Gauges) -> AxisPoints:
    line = gauges.sites.line
    points = None if line.axis is None else line.axis.locate(gauges.sites.distance_m)
    if points is None or not np.isfinite(points).all():
        raise InputError.of("track-without-axis.swept", source=line.source)
    return points


def _in_grid(level_m: Floats, axis: AxisPoints, sites: Ints) -> Floats:
    """(sites, corners, 3). On a grade the gauge stands at right angles to the running plane."""
    east, north, height, heading, grade = (values[sites, np.newaxis] for values in axis)
    slope = np.arctan(grade)
    right, ahead, up = level_m[..., 0], -level_m[..., 1] * np.sin(slope), level_m[..., 1] * np.cos(slope)
    cos, sin = np.cos(heading), np.sin(heading)
    return np.stack(
        [east + ahead * cos + right * sin, north + ahead * sin - right * cos, height + up], axis=-1
    )


def faces_between(sites: Ints, corners: int) -> list[Sequence[int]]:
    """The quadrilaterals from each of these sites to the next."""
    one = sites[:, np.newaxis] * corners + np.arange(corners)
    other = np.roll(one, -1, axis=1)
    return np.stack([one, other, other + corners, one + corners], axis=-1).reshape(-1, 4).tolist()
