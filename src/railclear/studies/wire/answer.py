"""The highest and the lowest wire of each section and of the whole structure, and the lowering for a chosen one."""

from collections.abc import Iterable
from dataclasses import replace

from railclear.check.classify import WIRE
from railclear.check.pieces import sort_survey
from railclear.check.setup import Setup
from railclear.errors import InputError
from railclear.gauge.profile import Profile
from railclear.messages import Message
from railclear.model.document import notice_fields
from railclear.model.notices import Doubt, Notice, Notices, Scope
from railclear.model.results import SectionResult
from railclear.model.section import Section, Survey
from railclear.model.settings.studies import WireOptions
from railclear.model.verdict import doubts_for_study, overall, passes, with_margin
from railclear.progress import Progress, silent
from railclear.studies.fit.moving import survey_of
from railclear.studies.study import Study, status_of, warn_of_rivals
from railclear.studies.wire.document import Wire, WireSection
from railclear.studies.wire.lowering import lowerings
from railclear.studies.wire.trials import HEIGHT, Band, Trials, with_height

_FIRST_TRY_MM = 5100.0
"""For the first check, where no height is chosen. The answer does not depend on it."""


def with_wire(stated: Setup, answer: Wire | None = None) -> Setup:
    """Rules may refuse a voltage with no height. One that is not chosen is the answer's highest, or else its lowest."""
    if not _wired(stated.profiles):
        raise InputError.of("pantograph-missing", names=_names(stated.profiles))
    if _is_chosen(stated):
        return stated
    lowest = (each.wire_height_mm or 0.0 for each in (answer.sections if answer else ()))
    found = answer and (answer.highest_wire_mm or max(lowest, default=0.0))
    return with_height(stated, found or _FIRST_TRY_MM)


def wire_heights(study: Study, options: WireOptions, progress: Progress = silent, *, stated: Setup) -> Wire:
    """`study` is a check of `with_wire(stated)`."""
    is_chosen, notices = _is_chosen(stated), study.notices()
    surveyed, study = study, _without_surveyed_wire(study, notices)
    trials, ids = Trials(study, options.margin_mm, progress), [each.id for each in study.results.sections]
    floors = trials.floors(ids)
    unjudged = trials.unjudged(floors)
    for key in unjudged:
        notices.fail(Doubt.of("rules", "pantograph-not-required", Scope(key)))
        del floors[key]
    bands = trials.bands(floors)
    whole = _for_all(trials, ids, bands)
    entries = {
        each.id: _entry(each, trials, floors.get(each.id), bands.get(each.id))
        for each in study.results.sections
    }
    if is_chosen:
        _hold_chosen(study, entries, floors, options, notices)
    else:
        _lower_for_lowest(trials, [entries[key] for key in floors if key not in bands], options, notices)
    for key in unjudged:
        entries[key].status = overall([entries[key].status], notices.errors)

    statuses, stopped_by = (
        [each.status for each in entries.values()],
        [key for key in ids if key not in bands],
    )
    highest_by = lowest_by = None
    whole = None if notices.errors else whole
    if whole is not None:
        limits = {
            key: trials.limit(key, whole.highest_mm + 1)
            for key in _failing(trials, ids, whole.highest_mm + 1)
        }
        highest_by = min(limits.values(), key=("structure", "doubt", "rules", "gauge").index)
        stopped_by = [key for key, limit in limits.items() if limit == highest_by != "rules"]
        below = [key for key in ids if floors[key] == whole.lowest_mm] or _failing(
            trials, ids, whole.lowest_mm - 1
        )
        lowest_by = trials.limit(below[0], whole.lowest_mm - 1)
    elif ids and not stopped_by and not notices.errors:
        floor_mm = max(each.lowest_mm for each in bands.values())
        stopped_by = _failing(trials, ids, floor_mm)
        if not is_chosen:
            statuses = [trials.status(key, floor_mm) or "incomplete" for key in ids]
            for key in stopped_by:
                entries[key].wire_height_mm = floor_mm
            _lower_for_lowest(trials, [entries[key] for key in stopped_by], options, notices)
    notices = _explained(surveyed, trials, whole or sorted(floors.values())[-1:], is_chosen, notices)
    if whole and highest_by == "doubt":
        _tell_doubts(trials, stopped_by[0], whole.highest_mm + 1, notices)
    needed = [each.lowering_mm for each in entries.values()]
    return Wire(
        **notice_fields(notices),
        status=overall(statuses, notices.errors),
        wanted_margin_mm=options.margin_mm,
        is_chosen=is_chosen,
        highest_wire_mm=whole and whole.highest_mm,
        lowest_wire_mm=whole and whole.lowest_mm,
        highest_set_by=highest_by,
        lowest_set_by=lowest_by,
        stopped_by=stopped_by,
        lowering_mm=None if None in needed or not needed else max(each or 0.0 for each in needed),
        sections=list(entries.values()),
    )


def _wired(profiles: Iterable[Profile]) -> list[Profile]:
    return [member for each in profiles for member in each.members if member.takes(HEIGHT)]


def _names(profiles: Iterable[Profile]) -> list[str]:
    return list(dict.fromkeys(each.name for each in profiles))


def _stated_mm(profiles: Iterable[Profile]) -> float | None:
    return max(filter(None, (getattr(each.parameters, HEIGHT) for each in _wired(profiles))), default=None)


def _is_chosen(setup: Setup) -> bool:
    in_ranges = any(key.endswith(HEIGHT) for each in setup.ranges for key in each.parameters)
    return in_ranges or _stated_mm(setup.profiles) is not None


def _failing(trials: Trials, ids: list[str], height_mm: int) -> list[str]:
    passing = set(trials.passing(ids, height_mm))
    return [each for each in ids if each not in passing]


def _without_surveyed_wire(study: Study, notices: Notices) -> Study:
    """The check would hold each trial against the wire that hangs there now."""

    def stripped(survey: Survey, result: SectionResult) -> Survey:
        criteria = study.setup.regime_at(result.chainage_m).criteria
        for view in result.tracks if criteria.wire_window_mm or "wire" in criteria.kinds else ():
            found = sort_survey(survey, view, criteria)
            if (is_wire := found.above_bed.kinds == WIRE).any():
                notices.assume("wire-rehung")
                rest = found.above_bed[~is_wire] + found.bed + found.rails
                survey = survey_of(replace(rest, segments=view.to_sheet(rest.segments)), survey)
        return survey

    sections: dict[str, Section] = dict(study.sections)
    for result in study.results.sections:
        if result.tracks:
            sections[result.id] = replace(
                sections[result.id], survey=stripped(sections[result.id].survey, result)
            )
    return replace(study, sections=sections)


def _for_all(trials: Trials, ids: list[str], bands: dict[str, Band]) -> Band | None:
    """Both ends are checked in every section, and on all points of a scan. What fails there has its band narrowed."""
    while ids and len(bands) == len(ids):
        whole = Band(
            max(each.lowest_mm for each in bands.values()), min(each.highest_mm for each in bands.values())
        )
        if whole.lowest_mm > whole.highest_mm:
            break
        for height_mm in whole[::-1]:
            if _failing(trials, ids, height_mm) or not trials.is_borne_out(ids, height_mm):
                for key in _failing(trials, ids, height_mm):
                    if (band := trials.narrowed(key, bands.pop(key), height_mm)) is not None:
                        bands[key] = band
                break
        else:
            return whole
    return None


def _entry(before: SectionResult, trials: Trials, floor_mm: int | None, band: Band | None) -> WireSection:
    key = before.id
    if band is None:
        status = "incomplete" if floor_mm is None else trials.status(key, floor_mm) or "incomplete"
        status = "incomplete" if passes(status) else status
        return WireSection(id=key, chainage_m=before.chainage_m, status=status, wire_height_mm=floor_mm)
    return WireSection(
        id=key,
        chainage_m=before.chainage_m,
        status=trials.status(key, band.highest_mm) or "incomplete",
        highest_wire_mm=band.highest_mm,
        lowest_wire_mm=band.lowest_mm,
        highest_set_by=trials.limit(key, band.highest_mm + 1),
        lowest_set_by=trials.limit(key, band.lowest_mm - 1),
        wire_height_mm=band.lowest_mm,
        lowering_mm=0.0,
    )


def _hold_chosen(
    study: Study,
    entries: dict[str, WireSection],
    floors: dict[str, int],
    options: WireOptions,
    notices: Notices,
) -> None:
    """A scan's first check had the chosen wire, and all points."""
    again = {} if study.rescan else study.check_again(list(study.sections.values()), study.setup)
    for first in study.results.sections:
        entry, result = entries[first.id], again.get(first.id, first)
        entry.status, entry.wire_height_mm = status_of(result, options.margin_mm), None
        if result.tracks:
            tracks = study.setup.regime_at(result.chainage_m).tracks
            entry.wire_height_mm = _stated_mm(each for track in tracks for each in track.profiles)
        if entry.wire_height_mm is None or first.id not in floors:
            entry.status = overall([entry.status, "incomplete"])
            if result.tracks and first.id in floors:
                notices.warn("wire-not-chosen", Scope(first.id))
        elif entry.wire_height_mm < floors[first.id]:
            entry.status = with_margin(entry.status, entry.wire_height_mm, floors[first.id])
            notices.warn("wire-too-low", height_mm=entry.wire_height_mm)
        entry.lowering_mm = 0.0 if passes(entry.status) else None
        warn_of_rivals(result, options.margin_mm, notices)
    short = [
        study.sections[key]
        for key, floor_mm in floors.items()
        if entries[key].status == "encroaches" and (entries[key].wire_height_mm or 0.0) >= floor_mm
    ]
    for key, lowering_mm in lowerings(study, short, study.setup, options, notices).items():
        entries[key].lowering_mm = lowering_mm


def _lower_for_lowest(
    trials: Trials, entries: list[WireSection], options: WireOptions, notices: Notices
) -> None:
    for height_mm in sorted({int(each.wire_height_mm or 0) for each in entries}):
        own = [each for each in entries if each.wire_height_mm == height_mm]
        sections = [trials.sections[each.id] for each in own]
        for result in trials.check(sections, height_mm).values():
            warn_of_rivals(result, options.margin_mm, notices)
        short = [each for each in sections if trials.status(each.id, height_mm) == "encroaches"]
        setup = trials.setup(height_mm)
        found = lowerings(trials.study, short, setup, options, notices) if setup else {}
        for each in own:
            each.lowering_mm = found.get(each.id)


def _tell_doubts(trials: Trials, key: str, height_mm: int, notices: Notices) -> None:
    """They name the setting that would let the wire go higher."""
    for result in trials.check([trials.sections[key]], height_mm).values():
        doubts = [Notice(each.text, Scope(key)) for each in doubts_for_study(result, trials.wanted_mm)]
        notices.extend(Notices(warnings=doubts), Message("wire:at", height_mm=height_mm))


def _explained(
    surveyed: Study, trials: Trials, heights_mm: Iterable[int], is_chosen: bool, notices: Notices
) -> Notices:
    """What a check says of the heights that were found takes the place of what it said of the first try."""
    study, first = trials.study, Notices()
    surveyed.check_again(list(surveyed.sections.values()), surveyed.setup, first)
    at = {height_mm: Notices() for height_mm in heights_mm}
    for height_mm, own in at.items():
        trials.check(list(trials.sections.values()), height_mm, own)
    said = [{*each.assumptions, *each.warnings} for each in (first, *at.values())]
    always = set.intersection(*said)
    outdated = set() if is_chosen else said[0] - always
    kept = ([each for each in own if each not in outdated] for own in (notices.assumptions, notices.warnings))
    notices = Notices(next(kept), next(kept), notices.errors)
    for height_mm, own in at.items():
        news = ([each for each in told if each not in always] for told in (own.assumptions, own.warnings))
        notices.extend(Notices(next(news), next(news)), Message("wire:at", height_mm=height_mm))
    notices.assume("wire-one-height")
    if names := _names(each for each in study.setup.profiles if not _wired([each])):
        notices.warn("pantograph-missing.some", names=names)
    return notices
