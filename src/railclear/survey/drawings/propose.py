"""Every guess about one file, gathered into an interpretation."""

from collections import Counter
from dataclasses import replace

import numpy as np

from railclear.formats.dxf.blocks import DxfFile
from railclear.messages import Message
from railclear.model.notices import Doubt, Evidence, Notices
from railclear.survey.drawings.account import remark_on_layers, too_wide, unread_of
from railclear.survey.drawings.apply import survey_of
from railclear.survey.drawings.chainages import settle_chainages
from railclear.survey.drawings.drawn_gauges import recognise
from railclear.survey.drawings.finding import Found, Request, structure_layers
from railclear.survey.drawings.interpretation import Decision, Interpretation, Reading
from railclear.survey.drawings.misplacing import doubts_on_placing
from railclear.survey.drawings.placing import Placer, Tracks
from railclear.survey.drawings.roles import roles_in
from railclear.survey.drawings.sheet import MILLIMETRES, Cutout
from railclear.survey.drawings.sources import Source
from railclear.survey.drawings.units import choose_units

_GROUND_REACH_MM = 5000.0


def propose(source: Source, overrides: Request) -> Interpretation:
    """Errors stop the whole file, and do not name it yet. A section that cannot be placed has a doubt."""
    options = overrides.options
    units, found = choose_units(source.finder(overrides), options.units, source.header_units, source.is_table)
    unit_mm = MILLIMETRES[found.units] * max(options.scale, options.vertical_scale or 0)
    drawing = source.flattened(unit_mm)
    if drawing is not source.drawing:
        coarse, found = found, source.finder(overrides, drawing)(found.units)
        found.notices.extend(coarse.notices)
        found.scale = coarse.scale
    cutouts, remarks = found.cutouts, found.notices
    if options.chainage_m is None:
        settle_chainages(cutouts, source.path, options, overrides.line, remarks)
    else:
        for cutout in cutouts:
            cutout.chainage_m = options.chainage_m
    if all(cutout.chainage_m is not None for cutout in cutouts):
        cutouts.sort(key=lambda cutout: cutout.distance_m or cutout.chainage_m or 0)

    is_structure = structure_layers(drawing, options)
    unread, wide = unread_of(drawing, is_structure), too_wide(drawing, is_structure, unit_mm)
    placer, readings, checked, doubtful = (
        Placer(overrides.ways, cutouts, options.frame, remarks),
        [],
        set[int](),
        set[int](),
    )
    for number, cutout in enumerate(cutouts, 1):
        cutout.doubts[:0] = unread
        reading = _read(source, found, cutout, number, placer, overrides)
        layers = _layers_in(source, reading, "structure", "ground", "doubtful")
        doubts = [wide[drawing.layers[n]] for n in sorted(layers) if drawing.layers[n] in wide]
        readings.append(replace(reading, doubts=(*reading.doubts, *doubts)) if doubts else reading)
        if reading.placements:
            checked |= layers
            doubtful |= _layers_in(source, reading, "doubtful")
    remark_on_layers(drawing, checked, doubtful, unit_mm, remarks)
    roles = [role for reading in readings for role in reading.roles]
    if any(role.value == "doubtful frame" for role in roles):
        remarks.assume("frame-checked")
    is_taken = np.zeros(len(drawing.strokes), dtype=bool)
    for role in roles:
        is_taken[role.strokes] = True
    left_out = tuple(replace(role, strokes=role.strokes[~is_taken[role.strokes]]) for role in found.left_out)

    notices = Notices()
    in_order = Counter(way.marker for way in overrides.ways if way.marker and not way.from_left)
    if max(in_order.values(), default=0) > 1:
        notices.assume("track-order-assumed")
    notices.extend(source.notices)
    notices.extend(remarks, Message("place:file", file=source.path.name))
    return Interpretation(units, found.split, unit_mm, tuple(readings), left_out, notices)


def _read(
    source: Source, found: Found, cutout: Cutout, number: int, placer: Placer, request: Request
) -> Reading:
    """Place the tracks. Where that fails, the first doubt says why."""
    stem, options, sheet, is_alone = source.path.stem, request.options, cutout.sheet, len(found.cutouts) == 1
    short = f"{cutout.chainage_m:.3f}".rstrip("0").rstrip(".") if cutout.chainage_m is not None else ""
    own = stem if is_alone else f"{stem}:{short or cutout.name or f'#{number}'}"
    name = cutout.name or short
    has_rails = any(mark.marker.kind == "rails" for mark in cutout.marks)
    evidence: dict[Evidence, str] = {"input": "read", "scale": "rails" if has_rails else found.scale}
    tracks, doubts = cutout.stopped_by or placer.place(cutout), list(cutout.doubts)
    if isinstance(tracks, Doubt):
        doubts.insert(0, tracks)
        tracks, name = Tracks((), [], ""), name or _place_of(cutout, number)
    centres = np.array([placement.origin_mm for placement in tracks.placements]).reshape(-1, 2)
    roles = roles_in(cutout, tracks.marks, centres, options)
    gauges = recognise(sheet, cutout.members, roles, tracks.placements, options)
    roles, doubts = gauges.roles, doubts + gauges.doubts
    reach = [
        *np.array(cutout.box())[:, 0],
        *centres[:, 0] - _GROUND_REACH_MM,
        *centres[:, 0] + _GROUND_REACH_MM,
    ]
    span_mm = float(min(reach)), float(max(reach))
    if tracks.placements:
        evidence["place"] = tracks.ground
        if any(placement.rails for placement in tracks.placements) and not tracks.doubts:
            evidence["scale"] = "rails"
        doubts += tracks.doubts
        may_be_a_sheet = is_alone and options.split != "none" and isinstance(source.content, DxfFile)
        survey = survey_of(sheet.drawing, sheet.view, roles, span_mm)
        doubts += doubts_on_placing(cutout, tracks.ground, centres, survey, may_be_a_sheet, found.notices)
    return Reading(
        id=own,
        name=stem if is_alone else name or own,
        view=sheet.view,
        depth_mm=_depth_mm(cutout),
        roles=tuple(roles),
        span_mm=span_mm,
        chainage_m=cutout.chainage_m,
        distance_m=cutout.distance_m,
        frame="level" if cutout.is_level else options.frame,
        placements=tracks.placements,
        evidence=evidence,
        doubts=tuple(doubts),
        rivals=(
            *cutout.rivals,
            *tracks.rivals,
            *gauges.rivals(lambda own: survey_of(sheet.drawing, sheet.view, own, span_mm)),
        ),
        decisions=tuple(_decisions(cutout, tracks)),
    )


def _decisions(cutout: Cutout, tracks: Tracks) -> list[Decision]:
    return []


def _layers_in(source: Source, reading: Reading, *roles: str) -> set[int]:
    layers = (source.drawing.strokes.layers[role.strokes] for role in reading.roles if role.value in roles)
    return {layer for own in layers for layer in np.flatnonzero(np.bincount(own)).tolist()}


def _depth_mm(cutout: Cutout) -> float:
    return float(cutout.sheet.strokes.low[cutout.members[0], 2]) if len(cutout.members) else 0.0


def _place_of(cutout: Cutout, number: int) -> str:
    """A name by which a section without one can be found in the drawing."""
    if not len(cutout.members):
        return f"#{number}"
    x, y, _ = cutout.sheet.view.to_source(_depth_mm(cutout)) @ (*np.mean(cutout.box(), axis=0), 1)
    return f"#{number} ({x:.7g}, {y:.7g})"
