"""Printing to the terminal. Users' text is never taken as markup."""

import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from time import monotonic
from typing import TYPE_CHECKING

from railclear.messages import say
from railclear.progress import Progress

if TYPE_CHECKING:
    from rich.console import Console

    from railclear.model.document import Document

_PIPED_WIDTH = 200
_QUIET_SECONDS = 3.0
_MOST_NOTICES_OF_A_CODE = 8


def _console(stderr: bool) -> "Console":
    from rich.console import Console

    console = Console(stderr=stderr, markup=False, highlight=False, emoji=False)
    if not console.is_terminal:
        console.width = _PIPED_WIDTH
    return console


stdout, stderr = partial(_console, stderr=False), partial(_console, stderr=True)


def print_notices(document: "Document") -> None:
    """Assumptions and warnings are part of the answer; errors go to standard error."""
    console = stdout()
    for title, notices in (("cli:assumptions", document.assumptions), ("cli:warnings", document.warnings)):
        if notices:
            console.print(f"\n{say(title)}", style="bold")
        seen: Counter[str] = Counter()
        for notice in notices:
            seen[notice.code] += 1
            if seen[notice.code] <= _MOST_NOTICES_OF_A_CODE:
                place = f"{notice.section}: " if notice.section else ""
                console.print(f"  - {place}{notice.message}", soft_wrap=True)
        for code, count in seen.items():
            if (more := count - _MOST_NOTICES_OF_A_CODE) > 0:
                console.print("  - " + say("cli:more-notices", count=more, code=code))
    print_errors(document)


def print_errors(document: "Document") -> None:
    for notice in document.errors:
        stderr().print(say("cli:error", message=notice.text), soft_wrap=True)


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on a terminal; in a log, a line every few seconds."""
    if not sys.stderr.isatty():
        last = monotonic()

        def log(task: str, done: float, total: float) -> None:
            nonlocal last
            if monotonic() - last > _QUIET_SECONDS:
                last = monotonic()
                print(f"{task}: {done / max(total, 1):.0%}", file=sys.stderr, flush=True)

        yield log
        return

    from rich import progress

    columns = (progress.TextColumn("{task.description}", markup=False), progress.BarColumn())
    with progress.Progress(*columns, progress.TaskProgressColumn(), console=stderr(), transient=True) as bar:
        only = bar.add_task("", total=None)
        yield lambda task, done, total: bar.update(only, description=task, completed=done, total=total)
