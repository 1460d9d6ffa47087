"""The answers of the remedies in words, tables and plots. The terminal and the reports print the same."""

from collections import Counter
from functools import singledispatch

import shapely

from railclear.model.results import Chapter, Plot, Table
from railclear.model.verdict import passes
from railclear.report.content.fit_chapter import fit_chapter
from railclear.report.content.numbers import chainage_text, margin_text
from railclear.report.content.remedy_wording import incomplete_text, known_points, names_text, wanted_text
from railclear.report.content.wording import counted, depth_text, figure_text
from railclear.studies.compare.document import ORDER, Comparison
from railclear.studies.cut import Cut
from railclear.studies.fit.document import Fit
from railclear.studies.passing import Passes
from railclear.studies.space import Space
from railclear.studies.speed import Speeds, SpeedSection
from railclear.studies.study import Answer


@singledispatch
def chapter_of(answer: Answer) -> Chapter:
    """The first paragraph is the verdict."""
    raise TypeError(f"no chapter for {answer.kind}")


chapter_of.register(Fit, fit_chapter)


@chapter_of.register
def _speeds(answer: Speeds) -> Chapter:
    wanted, sections = wanted_text(answer.wanted_margin_mm), answer.sections
    hopeless = [each.id for each in sections if each.speed_kmh is None and each.status == "encroaches"]
    if hopeless:
        verdict = (
            f"Speed is not the cause: even walking pace does not give {wanted} in {names_text(hopeless)}."
        )
    elif answer.status == "encroaches":
        verdict = (
            f"No one limit gives every section {wanted}: {names_text(answer.stopped_by)} need different ones."
        )
    elif answer.speed_kmh is None:
        verdict = "No speed can be given for the whole structure, since the check is incomplete."
    elif answer.stopped_by:
        verdict = f"Every section has {wanted} up to {answer.speed_kmh:g} km/h."
        verdict += f" That limit is set by {names_text(answer.stopped_by)}."
    else:
        verdict = f"Every section has {wanted} at the line speed, up to {answer.line_speed_kmh:g} km/h."
    rows = [
        [
            each.id,
            chainage_text(each.chainage_m),
            figure_text(each.line_speed_kmh, 0),
            margin_text(each.margin_before_mm),
            figure_text(each.speed_kmh, 0),
            margin_text(each.margin_mm),
            _speed_note(each),
        ]
        for each in sections
    ]
    lines = {
        "line speed": known_points([(each.chainage_m, each.line_speed_kmh) for each in sections]),
        "highest that passes (0: none)": known_points(
            [(each.chainage_m, each.speed_kmh or 0.0) for each in sections]
        ),
    }
    headers = ["Section", "Chainage", "Line km/h", "Margin mm", "Highest km/h", "Margin then mm", "Note"]
    return Chapter(
        title="Slowing down",
        paragraphs=[verdict, *incomplete_text([each.id for each in sections if each.status == "incomplete"])],
        plots=[Plot(x_label="Chainage (m)", y_label="Speed (km/h)", lines=lines)]
        * (len(lines["line speed"]) > 1),
        tables=[Table(headers=headers, rows=rows)],
    )


def _speed_note(section: SpeedSection) -> str:
    if section.speed_kmh is None:
        return "incomplete" if section.status == "incomplete" else "speed is not the cause"
    return "fails at 80 km/h" if section.fails_when_slower else ""


@chapter_of.register
def _passes(answer: Passes) -> Chapter:
    paragraphs, tracks = [], dict.fromkeys(each.track for each in answer.profiles)
    for track in tracks:
        names = [each.profile for each in answer.profiles if each.track == track and passes(each.status)]
        on = f" on track {track}" * (len(tracks) > 1)
        paragraphs.append(
            f"With {wanted_text(answer.wanted_margin_mm)}, the whole route{on} is passed by "
            f"{', '.join(names) or 'none of the profiles'}."
        )
    reasons = [
        f"{each.profile} is not fully checked: {each.reason}" for each in answer.profiles if each.reason
    ]
    rows: list[list[str | float | None]] = [
        [
            each.profile,
            each.track,
            "yes" if passes(each.status) else "no" if each.status == "encroaches" else "unknown",
            each.section,
            chainage_text(each.chainage_m),
            margin_text(each.margin_mm),
            str(each.encroaching),
            str(each.incomplete),
        ]
        for each in answer.profiles
    ]
    headers = [
        "Profile",
        "Track",
        "Passes",
        "Worst section",
        "Chainage",
        "Margin mm",
        "Failing",
        "Incomplete",
    ]
    return Chapter(
        title="Which gauge passes",
        paragraphs=[" ".join(paragraphs), *reasons],
        tables=[Table(headers=headers, rows=rows)],
    )


@chapter_of.register
def _cut(answer: Cut) -> Chapter:
    wanted, cuts = (
        wanted_text(answer.wanted_margin_mm),
        [each for each in answer.sections if each.depth_mm > 0],
    )
    whole = passes(answer.status)
    if cuts:
        volume = "" if answer.volume_m3 is None else f", {answer.volume_m3:.3f} m³ in all"
        deepest = depth_text(max(each.depth_mm for each in cuts))
        amount = "at least " * (not whole) + counted(len(cuts), "section") + volume
        verdict = f"For {wanted}, cut {amount}, up to {deepest} mm deep."
    else:
        verdict = f"Nothing {'that was surveyed ' * (not whole)}has to be cut for {wanted}."
    runs = Table(
        headers=["From", "To", "Sections", "Length m", "Greatest area m²", "Greatest depth mm", "Volume m³"],
        rows=[
            [
                chainage_text(run.from_chainage_m),
                chainage_text(run.to_chainage_m),
                str(len(run.sections)),
                figure_text(run.length_m),
                figure_text(run.greatest_area_m2, 4),
                depth_text(run.greatest_depth_mm),
                figure_text(run.volume_m3, 3),
            ]
            for run in answer.runs
        ],
    )
    sections = Table(
        headers=["Section", "Chainage", "Margin mm", "Depth mm", "Area m²", "Side", "Layer"],
        rows=[
            [
                each.id,
                chainage_text(each.chainage_m),
                margin_text(each.margin_before_mm),
                depth_text(each.depth_mm),
                figure_text(each.area_m2, 4),
                ", ".join(each.sides),
                ", ".join(each.layers),
            ]
            for each in cuts
        ],
    )
    areas = known_points(
        [(each.chainage_m, each.area_m2) for each in answer.sections if each.complete or each.area_m2]
    )
    return Chapter(
        title="Cutting the rock",
        paragraphs=[verdict, *incomplete_text([each.id for each in answer.sections if not each.complete])],
        plots=[Plot(x_label="Chainage (m)", y_label="Area (m²)", lines={"to cut": areas})]
        * (bool(cuts) and len(areas) > 1),
        tables=[sections, runs] * bool(cuts),
    )


@chapter_of.register
def _space(answer: Space) -> Chapter:
    if answer.geometry_mm is None:
        return Chapter(
            title="Free space",
            paragraphs=["No space is known to be free.", *incomplete_text(answer.incomplete)],
        )
    kept = f", {answer.wanted_margin_mm:g} mm from the structure" * bool(answer.wanted_margin_mm)
    verdict = (
        f"{answer.area_m2:.2f} m² are free in every section{kept}, up to {int(answer.height_mm or 0)} mm above the "
        f"centre of track {answer.track}. The figures are in the track frame, and rounded inwards."
    )
    rows: list[list[str | float | None]] = [
        [str(int(figure + 1e-6)) for figure in (each.height_mm, each.left_mm, each.right_mm)]
        for each in reversed(answer.widths)
    ]
    return Chapter(
        title="Free space",
        paragraphs=[verdict, *incomplete_text(answer.incomplete)],
        plots=[space_plot(answer.geometry_mm)],
        tables=[Table(headers=["Height mm", "Left mm", "Right mm"], rows=rows)],
    )


def space_plot(outline: shapely.Geometry) -> Plot:
    lines = {"free in every section": [(x, y) for x, y in shapely.get_coordinates(outline.exterior).tolist()]}
    return Plot(x_label="x (mm, track frame)", y_label="y (mm)", lines=lines, true_scale=True)


@chapter_of.register
def _comparison(answer: Comparison) -> Chapter:
    counts = Counter(each.what for each in answer.changes)
    entered = (
        ", ".join(f"{counts[what]} {what}" for what in ORDER[:-2] if counts[what]) or "none in either run"
    )
    paragraphs = [
        f"Encroachments: {entered}. Other margins: {counts['closer']} closer, {counts['further']} further. "
        f"{counted(answer.matched, 'section')} matched."
    ]
    for name, only in (("old", answer.only_old), ("new", answer.only_new)):
        if only:
            paragraphs.append(
                f"Only in the {name} run: {names_text([f'{each.id} ({each.status})' for each in only])}."
            )
    if answer.status == "incomplete":
        paragraphs.append("The new run does not show that the whole structure is clear.")
    several = len({(each.track, each.profile) for each in answer.changes}) > 1
    rows: list[list[str | float | None]] = [
        [
            each.id,
            chainage_text(each.chainage_m),
            each.what,
            f"track {each.track} {each.profile} " * several + each.zone,
            each.side,
            margin_text(each.old_margin_mm),
            margin_text(each.new_margin_mm),
            figure_text(each.change_mm),
            each.note,
        ]
        for each in answer.changes
    ]
    headers = ["Section", "Chainage", "What", "Zone", "Side", "Old mm", "New mm", "Change mm", "Note"]
    return Chapter(
        title="Changes since the earlier survey",
        paragraphs=paragraphs,
        tables=[Table(headers=headers, rows=rows)] * bool(rows),
    )
