"""New, worse and mended encroachments, and margins that have moved. Every key of the answer is permanent."""

from collections.abc import Iterator
from typing import Literal

import numpy as np

from railclear.check.sectors import DIRECTIONS
from railclear.messages import Message, say
from railclear.model.document import notice_fields
from railclear.model.gauge import SIGN
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import Encroachment, Results, SectionResult, ZoneResult
from railclear.model.settings.studies import CompareOptions
from railclear.model.verdict import Status, overall
from railclear.studies.compare.matching import LEAST_CHANGE_MM, differs, match_sections, warn_of_differences
from railclear.studies.compare.unseen import Zone, why_unseen
from railclear.studies.study import Answer, AtSection

What = Literal["new", "worse", "unseen", "better", "mended", "unchanged", "closer", "further"]
ORDER: tuple[What, ...] = ("new", "worse", "unseen", "unchanged", "better", "mended", "closer", "further")
_SAME_PLACE_MM = 150.0
_OldAndNew = tuple[float | None, float | None]


class Change(AtSection):
    """Of one encroachment, or for 'closer' and 'further' of the margin on one side."""

    what: What
    track: str
    profile: str
    zone: str
    side: str
    old_margin_mm: float | None
    new_margin_mm: float | None
    change_mm: float | None
    """With each run's uncertainty added back. Negative is closer."""
    note: str = ""


class Unmatched(AtSection):
    status: Status


class Comparison(Answer):
    kind: Literal["compare"] = "compare"
    matched: int
    changes: list[Change]
    """Worst first."""
    only_old: list[Unmatched]
    only_new: list[Unmatched]


def compare_results(old: Results, new: Results, options: CompareOptions) -> Comparison:
    notices = Notices()
    pairs = match_sections(old, new, options)
    matched_old, matched_new = ({id(pair[side]) for pair in pairs} for side in (0, 1))
    only_old = [each for each in old.sections if id(each) not in matched_old]
    only_new = [each for each in new.sections if id(each) not in matched_new]
    dropped = {each.layer for each in new.left_out} - {each.layer for each in old.left_out}
    changes = [change for pair in pairs for change in _changes(*pair, options, dropped)]
    for each in only_old:
        changes += _one_sided(each, each.results, "unseen", Message("compare:no-new-section"))
    for each in only_new:
        changes += _one_sided(each, each.results, "new", Message("compare:no-old-section"))
    warn_of_differences(old, new, pairs, options, notices)
    doubts = [
        Doubt("sight", Message.verbatim(each.what, each.note), Scope(each.id))
        for each in changes
        if each.what == "unseen"
    ]
    return Comparison(
        **notice_fields(notices),
        status=overall([new.status, overall(after.status for _, after in pairs)], doubts),
        matched=len(pairs),
        changes=sorted(changes, key=lambda each: ORDER.index(each.what)),
        only_old=[Unmatched(id=each.id, chainage_m=each.chainage_m, status=each.status) for each in only_old],
        only_new=[Unmatched(id=each.id, chainage_m=each.chainage_m, status=each.status) for each in only_new],
    )


def _one_sided(
    section: SectionResult, results: list[ZoneResult], what: What, why: Message
) -> Iterator[Change]:
    for result in results:
        for found in result.encroachments if result.required else []:
            margins = (-found.depth_mm, None) if what == "unseen" else (None, -found.depth_mm)
            yield _change(Zone(section, result), what, found.side, margins, [why])


def _change(
    zone: Zone, what: What, side: str, margins_mm: _OldAndNew, notes: list[Message], added_back: float = 0.0
) -> Change:
    old_mm, new_mm = margins_mm
    return Change(
        id=zone.section.id,
        chainage_m=zone.section.chainage_m,
        what=what,
        **zone.result.model_dump(include={"track", "profile", "zone"}),
        side=side,
        old_margin_mm=old_mm,
        new_margin_mm=new_mm,
        change_mm=None if old_mm is None or new_mm is None else new_mm - old_mm + added_back,
        note=say("compare:notes", notes=notes),
    )


def _changes(
    old: SectionResult, new: SectionResult, options: CompareOptions, dropped: set[str]
) -> Iterator[Change]:
    earlier = {(each.track, each.profile, each.zone): each for each in old.results}
    for after in new.results:
        before = earlier.pop((after.track, after.profile, after.zone), None)
        if before is None:
            yield from _one_sided(new, [after], "new", Message("compare:no-old-zone"))
        elif before.required or after.required:
            yield from _zone_changes(Zone(old, before), Zone(new, after), options, dropped)
    yield from _one_sided(old, list(earlier.values()), "unseen", Message("compare:no-new-zone"))


def _zone_changes(old: Zone, new: Zone, options: CompareOptions, dropped: set[str]) -> Iterator[Change]:
    before, after, then, now = old.result, new.result, old.view, new.view
    added_back = now.uncertainty_mm - then.uncertainty_mm
    threshold = options.threshold_mm
    if threshold is None:
        threshold = max(then.uncertainty_mm + now.uncertainty_mm, LEAST_CHANGE_MM)
    notes = [Message("compare:other-track-data")] * differs(then.data, now.data)
    notes += [Message("compare:other-uncertainty")] * (added_back != 0)

    def change(what: What, side: str, margins_mm: _OldAndNew, why: Message | None = None) -> Change:
        return _change(new, what, side, margins_mm, [why, *notes] if why else notes, added_back)

    remaining = list(after.encroachments)
    for was in before.encroachments:
        # Two intrusions may have grown into one, which then matches both.
        same = next((each for each in [*remaining, *after.encroachments] if _is_same(was, each)), None)
        remaining = [each for each in remaining if each is not same]
        hidden = why_unseen(was, old, new, dropped)
        if same is None:
            margin = None if hidden else _side_margin(after, was.side)
            yield change("unseen" if hidden else "mended", was.side, (-was.depth_mm, margin), hidden)
            continue
        by = was.depth_mm - same.depth_mm + added_back
        what: What = "worse" if by < -threshold else "better" if by > threshold else "unchanged"
        if what == "better" and hidden:
            yield change("unseen", was.side, (-was.depth_mm, None), hidden)
        else:
            why = Message("compare:accepted") if same.accepted else None
            yield change(what, same.side, (-was.depth_mm, -same.depth_mm), why)
    for found in remaining:
        why = Message("compare:old-incomplete") if old.is_doubted else None
        margin = _side_margin(before, found.side)
        old_mm = margin if margin is None or margin >= 0 else None
        yield change("new", found.side, (old_mm, -found.depth_mm), why)

    for side, old_mm, new_mm in _free_margins(before, after):
        by = new_mm - old_mm + added_back
        if by < -threshold:
            yield change("closer", side, (old_mm, new_mm))
        elif by > threshold and not new.is_doubted and set(now.open) <= set(then.open):
            yield change("further", side, (old_mm, new_mm))


def _free_margins(before: ZoneResult, after: ZoneResult) -> Iterator[tuple[str, float, float]]:
    """The zone's own margin, and that of each side which gives it in neither run.

    A place off a corner counts for the top or for a side by a hair, so a side that has held it would seem to jump.
    """
    then, now = ({side: getattr(each, f"{side}_mm") for side in DIRECTIONS} for each in (before, after))
    governing = [side for side in DIRECTIONS if now[side] == after.margin_mm]
    pairs = [(next(iter(governing), "bottom"), before.margin_mm, after.margin_mm)]
    pairs += [
        (side, then[side], now[side])
        for side in DIRECTIONS
        if side not in governing and then[side] != before.margin_mm
    ]
    for side, old_mm, new_mm in pairs:
        if old_mm is not None and new_mm is not None and min(old_mm, new_mm) >= 0:
            yield side, old_mm, new_mm


def _side_margin(result: ZoneResult, side: str) -> float | None:
    """At a haunch, an intrusion's side need not be the direction under which its margin is noted."""
    if side in SIGN and result.at_mm is not None and result.at_mm[0] * SIGN[side] > 0:
        return result.margin_mm
    return result.bed_mm if side == "bottom" else getattr(result, f"{side}_mm")


def _is_same(one: Encroachment, other: Encroachment) -> bool:
    lows, highs = zip(one.height_range_mm, other.height_range_mm, strict=True)
    near = np.hypot(*np.subtract(one.at_mm, other.at_mm)) <= _SAME_PLACE_MM
    return bool(near or (one.side == other.side and max(lows) - min(highs) <= _SAME_PLACE_MM))
