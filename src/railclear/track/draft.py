"""What a reader found in the track data, and its completion into a line."""

from dataclasses import dataclass, field, fields, replace

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Bools
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.axis import CubicAxis
from railclear.track.limits import refuse_implausible
from railclear.track.line import Line, TrackState
from railclear.track.runs import Run, merge

_CURVE_REACH_M = 30.0
"""A curve widens the gauge before it starts, so a line cut short must stop this far from it."""
_NOTABLE_CANT_MM = 20.0
_LONGEST_CANTED_STRAIGHT_M = 100.0


@dataclass
class Draft:
    """The runs are those of `TrackState`, each on its own knots."""

    source: str
    start_m: float
    end_m: float
    curvature: Run
    tilt_mm: Run = field(default_factory=Run.level)
    speed_kmh: Run = field(default_factory=Run.level)
    low_speed_kmh: Run = field(default_factory=Run.level)
    deficiency_mm: Run = field(default_factory=Run.level)
    vertical_curvature: Run = field(default_factory=Run.level)
    track_gauge_mm: Run = field(default_factory=Run.level)
    equations: tuple[tuple[float, float], ...] = ((0.0, 0.0),)
    axis: CubicAxis | None = None
    notices: Notices = field(default_factory=Notices)

    def assume_either_speed(self, between: str) -> None:
        self.notices.assume(
            "speed-between-rows",
            f"Between {between} of {self.source} that differ in speed, whichever speed is worse is taken.",
        )

    def set_heights(self, meaning: str, reason: str | None, lift_mm: Run | None = None) -> None:
        """Say what the heights belong to. With a `reason`, that is an assumption."""
        if self.axis is None or self.axis.heights is None:
            return
        if meaning != "axis":
            lift_mm = lift_mm or self.tilt_mm.magnitude().scaled(0.5)
            self.axis = replace(self.axis, lift_mm=Run(lift_mm.knots_m, np.nan_to_num(lift_mm.values)))
        if reason and (np.abs(self.tilt_mm.values) > 0).any():
            self.notices.assume(
                "heights-assumed",
                f"The heights in {self.source} are taken as those of the {meaning.replace('-', ' ')}, {reason}. "
                "This moves the gauge by half the cant; --heights axis|low-rail overrides it.",
            )


def complete(
    draft: Draft, options: TrackOptions, cant_base_mm: float, cant_from_rails: bool, check: bool
) -> Line:
    knots, values = merge(draft.start_m, draft.end_m, [getattr(draft, f.name) for f in fields(TrackState)])
    line = Line(knots, TrackState(*values), draft.equations, draft.axis, draft.source, draft.notices)
    line = _with_cant(_with_flags(line, options), options, cant_from_rails, check)
    refuse_implausible(line.state, cant_base_mm, lambda knot: f"{line.source}, {_where(line, knot)}")
    _warn_of_odd_cant(line)
    return line


def _with_flags(line: Line, options: TrackOptions) -> Line:
    radius = options.vertical_radius_m
    for flag, names, value in (
        ("--speed", ("speed_kmh", "low_speed_kmh"), options.speed_kmh),
        ("--cant-deficiency", ("deficiency_mm",), options.cant_deficiency_mm),
        ("--vertical-radius", ("vertical_curvature",), None if radius is None else 1 / abs(radius)),
        ("--track-gauge", ("track_gauge_mm",), options.track_gauge_mm),
    ):
        given = getattr(line.state, names[0])
        lacking, what = np.isnan(given), flag[2:].replace("-", " ")
        if value is not None and not lacking.any() and not np.allclose(given, value):
            raise InputError(
                f"{flag} contradicts {line.source}, which gives the {what} all along. Leave the flag out.",
                "track-contradiction",
            )
        if lacking.any() and not lacking.all():
            remedy = f"{flag} would fill that in" if value is None else f"{flag} is used only there"
            line.notices.warn(
                "track-data-gap", f"{line.source} has no {what} {_stretches(line, lacking)}; {remedy}."
            )
        if value is not None:
            line = line.with_state(
                **{name: np.where(lacking, value, getattr(line.state, name)) for name in names}
            )
    return line


def _with_cant(line: Line, options: TrackOptions, cant_from_rails: bool, check: bool) -> Line:
    lacking = np.isnan(line.state.tilt_mm)
    if options.cant_mm or (options.cant_mm == 0 and not lacking.any() and line.state.tilt_mm.any()):
        raise InputError(
            f"--cant contradicts --track-data. Put the cant into {line.source}; only --cant 0 is allowed, for "
            "curves whose cant it lacks.",
            "track-contradiction",
        )
    level = line.with_state(tilt_mm=np.nan_to_num(line.state.tilt_mm))
    if not lacking.any() or options.cant_mm == 0 or (lacking.all() and not line.state.curvature.any()):
        return level
    problem = f"{line.source} gives no cant" + ("" if lacking.all() else f" {_stretches(line, lacking)}")
    if cant_from_rails:
        if not check:
            line.notices.warn("cant-missing", f"{problem}. A check needs surveyed rails there, or --cant 0.")
        return line
    if not check:
        line.notices.assume("cant-assumed", f"{problem}: taken as 0.")
        return level
    remedy = "Add the cant, or give --cant 0 if the curves there have none."
    known = np.flatnonzero(~lacking)
    if len(known) and not lacking[known[0] : known[-1]].any():
        start_m = line.knots_m[known[0]] + _CURVE_REACH_M * lacking[0]
        end_m = line.knots_m[known[-1]] - _CURVE_REACH_M * lacking[-1]
        if start_m < end_m:
            line.notices.warn(
                "cant-missing",
                f"{problem}, so nothing can be checked there or within {_CURVE_REACH_M:.0f} m. {remedy}",
            )
            return _part(line, float(start_m), float(end_m))
    raise InputError(f"{problem}. {remedy}", "cant-missing")


def _part(line: Line, start_m: float, end_m: float) -> Line:
    knots, values = merge(start_m, end_m, runs_of(line))
    later = [(start, chainage) for start, chainage in line.equations if start_m < start < end_m]
    return replace(
        line,
        knots_m=knots,
        state=TrackState(*values),
        equations=((start_m, float(line.chainage_at(start_m))), *later),
        source=f"the part of {line.source} that has cant",
    )


def runs_of(line: Line) -> list[Run]:
    return [Run(line.knots_m, getattr(line.state, f.name)) for f in fields(TrackState)]


def _warn_of_odd_cant(line: Line) -> None:
    tilt, curvature = line.state.tilt_mm, line.state.curvature
    notable = np.abs(tilt) > _NOTABLE_CANT_MM
    adverse = notable & (np.sign(tilt) * curvature < -1 / 5000)
    if adverse.any():
        line.notices.warn(
            "cant-adverse",
            f"In {line.source} the inner rail is the high one {_stretches(line, adverse)}. "
            "If that is wrong, check the signs of radius and cant.",
        )
    straight = notable & (curvature == 0)
    if np.diff(line.knots_m)[straight[:-1] & straight[1:]].sum() > _LONGEST_CANTED_STRAIGHT_M:
        line.notices.warn(
            "cant-on-straight", f"{line.source} has cant on straight track {_stretches(line, straight)}."
        )


def _where(line: Line, knot: int) -> str:
    return f"at chainage {line.chainage_at(line.knots_m[knot]):.3f} m"


def _stretches(line: Line, marked: Bools) -> str:
    edges = np.flatnonzero(np.diff(np.r_[0, marked, 0])).reshape(-1, 2)
    edges[:, 1] -= 1
    spans = [
        f"at {start:.1f} m" if start == end else f"from {start:.1f} to {end:.1f} m"
        for start, end in line.chainage_at(line.knots_m[edges[:3]])
    ]
    return " and ".join(spans) + (f" and in {len(edges) - 3} more places" if len(edges) > 3 else "")
