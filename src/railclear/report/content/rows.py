"""The results as tables of typed cells, for CSV and XLSX. Headers carry units, and are permanent."""

from collections.abc import Iterator, Sequence
from math import isfinite
from typing import NamedTuple

from railclear.model.results import Encroachment, Place, Results, SectionResult, ZoneResult
from railclear.report.content.inspection_list import Entry, inspection_list
from railclear.report.content.numbers import margin_text, status_text

Cell = str | float | bool | None
Row = dict[str, Cell]

_SECTION = ("section_id", "section", "chainage_m")
_ZONE = ("track", "profile", "zone", "required")
_PLACE = ("x_track_mm", "y_track_mm", "x_level_mm", "y_level_mm")
_SIDES = ("left_mm", "top_mm", "right_mm")
_RESULT_HEADERS = (
    *_SECTION, "section_status", *_ZONE, "status", "margin_mm", *_SIDES, "bed_mm", *_PLACE, "layer",
    "encroachments", "excused", "radius_m", "cant_mm", "low_rail", "speed_kmh", "cant_deficiency_mm",
    "vertical_radius_m", "track_gauge_mm", "uncertainty_mm", "reasons", "source",
)  # fmt: skip
_ENCROACHMENT_HEADERS = (
    *_SECTION, *_ZONE, "side", "depth_mm", "horizontal_depth_mm", "vertical_depth_mm", *_PLACE[:2],
    "from_height_mm", "to_height_mm", "area_mm2", "layers", "accepted", "accepted_object", "approval",
    "accepted_depth_mm",
)  # fmt: skip
_INSPECTION_HEADERS = (
    *_SECTION, *_ZONE, "status", "margin_mm", "inspect_under_mm", "why", *_SIDES, *_PLACE, "layer",
)  # fmt: skip


class Sheet(NamedTuple):
    headers: tuple[str, ...]
    rows: Iterator[Row]

    def cells(self) -> Iterator[list[Cell]]:
        return ([row.get(header) for header in self.headers] for row in self.rows)


def result_rows(results: Results) -> Sheet:
    """A row for each section and zone, and one for a section that could not be checked."""
    rows = (_result_row(section, each) for section in results.sections for each in _or_none(section.results))
    return Sheet(_RESULT_HEADERS, rows)


def encroachment_rows(results: Results) -> Sheet:
    rows = (
        _identity(section, result) | _encroachment(each)
        for section in results.sections
        for result in section.results
        for each in result.encroachments
    )
    return Sheet(_ENCROACHMENT_HEADERS, rows)


def inspection_rows(results: Results) -> Sheet:
    return Sheet(_INSPECTION_HEADERS, map(_inspection_row, inspection_list(results)))


def _or_none(results: list[ZoneResult]) -> Sequence[ZoneResult | None]:
    return results if results else [None]


def _identity(section: SectionResult, result: ZoneResult | None) -> Row:
    chainage = None if section.chainage_m is None else round(section.chainage_m, 3)
    row: Row = {"section_id": section.id, "section": section.name, "chainage_m": chainage}
    return row | {name: getattr(result, name, None) for name in _ZONE}


def _result_row(section: SectionResult, result: ZoneResult | None) -> Row:
    row = _identity(section, result)
    row |= {"section_status": status_text(section), "status": status_text(result or section)}
    row |= {"reasons": " ".join(section.reasons), "source": section.source}
    if result is None:
        return row
    view = section.view_of(result)
    row |= {name: _margin(getattr(result, name)) for name in ("margin_mm", *_SIDES, "bed_mm")}
    row |= dict(zip(_PLACE, (*_place(result.at_mm), *_place(result.at_level_mm)), strict=True))
    row |= {"layer": result.layer, "encroachments": len(result.encroachments), "excused": result.excused}
    row |= {name: _rounded(value) if isinstance(value, float) else value for name, value in view.data}
    return row | {"uncertainty_mm": _rounded(view.uncertainty_mm)}


def _encroachment(found: Encroachment) -> Row:
    row: Row = {"side": found.side, "layers": ", ".join(found.layers), "accepted": found.accepted is not None}
    for name in ("depth_mm", "horizontal_depth_mm", "vertical_depth_mm"):
        margin = _margin(-getattr(found, name))
        row[name] = None if margin is None else abs(margin)
    row["x_track_mm"], row["y_track_mm"] = _place(found.at_mm)
    row["from_height_mm"], row["to_height_mm"] = _place(found.height_range_mm)
    row["area_mm2"] = _rounded(found.area_mm2)
    if entry := found.accepted:
        row |= {
            "accepted_object": entry.object,
            "approval": entry.approval,
            "accepted_depth_mm": entry.depth_mm,
        }
    return row


def _inspection_row(entry: Entry) -> Row:
    return _result_row(entry.section, entry.result) | {"inspect_under_mm": entry.under_mm, "why": entry.why}


def _margin(margin_mm: float | None) -> float | None:
    text = margin_text(margin_mm)
    return None if text == margin_text(None) else float(text)


def _rounded(value: float | None) -> float | None:
    return None if value is None or not isfinite(value) else round(value, 1) + 0.0


def _place(place: Place | None) -> tuple[float | None, float | None]:
    return (None, None) if place is None else (_rounded(place[0]), _rounded(place[1]))
