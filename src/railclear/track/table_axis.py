"""Distance, chainage and position from the rows of a track table."""

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.tables import Table
from railclear.geometry.arrays import Floats
from railclear.model.settings.track import TrackOptions
from railclear.track.axis import Complexes
from railclear.track.columns import chainages_m
from railclear.track.point_axis import distances_along, start_chainage_m
from railclear.track.runs import CHORD_M, Run

Equations = tuple[tuple[float, float], ...]


def plain_distances(table: Table, options: TrackOptions) -> Floats:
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


def places(table: Table) -> Complexes:
    east_m, north_m = (table.lengths(key, "m", default="m") for key in ("east", "north"))
    if max(np.abs(east_m).max(), np.abs(north_m).max()) > 1e8:
        raise InputError.of("axis-points.huge", source=table.source)
    return east_m + 1j * north_m


def point_distances(table: Table, place: Complexes, options: TrackOptions) -> tuple[Floats, Equations]:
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


def refuse_other_curvature(source: Place, stated: Run, derived: Run) -> None:
    """Swapped coordinates, or the other sign of the radius, would mirror the line."""
    nearby = np.array(
        [stated.after(derived.knots_m + shift) for shift in np.linspace(-1.5, 1.5, 31) * CHORD_M]
    )
    excess = np.abs(derived.values - np.clip(derived.values, nearby.min(axis=0), nearby.max(axis=0)))
    wrong = excess > 4e-4 + 0.2 * np.abs(derived.values)
    if wrong.any():
        at_m = derived.knots_m[excess.argmax()]
        stated_m, derived_m = (
            1 / each if each else np.inf for each in (stated.after(at_m), derived.after(at_m))
        )
        raise InputError.of(
            "track-contradiction.points",
            source=source,
            distance_m=at_m,
            stated_m=stated_m,
            derived_m=derived_m,
        )
