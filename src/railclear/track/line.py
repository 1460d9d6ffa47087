"""The line: what the track does at each distance."""

from collections.abc import Callable
from dataclasses import dataclass, field, fields, replace
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import ArrayLike

from railclear.errors import InputError
from railclear.files import Place
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices

Equations = tuple[tuple[float, float], ...]

_ENDLESS_M = 1e9
_END_TOLERANCE_M = 1e-3
_GIVEN = Message("track:data")


@dataclass(frozen=True, eq=False)
class TrackState:
    """The track at n places. NaN means 'not given', and is never allowed in `curvature`."""

    curvature: Floats
    """1/m, positive to the right."""
    tilt_mm: Floats
    """Cant with a side: positive when the right rail is the low one."""
    speed_kmh: Floats
    low_speed_kmh: Floats
    """Equals `speed_kmh`, except where the data leaves open which of two speeds holds."""
    deficiency_mm: Floats
    """A stated cant deficiency, which goes before the one from the speed."""
    vertical_curvature: Floats
    """1/m, not negative."""
    track_gauge_mm: Floats

    def refuse_implausible(self, cant_base_mm: float, place: Callable[[int], Message]) -> None:
        """Values that no railway has. They mostly come from a wrong unit."""
        most_cant_mm, gauge = cant_base_mm / 5, self.track_gauge_mm
        for wrong, problem in (
            (np.abs(self.curvature) > 1 / 10, Message("track-implausible.radius")),
            (np.abs(self.tilt_mm) > most_cant_mm, Message("track-implausible.cant", most_mm=most_cant_mm)),
            ((self.speed_kmh > 600) | (self.low_speed_kmh < 0), Message("track-implausible.speed")),
            (self.deficiency_mm > 400, Message("track-implausible.deficiency")),
            (self.vertical_curvature > 1 / 20, Message("track-implausible.vertical-radius")),
            ((gauge < 300) | (gauge > 2000), Message("track-implausible.track-gauge")),
        ):
            if wrong.any():
                raise InputError(problem.within(place(int(wrong.argmax()))))


class AxisPoints(NamedTuple):
    east_m: Floats
    north_m: Floats
    height_m: Floats
    """Of the track centre on the running plane. NaN where the alignment has no heights."""
    heading_rad: Floats
    """Anticlockwise from east, continuous along the line."""
    grade: Floats


class Axis(Protocol):
    """The track centre in grid coordinates."""

    def locate(self, distance_m: Floats) -> AxisPoints: ...


@dataclass(frozen=True, eq=False)
class Line:
    """Every quantity is linear between knots. A repeated knot is a step, which is how speed changes."""

    knots_m: Floats
    """Continuous distance, never falling."""
    state: TrackState
    """At the knots."""
    equations: Equations = ((0.0, 0.0),)
    """(distance, chainage) at the start of each stretch of unbroken chainage, by rising distance."""
    axis: Axis | None = None
    source: Place = _GIVEN
    notices: Notices = field(default_factory=Notices)
    doubts: tuple[Doubt, ...] = ()
    """Each about a stretch in which the track data contradicts itself. They are among the warnings too."""

    @classmethod
    def constant(
        cls,
        radius_m: float = np.inf,
        tilt_mm: float = 0.0,
        speed_kmh: float = np.nan,
        deficiency_mm: float = np.nan,
        vertical_radius_m: float = np.nan,
        track_gauge_mm: float = np.nan,
    ) -> "Line":
        """An endless line of one radius. The tilt may be NaN, for surveyed rails to give it."""
        values = (1 / radius_m, tilt_mm, speed_kmh, speed_kmh, deficiency_mm, 1 / abs(vertical_radius_m))
        state = TrackState(*(np.full(2, float(value)) for value in (*values, track_gauge_mm)))
        return cls(np.array([-_ENDLESS_M, _ENDLESS_M]), state)

    @property
    def is_constant(self) -> bool:
        return bool(self.knots_m[0] == -_ENDLESS_M)

    def at(self, distance_m: ArrayLike) -> TrackState:
        """The state at these distances: just after a step, and that of the nearer end beyond the ends."""
        where = np.atleast_1d(np.asarray(distance_m, dtype=np.float64))
        return TrackState(
            *(np.interp(where, self.knots_m, getattr(self.state, f.name)) for f in fields(TrackState))
        )

    def with_state(self, **changes: ArrayLike) -> "Line":
        """A copy with some quantities replaced, by one value or by one a knot."""
        arrays = {name: np.asarray(value) * np.ones_like(self.knots_m) for name, value in changes.items()}
        return replace(self, state=replace(self.state, **arrays))

    def chainage_at(self, distance_m: ArrayLike) -> Floats:
        starts, chainages = np.array(self.equations).T
        stretch = np.maximum(np.searchsorted(starts, distance_m, side="right") - 1, 0)
        return np.asarray(distance_m) - starts[stretch] + chainages[stretch]

    def distances_of(self, chainage_m: float) -> list[float]:
        """Every place on the line with this chainage: none beyond the ends or in a gap, two in an overlap."""
        limits = [self.knots_m[0], *(start for start, _ in self.equations[1:]), self.knots_m[-1]]
        found: list[float] = []
        for (start, chainage), low, high in zip(self.equations, limits, limits[1:], strict=False):
            distance = chainage_m - chainage + start
            is_new = not found or abs(distance - found[-1]) > 2 * _END_TOLERANCE_M
            if low - _END_TOLERANCE_M <= distance <= high + _END_TOLERANCE_M and is_new:
                found.append(float(np.clip(distance, low, high)))
        return found

    def distance_of(self, chainage_m: float) -> float:
        found = self.distances_of(chainage_m)
        if len(found) == 1:
            return found[0]
        if found:
            raise InputError.of(
                "chainage-ambiguous.jumps-back", chainage_m=chainage_m, count=len(found), source=self.source
            )
        first, last = self.chainage_at(self.knots_m[[0, -1]])
        raise InputError.of(
            "chainage-outside.jumps" if self.equations[1:] else "chainage-outside.line",
            chainage_m=chainage_m,
            source=self.source,
            first_m=first,
            last_m=last,
        )
