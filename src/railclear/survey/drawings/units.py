"""Choosing a file's units: by its rails, or by whether its sections come out the size of sections."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache, cached_property

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.survey.drawings.boxes import empty_bands
from railclear.survey.drawings.errors import ScaleError
from railclear.survey.drawings.finding import Found
from railclear.survey.drawings.interpretation import Decision
from railclear.survey.drawings.marks import rails_on_any_layer, sure
from railclear.survey.drawings.sheet import Cutout

CANDIDATES = ("mm", "cm", "m", "ft")
_ORDINARY_HEIGHT_M = (4.0, 15.0)
_LEAST_SIZE_M, _GREATEST_SIZE_M = 1.5, (400.0, 39.0)
_NEAR_TRACK_M = 12.0
_SAMPLE = 9
_STRAY_GAP = 3.0


class Fit(Enum):
    ORDINARY = auto()
    TALL = auto()
    LOW = auto()
    """A platform or a wall."""
    IMPOSSIBLE = auto()


@dataclass(frozen=True)
class Trial:
    """The file, read in one unit."""

    units: str
    found: Found | None = None
    error: InputError | None = None

    @classmethod
    def of(cls, find: Callable[[str], Found], units: str) -> "Trial":
        try:
            found = find(units)
        except InputError as error:
            return cls(units, error=error)
        has_structure = any(len(cutout.members) for cutout in found.cutouts)
        return cls(units, found) if has_structure else cls(units, error=InputError.of("survey-empty.marks"))

    @cached_property
    def _sample(self) -> list[Cutout]:
        cutouts = [cutout for cutout in (self.found.cutouts if self.found else ()) if len(cutout.members)]
        return cutouts[:: len(cutouts) // _SAMPLE + 1]

    @cached_property
    def _size_m(self) -> Floats:
        return np.median([_size_mm(cutout) for cutout in self._sample] or [np.zeros(2)], axis=0) / 1000

    @property
    def size(self) -> Message:
        return Message("survey:size", width_m=self._size_m[0], height_m=self._size_m[1])

    @cached_property
    def fit(self) -> Fit:
        if not self.found or (self._size_m > _GREATEST_SIZE_M).any():
            return Fit.IMPOSSIBLE
        # A lone signal or bracket is small, but stands at a telling distance from its track.
        reach_m = np.array([_reach_mm(cutout, self.found) for cutout in self._sample]) / 1000
        if self._size_m.max() < _LEAST_SIZE_M:
            return (
                Fit.LOW if ((reach_m >= _LEAST_SIZE_M) & (reach_m <= _NEAR_TRACK_M)).all() else Fit.IMPOSSIBLE
            )
        has_named_rails = any(
            n.marker.kind == "rails" and n.marker.pattern for c in self._sample for n in c.marks
        )
        if has_named_rails or _ORDINARY_HEIGHT_M[0] <= self._size_m[1] <= _ORDINARY_HEIGHT_M[1]:
            return Fit.ORDINARY
        if self._size_m[1] > _ORDINARY_HEIGHT_M[1]:
            return Fit.TALL
        is_railed = all(any(mark.track for mark in sure(each.marks)) for each in self._sample)
        return Fit.LOW if is_railed or np.median(reach_m) >= _LEAST_SIZE_M else Fit.IMPOSSIBLE

    @cached_property
    def has_rails(self) -> bool:
        """In most sections, and at a plausible size."""
        if self.fit == Fit.IMPOSSIBLE:
            return False
        shown = sum(
            any(mark.track for mark in sure(each.marks))
            or bool(sure(rails_on_any_layer(each.sheet, each.members)))
            for each in self._sample
        )
        return 2 * shown > len(self._sample)


def choose_units(
    find: Callable[[str], Found], stated: str | None, header: str | None, is_table: bool = False
) -> tuple[Decision, Found]:
    """The stated units; else the header's; else the only ones that show rails; else the only ones that fit.

    A table's header is written on purpose, and so is as firm as a statement.
    """
    trial = cache(lambda units: Trial.of(find, units))
    stated = header if stated and header == f"US survey {stated}" else stated
    is_in_table = is_table and header is not None
    units, is_firm = header if is_in_table else stated or header, is_in_table or stated is not None

    def decide(chosen: Trial, scale: str, evidence: Message, *others: Trial) -> tuple[Decision, Found]:
        assert chosen.found
        chosen.found.scale = scale
        rivals = (
            Decision("units", n.units, Message("decided:size", size=n.size))
            for n in others
            if n is not chosen
        )
        return Decision("units", chosen.units, evidence, rivals=tuple(rivals)), chosen.found

    if units and (said := trial(units)).found:
        # Inches and feet are the defaults of CAD templates, and differ too little from cm and m to show.
        rivals = [trial(other) for other in ("mm", "cm", "m") if not is_firm and units.endswith(("in", "ft"))]
        is_rivalled = any(other.fit == Fit.ORDINARY for other in rivals)
        # A header is often a template's too, and may shrink a section with rails to a scrap without.
        if said.fit == Fit.LOW and not is_firm and not said.has_rails:
            is_rivalled |= any(trial(other).has_rails for other in CANDIDATES)
        if is_firm and said.fit == Fit.TALL:
            said.found.notices.warn("size-unusual", units=units, size=said.size)
        if (said.fit in (Fit.ORDINARY, Fit.LOW) and not is_rivalled) or (is_firm and said.fit == Fit.TALL):
            if stated:
                return decide(said, "stated", Message("decided:units-stated", size=said.size))
            return decide(said, "declared", Message("decided:units-declared", size=said.size))
    plausible = plausible_among([trial(each) for each in dict.fromkeys([*CANDIDATES, units or "m"])])
    railed = [] if is_firm else [each for each in plausible if each.has_rails]
    # Ten times enlarged, two cables by a platform are a pair of rails in a roomy section.
    settled = ("mm", "m") if any(each.units == "mm" for each in plausible) else ("cm", "m")
    if len(railed) == 1 and railed[0].units in settled:
        (chosen,) = railed
        assert chosen.found
        if units and units != chosen.units:
            chosen.found.notices.warn("units-overruled", units=chosen.units, header=units, size=chosen.size)
        else:
            chosen.found.notices.assume("units-assumed.rails", units=chosen.units, size=chosen.size)
        return decide(chosen, "rails", Message("decided:units-rails", size=chosen.size), *plausible)
    is_ordinary = any(each.fit == Fit.ORDINARY for each in plausible)
    if not units and is_ordinary and len(plausible) == 1 and (chosen := plausible[0]).found:
        chosen.found.notices.assume("units-assumed.size", units=chosen.units, size=chosen.size)
        return decide(chosen, "inferred", Message("decided:units-size", size=chosen.size))

    first = trial(units) if units else trial("m") if trial("mm").error else trial("mm")
    if first.error and not is_ordinary and (units or all(trial(other).error for other in ("mm", "m"))):
        raise first.error
    if not units:
        problem = Message("survey:units-unnamed")
    elif stated:
        problem = Message(
            "survey:stated-size" if first.found else "survey:stated-trackless", units=units, size=first.size
        )
    else:
        problem = Message(
            "survey:header-size" if first.found else "survey:header-trackless", units=units, size=first.size
        )
    sizes = [Message("survey:size-in", units=n.units, size=n.size) for n in plausible if n.units != units]
    if not plausible:
        raise ScaleError.of("units-implausible.none-fits", problem=problem)
    if is_in_table:
        raise ScaleError.of(
            "units-implausible.table", findings=[problem, *sizes], units=[n.units for n in plausible]
        )
    choices = [Message("survey:units-setting", units=each.units) for each in plausible]
    raise ScaleError.of("units-implausible.size", findings=[problem, *sizes], choices=choices)


def plausible_among(trials: list[Trial]) -> list[Trial]:
    """The best first. Any tunnel in metres is also a low one in feet, but a platform in mm must not pass for cm."""
    is_ordinary = any(each.fit == Fit.ORDINARY for each in trials)
    kept = (
        n
        for n in trials
        if n.fit != Fit.IMPOSSIBLE and not (is_ordinary and (n.units, n.fit) == ("ft", Fit.LOW))
    )
    return sorted(kept, key=lambda each: each.fit.value)


def _size_mm(cutout: Cutout) -> Floats:
    """Width and height, with the track, and without what lies astray far from the rest."""
    strokes = cutout.sheet.strokes
    low, high = strokes.low[cutout.members, :2], strokes.high[cutout.members, :2]
    weights = strokes.sizes[cutout.members]
    for axis in (0, 1) * 3:
        start, end = empty_bands(low[:, axis], high[:, axis])
        if len(start):
            widest = np.argmax(end - start)
            side = low[:, axis] < end[widest]
            side = side if 2 * weights[side].sum() >= weights.sum() else ~side
            rest = (high[side].max(axis=0) - low[side].min(axis=0)).max()
            is_minor = (high[~side] - low[~side]).max() <= rest and weights[side].sum() > 2
            if is_minor and end[widest] - start[widest] > _STRAY_GAP * rest > 0:
                low, high, weights = low[side], high[side], weights[side]
    corners = np.array([low.min(axis=0), high.max(axis=0), *(mark.centre_mm for mark in cutout.marks)])
    return np.ptp(corners, axis=0)


def _reach_mm(cutout: Cutout, found: Found) -> float:
    """How far it reaches from its track, if that has a place."""
    if cutout.marks:
        centre = cutout.marks[0].centre_mm
    elif cutout.base_mm is not None:
        centre = cutout.base_mm + cutout.sheet.view.scales * (found.origin or (0.0, 0.0))
    else:
        return np.inf
    return float(np.abs(np.array(cutout.box()) - centre).max())
