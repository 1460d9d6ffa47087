"""Point clouds, streamed in chunks: LAS, LAZ, XYZ text and E57."""

from pathlib import Path

from railclear.files import reading
from railclear.formats.clouds.cloud import Chunk, Classes, Cloud

__all__ = ["Chunk", "Classes", "Cloud", "open_cloud"]


def open_cloud(path: Path) -> Cloud:
    """Read the file's header. Its points are read when its chunks are asked for."""
    suffix = path.suffix.lower()
    with reading(path):
        if suffix == ".e57":
            from railclear.formats.clouds.e57 import open_e57

            return open_e57(path)
        if suffix == ".xyz":
            from railclear.formats.clouds.xyz import open_xyz

            return open_xyz(path)
        from railclear.formats.clouds.las import open_las

        return open_las(path)
