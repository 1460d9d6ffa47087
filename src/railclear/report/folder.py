"""The output folder: a run's files appear together, and the earlier run's files go."""

import json
from collections.abc import Callable, Collection, Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path

from railclear.errors import InputError
from railclear.files import atomic_output, refuse_overwriting, sha256, write_text
from railclear.messages import say
from railclear.progress import Progress

MANIFEST = ".railclear-files.json"
Entries = dict[str, dict[str, str]]
"""By file name: the `format` that wrote it and its `sha256`."""


@dataclass(frozen=True)
class Output:
    name: str
    """Relative to the folder, with forward slashes."""
    format: str
    write: Callable[[Path], object]


def publish(
    folder: Path, outputs: Sequence[Output], inputs: Sequence[Path], keep: Collection[str], progress: Progress
) -> list[Path]:
    """Write all of `outputs` or none, then remove the earlier run's other files, except those in `keep`."""
    if folder.exists() and not folder.is_dir():
        raise InputError.of("output-unwritable.folder-is-file", folder=folder)
    paths = [folder / output.name for output in outputs]
    _refuse_bad_targets(folder, paths, inputs)
    _remove_scratch_files({folder, *(path.parent for path in paths)})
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
        # Should a file turn out to be locked, the next run still knows every name.
        _write_manifest(folder, written | earlier)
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
            if _lies_in(folder, path) and path.is_file() and sha256(path) == entry["sha256"]:
                own[name] = {"format": str(entry["format"]), "sha256": entry["sha256"]}
    return own


def is_among(path: Path, others: Iterable[Path]) -> bool:
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _lies_in(folder: Path, path: Path) -> bool:
    """Inside, and not by way of a link or `..`."""
    return path.resolve() == folder.resolve() / path.relative_to(folder)


def _refuse_bad_targets(folder: Path, paths: Sequence[Path], inputs: Sequence[Path]) -> None:
    if len({str(path).casefold() for path in paths}) < len(paths):
        raise ValueError("two report files have the same name")
    for path in paths:
        refuse_overwriting(path, inputs)
        if not path.is_relative_to(folder) or not _lies_in(folder, path.parent) or path.is_dir():
            raise InputError.of("output-unwritable.in-the-way", file=path)


def _remove_scratch_files(folders: Iterable[Path]) -> None:
    """A run that was killed could not remove its own."""
    for folder in folders:
        for path in folder.glob(f".railclear-{'[0-9a-f]' * 12}.*"):
            with suppress(OSError):
                path.unlink()


def _remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise InputError.of("output-unwritable.stale", file=path, cause=error.strerror or error) from None


def _write_manifest(folder: Path, entries: Entries) -> None:
    write_text(folder / MANIFEST, json.dumps({"format": 1, "files": entries}, indent=1))
