"""What sections are held against: tracks, profiles and criteria, which may change by chainage."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field

from railclear.check.register import Entry
from railclear.errors import InputError
from railclear.gauge.profile import Profile
from railclear.model.document import Settings
from railclear.model.kinds import Kind
from railclear.model.results import Direction
from railclear.track.line import Line

one_or_more = BeforeValidator(lambda value: [value] if isinstance(value, str | Path) else value)
Names = Annotated[list[str], one_or_more]


def _is_box(window: tuple[float, float, float, float]) -> tuple[float, float, float, float]:
    if not (window[0] < window[2] and window[1] < window[3]):
        raise ValueError("give left, bottom, right and top in mm, in that order")
    return window


class Criteria(Settings):
    open: Annotated[list[Direction], one_or_more] = Field(default_factory=list)
    require: Names | None = None
    """The zones that decide besides `limit`, in place of the profile's own choice."""
    tight_mm: float = Field(100.0, ge=0)
    tight_nominal_mm: float = Field(50.0, ge=0)
    gap_mm: float = Field(300.0, gt=0)
    uncertainty_mm: float = Field(0.0, ge=0, le=1000)
    underside_tolerance_mm: float = Field(10.0, ge=0, le=50)
    wire_window_mm: Annotated[tuple[float, float, float, float], AfterValidator(_is_box)] | None = None
    kinds: dict[Kind, Names] = Field(default_factory=dict)
    """Layer patterns by kind of object."""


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
    _regimes: dict[tuple[int, ...], Regime] = field(default_factory=dict, init=False)

    @property
    def profiles(self) -> list[Profile]:
        """Those of the tracks, then those of the ranges."""
        own = [profile for track in self.base.tracks for profile in track.profiles]
        return own + [profile for each in self.ranges for profile in each.profiles]

    @property
    def regimes_in_use(self) -> list[Regime]:
        """Those that ranges have given so far."""
        return list(self._regimes.values())

    def regime_at(self, chainage_m: float | None) -> Regime:
        """Chainages in the same ranges get the same object."""
        if not self.ranges:
            return self.base
        if chainage_m is None:
            raise InputError(
                "it has no chainage, so the job's ranges cannot be applied. Label it, or give --chainage.",
                "chainage-missing",
            )
        key = tuple(i for i, each in enumerate(self.ranges) if each.from_m <= chainage_m <= each.to_m)
        if key not in self._regimes:
            regime = self.base
            for index in key:
                regime = self.ranges[index].applied_to(regime)
            self._regimes[key] = regime
        return self._regimes[key]
