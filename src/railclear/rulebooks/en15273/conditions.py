"""The most unfavourable track geometry within a vehicle's length, and the allowances that follow from it."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge import running
from railclear.gauge.plan import OPPOSITE, Allowance, Cases, per_site
from railclear.gauge.standard_gauge import (
    PLAUSIBLE_VERTICAL_RADIUS_M,
    WIDEST_TRACK_GAUGE_MM,
    refuse_implausible,
)
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.gauge import SIGN, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.en15273 import formulas
from railclear.rulebooks.en15273.formulas import Body, OverthrowRule, Tolerances
from railclear.rulebooks.en15273.settings import Parameters
from railclear.track.line import TrackState
from railclear.track.sites import Sites

RULE = Message("en:rules")


@dataclass(frozen=True, eq=False)
class Conditions:
    """For one side. The arrays have the shape (n, 1)."""

    inside_curvature: Floats
    outside_curvature: Floats
    cant_mm: Floats
    """Where this is the low side."""
    deficiency_mm: Floats
    """Where this is the outside, or the track is straight."""
    track_gauge_mm: Floats
    vertical_curve_mm: Floats
    errors: Tolerances

    @property
    def radius_m(self) -> Floats:
        return running.radius_m(np.maximum(self.inside_curvature, self.outside_curvature))


def deficiency_mm(state: TrackState) -> Floats:
    return running.deficiency_mm(state, formulas.DEFICIENCY_COEFFICIENT, formulas.GREATEST_DEFICIENCY_MM)


def conditions(parameters: Parameters, sites: Sites, side: SideName) -> Conditions:
    def worst(quantity: Callable[[TrackState], Floats]) -> Floats:
        return per_site(sites.worst(quantity, parameters.vehicle_length_m))

    slowest = -worst(lambda state: -np.nan_to_num(state.low_speed_kmh))
    return Conditions(
        worst(lambda state: running.curvature_towards(state, side)),
        worst(lambda state: running.curvature_towards(state, OPPOSITE[side])),
        worst(lambda state: running.cant_towards(state, side)),
        worst(lambda state: deficiency_mm(state) * (SIGN[side] * state.curvature <= 0)),
        worst(lambda state: np.nan_to_num(state.track_gauge_mm, nan=WIDEST_TRACK_GAUGE_MM)),
        worst(lambda state: formulas.vertical_curve_mm(state.vertical_curvature)),
        formulas.tolerances(
            parameters.track_form == "slab", parameters.track_quality == "well-kept", slowest
        ),
    )


def review(parameters: Parameters, sites: Sites, notices: Notices, heights_matter: bool = True) -> None:
    """Refuse what the rules do not cover, and list what they assume."""
    reach = parameters.vehicle_length_m
    cant = sites.worst(running.cant_mm, reach)
    running.refuse_tight_radius(sites, formulas.LEAST_RADIUS_M, RULE, reach)
    refuse_implausible(sites, cant, RULE)
    vertical_radius = running.radius_m(sites.here.vertical_curvature)
    running.refuse_outside(sites, "vertical radius", vertical_radius, PLAUSIBLE_VERTICAL_RADIUS_M, RULE)

    if sites.worst(running.deficiency_is_assumed, reach).any():
        notices.assume("speed-assumed.en-deficiency")
    if parameters.track_form == "ballast" and running.lacks(sites, "speed_kmh", reach):
        notices.assume("speed-assumed.en-cross-level")
    if running.lacks(sites, "track_gauge_mm", reach):
        notices.assume("track-gauge-assumed.en")
    if heights_matter and running.lacks(sites, "vertical_curvature", reach):
        notices.assume("vertical-radius-assumed.en")
    if not {"track_form", "track_quality"} & parameters.model_fields_set:
        notices.assume("track-form-assumed.en")
    running.warn_of_low_deficiency(sites, formulas.DEFICIENCY_COEFFICIENT, notices)
    running.note_near_ends(sites, reach, notices)
    if not sites.line.is_constant:
        notices.assume("worst-geometry.en", reach_m=reach)
    if cant.max() > formulas.GREATEST_CANT_MM + 1e-6:
        notices.warn("cant-high.en")
    if sites.worst(deficiency_mm, reach).max() > formulas.GREATEST_DEFICIENCY_MM + 1e-6:
        notices.warn("deficiency-high.en")


def curve_allowances(rule: OverthrowRule, height_mm: ArrayLike, track: Conditions) -> tuple[Allowance, ...]:
    """Overthrow S, in its two shares."""
    overthrow = np.maximum(
        formulas.overthrow_mm(rule, track.inside_curvature, height_mm, inside=True),
        formulas.overthrow_mm(rule, track.outside_curvature, height_mm, inside=False),
    )
    equation = {"GI": "eq. 6.1", "GI3": "eq. 6.1", "pantograph": "eq. 9.1"}.get(rule, "eq. 5.1")
    below_250 = (track.radius_m < 250) & (rule != "pantograph")
    source = np.where(formulas.blend(rule, height_mm) > 0, 2, 1 * below_250)
    clause = Cases((equation, "EBO annex 9", "Orden FOM/1630/2015"), source)
    play = formulas.track_gauge_allowance_mm(track.track_gauge_mm)
    return (
        Allowance("overthrow", clause, overthrow, inputs={"radius_m": track.radius_m}),
        Allowance("track gauge", equation, play, inputs={"track_gauge_mm": track.track_gauge_mm}),
    )


def sway_mm(
    body: Body, height_mm: ArrayLike, track: Conditions, cant_mm: ArrayLike, deficiency: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """Lean, random allowance, and which term of the max() in eq. 5.5 and 5.6 (9.8 and 9.9) gave them.

    The inside has no deficiency and the high side no cant, so these three terms hold both equations.
    """
    terms = np.broadcast_arrays(
        formulas.lean_mm(body, height_mm, deficiency),
        formulas.lean_mm(body, height_mm, cant_mm),
        0.0,
        formulas.random_mm(body, height_mm, track.errors, inside=False),
        formulas.random_mm(body, height_mm, track.errors, inside=True),
        formulas.least_random_mm(height_mm, track.errors),
    )
    leans, randoms = np.array(terms[:3]), np.array(terms[3:])
    term = np.argmax(leans + randoms, axis=0)
    return np.choose(term, leans), np.choose(term, randoms), term


def sway_inputs(body: Body, track: Conditions) -> tuple[dict[str, ArrayLike], dict[str, ArrayLike]]:
    """What the lean and the random allowance are computed from."""
    return (
        {"cant_mm": track.cant_mm, "deficiency_mm": track.deficiency_mm, "flexibility": body.flexibility},
        track.errors._asdict(),
    )
