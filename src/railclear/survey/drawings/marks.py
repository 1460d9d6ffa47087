"""What marks the tracks among some strokes."""

from railclear.geometry.arrays import Ints
from railclear.survey.drawings.axes import find_axes
from railclear.survey.drawings.rails import find_rails
from railclear.survey.drawings.sheet import Sheet, TrackMark


def find_marks(sheet: Sheet, members: Ints) -> list[TrackMark]:
    return [
        mark
        for marker, on_it in sheet.on_marker.items()
        for mark in (find_rails if marker.kind == "rails" else find_axes)(
            sheet, members[on_it[members]], marker
        )
    ]
