"""Settling each section's chainage from its labels."""

from collections import Counter
from pathlib import Path

import numpy as np

from railclear.model.notices import Doubt, Notices
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.drawings.boxes import parted
from railclear.survey.drawings.labels import Label, Trust, parse_label
from railclear.survey.drawings.sheet import Cutout
from railclear.track.line import Line

_METRES = {"m": 1.0, "km": 1000.0}
_ONE_SECTION_MM, _APART_MM = 12_000.0, 1000.0


def settle_chainages(
    cutouts: list[Cutout], path: Path, options: SurveyOptions, line: Line, notices: Notices
) -> None:
    """Fill `chainage_m`, and `name` where a label gives one. It stays None rather than be guessed."""
    open_ = [cutout for cutout in cutouts if cutout.chainage_m is None]
    if len(cutouts) == 1 and (label := parse_label(path.stem, is_name=True)):
        cutouts[0].labels.append([label])
    chosen = {cutout: label for cutout in open_ if (label := _best_label(cutout, options, line, notices))}
    # A bare number that several sections have is a dimension or a height.
    uses = Counter(label.value for label in chosen.values())
    chosen = {
        c: label for c, label in chosen.items() if label.trust == Trust.MARKED or uses[label.value] == 1
    }
    unit = options.chainage_unit or _unit({c: n for c, n in chosen.items() if not n.is_metres}, line, notices)
    for cutout, label in chosen.items():
        cutout.name = cutout.name or label.text
        if label.is_metres or unit:
            cutout.chainage_m = round(label.value * _METRES["m" if label.is_metres else unit or "m"], 6)
    bare = [c for c, label in chosen.items() if label.trust < Trust.MARKED and c.chainage_m is not None]
    if bare:
        notices.assume("chainage-assumed.bare", text=chosen[bare[0]].text, chainage_m=bare[0].chainage_m)
    if not chosen and len(open_) > 1:
        _from_depth(open_, line, notices)
    for cutout in open_ if not line.is_constant and not options.chainage_unit else ():
        faint = [label.text for source in cutout.labels for label in source if label.trust == Trust.FAINT]
        if faint and cutout.chainage_m is None:
            cutout.stop(Doubt.of("line", "chainage-missing.faint", text=faint[0]))


def _best_label(cutout: Cutout, options: SurveyOptions, line: Line, notices: Notices) -> Label | None:
    """The label of the most trusted kind, from the first source that has one."""
    trusts = [Trust.MARKED, Trust.BARE, *([Trust.FAINT] if options.chainage_unit else [])]
    for trust in trusts:
        sources = [{n.value: n for n in source if n.trust == trust} for source in cutout.labels]
        if trust < Trust.MARKED and not line.is_constant:
            sources = [{v: n for v, n in each.items() if _units_on(line, n)} or each for each in sources]
        single = [next(iter(source.values())) for source in sources if len(source) == 1]
        rivals = next((list(source.values()) for source in sources if source), [])
        if len({round(n.value, 1) for n in single if n.is_metres or trust < Trust.MARKED}) > 1:
            rivals = single
        elif single and single[0].value in [rival.value for rival in rivals]:
            return single[0]
        if rivals and (trust == Trust.MARKED or not line.is_constant):
            texts = [rival.text for rival in rivals[:4]]
            if line.is_constant:
                notices.warn("chainage-ambiguous.unused", texts=texts)
                if options.split != "none" and _has_room_for_several(cutout):
                    cutout.doubts.append(Doubt.of("input", "sections-unsplit.chainages", texts=texts))
            else:
                cutout.stop(Doubt.of("line", "chainage-ambiguous.labels", texts=texts))
            return None
    return None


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
