"""What a run found and what it rests on, in words and tables, for the PDF, HTML and XLSX reports."""

from collections import Counter
from collections.abc import Sequence

from railclear.model.notices import Notice
from railclear.model.results import ProfileRecord, Results, SectionResult
from railclear.report.content.along_line import exception_runs, longest_gap, usual_spacing_m
from railclear.report.content.blocks import Block, Grid
from railclear.report.content.inspection_list import LIMIT_MM, NOMINAL_MM, inspection_list
from railclear.report.content.numbers import chainage_text, margin_text, status_text
from railclear.report.content.section import position_text, result_label
from railclear.report.content.wording import (
    ACCEPTED,
    counted,
    is_doubtful,
    place_text,
    section_label,
    section_title,
)
from railclear.report.scene.style import LOOKS

_MOST_NOTICES_OF_A_CODE = 12
_MOST_NAMES = 6
_GRADES = {
    "confirmed": "confirmed: printed in the rulebook, or two public sources agree",
    "single-source": "single-source: rests on one public source",
    "unverified": "UNVERIFIED: check it against the rulebook before relying on it",
}


def status_counts(results: Results) -> dict[str, int]:
    counts = Counter(map(status_text, results.sections))
    return {status: counts[status] for status in LOOKS if counts[status] or status != ACCEPTED}


def verdict(results: Results) -> tuple[str, str]:
    """The status as shown, and a sentence or two about it."""
    counts, total = status_counts(results), counted(len(results.sections), "section")
    status = ACCEPTED if results.status == "tight" and ACCEPTED in counts else results.status
    sentences = {
        "encroaches": [f"The gauge is not free at {counts['encroaches']:,} of {total}."],
        "incomplete": ["The survey does not show that the gauge is free."],
        ACCEPTED: [f"Apart from accepted encroachments, the gauge is free at the {total} checked."],
        "tight": [f"The gauge is free at the {total} checked, with little to spare at {counts['tight']:,}."],
        "clear": [f"The gauge is free at the {total} checked."],
    }[status]
    if unfinished := sum(map(is_doubtful, results.sections)):
        sentences.append(f"{counted(unfinished, 'section')} could not be fully checked.")
    if results.errors:
        sentences.append(f"The run had {counted(len(results.errors), 'error')}.")
    if least := _least(results.sections):
        sentences.append(f"The least margin is {margin_text(least[0])} mm, at {section_title(least[1])}.")
    return status, " ".join(sentences)


def summary_blocks(results: Results) -> list[Block]:
    blocks = [
        Block("Errors", bullets=_notices(results.errors)) if results.errors else None,
        Block("Project and survey", grids=[Grid((), _facts(results))]),
        *(Block(f"Profile {each.name}", grids=[_profile(each)]) for each in results.profiles),
        Block("Assumptions", [] if results.assumptions else ["None."], _notices(results.assumptions)),
        Block("Warnings", [] if results.warnings else ["None."], _notices(results.warnings)),
        _left_out(results),
    ]
    return [each for each in blocks if each is not None]


def inputs_block(results: Results) -> Block:
    rows = [[each.path, each.role, each.sha256] for each in results.inputs]
    grid = Grid(["File", "Role", "SHA-256"], rows)
    return Block("Input files", grids=[grid]) if rows else Block("Input files", ["None recorded."])


def exceptions_block(results: Results) -> Block:
    rows = [_run_row(run) for run in exception_runs(results.sections)]
    if not rows:
        return Block("Exceptions", ["None." if results.status == "clear" else "See the errors."])
    headers = ["Status", "From", "To", "Sections", "Margin (mm)", "Worst section", "What and where"]
    return Block(
        "Exceptions", grids=[Grid(headers, rows, "Neighbouring sections of one status are one row.")]
    )


def inspection_block(results: Results) -> Block:
    rule = (
        f"Places nearer than {LIMIT_MM:g} mm to a limit gauge or {NOMINAL_MM:g} mm to a nominal gauge "
        "(TSPI PGV.10.301, chapter 10), and sections that are not fully checked."
    )
    rows = [
        [
            section_label(section),
            chainage_text(section.chainage_m),
            result_label(section, result) if result else "–",
            margin_text(result.margin_mm if result else None),
            why,
            place_text(result.at_mm if result else None),
        ]
        for section, result, _, why in inspection_list(results)
    ]
    grid = Grid(["Section", "Chainage", "Zone", "Margin (mm)", "Why", "At x, y (mm, track)"], rows)
    return (
        Block("Inspection list", [rule], grids=[grid]) if rows else Block("Inspection list", [rule, "None."])
    )


def _least(sections: Sequence[SectionResult]) -> tuple[float, SectionResult] | None:
    margins = (
        (result.margin_mm, section)
        for section in sections
        for result in section.results
        if result.required and result.margin_mm is not None
    )
    return min(margins, key=lambda pair: pair[0], default=None)


def _run_row(run: list[SectionResult]) -> list[str]:
    governing = [(result.margin_mm, each) for each in run if (result := each.governing)]
    known = [(margin, each) for margin, each in governing if margin is not None]
    margin, worst = min(known, key=lambda pair: pair[0], default=(None, run[0]))
    ends = (chainage_text(run[0].chainage_m), chainage_text(run[-1].chainage_m))
    what = " ".join(worst.reasons)
    if worst.status != "incomplete" and (result := worst.governing):
        found = (each for s in run for r in s.results if r.required for each in r.encroachments)
        sides = ", ".join(dict.fromkeys(each.side for each in found)) or f"at {place_text(result.at_mm)}"
        what = f"{result_label(worst, result)}: {sides}; layer {result.layer}"
    return [status_text(worst), *ends, str(len(run)), margin_text(margin), section_label(worst), what]


def _facts(results: Results) -> list[list[str]]:
    project, thresholds = results.project, results.thresholds
    named = {"Project": project.name, "Structure": project.structure, "Client": project.client}
    chainages = [each.chainage_m for each in results.sections if each.chainage_m is not None]
    span = (
        " to ".join(dict.fromkeys(map(chainage_text, (min(chainages), max(chainages))))) if chainages else ""
    )
    views = [view for each in results.sections for view in each.tracks]
    placings = Counter(text for each in results.sections for text in set(map(position_text, each.tracks)))
    position = ". ".join(
        f"{text} ({counted(count, 'section')})" if len(placings) > 1 else text
        for text, count in sorted(placings.items())
    )
    uncertainties = " / ".join(f"{each:g}" for each in sorted({view.uncertainty_mm for view in views}))
    created = results.created.replace("T", " ").replace("+00:00", " UTC")
    facts = {name: value for name, value in named.items() if value} | {
        "Survey date": project.survey_date or "not stated",
        "Sections": f"{len(results.sections):,}" + (f", km {span}" if span else ", without chainage"),
        "Longest unsurveyed stretch": _gap_text(results),
        "Track position": position or "no track was placed",
        "Sides declared open": ", ".join(dict.fromkeys(side for view in views for side in view.open)),
        "Survey uncertainty": "none taken off the margins"
        if uncertainties in ("", "0")
        else f"{uncertainties} mm, taken off the margins",
        "Tight": f"under {thresholds.tight_mm:g} mm to a limit gauge, {thresholds.tight_nominal_mm:g} mm to "
        "a nominal gauge",
        "Computed": ", ".join(filter(None, (f"railclear {results.version}", created))),
    }
    return [[name, value] for name, value in facts.items() if value]


def _gap_text(results: Results) -> str:
    gap = longest_gap(results.sections)
    if gap is None:
        return "only one section was surveyed" if len(results.sections) == 1 else "unknown without chainages"
    length_m, *ends = gap
    start, end = (each.name if each.chainage_m is None else chainage_text(each.chainage_m) for each in ends)
    text = f"{round(length_m, 2):g} m, from {start} to {end}"
    if results.points is None:
        return f"{text}; nothing is known between sections"
    # A slice has the chainage of its worst point, so neighbours can lie nearly two steps apart.
    if length_m < 2.5 * usual_spacing_m(results.sections) and not any(map(is_doubtful, results.sections)):
        return "none: the cloud covers every slice"
    return f"{text}, between fully seen slices"


def _profile(profile: ProfileRecord) -> Grid:
    parameters = ", ".join(
        f"{name}={_value_text(value)}" for name, value in profile.parameters.items() if value is not None
    )
    facts = {
        "Title": profile.title,
        "Source": profile.source,
        "Grade": _GRADES[profile.grade],
        "Parameters": parameters,
    }
    return Grid((), [[name, value] for name, value in facts.items() if value])


def _value_text(value: object) -> str:
    return (
        str(value).lower()
        if isinstance(value, bool)
        else f"{value:g}"
        if isinstance(value, float)
        else str(value)
    )


def _notices(notices: Sequence[Notice]) -> list[str]:
    """Each message once, with the sections it concerns."""
    by_code: dict[str, dict[str, list[str]]] = {}
    for each in notices:
        sections = by_code.setdefault(each.code, {}).setdefault(each.message, [])
        sections += [each.section] if each.section else []
    lines = []
    for messages in by_code.values():
        for message, sections in list(messages.items())[:_MOST_NOTICES_OF_A_CODE]:
            more = f" and {len(sections) - _MOST_NAMES:,} more" if len(sections) > _MOST_NAMES else ""
            lines.append(f"{message} [{', '.join(sections[:_MOST_NAMES])}{more}]" if sections else message)
        if (rest := len(messages) - _MOST_NOTICES_OF_A_CODE) > 0:
            lines.append(f"And {rest:,} more like the above; results.json lists them all.")
    return lines


def _left_out(results: Results) -> Block:
    counts: Counter[tuple[str, str]] = Counter()
    for each in (*results.left_out, *(each for section in results.sections for each in section.left_out)):
        counts[each.layer, each.reason] += each.count
    rows = [[layer, reason, f"{count:,}"] for (layer, reason), count in counts.items()]
    paragraphs = []
    if points := results.points:
        paragraphs.append(
            f"Of {points.total:,} points, {points.checked:,} were checked, {points.far_from_track:,} lie far from "
            f"the track, {points.beyond_ends:,} lie beyond the alignment's ends, {points.filtered:,} were "
            f"filtered and {points.unread:,} could not be read."
        )
    grids = [Grid(["Layer", "Why", "Count"], rows)] if rows else []
    return Block("Left out", paragraphs or ([] if rows else ["Nothing."]), grids=grids)
