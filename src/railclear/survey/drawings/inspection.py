"""What the reader sees in one file, and the settings that it suggests."""

from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.dxf.drawing import Drawing, Strokes
from railclear.messages import Message
from railclear.model.document import Document, Record, notice_fields
from railclear.model.notices import Doubt, Notice, Notices
from railclear.model.section import Section
from railclear.model.settings.survey import SurveyOptions, TrackPlacing
from railclear.progress import Progress, silent
from railclear.survey.drawings.account import AXIS_NAME, RAIL_NAME, is_named_like_annotation, unread_of
from railclear.survey.drawings.apply import apply
from railclear.survey.drawings.finding import Request, structure_layers
from railclear.survey.drawings.interpretation import Interpretation, Reading
from railclear.survey.drawings.placing import ways_of
from railclear.survey.drawings.propose import propose
from railclear.survey.drawings.sources import Source, open_source
from railclear.survey.drawings.units import CANDIDATES, Fit, try_units
from railclear.survey.layers import matches
from railclear.track.line import Line

_MOST_LAYERS_TRIED = 6


class LayerSeen(Record):
    name: str
    entities: dict[str, int]
    use: str
    """structure, rails, axis, left out, frames, or no geometry."""
    hidden: bool


class SectionSeen(Record):
    name: str
    chainage_m: float | None
    width_mm: float
    height_mm: float
    placed_by: list[str]
    """One for each track. Empty if the track could not be placed."""


class Inspection(Document):
    kind: str = "inspect"
    file: str
    header_units: str | None
    likely_units: list[str]
    size: list[float] | None
    """Of all geometry along x, y and z, in the file's units."""
    layers: list[LayerSeen]
    sections: list[SectionSeen]
    written: list[str] = []  # noqa: RUF012


@dataclass(frozen=True, eq=False)
class Inspected:
    document: Inspection
    drawing: Drawing
    options: SurveyOptions
    """Those given, and those that the file suggests."""
    tracks: int = 1
    interpretation: Interpretation | None = None

    @property
    def unsure_layers(self) -> list[str]:
        """Checked as structure, though hidden or named like annotation."""
        checked = (layer for layer in self.document.layers if layer.use == "structure")
        return [layer.name for layer in checked if layer.hidden or is_named_like_annotation(layer.name)]


def inspect_survey(
    path: Path, options: SurveyOptions, progress: Progress = silent, line: Line | None = None
) -> Inspected:
    """Only a file that cannot be read is an error. What would stop a check is a warning here."""
    notices, line = Notices(), line or Line.constant()
    source = open_source(path, _request(options, line), progress)
    options = _with_marker(source, options, line, notices)
    likely = _likely_units(source, options, line)
    read, tracks, sections = None, 1, []
    try:
        read = _propose(source, options, line, likely, notices)
        options = options.model_copy(update={"units": read.units.value})
        if not options.track_from_left:
            cutouts = source.finder(_request(options, line))(read.units.value).cutouts
            tracks = max(1, int(np.median([len(cutout.marks) for cutout in cutouts])))
        if tracks > 1:
            read = propose(source, _request(options, line, tracks))
        sections = apply(source, read)
    except InputError as error:
        _warn(notices, error.text.within(Message("place:file", file=path.name)))
    drawing = source.drawing
    _warn_of_unplaced(sections, notices)
    notices.extend(read.notices if read else Notices())
    _warn_of_doubts(sections, unread_of(drawing, structure_layers(drawing, options)), notices)
    frames = Counter(
        n for role in (read.left_out if read else ()) for n in drawing.strokes.layers[role.strokes].tolist()
    )
    document = Inspection(
        file=str(path),
        header_units=source.header_units,
        likely_units=likely,
        size=np.ptp(drawing.strokes.vertices, axis=0).tolist() if len(drawing.strokes) else None,
        layers=_layers(drawing, options, frames),
        sections=[_seen(drawing, each) for each in (read.sections if read else ())],
        **notice_fields(notices),
    )
    return Inspected(document, drawing, options, tracks, read)


def _warn(notices: Notices, text: Message) -> None:
    notices.extend(Notices(warnings=[Notice(text)]))


def _warn_of_unplaced(sections: list[Section], notices: Notices) -> None:
    stopped: dict[Doubt, list[str]] = defaultdict(list)
    for section in sections:
        if not section.placements:
            stopped[section.doubts[0]].append(section.name)
    for doubt, names in stopped.items():
        lead = Message("survey:sections", file=sections[0].source, names=names, count=len(names))
        _warn(notices, doubt.text.within(lead))


def _warn_of_doubts(sections: list[Section], everywhere: list[Doubt], notices: Notices) -> None:
    own = Counter(doubt for section in sections if section.placements for doubt in section.doubts)
    for doubt in everywhere:
        notices.warn("input-unread.everywhere", reason=doubt.text)
    for doubt, count in own.items():
        if doubt not in everywhere:
            notices.warn("input-unread.sections", count=count, reason=doubt.text)


def _request(options: SurveyOptions, line: Line, tracks: int = 1) -> Request:
    placings = [TrackPlacing(name=str(number + 1)) for number in range(tracks)]
    return Request(options, ways_of(options, placings), line)


def _likely_units(source: Source, options: SurveyOptions, line: Line) -> list[str]:
    try:
        find = source.finder(_request(options, line))
    except InputError:
        return []
    fits = {units: try_units(find, units).fit for units in CANDIDATES}
    ordinary, tall, low = ([u for u in fits if fits[u] == fit] for fit in (Fit.ORDINARY, Fit.TALL, Fit.LOW))
    return ordinary + tall or low


def _with_marker(source: Source, options: SurveyOptions, line: Line, notices: Notices) -> SurveyOptions:
    """Try the layers that are named like rails or an axis."""
    if options.ways_given:
        return options
    names = [
        source.drawing.layers[layer] for layer in sorted({layer for layer, _ in source.drawing.entities})
    ]
    for key, pattern in (("rails_layer", RAIL_NAME), ("axis_layer", AXIS_NAME)):
        alike = [name for name in names if pattern.search(name)]
        # Left and right rails, or the rails of each section, may have layers of their own.
        stems = sorted({f"*{found[0]}*" for name in alike if (found := pattern.search(name))})
        for layer in [*(stems if len(alike) > 1 else []), *alike][:_MOST_LAYERS_TRIED]:
            trial = options.model_copy(update={key: layer})
            if _likely_units(source, trial, line):
                notices.assume(
                    "marker-assumed.rails" if pattern is RAIL_NAME else "marker-assumed.axis", layer=layer
                )
                return trial
    return options


def _propose(
    source: Source, options: SurveyOptions, line: Line, likely: list[str], notices: Notices
) -> Interpretation:
    try:
        return propose(source, _request(options, line))
    except InputError as error:
        if options.units or len(likely) != 1:
            raise
        with suppress(InputError):
            found = propose(source, _request(options.model_copy(update={"units": likely[0]}), line))
            lead = Message("survey:shown-in", file=source.path.name, units=likely[0])
            _warn(notices, error.text.within(lead))
            return found
        raise


def _layers(drawing: Drawing, options: SurveyOptions, frames: Counter[int]) -> list[LayerSeen]:
    entities: dict[int, dict[str, int]] = defaultdict(dict)
    for (layer, kind), count in sorted(drawing.entities.items()):
        entities[layer][kind] = count
    is_structure = structure_layers(drawing, options)
    strokes = np.bincount(drawing.strokes.layers, minlength=len(drawing.layers))

    def use(layer: int) -> str:
        for kind, pattern in (("rails", options.rails_layer), ("axis", options.axis_layer)):
            if pattern and matches(drawing.layers[layer], [pattern]):
                return kind
        if not is_structure[layer]:
            return "left out"
        return "structure" if strokes[layer] > frames[layer] else "frames" if frames[layer] else "no geometry"

    return [
        LayerSeen(
            name=drawing.layers[layer], entities=counts, use=use(layer), hidden=layer in drawing.hidden_layers
        )
        for layer, counts in entities.items()
    ]


def strokes_of(drawing: Drawing, reading: Reading) -> Strokes:
    """On its sheet."""
    strokes = drawing.strokes.take(
        np.concatenate([np.empty(0, np.int64), *(n.strokes for n in reading.roles)])
    )
    return strokes.with_vertices(reading.view(strokes.vertices))


def _seen(drawing: Drawing, reading: Reading) -> SectionSeen:
    vertices = strokes_of(drawing, reading).vertices
    width, height = np.ptp(vertices[:, :2], axis=0) if len(vertices) else (0, 0)
    return SectionSeen(
        name=reading.name,
        chainage_m=reading.chainage_m,
        width_mm=round(width, 1),
        height_mm=round(height, 1),
        placed_by=[placement.method for placement in reading.placements],
    )
