"""What the rules need to know of the track at n sites, after refusing what they do not cover."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from railclear.errors import InputError, SettingError
from railclear.gauge import running
from railclear.gauge.plan import per_site
from railclear.geometry.arrays import Bools, Floats
from railclear.geometry.frames import cant_angle
from railclear.messages import Message
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.model.notices import Notices
from railclear.rulebooks.swiss import formulas
from railclear.rulebooks.swiss.formulas import RULE, VEHICLE_REACH_M
from railclear.rulebooks.swiss.settings import Outline, Parameters, Table, Traffic
from railclear.track.line import TrackState
from railclear.track.ramps import ramped_widening
from railclear.track.sites import Sites

_WIDENING_TABLE = Message("gauge:table", book=RULE, table="6-10")
_TRACK_GAUGE_MM = (990.0, 1030.0)
_DEFICIENCY_WITHOUT_APPROVAL_MM = 86.0
_EXCESS_WITHOUT_APPROVAL_MM = 70.0
_ROUNDING_MM = 1e-6
_SPECIAL_SHORTFALL_MM = 20.0  # that of table 6-6 against table 6-3


@dataclass(frozen=True, eq=False)
class Curve:
    """For one side, each (n, 1). The curvatures follow the ramps of figure 6-11, so e is in proportion."""

    inside_curvature: Floats
    outside_curvature: Floats
    angle_rad: Floats
    """Positive where this is the low side."""

    def widening_mm(self, inside: float, outside: float) -> Floats:
        """Table 6-10, given its two numerators."""
        return np.maximum(inside * self.inside_curvature, outside * self.outside_curvature)


@dataclass(frozen=True, eq=False)
class Conditions:
    """The arrays have the shape (n, 1)."""

    outline: Outline
    parameters: Parameters
    curves: Mapping[SideName, Curve]
    radius_m: Floats
    cant_mm: Floats
    """The greatest within a vehicle's reach, as is the deficiency."""
    deficiency_mm: Floats
    speed_kmh: Floats
    """NaN where it is not given."""
    vertical_curvature: Floats

    def __len__(self) -> int:
        return len(self.cant_mm)

    def tables(self, traffic: Traffic) -> list[tuple[Table, Bools | None]]:
        """The tables that apply, each with its sites if not all."""
        if self.parameters.value != "standard":
            return [(_chosen_table(traffic, self.parameters), None)]
        compulsory = self.deficiency_mm[:, 0] > traffic.standard.deficiency_mm[0] + _ROUNDING_MM
        if traffic.special is None or not compulsory.any():
            return [(traffic.standard, None)]
        return [(traffic.standard, None), (traffic.special, compulsory)]


def deficiency_mm(outline: Outline, parameters: Parameters, state: TrackState) -> Floats:
    """5.8."""
    depot = parameters.value == "depot"
    unknown = formulas.SHUNTING_DEFICIENCY_MM if depot else _greatest_deficiency_mm(outline, parameters)
    return running.deficiency_mm(state, formulas.DEFICIENCY_COEFFICIENT, unknown)


def _greatest_deficiency_mm(outline: Outline, parameters: Parameters) -> float:
    """That the chosen value covers. Its first column is the widest."""
    return _chosen_table(outline.governing, parameters).deficiency_mm[0]


def conditions(
    outline: Outline, parameters: Parameters, sites: Sites, notices: Notices, speed_matters: bool = True
) -> Conditions:
    """Refuses what the rules do not cover, and lists what the limit line assumes or needs approved."""
    cant = sites.worst(running.cant_mm, VEHICLE_REACH_M)
    deficiency = sites.worst(partial(deficiency_mm, outline, parameters), VEHICLE_REACH_M)
    # With no vertical radius, the heights are those that figure A1-4 draws.
    vertical = running.greatest_vertical_curvature(sites, VEHICLE_REACH_M)
    _refuse_beyond_range(outline, parameters, sites, cant, deficiency, running.radius_m(vertical))
    speed = sites.worst(lambda state: state.speed_kmh)
    if parameters.value == "depot":
        deficiency = np.full_like(deficiency, formulas.SHUNTING_DEFICIENCY_MM)
        speed = np.nan_to_num(speed, nan=formulas.SHUNTING_SPEED_KMH)
    track = Conditions(
        outline,
        parameters,
        {side: curve(sites, side) for side in SIDES},
        *map(per_site, (running.radius_m(sites.here.curvature), cant, deficiency, speed, vertical)),
    )
    _list_assumptions(track, sites, notices, speed_matters)
    _list_approvals(track, sites, notices)
    return track


def curve(sites: Sites, side: SideName) -> Curve:
    return Curve(
        per_site(ramped_widening(sites, SIGN[side], np.asarray, formulas.INSIDE_RAMP)),
        per_site(ramped_widening(sites, -SIGN[side], np.asarray, formulas.OUTSIDE_RAMP)),
        per_site(SIGN[side] * cant_angle(sites.here.tilt_mm, formulas.CANT_BASE_MM)),
    )


def _chosen_table(traffic: Traffic, parameters: Parameters) -> Table:
    key = "special" if parameters.value == "depot" else parameters.value
    table: Table | None = getattr(traffic, key)
    if table is None:
        raise SettingError.of("parameter-invalid.ch-no-table", table=key)
    standard = traffic.standard
    lower = table.points[-1].height_mm < standard.points[-1].height_mm
    if lower or table.widest_mm < standard.widest_mm - _SPECIAL_SHORTFALL_MM:
        raise SettingError.of("key-invalid.ch-inherited", table=key)
    return table


def _refuse_beyond_range(
    outline: Outline,
    parameters: Parameters,
    sites: Sites,
    cant: Floats,
    deficiency: Floats,
    vertical_radius: Floats,
) -> None:
    given = parameters.model_fields_set
    if outline.transporters is None and {"transporter", "transporter_height_mm"} & given:
        raise SettingError.of("parameter-invalid.ch-transporters")
    if parameters.transporter == "bogies":
        raise InputError.of("rulebook-missing.ch-bogies")
    speeds = sites.worst(lambda state: np.nan_to_num(state.speed_kmh))
    gauge = sites.worst(lambda state: np.nan_to_num(state.track_gauge_mm, nan=1000.0))
    refuse = partial(running.refuse_outside, sites)
    refuse("speed", speeds, (0, formulas.GREATEST_SPEED_KMH), RULE)
    refuse("track gauge", gauge, _TRACK_GAUGE_MM, RULE)
    for traffic in filter(None, (outline.transporters, outline.vehicles)):
        chosen = _chosen_table(traffic, parameters)
        widest = (traffic.special or chosen) if parameters.value == "standard" else chosen
        running.refuse_tight_radius(sites, traffic.least_radius_m, _WIDENING_TABLE, VEHICLE_REACH_M)
        refuse("cant", cant, (0, min(traffic.standard.cant_mm[0], chosen.cant_mm[0])), RULE)
        refuse("deficiency", deficiency, (0, widest.deficiency_mm[0]), RULE)
        refuse("vertical radius", vertical_radius, (traffic.least_vertical_radius_m, np.inf), RULE)
    if parameters.value == "depot":
        rule = f"{RULE}, 6.15.1"
        refuse("speed", speeds, (0, formulas.SHUNTING_SPEED_KMH), rule)
        refuse("cant", sites.worst(running.cant_mm), (0, 0), rule)
        refuse("deficiency", deficiency, (0, formulas.SHUNTING_DEFICIENCY_MM), rule)


def _list_assumptions(track: Conditions, sites: Sites, notices: Notices, speed_matters: bool) -> None:
    running.warn_of_low_deficiency(sites, formulas.DEFICIENCY_COEFFICIENT, notices)
    running.note_near_ends(sites, VEHICLE_REACH_M, notices)
    if track.parameters.value == "depot":
        notices.assume("depot-gauge-assumed.ch")
    elif speed_matters and sites.worst(running.deficiency_is_assumed, VEHICLE_REACH_M).any():
        greatest_mm = _greatest_deficiency_mm(track.outline, track.parameters)
        notices.assume("speed-assumed.ch-deficiency", deficiency_mm=greatest_mm)
    if track.outline.transporters is None:
        return
    if running.lacks(sites, "vertical_curvature", VEHICLE_REACH_M):
        notices.assume("vertical-radius-assumed.ch")
    if "transporter_height_mm" not in track.parameters.model_fields_set:
        notices.assume("transporter-height-assumed.ch")


def _list_approvals(track: Conditions, sites: Sites, notices: Notices) -> None:
    def known_deficiency(state: TrackState) -> Floats:
        assumed = running.deficiency_is_assumed(state)
        return deficiency_mm(track.outline, track.parameters, state) * (1 - assumed)

    def excess(state: TrackState) -> Floats:
        balanced = formulas.DEFICIENCY_COEFFICIENT * state.speed_kmh**2 * state.curvature
        return np.nan_to_num(np.sign(state.tilt_mm) * (state.tilt_mm - balanced))

    traffic = track.outline.governing
    if track.parameters.value in ("special", "exact"):
        notices.warn("approval-needed.ch-special-value")
    elif len(track.tables(traffic)) > 1:
        notices.warn("special-value-compulsory.ch", deficiency_mm=traffic.standard.deficiency_mm[0])
    if sites.worst(known_deficiency).max() > _DEFICIENCY_WITHOUT_APPROVAL_MM + _ROUNDING_MM:
        notices.warn("approval-needed.ch-deficiency")
    if sites.worst(excess).max() > _EXCESS_WITHOUT_APPROVAL_MM + _ROUNDING_MM:
        notices.warn("approval-needed.ch-excess")
