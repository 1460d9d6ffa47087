"""Cant and speed from the stations of a LandXML `Cant` record."""

import numpy as np

from railclear.errors import InputError
from railclear.formats.landxml import Alignment, CantStation
from railclear.formats.tables import plain_name
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.settings.track import TrackOptions
from railclear.track.cant import CANT_IN_METRES_BELOW, tilt_signs
from railclear.track.draft import Draft
from railclear.track.plan import Plan
from railclear.track.runs import SAME_PLACE_M, Run
from railclear.track.transitions import KNOWN_SHAPES, LINEAR, Shape, shape_named

_AT_JOINT_M = 0.01
_PIVOTS = {
    word: pivot
    for pivot, words in {
        "axis": "center centre centerline centreline axis",
        "inner-rail": "inside inner",
        "outer-rail": "outside outer",
        "left-rail": "left",
        "right-rail": "right",
        "low-rail": "low lower",
        "high-rail": "high higher",
    }.items()
    for word in words.split()
}


def add_cant_and_speed(draft: Draft, alignment: Alignment, plan: Plan, options: TrackOptions) -> None:
    if not alignment.cant_stations:
        return
    distances = _distances(draft, np.array([station.station_m for station in alignment.cant_stations]), plan)
    placed = sorted(zip(distances, alignment.cant_stations, strict=True), key=lambda pair: pair[0])
    _add_speed(draft, [(at, station) for at, station in placed if station.speed_kmh is not None])
    stations = [station for _, station in placed if station.cant is not None]
    if not stations:
        return
    at_m = np.array([at for at, station in placed if station.cant is not None])
    hands = np.array([station.hand for station in stations], dtype=np.float64)
    hands = np.where(hands == 0, np.sign(plan.curvature.after(at_m) + plan.curvature.before(at_m)), hands)
    tilt_mm = _tilts(draft, stations, hands, options) * _millimetres(draft, stations, alignment.is_imperial)
    shapes = [_shape(draft, plan, *span) for span in zip(stations, at_m, at_m[1:], strict=False)]
    draft.tilt_mm = _extended(draft, plan, at_m, tilt_mm, shapes)
    draft.adverse_is_stated = bool(options.cant_sign or options.low_rail) or any(
        each.adverse for each in stations
    )

    if options.heights or alignment.pivot is None:
        draft.settle_heights(options.heights, Message("track:heights.no-pivot"))
        return
    pivot = _PIVOTS.get(plain_name(alignment.pivot).removesuffix("rail"))
    if pivot is None:
        raise InputError.of("landxml-unsupported.pivot", source=draft.source, pivot=alignment.pivot)
    if pivot != "axis":
        rise = draft.tilt_mm.magnitude() if pivot in ("low-rail", "high-rail") else draft.tilt_mm
        if pivot in ("inner-rail", "outer-rail"):
            rise = _extended(draft, plan, at_m, tilt_mm * hands, shapes)
        draft.lift(rise.scaled(-0.5 if pivot in ("outer-rail", "left-rail", "high-rail") else 0.5))
    draft.settle_heights(None, Message("track:heights." + pivot))


def _distances(draft: Draft, stations_m: Floats, plan: Plan) -> Floats:
    """Stations are internal by the schema, but real files count them in other ways, which the joints show."""
    starts, chainages = np.array(draft.equations).T
    from_start = stations_m + draft.start_m
    readings = {Message("track:stations-from-start"): from_start}
    for start in starts[1:]:
        reading = np.where(stations_m > start + _AT_JOINT_M, from_start, stations_m)
        readings[Message("track:stations-after-equation", station_m=start)] = reading
    if (np.diff(chainages) >= np.diff(starts)).all():
        stretch = np.maximum(np.searchsorted(chainages, stations_m + SAME_PLACE_M) - 1, 0)
        readings[Message("track:stations-as-chainages")] = stations_m - chainages[stretch] + starts[stretch]

    def fit(distances: Floats) -> tuple[int, int]:
        off = np.abs(distances[:, None] - plan.joints_m).min(axis=1)
        inside = (distances > draft.start_m - _AT_JOINT_M) & (distances < draft.end_m + _AT_JOINT_M)
        return int((off < _AT_JOINT_M).sum()), int(inside.sum())

    name, best = max(readings.items(), key=lambda item: fit(item[1]))
    (own_joints, own_inside), (joints, inside) = fit(stations_m), fit(best)
    if joints < own_joints + 2 and not (own_inside == 0 and inside == len(best)):
        return stations_m
    draft.notices.warn(
        "cant-stations",
        source=draft.source,
        reading=name,
        at_joints=joints,
        count=len(best),
        as_internal=own_joints,
    )
    return best


def _add_speed(draft: Draft, placed: list[tuple[float, CantStation]]) -> None:
    """A speed station is a step. A change that only cant stations show lies somewhere between them."""
    if not placed:
        return
    at_m = np.array([at for at, _ in placed])
    speeds = np.array([station.speed_kmh or np.nan for _, station in placed])  # 0 stands for 'none'
    following = np.r_[speeds[1:], speeds[-1]]
    is_step = np.array([station.cant is None for _, station in placed[1:]] + [True]) | np.isnan(following)
    following = np.where(is_step, speeds, following)
    edges = np.r_[at_m[0] - 1, at_m, at_m[-1] + 1]
    draft.speed_kmh = Run.of_spans(edges, np.r_[np.nan, np.maximum(speeds, following)])
    draft.low_speed_kmh = Run.of_spans(edges, np.r_[np.nan, np.minimum(speeds, following)])
    if ((np.abs(following - speeds) > 1e-6) & (np.diff(edges[1:]) > SAME_PLACE_M)).any():
        draft.notices.assume("speed-between-rows.stations", source=draft.source)


def _tilts(draft: Draft, stations: list[CantStation], hands: Floats, options: TrackOptions) -> Floats:
    cant = np.array([station.cant for station in stations], dtype=np.float64)
    adverse = np.array([station.adverse for station in stations]) & (hands != 0)
    signs = np.where(adverse, -hands, tilt_signs(cant, hands, options))
    if np.isnan(signs).any():
        station = stations[np.isnan(signs).argmax()]
        raise InputError.of(
            "cant-ambiguous.station", source=draft.source, cant=station.cant, station_m=station.station_m
        )
    return np.abs(cant) * signs


def _millimetres(draft: Draft, stations: list[CantStation], is_imperial: bool) -> float:
    """In one unit of the cant."""
    greatest = max(abs(station.cant or 0) for station in stations)
    if is_imperial:
        if 0 < greatest < 0.6:
            raise InputError.of("cant-ambiguous.imperial", source=draft.source, cant=greatest)
        return 25.4
    if 0 < greatest < CANT_IN_METRES_BELOW:
        draft.notices.assume("cant-in-metres", source=draft.source, cant=greatest)
        return 1000.0
    return 1.0


def _shape(draft: Draft, plan: Plan, station: CantStation, start_m: float, end_m: float) -> Shape:
    if station.transition_type is None:
        element = int(np.abs(plan.joints_m[:-1] - start_m).argmin())
        spans_it = (np.abs(plan.joints_m[element : element + 2] - (start_m, end_m)) < _AT_JOINT_M).all()
        return plan.shapes[element] if spans_it else LINEAR
    shape = shape_named(station.transition_type, in_plan=True)
    if shape is None:
        raise InputError.of(
            "landxml-unsupported.ramp",
            source=draft.source,
            station_m=station.station_m,
            kind=station.transition_type,
            known=KNOWN_SHAPES,
        )
    return shape


def _extended(draft: Draft, plan: Plan, at_m: Floats, values: Floats, shapes: list[Shape]) -> Run:
    """The cant between the stations, beyond them as far as the geometry leaves no doubt, and then NaN."""
    back_m, back, back_shapes = _beyond(draft, plan, at_m[0], values[0], -1)
    on_m, on, on_shapes = _beyond(draft, plan, at_m[-1], values[-1], 1)
    edges, values = np.r_[back_m[::-1], at_m, on_m], np.r_[back[::-1], values, on]
    return Run.of_spans(edges, values[:-1], values[1:], [*back_shapes[::-1], *shapes, *on_shapes])


def _beyond(
    draft: Draft, plan: Plan, at_m: float, value: float, way: int
) -> tuple[Floats, Floats, list[Shape]]:
    """Further places, values and shapes: a cant holds to the end of its arc and runs out with its transition."""
    places, values, shapes = [at_m], [value], []
    joints = plan.joints_m[::way]
    elements = zip(joints, joints[1:], plan.shapes[::way], plan.curvatures[::way, ::way], strict=False)
    for start, end, shape, (near, far) in elements:
        if way * (end - at_m) < _AT_JOINT_M:
            continue
        if way * (start - places[-1]) > _AT_JOINT_M:
            break
        is_inside = way * (at_m - start) > _AT_JOINT_M
        holds = (is_inside or (bool(values[-1]) and len(places) == 1)) if near else not values[-1]
        if near == far and holds:
            values.append(values[-1])
        elif near and not far and not is_inside and (values[-1] or len(places) == 1):
            values.append(0.0)
            if values[-2]:
                draft.notices.assume("cant-run-out", source=draft.source, station_m=at_m)
        else:
            break
        places.append(end)
        shapes.append(shape)
    reaches_end = way * (joints[-1] - places[-1]) < _AT_JOINT_M
    places.append(places[-1] + way)
    values.append(values[-1] if reaches_end else np.nan)
    return np.array(places[1:]), np.array(values[1:]), [*shapes, LINEAR]
