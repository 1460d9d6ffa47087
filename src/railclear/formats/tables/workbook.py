"""Workbooks cut into sheets and rows."""

import datetime
import io
import re
import warnings
import zipfile
from pathlib import Path
from typing import Any

from railclear.errors import InputError
from railclear.formats.tables.text import Row

MOST_UNPACKED_MB = 250
MOST_CELLS = 10_000_000
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>')


def read_sheets(path: Path, data: bytes) -> dict[str, list[Row]]:
    """The filled rows of each sheet that has any, hidden ones too."""
    import openpyxl

    try:
        _check_archive(path, data)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            return _sheets(path, book)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever a damaged part causes
        raise InputError.of("table-unreadable.workbook", file=path, cause=error) from None


def _check_archive(path: Path, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MB * 1e6:
            raise InputError.of("table-too-large.bytes", file=path, most_mb=MOST_UNPACKED_MB)
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and _UNCALCULATED.search(archive.read(name)):
                raise InputError.of("table-unreadable.formulas", file=path)


def _sheets(path: Path, book: Any) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            count += len(values) + 1
            if count > MOST_CELLS:
                raise InputError.of("table-too-large.cells", file=path, most=MOST_CELLS)
            cells = [_text(value) for value in values]
            if any(cells):
                sheets.setdefault(sheet.title, []).append(Row(number, cells))
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value).replace("\0", "")
