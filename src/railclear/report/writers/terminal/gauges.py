"""Profiles, outlines and explanations, for the terminal."""

from itertools import groupby

import shapely
from rich.console import Console

from railclear.gauge.catalogue import Catalogue
from railclear.model.kinds import KINDS
from railclear.model.outline import ExplainedPart, Explanation, Outline, Station
from railclear.model.results import AllowanceValue, Working
from railclear.report.content.numbers import chainage_text, track_text
from railclear.report.writers.terminal.check import plain, table


def print_catalogue(catalogue: Catalogue, console: Console) -> None:
    if len(catalogue.profiles) > 1:
        rows = [(each.name, each.title, each.grade, each.source) for each in catalogue.profiles]
        console.print(table(["Profile", "Title", "Grade", "Source"], rows))
        console.print("\n'railclear profiles NAME' shows a profile's parameters.")
        return
    profile = catalogue.profiles[0]
    console.print(plain(f"{profile.name}: {profile.title}"), style="bold")
    facts = {"Rules": profile.rulebook, "Source": profile.source, "Grade": profile.grade}
    for title, text in (facts | {"Required zones": ", ".join(profile.required)}).items():
        console.print(plain(f"{title}: {text}"), soft_wrap=True)
    console.print()
    parameters = [(each.name, _default(each.default), each.description) for each in profile.parameters]
    console.print(table(["--set", "Default", "Meaning"], parameters))


def print_outline(outline: Outline, console: Console, corners: bool) -> None:
    console.print(plain(f"{outline.profile} ({outline.grade}), {outline.frame} frame, mm"), style="bold")
    if outline.stations:
        rows = [
            (
                chainage_text(station.chainage_m),
                track_text(station.track),
                *_extent(station.zones[0].geometry_mm),
            )
            for station in outline.stations
        ]
        console.print(
            table(["Chainage", "Track", "Limit: left", "Right", "Bottom", "Top"], rows, range(2, 6))
        )
        return
    console.print(place_text(outline))
    extents = []
    for zone in outline.zones:
        extents.append((zone.name, *_extent(zone.geometry_mm)))
        extents += [(f"  {area.title}", *_extent(area.geometry_mm)) for area in zone.areas]
    console.print(table(["Zone", "Left", "Right", "Bottom", "Top"], extents, range(1, 5)))
    for zone in outline.zones if corners else []:
        for ring in shapely.get_rings(shapely.get_parts(zone.geometry_mm)):
            console.print(plain(f"\n{zone.name}"), style="bold")
            console.print(table(["x", "y"], [(f"{x:.1f}", f"{y:.1f}") for x, y in ring.coords[:-1]], (0, 1)))


def place_text(place: Station | Explanation) -> str:
    chainage = "" if place.chainage_m is None else f"{chainage_text(place.chainage_m)}: "
    return chainage + track_text(place.track)


def print_explanation(explanation: Explanation, console: Console) -> None:
    console.print(plain(f"{explanation.profile} ({explanation.grade}): {explanation.rulebook}"), style="bold")
    console.print(place_text(explanation))
    console.print("Lengths in mm. The reference plus the allowances is the result, as half-width and height.")
    for part in explanation.parts:
        for side, group in groupby(part.points, key=lambda point: point.side):
            points = list(group)
            console.print(plain(f"\n{_heading(part, side, points[0].frame)}"), style="bold", soft_wrap=True)
            _print_side(points, console)


def _heading(part: ExplainedPart, side: str, frame: str) -> str:
    others = [kind for kind in KINDS if kind not in part.kinds]
    kinds = (
        f"; not for {', '.join(others)}"
        if len(others) < len(part.kinds)
        else f"; for {', '.join(part.kinds)}"
    )
    offset = f", axis at {part.axis_offset_mm:+g}" if part.axis_offset_mm else ""
    role = f"{'cut from' if part.cut else 'in'} {', '.join(part.zones)}"
    return f"{part.name}, {side} ({frame} frame{offset}; {role}{kinds if others else ''})"


def _print_side(points: list[Working], console: Console) -> None:
    """Each allowance is a column with a letter, which the legend explains."""
    columns = list(zip(*(point.allowances for point in points), strict=True))
    letters = [chr(ord("A") + index) for index in range(len(columns))]
    order = {
        way: [i for i, column in enumerate(columns) if column[0].direction == way]
        for way in ("width", "height")
    }
    headers = ["Point"]
    rows = [[point.label or str(number)] for number, point in enumerate(points, 1)]
    for axis, (way, indices) in enumerate(order.items()):
        headers += [f"Ref. {way}", *(f"+{letters[i]}" for i in indices), f"= {way}"]
        for row, point in zip(rows, points, strict=True):
            values = (
                point.reference_mm[axis],
                *(point.allowances[i].value_mm for i in indices),
                point.result_mm[axis],
            )
            row += [f"{value:z.1f}" for value in values]
    console.print(table(headers, rows, range(1, len(headers))))
    for letter, column in zip(letters, columns, strict=True):
        clauses = _by_point([each.clause for each in column], [row[0] for row in rows])
        console.print(plain(f"  {letter}  {column[0].name} [{clauses}]{_inputs(column)}"), soft_wrap=True)


def _by_point(clauses: list[str], labels: list[str]) -> str:
    if len(set(clauses)) == 1:
        return clauses[0]
    runs = [
        (clause, [label for _, label in run])
        for clause, run in groupby(zip(clauses, labels, strict=True), lambda p: p[0])
    ]
    return "; ".join(
        f"{clause} at {'-'.join(dict.fromkeys((names[0], names[-1])))}" for clause, names in runs
    )


def _inputs(column: tuple[AllowanceValue, ...]) -> str:
    texts = []
    for name in column[0].inputs:
        values = sorted({value for each in column if (value := each.inputs[name]) is not None})
        ends = dict.fromkeys(f"{value:.6g}" for value in (*values[:1], *values[-1:]))
        texts.append(f"{name} {' to '.join(ends) or ('inf' if 'radius' in name else 'not given')}")
    return f": {', '.join(texts)}" if texts else ""


def _extent(shape: shapely.Geometry) -> list[str]:
    left, bottom, right, top = shape.bounds
    return [f"{value:z.1f}" for value in (left, right, bottom, top)]


def _default(value: object) -> str:
    return "" if value is None else f"{value:g}" if isinstance(value, float) else str(value)
