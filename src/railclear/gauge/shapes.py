"""Composing the parts of a zone into Shapely shapes."""

from collections.abc import Iterator, Mapping, Sequence

import shapely

from railclear.gauge.plan import Part
from railclear.geometry.arrays import Floats
from railclear.model.kinds import Kind

_SLIVER_MM2 = 1.0


class Shapes:
    """Composes parts into shapes, each once."""

    def __init__(self, rings: dict[Part, Floats]) -> None:
        self._rings = {part: ring.copy() for part, ring in rings.items()}
        self._composed: dict[tuple[Part, ...], shapely.Geometry] = {}

    def of(self, parts: tuple[Part, ...]) -> shapely.Geometry:
        if parts not in self._composed:
            own = [part for part in parts if part.axis_offset_mm is None]
            partner = [part for part in parts if part.axis_offset_mm is not None]
            shape = self._compose(own)
            if partner:
                shape = shape.union(self._compose(partner))
            self._composed[parts] = shape if len(parts) == 1 else without_slivers(shape)
        return self._composed[parts]

    def _compose(self, parts: Sequence[Part]) -> shapely.Geometry:
        shape: shapely.Geometry = shapely.Polygon()
        for part in parts:
            polygon = polygon_of(self._rings[part])
            if part.cut:
                shape = shape.difference(polygon)
            elif shape.is_empty:
                shape = polygon
            else:
                shape = shape.union(polygon)
        return shape


class ShapesByKind(Mapping[Kind, shapely.Geometry]):
    """Most surveys hold few kinds, so their shapes are composed on demand."""

    def __init__(self, parts: dict[Kind, tuple[Part, ...]], shapes: Shapes) -> None:
        self._parts, self._shapes = parts, shapes

    def __getitem__(self, kind: Kind) -> shapely.Geometry:
        return self._shapes.of(self._parts[kind])

    def __iter__(self) -> Iterator[Kind]:
        return iter(self._parts)

    def __len__(self) -> int:
        return len(self._parts)


def polygon_of(ring: Floats) -> shapely.Geometry:
    polygon = shapely.remove_repeated_points(shapely.polygons(ring))
    return (
        polygon if polygon.is_valid else shapely.make_valid(polygon, method="structure", keep_collapsed=False)
    )


def without_slivers(shape: shapely.Geometry) -> shapely.Geometry:
    """Drop the specks and pinholes that rounding leaves where the edges of two parts coincide."""
    pieces = [
        shapely.Polygon(piece.exterior, [h for h in piece.interiors if shapely.Polygon(h).area > _SLIVER_MM2])
        for piece in shapely.get_parts(shape)
        if piece.area > _SLIVER_MM2
    ]
    return shapely.MultiPolygon(pieces) if len(pieces) > 1 else next(iter(pieces), shapely.Polygon())
