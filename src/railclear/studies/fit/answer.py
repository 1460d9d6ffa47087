"""`railclear fit`: the schedule, what it achieves, and what it rests on."""

from dataclasses import replace

import numpy as np

from railclear.check.setup import Track
from railclear.errors import InputError
from railclear.messages import Message
from railclear.model.document import notice_fields
from railclear.model.notices import Notices, Scope
from railclear.model.results import SectionResult
from railclear.model.settings.studies import FitOptions
from railclear.model.verdict import Status, overall, passes
from railclear.progress import Progress, silent
from railclear.studies.changed_line import moved_line
from railclear.studies.fit.document import Cause, Fit, FitSection, SchedulePoint
from railclear.studies.fit.schedule import STEP_M, Span
from railclear.studies.fit.search import Proposal, Search
from railclear.studies.fit.sites import Site, sites_of
from railclear.studies.study import Study, least_margin, status_of, warn_of_rivals
from railclear.track.listing import list_line

_FAR_M = 500.0
_MOST_READINGS, _SPARE_MM = 4, 0.3
_LIMITS = ("max_slew_mm", "max_lower_mm", "max_lift_mm", "slew_radius_m", "lift_radius_m")


def fit_track(study: Study, options: FitOptions, progress: Progress = silent) -> Fit:
    notices, track = study.notices(), _track_to_move(study, options)
    _list_defaults(study, options, notices)
    sites = sites_of(study, track, options, progress)
    sections = {each.id: _unmoved(each, options) for each in study.results.sections}
    in_the_way, schedule, axis = [], [], None
    if sites:
        search = Search(study, track, sites, options, _holds(track, sites, options, notices))
        proposal = _confirmed(search, progress)
        sections |= {site.id: _section(search, proposal, index) for index, site in enumerate(sites)}
        for each in study.of_track(track.name):
            if not each.results and each.distance_m is not None and search.located:
                move = proposal.schedule.at(np.array([each.distance_m]))[0].round(1)
                sections[each.id].slew_mm, sections[each.id].lift_mm = move.tolist()
        in_the_way = proposal.in_the_way
        schedule = _points(search, proposal) if search.located else []
        _explain(search, proposal, notices)
        if search.located and track.line.axis and schedule:
            line = search.bent(track, proposal.schedule).line
            axis = list_line(moved_line(track.line, line, proposal.schedule.at))
    status = overall((each.status for each in sections.values()), notices.errors)
    return Fit(
        **notice_fields(notices),
        status=status,
        options=options,
        track=track.name,
        feasible=passes(status),
        sections=list(sections.values()),
        in_the_way=in_the_way if status == "encroaches" else [],
        schedule=schedule,
        axis=axis,
    )


def _confirmed(search: Search, progress: Progress) -> Proposal:
    """What all points of a scan lack of the margin that its kept ones had is asked for in addition."""
    proposal = search.run(progress)
    if search.study.rescan is None:
        return proposal
    sites = list(search.sites)
    for rounds_left in reversed(range(_MOST_READINGS)):
        confirmed, is_short = search.confirmed(proposal), False
        for index, site in enumerate(search.sites):
            (_, hoped_mm), (status, margin_mm) = proposal.verdicts[index], confirmed.verdicts[index]
            if (
                status == "encroaches"
                and hoped_mm is not None
                and margin_mm is not None
                and hoped_mm >= site.wanted_mm
            ):
                wanted_mm = site.wanted_mm + hoped_mm - margin_mm + _SPARE_MM
                sites[index], is_short = replace(site, wanted_mm=max(wanted_mm, sites[index].wanted_mm)), True
        if not is_short or not rounds_left:
            break
        proposal = Search(search.study, search.track, list(sites), search.options, search.holds).run(progress)
    return confirmed


def _track_to_move(study: Study, options: FitOptions) -> Track:
    """The one that is named, else the first that falls short."""
    if options.track is not None:
        return study.track_named(options.track)
    for track in study.setup.base.tracks:
        statuses = [status_of(each, options.margin_mm, track.name) for each in study.of_track(track.name)]
        if overall(statuses) == "encroaches":
            return track
    return study.setup.base.tracks[0]


def _holds(track: Track, sites: list[Site], options: FitOptions, notices: Notices) -> list[Span]:
    if options.hold_m and any(site.movable.placed.distance_m is None for site in sites):
        raise InputError.of("chainage-missing.hold")
    try:
        ends = [sorted(map(track.line.distance_of, hold)) for hold in options.hold_m]
    except InputError as error:
        raise error.within(Message("fit:hold")) from None
    for hold, (start, end) in zip(options.hold_m, ends, strict=True):
        if start > sites[-1].movable.distance_m + _FAR_M or end < sites[0].movable.distance_m - _FAR_M:
            notices.warn("hold-far", chainage_m=hold[0])
    return [(start, end) for start, end in ends]


def _unmoved(result: SectionResult, options: FitOptions) -> FitSection:
    margin = least_margin(result)
    return FitSection(
        id=result.id,
        chainage_m=result.chainage_m,
        slew_mm=0,
        lift_mm=0,
        margin_mm=margin,
        status=status_of(result, options.margin_mm),
        margin_before_mm=margin,
    )


def _section(search: Search, proposal: Proposal, index: int) -> FitSection:
    site = search.sites[index]
    before, after = site.movable.before, proposal.results[site.id]
    own, own_mm = proposal.verdicts[index]
    status = overall([own, status_of(after, site.wanted_mm)], before.doubts)
    margins = (own_mm, least_margin(after))
    # The moves taken alone are those of the best-supported reading.
    is_proven = not before.doubts and (passes(status) or not before.rivals)
    return FitSection(
        id=site.id,
        chainage_m=before.chainage_m,
        slew_mm=proposal.moves_mm[index, 0],
        lift_mm=proposal.moves_mm[index, 1],
        margin_mm=min((each for each in margins if each is not None), default=None),
        status=status,
        margin_before_mm=least_margin(before),
        least=site.least if is_proven else None,
        best=site.best if is_proven else None,
        cause=_cause(search, index, own) if status == "encroaches" else None,
    )


def _cause(search: Search, index: int, own: Status) -> Cause:
    """Why a section falls short, where the moved track has the status `own`."""
    if own != "encroaches":
        return "other-track"
    ends = [(each, each) for each in search.distance_m[[0, -1]] if search.options.run_in_m == 0]
    held = any(
        start - STEP_M < search.distance_m[index] < end + STEP_M for start, end in [*search.holds, *ends]
    )
    return "limits" if search.sites[index].least is None else "held" if held else "smoothness"


def _points(search: Search, proposal: Proposal) -> list[SchedulePoint]:
    """The nodes at which the track moves, and those at which it has just come back."""
    schedule, options = proposal.schedule, search.options
    moving = (np.abs(schedule.value_mm) >= 0.05).any(axis=1) | schedule.bend_per_km.any(axis=1)
    shown = np.flatnonzero(
        moving | np.roll(moving, 1) & ~schedule.nodes.starts | np.roll(moving, -1) & ~schedule.nodes.ends
    )
    distance = schedule.nodes.distance_m[shown]
    low, high = (-options.max_slew_mm, -options.max_lower_mm), (options.max_slew_mm, options.max_lift_mm)
    columns = (
        search.track.line.chainage_at(distance).round(3),
        *schedule.value_mm[shown].round(1).clip(low, high).T,
        schedule.bend_per_km[shown, 0].round(5),
        schedule.slope_permille[shown, 1].round(3),
    )
    surveyed = (search.distance_m[0] - 1e-6 <= distance) & (distance <= search.distance_m[-1] + 1e-6)
    rows = zip(*((each + 0.0).tolist() for each in columns), surveyed.tolist(), strict=True)
    return [SchedulePoint(**dict(zip(SchedulePoint.model_fields, row, strict=True))) for row in rows]


def _list_defaults(study: Study, options: FitOptions, notices: Notices) -> None:
    defaults = [
        Message(f"fit:default.{key}", value=getattr(options, key))
        for key in ("margin_mm", *_LIMITS, "max_grade_change_permille")
        if key not in options.model_fields_set
    ]
    if defaults:
        notices.assume("fit-defaults", defaults=defaults)
    if len(study.setup.base.tracks) > 1 and options.min_spacing_mm is None:
        notices.assume("spacing-kept")
    if len(study.setup.base.tracks) == 1 and options.min_spacing_mm is not None:
        raise InputError.of("track-missing.neighbour")


def _explain(search: Search, proposal: Proposal, notices: Notices) -> None:
    if search.spares_curvature:
        notices.warn("speed-wanted")
    for result in proposal.results.values():
        warn_of_rivals(result, search.options.margin_mm, notices)
    for site, (status, _) in zip(search.sites, proposal.verdicts, strict=True):
        invert = site.movable.invert
        if invert and invert.lowering_mm < search.options.max_lower_mm and not passes(status):
            lowering_mm = round(invert.lowering_mm)
            notices.warn("invert-in-the-way", Scope(site.id), layer=invert.layer, lowering_mm=lowering_mm)
    if not proposal.moves_mm.any():
        return
    notices.extend(search.study.news_in(proposal.notices, Message("fit:after-move")))
    for site in search.sites:
        if not site.movable.before.doubts and (after := proposal.results[site.id]).results:
            for doubt in after.doubts:
                notices.warn("incomplete-after-move", Scope(site.id), reason=doubt.text)
    notices.assume("bed-moves")
    state = search.track.line.state
    if (np.isnan(state.speed_kmh) & ~np.isnan(state.deficiency_mm)).any():
        notices.assume("deficiency-kept")
    if not search.located and len(search.sites) > 1:
        notices.warn("one-move")
    _explain_unchecked(search, proposal, notices)


def _explain_unchecked(search: Search, proposal: Proposal, notices: Notices) -> None:
    """Where the track moves and no section checks it: beyond the survey, within a slice and between sections."""
    distance, schedule = search.distance_m, proposal.schedule
    moved = schedule.nodes.distance_m[(np.abs(schedule.value_mm) >= 0.05).any(axis=1)]
    before, after = distance[0] - moved.min(initial=np.inf), moved.max(initial=-np.inf) - distance[-1]
    beyond = [Message("fit:before-first", length_m=round(before + STEP_M))] if before > 0 else []
    beyond += [Message("fit:after-last", length_m=round(after + STEP_M))] if after > 0 else []
    if beyond:
        notices.warn("run-in-unsurveyed", stretches=beyond)
    beside = proposal.moves_mm[:-1].any(axis=1) | proposal.moves_mm[1:].any(axis=1)
    if search.located and (longest := np.diff(distance)[beside].max(initial=0)) > STEP_M:
        notices.assume("between-sections", apart_m=round(longest))
