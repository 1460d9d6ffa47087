"""A job file to start from. Track data that was not given stays blank, since `check` must never guess that."""

import json
import math
import os
import re
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np
import shapely

from railclear.files import real_path
from railclear.geometry.frames import to_track
from railclear.model.settings.survey import SurveyOptions
from railclear.model.settings.track import TrackOptions
from railclear.survey.drawings.account import AXIS_NAME, is_named_like_annotation
from railclear.survey.drawings.apply import strokes_of
from railclear.survey.drawings.inspection import Inspected
from railclear.survey.drawings.interpretation import CHECKED_ROLES, Reading

_PROFILES = {1000.0: "ch-ebv-a", 1435.0: "en-gc", 1668.0: "es-ghe16"}
_NAMES = {
    "wire": re.compile(
        r"wire|catena|caténa|contact|fahrdraht|fahrleit|[žz]ica|vodnik|vozni|kontakt|hilo", re.I
    ),
    "platform": re.compile(r"platform|perron|peron|bahnsteig|quai|and[eé]n|plattform", re.I),
}
_WIRE_MM = np.array([[-700.0, 4200.0], [700.0, 8000.0]])
_LARGEST_WIRE_MM, _OFF_AXIS_MM = 150.0, 50.0
_PLATFORM_EDGE_MM, _PLATFORM_TOP_MM, _NARROWEST_PLATFORM_MM = (1200.0, 2100.0), (180.0, 1300.0), 800.0
_SAMPLE = 50
_TO_FILL_IN = """\
# Fill in these three:
# radius_m = ...  # positive turns right, inf is straight
# cant_mm = ...
# speed_kmh = ...
# or name a table or a LandXML file instead:
# track_data = "track.csv"
"""
_CORRECTION = """\
# To overrule what was decided for one section, or without `section` for one file:
# [[corrections]]
# file = {file}
# section = {section}
# chainage_m = ...
"""


def starter_job(inspected: Inspected, track: TrackOptions, survey: Path, folder: Path) -> str:
    """The text of a job file that will lie in `folder`."""
    lines = ["format = 1", "", "[survey]", f"files = {_toml([_path_from(folder, survey)])}"]
    shapes = _layers_by_shape(inspected)
    lines += [*_survey_lines(inspected, shapes["axis"]), *_kind_lines(shapes)]
    data = _given(track, folder)
    if track.radius_m is None and track.track_data is None:
        data += _TO_FILL_IN
    section = inspected.readings[0].name if inspected.readings else survey.stem
    lines += ["", _CORRECTION.format(file=_toml(survey.name), section=_toml(section))]
    lines += ["# The tracks from left to right."] * (inspected.tracks > 1)
    for number in range(inspected.tracks):
        lines.append(f'[[tracks]]\nname = "{number + 1}"\n{_profile_line(inspected, number, track)}\n{data}')
    return "\n".join(lines)


def _survey_lines(inspected: Inspected, axes: list[str]) -> list[str]:
    document = inspected.document
    # What is left out anyway is named, so that the job says so.
    sure = [each.name for each in document.layers if each.use == "grid"]
    sure += [n.name for n in document.layers if n.use == "drawn gauge" and is_named_like_annotation(n.name)]
    sure += [name for name in axes if AXIS_NAME.search(name)]
    ignored = (*inspected.options.ignore_layers, *sure)
    options = inspected.options.model_copy(update={"ignore_layers": ignored})
    lines = _option_lines(options)
    if not options.units:
        lines.append(f"# units = ...  # {' or '.join(document.likely_units) or 'mm, cm, m, ft or in'}")
    if any(notice.setting == "chainage_unit" for notice in document.warnings):
        lines.append("# chainage_unit = ...  # m or km")
    if not options.ways_given and not all(each.marked_mm for each in inspected.readings):
        lines.append("# Unless the track centre at rail level is at 0, 0: rails_layer, axis_layer or origin.")
    gauges = {
        inspected.drawing.layers[layer]
        for each in inspected.readings
        for role in each.roles
        if role.value == "drawn gauge"
        for layer in inspected.drawing.strokes.layers[role.strokes]
    }
    if not options.drawn_gauge and (asked := sorted(gauges - set(sure))):
        lines += [
            f"# There is the shape of a gauge outline on {_toml(asked)}. If it is one:",
            '# drawn_gauge = "ignore"',
        ]
    checked = (layer for layer in document.layers if layer.use == "structure")
    unsure = [n.name for n in checked if n.hidden or is_named_like_annotation(n.name) or n.name in axes]
    if unsure := [name for name in unsure if name not in sure]:
        lines.append("# These layers are checked as structure. If they are none:")
        lines.append(f"# ignore_layers = {_toml([*ignored, *unsure])}")
    return lines


def _kind_lines(shapes: dict[str, list[str]]) -> list[str]:
    """A kind lets its layer come closer, so it is set only where shape and name agree."""
    lines = []
    for kind, pattern in _NAMES.items():
        layers = shapes[kind]
        named = [name for name in layers if pattern.search(name)]
        if named:
            lines.append(f"{kind} = {_toml(named)}  # by their shape and their name")
        if named != layers:
            lines.append(f"# {kind} = {_toml(layers)}  # by their shape alone; use this line if it is right")
    return ["", "[check.kinds]", *lines] if lines else []


def _layers_by_shape(inspected: Inspected) -> dict[str, list[str]]:
    """The layers that have the shape and the place of a wire, a platform or an axis, in every section that has them."""
    seen: dict[int, set[str | None]] = defaultdict(set)
    placed = [each for each in inspected.readings if each.placements]
    for reading in placed[:: len(placed) // _SAMPLE + 1]:
        checked = [role for role in reading.roles if role.value in CHECKED_ROLES]
        strokes = strokes_of(inspected.drawing, reading.view, checked)
        for layer in np.unique(strokes.layers).tolist():
            own = strokes.take(strokes.layers == layer)
            by_track = np.array(
                [
                    to_track(own.vertices[:, :2] - n.origin_mm, n.rail_angle_rad or 0.0)
                    for n in reading.placements
                ]
            )
            is_overhead = ((_WIRE_MM[0] < by_track) & (by_track < _WIRE_MM[1])).all(axis=2).any(axis=0).all()
            is_wire = is_overhead and (own.high - own.low)[:, :2].max() <= _LARGEST_WIRE_MM
            is_platform = any(_is_platform(own.vertices[:, :2] - n.origin_mm) for n in reading.placements)
            is_axis = (own.sizes == 2).all() and all(_is_axis(ends, reading) for ends in own.segments())
            seen[layer].add("axis" if is_axis else "wire" if is_wire else "platform" if is_platform else None)
    return {
        kind: [inspected.drawing.layers[n] for n in seen if seen[n] == {kind}] for kind in (*_NAMES, "axis")
    }


def _is_axis(ends: np.ndarray, reading: Reading) -> bool:
    """A line through the centre of a track."""
    centres = shapely.points([each.origin_mm for each in reading.placements])
    return bool(shapely.dwithin(shapely.linestrings(ends), centres, _OFF_AXIS_MM).any())


def _is_platform(points: np.ndarray) -> bool:
    """Nothing but a level top, with its edge by the track."""
    height = points[:, 1].max()
    top = points[points[:, 1] > height - _PLATFORM_TOP_MM[0], 0]
    has_edge = _PLATFORM_EDGE_MM[0] <= np.abs(top).min() <= _PLATFORM_EDGE_MM[1]
    is_wide = np.ptp(np.abs(top)) >= _NARROWEST_PLATFORM_MM
    return bool(has_edge and is_wide and _PLATFORM_TOP_MM[0] <= height <= _PLATFORM_TOP_MM[1])


def _profile_line(inspected: Inspected, number: int, track: TrackOptions) -> str:
    shown = Counter(each.marked_mm[number] for each in inspected.readings if len(each.marked_mm) > number)
    return _profile_for(track.track_gauge_mm or next((mm for mm, _ in shown.most_common() if mm), None))


def _profile_for(gauge_mm: float | None) -> str:
    nominal_mm = min(_PROFILES, key=lambda each: abs(each - (gauge_mm or 1435.0)))
    why = f"it fits {nominal_mm:g} mm track; " if gauge_mm else ""
    return f"profiles = [\"{_PROFILES[nominal_mm]}\"]  # {why}'railclear profiles' lists the others"


def starter_job_for_scan(
    options: SurveyOptions, track: TrackOptions, gauge_mm: float | None, survey: Path, folder: Path
) -> str:
    lines = ["format = 1", "", "[survey]", f"files = {_toml([_path_from(folder, survey)])}"]
    lines += _option_lines(options)
    lines += ["", "[[tracks]]" + "  # for every track that is found" * (not track.track_data)]
    lines += [
        _profile_for(gauge_mm),
        _given(track, folder) + "# speed_kmh = ...\n" * (track.speed_kmh is None),
    ]
    return "\n".join(lines)


def _option_lines(options: SurveyOptions) -> list[str]:
    """Without the files, which the options hold too if they come from a job."""
    given = options.model_dump(exclude_defaults=True, include=set(SurveyOptions.model_fields))
    return [f"{key} = {_toml(value)}" for key, value in given.items()]


def _given(track: TrackOptions, folder: Path) -> str:
    given = track.model_dump(exclude_none=True)
    given |= {key: _path_from(folder, value) for key, value in given.items() if isinstance(value, Path)}
    return "".join(f"{key} = {_toml(value)}\n" for key, value in given.items())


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
