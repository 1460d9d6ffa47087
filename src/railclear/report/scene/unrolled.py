"""The margin round the gauge, for the map that unrolls the structure.

The governing place and the encroachments are the check's own figures. The rest is sampled from the survey, and
is never shown as worse than the check found it.
"""

import numpy as np
import shapely

from railclear.geometry.arrays import Floats, Ints
from railclear.model.gauge import EYE_MM
from railclear.model.results import SectionResult, TrackView, ZoneResult

BINS = 40
HALF_TURN_DEGREES = 140
"""Directions are seen from `EYE_MM`, with 0 straight up. Those further down count to the outermost bins."""
_SAMPLES_OF_A_BIN = 3
_SPACING_MM = 60.0
_MOST_SAMPLES_OF_A_SEGMENT = 200
_BED_MM = 50.0


def margins_round(section: SectionResult, view: TrackView) -> Floats:
    """From the foot of the left wall over the top to that of the right; infinite where nothing is surveyed."""
    margins = np.full(BINS, np.inf)
    samples = _nearest_samples(section, view)
    for result in section.results:
        if not result.required or (result.track, result.profile) != (view.track, view.profile):
            continue
        shape = view.zones_mm.get(result.zone)
        if result.at_mm is None or result.margin_mm is None:
            continue
        np.minimum.at(margins, _bins(np.array([result.at_mm])), result.margin_mm)
        for each in result.encroachments:
            np.minimum.at(margins, _bins(np.array([each.at_mm])), -each.depth_mm)
        if shape is not None and not shape.is_empty:
            _add_sampled(margins, samples, shape, result, view.uncertainty_mm)
    return margins


def _add_sampled(
    margins: Floats, samples: Floats, shape: shapely.Geometry, result: ZoneResult, uncertainty_mm: float
) -> None:
    outline = shape.boundary
    # What lies inside and is no encroachment was admitted, such as the contact wire.
    outside = samples[~shapely.contains_xy(shape, samples)]
    sampled = shapely.distance(shapely.points(outside), outline) - uncertainty_mm
    np.minimum.at(margins, _bins(outside), np.maximum(sampled, max(result.margin_mm or 0, 0)))
    for each in result.encroachments:
        if each.intrusion_mm is not None:
            inside = shapely.get_coordinates(shapely.segmentize(each.intrusion_mm, _SPACING_MM))
            inside = _nearest_by_direction(inside)
            depths = shapely.distance(shapely.points(inside), outline) + uncertainty_mm
            np.minimum.at(margins, _bins(inside), -np.clip(depths, 1e-6, each.depth_mm))


def _nearest_samples(section: SectionResult, view: TrackView) -> Floats:
    parts = [np.empty((0, 2))]
    for layer in section.survey:
        if layer.kind != "wire":
            parts += [layer.points_mm, _along(layer.segments_mm)]
    points = view.from_sheet(np.concatenate(parts))
    return _nearest_by_direction(points[points[:, 1] > _BED_MM])


def _along(segments: Floats) -> Floats:
    starts, spans = segments[:, 0], segments[:, 1] - segments[:, 0]
    counts = np.minimum(np.hypot(*spans.T) // _SPACING_MM + 1, _MOST_SAMPLES_OF_A_SEGMENT).astype(np.int64)
    owners = np.repeat(np.arange(len(segments)), counts)
    shares = (np.arange(len(owners)) - (np.cumsum(counts) - counts)[owners] + 0.5) / counts[owners]
    return starts[owners] + shares[:, None] * spans[owners]


def _nearest_by_direction(points: Floats) -> Floats:
    points = points[np.argsort(np.hypot(*(points - EYE_MM).T))]
    step = 2 * HALF_TURN_DEGREES / BINS / _SAMPLES_OF_A_BIN
    return points[np.unique(_degrees(points) // step, return_index=True)[1]]


def _degrees(points: Floats) -> Floats:
    return np.degrees(np.arctan2(*(points - EYE_MM).T))


def _bins(points: Floats) -> Ints:
    share = (_degrees(points) + HALF_TURN_DEGREES) / (2 * HALF_TURN_DEGREES)
    return np.clip(share * BINS, 0, BINS - 1).astype(np.int64)
