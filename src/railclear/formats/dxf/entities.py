"""What each kind of entity adds to its block: geometry, text, a block reference, or a line in the account."""

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from unicodedata import normalize

import numpy as np
from ezdxf.entities.boundary_paths import ArcEdge, EllipseEdge, LineEdge, PolylinePath
from ezdxf.lldxf.encoding import decode_dxf_unicode, decode_mif_to_unicode
from ezdxf.math import OCS, BSpline, Vec3, closed_uniform_bspline

from railclear.formats.dxf.curves import Shapes, spline_through, sweep_between
from railclear.formats.dxf.drawing import Text
from railclear.messages import Message

_NO_STRUCTURE = {
    name: reason
    for reason, names in {
        "dimension": "DIMENSION ARC_DIMENSION LARGE_RADIAL_DIMENSION LEADER MLEADER MULTILEADER TOLERANCE",
        "text": "TEXT MTEXT ATTDEF ATTRIB RTEXT ARCALIGNEDTEXT ACAD_TABLE",
        "construction line": "RAY XLINE",
        "sheet furniture": "VIEWPORT WIPEOUT OLEFRAME OLE2FRAME LIGHT SUN",
    }.items()
    for name in names.split()
}
_REQUIRED = {
    "POINT": ("location",),
    "LINE": ("start", "end"),
    "ARC": ("center", "radius"),
    "CIRCLE": ("center", "radius"),
    "ELLIPSE": ("center", "major_axis"),
    **dict.fromkeys(("SOLID", "TRACE", "3DFACE"), ("vtx0", "vtx1", "vtx2")),
}
_SPLINE_FRAME_VERTEX = 16


class Layers:
    """Numbers for layer names. CAD takes names that differ only in case as one layer."""

    ZERO = 0

    def __init__(self) -> None:
        self.names = ["0"]
        self._numbers = {"0": self.ZERO}

    def number(self, written: str) -> int:
        if written not in self._numbers:
            name = normalize("NFC", readable(written)).strip() or "0"
            self._numbers[written] = self._numbers.setdefault(name.casefold(), len(self.names))
            if self._numbers[written] == len(self.names):
                self.names.append(name)
        return self._numbers[written]


def readable(text: str) -> str:
    """Resolve the escapes for characters outside the file's code page."""
    if "\\" in text:
        try:
            text = decode_mif_to_unicode(decode_dxf_unicode(text))
        except ValueError:
            return text
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


@dataclass(eq=False)
class Block:
    """The contents of a block definition or of the model space, in its own coordinates."""

    shapes: Shapes = field(default_factory=Shapes)
    inserts: list[tuple[int, Any]] = field(default_factory=list)
    texts: list[Text] = field(default_factory=list)
    entities: Counter[tuple[int, str]] = field(default_factory=Counter)
    left_out: Counter[tuple[int, str]] = field(default_factory=Counter)
    unread: Counter[tuple[int, str | Message]] = field(default_factory=Counter)
    widths: dict[int, float] = field(default_factory=dict)
    extruded: Counter[tuple[int, str]] = field(default_factory=Counter)
    """Entities with a thickness along the block's z."""


def read_block(entities: Iterable[Any], layers: Layers) -> Block:
    block = Block()
    for entity in entities:
        kind, layer = entity.dxftype(), layers.number(layer_of(entity))
        block.entities[layer, kind] += 1
        if kind in _NO_STRUCTURE:
            block.left_out[layer, _NO_STRUCTURE[kind]] += 1
            if kind in ("TEXT", "MTEXT"):
                block.texts.append(text_of(entity, layer))
        elif entity.dxf.is_supported("invisible") and entity.dxf.invisible:
            block.left_out[layer, "invisible"] += 1
        elif kind == "INSERT" and not (entity.dxf.xscale and entity.dxf.yscale):
            block.unread[layer, Message("dxf:faulty", kind=kind)] += 1
        elif kind == "INSERT":
            block.inserts.append((layer, entity))
        else:
            try:
                if not _add_geometry(block, layer, entity):
                    block.unread[layer, Message("dxf:mesh") if kind == "POLYLINE" else kind] += 1
                elif entity.dxf.is_supported("thickness") and entity.dxf.thickness:
                    _note_thickness(block, layer, entity)
            except Exception:  # ezdxf's constructions raise all sorts on degenerate entities
                block.unread[layer, Message("dxf:faulty", kind=kind)] += 1
    return block


def _note_thickness(block: Block, layer: int, entity: Any) -> None:
    """It sweeps the entity along its normal, which only a view along that normal does not show."""
    if Vec3(entity.dxf.extrusion).is_parallel(Vec3(0, 0, 1)):
        block.extruded[layer, entity.dxftype()] += 1
    else:
        block.unread[layer, Message("dxf:extruded", kind=entity.dxftype())] += 1


def layer_of(entity: Any) -> str:
    if entity.dxf.is_supported("layer"):
        return str(entity.dxf.layer)
    tags = getattr(entity, "xtags", ())
    return next((str(tag.value) for tag in tags if tag.code == 8), "0")


def text_of(entity: Any, layer: int) -> Text:
    dxf = entity.dxf
    position = Vec3(dxf.get("insert", (0, 0, 0)))
    if entity.dxftype() != "MTEXT":
        if (dxf.halign or dxf.valign) and dxf.hasattr("align_point"):
            position = dxf.align_point
        position = entity.ocs().to_wcs(position)
    tag = dxf.get("tag", "") if entity.dxftype() == "ATTRIB" else ""
    return Text(readable(entity.plain_text()), layer, np.array(position.xyz), tag=readable(tag))


def _add_geometry(block: Block, layer: int, entity: Any) -> bool:
    """False for a kind of entity that this reader has no geometry for."""
    kind, dxf, shapes = entity.dxftype(), entity.dxf, block.shapes
    if not all(map(dxf.hasattr, _REQUIRED.get(kind, ()))):
        raise ValueError("a coordinate is missing")
    if kind == "POINT":
        shapes.add_chain(layer, [dxf.location])
    elif kind == "LINE":
        shapes.add_chain(layer, [dxf.start, dxf.end])
    elif kind in ("LWPOLYLINE", "POLYLINE"):
        return _add_polyline(block, layer, entity)
    elif kind in ("ARC", "CIRCLE"):
        start, end = map(math.radians, (dxf.start_angle, dxf.end_angle) if kind == "ARC" else (0, 0))
        if kind == "ARC" and abs(end - start) < 1e-9:
            shapes.empty_arcs.append(len(shapes.arcs))
        shapes.add_arc(layer, entity.ocs(), dxf.center, abs(dxf.radius), start, sweep_between(start, end))
    elif kind == "ELLIPSE":
        sweep = sweep_between(dxf.start_param, dxf.end_param)
        shapes.add_ellipse(layer, dxf.center, dxf.major_axis, entity.minor_axis, dxf.start_param, sweep)
    elif kind in ("SPLINE", "HELIX"):
        _add_spline(shapes, layer, _spline_of(entity))
    elif kind in ("SOLID", "TRACE", "3DFACE"):
        dxf.vtx3 = dxf.get("vtx3", dxf.vtx2)  # ezdxf would put a triangle's fourth corner at the origin
        shapes.add_chain(layer, list(entity.wcs_vertices()), closed=True)
    elif kind in ("HATCH", "MPOLYGON"):
        _add_boundaries(shapes, layer, entity)
    elif kind == "MLINE":
        return all([_add_geometry(block, layer, part) for part in entity.virtual_entities()])  # noqa: C419
    else:
        return False
    return True


def _add_polyline(block: Block, layer: int, entity: Any) -> bool:
    if entity.dxftype() == "LWPOLYLINE":
        x, y, start, end, bulge = np.array(entity.lwpoints.values, dtype=np.float64).reshape(-1, 5).T
        rows = np.column_stack([x, y, np.full(len(x), entity.dxf.elevation), bulge])
        widths = np.r_[entity.dxf.const_width, start, end]
    elif entity.is_2d_polyline or entity.is_3d_polyline:
        corners = [v.dxf for v in entity.vertices if not v.dxf.flags & _SPLINE_FRAME_VERTEX]
        if (entity.vertices and not corners) or not all(corner.hasattr("location") for corner in corners):
            raise ValueError("a coordinate is missing")
        if entity.is_3d_polyline:
            block.shapes.add_chain(layer, [corner.location for corner in corners], entity.is_closed)
            return True
        rows = np.array([(*corner.location.xyz, corner.bulge) for corner in corners]).reshape(-1, 4)
        if elevation := Vec3(entity.dxf.elevation).z:
            rows[:, 2] = elevation
        defaults = entity.dxf.default_start_width, entity.dxf.default_end_width
        widths = np.array([defaults, *((corner.start_width, corner.end_width) for corner in corners)])
    else:
        return False
    if width := float(np.abs(widths).max()):
        block.widths[layer] = max(width, block.widths.get(layer, 0.0))
    block.shapes.add_bulged(layer, entity.ocs(), rows, entity.is_closed)
    return True


def _spline_of(entity: Any) -> BSpline:
    if not entity.control_point_count():
        tangents = entity.dxf.get("start_tangent"), entity.dxf.get("end_tangent")
        return spline_through(Vec3.list(entity.fit_points), *tangents, entity.closed)
    points, order, weights = entity.control_points, entity.dxf.degree + 1, list(entity.weights) or None
    if entity.closed and not len(entity.knots):
        return closed_uniform_bspline(points, order, weights)
    curve = BSpline(points, order, list(entity.knots) or None, weights)
    knots, size = curve.knots(), np.ptp(np.array(points), axis=0).max()
    if (
        entity.closed
        and curve.point(knots[curve.degree]).distance(curve.point(knots[curve.count])) > size / 1e3
    ):
        raise ValueError("the span that closes it is not given")
    return curve


def _add_spline(shapes: Shapes, layer: int, curve: BSpline) -> None:
    numbers = [*curve.knots(), *curve.weights(), *(v for point in curve.control_points for v in point)]
    if not np.isfinite(numbers).all():
        shapes.add_chain(layer, [Vec3(math.nan, math.nan)])  # refused with every other NaN
        return
    knots = curve.knots()
    if not knots[curve.degree] < knots[curve.count] or min(curve.weights(), default=1) <= 0:
        raise ValueError("the spline has no course")
    shapes.splines.append((layer, curve))


def _add_boundaries(shapes: Shapes, layer: int, hatch: Any) -> None:
    ocs: OCS = hatch.ocs()
    shift = Vec3(0, 0, Vec3(hatch.dxf.elevation).z)

    def world(points: Iterable[Any]) -> list[Vec3]:
        return [ocs.to_wcs(Vec3(point).replace(z=0) + shift) for point in points]

    for path in hatch.paths:
        if isinstance(path, PolylinePath):
            rows = np.array([(x, y, shift.z, bulge) for x, y, bulge in path.vertices]).reshape(-1, 4)
            shapes.add_bulged(layer, ocs, rows, closed=True)
            continue
        # ezdxf has already turned clockwise edges into anticlockwise ones.
        for edge in path.edges:
            if isinstance(edge, LineEdge):
                shapes.add_chain(layer, world([edge.start, edge.end]))
            elif isinstance(edge, ArcEdge):
                start, end = math.radians(edge.start_angle), math.radians(edge.end_angle)
                centre = Vec3(edge.center) + shift
                shapes.add_arc(layer, ocs, centre, edge.radius, start, sweep_between(start, end))
            elif isinstance(edge, EllipseEdge):
                major = Vec3(edge.major_axis)
                u, v = ocs.to_wcs(major), ocs.to_wcs(major.orthogonal() * edge.ratio)
                sweep = sweep_between(edge.start_param, edge.end_param)
                shapes.add_ellipse(layer, world([edge.center])[0], u, v, edge.start_param, sweep)
            elif edge.control_points:
                knots, weights = edge.knot_values or None, edge.weights or None
                curve = BSpline(world(edge.control_points), edge.degree + 1, knots, weights)
                _add_spline(shapes, layer, curve)
            else:
                first, last = (
                    each and ocs.to_wcs(Vec3(each)) for each in (edge.start_tangent, edge.end_tangent)
                )
                _add_spline(shapes, layer, spline_through(world(edge.fit_points), first, last, edge.periodic))
