"""The answer of a remedy, for the terminal."""

from collections.abc import Callable

from rich.console import Console

from railclear.messages import say
from railclear.model.verdict import passes
from railclear.report.content.blocks import chapter_block
from railclear.report.content.chapters import chapter_of
from railclear.report.writers.terminal.tables import print_line, table
from railclear.studies.fit.document import Fit
from railclear.studies.speed import Speeds
from railclear.studies.study import Answer
from railclear.studies.wire.document import Wire

_MOST_ROWS = 60


def print_answer(answer: Answer, console: Console, print_notices: Callable[[], None]) -> None:
    """The tables first and the verdict last, where it stays in view."""
    block = chapter_block(chapter_of(answer))
    console.print(block.title, style="bold")
    for grid in block.grids:
        shown = sorted(_most_telling(answer, len(grid.rows))[:_MOST_ROWS])
        console.print()
        console.print(table(grid._replace(rows=[grid.rows[index] for index in shown])))
        if more := len(grid.rows) - len(shown):
            console.print(say("cli:more-study-rows", count=more))
    print_notices()
    verdict, *others = block.paragraphs
    console.print()
    for text in others:
        print_line(console, text)
    print_line(console, verdict, "bold green" if passes(answer.status) else "bold red")


def _most_telling(answer: Answer, count: int) -> list[int]:
    if isinstance(answer, Wire):
        return sorted(range(count), key=lambda i: answer.sections[i].highest_wire_mm or 0.0)
    if not isinstance(answer, Fit | Speeds) or count != len(answer.sections):
        return list(range(count))
    sections = answer.sections
    return sorted(
        range(count), key=lambda i: (passes(sections[i].status), sections[i].margin_before_mm or 0.0)
    )
