"""The answers of the studies in words, tables and plots. The terminal and the reports print the same."""

from collections import Counter
from functools import singledispatch

import shapely

from railclear.messages import say
from railclear.model.results import Chapter, Plot
from railclear.model.verdict import passes
from railclear.report.content import wording
from railclear.report.content.blocks import Grid, figure_columns
from railclear.report.content.fit_chapter import fit_chapter
from railclear.report.content.study_wording import chapter, incomplete_text, known_points, plot_along
from railclear.report.content.wire_chapter import wire_chapter
from railclear.report.content.wording import chainage_text, depth_text, figure_text, margin_text
from railclear.studies.compare.changes import ORDER, Comparison
from railclear.studies.cut import Cut
from railclear.studies.fit.document import Fit
from railclear.studies.passing import Passes
from railclear.studies.space import Space
from railclear.studies.speed import Speeds, SpeedSection
from railclear.studies.study import Answer
from railclear.studies.wire.document import Wire


@singledispatch
def chapter_of(answer: Answer) -> Chapter:
    """The first paragraph is the verdict."""
    raise TypeError(f"no chapter for {answer.kind}")


chapter_of.register(Fit, fit_chapter)
chapter_of.register(Wire, wire_chapter)


@chapter_of.register
def _speeds(answer: Speeds) -> Chapter:
    sections, named = answer.sections, answer.stopped_by
    if hopeless := [each.id for each in sections if each.speed_kmh is None and each.status == "encroaches"]:
        key, named = "report:speed-hopeless", hopeless
    elif answer.status == "encroaches":
        key = "report:speed-differing"
    elif answer.speed_kmh is None:
        key = "report:speed-incomplete"
    else:
        key = "report:speed-limited" if named else "report:speed-unlimited"
    verdict = say(
        key, named=named, **answer.model_dump(include={"wanted_margin_mm", "speed_kmh", "line_speed_kmh"})
    )
    line = known_points((each.chainage_m, each.line_speed_kmh) for each in sections)
    highest = known_points((each.chainage_m, each.speed_kmh or 0.0) for each in sections)
    plot = plot_along(
        say("report:axis.speed"), {say("report:speed-line"): line, say("report:speed-highest"): highest}
    )
    figures = figure_columns("chainage", "line_speed", "study_margin", "highest_speed", "margin_then")
    grid = Grid.of(map(_speed_row, sections), section="text", **figures, note="text")
    incomplete = incomplete_text([each.id for each in sections if each.status == "incomplete"])
    return chapter("report:speed", [verdict, *incomplete], [plot] if line[1:] else [], [grid])


def _speed_row(section: SpeedSection) -> list[str]:
    note = say("report:speed-fails-slower", speed_kmh=section.fails_at_kmh) if section.fails_at_kmh else ""
    if section.speed_kmh is None:
        note = say("report:status.incomplete" if section.status == "incomplete" else "report:speed-no-cause")
    before = figure_text(section.line_speed_kmh, 0), margin_text(section.margin_before_mm)
    after = figure_text(section.speed_kmh, 0), margin_text(section.margin_mm)
    return [section.id, chainage_text(section.chainage_m), *before, *after, note]


@chapter_of.register
def _passes(answer: Passes) -> Chapter:
    verdicts, rows, tracks = [], [], dict.fromkeys(each.track for each in answer.profiles)
    for track in tracks:
        names = [each.profile for each in answer.profiles if each.track == track and passes(each.status)]
        key = "report:passes-on-track" if len(tracks) > 1 else "report:passes-route"
        profiles = names or say("report:passes-none")
        verdicts.append(say(key, wanted_mm=answer.wanted_margin_mm, track=track, profiles=profiles))
    for each in answer.profiles:
        failing = "report:no" if each.status == "encroaches" else "report:unknown"
        word = say("report:yes" if passes(each.status) else failing)
        worst = each.section or wording.NOTHING, chainage_text(each.chainage_m), margin_text(each.margin_mm)
        rows.append([each.profile, each.track, word, *worst, str(each.encroaching), str(each.incomplete)])
    reasons = [
        say("report:passes-unchecked", profile=each.profile, reason=each.reason)
        for each in answer.profiles
        if each.reason
    ]
    figures = figure_columns("chainage", "study_margin", "failing", "incomplete")
    grid = Grid.of(rows, profile="text", track="text", passes="text", worst_section="text", **figures)
    return chapter("report:passes", [" ".join(verdicts), *reasons], grids=[grid])


@chapter_of.register
def _cut(answer: Cut) -> Chapter:
    cuts, whole = [each for each in answer.sections if each.depth_mm > 0], passes(answer.status)
    key = "report:cut-nothing" if whole else "report:cut-nothing-surveyed"
    if cuts:
        key = "report:cut-all" if whole else "report:cut-at-least"
    extent = "report:cut-sections" if answer.volume_m3 is None else "report:cut-volume"
    amount = say(extent, count=len(cuts), m3=answer.volume_m3)
    depth = depth_text(max((each.depth_mm for each in cuts), default=0))
    verdict = say(key, wanted_mm=answer.wanted_margin_mm, amount=amount, depth=depth)
    rows, runs = [], []
    for each in cuts:
        sizes = margin_text(each.margin_before_mm), depth_text(each.depth_mm), figure_text(each.area_m2, 4)
        rows.append(
            [
                each.id,
                chainage_text(each.chainage_m),
                *sizes,
                wording.sides_text(each.sides),
                ", ".join(each.layers),
            ]
        )
    for run in answer.runs:
        ends = chainage_text(run.from_chainage_m), chainage_text(run.to_chainage_m)
        length, volume = figure_text(run.length_m), figure_text(run.volume_m3, 3)
        greatest = figure_text(run.greatest_area_m2, 4), depth_text(run.greatest_depth_mm)
        runs.append([*ends, str(len(run.sections)), length, *greatest, volume])
    of_sections = figure_columns("chainage", "study_margin", "cut_depth", "cut_area")
    of_runs = figure_columns(
        "start", "end", "sections", "length", "greatest_area", "greatest_depth", "volume"
    )
    grids = [
        Grid.of(rows, section="text", **of_sections, side="text", layer="text"),
        Grid.of(runs, **of_runs),
    ]
    areas = known_points(
        (each.chainage_m, each.area_m2) for each in answer.sections if each.complete or each.area_m2
    )
    plots = (
        [plot_along(say("report:column.area"), {say("report:cut-line"): areas})] if cuts and areas[1:] else []
    )
    incomplete = incomplete_text([each.id for each in answer.sections if not each.complete])
    return chapter("report:cut", [verdict, *incomplete], plots, grids)


@chapter_of.register
def _space(answer: Space) -> Chapter:
    incomplete = incomplete_text(answer.incomplete)
    if answer.geometry_mm is None:
        return chapter("report:space", [say("report:space-none"), *incomplete])
    wanted_mm, height_mm = answer.wanted_margin_mm, int(answer.height_mm or 0)
    key = "report:space-kept" if wanted_mm else "report:space-free"
    verdict = say(key, area_m2=answer.area_m2, wanted_mm=wanted_mm, height_mm=height_mm, track=answer.track)
    rows = [
        [str(int(mm + 1e-6)) for mm in (each.height_mm, each.left_mm, each.right_mm)]
        for each in answer.widths
    ]
    grid = Grid.of(rows[::-1], free_height="figure", free_left="figure", free_right="figure")
    return chapter("report:space", [verdict, *incomplete], [space_plot(answer.geometry_mm)], [grid])


def space_plot(outline: shapely.Geometry) -> Plot:
    lines = {say("report:space-line"): shapely.get_coordinates(outline.exterior).tolist()}
    return Plot(x_label=say("report:axis.x"), y_label=say("report:axis.y"), lines=lines, true_scale=True)


@chapter_of.register
def _comparison(answer: Comparison) -> Chapter:
    counts, words = (
        Counter(each.what for each in answer.changes),
        {what: say(f"report:change.{what}") for what in ORDER},
    )
    entered = [f"{counts[what]} {words[what]}" for what in ORDER[:-2] if counts[what]] or say(
        "report:compare-none"
    )
    margins = {"closer": counts["closer"], "further": counts["further"]}
    paragraphs = [say("report:compare-counts", entered=entered, **margins, count=answer.matched)]
    for key, only in (("report:only-old", answer.only_old), ("report:only-new", answer.only_new)):
        if only:
            paragraphs.append(
                say(key, sections=[f"{each.id} ({wording.status_text(each.status)})" for each in only])
            )
    if answer.status == "incomplete":
        paragraphs.append(say("report:compare-incomplete"))
    several, rows = len({(each.track, each.profile) for each in answer.changes}) > 1, []
    for each in answer.changes:
        zone = wording.on_track(each.track, f"{each.profile} {each.zone}", True) if several else each.zone
        sizes = margin_text(each.old_margin_mm), margin_text(each.new_margin_mm), figure_text(each.change_mm)
        side = wording.sides_text([each.side]) if each.side else wording.NOTHING
        rows.append(
            [each.id, chainage_text(each.chainage_m), words[each.what], zone, side, *sizes, each.note]
        )
    figures = figure_columns("old", "new", "change")
    grid = Grid.of(
        rows, section="text", chainage="figure", what="text", zone="text", side="text", **figures, note="text"
    )
    return chapter("report:compare", paragraphs, grids=[grid])
