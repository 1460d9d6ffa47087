"""Reading inputs with clear errors, and writing outputs whole or not at all."""

import errno
import hashlib
import os
import re
import secrets
import unicodedata
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

from railclear.errors import InputError
from railclear.messages import Message

Place = Message | str
"""A file's name, or a phrase for a part of it."""

_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def refuse_impossible(path: Path) -> None:
    """A name that no file can have, about which even `Path.exists` raises."""
    try:
        path.lstat()
    except UnicodeEncodeError:
        raise InputError.of("file-unreadable.locale", file=path) from None
    except ValueError:
        raise InputError.of("file-unreadable.nul", file=str(path).replace("\0", "\\0")) from None
    except OSError as error:
        if error.errno == errno.ENAMETOOLONG:
            raise InputError.of("file-unreadable.long-name", start=str(path)[:60]) from None


def real_path(path: Path) -> Path:
    """`Path.resolve` raises on a loop of links. This leaves the complaint to whoever opens the file."""
    return Path(os.path.realpath(path))


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the system's complaints about `path` into an `InputError`."""
    refuse_impossible(path)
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


def is_among(path: Path, others: Iterable[Path]) -> bool:
    exists = os.path.exists  # False also for an impossible name, which saved results may hold
    return exists(path) and any(exists(other) and path.samefile(other) for other in others)


def refuse_overwriting(path: Path, inputs: Iterable[Path]) -> None:
    if is_among(path, inputs):
        raise InputError.of("output-is-input.file", file=path)


@contextmanager
def atomic_output(path: Path, inputs: Iterable[Path] = ()) -> Iterator[Path]:
    """Yield a scratch path with the suffix of `path`, which replaces `path` if the block succeeds."""
    refuse_impossible(path)
    refuse_overwriting(path, inputs)
    scratch = path.with_name(f".railclear-{secrets.token_hex(6)}{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            os.replace(scratch, path)  # noqa: PTH105
        except (InputError, OSError):
            raise
        except Exception:
            # Some libraries hide a full disk behind errors of their own. Writing on brings it out.
            with scratch.open("ab") as file:
                file.write(bytes(1 << 20))
            raise
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError.of("output-unwritable.file", file=path, cause=error.strerror or error) from None


def write_text(path: Path, text: str, inputs: Iterable[Path] = ()) -> None:
    with atomic_output(path, inputs) as scratch:
        try:
            scratch.write_text(text, encoding="utf-8", newline="")
        except UnicodeEncodeError:
            raise InputError.of("output-unwritable.not-utf8", file=path) from None


def portable_name(text: str) -> str:
    """Make users' text into a file name that stays in its folder on every system."""
    try:
        os.fsencode(text)
    except UnicodeEncodeError:  # the locale lacks a letter
        text = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    name = re.sub(r"[^\w+.-]+", "_", text)[:60].strip("._-") or "section"
    return f"_{name}" if _WINDOWS_DEVICE.fullmatch(name) else name
