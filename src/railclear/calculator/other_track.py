"""The second track of a topic that needs two, from its `other_*` inputs."""

import math
import re
from pathlib import Path

from railclear.errors import InputError
from railclear.model.gauge import SideName
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.line import Line
from railclear.track.load import load_line

_INPUTS = {
    "--radius": "radius_m",
    "--cant": "cant_mm",
    "--low-rail": "low_rail",
    "--track-data": "track_data",
}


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
            raise InputError(
                "Give the other track's radius: --set other_radius_m=... (inf for straight).",
                "radius-missing",
            )
        if cant_mm is None and math.isfinite(radius_m):
            raise InputError(
                "Give the other track's cant: --set other_cant_mm=... (0 for none).", "cant-missing"
            )
    options = TrackOptions(radius_m=radius_m, cant_mm=cant_mm, low_rail=low_rail, track_data=track_data)
    try:
        line = load_line(options, cant_base_mm)
    except InputError as error:
        message = re.sub(
            rf"({'|'.join(_INPUTS)})(?![\w-])", lambda flag: f"other_{_INPUTS[flag[1]]}", str(error)
        )
        raise InputError(f"The other track: {message}", error.code) from None
    notices.extend(line.notices)
    return line
