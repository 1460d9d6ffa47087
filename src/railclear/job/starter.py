"""A job file to start from. It leaves the track data blank, since `check` must never guess that."""

import json
import os
from pathlib import Path

from railclear.survey.inspection import Inspected

_TRACK = """\
[[tracks]]
name = "{name}"
profiles = ["en-gc"]  # 'railclear profiles' lists the others
# Fill in these three:
# radius_m = ...  # positive turns right, inf is straight
# cant_mm = ...
# speed_kmh = ...
# or name a table or a LandXML file instead:
# track_data = "track.csv"
"""


def starter_job(inspected: Inspected, survey: Path, folder: Path) -> str:
    """The text of a job file that will lie in `folder`."""
    options = inspected.options
    lines = ["format = 1", "", "[survey]", f"files = {_toml([_path_from(folder, survey)])}"]
    lines += [f"{key} = {_toml(value)}" for key, value in options.model_dump(exclude_defaults=True).items()]
    if not options.units:
        lines.append(
            f"# units = ...  # {' or '.join(inspected.document.likely_units) or 'mm, cm, m, ft or in'}"
        )
    if any(notice.code == "chainage-unit-unknown" for notice in inspected.document.warnings):
        lines.append("# chainage_unit = ...  # m or km")
    if not options.ways_given:
        lines.append("# Unless the track centre at rail level is at 0, 0: rails_layer, axis_layer or origin.")
    if doubtful := inspected.doubtful_layers:
        lines.append("# These layers are checked as structure. If they are none:")
        lines.append(f"# ignore_layers = {_toml([*options.ignore_layers, *doubtful])}")
    if inspected.tracks > 1:
        lines += ["", "# The tracks from left to right."]
    tracks = (_TRACK.format(name=number + 1) for number in range(inspected.tracks))
    return "\n".join([*lines, "", *tracks])


def _path_from(folder: Path, path: Path) -> str:
    try:
        return Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    except ValueError:  # on another Windows drive
        return path.resolve().as_posix()


def _toml(value: object) -> str:
    """JSON's strings, numbers, booleans and arrays are TOML too, but for one control character."""
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
