"""A DXF document in which users' text stays text, and a large survey is written quickly."""

import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import count
from math import ceil, sqrt
from pathlib import Path

import ezdxf
import numpy as np
import shapely
from ezdxf.enums import TextEntityAlignment
from ezdxf.math import Vec3

from railclear.formats.dxf.drawing import UNITS
from railclear.geometry.arrays import Floats
from railclear.report.scene.drawing import Drawing, Weight, simple_parts

RED, YELLOW, GREEN, BLUE, MAGENTA, INK, GREY, ORANGE = 1, 2, 3, 150, 6, 7, 8, 30
STATUS_COLOURS = {"encroaches": RED, "incomplete": MAGENTA, "clear": GREEN}
_ZONE_COLOURS = (BLUE, 122, 200, 54, 4, 232, 74)
_INTRUSION_LAYERS: dict[Weight, tuple[str, int]] = {
    "encroachment": ("ENCROACHMENT", RED),
    "accepted": ("ENCROACHMENT-ACCEPTED", ORANGE),
    "advisory": ("ENCROACHMENT-ADVISORY", YELLOW),
}
_LONGEST_TEXT = 250
_HATCH_MM = 25.0


@dataclass(frozen=True)
class Plane:
    """Where a drawing goes: `place` gives coordinates in the DXF object coordinate system of `normal`."""

    place: Callable[[Floats], Floats]
    normal: Vec3 = Vec3(0, 0, 1)  # noqa: RUF009
    elevation: float = 0.0

    @classmethod
    def at(cls, origin_mm: Floats | float, unit: float = 1.0) -> "Plane":
        return cls(lambda points: (points + origin_mm) * unit)


def grid_origins(count: int, pitch: Floats) -> Floats:
    """In rows of up to ten, downwards."""
    rows, columns = divmod(np.arange(max(count, 1)), max(1, min(10, ceil(sqrt(count)))))
    return np.column_stack([columns, -rows]) * pitch


def plain_text(text: str) -> str:
    """Disarm the codes that CAD reads in a TEXT entity: %%c, %<field>%, ^J, \\U+0041 and \\M+."""
    text = "".join(each if each.isprintable() else " " for each in text)
    text = re.sub(r"\\(?=[UM]\+)", r"\\U+005C", text, flags=re.IGNORECASE)
    if "%%" in text or "%<" in text:
        text = text.replace("%", "%%037")
    return text.replace("^", "^ ")[:_LONGEST_TEXT].rstrip("^")


class CadFile:
    def __init__(self, units: str) -> None:
        self.document = ezdxf.new("R2010", units=UNITS[units][0] if units in UNITS else 0)
        self.space = self.document.modelspace()
        self.document.styles.add("RAILCLEAR", font="arial.ttf")
        self._layers: dict[str, str] = {}
        self._zone_colours: dict[str, int] = {"limit": _ZONE_COLOURS[0]}
        self._surveys: list[tuple[str, list[Floats], Floats]] = []

    def layer(self, wanted: str, colour: int) -> str:
        """A valid name, different for each `wanted`, on which all of railclear's layers sort together."""
        if wanted not in self._layers:
            base = "RC-" + re.sub(r"[^\w +.-]", "_", wanted)[:200].rstrip()
            names = (base if number == 1 else f"{base}-{number}" for number in count(1))
            self._layers[wanted] = next(name for name in names if name not in self.document.layers)
            self.document.layers.add(self._layers[wanted], color=colour)
        return self._layers[wanted]

    def add_shape(self, shape: shapely.Geometry, plane: Plane, layer: str) -> None:
        """Polygons become closed polylines."""
        attributes = {"layer": layer, "extrusion": plane.normal, "elevation": plane.elevation}
        rings = shapely.get_rings(simple_parts(shape, 2) or [None])
        for line, closed in [(each, True) for each in rings] + [
            (each, False) for each in simple_parts(shape, 1)
        ]:
            corners = plane.place(shapely.get_coordinates(line)[: -1 if closed else None])
            polyline = self.space.add_lwpolyline([], close=closed, dxfattribs=attributes)
            polyline.lwpoints.extend(np.pad(corners, ((0, 0), (0, 3))))

    def add_text(
        self,
        text: str,
        at: Floats,
        height: float,
        plane: Plane,
        layer: str,
        *,
        align: str = "LEFT",
        colour: int = 256,
    ) -> None:
        """`at` is in the drawing's mm, and `height` in the file's units."""
        attributes = {"layer": layer, "style": "RAILCLEAR", "color": colour, "extrusion": plane.normal}
        entity = self.space.add_text(plain_text(text), height=height, dxfattribs=attributes)
        entity.set_placement((*plane.place(at), plane.elevation), align=TextEntityAlignment[align])

    def add_gauges(self, drawing: Drawing, plane: Plane, unit: float) -> None:
        """Zones, tracks and encroachments. `unit` is the length in the file of 1 mm."""
        for outline in sorted(drawing.outlines, key=lambda each: each.zone == "limit"):
            unused = _ZONE_COLOURS[len(self._zone_colours) % len(_ZONE_COLOURS)]
            colour = self._zone_colours.setdefault(outline.zone, unused)
            self.add_shape(
                outline.shape, plane, self.layer(f"ZONE-{outline.view.profile}-{outline.zone}", colour)
            )
        for track in drawing.tracks:
            self.add_shape(track.rails, plane, self.layer("RAILS", GREY))
            self.add_shape(track.axes, plane, self.layer("AXIS", GREY))
        for each in drawing.intrusions:
            layer = self.layer(*_INTRUSION_LAYERS[each.weight])
            self.add_shape(each.lines, plane, layer)
            self._add_hatch(each.area, plane, layer, unit)
            if each.lines.is_empty:
                # Scan points have no area to hatch, so the intrusion is ringed.
                ring = shapely.MultiPoint(np.vstack([each.points, each.at])).convex_hull.buffer(
                    15, quad_segs=4
                )
                self.add_shape(ring, plane, layer)

    def add_survey(self, name: str, lines: shapely.Geometry, points: Floats, plane: Plane) -> None:
        """Flat drawings only."""
        polylines = [plane.place(shapely.get_coordinates(each)) for each in simple_parts(lines, 1)]
        self._surveys.append((self.layer(f"SURVEY-{name}", INK), polylines, plane.place(points)))

    def save(self, path: Path, low: Floats, high: Floats) -> None:
        """The file opens showing the box from `low` to `high`."""
        self.space.dxf.extmin, self.space.dxf.extmax = Vec3(low), Vec3(high)
        width, height = (high - low)[:2]
        self.document.set_modelspace_vport(1.1 * max(height, width / 1.5, 1e-6), tuple((low + high)[:2] / 2))
        handles = self.document.entitydb.handles
        first = int(str(handles), 16)
        handles.reset(f"{first + sum(len(lines) + len(points) for _, lines, points in self._surveys):X}")
        stream = io.StringIO()
        self.document.write(stream)
        head, mark, tail = stream.getvalue().partition("  0\nSECTION\n  2\nENTITIES\n")
        with path.open("w", encoding="utf-8", newline="\n") as file:
            file.write(head + mark)
            file.writelines(self._survey_entities(count(first)))
            file.write(tail)

    def _survey_entities(self, handles: Iterator[int]) -> Iterator[str]:
        """As text: an ezdxf entity for each point of a sliced scan would take minutes and gigabytes."""
        for layer, polylines, points in self._surveys:
            common = f"330\n{self.space.layout_key}\n100\nAcDbEntity\n  8\n{layer}\n"
            for corners in polylines:
                yield f"  0\nLWPOLYLINE\n  5\n{next(handles):X}\n{common}100\nAcDbPolyline\n 90\n{len(corners)}\n"
                yield " 70\n0\n" + " 10\n%.3f\n 20\n%.3f\n" * len(corners) % tuple(corners.ravel().tolist())
            for x, y in points.tolist():
                place = f" 10\n{x:.3f}\n 20\n{y:.3f}\n 30\n0\n"
                yield f"  0\nPOINT\n  5\n{next(handles):X}\n{common}100\nAcDbPoint\n{place}"

    def _add_hatch(self, area: shapely.Geometry, plane: Plane, layer: str, unit: float) -> None:
        for polygon in simple_parts(area, 2):
            attributes = {"layer": layer, "extrusion": plane.normal, "elevation": (0, 0, plane.elevation)}
            hatch = self.space.add_hatch(dxfattribs=attributes)
            spacing = _HATCH_MM * unit / np.sqrt(2)
            hatch.set_pattern_fill("ANSI31", color=256, scale=_HATCH_MM * unit / 3.175)
            hatch.set_pattern_definition([[45.0, (0.0, 0.0), (-spacing, spacing), []]])
            for index, ring in enumerate(shapely.get_rings(polygon)):
                corners = plane.place(shapely.get_coordinates(ring)[:-1])
                hatch.paths.add_polyline_path(corners.tolist(), flags=16 if index else 1)
