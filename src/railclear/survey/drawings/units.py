"""The units of a survey, held against the size that they give its sections."""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.survey.drawings.boxes import empty_bands
from railclear.survey.drawings.errors import ScaleError
from railclear.survey.drawings.finding import Found
from railclear.survey.drawings.interpretation import Decision
from railclear.survey.drawings.sheet import Cutout

CANDIDATES = ("mm", "cm", "m", "ft")
ORDINARY_HEIGHT_M = (4.0, 15.0)
LEAST_SIZE_M, GREATEST_HEIGHT_M, GREATEST_WIDTH_M = 1.5, 39.0, 400.0
_NEAR_TRACK_M = 12.0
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
    def size(self) -> Message:
        return Message("survey:size", width_m=self.size_m[0], height_m=self.size_m[1])


def try_units(find: Callable[[str], Found], units: str) -> Trial:
    try:
        found = find(units)
    except InputError as error:
        return Trial(Fit.IMPOSSIBLE, error=error)
    cutouts = [cutout for cutout in found.cutouts if len(cutout.members)]
    if not cutouts:
        return Trial(Fit.IMPOSSIBLE, error=InputError.of("survey-empty.marks"))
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
    find: Callable[[str], Found], stated: str | None, header: str | None, is_table: bool = False
) -> tuple[Decision, Found]:
    """The sections in the stated units, else the header's, else the only ones that fit.

    A table's header is written on purpose, and so is as firm as a statement.
    """
    trial = cache(lambda units: try_units(find, units))
    is_in_table = is_table and header is not None
    units, is_firm = header if is_in_table else stated or header, is_in_table or stated is not None
    if units and (found := trial(units).found):
        found.scale = "stated" if stated else "declared"
        # Inches and feet are the defaults of CAD templates, and differ too little from cm and m to show.
        rivals = ("mm", "cm", "m") if not is_firm and units in ("in", "ft") else ()
        is_rivalled = any(trial(other).fit == Fit.ORDINARY for other in rivals)
        if trial(units).fit in (Fit.ORDINARY, Fit.LOW) and not is_rivalled:
            return Decision("units", units, Message("decided:whole")), found
        if is_firm and trial(units).fit == Fit.TALL:
            found.notices.warn("size-unusual", units=units, size=trial(units).size)
            return Decision("units", units, Message("decided:whole")), found
    candidates = dict.fromkeys([*CANDIDATES, units or "m"])
    fitting, tall, low = (
        [u for u in candidates if trial(u).fit == fit] for fit in (Fit.ORDINARY, Fit.TALL, Fit.LOW)
    )
    # Any tunnel in metres is also a low one in feet. But a platform in mm must not pass for a tunnel in cm.
    plausible = fitting + tall + [other for other in low if other != "ft" or not fitting]
    if not units and len(plausible) == len(fitting) == 1 and (found := trial(fitting[0]).found):
        found.notices.assume("units-assumed.size", units=fitting[0], size=trial(fitting[0]).size)
        return Decision("units", fitting[0], Message("decided:whole")), found
    first = trial(units) if units else trial("m") if trial("mm").error else trial("mm")
    if first.error and not fitting and (units or all(trial(other).error for other in ("mm", "m"))):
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
    sizes = [Message("survey:size-in", units=u, size=trial(u).size) for u in plausible if u != units]
    if not plausible:
        raise ScaleError.of("units-implausible.none-fits", problem=problem)
    if is_in_table:
        raise ScaleError.of("units-implausible.table", findings=[problem, *sizes], units=plausible)
    choices = [Message("survey:units-setting", units=each) for each in plausible]
    raise ScaleError.of("units-implausible.size", findings=[problem, *sizes], choices=choices)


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
