"""The results as tables of typed cells, for CSV and XLSX. Headers carry units, and are permanent."""

from collections.abc import Collection, Iterable, Iterator
from math import isfinite
from typing import Literal, NamedTuple

from railclear.model.results import Encroachment, Place, Results, SectionResult, ZoneResult
from railclear.report.content.inspection_list import inspection_list
from railclear.report.content.measured import spacing_line
from railclear.report.content.wording import rounded_margin, shown_status

Cell = str | float | bool | None
Row = dict[str, Cell]
CellType = Literal["plain", "name", "prose", "status", "tenths", "whole"]
Columns = dict[str, CellType]


def _tenths(*headers: str) -> Columns:
    return dict.fromkeys(headers, "tenths")


_IDENTITY: Columns = {"section_id": "name", "section": "name", "chainage_m": "plain"}
_ZONE: Columns = {"track": "plain", "profile": "plain", "zone": "name", "required": "plain"}
_PLACE = _tenths("x_track_mm", "y_track_mm", "x_level_mm", "y_level_mm")
_SIDES = _tenths("left_mm", "top_mm", "right_mm")
_DEPTHS = _tenths("depth_mm", "horizontal_depth_mm", "vertical_depth_mm")
_EXTENT = _tenths("x_track_mm", "y_track_mm", "from_height_mm", "to_height_mm")
_RESULTS: Columns = {
    **_IDENTITY, "section_status": "status", **_ZONE, "status": "status", "margin_mm": "tenths", **_SIDES,
    "bed_mm": "tenths", **_PLACE, "layer": "name", "encroachments": "plain", "excused": "plain",
    "radius_m": "plain", "cant_mm": "tenths", "low_rail": "plain", "speed_kmh": "plain",
    "cant_deficiency_mm": "tenths", "vertical_radius_m": "plain", "track_gauge_mm": "tenths",
    "uncertainty_mm": "tenths", "reasons": "prose", "source": "prose",
}  # fmt: skip
_ENCROACHMENTS: Columns = {
    **_IDENTITY, **_ZONE, "side": "plain", **_DEPTHS, **_EXTENT, "area_mm2": "whole", "layers": "name",
    "accepted": "plain", "accepted_object": "plain", "approval": "plain", "accepted_depth_mm": "tenths",
}  # fmt: skip
_INSPECTION: Columns = {
    **_IDENTITY, **_ZONE, "status": "status", "margin_mm": "tenths", "inspect_under_mm": "tenths",
    "why": "name", **_SIDES, **_PLACE, "layer": "name",
}  # fmt: skip


class Sheet(NamedTuple):
    columns: Columns
    rows: Iterator[Row]


def lines_of(headers: Collection[str], rows: Iterable[Row]) -> Iterator[list[Cell]]:
    """The headers, and then each row's cells in their order."""
    yield list(headers)
    yield from ([row.get(header) for header in headers] for row in rows)


def sheets_of(results: Results) -> dict[str, Sheet]:
    """By the stem of their files. A section that could not be checked has a row of results too."""
    zones = ((section, each) for section in results.sections for each in section.results or (None,))
    found = (
        _identity(section, result) | _encroachment(each)
        for section in results.sections
        for result in section.results
        for each in result.encroachments
    )
    listed = (
        _result_row(section, result) | {"inspect_under_mm": under_mm, "why": why}
        for section, result, under_mm, why in inspection_list(results)
    )
    return {
        "results": Sheet(_RESULTS, (_result_row(*each) for each in zones)),
        "encroachments": Sheet(_ENCROACHMENTS, found),
        "inspection": Sheet(_INSPECTION, listed),
    }


def _identity(section: SectionResult, result: ZoneResult | None) -> Row:
    chainage = None if section.chainage_m is None else round(section.chainage_m, 3)
    row: Row = {"section_id": section.id, "section": section.name, "chainage_m": chainage}
    return row | {name: getattr(result, name, None) for name in _ZONE}


def _result_row(section: SectionResult, result: ZoneResult | None) -> Row:
    row = _identity(section, result)
    row |= {"section_status": shown_status(section), "status": shown_status(result or section)}
    reasons = [doubt.message for doubt in section.doubts]
    reasons += [spacing_line(each) for each in section.spacings if each.status in ("encroaches", "tight")]
    row |= {"reasons": " ".join(reasons), "source": section.source}
    if result is None:
        return row
    view = section.view_of(result)
    row |= {name: rounded_margin(getattr(result, name)) for name in ("margin_mm", *_SIDES, "bed_mm")}
    row |= dict(zip(_PLACE, (*_place(result.at_mm), *_place(result.at_level_mm)), strict=True))
    row |= {"layer": result.layer, "encroachments": len(result.encroachments), "excused": result.excused}
    row |= {name: _rounded(value) if isinstance(value, float) else value for name, value in view.data}
    return row | {"uncertainty_mm": _rounded(view.uncertainty_mm)}


def _encroachment(found: Encroachment) -> Row:
    row: Row = {"side": found.side, "layers": ", ".join(found.layers), "accepted": found.accepted is not None}
    row |= {name: (mm := rounded_margin(-getattr(found, name))) and abs(mm) for name in _DEPTHS}
    row |= dict(zip(_EXTENT, (*_place(found.at_mm), *_place(found.height_range_mm)), strict=True))
    if entry := found.accepted:
        row |= {
            "accepted_object": entry.object,
            "approval": entry.approval,
            "accepted_depth_mm": entry.depth_mm,
        }
    return row | {"area_mm2": _rounded(found.area_mm2)}


def _rounded(value: float | None) -> float | None:
    return None if value is None or not isfinite(value) else round(value, 1) + 0.0


def _place(place: Place | None) -> tuple[float | None, float | None]:
    return (None, None) if place is None else (_rounded(place[0]), _rounded(place[1]))
