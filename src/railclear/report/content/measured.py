"""The words for what a survey shows besides margins: spacing, wire, bench, platforms and objects."""

from collections.abc import Iterator

from railclear.messages import say
from railclear.model.results import PlatformEdge, Results, Spacing, TrackView, Wire, ZoneResult
from railclear.report.content.wording import figure_text, margin_text, sides_text

_MOST_OBJECTS = 5


def spacing_text(spacing: Spacing) -> str:
    if spacing.margin_mm is None:
        centres, gauges = figure_text(spacing.centres_mm), margin_text(spacing.between_gauges_mm)
        return say("report:spacing", centres=centres, gauges=gauges, profiles=dict.fromkeys(spacing.profiles))
    figures = spacing.model_dump(include={"measured_mm", "least_mm", "clause"})
    return say("report:spacing-judged", margin=margin_text(spacing.margin_mm), **figures)


def spacing_label(spacing: Spacing) -> str:
    return say("report:spacing-of", tracks=spacing.tracks)


def spacing_line(spacing: Spacing) -> str:
    return f"{spacing_label(spacing)}: {spacing_text(spacing)}"


def objects_text(result: ZoneResult) -> str:
    return ", ".join(f"{each.layer} {margin_text(each.margin_mm)}" for each in result.objects[:_MOST_OBJECTS])


def feature_texts(view: TrackView) -> Iterator[str]:
    if view.wire:
        yield _wire_text(view.wire)
    yield from map(_platform_text, view.platforms)
    for side, level_mm in view.bench_mm.items():
        yield say("report:bench", side=sides_text([side]), level_mm=level_mm)


def extremes(results: Results) -> Iterator[str]:
    """Over the whole run: the closest tracks, the lowest and the highest wire, and the nearest platform."""
    spacings = [(each, section.id) for section in results.sections for each in section.spacings]
    views = [(view, section.id) for section in results.sections for view in section.tracks]
    found = []
    if judged := [pair for pair in spacings if pair[0].status]:
        closest, name = min(judged, key=lambda each: each[0].margin_mm or 0.0)
        found.append((name, spacing_line(closest)))
    if others := [(each.between_gauges_mm, name) for each, name in spacings if not each.status]:
        yield say("report:least-spacing", distance=margin_text(min(others)[0]), section=min(others)[1])
    if wires := sorted(((v.wire, name) for v, name in views if v.wire), key=lambda each: each[0].height_mm):
        is_even = wires[-1][0].height_mm - wires[0][0].height_mm < 1
        found += [
            (name, _wire_text(wire)) for wire, name in (wires[:1] if is_even else (wires[0], wires[-1]))
        ]
    if edges := [(each, name) for view, name in views for each in view.platforms]:
        edge, name = min(edges, key=lambda each: each[0].offset_mm - each[0].least_offset_mm)
        found.append((name, _platform_text(edge)))
    yield from (f"{name}: {text}" for name, text in found)


def _wire_text(wire: Wire) -> str:
    side = sides_text(["left" if wire.stagger_mm < 0 else "right"])
    height = _with_stated(wire.height_mm, wire.stated_height_mm)
    return say("report:surveyed-wire", height=height, stagger_mm=abs(wire.stagger_mm), side=side)


def _platform_text(edge: PlatformEdge) -> str:
    height = _with_stated(edge.height_mm, edge.stated_height_mm)
    offsets = {"offset_mm": edge.offset_mm, "least_mm": edge.least_offset_mm}
    return say("report:platform", side=sides_text([edge.side]), height=height, **offsets)


def _with_stated(height_mm: float, stated_mm: float | None) -> str:
    if stated_mm is None:
        return say("report:high", height_mm=height_mm)
    return say("report:high-stated", height_mm=height_mm, stated_mm=stated_mm)
