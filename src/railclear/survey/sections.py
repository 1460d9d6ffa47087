"""From what was found in one file to sections that can be checked."""

from collections import Counter, defaultdict

import numpy as np

from railclear.errors import InputError
from railclear.model.notices import Notices
from railclear.model.section import LeftOut, Section, Survey
from railclear.survey.account import RAIL_NAME, remark_on_layers, unread_of
from railclear.survey.chainages import settle_chainages
from railclear.survey.finding import Found, Request, structure_layers
from railclear.survey.options import SurveyOptions
from railclear.survey.placing import Placer
from railclear.survey.rails import find_rails
from railclear.survey.sheet import Cutout, Marker, TrackMark
from railclear.survey.sources import Source
from railclear.survey.strays import are_stray

_OFF_THE_RAILS_MM = 20.0
_FAR_MM = 30_000.0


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
    unread = unread_of(source.drawing, structure_layers(source.drawing, options))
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
        survey, left_out = _survey(cutout, used, options)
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
            unread=(*unread, *cutout.unread),
        )
        _remark_on_placing(section, cutout, remarks)
        sections[cutout] = section
    remark_on_layers(
        source.drawing, {name for each in sections.values() for name in each.survey.layers}, remarks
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


def _survey(
    cutout: Cutout, used: list[TrackMark], options: SurveyOptions
) -> tuple[Survey, tuple[LeftOut, ...]]:
    """The structure. Rails of tracks that are not checked stay in it; axis marks never do."""
    sheet, names = cutout.sheet, cutout.sheet.drawing.layers
    gone: Counter[tuple[int, str]] = Counter()
    members = cutout.members
    for mark in cutout.marks:
        if mark in used or mark.marker.kind == "axis":
            reason = "rails" if mark.marker.kind == "rails" else "axis mark"
            gone.update((layer, reason) for layer in sheet.strokes.layers[mark.members].tolist())
        else:
            members = np.append(members, sheet.structure_among(mark.members, used))
    strokes = sheet.strokes.take(members)
    is_point = strokes.sizes == 1
    points, segments = strokes.vertices[strokes.starts[is_point], :2], strokes.segments()
    present, layers = np.unique(strokes.layers, return_inverse=True)
    point_layers = layers[is_point]
    if options.stray_mm and len(points):
        stray = are_stray(points, segments, options.stray_mm)
        gone.update((layer, "stray point") for layer in present[point_layers[stray]].tolist())
        points, point_layers = points[~stray], point_layers[~stray]
    survey = Survey(
        points,
        point_layers,
        segments,
        np.repeat(layers, strokes.sizes - 1),
        tuple(names[n] for n in present) or ("0",),
    )
    return survey, tuple(LeftOut(names[layer], reason, count) for (layer, reason), count in gone.items())


def _remark_on_placing(section: Section, cutout: Cutout, notices: Notices) -> None:
    """Two signs that the checked place is not the one that was meant."""
    if not len(cutout.members):
        return
    sheet, centres = cutout.sheet, np.array([placement.origin_mm for placement in section.placements])
    low, high = sheet.strokes.low[cutout.members, :2], sheet.strokes.high[cutout.members, :2]
    is_far = ((low > centres.max(axis=0) + _FAR_MM) | (high < centres.min(axis=0) - _FAR_MM)).any(axis=1)
    if is_far.any() and not is_far.all():
        notices.warn(
            "far-geometry",
            f"Some geometry lies over {_FAR_MM / 1000:g} m from any track. If that is another section, it is "
            "not checked; railclear inspect shows what was found.",
        )
    for name in section.survey.layers if not sheet.on_marker else ():
        if RAIL_NAME.search(name):
            on_it = cutout.members[sheet.strokes.layers[cutout.members] == sheet.drawing.layers.index(name)]
            rails = [mark.centre_mm for mark in find_rails(sheet, on_it, Marker("rails", name))]
            if rails and np.linalg.norm(rails - centres[0], axis=1).min() > _OFF_THE_RAILS_MM:
                notices.warn(
                    "rails-not-used",
                    f"Layer '{name}' has rails elsewhere than where the track is placed. If they are this "
                    f"track's, give --rails-layer '{name}'.",
                )
