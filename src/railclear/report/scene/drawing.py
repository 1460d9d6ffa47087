"""What the drawing of a section shows, for the PNG, PDF, HTML and DXF writers alike.

Its coordinates are mm in the level frame of the section's first track.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np
import shapely
from numpy.typing import ArrayLike

from railclear.geometry.arrays import Floats
from railclear.geometry.frames import to_level
from railclear.model.gauge import EYE_MM
from railclear.model.kinds import Kind
from railclear.model.results import Encroachment, SectionResult, Spacing, TrackView, ZoneResult
from railclear.report.content.wording import ACCEPTED, margin_text, shown_status, zone_label

Weight = Literal["encroachment", "accepted", "advisory"]
"""Advisory is what enters a zone that does not decide the status."""

_MOST_DIMENSIONS_OF_A_ZONE = 4
# A symbol of the right size rather than any one rail type: half widths by depth below the running plane.
_HALF_RAIL_MM = np.array(
    [(22, 0), (35, -10), (35, -38), (9, -52), (9, -138), (72, -158), (72, -170)], dtype=np.float64
)
_RAIL_MM = np.concatenate([_HALF_RAIL_MM, _HALF_RAIL_MM[::-1] * (-1, 1)])


class Trace(NamedTuple):
    """One layer of the survey."""

    name: str
    kind: Kind
    lines: shapely.Geometry
    points: Floats


class Outline(NamedTuple):
    view: TrackView
    zone: str
    label: str
    required: bool
    shape: shapely.Geometry


class Track(NamedTuple):
    name: str
    rails: shapely.Geometry
    axes: shapely.Geometry
    """The track's axis and the running plane."""
    origin: Floats


class Intrusion(NamedTuple):
    weight: Weight
    at: Floats
    area: shapely.Geometry
    lines: shapely.Geometry
    points: Floats


class Dimension(NamedTuple):
    surveyed: Floats
    outline: Floats
    inside: Floats
    """A place well inside the gauge, towards which there is room for the text."""
    text: str
    status: str


@dataclass(frozen=True)
class Drawing:
    traces: list[Trace] = field(default_factory=list)
    outlines: list[Outline] = field(default_factory=list)
    tracks: list[Track] = field(default_factory=list)
    intrusions: list[Intrusion] = field(default_factory=list)
    """The gravest last, so that it is drawn on top."""
    dimensions: list[Dimension] = field(default_factory=list)
    """The governing one first."""

    @property
    def has_detail(self) -> bool:
        """Whether there is a governing place to enlarge."""
        return bool(self.dimensions and self.outlines)

    def survey_corners(self) -> Floats:
        parts = [part for each in self.traces for part in (each.points, shapely.get_coordinates(each.lines))]
        return np.concatenate([np.empty((0, 2)), *parts])

    def gauge_corners(self) -> Floats:
        return shapely.get_coordinates(
            [*(each.shape for each in self.outlines), *(each.rails for each in self.tracks)]
        )


def from_sheet(section: SectionResult, points_mm: Floats) -> Floats:
    if not section.tracks:
        return points_mm
    first = section.tracks[0]
    return to_level(first.from_sheet(points_mm), first.cant_angle_rad)


def to_sheet(section: SectionResult, points_mm: Floats) -> Floats:
    first = section.tracks[0]
    return first.to_sheet(to_level(points_mm, -first.cant_angle_rad))


def from_track(section: SectionResult, view: TrackView, points_mm: ArrayLike) -> Floats:
    points = np.asarray(points_mm, dtype=np.float64)
    if view is section.tracks[0]:
        return to_level(points, view.cant_angle_rad)
    return from_sheet(section, view.to_sheet(points))


def draw_section(section: SectionResult) -> Drawing:
    drawing = Drawing()
    for layer in section.survey:
        is_dot = (layer.segments_mm[:, 0] == layer.segments_mm[:, 1]).all(axis=1)
        points = np.concatenate([layer.points_mm, layer.segments_mm[is_dot, 0]])
        lines = _chained(from_sheet(section, layer.segments_mm[~is_dot]))
        drawing.traces.append(Trace(layer.name, layer.kind, lines, from_sheet(section, points)))
    required = {(each.track, each.profile, each.zone) for each in section.results if each.required}
    for view in section.tracks:
        for zone, shape in view.zones_mm.items():
            label = zone_label(section, view.profile, zone)
            decides = (view.track, view.profile, zone) in required
            drawing.outlines.append(Outline(view, zone, label, decides, _placed(section, view, shape)))
        if view.track not in [each.name for each in drawing.tracks]:
            drawing.tracks.append(_track(section, view))
    for result in section.results:
        drawing.intrusions.extend(_intrusion(section, result, each) for each in result.encroachments)
    drawing.intrusions.sort(key=lambda each: ("advisory", "accepted", "encroachment").index(each.weight))
    if spacing := section.governing_spacing:
        drawing.dimensions.append(_of_spacing(section, spacing))
    for result in _governing_by_track(section):
        drawing.dimensions.extend(_dimensions(section, result))
    return drawing


def simple_parts(shape: shapely.Geometry | None, dimension: int) -> list[shapely.Geometry]:
    """The points (0), lines (1) or polygons (2) of a shape, however it nests them."""
    if shape is None or shape.is_empty:
        return []
    if hasattr(shape, "geoms"):
        return [part for each in shapely.get_parts(shape) for part in simple_parts(each, dimension)]
    return [shape] if shapely.get_dimensions(shape) == dimension else []


def _chained(segments: Floats) -> shapely.Geometry:
    """Join segments that follow one another into polylines."""
    if not len(segments):
        return shapely.MultiLineString()
    begins = np.concatenate([[True], (segments[1:, 0] != segments[:-1, 1]).any(axis=1)])
    kept = np.stack([begins, np.ones_like(begins)], axis=1)
    owners = np.repeat(np.cumsum(begins) - 1, 2).reshape(-1, 2)
    return shapely.multilinestrings(shapely.linestrings(segments[kept], indices=owners[kept]))


def _placed(section: SectionResult, view: TrackView, shape: shapely.Geometry) -> shapely.Geometry:
    return shapely.transform(shape, lambda points: from_track(section, view, points))


def _track(section: SectionResult, view: TrackView) -> Track:
    rails = (
        shapely.multipolygons(_RAIL_MM + np.multiply.outer(view.rail_centres_mm, [(1, 0)]))
        or shapely.Polygon()
    )
    reach = max(map(abs, view.rail_centres_mm), default=750) + 350
    top = max((shape.bounds[3] for shape in view.zones_mm.values() if not shape.is_empty), default=4000)
    axes = shapely.multilinestrings([[(0, -200), (0, top + 150)], [(-reach, 0), (reach, 0)]])
    origin = from_track(section, view, (0, 0))
    return Track(view.track, _placed(section, view, rails), _placed(section, view, axes), origin)


def _intrusion(section: SectionResult, result: ZoneResult, found: Encroachment) -> Intrusion:
    view = section.view_of(result)
    weight: Weight = "advisory" if not result.required else "accepted" if found.accepted else "encroachment"
    area = shapely.MultiPolygon(simple_parts(found.cut_off_mm, 2))
    lines = shapely.MultiLineString(simple_parts(found.intrusion_mm, 1))
    points = shapely.get_coordinates(simple_parts(found.intrusion_mm, 0))
    return Intrusion(
        weight,
        from_track(section, view, found.at_mm),
        _placed(section, view, area),
        _placed(section, view, lines),
        from_track(section, view, points),
    )


def _governing_by_track(section: SectionResult) -> list[ZoneResult]:
    chosen: list[ZoneResult] = []
    rest = section
    while (result := rest.governing) is not None:
        chosen.append(result)
        rest = rest.model_copy(update={"results": [r for r in rest.results if r.track != result.track]})
    return chosen


def _of_spacing(section: SectionResult, spacing: Spacing) -> Dimension:
    """Half-way between the tracks, at a height at which the vehicles stand side by side."""
    view, half_mm = (
        next(each for each in section.tracks if each.track == spacing.tracks[0]),
        spacing.centres_mm / 2,
    )
    reach_mm = (spacing.margin_mm or 0.0) / 2
    places = [(half_mm + reach_mm, 3550), (half_mm - reach_mm, 3550), (half_mm, 1000)]
    start, end, inside = from_track(section, view, np.array(places))
    return Dimension(start, end, inside, margin_text(spacing.margin_mm), section.status)


def _dimensions(section: SectionResult, result: ZoneResult) -> Iterator[Dimension]:
    """The margin, then the depths of the zone's other encroachments."""
    view = section.view_of(result)

    def dimension(surveyed: ArrayLike, outline: ArrayLike, margin_mm: float, status: str) -> Dimension:
        start, end, inside = from_track(section, view, np.array([surveyed, outline, EYE_MM]))
        return Dimension(start, end, inside, margin_text(margin_mm), status)

    if result.at_mm is None or result.margin_mm is None:
        return
    yield dimension(
        result.at_mm, result.outline_at_mm or result.at_mm, result.margin_mm, shown_status(result)
    )
    shape = view.zones_mm.get(result.zone)
    others = [each for each in result.encroachments if np.hypot(*np.subtract(each.at_mm, result.at_mm)) > 1]
    for each in sorted(others, key=lambda each: -each.depth_mm)[: _MOST_DIMENSIONS_OF_A_ZONE - 1]:
        outline = each.at_mm
        if shape is not None and not shape.is_empty:
            line = shapely.shortest_line(shapely.Point(each.at_mm), shape.boundary)
            # Some kinds of object are judged by another shape than the one drawn.
            if abs(line.length + view.uncertainty_mm - each.depth_mm) < 1:
                outline = line.coords[1]
        yield dimension(each.at_mm, outline, -each.depth_mm, ACCEPTED if each.accepted else "encroaches")


def label_places(drawing: Drawing, text_height_mm: float) -> list[Floats]:
    """The centre of each dimension's text: inside the gauge, which is empty, and apart from the others."""
    size = np.array([8.5, 2.2]) * text_height_mm
    places: list[Floats] = []
    for each in drawing.dimensions:
        nearer = min(each.surveyed, each.outline, key=lambda point: np.hypot(*(point - each.inside)))
        inward = each.inside - nearer
        inward = inward / length if (length := np.hypot(*inward)) > 1 else np.array([0.0, 1.0])
        first = nearer + inward * (size * 0.5 + 2.5 * text_height_mm)
        step = np.array([0, size[1] * (1 if inward[1] > 0 else -1)])
        candidates = (first + step * count for count in range(2 * len(places) + 1))
        places.append(next(c for c in candidates if all((abs(c - p) >= size * 0.99).any() for p in places)))
    return places
