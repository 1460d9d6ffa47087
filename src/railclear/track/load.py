"""From the user's flags or track data to a line."""

import math
import re
from pathlib import Path

from railclear.errors import InputError
from railclear.files import reading
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.settings.track import TrackOptions
from railclear.track.cant import CANT_IN_METRES_BELOW, SIDE_SIGNS
from railclear.track.consistency import doubt_odd_cant
from railclear.track.draft import complete
from railclear.track.line import Line

_TABLE, _LANDXML, _DXF = Message("track:table"), Message("track:landxml"), Message("track:rails")
_IFC = Message("track:ifc")
_KEYS_FOR = {
    "alignment": (_LANDXML, _IFC, _DXF),
    "vertical_alignment": (_LANDXML, _IFC),
    "track_rows": (_TABLE,),
    "radius_sign": (_TABLE,),
    "cant_sign": (_TABLE, _LANDXML, _IFC),
    "track_chainage_unit": (_TABLE,),
    "start_chainage_m": (_TABLE, _IFC, _DXF),
    "heights": (_TABLE, _LANDXML, _IFC),
}


def load_line(
    options: TrackOptions, cant_base_mm: float = 1500, cant_from_rails: bool = False, check: bool = True
) -> Line:
    """Build the line, with what was assumed in its notices.

    For a `check`, neither the radius nor the cant of a curve is ever guessed. With `cant_from_rails` a cant
    that is not given stays NaN, for the surveyed rails to give it.
    """
    for key in ("rough_axis", "chainage_towards"):
        if getattr(options, key) is not None:
            raise InputError.of("track-contradiction.not-found", setting=key)
    path = options.track_data
    kind = _kind_of(path) if path else None
    for key, kinds in _KEYS_FOR.items():
        if getattr(options, key) is not None and kind not in kinds:
            raise InputError.of("track-contradiction.idle", setting=key, kinds=kinds)
    if path is None:
        return _constant_line(options, cant_base_mm, cant_from_rails, check)
    if options.radius_m is not None:
        raise InputError.of("track-contradiction.radius")
    # Imported here, so that a single radius does not wait for the readers.
    if kind == _LANDXML:
        from railclear.track.from_landxml import read_draft
    elif kind == _IFC:
        from railclear.track.from_ifc import read_draft
    elif kind == _DXF:
        from railclear.track.from_rails import read_draft
    else:
        from railclear.track.from_table import read_draft
    draft = read_draft(path, options, cant_base_mm)
    doubt_odd_cant(draft)
    return complete(draft, options, cant_base_mm, cant_from_rails, check)


def _kind_of(path: Path) -> Message:
    with reading(path), path.open("rb") as file:
        start = file.read(200).replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    if start.startswith(b"ISO-10303-21") or path.suffix.lower() == ".ifc":
        return _IFC
    if path.suffix.lower() in (".xml", ".landxml") or start.startswith((b"<?xml", b"<LandXML")):
        return _LANDXML
    is_dxf = re.match(rb"AutoCAD Binary DXF|0\s+SECTION\s|999\s*[\r\n]", start)
    return _DXF if is_dxf or path.suffix.lower() == ".dxf" else _TABLE


def _constant_line(options: TrackOptions, cant_base_mm: float, cant_from_rails: bool, check: bool) -> Line:
    notices = Notices()
    if options.radius_m is None:
        if check:
            raise InputError.of("radius-missing.track")
        notices.assume("radius-assumed.track")
    radius_m = options.radius_m or math.inf
    tilt_mm = _constant_tilt(options, radius_m, cant_from_rails, check, notices)
    given = options.speed_kmh, options.cant_deficiency_mm, options.vertical_radius_m, options.track_gauge_mm
    line = Line.constant(radius_m, tilt_mm, *(math.nan if value is None else value for value in given))
    line.notices.extend(notices)
    line.state.refuse_implausible(cant_base_mm, lambda _: Message("track:as-given"))
    return line


def _constant_tilt(
    options: TrackOptions, radius_m: float, cant_from_rails: bool, check: bool, notices: Notices
) -> float:
    cant_mm, is_straight = options.cant_mm, math.isinf(radius_m)
    if cant_mm is None:
        if options.low_rail:
            raise InputError.of("cant-missing.low-rail")
        if is_straight:
            return 0.0
        if cant_from_rails:
            return math.nan
        if check:
            raise InputError.of("cant-missing.curve")
        notices.assume("cant-assumed.track")
        return 0.0
    if cant_mm == 0:
        return 0.0
    if abs(cant_mm) < CANT_IN_METRES_BELOW:
        raise InputError.of("track-implausible.cant-in-metres", cant_mm=cant_mm)
    if options.low_rail is None:
        if cant_mm < 0 or is_straight:
            raise InputError.of("cant-ambiguous.straight" if is_straight else "cant-ambiguous.negative")
        return math.copysign(cant_mm, radius_m)
    tilt_mm = abs(cant_mm) * SIDE_SIGNS[options.low_rail]
    if cant_mm > 0 and tilt_mm / radius_m < 0:
        notices.warn("cant-adverse.left-low" if options.low_rail == "left" else "cant-adverse.right-low")
    return tilt_mm
