"""`railclear fit`: the schedule, what it achieves, and what it rests on."""

import numpy as np

from railclear.check.setup import Track
from railclear.errors import InputError
from railclear.model.document import notice_fields
from railclear.model.notices import Notices
from railclear.model.results import SectionResult
from railclear.model.settings.studies import FitOptions
from railclear.model.verdict import overall
from railclear.progress import Progress, silent
from railclear.studies.fit.document import Cause, Fit, FitSection, SchedulePoint
from railclear.studies.fit.schedule import STEP_M, Span
from railclear.studies.fit.search import Proposal, Search
from railclear.studies.fit.sites import Site, sites_of
from railclear.studies.study import (
    Study,
    deciding,
    least_margin,
    pass_on_warnings,
    passes,
    status_with,
)

_FAR_M = 500.0
_DEFAULTS = {
    "margin_mm": "--margin {:g} mm",
    "max_slew_mm": "--max-slew {:g} mm",
    "max_lower_mm": "--max-lower {:g} mm",
    "max_lift_mm": "--max-lift {:g} mm",
    "slew_radius_m": "--slew-radius {:g} m",
    "lift_radius_m": "--lift-radius {:g} m",
    "max_grade_change_permille": "--max-grade-change {:g} ‰",
}


def fit_track(study: Study, options: FitOptions, progress: Progress = silent) -> Fit:
    notices, track = study.notices(), _track_to_move(study, options)
    _list_defaults(study, options, notices)
    sites = sites_of(study, track, options, progress)
    sections = {each.id: _unmoved(each, options) for each in study.results.sections}
    in_the_way, schedule = [], []
    if sites:
        search = Search(study, track, sites, options, _holds(track, sites, options, notices))
        proposal = search.run(progress)
        sections |= {site.id: _section(search, proposal, index) for index, site in enumerate(sites)}
        for each in study.results.sections:
            if not each.results and each.distance_m is not None and search.located:
                own = sections[each.id]
                own.slew_mm, own.lift_mm = (
                    proposal.schedule.at(np.array([each.distance_m]))[0].round(1).tolist()
                )
        in_the_way = proposal.in_the_way
        schedule = _points(search, proposal) if search.located else []
        _explain(search, proposal, notices)
    status = study.overall(each.status for each in sections.values())
    return Fit(
        **notice_fields(notices),
        status=status,
        options=options,
        track=track.name,
        feasible=passes(status),
        sections=list(sections.values()),
        in_the_way=in_the_way if status == "encroaches" else [],
        schedule=schedule,
    )


def _track_to_move(study: Study, options: FitOptions) -> Track:
    """The one that is named, else the first that falls short."""
    if options.track is not None:
        return study.track_named(options.track)
    for track in study.setup.base.tracks:
        own = (result for each in study.results.sections for result in deciding(each, track.name))
        if status_with(own, options.margin_mm) == "encroaches":
            return track
    return study.setup.base.tracks[0]


def _holds(track: Track, sites: list[Site], options: FitOptions, notices: Notices) -> list[Span]:
    if options.hold_m and any(site.movable.placed.distance_m is None for site in sites):
        raise InputError(
            "--hold needs the chainage of every section. Label them, or give --chainage.", "chainage-missing"
        )
    try:
        ends = [sorted(map(track.line.distance_of, hold)) for hold in options.hold_m]
    except InputError as error:
        raise InputError(f"--hold: {error}", error.code) from None
    for hold, (start, end) in zip(options.hold_m, ends, strict=True):
        if start > sites[-1].movable.distance_m + _FAR_M or end < sites[0].movable.distance_m - _FAR_M:
            notices.warn(
                "hold-far", f"--hold {hold[0]:g} lies far from every section. Is it given in metres?"
            )
    return [(start, end) for start, end in ends]


def _unmoved(result: SectionResult, options: FitOptions) -> FitSection:
    margin = least_margin(deciding(result))
    return FitSection(
        id=result.id,
        chainage_m=result.chainage_m,
        slew_mm=0,
        lift_mm=0,
        margin_mm=margin,
        status=status_with(deciding(result), options.margin_mm),
        margin_before_mm=margin,
    )


def _section(search: Search, proposal: Proposal, index: int) -> FitSection:
    site = search.sites[index]
    status, margin = proposal.verdicts[index]
    others = [each for each in deciding(proposal.results[site.id]) if each.track != search.track.name]
    cause: Cause | None = None
    if status == "encroaches":
        distance = search.distance_m[index]
        ends = [(each, each) for each in search.distance_m[[0, -1]] if search.options.run_in_m == 0]
        held = any(start - STEP_M < distance < end + STEP_M for start, end in [*search.holds, *ends])
        cause = "limits" if site.least is None else "held" if held else "smoothness"
    if others:
        status = overall([status, status_with(others, site.wanted_mm)])
        cause = cause or ("other-track" if status == "encroaches" else None)
        margin = min((each for each in (margin, least_margin(others)) if each is not None), default=None)
    seen = not site.movable.before.reasons
    return FitSection(
        id=site.id,
        chainage_m=site.movable.before.chainage_m,
        slew_mm=proposal.moves_mm[index, 0],
        lift_mm=proposal.moves_mm[index, 1],
        margin_mm=margin,
        status=status if seen else overall([status, "incomplete"]),
        margin_before_mm=least_margin(deciding(site.movable.before)),
        least=site.least if seen else None,
        best=site.best if seen else None,
        cause=cause,
    )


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
    rows = zip((np.column_stack(columns) + 0.0).tolist(), surveyed.tolist(), strict=True)
    return [
        SchedulePoint(**dict(zip(SchedulePoint.model_fields, [*row, seen], strict=True)))
        for row, seen in rows
    ]


def _list_defaults(study: Study, options: FitOptions, notices: Notices) -> None:
    defaults = [
        text.format(getattr(options, key))
        for key, text in _DEFAULTS.items()
        if key not in options.model_fields_set
    ]
    if defaults:
        notices.assume("fit-defaults", f"Defaults, which come from no rulebook: {', '.join(defaults)}.")
    if len(study.setup.base.tracks) > 1 and options.min_spacing_mm is None:
        notices.assume("spacing-kept", "The track comes no nearer to its neighbour; --min-spacing lets it.")
    if len(study.setup.base.tracks) == 1 and options.min_spacing_mm is not None:
        raise InputError(
            "--min-spacing needs a neighbouring track. Add it to the [[tracks]] of a job file.",
            "track-missing",
        )


def _explain(search: Search, proposal: Proposal, notices: Notices) -> None:
    state, distance = search.track.line.state, search.distance_m
    unstated = np.isnan(state.speed_kmh)
    if search.spares_curvature:
        notices.warn(
            "speed-wanted",
            "With no speed, any slew curve on straight track counts with the greatest cant deficiency, so the "
            "schedule keeps its curves away from narrow sections. Give --speed for a shorter one.",
        )
    if not proposal.moves_mm.any():
        return
    pass_on_warnings(proposal.notices, notices, search.study.results.warnings, "After the move")
    for site in search.sites:
        if not site.movable.before.reasons and (after := proposal.results[site.id]).results:
            for reason in after.reasons:
                notices.warn("incomplete-after-move", f"After the move: {reason}", site.id)
    notices.assume(
        "bed-moves",
        "Rails, the track bed (all that lies up to 50 mm above the running plane), track-fixed objects and the "
        "contact wire move with the track. The cant stays. Ballast depth, invert and drains are not checked.",
    )
    if (unstated & ~np.isnan(state.deficiency_mm)).any():
        notices.assume(
            "deficiency-kept", "With no speed, the stated cant deficiency is taken to hold after the slew."
        )
    if not search.located and len(distance) > 1:
        notices.warn("one-move", "Not every section has a chainage, so all of them get the same move.")
    moved = proposal.schedule.nodes.distance_m[(np.abs(proposal.schedule.value_mm) >= 0.05).any(axis=1)]
    beyond = [
        f"{metres + STEP_M:.0f} m {where}"
        for metres, where in (
            (distance[0] - moved.min(initial=np.inf), "before the first section"),
            (moved.max(initial=-np.inf) - distance[-1], "after the last section"),
        )
        if metres > 0
    ]
    if beyond:
        notices.warn(
            "run-in-unsurveyed",
            f"The track also moves for up to {' and '.join(beyond)}. That run-in is not surveyed, and nothing is "
            "known of its clearance. --run-in 0 holds the track at the outermost sections.",
        )
    if search.study.results.points is not None:
        step = np.hypot(*np.diff(proposal.moves_mm, axis=0).T).max(initial=0)
        notices.assume(
            "move-within-slice",
            f"Each slice is checked with one move. From one slice to the next that changes by up to {step:.1f} mm, "
            "which its other points may lack.",
        )
    beside = proposal.moves_mm[:-1].any(axis=1) | proposal.moves_mm[1:].any(axis=1)
    if search.located and (longest := np.diff(distance)[beside].max(initial=0)) > STEP_M:
        notices.assume(
            "between-sections",
            f"The move is checked at the sections only. Where the track moves, they are up to {longest:.0f} m apart.",
        )
