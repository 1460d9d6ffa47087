"""Reading inputs with clear errors, and writing outputs whole or not at all."""

import hashlib
import os
import re
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from railclear.errors import InputError
from railclear.messages import Message

Place = Message | str
"""A file's name, or a phrase for a part of it."""

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the system's complaints about `path` into an `InputError`."""
    try:
        yield
    except FileNotFoundError:
        raise InputError.of("file-missing.input", file=path) from None
    except OSError as error:
        raise InputError.of("file-unreadable.input", file=path, cause=error.strerror or error) from None


def read_bytes(path: Path) -> bytes:
    with reading(path):
        return path.read_bytes()


def sha256(path: Path) -> str:
    with reading(path), path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    if path.exists() and any(other.exists() and path.samefile(other) for other in inputs):
        raise InputError.of("output-is-input.file", file=path)


@contextmanager
def atomic_output(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path with the suffix of `path`, which replaces `path` if the block succeeds."""
    refuse_overwriting(path, inputs)
    scratch = path.with_name(f".railclear-{secrets.token_hex(6)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            os.replace(scratch, path)  # noqa: PTH105
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError.of("output-unwritable.file", file=path, cause=error.strerror or error) from None


def write_text(path: Path, text: str, inputs: Iterable[Path] = ()) -> None:
    with atomic_output(path, inputs) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


def portable_name(text: str) -> str:
    """Make users' text into a file name that stays in its folder on every system."""
    name = re.sub(r"[^\w+.-]+", "_", text)[:60].strip("._-") or "section"
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name
