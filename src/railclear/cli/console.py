"""Printing to the terminal. Users' text is never taken as markup."""

import errno
import io
import os
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Any, TextIO

from railclear.messages import say
from railclear.progress import Progress

if TYPE_CHECKING:
    from rich.console import Console

    from railclear.model.document import Document

_PIPED_WIDTH = 200
_QUIET_SECONDS = 3.0
_MOST_NOTICES_OF_A_CODE = 8


class GuardedStream:
    """Notes that a stream is closed or full, in place of raising: rich and click would exit with 1, 'encroaches'."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream or io.StringIO()
        self._is_closed = stream is None
        self.failure: OSError | None = None

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        if not text.isascii():  # a file's name need not be UTF-8
            text = text.encode(errors="replace").decode()
        with self._noting_failure():
            if self._stream.write(text) and self._is_closed:
                raise OSError(errno.EBADF, os.strerror(errno.EBADF))
        return len(text)

    def flush(self) -> None:
        with self._noting_failure():
            self._stream.flush()

    @contextmanager
    def _noting_failure(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            self.failure = self.failure or error
            # Python flushes once more as it exits.
            with suppress(OSError), Path(os.devnull).open("w") as nowhere:
                os.dup2(nowhere.fileno(), self._stream.fileno())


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
