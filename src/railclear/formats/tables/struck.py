"""Which rows of a workbook are struck through. calamine reads no formats."""

import io
import zipfile
from pathlib import Path, PurePosixPath
from xml.etree.ElementTree import Element, ParseError

from defusedxml.ElementTree import fromstring

from railclear.errors import InputError
from railclear.files import read_bytes


def struck_rows(path: Path, sheet: str) -> set[int]:
    """The numbers of the rows in which any text is. The workbook must be one that `read_sheets` has taken."""
    try:
        with zipfile.ZipFile(io.BytesIO(read_bytes(path))) as archive:
            return _struck_rows(archive, sheet)
    except (ParseError, ValueError, LookupError, StopIteration, zipfile.BadZipFile) as error:
        raise InputError.of("table-unreadable.workbook", file=path, cause=error) from None


def _struck_rows(archive: zipfile.ZipFile, sheet: str) -> set[int]:
    names = {name.lower(): name for name in archive.namelist()}

    def part(name: str) -> Element:
        name = str(PurePosixPath("/xl", name))[1:].lower()
        return fromstring(archive.read(names[name])) if name in names else Element("none")

    def struck(parent: Element, path: str) -> set[int]:
        return {number for number, each in enumerate(parent.iterfind(path)) if _is_struck(each)}

    styles, texts = part("styles.xml"), struck(part("sharedStrings.xml"), "{*}si")
    fonts = struck(styles, "{*}fonts/{*}font")
    formats = {
        n for n, xf in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if int(xf.get("fontId", 0)) in fonts
    }
    listed = next(each for each in part("workbook.xml").iterfind(".//{*}sheet") if each.get("name") == sheet)
    relation = next(value for key, value in listed.items() if key.endswith("}id"))
    target = next(
        each.attrib["Target"] for each in part("_rels/workbook.xml.rels") if each.get("Id") == relation
    )
    rows, number = set(), 0
    for row in part(target).iterfind("{*}sheetData/{*}row"):
        number = int(row.get("r", number + 1))
        for cell in (each for each in row if "".join(each.itertext()).strip()):
            is_shared = cell.get("t") == "s" and int(cell.findtext("{*}v", "")) in texts
            if int(cell.get("s", 0)) in formats or is_shared or _is_struck(cell):
                rows.add(number)
    return rows


def _is_struck(element: Element) -> bool:
    return any(each.get("val") not in ("0", "false") for each in element.iterfind(".//{*}strike"))
