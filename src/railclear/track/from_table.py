"""A table of samples, of element starts or of axis points as a line."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.tables import Table, read_table
from railclear.geometry.arrays import Floats
from railclear.messages import Message
from railclear.model.settings.track import TrackOptions
from railclear.track.axis import Complexes
from railclear.track.cant import hands_with_run_outs, tilt_signs
from railclear.track.columns import COLUMNS, Rows, chainages_m
from railclear.track.draft import Draft
from railclear.track.element_list import Elements, lists_elements, shapes_of
from railclear.track.line import Equations
from railclear.track.point_axis import axis_through, curvatures_of, distances_along, start_chainage_m
from railclear.track.runs import CHORD_M, SAME_PLACE_M, Run, close_joints

_LONGEST_SAMPLE_STEP_M = 50.0
_NOISE_CURVATURE = 1e-4
"""Where the curvature comes from points, less than this does not show which way a curve turns."""


def read_draft(path: Path, options: TrackOptions, cant_base_mm: float) -> Draft:
    table = read_table(path, COLUMNS)
    is_list = lists_elements(table, options)
    has_axis = "east" in table and "north" in table and not is_list
    _check_columns(table, has_axis, is_list, options)
    rows = Rows.of(table, options)
    rows.refuse_implausible(cant_base_mm, table.place)
    if is_list:
        return _from_elements(table, rows, options)
    if has_axis:
        return _from_points(table, rows, options)
    return _from_samples(table, rows, _plain_distances(table, options), options)


def _check_columns(table: Table, has_axis: bool, is_list: bool, options: TrackOptions) -> None:
    if not has_axis and not ("chainage" in table and "radius" in table):
        found = [*(head.text for head in table.headers.values()), *table.unused]
        raise InputError.of("table-header.track", source=table.source, found=found)
    if options.start_chainage_m is not None and "chainage" in table:
        raise InputError.of("track-contradiction.start-chainage", source=table.source)
    idle = () if is_list else ("end", "length", "end_radius")
    idle_keys = (*idle, *(() if has_axis else ("east", "north", "height")))
    unread = [*table.unused, *(table.headers[key].text for key in idle_keys if key in table)]
    if "length" in table and not is_list and not options.track_rows:
        raise InputError.of("track-elements.lengths", source=table.source)
    if unread:
        table.notices.warn("table-columns-unread.track", source=table.source, names=unread)


def _started(table: Table, edges_m: Floats) -> Draft:
    if edges_m[-1] - edges_m[0] < 10 * SAME_PLACE_M:
        raise InputError.of("table-empty.no-length", source=table.source)
    return Draft(table.source, float(edges_m[0]), float(edges_m[-1]), Run.level(), notices=table.notices)


def _from_samples(table: Table, rows: Rows, at_m: Floats, options: TrackOptions, noise: float = 0.0) -> Draft:
    draft, shapes = _started(table, at_m), shapes_of(table)[:-1]
    if np.isnan(rows.curvature).any():
        raise InputError.of("radius-missing.row", place=table.first(np.isnan(rows.curvature)))
    hands = np.sign(rows.curvature) * (np.abs(rows.curvature) > noise)
    tilt_mm = _tilts(table, rows, at_m, hands, options)
    draft.curvature = Run.of_spans(at_m, rows.curvature[:-1], rows.curvature[1:], shapes)
    draft.tilt_mm = Run.of_spans(at_m, tilt_mm[:-1], tilt_mm[1:], shapes)
    draft.deficiency_mm = Run.of_spans(at_m, rows.deficiency_mm[:-1], rows.deficiency_mm[1:], shapes)
    draft.track_gauge_mm = Run.of_spans(at_m, rows.track_gauge_mm[:-1], rows.track_gauge_mm[1:])
    sharper = np.fmax(rows.vertical_curvature[:-1], rows.vertical_curvature[1:])
    draft.vertical_curvature = Run.of_spans(at_m, sharper)
    draft.speed_kmh = Run.of_spans(at_m, np.maximum(rows.speed_kmh[:-1], rows.speed_kmh[1:]))
    draft.low_speed_kmh = Run.of_spans(at_m, np.minimum(rows.low_speed_kmh[:-1], rows.low_speed_kmh[1:]))
    if ((np.abs(np.diff(rows.speed_kmh)) > 0) & (np.diff(at_m) > 0)).any():
        table.notices.assume("speed-between-rows", source=table.source)
    if options.track_rows is None and "east" not in table and _may_list_elements(at_m, rows.curvature):
        table.notices.warn("track-rows-assumed", source=table.source)
        for row in np.flatnonzero((np.diff(at_m) > _LONGEST_SAMPLE_STEP_M) & (np.diff(rows.curvature) != 0)):
            draft.doubt(Message("track:rows-may-be-elements"), at_m[row], at_m[row + 1])
    return draft


def _may_list_elements(at_m: Floats, curvature: Floats) -> bool:
    return len(at_m) > 2 and bool((np.diff(curvature)[:-1] != 0).all() and np.diff(at_m).min() > 0)


def _from_points(table: Table, rows: Rows, options: TrackOptions) -> Draft:
    east_m, north_m = (table.lengths(key, "m", default="m") for key in ("east", "north"))
    if max(np.abs(east_m).max(), np.abs(north_m).max()) > 1e8:
        raise InputError.of("axis-points.huge", source=table.source)
    place = east_m + 1j * north_m
    at_m, equations = _point_distances(table, place, options)
    height_m = table.lengths("height", "m", default="m", blank=True)
    axis = axis_through(at_m, place, height_m, table.place, table.notices)
    curvature, vertical_curvature = curvatures_of(axis, at_m[0], at_m[-1])
    if "radius" in table:
        draft = _from_samples(table, rows, at_m, options)
        _refuse_other_curvature(table.source, draft.curvature, curvature)
    else:
        rows = replace(rows, curvature=curvature.after(at_m))
        draft = _from_samples(table, rows, at_m, options, _NOISE_CURVATURE)
        draft.curvature = curvature
        table.notices.assume("radius-from-points", source=table.source, chord_m=CHORD_M)
    if "vertical_radius" not in table and options.vertical_radius_m is None:
        draft.vertical_curvature = vertical_curvature
    draft.axis, draft.equations = axis, equations
    draft.settle_heights(options.heights, Message("track:heights.table"))
    return draft


def _from_elements(table: Table, rows: Rows, options: TrackOptions) -> Draft:
    starts_m = _plain_distances(table, options)
    elements = Elements.of(table, rows, starts_m, options)
    edges_m, count = elements.edges_m, len(elements)
    draft, shapes = _started(table, edges_m), shapes_of(table)[:count]
    first, last = elements.curvatures(rows)
    draft.curvature = Run.of_spans(edges_m, *close_joints(first, last), shapes)

    # A transition's row takes the hand of its curve, whichever end its cant belongs to.
    end_mark = np.nan_to_num(rows.curvature[count:], nan=last[-1])
    hands = np.sign(np.r_[np.where(first == 0, last, first), end_mark])
    tilt_mm = _tilts(table, rows, starts_m, hands, options)
    is_blank_ramp = elements.is_transition & np.isnan(rows.tilt_mm)
    tilt_mm = np.where(is_blank_ramp & (np.r_[first, last[-1:]][: len(table)] != 0), np.nan, tilt_mm)
    starts_straight = np.r_[first, 1][: len(table)] == 0
    tilt_mm[is_blank_ramp & starts_straight & np.r_[True, elements.is_transition[:-1]]] = 0
    tilts = elements.ramps(tilt_mm, Message("track:ramp-cant"), np.full(len(table), 0.5))
    if count == len(table) and last[-1] == 0 and elements.is_transition[-1]:
        tilts[1][-1] = 0
    if "cant" in table:
        draft.tilt_mm = Run.of_spans(edges_m, *tilts, shapes)

    for name in ("speed_kmh", "low_speed_kmh", "vertical_curvature"):
        setattr(draft, name, Run.of_spans(edges_m, getattr(rows, name)[:count]))
    for name in ("deficiency_mm", "track_gauge_mm"):
        # Along a transition the greatest of its own value and its neighbours' holds.
        own = getattr(rows, name)
        greatest = np.fmax(own, np.maximum(np.r_[own[0], own[:-1]], np.r_[own[1:], own[-1]]))
        setattr(draft, name, Run.of_spans(edges_m, np.where(elements.is_transition, greatest, own)[:count]))
    table.notices.assume("track-rows-elements", source=table.source, end_m=edges_m[-1])
    return draft


def _tilts(table: Table, rows: Rows, at_m: Floats, hands: Floats, options: TrackOptions) -> Floats:
    """By row. An empty cell is level on straight track, and NaN in a curve."""
    if "cant" not in table:
        return rows.tilt_mm
    cant_mm = np.where(np.isnan(rows.tilt_mm) & (hands == 0), 0.0, rows.tilt_mm)
    signs = tilt_signs(np.nan_to_num(cant_mm), hands_with_run_outs(at_m, hands, cant_mm), options)
    signs = np.where(np.isnan(rows.low_side), signs, rows.low_side)
    if np.isnan(signs).any():
        row = int(np.isnan(signs).argmax())
        raise InputError.of(
            "cant-ambiguous.row-negative" if cant_mm[row] < 0 else "cant-ambiguous.row-straight",
            place=table.place(row),
        )
    return np.abs(cant_mm) * signs


def _plain_distances(table: Table, options: TrackOptions) -> Floats:
    """For a table without coordinates, where distance is chainage."""
    chainage_m = chainages_m(table, "chainage", options)
    steps = np.diff(chainage_m)
    if (steps < 0).any():
        raise InputError.of("chainage-order.falls", place=table.place(int((steps < 0).argmax()) + 1))
    if steps.any() and not (options.track_chainage_unit or table.chainage_shows_unit("chainage")):
        is_fine = np.median(steps[steps > 0]) < 2 and not np.allclose(steps, steps.round())
        if is_fine or chainage_m[-1] - chainage_m[0] < CHORD_M:
            raise InputError.of(
                "chainage-unit.track", source=table.source, first=chainage_m[0], last=chainage_m[-1]
            )
    return chainage_m


def _point_distances(table: Table, place: Complexes, options: TrackOptions) -> tuple[Floats, Equations]:
    """Distance follows the chainage, except where one point has two chainages: that is a station equation."""
    along_m = distances_along(place)
    if "chainage" not in table:
        return along_m + start_chainage_m(table.source, options, table.notices), ((0.0, 0.0),)
    chainage_m, lengths = chainages_m(table, "chainage", options), np.diff(along_m)
    if not (options.track_chainage_unit or table.chainage_shows_unit("chainage")):
        is_km = np.median(np.abs(np.diff(chainage_m))) < np.median(lengths) / 100
        chainage_m = chainage_m * (1000 if is_km else 1)
    steps = np.diff(chainage_m)
    jumps = (lengths < 1e-3) & (np.abs(steps) > 3e-3)
    # The chainage may be that of a line beside this track, and so run a little faster or slower.
    wrong = ~jumps & ((np.abs(steps - lengths) > 0.01 + 0.02 * lengths) | (steps < 0))
    if wrong.any():
        row = int(wrong.argmax())
        raise InputError.of(
            "chainage-order.points", place=table.place(row + 1), step_m=steps[row], length_m=lengths[row]
        )
    distance_m = np.maximum.accumulate(chainage_m - np.r_[0, np.cumsum(np.where(jumps, steps, 0))])
    starts = np.r_[0, np.flatnonzero(jumps) + 1]
    return distance_m, tuple((float(distance_m[row]), float(chainage_m[row])) for row in starts)


def _refuse_other_curvature(source: Place, stated: Run, derived: Run) -> None:
    """Swapped coordinates, or the other sign of the radius, would mirror the line."""
    nearby = stated.after(derived.knots_m + CHORD_M * np.linspace(-1.5, 1.5, 31)[:, np.newaxis])
    excess = np.abs(derived.values - np.clip(derived.values, nearby.min(axis=0), nearby.max(axis=0)))
    wrong = excess > 4e-4 + 0.2 * np.abs(derived.values)
    if wrong.any():
        at_m = derived.knots_m[excess.argmax()]
        radii = [1 / value if value else np.inf for value in (stated.after(at_m), derived.after(at_m))]
        raise InputError.of(
            "track-contradiction.points",
            source=source,
            distance_m=at_m,
            stated_m=radii[0],
            derived_m=radii[1],
        )
