"""LAS and LAZ."""

import struct
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import laspy
import numpy as np

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.clouds.cloud import CHUNK_POINTS, Chunk, Classes, Cloud
from railclear.geometry.arrays import Floats

_DAMAGE = (laspy.LaspyException, RuntimeError, ValueError, LookupError, OverflowError, struct.error)
_NEEDED = laspy.DecompressionSelection.base().decompress_z().decompress_classification()


def open_las(path: Path) -> Cloud:
    with _opened(path) as reader:
        header = reader.header
    if not (np.isfinite([header.scales, header.offsets]).all() and header.scales.all()):
        raise InputError.of("cloud-damaged.las-scale", file=path)
    bounds = np.array([header.mins, header.maxs])
    is_stated = np.isfinite(bounds).all() and (bounds[1] > bounds[0]).any()
    return Cloud(partial(_chunks, path), header.point_count, bounds if is_stated else None)


def _chunks(path: Path) -> Iterator[Chunk]:
    with _opened(path) as reader:
        header = reader.header
        declared, (least, most) = header.point_count, _points_held(path, header)
        readable = min(declared, most)
        for start in range(0, readable, CHUNK_POINTS):
            wanted = min(CHUNK_POINTS, readable - start)
            records = reader.read_points(wanted).array
            if len(records) < wanted:
                raise InputError.of("cloud-damaged.las-short", file=path)
            is_old = "raw_classification" in records.dtype.names
            yield Chunk(
                (records["X"], records["Y"], records["Z"]),
                records["raw_classification"] & 31 if is_old else records["classification"],
                float(np.abs(header.scales).max()),
                wanted / declared,
                header.scales,
                header.offsets,
            )
    if declared > most:
        raise InputError.of("cloud-damaged.las-truncated", file=path, declared=declared, held=most)
    if declared < least:
        raise InputError.of("cloud-damaged.las-surplus", file=path, declared=declared, held=least)


def _points_held(path: Path, header: laspy.LasHeader) -> tuple[int, int]:
    """The least and the most that there is room for. laspy trusts the header's count, right or wrong."""
    if header.are_points_compressed:
        return _compressed_points_held(path, header)
    followers = (header.start_of_first_evlr, header.start_of_waveform_data_packet_record)
    end = min([path.stat().st_size, *(start for start in followers if start >= header.offset_to_point_data)])
    held = max(end - header.offset_to_point_data, 0) // header.point_format.size
    return held, held


def _compressed_points_held(path: Path, header: laspy.LasHeader) -> tuple[int, int]:
    import lazrs

    layout = lazrs.LazVlr(header.vlrs.get("LasZipVlr")[0].record_data)
    with path.open("rb") as file:
        file.seek(header.offset_to_point_data)
        try:
            counts = [count for count, _ in lazrs.read_chunk_table(file, layout)]
        except lazrs.LazrsError:
            raise InputError.of("cloud-damaged.las-chunks", file=path) from None
    if layout.uses_variable_size_chunks():
        return sum(counts), sum(counts)
    # Chunks of one size, of which the last may be partly filled.
    return sum(counts[:-1]) + (len(counts) > 1), sum(counts)


@contextmanager
def _opened(path: Path) -> Iterator[laspy.LasReader]:
    try:
        with reading(path), laspy.open(path, read_evlrs=False, decompression_selection=_NEEDED) as reader:
            yield reader
    except InputError:
        raise
    except _DAMAGE as error:
        raise InputError.of("cloud-damaged.las-other", file=path, cause=error) from None


def write_laz(
    path: Path,
    centre: Floats,
    scale: float,
    extra_names: Iterable[str],
    batches: Iterable[tuple[Floats, Classes, Mapping[str, Floats]]],
) -> None:
    """Write batches of points (n, 3), their classes and their further values. All lie near `centre`."""
    header = laspy.LasHeader(version="1.4", point_format=6)
    header.scales, header.offsets = np.full(3, scale), np.round(centre)
    header.generating_software = "railclear"
    header.add_extra_dims([laspy.ExtraBytesParams(name, "f8") for name in extra_names])
    with laspy.open(path, "w", header=header, do_compress=True) as writer:
        for points, classes, extras in batches:
            records = laspy.ScaleAwarePointRecord.zeros(len(points), header=header)
            records.x, records.y, records.z = points.T
            records.return_number[:] = records.number_of_returns[:] = 1
            for name, values in {"classification": classes, **extras}.items():
                records[name] = values
            writer.write_points(records)
