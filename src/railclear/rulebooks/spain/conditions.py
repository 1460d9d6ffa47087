"""The most unfavourable track geometry within a vehicle's length, for each way in which the track runs there."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from railclear.gauge import running
from railclear.gauge.plan import Allowance, per_site
from railclear.geometry.arrays import Bools, Floats
from railclear.messages import Message
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.spain import formulas
from railclear.rulebooks.spain.formulas import Network, Tolerances
from railclear.rulebooks.spain.settings import Parameters
from railclear.track.line import TrackState
from railclear.track.sites import Sites

RULE = Message("es:rules")
Role = Literal["inside", "outside", "straight"]
_COURSES = {0: "straight track", 1: "right-hand curve", -1: "left-hand curve"}


@dataclass(frozen=True, eq=False)
class Course:
    """Straight track, or the curves of one hand. The arrays but `present` have the shape (n, 1)."""

    hand: int
    present: Bools
    """(n,): the sites that have such track within reach."""
    curvature: Floats
    cant_mm: Mapping[SideName, Floats]
    """Where that side is the low one."""
    deficiency_mm: Mapping[SideName, Floats]
    """Where that side is not the inside."""
    track_gauge_mm: Floats
    vertical_curve_mm: Floats
    errors: Tolerances

    @property
    def name(self) -> str:
        return _COURSES[self.hand]

    def role(self, side: SideName) -> Role:
        return "straight" if not self.hand else "inside" if self.hand == SIGN[side] else "outside"

    def unbalanced_mm(self, towards: SideName) -> Floats:
        """What makes a body lean to that side: the cant if it stands, or the deficiency if it runs."""
        return np.maximum(self.cant_mm[towards], self.deficiency_mm[towards])

    def play(self, network: Network) -> Allowance:
        value = (self.track_gauge_mm - network.gauge_mm) / 2
        return Allowance("track gauge", "3.2.2.1", value, inputs={"track_gauge_mm": self.track_gauge_mm})


def deficiency_mm(network: Network, state: TrackState) -> Floats:
    return running.deficiency_mm(state, network.deficiency_coefficient, network.usual_deficiency_mm)


def courses(network: Network, parameters: Parameters, sites: Sites) -> list[Course]:
    """Those that lie within reach of any site."""

    def worst(quantity: Callable[[TrackState], Floats]) -> Floats:
        return per_site(sites.worst(quantity, parameters.vehicle_length_m))

    def outwards(state: TrackState, side: SideName) -> Floats:
        return deficiency_mm(network, state) * (SIGN[side] * state.curvature <= 0)

    slowest = -worst(lambda state: -np.nan_to_num(state.low_speed_kmh))
    if parameters.track_form == "slab":
        errors = Tolerances(5.0, 5.0, is_smooth=True)
    else:
        # The only cant error found for metre gauge is the 20 mm of annex 7.
        finer = (slowest > formulas.FINER_CROSS_LEVEL_ABOVE_KMH) & (network.gauge_mm > 1000)
        errors = Tolerances(25.0, np.where(finer, 15.0, 20.0), parameters.track_quality == "well-kept")
    widest = network.gauge_mm + formulas.GAUGE_WIDENING_MM
    track_gauge = worst(lambda state: np.fmax(state.track_gauge_mm, widest))
    vertical_curve = worst(lambda state: formulas.vertical_curve_mm(state.vertical_curvature))

    def course(hand: int) -> Course:
        def by_side(quantity: Callable[[TrackState, SideName], Floats]) -> dict[SideName, Floats]:
            def on_course(state: TrackState, side: SideName) -> Floats:
                return quantity(state, side) * ((state.curvature == 0) | (hand != 0))

            return {side: worst(partial(on_course, side=side)) for side in SIDES}

        present = worst(lambda state: 1.0 * (np.sign(state.curvature) == hand))[:, 0] > 0
        curvature = worst(lambda state: np.maximum(hand * state.curvature, 0.0))
        leans = by_side(running.cant_towards), by_side(outwards)
        return Course(hand, present, curvature, *leans, track_gauge, vertical_curve, errors)

    return [each for each in map(course, _COURSES) if each.present.any()]


def review(
    network: Network, parameters: Parameters, sites: Sites, notices: Notices, heights_matter: bool = True
) -> None:
    """Refuse what the rules do not cover, and list what they assume."""
    reach, here = parameters.vehicle_length_m, sites.here
    cant = sites.worst(running.cant_mm, reach)
    running.refuse_tight_radius(sites, network.least_radius_m, RULE, reach)
    # The order sets neither of these two limits. They catch a wrong unit or the wrong kind of track.
    running.refuse_outside(sites, "cant", cant, (0.0, network.usual_cant_mm + 40), RULE)
    plausible = (network.gauge_mm - 35, network.gauge_mm + 65)
    running.refuse_outside(sites, "track gauge", here.track_gauge_mm, plausible, RULE)
    vertical_radius = running.radius_m(running.greatest_vertical_curvature(sites, reach))
    running.refuse_outside(
        sites, "vertical radius", vertical_radius, (formulas.LEAST_VERTICAL_RADIUS_M, np.inf), RULE
    )

    if sites.worst(running.deficiency_is_assumed, reach).any():
        notices.assume("speed-assumed.es-deficiency", deficiency_mm=network.usual_deficiency_mm)
    if parameters.track_form == "ballast" and running.lacks(sites, "speed_kmh", reach):
        notices.assume("speed-assumed.es-cross-level")
    if heights_matter and running.lacks(sites, "vertical_curvature", reach):
        notices.assume("vertical-radius-assumed.es")
    if not {"track_form", "track_quality"} & parameters.model_fields_set:
        notices.assume("track-form-assumed.es")
    running.warn_of_low_deficiency(sites, network.deficiency_coefficient, notices)
    running.note_near_ends(sites, reach, notices)
    if not sites.line.is_constant:
        notices.assume("worst-geometry.es", reach_m=reach)
    if cant.max() > network.usual_cant_mm + 1e-6:
        notices.warn("cant-high.es", most_mm=network.usual_cant_mm)
    if sites.worst(partial(deficiency_mm, network), reach).max() > network.usual_deficiency_mm + 1e-6:
        notices.warn("deficiency-high.es", most_mm=network.usual_deficiency_mm)
