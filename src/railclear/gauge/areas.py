"""The named areas of a nominal zone as polygons, for drawing."""

import shapely

from railclear.gauge.gauges import Gauges
from railclear.gauge.plan import NamedArea, ZonePlan
from railclear.gauge.shapes import polygon_of, without_slivers


def areas_at(gauges: Gauges, plan: ZonePlan, site: int) -> dict[NamedArea, shapely.Geometry]:
    """Each less the later areas, and less whatever the zone still keeps free of the kinds that it admits."""
    drawn: dict[NamedArea, shapely.Geometry] = {}
    for part in gauges.parts_at(plan, site):
        if part.area is not None:
            polygon = polygon_of(gauges.rings_mm[part][site])
            drawn = {area: shape.difference(polygon) for area, shape in drawn.items()} | {
                part.area: polygon.union(drawn.get(part.area, polygon))
            }
    found = {}
    for area, shape in drawn.items():
        zone = gauges[site].zones[plan.name]
        closed = shapely.union_all([zone.shape_for(kind) for kind in area.admits])
        opened = without_slivers(zone.shape.difference(closed))
        if area.admits and not (left := without_slivers(shape.intersection(opened))).is_empty:
            found[area] = left
    return found
