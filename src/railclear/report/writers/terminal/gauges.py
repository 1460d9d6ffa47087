"""Profiles, outlines and explanations, for the terminal."""

from itertools import groupby

import shapely
from rich.console import Console

from railclear.gauge.catalogue import Catalogue
from railclear.messages import say
from railclear.model.kinds import KINDS
from railclear.model.outline import ExplainedPart, Explanation, Outline
from railclear.model.results import AllowanceValue, Working
from railclear.report.content import wording
from railclear.report.content.blocks import Grid, figure_columns
from railclear.report.content.outline import outline_title, station_text
from railclear.report.content.wording import chainage_text, grade_text, track_text
from railclear.report.writers.terminal.tables import print_line, table

_EXTENT = figure_columns("right", "bottom", "top")


def print_catalogue(catalogue: Catalogue, console: Console) -> None:
    if len(catalogue.profiles) > 1:
        rows = [(each.name, each.title, grade_text(each.grade), each.source) for each in catalogue.profiles]
        console.print(table(Grid.of(rows, profile="text", title="text", grade="text", source="text")))
        console.print("\n" + say("report:profiles-hint"))
        return
    profile = catalogue.profiles[0]
    print_line(console, f"{profile.name}: {profile.title}", "bold")
    facts = {name: getattr(profile, name) for name in ("rulebook", "source", "required")}
    print_line(console, say("report:profile-facts", grade=grade_text(profile.grade), **facts))
    parameters = [
        (each.name, wording.value_text(each.default), each.description) for each in profile.parameters
    ]
    hint = say("cli:set-a-parameter")
    console.print(table(Grid.of(parameters, hint, parameter="text", default="text", meaning="text")))


def print_outline(outline: Outline, console: Console, corners: bool) -> None:
    print_line(console, f"{outline_title(outline)}, mm", "bold")
    if outline.stations:
        rows = [
            (chainage_text(each.chainage_m), track_text(each.track), *_extent(each.zones[0].geometry_mm))
            for each in outline.stations
        ]
        console.print(table(Grid.of(rows, chainage="text", track="text", limit_left="figure", **_EXTENT)))
        return
    console.print(station_text(outline))
    extents = []
    for zone in outline.zones:
        extents.append((zone.name, *_extent(zone.geometry_mm)))
        extents += [(f"  {area.title}", *_extent(area.geometry_mm)) for area in zone.areas]
    console.print(table(Grid.of(extents, zone="text", left="figure", **_EXTENT)))
    for zone in outline.zones if corners else []:
        for ring in shapely.get_rings(shapely.get_parts(zone.geometry_mm)):
            print_line(console, f"\n{zone.name}", "bold")
            places = [(f"{x:.1f}", f"{y:.1f}") for x, y in ring.coords[:-1]]
            console.print(table(Grid.of(places, x="figure", y="figure")))


def print_explanation(explanation: Explanation, console: Console) -> None:
    print_line(
        console, f"{explanation.profile} ({grade_text(explanation.grade)}): {explanation.rulebook}", "bold"
    )
    console.print(station_text(explanation))
    console.print(say("report:explain-key"))
    for part in explanation.parts:
        for side, group in groupby(part.points, key=lambda point: point.side):
            points = list(group)
            heading = f"\n{part.name}, {wording.sides_text([side])} ({_about(part, points[0].frame)})"
            print_line(console, heading, "bold")
            _print_side(points, console)


def _about(part: ExplainedPart, frame: str) -> str:
    facts = [wording.frame_text(frame)]
    if part.axis_offset_mm:
        facts = [say("report:part-offset", frame=facts[0], offset_mm=part.axis_offset_mm)]
    facts.append(say("report:part-cut" if part.cut else "report:part-in", zones=part.zones))
    if others := [kind for kind in KINDS if kind not in part.kinds]:
        key = "report:part-not-for" if len(others) < len(part.kinds) else "report:part-for"
        facts.append(say(key, others=others, kinds=part.kinds))
    return "; ".join(facts)


def _print_side(points: list[Working], console: Console) -> None:
    """Each allowance is a column with a letter, which the legend explains."""
    columns = {chr(ord("A") + n): c for n, c in enumerate(zip(*(p.allowances for p in points), strict=True))}
    labels = [point.label or str(number) for number, point in enumerate(points, 1)]
    figures = {}
    for axis, way in enumerate(("width", "height")):
        figures[say(f"report:reference.{way}")] = [point.reference_mm[axis] for point in points]
        figures |= {
            f"+{n}": [each.value_mm for each in c] for n, c in columns.items() if c[0].direction == way
        }
        figures[say(f"report:result.{way}")] = [point.result_mm[axis] for point in points]
    rows = [[label, *(f"{values[n]:z.1f}" for values in figures.values())] for n, label in enumerate(labels)]
    kinds = figure_columns(*figures).values()
    console.print(table(Grid([say("report:column.point"), *figures], ["text", *kinds], rows)))
    for letter, column in columns.items():
        clauses = _by_point([each.clause for each in column], labels)
        print_line(console, f"  {letter}  {column[0].name} [{clauses}]{_inputs(column)}")


def _by_point(clauses: list[str], labels: list[str]) -> str:
    texts = []
    for clause, run in groupby(zip(clauses, labels, strict=True), lambda pair: pair[0]):
        names = [label for _, label in run]
        texts.append(
            say("report:clause-at", clause=clause, points="-".join(dict.fromkeys((names[0], names[-1]))))
        )
    return "; ".join(texts) if texts[1:] else clauses[0]


def _inputs(column: tuple[AllowanceValue, ...]) -> str:
    texts = []
    for name in column[0].inputs:
        given = sorted(value for each in column if (value := each.inputs[name]) is not None)
        values = [f"{value:.6g}" for value in given]
        absent = "inf" if "radius" in name else say("report:not-given")
        texts.append(f"{name} {wording.range_text(*values or [absent])}")
    return f": {', '.join(texts)}" if texts else ""


def _extent(shape: shapely.Geometry) -> list[str]:
    left, bottom, right, top = shape.bounds
    return [f"{value:z.1f}" for value in (left, right, bottom, top)]
