"""The nominal gauge: an operator's outline with its areas, or an operator's additions to the limit gauge."""

from collections.abc import Mapping

import numpy as np

from railclear.errors import SettingError
from railclear.gauge.outlines import off_axis, outline_parts
from railclear.gauge.plan import Allowance, Part, Side, ZonePlan, both_sides
from railclear.geometry.arrays import Floats
from railclear.model.gauge import SIGN, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.en15273.conditions import Conditions, conditions
from railclear.rulebooks.en15273.limit import LOWERED_TO_MM, limit_side
from railclear.rulebooks.en15273.settings import DesignCase, Outline, Parameters
from railclear.track.line import Line
from railclear.track.sites import Sites


def nominal_zones(
    outline: Outline,
    parameters: Parameters,
    track: Mapping[SideName, Conditions],
    limit: ZonePlan,
    notices: Notices,
) -> list[ZonePlan]:
    parts: list[Part] = []
    if outline.nominal or parameters.track_class:
        parts += _from_points(outline, parameters, track, notices)
    if parameters.nominal_side_mm is not None or parameters.nominal_top_mm is not None:
        sides = limit.parts[0].sides
        parts.append(Part("limit gauge with additions", both_sides(lambda s: _added(sides[s], parameters))))
    # The limit gauge comes last, so that no area opens it.
    return [ZonePlan("nominal", (*parts, *limit.parts), nominal=True, required=True)] if parts else []


def _from_points(
    outline: Outline, parameters: Parameters, track: Mapping[SideName, Conditions], notices: Notices
) -> list[Part]:
    track_class = parameters.track_class or next(iter(outline.nominal))
    if track_class not in outline.nominal:
        raise SettingError.of(
            "parameter-invalid.en-class" if outline.nominal else "parameter-invalid.en-no-classes",
            name=track_class,
            known=outline.nominal,
        )
    if parameters.track_class is None and len(outline.nominal) > 1:
        notices.assume("track-class-assumed.en", track_class=track_class)

    def widening(side: SideName, reference_mm: Floats) -> tuple[Allowance, ...]:
        if outline.nominal_widening is None:
            return ()
        radius, inside, outside = np.array(sorted(outline.nominal_widening.rows)).T
        with np.errstate(divide="ignore"):
            value = np.maximum(
                np.interp(1 / track[side].inside_curvature, radius, inside),
                np.interp(1 / track[side].outside_curvature, radius, outside),
            )
        clause, inputs = outline.nominal_widening.clause, {"radius_m": track[side].radius_m}
        return (Allowance("curve widening", clause, value * off_axis(reference_mm), inputs=inputs),)

    parts = outline_parts(f"nominal outline '{track_class}'", outline.nominal[track_class], widening)
    if outline.areas_end_at is not None:
        parts += _design_limit(outline, parameters, outline.areas_end_at)
    return parts


def _design_limit(outline: Outline, parameters: Parameters, case: DesignCase) -> list[Part]:
    """The limit line as the rulebook's figure draws it: its inside and its outside, each on both sides."""
    line = Line.constant(
        case.radius_m, case.cant_mm, deficiency_mm=case.deficiency_mm, track_gauge_mm=case.track_gauge_mm
    )
    ordinary = Parameters(lower_part=parameters.lower_part)
    parts = []
    for name, sign in SIGN.items():
        side = limit_side(outline, ordinary, conditions(ordinary, Sites.on(line), name))
        title = f"limit line of the figure, {'inside' if sign > 0 else 'outside'} of the curve"
        parts.append(Part(title, {"left": side, "right": side}))
    return parts


def _added(limit: Side, parameters: Parameters) -> Side:
    heights = limit.reference_mm[:, 1]
    side = (parameters.nominal_side_mm or 0.0) * off_axis(limit.reference_mm)
    top = (parameters.nominal_top_mm or 0.0) * (heights > LOWERED_TO_MM)
    above = Allowance("operator's addition above", "user", top, "height")
    return limit.plus(Allowance("operator's addition", "user", side), above)
