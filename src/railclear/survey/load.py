"""Survey files to sections with their tracks placed."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.tables import TABLE_SUFFIXES
from railclear.model.notices import Notices
from railclear.model.section import LeftOut, Section, Survey
from railclear.progress import Progress, silent
from railclear.survey.account import RAIL_NAME, left_out_of, remark_on_layers, unread_of
from railclear.survey.chainages import settle_chainages
from railclear.survey.finding import Found, Request, structure_layers
from railclear.survey.layers import matches
from railclear.survey.options import SurveyOptions, TrackPlacing
from railclear.survey.placing import place_tracks, ways_of
from railclear.survey.rails import find_rails
from railclear.survey.sheet import Cutout, Marker, TrackMark
from railclear.survey.sources import Source, naming, open_source
from railclear.survey.strays import are_stray
from railclear.track.line import Line

SURVEY_SUFFIXES = (".dxf", ".dwg", *TABLE_SUFFIXES)
"""A DWG counts, so that one in a folder is refused rather than passed over."""
_OFF_THE_RAILS_MM = 20.0
_FAR_MM = 30_000.0


@dataclass
class Delivery:
    sections: list[Section] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    """What belongs to no single section."""
    files_read: list[Path] = field(default_factory=list)


def load_sections(
    paths: Sequence[Path],
    options: SurveyOptions,
    tracks: Sequence[TrackPlacing],
    line: Line,
    notices: Notices,
    progress: Progress = silent,
) -> Delivery:
    """A file or a section that cannot be used becomes an error in `notices`, and the rest are still read."""
    request, delivery = Request(options, ways_of(options, tracks), line), Delivery()
    left_out: Counter[tuple[str, str]] = Counter()
    layers: set[str] = set()
    for done, path in enumerate(paths):
        progress("Reading surveys", done, len(paths))
        try:
            with naming(path):
                source = open_source(path, request, progress if len(paths) == 1 else silent)
                layers.update(source.drawing.layers)
                found = source.find(request)
                sections = sections_of(source, found, request, notices)
        except InputError as error:
            notices.fail(error.code, str(error))
            continue
        left_out += left_out_of(source.drawing, structure_layers(source.drawing, options), found.frames)
        delivery.sections += sections
        delivery.files_read.append(path)
    if options.chainage_m is not None and len(delivery.sections) > 1:
        raise InputError(
            f"One chainage is stated, but the survey has {len(delivery.sections)} sections. Leave it out, or "
            "check one section alone.",
            "chainage-ambiguous",
        )
    for pattern in (*options.layers, *options.ignore_layers, *options.label_layers) if layers else ():
        if not any(matches(layer, [pattern]) for layer in layers):
            notices.warn("layer-missing", f"No layer matches '{pattern}'. Check its spelling.")
    delivery.sections = _with_unique_ids(delivery.sections)
    delivery.left_out = [LeftOut(*key, count) for key, count in sorted(left_out.items())]
    strays = [n.count for section in delivery.sections for n in section.left_out if n.reason == "stray point"]
    if strays:
        notices.warn(
            "strays-left-out",
            f"{sum(strays)} points with no neighbour within {options.stray_mm:g} mm are left out as stray. "
            "A wire or a thin bar seen end-on looks the same.",
        )
    return delivery


def sections_of(source: Source, found: Found, request: Request, notices: Notices) -> list[Section]:
    """Settle the chainages and place the tracks."""
    path, options, cutouts, remarks = source.path, request.options, found.cutouts, found.notices
    if options.chainage_m is None:
        settle_chainages(cutouts, path, options, request.line, remarks)
    else:
        for cutout in cutouts:
            cutout.chainage_m = options.chainage_m
    if all(cutout.chainage_m is not None for cutout in cutouts):
        cutouts.sort(key=lambda cutout: cutout.distance_m or cutout.chainage_m or 0)
    is_structure = structure_layers(source.drawing, options)
    remark_on_layers(source.drawing, is_structure, remarks)
    unread = unread_of(source.drawing, is_structure)
    most_marks = {m: max(sum(n.marker == m for n in c.marks) for c in cutouts) for m in request.markers}
    sections, faults = [], defaultdict(list)
    for number, cutout in enumerate(cutouts, 1):
        short = f"{cutout.chainage_m:.3f}".rstrip("0").rstrip(".") if cutout.chainage_m is not None else ""
        own = path.stem if len(cutouts) == 1 else f"{path.stem}:{short or cutout.name or f'#{number}'}"
        try:
            if cutout.fault:
                raise InputError(cutout.fault[1], cutout.fault[0])
            placements, used = place_tracks(cutout, request.ways, cutouts, most_marks)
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
            frame=options.frame,
            placements=placements,
            to_source=cutout.sheet.view.to_source(_depth_mm(cutout)),
            source_units=found.units,
            left_out=left_out,
            unread=(*unread, *cutout.unread),
        )
        _remark_on_placing(section, cutout, remarks)
        sections.append(section)
    if len(request.ways) > 1 and any(
        sum(w.marker == m and not w.from_left for w in request.ways) > 1 for m in most_marks
    ):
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


def _with_unique_ids(sections: list[Section]) -> list[Section]:
    """Ids differ in more than case, since they become file names."""
    taken = {section.id.casefold() for section in sections}
    seen: Counter[str] = Counter()
    unique = []
    for section in sections:
        key = section.id.casefold()
        seen[key] += 1
        while seen[key] > 1 and f"{key}-{seen[key]}" in taken:
            seen[key] += 1
        unique.append(section if seen[key] == 1 else replace(section, id=f"{section.id}-{seen[key]}"))
    return unique
