"""All that is needed to check points, wherever they are read: the corridor, the slices and their gauges."""

import threading
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

from railclear.check.classify import kind_of_layer, with_wire
from railclear.check.cloud import corridor as c
from railclear.check.cloud.kernels import Placed
from railclear.check.cloud.kinks import Kinks
from railclear.check.cloud.points import Points, runs
from railclear.check.cloud.slicing import cut_line
from railclear.check.cloud.sweep import Sweep
from railclear.check.setup import Regime, Setup
from railclear.errors import InputError, SettingError
from railclear.formats.clouds import Chunk
from railclear.formats.tables.numbers import METRES
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.gauge import EYE_MM
from railclear.model.kinds import KINDS, Kind
from railclear.model.notices import Doubt
from railclear.model.settings.cloud import CloudOptions
from railclear.model.settings.criteria import Criteria
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.layers import matches

LAYERS = tuple(str(number) for number in range(256))
"""A class's number is its layer name."""


@dataclass(frozen=True, eq=False)
class Stretch:
    """Consecutive slices under one regime."""

    first: int
    """The number of its first slice on the line."""
    edges_m: Floats
    regime: Regime
    kinds: tuple[Kind, ...]
    """Those that can occur. The first is the structure."""
    kind_of_class: Ints
    """Indices into `KINDS`."""
    sweeps: tuple[Sweep, ...] = ()
    refusal: Doubt | None = None
    """Why there are no sweeps."""

    def kinds_of(self, points: Points) -> Ints | None:
        """Indices into `kinds`, or None if all is structure."""
        if len(self.kinds) == 1:
            return None
        kinds = with_wire(points.x_mm, points.y_mm, self.kind_of_class[points.classes], self.regime.criteria)
        return (np.cumsum([kind in self.kinds for kind in KINDS]) - 1)[kinds]


class Course:
    """Goes to other processes by pickle. Gauges are swept only where points turn up."""

    def __init__(self, setup: Setup, options: CloudOptions, survey: SurveyOptions, compiled: bool) -> None:
        track = setup.base.tracks[0]
        self.setup, self.line, self.step_m = setup, track.line, options.step_m
        self.cant_base_mm = track.profiles[0].cant_base_mm
        self.corridor = c.build_corridor(track.line, self.cant_base_mm, options.reach_m)
        self.edges_m, self._firsts = cut_line(
            setup, self.corridor.start_m, self.corridor.end_m, options.step_m
        )
        self.metres_a_unit = METRES[survey.units or "m"]
        self.wanted: Bools = np.array(
            [
                matches(name, survey.layers or ["*"]) and not matches(name, survey.ignore_layers)
                for name in LAYERS
            ]
        )
        self._kinks = Kinks(track.line, self.cant_base_mm, self.corridor)
        self._compiled = compiled
        self._stretches: dict[int, list[Stretch]] = {}
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_stretches": {}, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    @property
    def kernels(self) -> ModuleType:
        if self._compiled:
            try:
                return import_module("railclear.check.cloud.compiled")
            except ImportError:  # numba is missing here, or does not fit this numpy
                self._compiled = False
        return import_module("railclear.check.cloud.kernels")

    def place(self, chunk: Chunk) -> tuple[Points, Ints | None, Ints]:
        """The points to check; their indices, unless they are all of the chunk; and how many met each fate."""
        points, indices, counts = self._look_up(chunk)
        near = self._kinks.points_near(points.distance_m)
        self._kinks.place_exactly(points, near, chunk[near if indices is None else indices[near]])
        return points, indices, counts

    def _look_up(self, chunk: Chunk) -> tuple[Points, Ints | None, Ints]:
        """A point belongs to the nearest passage of the line, and to any other within half the reach."""
        corridor = self.corridor
        found: list[Placed] = [
            self.kernels.place(chunk, corridor, passage) for passage in range(len(corridor.seeds))
        ]
        if len(found) == 1 and not found[0][3].any():
            return Points(*found[0][:3], chunk.classes), None, np.array([len(chunk), 0, 0])
        taken = [np.flatnonzero(fate == c.CHECKED) for *_, fate in found]
        if len(found) > 1:
            apart = np.full((len(found), len(chunk)), np.inf)
            for row, (_, x, y, _), own in zip(apart, found, taken, strict=True):
                row[own] = np.hypot(x[own], y[own] - EYE_MM[1])
            limit = np.maximum(apart.min(axis=0), corridor.reach_mm / 2)
            taken = [own[row[own] <= limit[own]] for row, own in zip(apart, taken, strict=True)]
        fates = np.min([fate for *_, fate in found], axis=0)
        counts = np.array([np.count_nonzero(fates == fate) for fate in (c.CHECKED, c.BEYOND, c.FAR)])
        far = chunk[np.flatnonzero(fates == c.FAR)]
        counts += np.array([0, 1, -1]) * corridor.are_past_an_end(far.coordinate(0), far.coordinate(1)).sum()
        batches = [Points(*each[:3], chunk.classes)[own] for each, own in zip(found, taken, strict=True)]
        return Points.joined(batches), np.concatenate(taken), counts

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
                yield from runs(self.kernels.intervals(edges_m, distances_m))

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
                return [Stretch(first, edges, regime, kinds, of_class, refusal=Doubt("rules", error.text))]
            return self._swept(first, (first + end) // 2) + self._swept((first + end) // 2, end)
        for sweep in sweeps:
            self._refuse_short_reach(sweep, regime.criteria)
        return [Stretch(first, edges, regime, kinds, of_class, sweeps)]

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
