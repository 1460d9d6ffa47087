"""Settling each section's chainage from its labels."""

from collections import Counter, defaultdict
from enum import IntEnum
from pathlib import Path

import numpy as np

from railclear.messages import Message
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Rival
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.boxes import parted
from railclear.survey.drawings.labels import MOST_COUNTED, Label, Trust, parse_label
from railclear.survey.drawings.sheet import Cutout
from railclear.track.line import Line

_METRES = {"m": 1.0, "km": 1000.0}
_ONE_SECTION_MM, _APART_MM = 12_000.0, 1000.0


class _Support(IntEnum):
    """How well a label is supported as its section's chainage, the least first."""

    NUMBER = 0
    NAMED_NUMBER = 1
    """'Profile 4200', or 'Station 20' in a series."""
    LOOKS = 2
    NOTE = 3
    """A chainage among other words, of a form that no other section has."""
    NAMED_LOOKS = 4
    """Or looks alone, in a series."""
    MARKED = 5


def settle_chainages(
    cutouts: list[Cutout], path: Path, options: SurveyOptions, line: Line, notices: Notices
) -> None:
    """Fill `chainage_m`, its `rivals`, and `name` where a label gives one. It stays None rather than be guessed."""
    open_ = [cutout for cutout in cutouts if cutout.chainage_m is None]
    if named := parse_label(path.stem, is_name=True) if len(cutouts) == 1 else None:
        cutouts[0].labels.append([named])
    labels = _Labels(open_, options.chainage_unit, line)
    chosen = {cutout: label for cutout in open_ if (label := labels.best(cutout))}
    unit = options.chainage_unit or _unit({c: n for c, n in chosen.items() if not n.is_metres}, line, notices)
    for cutout, label in chosen.items():
        cutout.name = cutout.name or label.text
        if label.is_metres or unit:
            cutout.chainage_m = _metres(label, unit or "m")
            _add_rivals(cutout, label, labels.rivals(cutout, label), options, line, notices)
    if noted := [
        c
        for c, label in chosen.items()
        if labels.is_note(label) and c.chainage_m is not None and label is not named
    ]:
        notices.assume("chainage-assumed.note", text=chosen[noted[0]].text, chainage_m=noted[0].chainage_m)
    bare = [c for c, label in chosen.items() if label.trust < Trust.MARKED and c.chainage_m is not None]
    if bare:
        notices.assume("chainage-assumed.bare", text=chosen[bare[0]].text, chainage_m=bare[0].chainage_m)
    if not chosen and len(open_) > 1:
        _from_depth(open_, line, notices)
    for cutout in open_ if not line.is_constant and not options.chainage_unit else ():
        faint = [label.text for source in cutout.labels for label in source if label.trust == Trust.FAINT]
        if faint and cutout.chainage_m is None:
            cutout.stop(Doubt.of("line", "chainage-missing.faint", text=faint[0]))


class _Labels:
    """Weighs each section's labels against each other, and against those of the other sections."""

    def __init__(self, cutouts: list[Cutout], unit: str | None, line: Line) -> None:
        self._unit, self._line = unit, line
        self._own = {cutout: [label for source in cutout.labels for label in source] for cutout in cutouts}
        self._uses = Counter(value for own in self._own.values() for value in {label.value for label in own})
        holders = defaultdict(set)
        for cutout, own in self._own.items():
            for label in own:
                if self._uses[label.value] == 1:
                    holders[label.form, label.trust].add(cutout)
        self._series = {form for form, held in holders.items() if len(held) > max(1, len(cutouts) / 2)}
        run = [n.value for own in self._own.values() for n in own if n.is_metres and self._is_in_series(n)]
        step = float(np.diff(np.sort(run)).max()) if len(run) > 1 else 0.0
        self._run_m = (min(run) - step, max(run) + step) if run else None

    def best(self, cutout: Cutout) -> Label | None:
        """Among equals, the first source's. Two unmarked numbers that nothing tells apart give none."""
        usable = [label for label in self._candidates(cutout) if self._may_stand_alone(label)]
        best = max(usable, key=self._rank, default=None)
        if best and best.trust < Trust.MARKED and self._line.is_constant:
            equals = {label.value for label in usable if self._rank(label) == self._rank(best)}
            return best if len(equals) == 1 else None
        return best

    def rivals(self, cutout: Cutout, best: Label) -> dict[float, Label]:
        """By chainage. What is less well supported has to lie on the line, to be a reading at all."""
        support, found = self._support(best), {}
        if support == _Support.MARKED and best.is_metres:
            least = _Support.MARKED if self._is_in_series(best) else _Support.NOTE
        elif best.trust == Trust.BARE:
            least = _Support.LOOKS
        else:
            least = _Support.NUMBER if self._unit and support < _Support.LOOKS else _Support.NAMED_NUMBER
        for label in self._candidates(cutout):
            if label.value == best.value or self._support(label) < least:
                continue
            for unit in ["m"] if label.is_metres else [self._unit] if self._unit else _METRES:
                metres = _metres(label, unit)
                is_equal = label.is_metres and self._rank(label) == self._rank(best)
                is_possible = label.is_metres if self._line.is_constant else self._line.distances_of(metres)
                if (is_equal or is_possible) and round(metres, 1) != round(cutout.chainage_m or 0, 1):
                    found[metres] = label
        return found

    def _candidates(self, cutout: Cutout) -> list[Label]:
        """A bare number that several sections have is a dimension or a height."""
        return [n for n in self._own[cutout] if n.trust == Trust.MARKED or self._uses[n.value] == 1]

    def is_note(self, label: Label) -> bool:
        return self._support(label) == _Support.NOTE

    def _may_stand_alone(self, label: Label) -> bool:
        if self.is_note(label) and self._run_m and label.is_metres:
            # Where the others have a series, a note stands in for a label only within a step of it.
            return self._run_m[0] <= label.value <= self._run_m[1]
        return bool(label.trust > Trust.FAINT or self._unit or (label.is_named and self._is_in_series(label)))

    def _is_in_series(self, label: Label) -> bool:
        return (label.form, label.trust) in self._series

    def _support(self, label: Label) -> _Support:
        in_series = self._is_in_series(label)
        if label.trust == Trust.MARKED:
            return _Support.NOTE if label.is_worded and not in_series else _Support.MARKED
        if label.trust == Trust.BARE:
            return _Support.NAMED_LOOKS if label.is_named or in_series else _Support.LOOKS
        if label.is_named and self._unit and not label.is_worded and label.value > MOST_COUNTED:
            return _Support.NAMED_LOOKS  # the stated unit vouches for it
        return _Support.NAMED_NUMBER if label.is_named else _Support.NUMBER

    def _rank(self, label: Label) -> tuple[bool, _Support, bool, bool]:
        """An unmarked number that is off the line comes last. A small whole number is likelier a count."""
        is_possible = label.trust == Trust.MARKED or self._line.is_constant or _units_on(self._line, label)
        is_count = label.trust == Trust.FAINT and label.value in range(MOST_COUNTED + 1)
        return bool(is_possible), self._support(label), self._is_in_series(label), not is_count


def _metres(label: Label, unit: str) -> float:
    return round(label.value * _METRES["m" if label.is_metres else unit], 6)


def _add_rivals(
    cutout: Cutout,
    best: Label,
    others: dict[float, Label],
    options: SurveyOptions,
    line: Line,
    notices: Notices,
) -> None:
    for metres, other in others.items():
        text = Message("chainage-ambiguous.rival", text=best.text, other=other.text, chainage_m=metres)
        cutout.rivals.append(Rival(text, "line", {"chainage_m": metres}))
    # Two labels of one standing may also be two sections that were not told apart.
    alike = [n.text for n in others.values() if n.trust == Trust.MARKED and n.is_worded <= best.is_worded]
    if alike and best.trust == Trust.MARKED:
        texts = [best.text, *alike[:3]]
        if line.is_constant:
            notices.warn("chainage-ambiguous.unused", texts=texts)
        if options.split != "none" and _has_room_for_several(cutout):
            cutout.doubts.append(Doubt.of("input", "sections-unsplit.chainages", texts=texts))


def _has_room_for_several(cutout: Cutout) -> bool:
    if np.ptp(cutout.box(), axis=0).max() > _ONE_SECTION_MM:
        return True
    low, high = cutout.sheet.strokes.low[cutout.members], cutout.sheet.strokes.high[cutout.members]
    return len(low) > 1 and any(parted(low[:, axis], high[:, axis], _APART_MM).any() for axis in (0, 1))


def _units_on(line: Line, label: Label) -> list[str]:
    units = ["m"] if label.is_metres else _METRES
    return [unit for unit in units if line.distances_of(label.value * _METRES[unit])]


def _unit(labels: dict[Cutout, Label], line: Line, notices: Notices) -> str | None:
    """Metres or kilometres, by the track data. Without track data a chainage is only a label, and can wait."""
    if not labels:
        return None
    text = next(iter(labels.values())).text
    if line.is_constant:
        notices.warn("chainage-unit-unknown.unused", text=text)
        return None
    fitting = [_units_on(line, label) for label in labels.values()]
    for test in (all, any):
        units = [unit for unit in _METRES if test(unit in own for own in fitting)]
        if len(units) == 1:
            notices.assume("chainage-unit-assumed.label", text=text, source=line.source, unit=units[0])
            return units[0]
    doubt = Doubt.of(
        "line",
        "chainage-unit-unknown.both" if units else "chainage-unit-unknown.neither",
        text=text,
        source=line.source,
    )
    for cutout in labels:
        cutout.stop(doubt)
    return None


def _from_depth(cutouts: list[Cutout], line: Line, notices: Notices) -> None:
    """A stack without labels has its chainage as z, in the drawing's units or in metres."""
    depths = [cutout.depth_mm for cutout in cutouts if cutout.depth_mm is not None]
    if len(set(depths)) < len(cutouts):
        return
    unit_mm = float(abs(cutouts[0].sheet.view.axes[2]).max())
    readings = dict.fromkeys([1000.0, unit_mm])
    if line.is_constant:
        divisors = [1000.0 if max(depths) - min(depths) >= 200 * (len(depths) - 1) else unit_mm]
    else:
        divisors = [each for each in readings if all(line.distances_of(depth / each) for depth in depths)]
    if len(divisors) == 1:
        notices.assume("chainage-assumed.depth-m" if divisors == [unit_mm] else "chainage-assumed.depth")
        for cutout, depth in zip(cutouts, depths, strict=True):
            cutout.chainage_m = round(depth / divisors[0], 3)
