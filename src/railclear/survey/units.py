"""The units of a survey, held against the size that they give its sections."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.survey.boxes import empty_bands
from railclear.survey.finding import Found
from railclear.survey.sheet import Cutout

CANDIDATES = ("mm", "cm", "m", "ft")
ORDINARY_HEIGHT_M = (4.0, 15.0)
LEAST_SIZE_M, GREATEST_HEIGHT_M, GREATEST_WIDTH_M = 1.5, 39.0, 400.0
_NEAR_TRACK_M = 12.0
_OTHER_CAUSES = "A drawing scale needs --scale, and sheet furniture --ignore-layers."
_SAMPLE = 25
_STRAY_GAP = 3.0


class Fit(Enum):
    ORDINARY = auto()
    LOW = auto()
    """A platform or a wall. Wrong units that shrink a section cannot make it clear."""
    TALL = auto()
    IMPOSSIBLE = auto()


@dataclass(frozen=True)
class Trial:
    fit: Fit
    size_m: tuple[float, float] = (0.0, 0.0)
    found: Found | None = None
    error: InputError | None = None

    @property
    def size(self) -> str:
        return "{:.4g} m wide and {:.4g} m high".format(*self.size_m)


def try_units(find: Callable[[str], Found], units: str) -> Trial:
    try:
        found = find(units)
    except InputError as error:
        return Trial(Fit.IMPOSSIBLE, error=error)
    cutouts = [cutout for cutout in found.cutouts if len(cutout.members)]
    if not cutouts:
        return Trial(Fit.IMPOSSIBLE, error=InputError("it has track marks but no structure.", "survey-empty"))
    sample = cutouts[:: len(cutouts) // _SAMPLE + 1]
    width, height = np.median([_size_mm(cutout) for cutout in sample], axis=0) / 1000
    has_rails = any(mark.marker.kind == "rails" for cutout in sample for mark in cutout.marks)
    if max(width, height) < LEAST_SIZE_M:
        fit = Fit.LOW if all(_stands_near_track(cutout, found) for cutout in sample) else Fit.IMPOSSIBLE
    elif height > GREATEST_HEIGHT_M or width > GREATEST_WIDTH_M:
        fit = Fit.IMPOSSIBLE
    elif has_rails or ORDINARY_HEIGHT_M[0] <= height <= ORDINARY_HEIGHT_M[1]:
        fit = Fit.ORDINARY
    else:
        fit = Fit.TALL if height > ORDINARY_HEIGHT_M[1] else Fit.LOW
    return Trial(fit, (width, height), found)


def choose_units(
    find: Callable[[str], Found], stated: str | None, header: str | None, remedy: str = "Give --units {}."
) -> Found:
    """The sections in the stated units, else the header's, else the only ones that fit."""
    trial = cache(lambda units: try_units(find, units))
    units = stated or header
    if units and (found := trial(units).found):
        # Inches and feet are the defaults of CAD templates, and differ too little from cm and m to show.
        rivals = ("mm", "cm", "m") if not stated and units in ("in", "ft") else ()
        is_rivalled = any(trial(other).fit == Fit.ORDINARY for other in rivals)
        if trial(units).fit in (Fit.ORDINARY, Fit.LOW) and not is_rivalled:
            return found
        if stated and trial(units).fit == Fit.TALL:
            found.notices.warn(
                "size-unusual", f"In {units}, a section is {trial(units).size}. Check the units."
            )
            return found
    candidates = dict.fromkeys([*CANDIDATES, units or "m"])
    fitting, doubtful, low = (
        [u for u in candidates if trial(u).fit == fit] for fit in (Fit.ORDINARY, Fit.TALL, Fit.LOW)
    )
    # Any tunnel in metres is also a low one in feet. But a platform in mm must not pass for a tunnel in cm.
    plausible = fitting + doubtful + [other for other in low if other != "ft" or not fitting]
    if not units and len(plausible) == len(fitting) == 1 and (found := trial(fitting[0]).found):
        size = trial(fitting[0]).size
        found.notices.assume("units-assumed", f"It names no units; {fitting[0]} makes a section {size}.")
        return found
    first = trial(units) if units else trial("m") if trial("mm").error else trial("mm")
    if first.error and not fitting and (units or all(trial(other).error for other in ("mm", "m"))):
        raise first.error
    sizes = "; ".join(f"in {other} it is {trial(other).size}" for other in plausible if other != units)
    advice = remedy.format(" or ".join(plausible)) if plausible else "No unit fits."
    if units:
        says = f"{units}, as stated" if stated else f"{units}, as its header says"
        problem = f"in {says}, " + (f"a section is {first.size}" if first.found else "no track is found")
    else:
        problem = "it names no units, and the size of a section does not settle them"
    raise InputError(f"{problem}{'; ' * bool(sizes)}{sizes}. {advice} {_OTHER_CAUSES}", "units-implausible")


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


def _stands_near_track(cutout: Cutout, found: Found) -> bool:
    """A lone signal or bracket is small, but stands at a telling distance from its track."""
    if cutout.base_mm is None:
        return False
    centre = cutout.base_mm + cutout.sheet.view.scales * (found.origin or (0.0, 0.0))
    return bool(LEAST_SIZE_M <= np.abs(np.array(cutout.box()) - centre).max() / 1000 <= _NEAR_TRACK_M)
