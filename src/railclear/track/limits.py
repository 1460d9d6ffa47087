"""Values that no railway has. They mostly come from a wrong unit."""

from collections.abc import Callable

import numpy as np

from railclear.errors import InputError
from railclear.geometry.arrays import Bools
from railclear.track.line import TrackState

CANT_IN_METRES_BELOW = 0.3
"""A greatest cant under this figure is not in millimetres."""
LONGEST_LINE_M = 2e6


def refuse_implausible(state: TrackState, cant_base_mm: float, place: Callable[[int], str]) -> None:
    most_cant_mm, gauge = cant_base_mm / 5, state.track_gauge_mm
    tests: tuple[tuple[Bools, str], ...] = (
        (np.abs(state.curvature) > 1 / 10, "the radius is under 10 m. Give it in metres"),
        (np.abs(state.tilt_mm) > most_cant_mm, f"the cant is over {most_cant_mm:.0f} mm. Check its unit"),
        ((state.speed_kmh > 600) | (state.low_speed_kmh < 0), "the speed is not within 0 to 600 km/h"),
        (state.deficiency_mm > 400, "the cant deficiency is over 400 mm. Check its unit"),
        (state.vertical_curvature > 1 / 20, "the vertical radius is under 20 m. Give it in metres"),
        ((gauge < 300) | (gauge > 2000), "the track gauge is not within 300 to 2000 mm. Check its unit"),
    )
    for wrong, problem in tests:
        if wrong.any():
            raise InputError(f"{place(int(wrong.argmax()))}: {problem}.", "track-implausible")
