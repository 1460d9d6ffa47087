"""A job file to start from. Track data that was not given stays blank, since `check` must never guess that."""

import json
import math
import os
from pathlib import Path

from railclear.files import real_path
from railclear.model.settings.track import TrackOptions
from railclear.survey.drawings.inspection import Inspected

_TRACK = """\
[[tracks]]
name = "{name}"
profiles = ["en-gc"]  # 'railclear profiles' lists the others
"""
_TO_FILL_IN = """\
# Fill in these three:
# radius_m = ...  # positive turns right, inf is straight
# cant_mm = ...
# speed_kmh = ...
# or name a table or a LandXML file instead:
# track_data = "track.csv"
"""


def starter_job(inspected: Inspected, track: TrackOptions, survey: Path, folder: Path) -> str:
    """The text of a job file that will lie in `folder`."""
    options = inspected.options
    lines = ["format = 1", "", "[survey]", f"files = {_toml([_path_from(folder, survey)])}"]
    lines += [f"{key} = {_toml(value)}" for key, value in options.model_dump(exclude_defaults=True).items()]
    if not options.units:
        lines.append(
            f"# units = ...  # {' or '.join(inspected.document.likely_units) or 'mm, cm, m, ft or in'}"
        )
    if any(notice.setting == "chainage_unit" for notice in inspected.document.warnings):
        lines.append("# chainage_unit = ...  # m or km")
    if not options.ways_given:
        lines.append("# Unless the track centre at rail level is at 0, 0: rails_layer, axis_layer or origin.")
    if unsure := inspected.unsure_layers:
        lines.append("# These layers are checked as structure. If they are none:")
        lines.append(f"# ignore_layers = {_toml([*options.ignore_layers, *unsure])}")
    if inspected.tracks > 1:
        lines += ["", "# The tracks from left to right."]
    given = track.model_dump(exclude_none=True)
    if track.track_data:
        given["track_data"] = _path_from(folder, track.track_data)
    data = "".join(f"{key} = {_toml(value)}\n" for key, value in given.items())
    if not {"radius_m", "track_data"} & set(given):
        data += _TO_FILL_IN
    tracks = (_TRACK.format(name=number + 1) + data for number in range(inspected.tracks))
    return "\n".join([*lines, "", *tracks])


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(real_path(path), real_path(folder))).as_posix()
    except ValueError:  # on another Windows drive
        return real_path(path).as_posix()


def _toml(value: object) -> str:
    """JSON's strings, numbers, booleans and arrays are TOML too, but for one control character and inf."""
    if value == math.inf:
        return "inf"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
