"""Workbooks cut into sheets and rows."""

import datetime
import io
import re
import zipfile
from pathlib import Path
from typing import Any

from railclear.errors import InputError
from railclear.formats.tables.text import Row

MOST_UNPACKED_MB = 250
MOST_CELLS = 10_000_000
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^<>]*)>\s*<(?:\w+:)?f\b[^<>]*?(?:/>|>[^<]*</[\w:]+>)\s*(?:<(?:\w+:)?v\b[^<>/]*>([^<]*))?"
)
_RECALCULATED_ON_OPENING = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_NOT_RECALCULATED = re.compile(rb"""calcOnSave=["'](0|false)""")
_ERROR_TYPE = re.compile(rb"""(<(?:\w+:)?c\b[^<>]*\st=["'])e(?=["'])""")
_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]*)(\d+)""")


def read_sheets(path: Path, data: bytes) -> dict[str, list[Row]]:
    """The filled rows of each sheet that has any, hidden ones too."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        book = CalamineWorkbook.from_filelike(_vetted(path, data))
        names = [each.name for each in book.sheets_metadata if each.typ != SheetTypeEnum.ChartSheet]
        return {name: rows for name in names if (rows := _rows(book.get_sheet_by_name(name)))}
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError.of("table-unreadable.workbook", file=path, cause=error) from None


def _vetted(path: Path, data: bytes) -> io.BytesIO:
    """The workbook with its error values as text, which calamine would give as empty cells."""
    vetted, cells = io.BytesIO(), 0
    with zipfile.ZipFile(io.BytesIO(data)) as archive, zipfile.ZipFile(vetted, "w") as copy:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED_MB * 1e6:
            raise InputError.of("table-too-large.bytes", file=path, most_mb=MOST_UNPACKED_MB)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError.of("table-unreadable.other-archive", file=path)
        settings = archive.read("xl/workbook.xml")
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name)
            if b"sheetData" in part:
                if _lacks_results(part, settings):
                    raise InputError.of("table-unreadable.formulas", file=path)
                if (cells := cells + _extent(part)) > MOST_CELLS:
                    raise InputError.of("table-too-large.cells", file=path, most=MOST_CELLS)
                part = _ERROR_TYPE.sub(rb"\1str", part)
            copy.writestr(name, part)
    vetted.seek(0)
    return vetted


def _lacks_results(sheet: bytes, settings: bytes) -> bool:
    """Programs that cannot calculate store nothing, or 0 and a request to calculate on opening."""
    is_stale = b"manual" in settings and _NOT_RECALCULATED.search(settings)
    zero_is_placeholder = _RECALCULATED_ON_OPENING.search(settings)
    return any(
        is_stale or (zero_is_placeholder and result == b"0") or (not result and b"str" not in attributes)
        for attributes, result in _FORMULA.findall(sheet)
    )


def _extent(sheet: bytes) -> int:
    """The cells up to the last row and column that hold a value, for all of which calamine takes memory."""
    filled = re.sub(rb"<(?:\w+:)?(?:c|row)\b[^<>]*/>", b"", sheet)
    addresses = _ADDRESS.findall(filled)
    last = max({letters.upper() for letters, _ in addresses}, key=lambda each: (len(each), each), default=b"")
    columns = sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(last)))
    return max(columns, 1) * max((int(row) for letters, row in addresses if letters), default=0)


def _rows(sheet: Any) -> list[Row]:
    grid = [[_text(value) for value in values] for values in sheet.to_python(skip_empty_area=False)]
    # A cell that is merged downwards holds for each of its rows. Merged across, it is a title.
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        below = grid[top + 1 : bottom + 1] if grid and left < len(grid[0]) else []
        for cells in below:
            cells[left] = cells[left] or (grid[top][left] if any(cells) else "")
    return [Row(number, cells) for number, cells in enumerate(grid, 1) if any(cells)]


def _text(value: object) -> str:
    if isinstance(value, float):
        return repr(value).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return str(value).replace("\0", "")
