"""From a drawing to its sections, for one choice of units."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.formats.dxf.drawing import LARGEST_COORDINATE, Drawing, Strokes, Text
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.messages import Message
from railclear.model.notices import Notices
from railclear.model.settings.survey import Correction, Placing, SurveyOptions, TrackPlacing
from railclear.survey.drawings.boxes import members_by, parted
from railclear.survey.drawings.errors import PlaceError
from railclear.survey.drawings.flat import cutout_of, flat_cutouts
from railclear.survey.drawings.groups import by_depth
from railclear.survey.drawings.interpretation import Decision
from railclear.survey.drawings.labels import Label
from railclear.survey.drawings.marks import find_marks
from railclear.survey.drawings.placing import Way, no_mark, ways_of
from railclear.survey.drawings.sheet import MILLIMETRES, Cutout, Marker, Sheet, View
from railclear.survey.drawings.upright import THICKEST_HALF_MM, is_upright, upright_cutouts
from railclear.survey.layers import matches
from railclear.track.line import Line

_FROM_THE_SIDE = ((0, 2, 1), (1, 2, 0))
_FLAT_MM = 1000.0
_WAYS = {
    "none": Message("decided:whole"),
    "z": Message("decided:by-depth"),
    "block": Message("decided:by-block"),
    "layer": Message("decided:by-layer"),
    "position": Message("decided:by-position"),
}


@dataclass(frozen=True)
class Request:
    options: SurveyOptions
    ways: Sequence[Way]
    line: Line
    corrections: Sequence[Correction] = ()
    """Those for single sections of the file."""
    applied: Sequence[Correction] = ()
    """Those that `options` and `ways` have taken in."""

    def for_file(self, path: Path, corrections: Sequence[Correction]) -> "Request":
        own = [each for each in corrections if each.file is None or _is_named(path, each.file)]
        request = replace(self, corrections=[each for each in own if each.is_for_section])
        return request.with_settings([each for each in own if not each.is_for_section])

    def with_settings(self, corrections: Sequence[Correction]) -> "Request":
        """A way to place the track replaces the first track's."""
        options, (first, *others) = self.options, self.ways
        for each in corrections:
            unplaced = dict.fromkeys(Placing.model_fields) if each.ways_given else {}
            options = options.model_copy(update=unplaced | each.settings)
            if each.ways_given:
                (first,) = ways_of(
                    options,
                    [TrackPlacing(name=first.track)],
                    [first.cant_base_mm] if first.cant_base_mm else [],
                )
            first = replace(first, from_left=each.track_from_left or first.from_left)
        ways = [replace(way, position=options.track_position) for way in (first, *others)]
        return replace(self, options=options, ways=ways, applied=[*self.applied, *corrections])

    def boxed(self, drawing: Drawing, role: str) -> Bools:
        """Which strokes a correction gives the role."""
        boxes = (in_box(drawing, each.box) for each in self.applied if each.box and each.role == role)
        return np.any([np.zeros(len(drawing.strokes), dtype=bool), *boxes], axis=0)

    @property
    def markers(self) -> list[Marker]:
        return list(dict.fromkeys(way.marker for way in self.ways if way.marker))


@dataclass
class Found:
    units: str
    cutouts: list[Cutout]
    origin: tuple[float, float] | None
    """The first track's, if it is stated."""
    split: Decision = field(default_factory=lambda: Decision("sections", "none", Message("decided:whole")))
    notices: Notices = field(default_factory=Notices)
    scale: str = "inferred"
    """How the units are known, short of rails: 'stated', 'declared' or 'inferred'."""


@dataclass(frozen=True, eq=False)
class Selection:
    """The strokes of a drawing that are structure or may mark a track."""

    drawing: Drawing
    request: Request
    strokes: Strokes
    is_structure: Bools
    on_marker: dict[Marker, Bools]
    kept: Ints
    """Their numbers in the drawing."""

    @classmethod
    def of(cls, drawing: Drawing, request: Request, among: Ints | None = None) -> "Selection":
        strokes, is_structure = drawing.strokes, structure_layers(drawing, request.options)
        block_layers = np.array([*(reference.layer for reference in drawing.references), -1])
        on_marker = {}
        for marker in request.markers:
            layers = np.append(on_layers(drawing, [marker.pattern]), False)
            on_marker[marker] = layers[strokes.layers] | layers[block_layers[strokes.references]]
            if not on_marker[marker].any():
                raise PlaceError.of(
                    "layer-missing.rails" if marker.kind == "rails" else "layer-missing.axis",
                    layer=marker.pattern,
                    drawn=_layers_of(drawing),
                )
        if not is_structure[strokes.layers].any():
            raise _empty(drawing)
        kept = np.flatnonzero(np.any([is_structure[strokes.layers], *on_marker.values()], axis=0))
        kept = kept if among is None else np.intersect1d(kept, among)
        kept = kept[~request.boxed(drawing, "ignored")[kept]]
        if not len(kept) and among is None:
            raise InputError.of("survey-empty.corrections")
        strokes = strokes if len(kept) == len(strokes) else strokes.take(kept)
        return cls(
            drawing, request, strokes, is_structure, {m: on[kept] for m, on in on_marker.items()}, kept
        )

    def sheet(self, view: View) -> Sheet:
        seen = self.strokes.with_vertices(view(self.strokes.vertices))
        return Sheet(self.drawing, view, seen, self.is_structure, self.on_marker, self.kept)

    def alone(self, view: View, home: Floats) -> Cutout:
        """As one section."""
        words = view(np.array([text.position for text in self.drawing.texts]).reshape(-1, 3))[:, :2]
        return cutout_of(self.sheet(view), np.arange(len(self.kept)), words, home, by_shape=False)

    def in_drawing(self, units: str) -> Found:
        """The sections of a DXF drawing."""
        options = self.request.options.model_copy(update={"origin": self.request.ways[0].origin})
        drawing = self.drawing
        wanted = on_layers(drawing, options.label_layers or ["*"])
        texts = [
            text
            for text in drawing.texts
            if wanted[text.layer] and np.abs(text.position).max() < LARGEST_COORDINATE
        ]
        found, sheet = Found(units, [], options.origin), self.sheet(View.of(units, options))
        may_stand = options.split != "none" and is_upright(sheet)
        if may_stand and not (sheet.strokes.are_mostly_points and by_depth(sheet, texts)):
            if self._in_planes(found, texts, by_shape=False):
                return found
            try:
                sheet = self._from_the_side(units)
            except PlaceError:
                if self.on_marker or not self._in_planes(found, texts, by_shape=True):
                    raise
                return found
        marked = sum(not (way.origin or way.offset_mm) for way in self.request.ways)
        found.cutouts, way = flat_cutouts(sheet, texts, options, marked)
        rivals = (Decision("sections", "none", Message("decided:one-section")),) * (len(found.cutouts) > 1)
        found.split = Decision("sections", way, _WAYS[way], rivals=rivals)
        if np.ptp(sheet.strokes.vertices[:, 2]) > _FLAT_MM and len(found.cutouts) == 1:
            found.notices.assume("depth-ignored")
        return self._with_marks(found)

    def in_parts(self, units: str, parts: Ints, names: list[str], labels: list[list[Label]]) -> Found:
        """The sections of a table, which gives the part that each stroke belongs to."""
        sheet, cutouts = self.sheet(View.of(units, self.request.options)), []
        for members, name, own in zip(members_by(parts[self.kept], len(names)), names, labels, strict=True):
            marks = find_marks(sheet, members)
            cutouts.append(
                Cutout(sheet, sheet.structure_among(members, marks), marks, name=name, labels=[own])
            )
        split = Decision("sections", "columns", Message("decided:by-column"))
        return self._with_marks(Found(units, cutouts, self.request.ways[0].origin, split))

    def _with_marks(self, found: Found) -> Found:
        for marker in self.on_marker:
            if not any(mark.marker == marker for cutout in found.cutouts for mark in cutout.marks):
                raise PlaceError(no_mark(marker))
        return found

    def _in_planes(self, found: Found, texts: list[Text], by_shape: bool) -> bool:
        """Gives `found` the sections that stand in vertical planes, if there are any."""
        options = self.request.options
        if not any(way.origin for way in self.request.ways):
            above = self.sheet(View(np.eye(3) * MILLIMETRES[found.units] * options.scale))
            arguments = texts, self.request.line, options.looking_back, found.notices, by_shape
            found.cutouts = upright_cutouts(above, self.strokes, *arguments)
        if found.cutouts:
            found.split = Decision("sections", "planes", Message("decided:by-plane"))
        return bool(found.cutouts)

    def _from_the_side(self, units: str) -> Sheet:
        """Sections drawn in local coordinates, in planes of constant y or x."""
        for order in _FROM_THE_SIDE:
            sheet = self.sheet(View.of(units, self.request.options, order))
            low, high = sheet.strokes.low[:, 2], sheet.strokes.high[:, 2]
            thickest = max(members_by(parted(low, high, THICKEST_HALF_MM / 2)), key=len)
            if high[thickest].max() - low[thickest].min() <= 2 * THICKEST_HALF_MM and (
                sheet.is_hollow(thickest) if sheet.strokes.are_mostly_points else (high - low).max() < 1
            ):
                return sheet
        if rails := [marker for marker in self.on_marker if marker.kind == "rails"]:
            raise PlaceError.of("track-unplaced.rails-3d", no_rails=no_mark(rails[0]))
        raise PlaceError.of("track-unplaced.3d")


def in_box(drawing: Drawing, box: tuple[float, float, float, float]) -> Bools:
    low, high = np.sort(np.reshape(box, (2, 2)), axis=0)
    return ((low <= drawing.strokes.low[:, :2]) & (drawing.strokes.high[:, :2] <= high)).all(axis=1)


def _is_named(path: Path, pattern: str) -> bool:
    """By its name, with as many of its folders as the pattern has."""
    parts = pattern.replace("\\", "/").removeprefix("./").split("/")
    return matches("/".join(path.resolve().parts[-len(parts) :]), ["/".join(parts)])


def on_layers(drawing: Drawing, patterns: Sequence[str]) -> Bools:
    return np.array([matches(layer, patterns) for layer in drawing.layers])


def structure_layers(drawing: Drawing, options: SurveyOptions) -> Bools:
    return on_layers(drawing, options.layers or ["*"]) & ~on_layers(drawing, options.ignore_layers)


def _layers_of(drawing: Drawing) -> Message:
    names = [drawing.layers[layer] for layer in np.unique(drawing.strokes.layers)]
    return Message("survey:geometry-on", layers=names) if names else Message("survey:no-geometry")


def _empty(drawing: Drawing) -> InputError:
    if len(drawing.strokes):
        return InputError.of("survey-empty.layers", drawn=_layers_of(drawing))
    others = dict.fromkeys(what for _, what in (*drawing.unread, *drawing.left_out))
    return InputError.of("survey-empty.others" if others else "survey-empty.model-space", others=list(others))
