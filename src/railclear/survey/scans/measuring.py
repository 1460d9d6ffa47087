"""The rails along a line: their stations held against each other, smoothed, and where they cannot be trusted."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.geometry.groups import unbroken
from railclear.survey.scans.smoothing import Smoothed, robust_lines
from railclear.survey.scans.stations import STATION_M, Stations, bears_out, stations_of
from railclear.survey.scans.strips import Strip, capped

WORST_ERRORS_MM = np.array([[8.0], [4.0], [4.0]])
"""Standard deviations of offset, height and cant, beyond which the rails do not place the track."""
LONGEST_UNSEEN_M = 2.0
_WANTED_ERRORS_MM = (1.5, 0.7, 0.7, 1.0)
_BIAS_SHARE = np.array([[1 / 2], [1 / 2], [1 / 4], [1 / 2]])
"""Of the finder's error, what is the same at every station, so that smoothing does not lessen it."""
_REACHES_M = (2.5, 8.0)
_JUMP_MM, _JUMP_MM_PER_M = np.array([[20.0], [12.0], [15.0]]), np.array([[10.0], [5.0], [5.0]])
_LONGEST_BRIDGE_M = 20.0
"""Across a level crossing, where points still lie on the heads."""
_LEAST_READINGS = 3
_SHORTEST_M, _SHORTEST_BETWEEN_JUMPS_M = 4.0, 20.0
_AROUND_JUMP_M = 0.5


@dataclass(frozen=True, eq=False)
class Rails:
    """At stations from the first on which the rails are measured to the last."""

    distance_m: Floats
    values: Floats
    """(4, n): offset, height, cant and track gauge in mm, the first three against the line."""
    slopes: Floats
    """Likewise, in mm for each metre."""
    errors: Floats
    """Likewise, as standard deviations. Large or NaN where the values are interpolated."""
    is_lost: Bools
    is_broken: Bools
    """Where the rails jump as no track does, so that the scan is out of joint."""
    scanned_m: tuple[float, float]
    """Where the points near the line begin and end."""
    noise_mm: Floats
    """(4,): the usual share of the errors that varies along the line, and so could pass for a curve."""

    @property
    def is_vague(self) -> Bools:
        return ~self.is_lost & (self.errors[:3] > WORST_ERRORS_MM).any(axis=0)

    @property
    def is_trusted(self) -> Bools:
        return ~(self.is_lost | self.is_broken | self.is_vague)


def measure_rails(strip: Strip, base_mm: float) -> Rails | None:
    if not len(strip.distance_m):
        return None
    scanned_m = float(strip.distance_m.min()), float(strip.distance_m.max())
    strip = capped(strip)
    stations = stations_of(strip, base_mm)
    count = len(stations.pool)
    errors = _calibrated(stations)
    found = np.flatnonzero(np.isfinite(stations.values[0]))
    pieces = _pieces(stations, errors, found)
    kept = [each for each in pieces if _readings(stations, each) >= min(_LEAST_READINGS, len(pieces))]
    pieces = _pieces(stations, errors, np.concatenate([found[:0], *kept]))
    # What the finder is unsure of in one section is a track if it goes on.
    pieces = [
        each for each in pieces if stations.is_sure[each].any() or _readings(stations, each) > _LEAST_READINGS
    ]
    if not pieces:
        return None
    found = np.concatenate(pieces)
    values, slopes, smooth_errors = _smoothed(stations, errors, pieces)

    is_found = np.isin(np.arange(count), found)
    is_borne_out = bears_out(strip, stations.number_at(strip.distance_m), values, base_mm)
    is_lost = _longer(~is_found & ~is_borne_out, LONGEST_UNSEEN_M) | _longer(~is_found, _LONGEST_BRIDGE_M)
    # What is bridged is as good as its ends, since points bear it out.
    smooth_errors = np.array([np.interp(np.arange(count), found, each[found]) for each in smooth_errors])
    noise_mm = np.median(smooth_errors[:, found], axis=1)
    bias = _BIAS_SHARE * np.median(stations.errors[:, found], axis=1, keepdims=True)
    is_astray = (
        np.abs(stations.values - values)[:3] > _JUMP_MM + np.maximum(4 * errors, 2 * stations.errors)[:3]
    ).any(axis=0)
    is_broken = _at_jumps(pieces, count) | (is_astray & stations.is_sure & ~is_borne_out)
    is_broken[found[[0, -1]]] = is_broken[: found[0] + 1].any(), is_broken[found[-1] :].any()
    own = slice(found[0], found[-1] + 1)
    columns = (values, slopes, np.hypot(smooth_errors, bias), is_lost, is_broken)
    return Rails(stations.distance_m[own], *(each[..., own] for each in columns), scanned_m, noise_mm)  # type: ignore[call-arg, arg-type]


def _readings(stations: Stations, piece: Ints) -> float:
    return float((1 / stations.pool[piece]).sum())


def _calibrated(stations: Stations) -> Floats:
    """Standard deviations: the finder's errors, scaled to the scatter of neighbouring measurements."""
    is_first = np.isfinite(stations.values[0]) & (np.arange(len(stations.pool)) % stations.pool == 0)
    values, errors = stations.values[:, is_first], stations.errors[:, is_first]
    if is_first.sum() < 8:
        return stations.errors / 2
    scatter = np.quantile(np.abs(np.diff(values, 2)) / errors[:, 1:-1], 0.68, axis=1) / 6**0.5
    return stations.errors * np.maximum(scatter, 0.15)[:, None]


def _pieces(stations: Stations, errors: Floats, found: Ints) -> list[Ints]:
    """The stations, parted where the rails jump."""
    if not len(found):
        return []
    apart_m = STATION_M * (np.diff(found) + stations.pool[found[1:]] - 1)
    noise = np.hypot(*(np.maximum(3 * errors, stations.errors)[:3, each] for each in (found[1:], found[:-1])))
    values = stations.values[:3, found]
    # A jump lasts, unlike a wild reading.
    middles = np.median(sliding_window_view(np.pad(values, ((0, 0), (2, 2)), "edge"), 3, axis=1), axis=2)
    steps = np.minimum(np.abs(np.diff(values)), np.abs(middles[:, 3:] - middles[:, :-3]))
    jumps = steps > _JUMP_MM + _JUMP_MM_PER_M * apart_m + noise
    return np.split(found, np.flatnonzero(jumps.any(axis=0)) + 1)


def _smoothed(stations: Stations, errors: Floats, pieces: list[Ints]) -> Smoothed:
    """Each piece by itself, and no further along the line than its noise calls for."""
    found, everywhere = np.concatenate(pieces), np.arange(len(stations.pool))
    errors = errors * np.sqrt(stations.pool)  # a pool's stations count as one
    rows = []
    for values, own_errors, wanted_mm in zip(stations.values, errors, _WANTED_ERRORS_MM, strict=True):
        reach_m = (np.median(own_errors[found]) / wanted_mm) ** 2 * STATION_M * 0.6
        reach = round(float(np.clip(reach_m, *_REACHES_M)) / STATION_M)
        parts = []
        for piece in pieces:
            own = np.full(piece[-1] - piece[0] + 1, np.nan)
            own[piece - piece[0]] = values[piece]
            smooth = robust_lines(own, own_errors[piece[0] : piece[-1] + 1], reach)
            parts.append(np.array(smooth)[:, piece - piece[0]])
        rows.append([np.interp(everywhere, found, each) for each in np.concatenate(parts, axis=1)])
    value, slope, error = np.swapaxes(rows, 0, 1)
    return Smoothed(value, slope / STATION_M, error)


def _longer(marked: Bools, length_m: float) -> Bools:
    """The marked stations in stretches that are longer than this."""
    lengths = np.diff(unbroken(marked)).ravel()
    longer = np.zeros(len(marked), dtype=bool)
    longer[marked] = np.repeat(lengths * STATION_M > length_m, lengths)
    return longer


def _at_jumps(pieces: list[Ints], count: int) -> Bools:
    """Around each jump, and all of a piece that is too short to show which side of it is right."""
    broken, around = np.zeros(count, dtype=bool), round(_AROUND_JUMP_M / STATION_M)
    for number, piece in enumerate(pieces):
        is_inner = 0 < number < len(pieces) - 1
        if pieces[1:] and np.ptp(piece) * STATION_M < (
            _SHORTEST_BETWEEN_JUMPS_M if is_inner else _SHORTEST_M
        ):
            broken[piece[0] : piece[-1] + 1] = True
        if number:
            broken[max(pieces[number - 1][-1] + 1 - around, 0) : piece[0] + around] = True
    return broken
