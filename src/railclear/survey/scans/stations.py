"""Cuts a strip into short stations, and has the finder of rails look at each."""

from dataclasses import dataclass

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.survey.rails import GAUGES_MM, Track, find_tracks
from railclear.survey.scans.strips import Strip

STATION_M = 0.5
LONGEST_POOL = 8
"""How many stations are taken together, at most, where the points are few."""
OFFSET, HEIGHT, CANT, GAUGE = range(4)
FARTHEST_MM = 1300.0
"""Rails further to the side are a neighbour's."""
_TRIAL_POOLS, _FOUND_SHARE = 24, 0.9
_BATCH = 150_000
_OTHER_PAIR_MM = 80.0
_TOP_MM, _HALF_HEAD_MM = 12.0, 40.0
_FLANGEWAY_MM = (50.0, 80.0)
"""From the middle of a head, inwards."""


@dataclass(frozen=True, eq=False)
class Stations:
    distance_m: Floats
    """Their middles, `STATION_M` apart."""
    values: Floats
    """(4, n): the rails against the strip's line in mm, by the row names above. NaN where there are none."""
    errors: Floats
    """Likewise, as the finder states them."""
    is_sure: Bools
    pool: Ints
    """How many stations share this one's measurement."""

    def number_at(self, distance_m: Floats) -> Ints:
        steps = distance_m - self.distance_m[0]
        steps /= STATION_M
        steps += 0.5
        return steps.clip(0, len(self.pool) - 1, out=steps).astype(np.int64)


def nominal_gauge_mm(base_mm: float) -> float:
    """Of the gauges that the finder knows, the one whose rail centres lie about so far apart; or NaN."""
    return next((gauge for gauge in GAUGES_MM if 0 <= base_mm - gauge <= 110), np.nan)


def stations_of(strip: Strip, base_mm: float) -> Stations:
    """The strip must have points."""
    pool_m = LONGEST_POOL * STATION_M
    start_m = np.floor(strip.distance_m.min() / pool_m) * pool_m
    count = int((strip.distance_m.max() - start_m) / pool_m + 1) * LONGEST_POOL
    blank = np.full((2, 4, count), np.nan)
    middles_m = start_m + (np.arange(count) + 0.5) * STATION_M
    stations = Stations(middles_m, blank[0], blank[1], np.zeros(count, bool), np.ones(count, np.int64))
    number = stations.number_at(strip.distance_m)
    on_line = bears_out(strip, number, np.zeros((3, count)), base_mm)
    first = _pool_needed(strip, number, base_mm)
    for pool in sorted({first, min(4 * first, LONGEST_POOL)}):
        is_open = np.isnan(stations.values[OFFSET]).reshape(-1, pool).all(axis=1)
        chosen = slice(None) if is_open.all() else np.flatnonzero(is_open.repeat(pool)[number])
        for group, track in _nearest(strip.where(chosen), number[chosen] // pool, base_mm).items():
            own = slice(group * pool, (group + 1) * pool)
            # In a turnout the finder may prefer the other route.
            if abs(track.centre_mm[0]) < _OTHER_PAIR_MM or not on_line[own].all():
                _enter(track, stations, own, base_mm)
    stations.values[:, : number.min()] = stations.values[:, number.max() + 1 :] = np.nan
    return stations


def bears_out(strip: Strip, number: Ints, expected: Floats, base_mm: float) -> Bools:
    """Whether each station has points on both heads where they are expected, and free flangeways.

    That also holds in a level crossing, where the heads do not stand out.
    """
    on_head, in_way = counts = np.zeros((2, expected.shape[1], 2), dtype=np.int64)
    slopes = expected[CANT] / base_mm
    for block in strip.blocks:
        own = number[block]
        x = strip.x_mm[block] - expected[OFFSET].take(own)
        y = strip.y_mm[block] - expected[HEIGHT].take(own) + x * slopes.take(own)
        high = np.flatnonzero(np.abs(y) < _TOP_MM)
        inwards, rail = base_mm / 2 - np.abs(x[high]), 2 * own[high] + (x[high] > 0)
        for count, (low, up) in zip(counts, ((-_HALF_HEAD_MM, _HALF_HEAD_MM), _FLANGEWAY_MM), strict=True):
            np.add.at(count.reshape(-1), rail[(inwards > low) & (inwards < up)], 1)
    return np.all(on_head > 4 * in_way, axis=1)


def _pool_needed(strip: Strip, number: Ints, base_mm: float) -> int:
    """The shortest in which the finder hardly misses rails that the longest shows, from a trial at some places."""
    pools = number // LONGEST_POOL
    chosen = np.flatnonzero(pools % (np.count_nonzero(np.bincount(pools)) // _TRIAL_POOLS + 1) == 0)
    strip, number = strip.where(chosen), number[chosen]
    with_rails = np.isin(pools[chosen], list(_nearest(strip, pools[chosen], base_mm)))
    if not with_rails.any():  # rails that cross the line at an angle are blurred in the longest
        return 2
    strip, number = strip.where(with_rails), number[with_rails]
    shares: dict[int, float] = {}
    for pool in (1, 2, 4):
        shares[pool] = len(_nearest(strip, number // pool, base_mm)) / len(np.unique(number // pool))
        if shares[pool] >= _FOUND_SHARE:
            return pool
    enough = max(_FOUND_SHARE * max(shares.values()), 0.5)
    return next((pool for pool, share in shares.items() if share >= enough), LONGEST_POOL)


def _nearest(strip: Strip, groups: Ints, base_mm: float) -> dict[int, Track]:
    """For each group, the track of the right gauge that lies nearest to the line."""
    found: list[Track] = []
    of_group = np.cumsum(np.bincount(groups)) // _BATCH
    batches = of_group.astype(np.min_scalar_type(of_group.max(initial=0)))[groups]
    for batch in np.unique(of_group).tolist():
        own = np.flatnonzero(batches == batch)
        points = np.column_stack([strip.x_mm[own], strip.y_mm[own]])
        found += find_tracks(points, groups=groups[own], with_marks=False)
    nominal_mm = nominal_gauge_mm(base_mm)
    found = [each for each in found if each.nominal_mm == nominal_mm and abs(each.centre_mm[0]) < FARTHEST_MM]
    return {each.group: each for each in sorted(found, key=lambda each: -abs(each.centre_mm[0]))}


def _enter(track: Track, stations: Stations, own: slice, base_mm: float) -> None:
    gauge_mm = track.track_gauge_mm or np.nan
    stations.values[:, own].T[:] = (*track.centre_mm, base_mm * track.angle_rad, gauge_mm)
    side_mm, height_mm = track.side_error_mm, track.height_error_mm
    stations.errors[:, own].T[:] = side_mm, height_mm / 2**0.5, height_mm * 2**0.5, 2 * side_mm
    stations.is_sure[own], stations.pool[own] = track.is_sure, own.stop - own.start
