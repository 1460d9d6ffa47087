"""The gauge swept along an alignment, as a 3D DXF at grid coordinates."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import shapely

from railclear.files import atomic_output
from railclear.gauge.gauges import Gauges
from railclear.geometry.arrays import Floats, Ints
from railclear.model.outline import Outline
from railclear.report.content.outline import PER_MM, notes
from railclear.report.content.wording import chainage_text
from railclear.report.scene.swept import Swept, faces_between
from railclear.report.writers.dxf.cad import BLUE, GREY, INK, CadFile, plain_text


def write_swept(outline: Outline, gauges: Gauges, path: Path, units: str, inputs: Sequence[Path]) -> None:
    """For each zone, its outline at every station and a skin for each of its parts; also the rails."""
    swept, per_m = Swept(gauges), 1000 * PER_MM[units]
    cad, every = CadFile(units), swept.sites

    def placed(track_mm: Floats, sites: Ints) -> Floats:
        return swept.placed(track_mm, sites) * per_m

    for zone in gauges.plan.zones:
        layer = {"layer": cad.layer(f"ZONE-{outline.profile}-{zone.name}", BLUE)}
        for site in range(len(gauges)):
            for ring in shapely.get_rings(shapely.get_parts(gauges[site].zones[zone.name].shape)):
                corners = placed(shapely.get_coordinates(ring)[np.newaxis, :-1], every[[site]])[0]
                cad.space.add_polyline3d(corners.tolist(), close=True, dxfattribs=layer)
        for rings, sites in swept.skins(zone):
            skin = cad.space.add_mesh(
                dxfattribs={"layer": cad.layer(f"SKIN-{outline.profile}-{zone.name}", BLUE)}
            )
            with skin.edit_data() as data:
                data.vertices = (rings * per_m).reshape(-1, 3).tolist()
                data.faces = faces_between(sites, rings.shape[1])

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
