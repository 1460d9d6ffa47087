"""Describing the intrusions into a zone."""

import numpy as np
import shapely

from railclear.check.pieces import Pieces
from railclear.check.sectors import side_of, top_of
from railclear.geometry import segments as geometry
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import Boundary, boundary_of
from railclear.model.gauge import EYE_MM
from railclear.model.results import Encroachment

POINT_REACH_MM = 300.0  # as for coverage, points this close are one surface
_GRID_MM = 0.01
# A wall's last 50 mm count as floor or noise, so its foot is carried on to the zone's underside.
_FOOT_BELOW_MM = 700.0
_FOOT_REACH_MM = 60.0


def encroachments(
    inside: Pieces, shape: shapely.Geometry, uncertainty_mm: float, layer_names: tuple[str, ...]
) -> list[Encroachment]:
    """`inside` holds the pieces that lie within the zone grown by the uncertainty."""
    found = []
    exact, grown = boundary_of(shape), boundary_of(shape, uncertainty_mm)
    for members in geometry.connected(inside.segments, POINT_REACH_MM):
        segments = inside.segments[members]
        margin, place, _ = exact.least_margin(segments)
        depth = uncertainty_mm - margin
        if depth <= 0:
            continue
        low, high = segments.min(axis=(0, 1)), segments.max(axis=(0, 1))
        way_out = exact.nearest_on_outline(place) - place
        cut_off, in_wall_mm = _cut_off(segments[~geometry.are_points(segments)], grown)
        found.append(
            Encroachment(
                side=side_of((low[0] + high[0]) / 2, place, way_out, top_of(shape)),
                depth_mm=depth,
                horizontal_depth_mm=max(grown.greatest_way_out(segments, 0), depth),
                vertical_depth_mm=max(grown.greatest_way_out(segments, 1), depth),
                normal_depth_mm=None if cut_off is None else max(in_wall_mm, depth),
                at_mm=(place[0], place[1]),
                height_range_mm=(low[1], high[1]),
                area_mm2=None if cut_off is None else cut_off.area,
                layers=[layer_names[layer] for layer in np.unique(inside.layers[members])],
                intrusion_mm=geometry.as_shape(segments),
                cut_off_mm=cut_off,
            )
        )
    return found


def depth_in_wall_mm(zone: Boundary, rock: shapely.Geometry, wall: shapely.Geometry) -> float:
    """How far the zone's corners that stand in the rock lie behind the wall."""
    corners = shapely.points(zone.edges[:, 0])
    return float(
        shapely.distance(corners[shapely.dwithin(corners, rock, 2 * _GRID_MM)], wall).max(initial=0.0)
    )


def _cut_off(lines: Floats, zone: Boundary) -> tuple[shapely.Geometry | None, float]:
    """The faces into which the lines divide the zone, but for the one that stays free; and their depth."""
    if not len(lines):
        return None, 0.0
    # Loose ends reach a little further, so that they meet the outline and each other despite rounding.
    joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(lines)))
    longer = [_lengthened(shapely.get_coordinates(line)) for line in joined]
    network = shapely.union_all([zone.shape.boundary, *longer], grid_size=_GRID_MM)
    faces = shapely.get_parts(shapely.polygonize([network]))
    faces = faces[zone.contains(shapely.get_coordinates(shapely.point_on_surface(faces)))]
    faces = faces[shapely.dwithin(faces, shapely.multilinestrings(longer), 2 * _GRID_MM)]
    if len(faces) < 2:
        return None, 0.0
    holds_eye = shapely.contains_xy(faces, *EYE_MM)
    free = np.argmax(holds_eye) if holds_eye.any() else np.argmax(shapely.area(faces))
    rock = shapely.union_all(np.delete(faces, free))
    return rock, depth_in_wall_mm(zone, rock, shapely.multilinestrings(longer))


def _lengthened(corners: Floats) -> shapely.LineString:
    runs = corners[[0, -1]] - corners[[1, -2]]
    directions = runs / np.hypot(*runs.T)[:, np.newaxis]
    is_foot = (corners[[0, -1], 1] < _FOOT_BELOW_MM) & (directions[:, 1] < -0.5)
    ends = corners[[0, -1]] + np.where(is_foot, _FOOT_REACH_MM, 5 * _GRID_MM)[:, np.newaxis] * directions
    return shapely.LineString(np.concatenate([ends[:1], corners, ends[1:]]))
