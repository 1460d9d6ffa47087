"""What a reader found in the track data, and its completion into a line."""

from dataclasses import dataclass, field, fields, replace

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.geometry.arrays import Bools
from railclear.geometry.groups import unbroken
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices, Scope
from railclear.model.settings.track import TrackOptions
from railclear.track.axis import CubicAxis
from railclear.track.line import Equations, Line, TrackState
from railclear.track.runs import Run, merge

_CURVE_REACH_M = 30.0
"""A curve widens the gauge before it starts, so a line cut short must stop this far from it."""
NOTABLE_CANT_MM = 20.0
LONGEST_CANTED_STRAIGHT_M = 100.0


@dataclass
class Draft:
    """The runs are those of `TrackState`, each on its own knots."""

    source: Place
    start_m: float
    end_m: float
    curvature: Run
    tilt_mm: Run = field(default_factory=Run.level)
    speed_kmh: Run = field(default_factory=Run.level)
    low_speed_kmh: Run = field(default_factory=Run.level)
    deficiency_mm: Run = field(default_factory=Run.level)
    vertical_curvature: Run = field(default_factory=Run.level)
    track_gauge_mm: Run = field(default_factory=Run.level)
    equations: Equations = ((0.0, 0.0),)
    axis: CubicAxis | None = None
    notices: Notices = field(default_factory=Notices)
    adverse_is_stated: bool = True
    """Whether a high inner rail was said or measured, and cannot be an exporter's slip."""
    doubts: list[Doubt] = field(default_factory=list)

    def doubt(self, problem: Message, start_m: float, end_m: float) -> None:
        """Nothing passes between these distances. A stretch with jumps in its chainage is several."""
        limits = [-np.inf, *(at for at, _ in self.equations[1:]), np.inf]
        for (at, chainage), low, high in zip(self.equations, limits, limits[1:], strict=False):
            if low < end_m and high > start_m:
                from_m, to_m = (float(each - at + chainage) for each in (max(start_m, low), min(end_m, high)))
                about = {"source": self.source, "problem": problem, "from_m": from_m, "to_m": to_m}
                self.doubts.append(
                    Doubt.of("line", "track-inconsistent", Scope(from_m=from_m, to_m=to_m), **about)
                )
                self.notices.warn("track-inconsistent", **about)

    def settle_heights(self, stated: str | None, assumed: Message) -> None:
        """The user may have stated whether the heights are those of the axis or of the low rail."""
        if stated and stated != "axis":
            self.lift(self.tilt_mm.magnitude().scaled(0.5))
        elif not stated and self.axis and self.axis.heights and (np.abs(self.tilt_mm.values) > 0).any():
            self.notices.assume("heights-assumed", source=self.source, meaning=assumed)

    def lift(self, lift_mm: Run) -> None:
        """The track centre lies this far above the heights."""
        if self.axis and self.axis.heights:
            self.axis = replace(self.axis, lift_mm=Run(lift_mm.knots_m, np.nan_to_num(lift_mm.values)))


def complete(
    draft: Draft, options: TrackOptions, cant_base_mm: float, cant_from_rails: bool, check: bool
) -> Line:
    knots, values = merge(draft.start_m, draft.end_m, [getattr(draft, f.name) for f in fields(TrackState)])
    line = Line(knots, TrackState(*values), draft.equations, draft.axis, draft.source, draft.notices)
    line = replace(line, doubts=tuple(dict.fromkeys(draft.doubts)))
    line = _with_cant(_with_settings(line, options), options, cant_from_rails, check)
    line.state.refuse_implausible(cant_base_mm, lambda knot: _where(line, knot))
    _warn_of_odd_cant(line)
    return line


def _with_settings(line: Line, options: TrackOptions) -> Line:
    radius = options.vertical_radius_m
    for setting, names, value in (
        ("speed_kmh", ("speed_kmh", "low_speed_kmh"), options.speed_kmh),
        ("cant_deficiency_mm", ("deficiency_mm",), options.cant_deficiency_mm),
        ("vertical_radius_m", ("vertical_curvature",), None if radius is None else 1 / abs(radius)),
        ("track_gauge_mm", ("track_gauge_mm",), options.track_gauge_mm),
    ):
        given = getattr(line.state, names[0])
        lacking = np.isnan(given)
        about = {"source": line.source, "setting": setting, "quantity": Message("track:quantity." + setting)}
        if value is not None and not lacking.any() and not np.allclose(given, value):
            raise InputError.of("track-contradiction.given", **about)
        if lacking.any() and not lacking.all():
            line.notices.warn(
                "track-data-gap.open" if value is None else "track-data-gap.filled",
                stretches=_stretches(line, lacking),
                **about,
            )
        if value is not None:
            filled = {name: np.where(lacking, value, getattr(line.state, name)) for name in names}
            line = line.with_state(**filled)
    return line


def _with_cant(line: Line, options: TrackOptions, cant_from_rails: bool, check: bool) -> Line:
    lacking = np.isnan(line.state.tilt_mm)
    if options.cant_mm or (options.cant_mm == 0 and not lacking.any() and line.state.tilt_mm.any()):
        raise InputError.of("track-contradiction.cant", source=line.source)
    level = line.with_state(tilt_mm=np.nan_to_num(line.state.tilt_mm))
    if not lacking.any() or options.cant_mm == 0 or (lacking.all() and not line.state.curvature.any()):
        return level
    problem = Message(
        "track:no-cant" if lacking.all() else "track:no-cant-in",
        source=line.source,
        stretches=_stretches(line, lacking),
    )
    if cant_from_rails:
        if not check:
            line.notices.warn("cant-missing.needs-rails", problem=problem)
        return line
    if not check:
        line.notices.assume("cant-assumed.track-data", problem=problem)
        return level
    known = np.flatnonzero(~lacking)
    if len(known) and not lacking[known[0] : known[-1]].any():
        start_m = line.knots_m[known[0]] + _CURVE_REACH_M * lacking[0]
        end_m = line.knots_m[known[-1]] - _CURVE_REACH_M * lacking[-1]
        if start_m < end_m:
            line.notices.warn("cant-missing.cut-short", problem=problem, reach_m=_CURVE_REACH_M)
            return _part(line, float(start_m), float(end_m))
    raise InputError.of("cant-missing.track-data", problem=problem)


def _part(line: Line, start_m: float, end_m: float) -> Line:
    knots, values = merge(start_m, end_m, runs_of(line))
    later = [(start, chainage) for start, chainage in line.equations if start_m < start < end_m]
    return replace(
        line,
        knots_m=knots,
        state=TrackState(*values),
        equations=((start_m, float(line.chainage_at(start_m))), *later),
        source=Message("track:part-with-cant", source=line.source),
    )


def runs_of(line: Line) -> list[Run]:
    return [Run(line.knots_m, getattr(line.state, f.name)) for f in fields(TrackState)]


def _warn_of_odd_cant(line: Line) -> None:
    tilt, curvature = line.state.tilt_mm, line.state.curvature
    notable = np.abs(tilt) > NOTABLE_CANT_MM
    adverse = notable & (np.sign(tilt) * curvature < -1 / 5000)
    if adverse.any():
        line.notices.warn("cant-adverse.track-data", source=line.source, stretches=_stretches(line, adverse))
    straight = notable & (curvature == 0)
    if np.diff(line.knots_m)[straight[:-1] & straight[1:]].sum() > LONGEST_CANTED_STRAIGHT_M:
        line.notices.warn("cant-on-straight", source=line.source, stretches=_stretches(line, straight))


def _where(line: Line, knot: int) -> Message:
    return Message("track:at-chainage", source=line.source, chainage_m=line.chainage_at(line.knots_m[knot]))


def _stretches(line: Line, marked: Bools) -> Message:
    edges = unbroken(marked) - (0, 1)
    spans = [
        Message("track:at" if start == end else "track:from-to", from_m=start, to_m=end)
        for start, end in line.chainage_at(line.knots_m[edges[:3]])
    ]
    more = len(edges) - len(spans)
    return Message("track:stretches-and-more" if more else "track:stretches", stretches=spans, count=more)
