"""The interpretation of one file as a document, and the settings that it suggests."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from railclear.errors import InputError
from railclear.formats.dxf.drawing import Drawing
from railclear.messages import Message
from railclear.model.document import Document, Record, notice_fields
from railclear.model.notices import Doubt, Notice, Notices
from railclear.model.settings.survey import Correction, SurveyOptions, TrackPlacing
from railclear.progress import Progress, silent
from railclear.survey.drawings.account import AXIS_NAME, RAIL_NAME, unread_of
from railclear.survey.drawings.apply import strokes_of
from railclear.survey.drawings.finding import Request, structure_layers
from railclear.survey.drawings.interpretation import CHECKED_ROLES, Decision, Interpretation, Reading
from railclear.survey.drawings.placing import ways_of
from railclear.survey.drawings.propose import propose
from railclear.survey.drawings.sources import Source, open_source
from railclear.survey.drawings.units import CANDIDATES, Fit, Trial, plausible_among
from railclear.track.line import Line

_MOST_LAYERS_TRIED = 6
_USES = {"axis mark": "axis", "frame": "frames", "table": "frames", "grid": "grid"}


class DecisionSeen(Record):
    about: str
    """units, sections, chainage, track or role."""
    value: Any
    """A unit, a way to split, a chainage in m, a track's centre in the file's units, or a role."""
    evidence: str
    entities: dict[str, int]
    """By layer, how many lines, curves and points it is about."""
    box: list[float] | None
    """Round them, as a correction's `box` takes it."""
    rivals: list["DecisionSeen"]


class LayerSeen(Record):
    name: str
    entities: dict[str, int]
    use: str
    """structure, rails, axis, drawn gauge, grid, frames, left out, or no geometry."""
    hidden: bool


class SectionSeen(Record):
    name: str
    chainage_m: float | None
    width_mm: float
    height_mm: float
    placed_by: list[str]
    """One for each track. Empty if the track could not be placed."""
    id: str = ""
    decisions: list[DecisionSeen] = []  # noqa: RUF012


class Inspection(Document):
    kind: str = "inspect"
    file: str
    header_units: str | None
    likely_units: list[str]
    size: list[float] | None
    """Of all geometry along x, y and z, in the file's units."""
    layers: list[LayerSeen]
    sections: list[SectionSeen]
    decisions: list[DecisionSeen] = []  # noqa: RUF012
    """Those on the whole file."""
    written: list[str] = []  # noqa: RUF012


@dataclass(frozen=True, eq=False)
class Inspected:
    document: Inspection
    drawing: Drawing
    options: SurveyOptions
    """Those given, and those that the file suggests."""
    tracks: int
    interpretation: Interpretation | None

    @property
    def readings(self) -> tuple[Reading, ...]:
        return self.interpretation.sections if self.interpretation else ()


def inspect_survey(
    path: Path,
    options: SurveyOptions,
    progress: Progress = silent,
    line: Line | None = None,
    tracks: Sequence[TrackPlacing] = (),
    corrections: Sequence[Correction] = (),
) -> Inspected:
    """Only a file that cannot be read is an error. What would stop a check is a warning here."""
    notices, read = Notices(), None

    def request(options: SurveyOptions) -> Request:
        return Request(options, ways_of(options, tracks), line or Line.constant()).for_file(path, corrections)

    def warn(text: Message) -> None:
        notices.extend(Notices(warnings=[Notice(text)]))

    source = open_source(path, request(options), progress)
    with suppress(InputError):
        read = propose(source, request(options))
    if not options.ways_given and not tracks and not _is_marked(read):
        options, read = _with_marker(source, request(options), notices) or (options, read)
    likely = _likely_units(source, request(options))
    try:
        read = read or propose(source, request(options))
    except InputError as error:
        lead = Message("place:file", file=path.name)
        with suppress(InputError):
            if not options.units and len(likely) == 1:
                read = propose(source, request(options.model_copy(update={"units": likely[0]})))
                lead = Message("survey:shown-in", file=path.name, units=likely[0])
        warn(error.text.within(lead))
    if read:
        count = int(np.median([len(each.marked_mm) for each in read.sections] or [1]))
        if count > 1 and not (tracks or options.track_from_left or options.origin):
            tracks, alone = [TrackPlacing(name=str(number + 1)) for number in range(count)], read
            with suppress(InputError):  # the units may be ones that only this command has tried
                read = propose(source, request(options))
            # A job with several tracks cannot check a section that shows fewer.
            if _placed(read) < _placed(alone):
                tracks, read = (), alone
        options = options.model_copy(update={"units": read.units.value})
        notices.extend(read.notices)
    drawing, readings = (
        source.flattened(read.unit_mm) if read else source.drawing,
        read.sections if read else (),
    )

    unplaced: dict[Doubt, list[str]] = defaultdict(list)
    for each in readings:
        if not each.placements:
            unplaced[each.doubts[0]].append(each.name)
    for doubt, names in unplaced.items():
        warn(doubt.text.within(Message("survey:sections", file=str(path), names=names, count=len(names))))
    everywhere = unread_of(drawing, structure_layers(drawing, request(options).options))
    for doubt in everywhere:
        notices.warn("input-unread.everywhere", reason=doubt.text)
    for doubt, count in Counter(n for each in readings if each.placements for n in each.doubts).items():
        if doubt not in everywhere:
            notices.warn("input-unread.sections", count=count, reason=doubt.text)

    on_file = (read.units, read.split, *(role for role in read.left_out if len(role.strokes))) if read else ()
    document = Inspection(
        file=str(path),
        header_units=source.header_units,
        likely_units=likely,
        size=np.ptp(drawing.strokes.vertices, axis=0).tolist() if len(drawing.strokes) else None,
        layers=_layers(drawing, request(options).options, read.roles if read else []),
        sections=[_section_seen(drawing, each) for each in readings],
        decisions=[_seen(drawing, each) for each in on_file],
        **notice_fields(notices),
    )
    return Inspected(document, drawing, options, len(tracks) or 1, read)


def _placed(read: Interpretation) -> int:
    return sum(bool(each.placements) for each in read.sections)


def _is_marked(read: Interpretation | None) -> bool:
    return read is not None and 2 * sum(bool(each.marked_mm) for each in read.sections) > len(read.sections)


def _with_marker(
    source: Source, request: Request, notices: Notices
) -> tuple[SurveyOptions, Interpretation] | None:
    """Where no rails are known by their shape, try the layers that are named like rails or an axis."""
    names = [
        source.drawing.layers[layer] for layer in sorted({layer for layer, _ in source.drawing.entities})
    ]
    for key, pattern in (("rails_layer", RAIL_NAME), ("axis_layer", AXIS_NAME)):
        alike = [name for name in names if pattern.search(name)]
        # Left and right rails, or the rails of each section, may have layers of their own.
        stems = sorted({f"*{found[0]}*" for name in alike if (found := pattern.search(name))})
        for layer in [*(stems if len(alike) > 1 else []), *alike][:_MOST_LAYERS_TRIED]:
            trial = request.with_settings([Correction.model_construct({key}, **{key: layer})])  # type: ignore[arg-type]
            with suppress(InputError):
                read = propose(source, trial)
                notices.assume(
                    "marker-assumed.rails" if pattern is RAIL_NAME else "marker-assumed.axis", layer=layer
                )
                return trial.options, read
    return None


def _likely_units(source: Source, request: Request) -> list[str]:
    try:
        find = source.finder(request)
    except InputError:
        return []
    plausible = plausible_among([Trial.of(find, units) for units in CANDIDATES])
    likely = [each for each in plausible if each.has_rails] or [n for n in plausible if n.fit != Fit.LOW]
    return [each.units for each in likely or plausible]


def _layers(drawing: Drawing, options: SurveyOptions, roles: list[Decision]) -> list[LayerSeen]:
    entities: dict[int, dict[str, int]] = defaultdict(dict)
    for (layer, kind), count in sorted(drawing.entities.items()):
        entities[layer][kind] = count
    uses: dict[int, Counter[str]] = defaultdict(Counter)
    for role in roles:
        use = "structure" if role.value in CHECKED_ROLES else _USES.get(role.value, role.value)
        for layer in np.flatnonzero(np.bincount(drawing.strokes.layers[role.strokes])).tolist():
            uses[layer][
                use if use in ("structure", "rails", "drawn gauge", *_USES.values()) else "left out"
            ] += 1
    is_structure, has_strokes = structure_layers(drawing, options), set(np.unique(drawing.strokes.layers))

    def use_of(layer: int) -> str:
        if uses[layer]:
            return (
                "structure"
                if uses[layer]["structure"] and is_structure[layer]
                else uses[layer].most_common(1)[0][0]
            )
        return (
            "left out" if not is_structure[layer] else "structure" if layer in has_strokes else "no geometry"
        )

    return [
        LayerSeen(name=drawing.layers[n], entities=counts, use=use_of(n), hidden=n in drawing.hidden_layers)
        for n, counts in entities.items()
    ]


def _section_seen(drawing: Drawing, reading: Reading) -> SectionSeen:
    own = [role for role in reading.roles if role.value not in ("ground", "doubtful frame")]
    vertices = strokes_of(drawing, reading.view, own).vertices
    width, height = np.ptp(vertices[:, :2], axis=0) if len(vertices) else (0, 0)
    return SectionSeen(
        name=reading.name,
        chainage_m=reading.chainage_m,
        width_mm=round(width, 1),
        height_mm=round(height, 1),
        placed_by=[placement.method for placement in reading.placements],
        id=reading.id,
        decisions=[_seen(drawing, each) for each in (*reading.decisions, *reading.roles)],
    )


def _seen(drawing: Drawing, decision: Decision) -> DecisionSeen:
    strokes, own = drawing.strokes, decision.strokes
    counts = np.bincount(strokes.layers[own])
    return DecisionSeen(
        about=decision.about,
        value=decision.value,
        evidence=str(decision.evidence),
        entities={drawing.layers[layer]: int(counts[layer]) for layer in np.flatnonzero(counts)},
        box=[*strokes.low[own, :2].min(axis=0), *strokes.high[own, :2].max(axis=0)] if len(own) else None,
        rivals=[_seen(drawing, rival) for rival in decision.rivals],
    )
