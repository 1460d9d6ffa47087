"""The output folder: a run's files appear together, and the earlier run's files go."""

import errno
import json
import os
import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from railclear.errors import InputError
from railclear.files import (
    atomic_output,
    is_among,
    real_path,
    refuse_impossible,
    refuse_overwriting,
    sha256,
    write_text,
)
from railclear.messages import say
from railclear.progress import Progress

MANIFEST = ".railclear-files.json"
_LOCK = ".railclear-lock"
_SUBFOLDERS = ("pictures", "overlays")
Entries = dict[str, dict[str, str]]
"""By file name: the `format` that wrote it and its `sha256`."""


@dataclass(frozen=True)
class Output:
    name: str
    """Relative to the folder, with forward slashes."""
    format: str
    write: Callable[[Path], object]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other runs out. The system lets go of the lock of a run that is killed."""
    refuse_impossible(folder)
    lock, is_new = folder / _LOCK, not os.path.lexists(folder)
    with ExitStack() as held:
        try:
            if folder.exists() and not folder.is_dir():
                raise InputError.of("output-unwritable.folder-is-file", folder=folder)
            if lock.is_symlink():
                raise InputError.of("output-unwritable.in-the-way", file=lock)
            folder.mkdir(parents=True, exist_ok=True)
            if not _takes_lock(held.enter_context(lock.open("ab")), lock):
                raise InputError.of("output-locked", folder=folder)
        except OSError as error:
            raise InputError.of(
                "output-unwritable.file", file=folder, cause=error.strerror or error
            ) from None
        try:
            yield
        finally:
            if sys.platform == "win32":  # which removes no open file
                held.close()
            with suppress(OSError):
                lock.unlink()
                if is_new:
                    folder.rmdir()  # unless something was written


def _takes_lock(file: BinaryIO, path: Path) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        # The run that held it may have removed the file since it was opened.
        return os.path.samestat(os.fstat(file.fileno()), path.stat())
    except OSError as error:
        return error.errno in (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP)  # a share that has no locks


def publish(
    folder: Path, outputs: Sequence[Output], inputs: Sequence[Path], keep: Collection[str], progress: Progress
) -> list[Path]:
    """Write all of `outputs` or none, then remove the earlier run's other files, except those in `keep`.

    The folder must be `locked`.
    """
    paths = [folder / output.name for output in outputs]
    _refuse_bad_targets(folder, paths, inputs)
    _remove_scratch_files(
        folder, {*(folder / name for name in _SUBFOLDERS), *(path.parent for path in paths)}
    )
    earlier = own_files(folder)
    written: Entries = {}
    # Every file waits under its scratch name until the last is done, so that an interrupted run cannot
    # leave a new results.json beside an old PDF.
    with ExitStack() as waiting:
        for done, (output, path) in enumerate(zip(outputs, paths, strict=True)):
            progress(say("report:writing"), done, len(outputs))
            scratch = waiting.enter_context(atomic_output(path))
            output.write(scratch)
            written[output.name] = {"format": output.format, "sha256": sha256(scratch)}
        # Should this run get no further, the next one knows each file, whether it was replaced yet or not.
        before = {name: {"sha256_before": entry["sha256"]} for name, entry in earlier.items()}
        _write_manifest(
            folder, earlier | {name: each | before.get(name, {}) for name, each in written.items()}
        )
        for name in earlier:
            if name in written or name in keep or is_among(folder / name, inputs):
                written.setdefault(name, earlier[name])
            else:
                _remove(folder / name)
    _write_manifest(folder, written)
    for subfolder in {(folder / name).parent for name in earlier} - {folder}:
        with suppress(OSError):
            subfolder.rmdir()
    progress(say("report:writing"), len(outputs), len(outputs))
    return paths


def own_files(folder: Path) -> Entries:
    """What the earlier run wrote and nobody has changed since. The manifest's word alone is not taken."""
    try:
        listed = json.loads((folder / MANIFEST).read_bytes())["files"].items()
    except (OSError, ValueError, KeyError, TypeError, AttributeError, RecursionError):
        return {}
    own = {}
    for name, entry in listed:
        with suppress(OSError, ValueError, KeyError, TypeError):
            path = folder / name
            is_file = _lies_in(folder, path) and path.is_file()
            if is_file and (found := sha256(path)) in (entry["sha256"], entry.get("sha256_before")):
                own[name] = {"format": str(entry["format"]), "sha256": found}
    return own


def _lies_in(folder: Path, path: Path) -> bool:
    """Inside, and not by way of a link or `..`."""
    return real_path(path) == real_path(folder) / path.relative_to(folder)


def _refuse_bad_targets(folder: Path, paths: Sequence[Path], inputs: Sequence[Path]) -> None:
    if len({str(path).casefold() for path in paths}) < len(paths):
        raise ValueError("two report files have the same name")
    for path in paths:
        refuse_overwriting(path, inputs)
        if not path.is_relative_to(folder) or not _lies_in(folder, path.parent) or path.is_dir():
            raise InputError.of("output-unwritable.in-the-way", file=path)


def _remove_scratch_files(folder: Path, subfolders: set[Path]) -> None:
    """A run that was killed could not remove its own."""
    for each in {folder, *(each for each in subfolders if _lies_in(folder, each))}:
        for path in list(each.glob(f".railclear-{'[0-9a-f]' * 12}.*")):
            with suppress(OSError):
                path.unlink()
                each.rmdir()  # if that was all that it held


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError.of("output-unwritable.stale", file=path, cause=error.strerror or error) from None


def _write_manifest(folder: Path, entries: Entries) -> None:
    write_text(folder / MANIFEST, json.dumps({"format": 1, "files": entries}, indent=1))
