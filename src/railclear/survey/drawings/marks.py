"""What marks the tracks among some strokes."""

import numpy as np

from railclear.geometry.arrays import Ints
from railclear.survey.drawings.axes import find_axes
from railclear.survey.drawings.rails import find_rails
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Sheet, TrackMark


def find_marks(sheet: Sheet, members: Ints) -> list[TrackMark]:
    return [
        mark
        for marker, on_it in sheet.on_marker.items()
        for mark in (find_rails if marker.kind == "rails" else find_axes)(
            sheet, members[on_it[members]], marker
        )
    ]


def rails_on_any_layer(sheet: Sheet, members: Ints) -> list[TrackMark]:
    """None are looked for in what is too small for a section, as anything is in the wrong units."""
    is_large = len(members) > 1 and np.ptp(sheet.box(members), axis=0).max() >= LEAST_SECTION_MM / 2
    return find_rails(sheet, members) if is_large else []


def sure(marks: list[TrackMark]) -> list[TrackMark]:
    return [mark for mark in marks if mark.track is None or mark.track.is_sure]
