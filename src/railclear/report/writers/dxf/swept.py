"""The gauge swept along an alignment, as a 3D DXF at grid coordinates."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from railclear.errors import InputError
from railclear.files import atomic_output
from railclear.gauge.gauges import Gauges
from railclear.geometry.arrays import Floats, Ints
from railclear.geometry.frames import to_level
from railclear.model.outline import Outline
from railclear.report.content.outline import PER_MM, notes
from railclear.report.content.wording import chainage_text
from railclear.report.writers.dxf.cad import BLUE, GREY, INK, CadFile, plain_text
from railclear.track.line import AxisPoints


def write_swept(outline: Outline, gauges: Gauges, path: Path, units: str, inputs: Sequence[Path]) -> None:
    """For each zone, its outline at every station and a skin for each of its parts; also the rails."""
    axis, per_m = _axis_points(gauges), 1000 * PER_MM[units]
    cad, every = CadFile(units), np.arange(len(gauges))

    def placed(track_mm: Floats, sites: Ints) -> Floats:
        return (
            _in_grid(to_level(track_mm, gauges.cant_angle_rad[sites, np.newaxis]) / 1000, axis, sites) * per_m
        )

    for zone in gauges.plan.zones:
        layer = {"layer": cad.layer(f"ZONE-{outline.profile}-{zone.name}", BLUE)}
        for site in range(len(gauges)):
            for ring in shapely.get_rings(shapely.get_parts(gauges[site].zones[zone.name].shape)):
                corners = placed(shapely.get_coordinates(ring)[np.newaxis, :-1], every[[site]])[0]
                cad.space.add_polyline3d(corners.tolist(), close=True, dxfattribs=layer)
        for part in zone.parts:
            present = np.ones(len(every), dtype=bool) if part.present is None else part.present
            if "structure" in part.kinds and not part.cut and (present[:-1] & present[1:]).any():
                skin = cad.space.add_mesh(
                    dxfattribs={"layer": cad.layer(f"SKIN-{outline.profile}-{zone.name}", BLUE)}
                )
                rings = placed(gauges.rings_mm[part], every)
                with skin.edit_data() as data:
                    data.vertices = rings.reshape(-1, 3).tolist()
                    data.faces = _faces(np.flatnonzero(present[:-1] & present[1:]), rings.shape[1])

    across = np.array([(x, 0.0) for x in (0.0, *outline.rail_centres_mm)])
    centre, *rails = placed(across[np.newaxis], every).transpose(1, 0, 2)
    for name, line in (("AXIS", centre), *(("RAILS", rail) for rail in rails)):
        cad.space.add_polyline3d(line.tolist(), dxfattribs={"layer": cad.layer(name, GREY)})
    texts = [
        (chainage_text(station.chainage_m), at) for station, at in zip(outline.stations, centre, strict=True)
    ]
    texts += [(note, centre[0] - (0, (4 + 0.5 * row) * per_m, 0)) for row, note in enumerate(notes(outline))]
    for text, at in texts:
        attributes = {"layer": cad.layer("TEXT", INK), "style": "RAILCLEAR", "insert": at.tolist()}
        cad.space.add_text(plain_text(text), height=0.3 * per_m, dxfattribs=attributes)
    with atomic_output(path, inputs) as scratch:
        cad.save(scratch, centre.min(axis=0)[:2] - 8 * per_m, centre.max(axis=0)[:2] + 8 * per_m)


def _axis_points(gauges: Gauges) -> AxisPoints:
    line = gauges.sites.line
    points = None if line.axis is None else line.axis.locate(gauges.sites.distance_m)
    if points is None or not np.isfinite(points).all():
        raise InputError.of("track-without-axis.swept", source=line.source)
    return points


def _in_grid(level_m: Floats, axis: AxisPoints, sites: Ints) -> Floats:
    """(sites, corners, 3). On a grade the gauge stands at right angles to the running plane."""
    east, north, height, heading, grade = (values[sites, np.newaxis] for values in axis)
    slope = np.arctan(grade)
    right, ahead, up = level_m[..., 0], -level_m[..., 1] * np.sin(slope), level_m[..., 1] * np.cos(slope)
    cos, sin = np.cos(heading), np.sin(heading)
    return np.stack(
        [east + ahead * cos + right * sin, north + ahead * sin - right * cos, height + up], axis=-1
    )


def _faces(sites: Ints, corners: int) -> list[Sequence[int]]:
    """The quadrilaterals from each of these sites to the next."""
    one = sites[:, np.newaxis] * corners + np.arange(corners)
    other = np.roll(one, -1, axis=1)
    return np.stack([one, other, other + corners, one + corners], axis=-1).reshape(-1, 4).tolist()
