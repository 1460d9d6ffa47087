"""The second track of a topic that needs two, from its `other_*` inputs."""

import math
from pathlib import Path

from railclear.errors import InputError
from railclear.messages import Message
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.line import Line
from railclear.track.load import load_line

_INPUTS = {key: f"other_{key}" for key in ("radius_m", "cant_mm", "low_rail", "track_data")}


def other_line(
    cant_base_mm: float,
    notices: Notices,
    radius_m: float | None,
    cant_mm: float | None,
    low_rail: SideName | None,
    track_data: Path | None = None,
) -> Line:
    """As for the first track, neither the radius nor the cant of a curve is guessed."""
    if track_data is None:
        if radius_m is None:
            raise InputError.of("radius-missing.other-track")
        if cant_mm is None and math.isfinite(radius_m):
            raise InputError.of("cant-missing.other-track")
    options = TrackOptions(radius_m=radius_m, cant_mm=cant_mm, low_rail=low_rail, track_data=track_data)
    try:
        line = load_line(options, cant_base_mm)
    except InputError as error:
        raise type(error)(error.text.renaming(_INPUTS)).within(Message("gauge:other-track")) from None
    notices.extend(line.notices)
    return line
