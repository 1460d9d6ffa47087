"""From what was found in one file to sections that can be checked."""

from collections import Counter, defaultdict

import numpy as np

from railclear.errors import InputError
from railclear.formats.dxf.reader import DxfFile
from railclear.messages import Message
from railclear.model.notices import Doubt, Notices
from railclear.model.section import Section
from railclear.survey.account import remark_on_layers, too_wide, unread_of
from railclear.survey.borders import may_be_structure
from railclear.survey.chainages import settle_chainages
from railclear.survey.finding import Found, Request, structure_layers
from railclear.survey.misplacing import doubts_on_placing
from railclear.survey.placing import Placer
from railclear.survey.sheet import MILLIMETRES, Cutout
from railclear.survey.sources import Source
from railclear.survey.structure import AS_FRAME, structure_of


def sections_of(source: Source, found: Found, request: Request, notices: Notices) -> dict[Cutout, Section]:
    """Settle the chainages and place the tracks. A section that cannot be placed becomes an error."""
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
    sections, faults = {}, defaultdict(list)
    for number, cutout in enumerate(cutouts, 1):
        short = f"{cutout.chainage_m:.3f}".rstrip("0").rstrip(".") if cutout.chainage_m is not None else ""
        own = path.stem if len(cutouts) == 1 else f"{path.stem}:{short or cutout.name or f'#{number}'}"
        try:
            if cutout.fault:
                raise InputError(cutout.fault[1], cutout.fault[0])
            placements, used = placer.place(cutout)
        except InputError as error:
            faults[error.code, str(error)].append(cutout.name or _place_of(cutout, number))
            continue
        centres = np.array([placement.origin_mm for placement in placements])
        kept = (each for each in cutout.borders if options.split == "none" or may_be_structure(each, centres))
        near = [n for border in kept for n in border.members]
        kept_frames |= {n: int(cutout.sheet.strokes.layers[n]) for n in near}
        survey, left_out = structure_of(cutout, used, np.array(near, dtype=np.int64), centres, options)
        doubts = doubts_on_placing(cutout, centres, survey, request, may_be_a_sheet, remarks)
        doubts += [reason for layer, reason in wide.items() if layer in survey.layers]
        section = Section(
            id=own,
            name=path.stem if len(cutouts) == 1 else cutout.name or short or own,
            survey=survey,
            source=str(path),
            chainage_m=cutout.chainage_m,
            distance_m=cutout.distance_m,
            frame="level" if cutout.is_level else options.frame,
            placements=placements,
            to_source=cutout.sheet.view.to_source(_depth_mm(cutout)),
            source_units=found.units,
            left_out=left_out,
            evidence={"input": "read", "scale": "stated", "place": "stated"},  # TRANSITIONAL
            doubts=tuple(
                Doubt("input", Message.verbatim("input-unread", each))
                for each in (*unread, *cutout.unread, *doubts)
            ),
        )
        sections[cutout] = section
    surveys = [section.survey for section in sections.values()]
    doubtful = {survey.layers[layer] for survey in surveys for layer in survey.unsure_layers}
    remark_on_layers(drawing, {name for each in surveys for name in each.layers}, doubtful, unit_mm, remarks)
    found.frames -= Counter(kept_frames.values())
    if any(name.endswith(AS_FRAME) for name in doubtful):
        remarks.assume(
            "frame-checked",
            "Rectangles that look like frames, but could be a pier or a box, are checked as structure. "
            "They show no side to be surveyed unless --layers names their layer.",
        )
    in_order = Counter(way.marker for way in request.ways if way.marker and not way.from_left)
    if max(in_order.values(), default=0) > 1:
        notices.assume(
            "track-order-assumed", "Tracks that share a layer are taken from left to right, as listed."
        )
    for (code, message), names in faults.items():
        which = f", section {', '.join(names[:3])}" + (f" and {len(names) - 3} more" if names[3:] else "")
        notices.fail(code, f"{path}{which if len(cutouts) > 1 else ''}: {message}")
    notices.extend(source.notices)
    for add, own_notices in ((notices.assume, remarks.assumptions), (notices.warn, remarks.warnings)):
        for notice in own_notices:
            add(notice.code, f"{path.name}: {notice.message}")
    return sections


def _depth_mm(cutout: Cutout) -> float:
    return float(cutout.sheet.strokes.low[cutout.members[0], 2]) if len(cutout.members) else 0.0


def _place_of(cutout: Cutout, number: int) -> str:
    if not len(cutout.members):
        return f"#{number}"
    x, y, _ = cutout.sheet.view.to_source(_depth_mm(cutout)) @ (*np.mean(cutout.box(), axis=0), 1)
    return f"#{number} near ({x:.7g}, {y:.7g})"
