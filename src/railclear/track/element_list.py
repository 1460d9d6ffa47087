"""Tables whose rows are the starts of straights, arcs and transitions."""

from dataclasses import dataclass

import numpy as np

from railclear.errors import InputError
from railclear.formats.tables import Table, plain_name
from railclear.formats.tables.headers import match_headers
from railclear.geometry.arrays import Bools, Floats
from railclear.messages import Message
from railclear.model.settings.track import TrackOptions
from railclear.track.columns import START_COLUMN, STRAIGHT_WORDS, Rows, chainages_m
from railclear.track.transitions import KNOWN_SHAPES, LINEAR, Shape, shape_named

_ARC_WORDS = (
    *("arc", "curve", "circle", "circular arc", "circular curve", "Kreis", "Kreisbogen", "Bogen"),
    *("cercle", "arc de cercle", "courbe", "lok", "krožni lok", "sirkel", "sirkelkurve", "kurve"),
)
_KINDS = {
    **{plain_name(word): "straight" for word in STRAIGHT_WORDS},
    **{plain_name(word): "arc" for word in _ARC_WORDS},
    **dict.fromkeys(("end", "ende", "fin", "konec", "slutt"), "end"),
}
_ROUNDING_M = 0.1


def lists_elements(table: Table, options: TrackOptions) -> bool:
    """A type column that only names transitions, among empty cells, belongs to samples."""
    if options.track_rows or "radius" not in table:
        return options.track_rows == "elements"
    is_headed_from = "chainage" in table and match_headers([table.headers["chainage"].text], [START_COLUMN])
    if is_headed_from and not ("east" in table and "north" in table):
        return True
    words = table.texts("type")
    only_transitions = not all(words) and all(shape_named(word) for word in words if word)
    return (any(words) and not only_transitions) or any(key in table for key in ("end", "end_radius"))


def shapes_of(table: Table) -> list[Shape]:
    """How the values pass from each row to the next."""
    shapes = []
    for row, (kind, word) in enumerate(zip(table.texts("type"), table.texts("transition"), strict=True)):
        if word and plain_name(word) not in ("", *_KINDS) and not shape_named(word):
            raise InputError.of(
                "table-cell.transition", place=table.place(row), text=word, known=KNOWN_SHAPES
            )
        shapes.append((word and shape_named(word)) or (kind and shape_named(kind)) or LINEAR)
    return shapes


@dataclass(frozen=True, eq=False)
class Elements:
    table: Table
    edges_m: Floats
    """One more than there are elements. The table has one more row too, if its last row only marks the end."""
    is_transition: Bools
    is_straight: Bools
    """Both by row."""

    @classmethod
    def of(cls, table: Table, rows: Rows, starts_m: Floats, options: TrackOptions) -> "Elements":
        kinds = np.array(_kinds(table) if "type" in table else _kinds_by_radius(table, rows))
        return cls(table, _edges_m(table, starts_m, options), kinds == "transition", kinds == "straight")

    def __len__(self) -> int:
        return len(self.edges_m) - 1

    def curvatures(self, rows: Rows) -> tuple[Floats, Floats]:
        own = np.where(self.is_straight, np.nan_to_num(rows.curvature), rows.curvature)
        is_arc = ~self.is_transition & ~self.is_straight
        is_arc[len(self) :] = False
        self._refuse(self.is_straight & (own != 0), Message("track:straight-with-radius"))
        if "type" in self.table:
            self._refuse(is_arc & ~(np.abs(own) > 0), Message("track:arc-without-radius"))
        differs = np.abs(rows.end_curvature - own) > 1e-3 * np.abs(own)
        self._refuse(differs & ~self.is_transition, Message("track:radius-changes"))
        if "end_radius" not in self.table:
            starts, ends = self.ramps(own, Message("track:ramp-radius"), 1e-3 * np.abs(np.nan_to_num(own)))
            self._refuse(np.isnan(starts + ends), Message("track:end-without-radius"))
            self._refuse(self.is_transition[: len(self)] & (starts == ends), Message("track:idle-transition"))
            return starts, ends
        # Design programs leave the straight end of a transition empty.
        is_stated = self.is_transition & ~(np.isnan(own) & np.isnan(rows.end_curvature))
        self._refuse(self.is_transition & ~is_stated, Message("track:transition-without-radius"))
        starts = np.nan_to_num(own)
        ends = np.where(is_stated, np.nan_to_num(rows.end_curvature), starts)
        return starts[: len(self)], ends[: len(self)]

    def ramps(self, own: Floats, problem: Message, tolerance: Floats) -> tuple[Floats, Floats]:
        """The values at both ends of each element: level on straights and arcs, which transitions then join.

        Programs print either end's value beside a transition. Where no neighbour gives one, it is the start's.
        """
        count, is_transition = len(self), self.is_transition.copy()
        is_transition[count:] = False
        starts, ends = own[:count].copy(), own[:count].copy()
        inner = np.flatnonzero(is_transition[1:] & ~is_transition[:-1]) + 1
        prints_start = not (np.abs(own[inner] - own[inner - 1]) > tolerance[inner]).any()
        for row in np.flatnonzero(is_transition):
            follows, leads = row > 0 and not is_transition[row - 1], row + 1 < len(own)
            is_open = not follows or (leads and is_transition[row + 1])
            starts[row] = own[row - 1] if follows else own[row]
            ends[row] = own[row + 1] if leads else np.nan
            matches = np.abs(own[row] - [starts[row], ends[row]]) <= tolerance[row]
            fits = np.isnan([own[row], starts[row], ends[row]]).any() or matches.any()
            if not fits or (is_open and not prints_start):
                self._refuse(np.arange(len(own)) == row, problem)
        return starts, ends

    def _refuse(self, wrong: Bools, problem: Message) -> None:
        if wrong.any():
            raise InputError.of("track-elements.row", place=self.table.first(wrong), problem=problem)


def _kinds(table: Table) -> list[str]:
    kinds = []
    for row, word in enumerate(table.texts("type")):
        kind = "transition" if shape_named(word) else _KINDS.get(plain_name(word) or "end")
        if kind is None or (kind == "end" and row < len(table) - 1):
            raise InputError.of("track-elements.type", place=table.place(row), text=word, known=KNOWN_SHAPES)
        kinds.append(kind)
    return kinds


def _kinds_by_radius(table: Table, rows: Rows) -> list[str]:
    if "end_radius" in table:
        starts, ends = np.nan_to_num(rows.curvature), np.nan_to_num(rows.end_curvature)
        is_open = np.isnan(rows.end_curvature) & (starts != 0)
        if is_open.any():
            raise InputError.of("track-elements.end-radius", place=table.first(is_open))
        return list(np.where(starts == ends, np.where(starts == 0, "straight", "arc"), "transition"))
    named = [shape_named(word) is not None for word in table.texts("transition")]
    repeats = np.flatnonzero((np.diff(rows.curvature)[:-1] == 0) & (np.diff(rows.curvature)[1:] != 0)) + 1
    repeats = repeats[~(np.abs(np.diff(rows.speed_kmh))[repeats - 1] > 0)]  # a row for a new speed
    if len(repeats) and not any(named):
        raise InputError.of("track-elements.repeat", place=table.place(repeats[0]))
    return ["transition" if is_named else "arc" for is_named in named]


def _edges_m(table: Table, starts_m: Floats, options: TrackOptions) -> Floats:
    ends_m = chainages_m(table, "end", options, blank=True)
    lengths_m = table.lengths("length", "m", default="m", blank=True)
    ends_m = np.where(np.isnan(ends_m), starts_m + lengths_m, ends_m)
    broken = np.abs(ends_m[:-1] - starts_m[1:]) > _ROUNDING_M + 0.9 * (table.unit("chainage") == "km")
    if broken.any():
        row = int(broken.argmax())
        raise InputError.of(
            "track-elements.broken", place=table.place(row), end_m=ends_m[row], next_m=starts_m[row + 1]
        )
    return np.r_[starts_m, ends_m[-1]] if ends_m[-1] > starts_m[-1] else starts_m
