"""A line that the user has sketched near a track. It picks that track, and gives it a chainage."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import shapely

from railclear.errors import InputError
from railclear.formats.tables import TABLE_SUFFIXES, read_table
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.survey.scans.finding import Found
from railclear.track.axis import Complexes
from railclear.track.columns import COLUMNS
from railclear.track.load import load_line

_FARTHEST_M = 10.0
_CLEARLY_NEARER_M = 0.5
_RUN_ON_M = 10_000.0


@dataclass(frozen=True, eq=False)
class RoughAxis:
    path: Path
    places: Complexes
    start_m: float | None
    """The chainage of its first point, if the file has one."""

    @classmethod
    def of(cls, options: TrackOptions) -> "RoughAxis | None":
        """A table needs no more than two points. Other formats are read as track data."""
        if (path := options.rough_axis) is None:
            return None
        places, start_m = np.empty(0, dtype=complex), None
        if path.suffix.lower() in TABLE_SUFFIXES:
            table = read_table(path, COLUMNS)
            if "east" in table and "north" in table:
                places = table.lengths("east", "m", default="m") + 1j * table.lengths(
                    "north", "m", default="m"
                )
            if "chainage" in table:
                start_m = float(table.chainages("chainage", options.track_chainage_unit)[0])
        else:
            line = load_line(TrackOptions(track_data=path, alignment=options.alignment), check=False)
            if line.axis:
                at = line.axis.locate(
                    np.linspace(line.knots_m[0], line.knots_m[-1], int(np.ptp(line.knots_m) / 5) + 2)
                )
                places, start_m = at.east_m + 1j * at.north_m, float(line.chainage_at(line.knots_m[0]))
        places = places[np.abs(np.diff(places, prepend=np.inf)) > 0]
        if len(places) < 2:
            raise InputError.of("rough-axis-unusable", file=path)
        return cls(path, places, start_m)

    def pick(self, tracks: Sequence[Found]) -> list[Found]:
        """The nearest, and what continues it beyond a gap."""
        line = shapely.linestrings(self.places.real, self.places.imag)
        apart_m = np.array(
            [
                np.quantile(
                    shapely.distance(line, shapely.points(each.place.real, each.place.imag)[::4]), 0.25
                )
                for each in tracks
            ]
        )
        if apart_m.min() > _FARTHEST_M:
            raise InputError.of("rough-axis-unusable.far", file=self.path, apart_m=apart_m.min())
        return [
            each
            for each, own_m in zip(tracks, apart_m, strict=True)
            if own_m < apart_m.min() + _CLEARLY_NEARER_M
        ]

    def chainage_at(self, place: complex, start_m: float | None, notices: Notices) -> float:
        start_m = self.start_m if start_m is None else start_m
        if start_m is None:
            notices.assume("chainage-assumed.track", source=self.path)
        return (start_m or 0.0) + self._along_m(place)

    def _along_m(self, place: complex) -> float:
        ways = np.exp(1j * np.angle(np.diff(self.places)[[0, -1]]))
        longer = np.r_[
            self.places[0] - _RUN_ON_M * ways[0], self.places, self.places[-1] + _RUN_ON_M * ways[1]
        ]
        line = shapely.linestrings(longer.real, longer.imag)
        return float(shapely.line_locate_point(line, shapely.Point(place.real, place.imag))) - _RUN_ON_M
