"""What a run found and what it rests on, in words and tables, for the PDF, HTML and XLSX reports."""

from collections import Counter
from collections.abc import Sequence
from operator import itemgetter

from railclear.messages import say
from railclear.model.notices import Notice
from railclear.model.results import ProfileRecord, Results, SectionResult
from railclear.report.content import wording
from railclear.report.content.along_line import exception_runs, is_doubtful, longest_gap, usual_spacing_m
from railclear.report.content.blocks import Block, Grid, figure_columns
from railclear.report.content.evidence import evidence_block, shared_evidence
from railclear.report.content.ledger import ledger_lines
from railclear.report.content.measured import spacing_line
from railclear.report.content.section import position_text, result_label
from railclear.report.content.wording import ACCEPTED, chainage_text, margin_text, shown_status

_MOST_NOTICES_OF_A_CODE = 12


def status_counts(results: Results) -> dict[str, int]:
    counts = Counter(map(shown_status, results.sections))
    return {
        status: counts[status] for status in wording.SHOWN_STATUSES if counts[status] or status != ACCEPTED
    }


def verdict(results: Results) -> tuple[str, str]:
    """The status as shown, and a sentence or two about it."""
    counts, sections = status_counts(results), results.sections
    status = ACCEPTED if results.status == "tight" and ACCEPTED in counts else results.status
    key = "report:verdict.accepted" if status == ACCEPTED else f"report:verdict.{status}"
    sentences = [say(key, count=len(sections), **counts)]
    if unfinished := sum(map(is_doubtful, sections)):
        sentences.append(say("report:verdict-unfinished", count=unfinished))
    if results.errors:
        sentences.append(say("report:verdict-errors", count=len(results.errors)))
    margins = [
        (r.margin_mm, s) for s in sections for r in s.results if r.required and r.margin_mm is not None
    ]
    if margins:
        margin, section = min(margins, key=itemgetter(0))
        sentences.append(
            say("report:verdict-least", margin=margin_text(margin), section=wording.section_title(section))
        )
    return status, " ".join(sentences)


def summary_blocks(results: Results) -> list[Block]:
    inputs = [[each.path, say(f"report:role.{each.role}"), each.sha256] for each in results.inputs]
    files = Block(say("report:input-files"), grids=[Grid.of(inputs, file="text", role="text", sha256="text")])
    blocks = [
        Block(say("report:errors"), bullets=_notices(results.errors)),
        Block(say("report:project-and-survey"), grids=[_facts(results)]),
        *map(_profile, results.profiles),
        Block(say("report:assumptions"), bullets=_notices(results.assumptions)).otherwise(say("report:none")),
        Block(say("report:warnings"), bullets=_notices(results.warnings)).otherwise(say("report:none")),
        _left_out(results).otherwise(say("report:nothing")),
        files.otherwise(say("report:none-recorded")),
        evidence_block(shared_evidence(results.sections)),
    ]
    return [each for each in blocks if not each.is_empty]


def exceptions_block(results: Results) -> Block:
    rows, note = map(_run_row, exception_runs(results.sections)), say("report:exceptions-note")
    figures = figure_columns("start", "end", "sections", "margin_mm")
    grid = Grid.of(rows, note, status="status", **figures, worst_section="text", what_and_where="text")
    return Block(say("report:exceptions"), grids=[grid]).otherwise(
        say("report:none" if results.status == "clear" else "report:see-errors")
    )


def left_out_counts(results: Results) -> Counter[tuple[str, str]]:
    """By layer and reason."""
    counts: Counter[tuple[str, str]] = Counter()
    for each in (*results.left_out, *(each for section in results.sections for each in section.left_out)):
        counts[each.layer, each.reason] += each.count
    return counts


def _run_row(run: list[SectionResult]) -> list[str]:
    known = [(margin_mm, each) for each in run if (margin_mm := each.margin_mm) is not None]
    margin, worst = min(known, key=itemgetter(0), default=(None, run[0]))
    ends = (chainage_text(run[0].chainage_m), chainage_text(run[-1].chainage_m))
    if spacing := worst.governing_spacing:
        what = spacing_line(spacing)
    elif worst.status != "incomplete" and (result := worst.governing):
        sides = wording.sides_text(
            each.side for s in run for r in s.results if r.required for each in r.encroachments
        )
        where = sides or say("report:at", place=wording.place_text(result.at_mm))
        what = say("report:exception", zone=result_label(worst, result), where=where, layer=result.layer)
    else:
        what = " ".join(doubt.message for doubt in worst.doubts)
    return [shown_status(worst), *ends, str(len(run)), margin_text(margin), worst.id, what]


def _facts(results: Results) -> Grid:
    project, sections = results.project, results.sections
    chainages = [each.chainage_m for each in sections if each.chainage_m is not None]
    span = wording.range_text(
        chainage_text(min(chainages, default=None)), chainage_text(max(chainages, default=None))
    )
    views = [view for each in sections for view in each.tracks]
    placings = Counter(how for each in sections for how in {(v.measured, v.placed_by) for v in each.tracks})
    position = ". ".join(
        say("report:in-sections", text=position_text(*how), count=count)
        if len(placings) > 1
        else position_text(*how)
        for how, count in sorted(placings.items())
    )
    uncertainties = sorted({view.uncertainty_mm for view in views})
    created = results.created.replace("T", " ").replace("+00:00", " UTC")
    facts = {
        "report:fact.project": project.name,
        "report:fact.structure": project.structure,
        "report:fact.client": project.client,
        "report:fact.survey-date": project.survey_date or say("report:not-stated"),
        "report:fact.sections": say(
            "report:span" if chainages else "report:span-unknown", count=len(sections), span=span
        ),
        "report:fact.gap": _gap_text(results),
        "report:fact.position": position or say("report:no-track"),
        "report:fact.open": wording.sides_text(side for view in views for side in view.open),
        "report:fact.uncertainty": say(
            "report:uncertainty" if any(uncertainties) else "report:uncertainty-none", mm=uncertainties
        ),
        "report:fact.tight": say("report:tight-under", **dict(results.thresholds)),
        "report:fact.computed": ", ".join(filter(None, (f"railclear {results.version}", created))),
    }
    return Grid.of_facts((say(key), text) for key, text in facts.items())


def _gap_text(results: Results) -> str:
    sections = results.sections
    if (gap := longest_gap(sections)) is None:
        return say("report:gap-one-section" if len(sections) == 1 else "report:gap-unknown")
    length_m, *ends = gap
    # A slice has the chainage of its worst point, so neighbours can lie nearly two steps apart.
    if results.points and length_m < 2.5 * usual_spacing_m(sections) and not any(map(is_doubtful, sections)):
        return say("report:gap-none")
    start, end = (each.name if each.chainage_m is None else chainage_text(each.chainage_m) for each in ends)
    key = "report:gap-slices" if results.points else "report:gap-sections"
    return say(key, length_m=round(length_m, 2), start=start, end=end)


def _profile(profile: ProfileRecord) -> Block:
    parameters = ", ".join(
        f"{name}={wording.value_text(value)}"
        for name, value in profile.parameters.items()
        if value is not None
    )
    facts = {
        "report:column.title": profile.title,
        "report:column.source": profile.source,
        "report:column.grade": say(f"report:grade-explained.{profile.grade}"),
        "report:fact.parameters": parameters,
    }
    return Block(
        say("report:profile", name=profile.name),
        grids=[Grid.of_facts((say(key), text) for key, text in facts.items())],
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
            lines.append(say("report:notice-in", message=message, sections=sections) if sections else message)
        if (rest := len(messages) - _MOST_NOTICES_OF_A_CODE) > 0:
            lines.append(say("report:more-in-results", count=rest))
    return lines


def _left_out(results: Results) -> Block:
    rows = [[layer, reason, f"{count:,}"] for (layer, reason), count in left_out_counts(results).items()]
    points = [say("report:points", **dict(results.points))] if results.points else []
    grids = [Grid.of(rows, layer="text", why="text", count="figure")] if rows else []
    return Block(say("report:ledger"), [*ledger_lines(results), *points], grids=grids)
