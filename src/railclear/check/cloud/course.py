"""One track on one line: its slices and their gauges."""

import threading
from collections.abc import Callable, Iterator
from copy import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from railclear.check.classify import BED_TOP_MM, kind_of_layer, kinds_at
from railclear.check.cloud import kernels
from railclear.check.cloud.corridor import Fates
from railclear.check.cloud.placing import Placer
from railclear.check.cloud.points import Points, runs
from railclear.check.cloud.slicing import cut_line
from railclear.check.cloud.source import LAYERS
from railclear.check.cloud.sweep import Sweep
from railclear.check.setup import Regime, Setup
from railclear.errors import InputError, SettingError
from railclear.formats.clouds import Chunk
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import cant_angle, to_track
from railclear.model.gauge import EYE_MM
from railclear.model.kinds import KINDS, Kind
from railclear.model.notices import Doubt
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.criteria import Criteria

ROWS = 8
"""Each slice is divided into these along the line, to find the holes that lie across its ends."""
_SECTORS = 384
_SECTORS_GAP_MM = 300.0
"""Two neighbouring sectors are narrower on the limit outline than this gap."""
_LEAST_GAP_MM = 20.0


@dataclass(frozen=True, eq=False)
class Tap:
    """Sees the points near the rails as they are placed, in whichever thread or process that happens."""

    take: Callable[[Floats, Floats, Floats], Any]
    """Given the distance in m, and x and y in mm, of those in one chunk. It and its answer must pickle."""
    half_width_mm: float = 1500.0
    heights_mm: tuple[float, float] = (-400.0, 400.0)

    def answer(self, points: Points) -> Any:
        near = np.flatnonzero(points.y_mm <= self.heights_mm[1])
        near = near[
            (np.abs(points.x_mm[near]) <= self.half_width_mm) & (points.y_mm[near] >= self.heights_mm[0])
        ]
        return self.take(points.distance_m[near], points.x_mm[near], points.y_mm[near])


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive slices under one regime."""

    first: int
    """The number of its first slice on the line."""
    edges_m: Floats
    sectors: int
    """Into how many the view from the eye is divided."""
    regime: Regime
    kinds: tuple[Kind, ...]
    """Those that can occur. The first is the structure."""
    kind_of_class: Ints
    """Indices into `KINDS`."""
    sweeps: tuple[Sweep, ...] = ()
    refusal: Doubt | None = None
    """Why there are no sweeps."""

    def rows_of(self, distance_m: Floats) -> Ints:
        """Divided by `ROWS`, the index of the slice. Only the first and the last slice may have an odd length."""
        edges, count = self.edges_m, len(self.edges_m) - 1
        rows = np.empty(len(distance_m), dtype=np.int64)
        if count > 2:
            steps = (distance_m - edges[1]) * (ROWS * (count - 2) / (edges[-2] - edges[1]))
            steps += ROWS + 1e-9  # a profile that lies on an edge belongs to the slice that begins there
            rows[:] = steps
            odd = np.flatnonzero((rows < ROWS) | (rows >= ROWS * (count - 1)))
        else:
            odd = np.arange(len(distance_m))
        rows[odd] = np.interp(distance_m[odd], edges, ROWS * np.arange(count + 1.0)).clip(0, ROWS * count - 1)
        return rows

    def kinds_of(self, points: Points) -> Ints | None:
        """Indices into `kinds`, or None if all is structure."""
        if len(self.kinds) == 1:
            return None
        kinds = kinds_at(points.x_mm, points.y_mm, self.kind_of_class[points.classes], self.regime.criteria)
        return (np.cumsum([kind in self.kinds for kind in KINDS]) - 1)[kinds]


Move = Callable[[Floats], Floats]
"""Slew and lift (n, 2) in mm, by distance."""
_WITH_THE_TRACK = [KINDS.index("wire"), KINDS.index("track-fixed")]


class Course:
    """Goes to other processes by pickle. Gauges are swept only where points turn up."""

    def __init__(self, setup: Setup, options: CloudOptions, tap: Tap | None = None) -> None:
        """The setup has one track."""
        (track,) = setup.base.tracks
        if len({profile.cant_base_mm for profile in setup.profiles}) > 1:
            raise SettingError.of("cloud-several-tracks.gauges")
        self.setup, self.name, self.line = setup, track.name, track.line
        self.step_m, self.tap, self.cant_base_mm = options.step_m, tap, track.profiles[0].cant_base_mm
        self._move: Move | None = None
        self._placer = Placer(track.line, self.cant_base_mm, options.reach_m)
        self.corridor = self._placer.corridor
        self.edges_m, self._firsts = cut_line(
            setup, self.corridor.start_m, self.corridor.end_m, options.step_m
        )
        gap_mm = min(each.criteria.get("gap_mm", np.inf) for each in setup.ranges) if setup.ranges else np.inf
        gap_mm = np.clip(min(gap_mm, setup.base.criteria.gap_mm), _LEAST_GAP_MM, _SECTORS_GAP_MM)
        self._sectors = int(_SECTORS * _SECTORS_GAP_MM / gap_mm) // 8 * 8  # so that culling can join them
        self._stretches: dict[int, list[Stretch]] = {}
        self._lock = threading.Lock()

    def again(self, setup: Setup, tap: Tap | None = None, move: Move | None = None) -> "Course":
        """The same slices under other gauges. With a move, points are placed as they lie to the moved track."""
        other = copy(self)  # which forgets the stretches
        other.setup, other.line, other.tap, other._move = setup, setup.base.tracks[0].line, tap, move
        return other

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_stretches": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def place(self, chunk: Chunk) -> tuple[Points, Ints | None, Fates]:
        points, indices, fates = self._placer.place(chunk)
        if self._move:
            self._leave_behind(points, self._move)
        return points, indices, fates

    def _leave_behind(self, points: Points, move: Move) -> None:
        """The structure stays. Rails, bed and wire go with the track."""
        stays = points.y_mm > BED_TOP_MM
        for stretch, members in self.by_stretch(points):
            own = points[members]
            kinds = kinds_at(own.x_mm, own.y_mm, stretch.kind_of_class[own.classes], stretch.regime.criteria)
            stays[members] &= ~np.isin(kinds, _WITH_THE_TRACK)
        distances = points.distance_m[stays]
        angles = cant_angle(self.line.at(distances).tilt_mm, self.cant_base_mm)
        across, up = to_track(move(distances), angles).T
        points.x_mm[stays] -= across
        points.y_mm[stays] -= up

    def by_stretch(self, points: Points) -> Iterator[tuple[Stretch, Ints | slice]]:
        for number, members in self._divide(self.edges_m[self._firsts], points.distance_m):
            stretches = self._stretches_of(number)
            if len(stretches) == 1:
                yield stretches[0], members
                continue
            edges = np.array([*(each.edges_m[0] for each in stretches), np.inf])
            for index, own in self._divide(edges, points.distance_m[members]):
                yield stretches[index], np.arange(len(points))[members][own]

    def stretch_at(self, slice_number: int) -> Stretch:
        stretches = self._stretches_of(int(self._firsts.searchsorted(slice_number, side="right")) - 1)
        return next(each for each in reversed(stretches) if each.first <= slice_number)

    def _divide(self, edges_m: Floats, distances_m: Floats) -> Iterator[tuple[int, Ints | slice]]:
        if len(distances_m):
            low, high = edges_m[1:-1].searchsorted([distances_m.min(), distances_m.max()], side="right")
            if low == high:
                yield int(low), slice(None)
            else:
                yield from runs(kernels.intervals(edges_m, distances_m))

    def _stretches_of(self, number: int) -> list[Stretch]:
        if number not in self._stretches:
            with self._lock:
                if number not in self._stretches:
                    self._stretches[number] = self._swept(*map(int, self._firsts[number : number + 2]))
        return self._stretches[number]

    def _swept(self, first: int, end: int) -> list[Stretch]:
        """Rules refuse a whole stretch for one place outside their range, so a refused stretch is halved."""
        edges = self.edges_m[first : end + 1]
        regime = self.setup.regime_at(float(self.line.chainage_at(edges[:2].mean())))
        kinds, of_class = _kinds(regime.criteria)
        try:
            profiles = regime.tracks[0].profiles
            sweeps = tuple(Sweep(profile, self.line, edges[0], edges[-1], kinds) for profile in profiles)
        except SettingError:
            raise
        except InputError as error:
            if end - first == 1:
                return [
                    Stretch(
                        first,
                        edges,
                        self._sectors,
                        regime,
                        kinds,
                        of_class,
                        refusal=Doubt("rules", error.text),
                    )
                ]
            return self._swept(first, (first + end) // 2) + self._swept((first + end) // 2, end)
        for sweep in sweeps:
            self._refuse_short_reach(sweep, regime.criteria)
        return [Stretch(first, edges, self._sectors, regime, kinds, of_class, sweeps)]

    def _refuse_short_reach(self, sweep: Sweep, criteria: Criteria) -> None:
        outlines = [outline for zone in sweep.zones.values() for outline in zone.outlines.values()]
        edges = np.concatenate([outline.edges for outline in outlines])
        corners = np.concatenate([edges[:, :2], edges[:, :2] + edges[:, 4:6]])
        needed_mm = np.hypot(*(corners - EYE_MM).T).max() + criteria.uncertainty_mm
        needed_mm += max(criteria.tight_mm, criteria.tight_nominal_mm)
        if 2 * needed_mm > self.corridor.reach_mm:
            reach_m, needed_m = self.corridor.reach_mm / 1000, np.ceil(needed_mm / 500)
            raise SettingError.of(
                "reach-too-short", profile=sweep.profile.name, reach_m=reach_m, needed_m=needed_m
            )


def _kinds(criteria: Criteria) -> tuple[tuple[Kind, ...], Ints]:
    of_class = [kind_of_layer(name, criteria) for name in LAYERS]
    used = {"structure", *of_class, *(["wire"] if criteria.wire_window_mm else [])}
    kinds = tuple(kind for kind in KINDS if kind in used)
    return kinds, np.array([KINDS.index(kind) for kind in of_class])
