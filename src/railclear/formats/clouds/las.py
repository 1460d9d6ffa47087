"""LAS and LAZ."""

import io
import struct
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import laspy
import numpy as np

from railclear.errors import InputError
from railclear.files import reading
from railclear.formats.clouds.cloud import CHUNK_POINTS, Chunk, Classes, Cloud
from railclear.formats.clouds.crs import Crs
from railclear.geometry.arrays import Floats

_DAMAGE = (laspy.LaspyException, RuntimeError, ValueError, LookupError, OverflowError, struct.error)
_NEEDED = laspy.DecompressionSelection.base().decompress_z().decompress_classification().decompress_flags()
_PROJECTION = "LASF_Projection"
_RECORD, _LONG_RECORD = struct.Struct("<2x16sHH32x"), struct.Struct("<2x16sHQ32x")
_LONGEST_CRS = 1 << 20
_LARGEST_CHUNK = 20_000_000
"""Of points. Writers use 50,000."""


class _TidiedFile(io.BufferedReader):
    """Shows laspy a header without the descriptions of extra fields, which are not needed and often faulty."""

    def __init__(self, path: Path) -> None:
        super().__init__(io.FileIO(path))
        self._head = bytearray()
        self.projection: dict[int, bytes] = {}

    def tidy(self, size: int) -> None:
        head = bytearray(self.read(375))
        if not head.startswith(b"LASF"):
            raise ValueError("no LASF")
        header_size, points_start, records = struct.unpack_from("<HII", head, 94)
        self.seek(0)
        head = bytearray(self.read(min(points_start, size)))
        head[90:94] = bytes(4)  # the date, on which laspy may overflow
        for at, user in self._records(_RECORD, header_size, records, len(head)):
            if user != "laszip encoded":
                head[at + 2 : at + 18] = b"unused".ljust(16, b"\0")
        if head[25] >= 4:
            # Where they differ, LAS 1.4 tells a reader to take the legacy count.
            if legacy := struct.unpack_from("<I", head, 107)[0]:
                struct.pack_into("<Q", head, 247, legacy)
            extended_start, extended = struct.unpack_from("<QI", head, 235)
            list(self._records(_LONG_RECORD, extended_start, extended, size))
        self._head = head
        self.seek(0)

    def _records(self, layout: struct.Struct, at: int, count: int, end: int) -> Iterator[tuple[int, str]]:
        """The place and the user of each. Those of the coordinate system are kept."""
        for _ in range(count):
            if at + layout.size > end:
                raise ValueError("VLR")
            self.seek(at)
            user, record_id, length = layout.unpack(self.read(layout.size))
            user = user.partition(b"\0")[0].decode("latin-1")
            if user == _PROJECTION:
                self.projection[record_id] = self.read(min(length, _LONGEST_CRS))
            yield at, user
            at += layout.size + length

    def read(self, size: int | None = -1, /) -> bytes:
        start, data = self.tell(), super().read(size)
        shown = self._head[start : start + len(data)]
        return bytes(shown) + data[len(shown) :] if shown else data


def open_las(path: Path) -> Cloud:
    with _opened(path) as (reader, projection):
        header = reader.header
    if not ((np.abs([header.scales, header.offsets]) < 1e12).all() and header.scales.all()):
        raise InputError.of("cloud-damaged.las-scale", file=path)
    bounds = np.array([header.mins, header.maxs])
    is_stated = np.isfinite(bounds).all() and (bounds[1] > bounds[0]).any()
    crs = Crs.of_las(projection, header.global_encoding.wkt, header.point_format.id < 6)
    units = crs.units_m if crs else (None, None)
    return Cloud(partial(_chunks, path), header.point_count, bounds if is_stated else None, crs, units)


def _chunks(path: Path) -> Iterator[Chunk]:
    with _opened(path) as (reader, _):
        header = reader.header
        declared, (least, most) = header.point_count, _points_held(path, header)
        readable = min(declared, most)
        for start in range(0, readable, CHUNK_POINTS):
            wanted = min(CHUNK_POINTS, readable - start)
            records = reader.read_points(wanted).array
            if len(records) < wanted:
                raise InputError.of("cloud-damaged.las-short", file=path)
            is_old = "raw_classification" in records.dtype.names
            withheld = records["raw_classification"] & 128 if is_old else records["classification_flags"] & 4
            if withheld.any():  # which in LAS means deleted
                records = records[withheld == 0]
            yield Chunk(
                (records["X"], records["Y"], records["Z"]),
                records["raw_classification"] & 31 if is_old else records["classification"],
                float(np.abs(header.scales).max()),
                wanted / declared,
                header.scales,
                header.offsets,
                wanted - len(records),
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
    """lazrs reserves whatever a damaged size asks for, and ends the process if that fails. So these come first."""
    import lazrs

    layout, size = lazrs.LazVlr(header.vlrs.get("LasZipVlr")[0].record_data), path.stat().st_size
    damaged = InputError.of("cloud-damaged.las-chunks", file=path)
    with path.open("rb") as file:
        file.seek(header.offset_to_point_data)
        (table_start,) = struct.unpack("<q", file.read(8))
        if table_start <= header.offset_to_point_data:  # a writer that could not seek put it at the end
            file.seek(-8, io.SEEK_END)
            (table_start,) = struct.unpack("<q", file.read(8))
        if not 0 < table_start <= size - 8 or layout.item_size() != header.point_format.size:
            raise damaged
        file.seek(table_start + 4)
        if struct.unpack("<I", file.read(4))[0] > size // header.point_format.size:
            raise damaged
        file.seek(header.offset_to_point_data)
        try:
            table = lazrs.read_chunk_table(file, layout)
        except lazrs.LazrsError:
            raise damaged from None
        # From format 6 on, a chunk starts with its first point, its count and the sizes of nine layers.
        start = header.offset_to_point_data + 8
        for count, length in table if header.point_format.id >= 6 and header.point_count else ():
            file.seek(min(start + header.point_format.size + 4, size))
            if count and length and sum(struct.unpack("<9I", file.read(36))) > length:
                raise damaged
            start += length
    counts = [count for count, _ in table]
    if sum(length for _, length in table) > size or max(counts, default=0) > max(
        header.point_count, _LARGEST_CHUNK
    ):
        raise damaged
    if layout.uses_variable_size_chunks():
        return sum(counts), sum(counts)
    # Chunks of one size, of which the last may be partly filled.
    return sum(counts[:-1]) + (len(counts) > 1), sum(counts)


@contextmanager
def _opened(path: Path) -> Iterator[tuple[laspy.LasReader, dict[int, bytes]]]:
    try:
        with reading(path), _TidiedFile(path) as file:
            file.tidy(path.stat().st_size)
            with laspy.open(file, read_evlrs=False, decompression_selection=_NEEDED) as reader:
                yield reader, file.projection
    except InputError:
        raise
    except BaseException as error:
        if not isinstance(error, _DAMAGE) and type(error).__name__ != "PanicException":  # of lazrs, in Rust
            raise
        raise InputError.of("cloud-damaged.las-other", file=path, cause=error) from None


def write_laz(
    path: Path,
    centre: Floats,
    sources: Sequence[Cloud],
    extra_names: Iterable[str],
    batches: Iterable[tuple[Floats, Classes, Mapping[str, Floats]]],
) -> None:
    """Write batches of points (n, 3), their classes and their further values. All lie near `centre`.

    They come in metres, and are written in the units and the coordinate system that their sources share.
    """
    units = {tuple(each.units_m) for each in sources}
    units_m = np.array(units.pop()) if len(units) == 1 else np.ones(3)
    systems = {each.crs if (each.units_m == units_m).all() else None for each in sources}
    crs = systems.pop() if len(systems) == 1 else None
    header = laspy.LasHeader(version="1.4", point_format=1 if crs and crs.has_old_points else 6)
    header.global_encoding.wkt = crs is None or crs.is_wkt
    header.vlrs.extend(laspy.VLR(_PROJECTION, n, "", data) for n, data in (crs.records if crs else ()))
    header.scales, header.offsets = 1e-4 / units_m, np.round(centre / units_m)
    header.generating_software = "railclear"
    header.add_extra_dims([laspy.ExtraBytesParams(name, "f8") for name in extra_names])
    with laspy.open(path, "w", header=header, do_compress=True) as writer:
        for points, classes, extras in batches:
            records = laspy.ScaleAwarePointRecord.zeros(len(points), header=header)
            records.x, records.y, records.z = (points / units_m).T
            records.return_number[:] = records.number_of_returns[:] = 1
            for name, values in {"classification": classes, **extras}.items():
                records[name] = values
            writer.write_points(records)
