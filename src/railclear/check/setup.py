"""What sections are held against: tracks, profiles and criteria, which may change by chainage."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from railclear.check.acceptances import Entry, EntryIndex
from railclear.errors import InputError
from railclear.gauge.profile import Profile, parameters_over, refuse_unknown_settings
from railclear.model.settings.criteria import Criteria
from railclear.track.line import Line


@dataclass(frozen=True, eq=False)
class Track:
    name: str
    line: Line
    profiles: tuple[Profile, ...]


@dataclass(frozen=True, eq=False)
class Regime:
    """All that holds at one chainage."""

    tracks: tuple[Track, ...]
    criteria: Criteria


@dataclass(frozen=True, eq=False)
class Range:
    """Changes from one chainage to another, both included. A later range goes before an earlier one."""

    from_m: float
    to_m: float
    track: str
    """The track whose profiles or parameters change. The criteria change for the whole section."""
    criteria: Mapping[str, Any] = field(default_factory=dict)
    profiles: tuple[Profile, ...] = ()
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def applied_to(self, regime: Regime) -> Regime:
        tracks = tuple(self._changed(track) if track.name == self.track else track for track in regime.tracks)
        return Regime(tracks, regime.criteria.model_copy(update=self.criteria))

    def _changed(self, track: Track) -> Track:
        profiles = self.profiles or track.profiles
        return replace(track, profiles=tuple(each.with_parameters(self.parameters) for each in profiles))


@dataclass(frozen=True, eq=False)
class Setup:
    base: Regime
    ranges: tuple[Range, ...] = ()
    register: tuple[Entry, ...] = ()
    with_working: bool = True
    """Whether results list the allowances at their governing place, which only the reports show."""
    is_abridged: bool = False
    """Whether, in a long scan, only the slices that the reports draw need them."""
    _regimes: dict[tuple[int, ...], Regime] = field(default_factory=dict, init=False)
    _narrowed: list["Setup"] = field(default_factory=list, init=False)

    @cached_property
    def entries(self) -> EntryIndex:
        return EntryIndex(self.register)

    @property
    def profiles(self) -> list[Profile]:
        """Those of the tracks, then those of the ranges."""
        own = [profile for track in self.base.tracks for profile in track.profiles]
        return own + [profile for each in self.ranges for profile in each.profiles]

    @property
    def regimes_in_use(self) -> list[Regime]:
        """Those that ranges have given so far."""
        return [
            *self._regimes.values(),
            *(regime for each in self._narrowed for regime in each.regimes_in_use),
        ]

    def with_parameters(self, parameters: Mapping[str, Any]) -> "Setup":
        """With these parameters going before all others."""
        refuse_unknown_settings(self.profiles, parameters)
        tracks = tuple(
            replace(track, profiles=tuple(each.with_parameters(parameters) for each in track.profiles))
            for track in self.base.tracks
        )
        ranges = tuple(
            replace(each, parameters=parameters_over(each.parameters, parameters)) for each in self.ranges
        )
        return replace(self, base=replace(self.base, tracks=tracks), ranges=ranges)

    def on_lines(self, lines: Mapping[str, Line]) -> "Setup":
        """With the tracks of these names on other lines."""
        tracks = tuple(replace(track, line=lines.get(track.name, track.line)) for track in self.base.tracks)
        return replace(self, base=replace(self.base, tracks=tracks)) if lines else self

    def of_track(self, name: str, line: Line | None = None) -> "Setup":
        """For that track alone, and on another line if one is given."""
        track = next(each for each in self.base.tracks if each.name == name)
        if len(self.base.tracks) == 1 and line in (None, track.line):
            return self
        ranges = tuple(each if each.track == name else replace(each, profiles=()) for each in self.ranges)
        base = replace(self.base, tracks=(replace(track, line=line or track.line),))
        narrowed = replace(self, base=base, ranges=ranges)
        self._narrowed.append(narrowed)
        return narrowed

    def regime_at(self, chainage_m: float | None) -> Regime:
        """Chainages in the same ranges get the same object."""
        if not self.ranges:
            return self.base
        if chainage_m is None:
            raise InputError.of("chainage-missing.ranges")
        key = tuple(i for i, each in enumerate(self.ranges) if each.from_m <= chainage_m <= each.to_m)
        if key not in self._regimes:
            regime = self.base
            for index in key:
                regime = self.ranges[index].applied_to(regime)
            self._regimes[key] = regime
        return self._regimes[key]
