"""What a file holds besides the structure that is checked."""

import re
from collections import Counter

from railclear.formats.dxf.drawing import Drawing
from railclear.geometry.arrays import Bools
from railclear.model.notices import Notices

RAIL_NAME = re.compile(
    r"(?<![a-z])rails?(?![a-z])|schiene|gleis|\bs?ok\b|\btor\b|tirnic|skinne", re.IGNORECASE
)
AXIS_NAME = re.compile(
    r"axis|achse|(?<![a-z])(axe|os|cl)(?![a-z])|cent(re|er).?line|senterlinje", re.IGNORECASE
)
ANNOTATION_NAME = re.compile(
    r"grid|raster|gitter|grille|mreža|rutenett|(?<![a-z])dim|bema(ss|ß)|cotation|gauge|lichtraum|gabarit|"
    r"title|border|defpoints",
    re.IGNORECASE,
)


def left_out_of(drawing: Drawing, is_structure: Bools, frames: Counter[int]) -> Counter[tuple[str, str]]:
    """Counts by layer name and reason. On a layer that is not checked, the layer is the only reason."""
    counts: Counter[tuple[str, str]] = Counter()
    for (layer, kind), count in drawing.entities.items():
        if not is_structure[layer] and kind != "INSERT":
            counts[drawing.layers[layer], "layer left out"] += count
    for (layer, reason), count in drawing.left_out.items():
        if is_structure[layer] or reason == "paper space":
            counts[drawing.layers[layer], reason] += count
    for layer, count in frames.items():
        counts[drawing.layers[layer], "frame"] += count
    return counts


def unread_of(drawing: Drawing, is_structure: Bools) -> list[str]:
    """These could lie anywhere, so they hold for every section of the file."""
    return [
        f"the file is damaged, and entities may be lost: {fault.rstrip('.')}" for fault in drawing.damage
    ] + [
        f"{count} × {kind} on layer '{drawing.layers[layer]}' cannot be read; convert it to lines, or "
        "leave the layer out with --ignore-layers"
        for (layer, kind), count in drawing.unread.items()
        if is_structure[layer]
    ]


def remark_on_layers(drawing: Drawing, in_sections: set[str], notices: Notices) -> None:
    checked = {layer for layer, name in enumerate(drawing.layers) if name in in_sections}

    def listed(layers: set[int]) -> str:
        return ", ".join(f"'{drawing.layers[layer]}'" for layer in sorted(layers & checked)[:10])

    if names := listed(drawing.hidden_layers):
        notices.warn(
            "hidden-layers-checked",
            f"Frozen or switched-off layers are checked as structure: {names}. If they are none, give "
            "--ignore-layers.",
        )
    if names := listed({layer for layer in checked if ANNOTATION_NAME.search(drawing.layers[layer])}):
        notices.warn(
            "annotation-checked",
            f"Layers named like annotation are checked as structure: {names}. If they are none, give "
            "--ignore-layers.",
        )
    if names := listed(drawing.wide_layers):
        notices.assume("polyline-width", f"Polylines with a width count by their centre line, on {names}.")
