"""From what was found in one file to sections that can be checked."""

from collections import Counter

import numpy as np

from railclear.formats.dxf.blocks import DxfFile
from railclear.messages import Message
from railclear.model.notices import Doubt, Evidence, Notices
from railclear.model.section import Section
from railclear.survey.drawings.account import remark_on_layers, too_wide, unread_of
from railclear.survey.drawings.borders import may_be_structure
from railclear.survey.drawings.chainages import settle_chainages
from railclear.survey.drawings.finding import Found, Request, structure_layers
from railclear.survey.drawings.misplacing import doubts_on_placing
from railclear.survey.drawings.placing import Placer, Tracks
from railclear.survey.drawings.sheet import MILLIMETRES, Cutout
from railclear.survey.drawings.sources import Source
from railclear.survey.drawings.structure import structure_of


def sections_of(source: Source, found: Found, request: Request, notices: Notices) -> dict[Cutout, Section]:
    """Settle the chainages and place the tracks. Where that fails, the first doubt of the section says why."""
    path, options, cutouts, remarks = source.path, request.options, found.cutouts, found.notices
    if options.chainage_m is None:
        settle_chainages(cutouts, path, options, request.line, remarks)
    else:
        for cutout in cutouts:
            cutout.chainage_m = options.chainage_m
    if all(cutout.chainage_m is not None for cutout in cutouts):
        cutouts.sort(key=lambda cutout: cutout.distance_m or cutout.chainage_m or 0)
    drawing, is_structure = source.drawing, structure_layers(source.drawing, options)
    unit_mm = MILLIMETRES[found.units] * max(options.scale, options.vertical_scale or 0)
    unread = unread_of(drawing, is_structure)
    wide = too_wide(drawing, is_structure, unit_mm)
    may_be_a_sheet = len(cutouts) == 1 and options.split != "none" and isinstance(source.content, DxfFile)
    kept_frames: dict[int, int] = {}
    placer = Placer(request.ways, cutouts)
    sections, checks_frames = {}, False
    for number, cutout in enumerate(cutouts, 1):
        short = f"{cutout.chainage_m:.3f}".rstrip("0").rstrip(".") if cutout.chainage_m is not None else ""
        own = path.stem if len(cutouts) == 1 else f"{path.stem}:{short or cutout.name or f'#{number}'}"
        name = cutout.name or short
        evidence: dict[Evidence, str] = {"input": "read", "scale": _scale_ground(cutout, found)}
        tracks, doubts = cutout.stopped_by or placer.place(cutout), [*unread, *cutout.doubts]
        if isinstance(tracks, Doubt):
            doubts.insert(0, tracks)
            tracks, name = Tracks((), [], ""), name or _place_of(cutout, number)
        centres = np.array([placement.origin_mm for placement in tracks.placements]).reshape(-1, 2)
        kept = (each for each in cutout.borders if options.split == "none" or may_be_structure(each, centres))
        near = np.array([n for border in kept for n in border.members if len(centres)], dtype=np.int64)
        kept_frames |= {n: int(cutout.sheet.strokes.layers[n]) for n in near.tolist()}
        survey, left_out, strays, has_unsure_frames = structure_of(
            cutout, tracks.marks, near, centres, options
        )
        found.strays += strays
        checks_frames |= has_unsure_frames
        if tracks.placements:
            evidence["place"] = tracks.ground
            doubts += doubts_on_placing(cutout, centres, survey, request, may_be_a_sheet, remarks)
        doubts += [doubt for layer, doubt in wide.items() if layer in survey.layers]
        sections[cutout] = Section(
            id=own,
            name=path.stem if len(cutouts) == 1 else name or own,
            survey=survey,
            source=str(path),
            chainage_m=cutout.chainage_m,
            distance_m=cutout.distance_m,
            frame="level" if cutout.is_level else options.frame,
            placements=tracks.placements,
            to_source=cutout.sheet.view.to_source(_depth_mm(cutout)),
            source_units=found.units,
            left_out=left_out,
            evidence=evidence,
            doubts=tuple(doubts),
        )
    surveys = [section.survey for section in sections.values() if section.placements]
    unsure = {survey.layers[layer] for survey in surveys for layer in survey.unsure_layers}
    remark_on_layers(drawing, {name for each in surveys for name in each.layers}, unsure, unit_mm, remarks)
    found.frames -= Counter(kept_frames.values())
    if checks_frames:
        remarks.assume("frame-checked")
    in_order = Counter(way.marker for way in request.ways if way.marker and not way.from_left)
    if max(in_order.values(), default=0) > 1:
        notices.assume("track-order-assumed")
    notices.extend(source.notices)
    notices.extend(remarks, Message("place:file", file=path.name))
    return sections


def _scale_ground(cutout: Cutout, found: Found) -> str:
    return "rails" if any(mark.marker.kind == "rails" for mark in cutout.marks) else found.scale


def _depth_mm(cutout: Cutout) -> float:
    return float(cutout.sheet.strokes.low[cutout.members[0], 2]) if len(cutout.members) else 0.0


def _place_of(cutout: Cutout, number: int) -> str:
    """A name by which a section without one can be found in the drawing."""
    if not len(cutout.members):
        return f"#{number}"
    x, y, _ = cutout.sheet.view.to_source(_depth_mm(cutout)) @ (*np.mean(cutout.box(), axis=0), 1)
    return f"#{number} ({x:.7g}, {y:.7g})"
