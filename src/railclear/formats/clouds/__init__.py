"""Point clouds, streamed in chunks: LAS, LAZ, E57, PLY and text."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.clouds.cloud import Chunk, Classes, Cloud
from railclear.formats.clouds.ply import open_ply
from railclear.formats.clouds.xyz import holds_cloud, open_xyz
from railclear.formats.tables.numbers import METRES
from railclear.geometry.arrays import Floats

__all__ = ["Chunk", "Classes", "Cloud", "clouds_at", "is_cloud", "open_cloud"]

_SIGNATURES = {b"LASF": ".las", b"ASTM-E57": ".e57", b"ply\n": ".ply", b"ply\r": ".ply"}
_BINARY_SUFFIXES = (".las", ".laz", ".e57", ".ply")


def is_cloud(path: Path) -> bool:
    """By content. A file that is named as a cloud is one, so that its damage is told in a cloud's words."""
    if path.suffix.lower() in (*_BINARY_SUFFIXES, ".xyz", ".pts"):
        return True
    try:
        return path.is_file() and (_signed_as(path) is not None or holds_cloud(path))
    except OSError:
        return False


def clouds_at(path: Path) -> list[Path]:
    """The file if it is a cloud, or the clouds in the folder."""
    if not path.is_dir():
        return [path] if is_cloud(path) else []
    with reading(path):
        entries = sorted(path.iterdir())
    if clouds := [each for each in entries if not each.name.startswith(".") and is_cloud(each)]:
        return clouds
    raise InputError.of("tracks-not-found.folder", folder=path)


def open_cloud(path: Path, units: str | None = None) -> Cloud:
    """Read the file's header. Its points are read, in metres, when its chunks are asked for.

    `units` are the user's. They go before the file's own, unless both name the same unit for the plan.
    """
    with reading(path):
        cloud = _opened(path)
    plan_m, height_m = cloud.declared_units_m
    if units and not math.isclose(plan_m or METRES[units], METRES[units], rel_tol=1e-4):
        cloud.notices.warn("cloud-units.overruled", file=path.name, plan_m=plan_m, units=units)
        plan_m = height_m = None
    is_declared = {plan_m, height_m} - {None, 1.0}
    plan_m = plan_m or METRES[units or "m"]
    units_m = np.array([plan_m, plan_m, height_m or plan_m])
    if is_declared:
        cloud.notices.assume(
            "cloud-units" if height_m else "cloud-units.plan", plan_m=plan_m, height_m=height_m
        )
    return replace(
        cloud,
        chunks=partial(_in_metres, cloud.chunks, units_m),
        bounds=None if cloud.bounds is None else cloud.bounds * units_m,
        units_m=units_m,
    )


def _signed_as(path: Path) -> str | None:
    with path.open("rb") as file:
        start = file.read(8)
    return next((suffix for signature, suffix in _SIGNATURES.items() if start.startswith(signature)), None)


def _opened(path: Path) -> Cloud:
    suffix = _signed_as(path)
    if suffix is None and path.suffix.lower() in _BINARY_SUFFIXES and not holds_cloud(path):
        suffix = path.suffix.lower()
    if suffix == ".e57":
        from railclear.formats.clouds.e57 import open_e57

        return open_e57(path)
    if suffix in (".las", ".laz"):
        from railclear.formats.clouds.las import open_las

        return open_las(path)
    return open_ply(path) if suffix else open_xyz(path)


def _in_metres(chunks: Callable[[], Iterator[Chunk]], units_m: Floats) -> Iterator[Chunk]:
    for chunk in chunks():
        yield replace(chunk, resolution=_true_resolution(chunk)).scaled(units_m)


def _true_resolution(chunk: Chunk) -> float:
    """Coordinates that once went through single precision stay on its steps, however finely they are stored."""
    sample = chunk[:: len(chunk) // 200 + 1]
    points = np.column_stack([sample.coordinate(axis) for axis in range(3)])
    if not len(points) or not np.abs(points).max() < 1e30:
        return chunk.resolution
    single = points.astype(np.float32)
    step = float(np.spacing(np.abs(single).max()))
    is_on_steps = np.abs(single - points).max() <= 0.51 * chunk.resolution
    # A few round figures lie on those steps by chance.
    is_telling = not chunk.resolution or len(np.unique(single[:, :2], axis=0)) > 10
    return max(step, chunk.resolution) if is_on_steps and is_telling else chunk.resolution
