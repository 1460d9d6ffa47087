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
from railclear.studies.fit.sites import Site, sites_of, tell_of_inverts, warn_of_invert
from railclear.studies.study import Study, least_margin, status_of, warn_of_rivals
from railclear.track.listing import list_line

_FAR_M = 500.0
_SIDE_BY_SIDE = 0.05
_MOST_READINGS, _SPARE_MM = 4, 0.3
_LIMITS = ("max_slew_mm", "max_lower_mm", "max_lift_mm", "slew_radius_m", "lift_radius_m")


def fit_track(study: Study, options: FitOptions, progress: Progress = silent) -> Fit:
    notices, tracks = study.notices(), _tracks_to_move(study, options)
    track = tracks[0]
    _list_defaults(study, tracks, options, notices)
    sites = sites_of(study, tracks, options, progress)
    _refuse_other_ways(sites)
    tell_of_inverts(study, sites, options, notices)
    sections = {each.id: _unmoved(each, options) for each in study.results.sections}
    in_the_way, schedule, axis = [], [], None
    if sites:
        search = Search(study, tracks, sites, options, _holds(track, sites, options, notices))
        proposal = _confirmed(search, progress)
        sections |= {site.id: _section(search, proposal, index) for index, site in enumerate(sites)}
        for each in study.of_track(track.name):
            if not each.results and each.distance_m is not None and search.located:
                move = proposal.schedule.at(np.array([each.distance_m]))[0].round(1)
                sections[each.id].slew_mm, sections[each.id].lift_mm = move.tolist()
        in_the_way = proposal.in_the_way
        schedule = _points(search, proposal) if search.located else []
        _explain(search, proposal, notices)
        for site in sites:
            if sections[site.id].cause == "invert":
                warn_of_invert(_stopped_by(search, site) or site, options, notices)
        if search.located and track.line.axis and schedule:
            line = search.bent(track, proposal.schedule).line
            axis = list_line(moved_line(track.line, line, proposal.schedule.at))
    status = overall((each.status for each in sections.values()), notices.errors)
    return Fit(
        **notice_fields(notices),
        status=status,
        options=options,
        track=track.name,
        tracks=[each.name for each in tracks],
        feasible=passes(status),
        sections=list(sections.values()),
        in_the_way=in_the_way if status == "encroaches" else [],
        schedule=schedule,
        axis=axis,
    )


def _confirmed(search: Search, progress: Progress) -> Proposal:
    """What all points of a scan lack of the margin that its kept ones had is asked for in addition.

    So is what the fit of its rails may take.
    """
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
            if unsure_mm := _fit_error_mm(confirmed.results.get(site.id)):
                wanted_mm = max(sites[index].wanted_mm, unsure_mm + 1)  # the error is told in whole mm
                is_short |= wanted_mm > sites[index].wanted_mm
                sites[index] = replace(site, wanted_mm=wanted_mm)
        if not is_short or not rounds_left:
            break
        proposal = Search(search.study, search.tracks, list(sites), search.options, search.holds).run(
            progress
        )
    return confirmed


def _fit_error_mm(result: SectionResult | None) -> float:
    """Of the scanned rails, where it keeps the margin from passing."""
    doubts = result.doubts if result else []
    return max((each.params["error_mm"] for each in doubts if each.key == "rails-unsure.scan"), default=0)


def _tracks_to_move(study: Study, options: FitOptions) -> list[Track]:
    """Those that are named, else the first that falls short."""
    if options.track is not None and options.tracks:
        raise InputError.of("usage.track-and-tracks")
    if options.track is not None:
        return [study.track_named(options.track)]
    if options.tracks:
        known = {each.name for each in study.setup.base.tracks}
        names = [
            name.strip() for each in options.tracks for name in ([each] if each in known else each.split(","))
        ]
        tracks = [study.track_named(name) for name in dict.fromkeys(names)]
        if tracks[1:] and any(each.only_track for each in study.sections.values()):
            raise InputError.of("tracks-apart.scan")
        return tracks
    for track in study.setup.base.tracks:
        statuses = [status_of(each, options.margin_mm, track.name) for each in study.of_track(track.name)]
        if overall(statuses) == "encroaches":
            return [track]
    return [study.setup.base.tracks[0]]


def _refuse_other_ways(sites: list[Site]) -> None:
    """One schedule suits only tracks on which the sections follow each other alike."""
    steps = np.diff([[each.distance_m for each in site.movable.tracks] for site in sites] or [[0.0]], axis=0)
    if (np.abs(steps - steps[:, :1]) > _SIDE_BY_SIDE * steps[:, :1] + 0.5).any():
        raise InputError.of("tracks-apart")


def _stopped_by(search: Search, site: Site) -> Site | None:
    """The section whose invert keeps this one from the lowering that it needs: itself, or one nearby."""
    if site.least is None:
        return site if site.invert and site.wants_lower else None
    own = search.sites.index(site)
    for index, other in sorted(enumerate(search.sites), key=lambda each: abs(each[0] - own)):
        # The schedule keeps the stricter limit from one section to the next.
        apart_m = abs(search.distance_m[index] - search.distance_m[own]) * (abs(index - own) > 1)
        ramp_mm = apart_m * search.options.max_grade_change_permille
        if other.invert and other.invert.lowering_mm + ramp_mm < -site.least.lift_mm:
            return other
    return None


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
    if not held and _stopped_by(search, search.sites[index]):
        return "invert"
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


def _list_defaults(study: Study, tracks: list[Track], options: FitOptions, notices: Notices) -> None:
    defaults = [
        Message(f"fit:default.{key}", value=getattr(options, key))
        for key in ("margin_mm", *_LIMITS, "max_grade_change_permille")
        if key not in options.model_fields_set
    ]
    if defaults:
        notices.assume("fit-defaults", defaults=defaults)
    if len(study.setup.base.tracks) > len(tracks) and options.min_spacing_mm is None:
        notices.assume("spacing-kept")
    if len(study.setup.base.tracks) == 1 and options.min_spacing_mm is not None:
        raise InputError.of("track-missing.neighbour")


def _explain(search: Search, proposal: Proposal, notices: Notices) -> None:
    if search.spares_curvature:
        notices.warn("speed-wanted")
    for result in proposal.results.values():
        warn_of_rivals(result, search.options.margin_mm, notices)
    if not proposal.moves_mm.any():
        return
    notices.extend(search.study.news_in(proposal.notices, Message("fit:after-move")))
    for site in search.sites:
        if not site.movable.before.doubts and (after := proposal.results[site.id]).results:
            for doubt in after.doubts:
                notices.warn("incomplete-after-move", Scope(site.id), reason=doubt.text)
    notices.assume("bed-moves")
    states = (each.line.state for each in search.tracks)
    if any((np.isnan(each.speed_kmh) & ~np.isnan(each.deficiency_mm)).any() for each in states):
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
