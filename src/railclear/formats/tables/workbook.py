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
        raise InputError(
            f"{path} is damaged or is not an XLSX workbook ({error}). Save it again as XLSX or CSV.",
            "table-unreadable",
        ) from None


def _check_archive(path: Path, data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MB * 1e6:
            raise _too_large(path, f"{MOST_UNPACKED_MB} MB unpacked")
        for name in archive.namelist():
            if name.startswith("xl/worksheets/") and _UNCALCULATED.search(archive.read(name)):
                raise InputError(
                    f"{path} holds formulas without results. Open it in a spreadsheet program and save it.",
                    "table-unreadable",
                )


def _sheets(path: Path, book: Any) -> dict[str, list[Row]]:
    sheets: dict[str, list[Row]] = {}
    count = 0
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some programs declare too few rows
        for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
            count += len(values) + 1
            if count > MOST_CELLS:
                raise _too_large(path, f"{MOST_CELLS:,} cells")
            cells = [_text(value) for value in values]
            if any(cells):
                sheets.setdefault(sheet.title, []).append(Row(number, cells))
    return sheets


def _text(value: object) -> str:
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else str(value).replace("\0", "")


def _too_large(path: Path, limit: str) -> InputError:
    return InputError(
        f"{path} is over the limit of {limit} for a workbook. Save it as CSV.", "table-too-large"
    )
