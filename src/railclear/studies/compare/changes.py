"""New, worse and mended encroachments, and margins that have moved."""

from collections.abc import Iterator

import numpy as np

from railclear.check.sectors import DIRECTIONS
from railclear.messages import Message, say
from railclear.model.document import notice_fields
from railclear.model.gauge import SIGN
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.results import Encroachment, Results, SectionResult, ZoneResult
from railclear.model.settings.studies import CompareOptions
from railclear.model.verdict import overall
from railclear.studies.compare.document import LEAST_CHANGE_MM, ORDER, Change, Comparison, Unmatched, What
from railclear.studies.compare.matching import differs, match_sections, warn_of_differences
from railclear.studies.compare.unseen import is_doubted, why_unseen

_SAME_PLACE_MM = 150.0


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
            old_mm, new_mm = (-found.depth_mm, None) if what == "unseen" else (None, -found.depth_mm)
            yield _change(section, result, what, found.side, old_mm, new_mm, None, [why])


def _change(
    section: SectionResult,
    result: ZoneResult,
    what: What,
    side: str,
    old_mm: float | None,
    new_mm: float | None,
    change_mm: float | None,
    notes: list[Message],
) -> Change:
    return Change(
        id=section.id,
        chainage_m=section.chainage_m,
        what=what,
        **result.model_dump(include={"track", "profile", "zone"}),
        side=side,
        old_margin_mm=old_mm,
        new_margin_mm=new_mm,
        change_mm=change_mm,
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
            yield from _zone_changes(old, before, new, after, options, dropped)
    yield from _one_sided(old, list(earlier.values()), "unseen", Message("compare:no-new-zone"))


def _zone_changes(
    old: SectionResult,
    before: ZoneResult,
    new: SectionResult,
    after: ZoneResult,
    options: CompareOptions,
    dropped: set[str],
) -> Iterator[Change]:
    then, now = old.view_of(before), new.view_of(after)
    added_back = now.uncertainty_mm - then.uncertainty_mm
    threshold = options.threshold_mm
    if threshold is None:
        threshold = max(then.uncertainty_mm + now.uncertainty_mm, LEAST_CHANGE_MM)
    notes = [Message("compare:other-track-data")] * differs(then.data, now.data)
    notes += [Message("compare:other-uncertainty")] * (added_back != 0)

    def change(
        what: What, side: str, old_mm: float | None, new_mm: float | None, why: Message | None = None
    ) -> Change:
        by = None if old_mm is None or new_mm is None else new_mm - old_mm + added_back
        return _change(new, after, what, side, old_mm, new_mm, by, [why, *notes] if why else notes)

    remaining = list(after.encroachments)
    for was in before.encroachments:
        # Two intrusions may have grown into one, which then matches both.
        same = next((each for each in [*remaining, *after.encroachments] if _is_same(was, each)), None)
        remaining = [each for each in remaining if each is not same]
        hidden = why_unseen(was, old, before, new, after, dropped)
        if same is None:
            margin = None if hidden else _side_margin(after, was.side)
            yield change("unseen" if hidden else "mended", was.side, -was.depth_mm, margin, hidden)
            continue
        by = was.depth_mm - same.depth_mm + added_back
        what: What = "worse" if by < -threshold else "better" if by > threshold else "unchanged"
        if what == "better" and hidden:
            yield change("unseen", was.side, -was.depth_mm, None, hidden)
        else:
            why = Message("compare:accepted") if same.accepted else None
            yield change(what, same.side, -was.depth_mm, -same.depth_mm, why)
    for found in remaining:
        why = Message("compare:old-incomplete") if is_doubted(old, before) else None
        margin = _side_margin(before, found.side)
        yield change(
            "new", found.side, margin if margin is None or margin >= 0 else None, -found.depth_mm, why
        )

    for side, old_mm, new_mm in _free_margins(before, after):
        by = new_mm - old_mm + added_back
        if by < -threshold:
            yield change("closer", side, old_mm, new_mm)
        elif by > threshold and not is_doubted(new, after) and set(now.open) <= set(then.open):
            yield change("further", side, old_mm, new_mm)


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
    apart = max(one.height_range_mm[0], other.height_range_mm[0]) - min(
        one.height_range_mm[1], other.height_range_mm[1]
    )
    near = np.hypot(*np.subtract(one.at_mm, other.at_mm)) <= _SAME_PLACE_MM
    return bool(near or (one.side == other.side and apart <= _SAME_PLACE_MM))
