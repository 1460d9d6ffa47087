"""A cloud's coordinate system, as WKT or as GeoTIFF keys, and the units that it declares."""

import re
import struct
from collections.abc import Mapping
from dataclasses import dataclass

WKT, GEO_KEYS, GEO_DOUBLES, GEO_TEXTS = 2112, 34735, 34736, 34737
"""The ids of LAS records."""
Units = tuple[float | None, float | None]
"""The metres in one unit of the plan and of the heights, where declared."""

_US_FOOT_M = 1200 / 3937
_EPSG_UNITS_M = {9001: 1.0, 9002: 0.3048, 9003: _US_FOOT_M, 1025: 0.001, 1033: 0.01}
_EPSG_HEIGHTS_M = {5702: _US_FOOT_M, 5703: 1.0, 6360: _US_FOOT_M, 8228: 0.3048}
"""NGVD29 and NAVD88, whose codes alone say feet or metres."""
_PLAN_UNIT, _PLAN_UNIT_SIZE, _HEIGHT_SYSTEM, _HEIGHT_UNIT = 3076, 3077, 4096, 4099
_TOKEN = re.compile(
    r'(?:LENGTH)?UNIT\s*[\[(]\s*"(?P<name>[^"]*)"\s*,\s*(?P<size>\d*\.?\d+(?:e[+-]?\d{1,2})?)'
    r'|"[^"]*"|\b(?P<word>\w+)\s*[\[(]|[\])]',
    re.IGNORECASE,
)
_PLAN_NODES = ("PROJCS", "LOCAL_CS", "PROJCRS", "PROJECTEDCRS", "ENGCRS", "ENGINEERINGCRS")
_HEIGHT_NODES = ("VERT_CS", "VERTCS", "VERTCRS", "VERTICALCRS")


@dataclass(frozen=True)
class Crs:
    records: tuple[tuple[int, bytes], ...]
    """Id and content, as a LAS file holds them."""
    is_wkt: bool
    has_old_points: bool = False
    """Those of LAS formats 0 to 5, which alone may go with GeoTIFF keys."""

    @classmethod
    def of_las(cls, records: Mapping[int, bytes], says_wkt: bool, has_old_points: bool) -> "Crs | None":
        """The header's WKT bit is often wrong, so it decides only where a file has both kinds."""
        if records.get(WKT, b"").strip(b"\0 ") and (says_wkt or GEO_KEYS not in records):
            return cls(((WKT, records[WKT]),), True)
        keys = tuple((each, records[each]) for each in (GEO_KEYS, GEO_DOUBLES, GEO_TEXTS) if each in records)
        return cls(keys, False, has_old_points) if GEO_KEYS in records else None

    @property
    def units_m(self) -> Units:
        records = dict(self.records)
        units = _wkt_units(records[WKT].decode("latin-1")) if self.is_wkt else _key_units(records)
        plan, height = (size if size and 1e-4 < size < 1e4 else None for size in units)
        return plan, height


def _wkt_units(text: str) -> Units:
    """Only the unit of a system or of its axes counts, and not that of its ellipsoid or projection."""
    plan = height = None
    nodes: list[str] = []
    for token in _TOKEN.finditer(text):
        if token["size"]:
            owner = next((node for node in reversed(nodes) if node not in ("AXIS", "CS")), "")
            size, name = float(token["size"]), token["name"].lower()
            if size == 1 and re.search("foot|feet", name):  # as libLAS writes it
                size = _US_FOOT_M if re.search(r"survey|(\b|_)us(\b|_)", name) else 0.3048
            if owner in _PLAN_NODES and plan is None:
                plan = size
            elif owner in _HEIGHT_NODES or (owner in _PLAN_NODES and size != plan):
                height = size
        if token["size"] or token["word"]:
            nodes.append((token["word"] or "UNIT").upper())
        elif token[0] in "])" and nodes:
            nodes.pop()
    return plan, height


def _key_units(records: Mapping[int, bytes]) -> Units:
    directory, doubles = records[GEO_KEYS], records.get(GEO_DOUBLES, b"")
    rows = struct.iter_unpack("<4H", directory[8 : len(directory) // 8 * 8])
    keys = {key: value for key, _, _, value in rows}
    plan = _EPSG_UNITS_M.get(keys.get(_PLAN_UNIT, 0))
    if plan is None and 8 * keys.get(_PLAN_UNIT_SIZE, len(doubles)) + 8 <= len(doubles):
        (plan,) = struct.unpack_from("<d", doubles, 8 * keys[_PLAN_UNIT_SIZE])
    return plan, _EPSG_UNITS_M.get(
        keys.get(_HEIGHT_UNIT, 0), _EPSG_HEIGHTS_M.get(keys.get(_HEIGHT_SYSTEM, 0))
    )
