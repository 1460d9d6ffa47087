"""The gauge swept along an alignment, as IFC 4.3: one clearance volume a zone. Needs the `ifc` extra."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from railclear._version import __version__
from railclear.files import write_text
from railclear.formats.ifc import SCHEMA, library
from railclear.gauge.gauges import Gauges
from railclear.geometry.arrays import Floats, Ints
from railclear.model.outline import Outline
from railclear.report.content.outline import PER_MM, notes
from railclear.report.scene.swept import Swept, faces_between


def write_swept(outline: Outline, gauges: Gauges, path: Path, units: str, inputs: Sequence[Path]) -> None:
    """The bodies lie near their own origin, which is placed in the grid, since viewers draw in single precision."""
    ifcopenshell, swept, per_m = library(path), Swept(gauges), 1000 * PER_MM[units]
    file = ifcopenshell.file(schema=SCHEMA)
    file.header.file_name.originating_system = f"railclear {__version__}"

    def rooted(kind: str, **attributes: Any) -> Any:
        return file.create_entity(kind, GlobalId=ifcopenshell.guid.new(), **attributes)

    def axes(at: Floats) -> Any:
        return file.createIfcAxis2Placement3D(file.createIfcCartesianPoint(at.tolist()))

    model = file.createIfcGeometricRepresentationContext(None, "Model", 3, 1e-5, axes(np.zeros(3)))
    body = file.createIfcGeometricRepresentationSubContext(
        "Body", "Model", ParentContext=model, TargetView="MODEL_VIEW"
    )
    unit = file.createIfcSIUnit(
        UnitType="LENGTHUNIT", Prefix="MILLI" if units == "mm" else None, Name="METRE"
    )
    project = rooted(
        "IfcProject",
        Name=outline.profile,
        RepresentationContexts=[model],
        UnitsInContext=file.createIfcUnitAssignment([unit]),
    )
    site = rooted(
        "IfcSite", Name=outline.profile, ObjectPlacement=file.createIfcLocalPlacement(None, axes(np.zeros(3)))
    )
    rooted("IfcRelAggregates", RelatingObject=project, RelatedObjects=[site])
    origin = swept.placed(np.zeros((1, 1, 2)), swept.sites[:1])[0, 0].round()
    volumes = []
    for zone in gauges.plan.zones:
        if solids := [_solid(file, (rings - origin) * per_m, sites) for rings, sites in swept.skins(zone)]:
            shape = file.createIfcShapeRepresentation(body, "Body", "Tessellation", solids)
            volumes.append(
                rooted(
                    "IfcVirtualElement",
                    Name=f"{outline.profile} {zone.name}",
                    Description="\n".join(notes(outline)),
                    PredefinedType="CLEARANCE",
                    ObjectPlacement=file.createIfcLocalPlacement(site.ObjectPlacement, axes(origin * per_m)),
                    Representation=file.createIfcProductDefinitionShape(Representations=[shape]),
                )
            )
    if volumes:
        rooted("IfcRelContainedInSpatialStructure", RelatingStructure=site, RelatedElements=volumes)
    write_text(path, file.to_string(), inputs)


def _solid(file: Any, rings: Floats, sites: Ints) -> Any:
    """Closed at both ends, with its faces turned outwards. Twisted quadrilaterals are not flat, so they are halved."""
    rings = rings[:, (rings != np.roll(rings, 1, axis=1)).any(axis=(0, 2))]
    corners, ring = rings.shape[1], rings[sites[0]]
    if np.cross(ring, np.roll(ring, -1, axis=0)).sum(axis=0) @ (rings[sites[0] + 1] - ring).mean(axis=0) < 0:
        rings = rings[:, ::-1]
    faces = np.array(faces_between(sites, corners))[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3).tolist()
    faces += [(site * corners + np.arange(corners))[::-1].tolist() for site in np.setdiff1d(sites, sites + 1)]
    faces += [(site * corners + np.arange(corners)).tolist() for site in np.setdiff1d(sites + 1, sites)]
    return file.createIfcPolygonalFaceSet(
        Coordinates=file.createIfcCartesianPointList3D(rings.reshape(-1, 3).round(6).tolist()),
        Closed=True,
        Faces=[file.createIfcIndexedPolygonalFace([index + 1 for index in face]) for face in faces],
    )
