"""Every guess about one file, gathered into an interpretation."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from railclear.errors import SettingError
from railclear.formats.dxf.drawing import Drawing
from railclear.messages import Message
from railclear.model.notices import Doubt, Evidence, Notices
from railclear.model.settings.survey import Correction, SurveyOptions
from railclear.survey.drawings.account import remark_on_layers, too_wide, unread_of
from railclear.survey.drawings.apply import survey_of
from railclear.survey.drawings.chainages import settle_chainages
from railclear.survey.drawings.corrections import Corrected, corrected, cut_out_boxes, is_among
from railclear.survey.drawings.drawn_gauges import recognise
from railclear.survey.drawings.finding import Found, Request, in_box, structure_layers
from railclear.survey.drawings.interpretation import Decision, Interpretation, Reading
from railclear.survey.drawings.marks import sure
from railclear.survey.drawings.misplacing import doubts_on_placing
from railclear.survey.drawings.placing import Placer, Tracks
from railclear.survey.drawings.roles import furniture_roles, roles_in
from railclear.survey.drawings.sheet import MILLIMETRES, Cutout
from railclear.survey.drawings.sources import Source
from railclear.survey.drawings.units import choose_units

_GROUND_REACH_MM = 5000.0
_MIXED_GAUGE_MM = 750.0
"""Pairs of rails whose centres are nearer than this are one track."""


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
    boxed = cut_out_boxes(found, overrides)
    _settle_chainages(source, found, overrides)
    requests, applied = _corrected(source, found, overrides, boxed)

    remarks, readings, checked, doubtful = found.notices, [], set[int](), set[int]()
    uncorrected = [cutout for cutout in found.cutouts if requests.get(cutout) is overrides]
    common = Placer(overrides.ways, uncorrected, options.frame, remarks) if uncorrected else None
    on_file = _doubts_on_file(drawing, overrides, unit_mm)
    for number, cutout in enumerate(found.cutouts, 1):
        if (request := requests.get(cutout)) is None:
            continue
        is_common = request is overrides
        placer = (
            common if common and is_common else Placer(request.ways, [cutout], request.options.frame, remarks)
        )
        unread, wide = on_file if is_common else _doubts_on_file(drawing, request, unit_mm)
        cutout.doubts = [*unread, *cutout.doubts]
        reading = _read(source, found, cutout, number, placer, request)
        layers = _layers_in(source, reading, "structure", "ground", "doubtful")
        doubts = [wide[drawing.layers[n]] for n in sorted(layers) if drawing.layers[n] in wide]
        readings.append(replace(reading, doubts=(*reading.doubts, *doubts)) if doubts else reading)
        if reading.placements:
            checked |= layers
            doubtful |= _layers_in(source, reading, "doubtful")
    left_out = _left_out(drawing, found, overrides, readings)
    remark_on_layers(drawing, checked, doubtful, unit_mm, remarks)
    if any(role.value == "doubtful frame" for reading in readings for role in reading.roles):
        remarks.assume("frame-checked")
    if any(role.value == "grid" for role in left_out):
        remarks.assume("grid-left-out")

    notices = Notices()
    in_order = Counter(way.marker for way in overrides.ways if way.marker and not way.from_left)
    if max(in_order.values(), default=0) > 1:
        notices.assume("track-order-assumed")
    notices.extend(source.notices)
    notices.extend(remarks, Message("place:file", file=source.path.name))
    return Interpretation(units, found.split, unit_mm, tuple(readings), left_out, notices, tuple(applied))


def _settle_chainages(source: Source, found: Found, request: Request) -> None:
    """And put the sections in their order."""
    cutouts, stated = found.cutouts, request.options.chainage_m
    if stated is None:
        settle_chainages(cutouts, source.path, request.options, request.line, found.notices)
    elif len(cutouts) > 1:
        raise SettingError.of("chainage-ambiguous.stated", sections=len(cutouts))
    else:
        cutouts[0].chainage_m = stated
    if all(cutout.chainage_m is not None for cutout in cutouts):
        cutouts.sort(key=lambda cutout: cutout.distance_m or cutout.chainage_m or 0)


def _corrected(
    source: Source, found: Found, request: Request, boxed: Corrected
) -> tuple[dict[Cutout, Request], list[Correction]]:
    """The settings of each section that is not left out; and the corrections that were applied."""
    requests, applied = {}, list(request.applied)
    for number, cutout in enumerate(found.cutouts, 1):
        names = {f"#{number}", _short(cutout), cutout.name, *_id_and_name(source, found, cutout, number)}
        named = (n for n in request.corrections if n.role != "section" and is_among(n.section or "", names))
        own = [*boxed.get(cutout, ()), *named]
        applied += own
        if not own:
            requests[cutout] = request
        elif any(each.role == "ignored" and not each.box for each in own):
            found.notices.warn("section-left-out", name=own[-1].section)
        else:
            found.cutouts[number - 1], its_own = corrected(cutout, own, request)
            requests[found.cutouts[number - 1]] = its_own
    return requests, [n for n in applied if not n.box or in_box(source.drawing, n.box).any()]


def _doubts_on_file(
    drawing: Drawing, request: Request, unit_mm: float
) -> tuple[list[Doubt], dict[str, Doubt]]:
    is_structure = structure_layers(drawing, request.options)
    return unread_of(drawing, is_structure), too_wide(drawing, is_structure, unit_mm)


def _left_out(
    drawing: Drawing, found: Found, request: Request, readings: list[Reading]
) -> tuple[Decision, ...]:
    is_free = structure_layers(drawing, request.options)[drawing.strokes.layers]
    for role in (role for reading in readings for role in reading.roles):
        is_free[role.strokes] = False
    roles = [
        replace(role, strokes=role.strokes[is_free[role.strokes]]) for role in furniture_roles(found.cutouts)
    ]
    if request.corrections or request.applied:
        for role in roles:
            is_free[role.strokes] = False
        roles.append(Decision("role", "correction", Message("decided:corrected"), np.flatnonzero(is_free)))
    return tuple(role for role in roles if len(role.strokes))


def _read(
    source: Source, found: Found, cutout: Cutout, number: int, placer: Placer, request: Request
) -> Reading:
    """Place the tracks. Where that fails, the first doubt says why."""
    options, sheet = request.options, cutout.sheet
    tracks, doubts = cutout.stopped_by or placer.place(cutout), list(cutout.doubts)
    own_id, name = _id_and_name(source, found, cutout, number)
    if isinstance(tracks, Doubt):
        doubts.insert(0, tracks)
        tracks, name = (
            Tracks((), [], ""),
            _place_of(cutout, number) if name == own_id != source.path.stem else name,
        )
    marks = sorted(sure(cutout.marks), key=lambda mark: mark.centre_mm[0])
    has_rails = any(mark.track for mark in marks) or (
        any(n.rails for n in tracks.placements) and not tracks.doubts
    )
    evidence: dict[Evidence, str] = {"input": "read", "scale": "rails" if has_rails else found.scale}
    centres = np.array([placement.origin_mm for placement in tracks.placements]).reshape(-1, 2)
    stated = cutout.members[:0]
    if any(each.role == "structure" for each in request.applied):
        stated = np.unique(np.concatenate([cutout.members, *(piece.members for piece in cutout.furniture)]))
        stated = stated[request.boxed(sheet.drawing, "structure")[sheet.numbers[stated]]]
    roles = roles_in(cutout, tracks.marks, centres, options, stated)
    open_to_doubt = np.setdiff1d(cutout.members, stated) if len(stated) else cutout.members
    gauges = recognise(sheet, open_to_doubt, roles, tracks.placements, options)
    roles, doubts = gauges.roles, [*doubts, *gauges.doubts, *tracks.doubts]
    reach = [
        *np.array(cutout.box())[:, 0],
        *centres[:, 0] - _GROUND_REACH_MM,
        *centres[:, 0] + _GROUND_REACH_MM,
    ]
    span_mm = float(min(reach)), float(max(reach))
    if tracks.placements:
        evidence["place"] = tracks.ground
        may_be_a_sheet = len(found.cutouts) == 1 and options.split != "none" and not source.is_table
        survey = partial(survey_of, sheet.drawing, sheet.view, roles, span_mm)
        doubts += doubts_on_placing(cutout, tracks.ground, centres, survey, may_be_a_sheet, found.notices)
    gauge_rivals = gauges.rivals(lambda own: survey_of(sheet.drawing, sheet.view, own, span_mm))
    apart = [
        n
        for n, last in zip(marks, [None, *marks], strict=False)
        if not last or n.centre_mm[0] - last.centre_mm[0] > _MIXED_GAUGE_MM
    ]
    return Reading(
        id=own_id,
        name=name,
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
        rivals=(*cutout.rivals, *tracks.rivals, *gauge_rivals),
        decisions=(_on_chainage(cutout, options), *_on_tracks(cutout, tracks, doubts)),
        marked_mm=tuple(mark.track.nominal_mm if mark.track else None for mark in apart),
    )


def _short(cutout: Cutout) -> str:
    return f"{cutout.chainage_m:.3f}".rstrip("0").rstrip(".") if cutout.chainage_m is not None else ""


def _id_and_name(source: Source, found: Found, cutout: Cutout, number: int) -> tuple[str, str]:
    if len(found.cutouts) == 1:
        return source.path.stem, source.path.stem
    own_id = f"{source.path.stem}:{_short(cutout) or cutout.name or f'#{number}'}"
    return own_id, cutout.name or _short(cutout) or own_id


def _on_chainage(cutout: Cutout, options: SurveyOptions) -> Decision:
    chainage_m = cutout.chainage_m
    labels = (label for source in cutout.labels for label in source)
    texts = [n.text for n in labels if chainage_m in (round(n.value, 6), round(1000 * n.value, 6))]
    if options.chainage_m is not None:
        evidence = Message("decided:chainage-stated")
    elif chainage_m is None:
        evidence = Message("decided:chainage-none")
    elif cutout.distance_m is not None:
        evidence = Message("decided:chainage-position")
    else:
        evidence = (
            Message("decided:chainage-label", text=texts[0]) if texts else Message("decided:chainage-depth")
        )
    rivals = (
        Decision("chainage", n.changes["chainage_m"], n.text)
        for n in cutout.rivals
        if "chainage_m" in n.changes
    )
    return Decision("chainage", chainage_m, evidence, rivals=tuple(rivals))


def _on_tracks(cutout: Cutout, tracks: Tracks, doubts: list[Doubt]) -> Iterator[Decision]:
    if not tracks.placements:
        yield Decision("track", None, doubts[0].text)
    to_source = cutout.sheet.view.to_source(_depth_mm(cutout))
    for n, track in enumerate(tracks.placements):
        at, *others = (
            (to_source @ (*each.origin_mm, 1)).round(6).tolist()
            for each in (track, *(rival.changes["placements"][n] for rival in tracks.rivals))
        )
        rivals = (
            Decision("track", other, r.text)
            for other, r in zip(others, tracks.rivals, strict=True)
            if other != at
        )
        own = [m.members for m in tracks.marks if abs(m.centre_mm[0] - track.origin_mm[0]) < _MIXED_GAUGE_MM]
        evidence = Message("decided:track", track=track.track, method=track.method)
        yield Decision(
            "track",
            at,
            evidence,
            cutout.sheet.numbers[np.concatenate([cutout.members[:0], *own])],
            tuple(rivals),
        )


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
