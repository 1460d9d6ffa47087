"""What marks the tracks among some strokes."""

from collections import Counter

import numpy as np

from railclear.geometry.arrays import Ints
from railclear.survey.drawings.axes import find_axes
from railclear.survey.drawings.rails import find_rails
from railclear.survey.drawings.sheet import LEAST_SECTION_MM, Sheet, TrackMark

_SAME_SPACING_MM = 20.0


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


def leading(marks: list[TrackMark]) -> list[TrackMark]:
    """Those that show where the sections are: the sure ones, and pairs of a size that the sheet repeats."""
    sizes = {
        mark: (mark.drawn_as, round(mark.track.spacing_mm / _SAME_SPACING_MM))
        for mark in marks
        if mark.track and mark.track.drawn_as != "surface"
    }
    certain, uses = set(sure(marks)), Counter(sizes.values())
    is_usual = {size for size, count in uses.items() if count > max(1, len(marks) / 2)}
    return [mark for mark in marks if mark in certain or sizes.get(mark) in is_usual]
