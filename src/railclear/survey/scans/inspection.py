"""What `railclear inspect` shows of a scan: its classes, its plan, its tracks and some sections."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.model.document import notice_fields
from railclear.model.notices import Notices
from railclear.model.results import RailSurvey
from railclear.survey.drawings.inspection import Inspection, LayerSeen
from railclear.survey.scans.located import LocatedTrack
from railclear.survey.scans.sample import Sample
from railclear.track.line import AxisPoints

_SECTIONS_AT = (0.15, 0.5, 0.85)
_HALF_THICKNESS_M, _HALF_WIDTH_M = 0.5, 9.0
_DOTS_IN_PLAN = 150_000


class ScanInspection(Inspection):
    """Its layers are the scan's classes, and it lists no sections."""

    tracks: list[RailSurvey]


class Cut(NamedTuple):
    chainage_m: float
    at: AxisPoints
    points: Floats
    """Rows of the offset to the right and the height, from the track centre in m, and the class."""


@dataclass(frozen=True, eq=False)
class InspectedScan:
    document: ScanInspection
    plan: Floats
    """Rows of east, north and class, of some of the points."""
    tracks: Sequence[LocatedTrack]
    cuts: list[Cut]
    """Across the longest track."""


def inspected_scan(
    source: str, sample: Sample, tracks: Sequence[LocatedTrack], counts: Ints, wanted: Bools, notices: Notices
) -> InspectedScan:
    """`counts` and `wanted` are by class."""
    line = max((each.line for each in tracks), key=lambda each: np.ptp(each.knots_m), default=None)
    places = []
    if line and line.axis:
        at_m = line.knots_m[0] + np.ptp(line.knots_m) * np.array(_SECTIONS_AT)
        places = [(each, line.axis.locate(np.array([each]))) for each in at_m.round().tolist()]
    plan, corners, cuts = [np.empty((0, 3))], [], [[np.empty((0, 3))] for _ in places]
    for chunk in filter(len, sample.chunks()):
        east, north, height = points = np.array([chunk.coordinate(axis) for axis in range(3)])
        corners += [points.min(axis=1), points.max(axis=1)]
        some = np.random.default_rng(0).integers(
            len(chunk), size=int(_DOTS_IN_PLAN * chunk.share / sample.files)
        )
        plan.append(np.column_stack([east[some], north[some], chunk.classes[some]]))
        for (_, at), own in zip(places, cuts, strict=True):
            local = (east - at.east_m + 1j * (north - at.north_m)) * np.exp(-1j * at.heading_rad)
            near = (np.abs(local.real) < _HALF_THICKNESS_M) & (np.abs(local.imag) < _HALF_WIDTH_M)
            own.append(np.column_stack([-local.imag[near], height[near] - at.height_m, chunk.classes[near]]))
    layers = [
        LayerSeen(
            name=str(n),
            entities={"points": int(counts[n])},
            use="structure" if wanted[n] else "left out",
            hidden=False,
        )
        for n in np.flatnonzero(counts)
    ]
    document = ScanInspection(
        file=source,
        header_units=None,
        likely_units=["m"] if tracks else [],
        size=np.ptp(corners, axis=0).round(3).tolist() if corners else None,
        layers=layers,
        sections=[],
        tracks=[track.record for track in tracks if track.record],
        **notice_fields(notices),
    )
    cut = [Cut(*place, np.concatenate(own)) for place, own in zip(places, cuts, strict=True)]
    return InspectedScan(document, np.concatenate(plan), tracks, cut)
