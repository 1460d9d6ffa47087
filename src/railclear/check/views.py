"""How a section's result shows its tracks and its survey, so that reports need nothing else."""

import numpy as np
import shapely

from railclear.check.pieces import layer_kinds
from railclear.check.placing import Assignment, Placed
from railclear.geometry.arrays import Floats, Ints
from railclear.model.gauge import Gauge
from railclear.model.kinds import KINDS
from railclear.model.results import SurveyLayer, TrackView
from railclear.model.section import Survey
from railclear.model.settings.criteria import Criteria


def track_view(placed: Placed, assignment: Assignment, layers: list[SurveyLayer]) -> TrackView:
    placement, gauges, index = assignment.placement, assignment.gauges, assignment.index
    gauge, tilts = assignment.gauge, gauges.sites.measured_tilt_mm
    return TrackView(
        track=placement.track,
        profile=gauge.profile,
        data=gauges.track_data(index),
        placed_by=placement.method,
        measured=placement.measured,
        measured_cant_mm=None if tilts is None or np.isnan(tilts[index]) else tilts[index],
        rails=placement.rails,
        origin_mm=placement.origin_mm,
        sheet_angle_rad=placed.sheet_angle_rad(assignment),
        cant_angle_rad=gauge.cant_angle_rad,
        rail_centres_mm=gauge.rail_centres_mm,
        open=placed.criteria.open,
        uncertainty_mm=placed.criteria.uncertainty_mm,
        zones_mm={name: zone.shape for name, zone in gauge.zones.items()} | _outlines_of_kinds(gauge, layers),
    )


def survey_layers(survey: Survey, criteria: Criteria) -> list[SurveyLayer]:
    used, kinds = survey.used_layers, layer_kinds(survey, criteria)
    return [
        SurveyLayer.model_construct(
            name=survey.layers[layer],
            kind=KINDS[kinds[layer]],
            points_mm=_on_layer(survey.points, survey.point_layers, layer),
            segments_mm=_on_layer(survey.segments, survey.segment_layers, layer),
        )
        for layer in used.tolist()
    ]


def _on_layer(values: Floats, layers: Ints, layer: int) -> Floats:
    """Those in one run are not copied, since a run holds all its sections at once."""
    if not len(values):
        return values
    if not len(own := (layers == layer).nonzero()[0]):
        return values[:0]
    return values[own[0] : own[-1] + 1] if own[-1] - own[0] < len(own) else values[own]


def _outlines_of_kinds(gauge: Gauge, layers: list[SurveyLayer]) -> dict[str, shapely.Geometry]:
    """For the reports, which would otherwise show a signal as clear inside the outline for structures."""
    kinds = dict.fromkeys(each.kind for each in layers if each.kind not in ("structure", "platform", "wire"))
    return {
        f"{name} for {kind}": shape
        for name, zone in gauge.zones.items()
        for kind in kinds
        if zone.required and not (shape := zone.shape_for(kind)).is_empty and shape != zone.shape
    }
