"""E57, with each scan moved by its pose. Needs the `e57` extra."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from railclear.errors import InputError
from railclear.formats.clouds.cloud import CHUNK_POINTS, Chunk, Cloud
from railclear.formats.clouds.crs import WKT, Crs
from railclear.geometry.arrays import Floats

_CARTESIAN = ("cartesianX", "cartesianY", "cartesianZ", "cartesianInvalidState")
_SPHERICAL = ("sphericalRange", "sphericalAzimuth", "sphericalElevation", "sphericalInvalidState")


def open_e57(path: Path) -> Cloud:
    path.open("rb").close()  # the library's own message for a missing file says nothing
    with _opened(path) as file:
        count = sum(file.get_header(scan).point_count for scan in range(file.scan_count))
        system = file.root["coordinateMetadata"].value() if file.root.isDefined("coordinateMetadata") else ""
    # E57 is in metres whatever its system says, so one in other units would not describe these points.
    crs = Crs(((WKT, system.encode() + b"\0"),), True)
    return Cloud(
        partial(_chunks, path, count), count, crs=crs if crs.units_m in ((1, 1), (1, None)) else None
    )


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import pye57
    except ImportError:
        raise InputError.of("extra-missing.e57", file=path) from None
    try:
        with pye57.E57(str(path)) as file:
            yield file
    except pye57.libe57.E57Exception as error:
        cause = str(error).strip().partition("\n")[0]
        raise InputError.of("cloud-damaged.e57", file=path, cause=cause) from None


def _chunks(path: Path, total: int) -> Iterator[Chunk]:
    with _opened(path) as file:
        for scan in range(file.scan_count):
            if (header := file.get_header(scan)).point_count:
                yield from _scan_chunks(path, file, header, total)


def _scan_chunks(path: Path, file: Any, header: Any, total: int) -> Iterator[Chunk]:
    from pye57 import libe57

    names = _CARTESIAN if _CARTESIAN[0] in header.point_fields else _SPHERICAL
    # pye57's own reading holds a whole scan at once, and takes some coordinates as float32.
    columns, buffers = np.zeros((4, CHUNK_POINTS)), libe57.VectorSourceDestBuffer()
    for name, column in zip(names, columns, strict=True):
        if name in header.point_fields or name != names[3]:
            buffers.append(libe57.SourceDestBuffer(file.image_file, name, column, CHUNK_POINTS, True, True))
    rotation, translation = _pose(path, header.node)
    stored = libe57.StructureNode(header.points.prototype())[names[0]]
    reader, left = header.points.reader(buffers), header.point_count
    try:
        while count := reader.read():
            left -= count
            local = columns[:3, :count][:, columns[3, :count] == 0]
            # Some writers store a ray without a return as zero, unmarked, which is the scanner's own place.
            has_return = local[0] > 0 if names is _SPHERICAL else local.any(axis=0)
            local = local[:, np.isfinite(local).all(axis=0) & has_return]
            points = (_from_spherical(*local) if names is _SPHERICAL else local).T @ rotation.T + translation
            yield Chunk.of(points, _resolution(stored, local), count / total, invalid=count - len(points))
    finally:
        reader.close()
    if left:
        raise InputError.of("cloud-damaged.e57-truncated", file=path, points=left)


def _pose(path: Path, scan: Any) -> tuple[Floats, Floats]:
    """By name, since the order of a pose's children differs between writers."""
    from scipy.spatial.transform import Rotation

    def values(part: str, names: str, default: list[float]) -> Floats:
        if not scan.isDefined(f"pose/{part}"):
            return np.array(default)
        return np.array([scan["pose"][part][name].value() for name in names], dtype=np.float64)

    turn, shift = values("rotation", "xyzw", [0.0, 0.0, 0.0, 1.0]), values("translation", "xyz", [0.0] * 3)
    if not (abs(np.linalg.norm(turn) - 1) < 1e-3 and np.isfinite(shift).all()):
        raise InputError.of("cloud-damaged.e57-pose", file=path)
    return Rotation.from_quat(turn).as_matrix(), shift


def _from_spherical(distance: Floats, azimuth: Floats, elevation: Floats) -> Floats:
    level = distance * np.cos(elevation)
    return np.array([level * np.cos(azimuth), level * np.sin(azimuth), distance * np.sin(elevation)])


def _resolution(stored: Any, local: Floats) -> float:
    from pye57 import libe57

    if isinstance(stored, libe57.ScaledIntegerNode):
        return float(stored.scale())
    if not isinstance(stored, libe57.FloatNode):
        return 1.0
    is_single = stored.precision() == libe57.E57_SINGLE
    return float(np.spacing(np.float32(np.abs(local).max(initial=0)))) if is_single else 0.0
