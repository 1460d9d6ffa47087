"""Values that no railway has. They mostly come from a wrong unit."""

from collections.abc import Callable

import numpy as np

from railclear.errors import InputError
from railclear.messages import Message
from railclear.track.line import TrackState

CANT_IN_METRES_BELOW = 0.3
"""A greatest cant under this figure is not in millimetres."""
LONGEST_LINE_M = 2e6


def refuse_implausible(state: TrackState, cant_base_mm: float, place: Callable[[int], Message]) -> None:
    most_cant_mm, gauge = cant_base_mm / 5, state.track_gauge_mm
    for wrong, problem in (
        (np.abs(state.curvature) > 1 / 10, Message("track-implausible.radius")),
        (np.abs(state.tilt_mm) > most_cant_mm, Message("track-implausible.cant", most_mm=most_cant_mm)),
        ((state.speed_kmh > 600) | (state.low_speed_kmh < 0), Message("track-implausible.speed")),
        (state.deficiency_mm > 400, Message("track-implausible.deficiency")),
        (state.vertical_curvature > 1 / 20, Message("track-implausible.vertical-radius")),
        ((gauge < 300) | (gauge > 2000), Message("track-implausible.track-gauge")),
    ):
        if wrong.any():
            raise InputError(problem.within(place(int(wrong.argmax()))))
