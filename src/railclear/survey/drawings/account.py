"""What a file holds besides the structure that is checked."""

import re
from collections import Counter
from pathlib import Path

from railclear.formats.dxf.drawing import PAPER_SPACE, Drawing
from railclear.geometry.arrays import Bools
from railclear.model.ledger import Fate, LedgerEntry
from railclear.model.notices import Doubt, Notices
from railclear.model.settings.survey import SurveyOptions
from railclear.survey.layers import matches

RAIL_NAME = re.compile(
    r"(?<![a-z])rails?(?![a-z])|schiene|gleis|\bs?ok\b|\btor\b|tirnic|skinne", re.IGNORECASE
)
AXIS_NAME = re.compile(
    r"axis|achse|(?<![a-z])(axe|os|cl)(?![a-z])|cent(re|er).?line|senterlinje", re.IGNORECASE
)
_ANNOTATION_NAME = re.compile(
    r"grid|raster|gitter|grille|mreža|rutenett|(?<![a-z])dim|bema(ss|ß)|cotation|"
    r"title|border|defpoints|^frames?$",
    re.IGNORECASE,
)
_GAUGE_NAME = re.compile(r"gauge|lichtraum|gabarit|svetli.?profil|minste.?tverrsnitt", re.IGNORECASE)
_DESIGN_NAME = re.compile(r"design|theor|théor|teoret|(?<![a-z])soll|regelprofil", re.IGNORECASE)
_SURVEY_NAME = re.compile(
    r"survey|scan|measur|as.?built|messung|aufnahme|aufma(ss|ß)|(?<![a-z])ist(?![a-z])|levé|posnet|innmål",
    re.IGNORECASE,
)
_WIDEST_PEN_MM = 100.0


def left_out_of(drawing: Drawing, is_structure: Bools) -> Counter[tuple[str, str]]:
    """Counts by layer name and reason. On a layer that is not checked, the layer is the only reason."""
    counts: Counter[tuple[str, str]] = Counter()
    for (layer, kind), count in drawing.entities.items():
        if not is_structure[layer] and kind != "INSERT":
            counts[drawing.layers[layer], "layer left out"] += count
    for (layer, reason), count in drawing.left_out.items():
        if is_structure[layer] or reason == PAPER_SPACE:
            counts[drawing.layers[layer], reason] += count
    return counts


def ledger_of(path: Path, drawing: Drawing, is_structure: Bools) -> list[LedgerEntry]:
    """Each entity of the model space once for every copy of its block. A reference counts by what it shows."""
    counts: Counter[Fate] = Counter()
    for (layer, kind), count in drawing.entities.items():
        counts["checked" if is_structure[layer] else "left out"] += count * (kind != "INSERT")
    for (layer, reason), count in drawing.left_out.items():
        counts["annotation"] += count * bool(is_structure[layer] or reason == PAPER_SPACE)
        counts["checked"] -= count * bool(is_structure[layer] and reason != PAPER_SPACE)
    for (layer, what), count in drawing.unread.items():
        is_reference = (
            getattr(what, "key", "") == "dxf:block-missing"
            or getattr(what, "params", {}).get("kind") == "INSERT"
        )
        counts["unread"] += count * bool(is_structure[layer])
        counts["checked"] -= count * bool(is_structure[layer] and not is_reference)
    return [
        LedgerEntry(file=str(path), item="entity", fate=fate, count=n) for fate, n in counts.items() if n > 0
    ]


def unread_of(drawing: Drawing, is_structure: Bools) -> list[Doubt]:
    """These could lie anywhere, so they hold for every section of the file."""
    return [Doubt.of("input", "drawing-damaged", damage=each) for each in drawing.damage] + [
        Doubt.of("input", "entities-unread", count=count, kind=kind, layer=drawing.layers[layer])
        for (layer, kind), count in drawing.unread.items()
        if is_structure[layer]
    ]


def too_wide(drawing: Drawing, is_structure: Bools, unit_mm: float) -> dict[str, Doubt]:
    """By layer. A width beyond a pen's draws a body, such as a pipe, whose face is not the centre line."""
    widths_mm = {drawing.layers[n]: width * unit_mm for n, width in drawing.widths.items() if is_structure[n]}
    return {
        name: Doubt.of("input", "polylines-wide", layer=name, width_mm=round(width_mm, 1))
        for name, width_mm in widths_mm.items()
        if not width_mm <= _WIDEST_PEN_MM + 1e-6
    }


def is_named_like_annotation(layer: str) -> bool:
    """'Lichtraumprofil' is an old gauge outline, but 'Lichtraummessung' is the survey."""
    about_gauge = _GAUGE_NAME.search(layer) and not _SURVEY_NAME.search(layer)
    return bool(about_gauge or _ANNOTATION_NAME.search(layer))


def unsure_among(present: list[int], drawing: Drawing, options: SurveyOptions, own_name: str) -> list[int]:
    """Those layers of one section that may show something else than what was surveyed."""
    names = drawing.layers
    open_to_doubt = [n for n in present if not matches(names[n], options.layers) and names[n] != own_name]
    annotation = [n for n in open_to_doubt if is_named_like_annotation(names[n])]
    aside = [
        n
        for n in open_to_doubt
        if n in drawing.hidden_layers or _DESIGN_NAME.search(names[n]) or AXIS_NAME.search(names[n])
    ]
    both = sorted({*annotation, *aside})
    # With nothing else in the section, the design or the hidden layer is what the user means to check.
    return both if len(both) < len(present) else annotation


def remark_on_layers(
    drawing: Drawing, checked: set[int], in_doubt: set[int], unit_mm: float, notices: Notices
) -> None:
    def names(layers: set[int]) -> list[str]:
        return [drawing.layers[layer] for layer in sorted(layers)]

    if hidden := checked & drawing.hidden_layers:
        notices.warn(
            "hidden-layers-checked.unsure" if hidden & in_doubt else "hidden-layers-checked",
            layers=names(hidden),
        )
    if named := in_doubt - hidden:
        notices.warn("annotation-checked", layers=names(named))
    if wide := checked & set(drawing.widths):
        half_mm = max(drawing.widths[layer] for layer in wide) * unit_mm / 2
        notices.assume("polyline-width", layers=names(wide), half_width_mm=half_mm)
