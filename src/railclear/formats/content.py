"""What a file is, by its content. Its name decides only where the content cannot."""

import re
import zipfile
from contextlib import suppress
from pathlib import Path
from typing import Literal

from railclear.files import reading
from railclear.formats.tables.encodings import encodings_of
from railclear.formats.tables.reading import OLE_MARK, TABLE_SUFFIXES

Content = Literal["dxf", "dwg", "workbook", "archive", "document", "picture", "markup", "text", "binary"]

_HEAD_BYTES = 1 << 16
_SIGNATURES: dict[Content, re.Pattern[bytes]] = {
    "dxf": re.compile(rb"AutoCAD Binary DXF"),
    "dwg": re.compile(rb"AC(10\d\d|[12]\.\d\d?)(\0|$)"),
    "document": re.compile(rb"%PDF-|\{\\rtf|%!PS"),
    "picture": re.compile(
        rb"\xff\xd8\xff|\x89PNG|GIF8[79]a|II\*\0|MM\0\*|BM.{4}\0{4}|RIFF.{4}(WEBP|AVI )|.{4}ftyp", re.DOTALL
    ),
}
_ZIPPED: dict[str, Content] = {
    "xl/workbook.xml": "workbook",
    "word/document.xml": "document",
    "ppt/presentation.xml": "document",
}
_OPEN_DOCUMENT = re.compile(rb"mimetypeapplication/vnd\.oasis\.opendocument\.(text|presentation)")
_DXF_START = re.compile(r"\s*(999[ \r]*\n[^\n]*\n\s*)*0\s+SECTION\s")
_PAGE = re.compile(r"<(!doctype html|html|svg)\b", re.IGNORECASE)


def content_of(path: Path) -> Content:
    """Clouds are told apart by their own readers."""
    with reading(path), path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    if known := [content for content, signature in _SIGNATURES.items() if signature.match(head)]:
        return known[0]
    if head.startswith(b"PK\x03\x04"):
        names = {member.filename for member in members_of(path)}
        other: Content = "document" if _OPEN_DOCUMENT.search(head[:200]) else "archive"
        return next((content for name, content in _ZIPPED.items() if name in names), other)
    if head.startswith(OLE_MARK):
        return "document" if path.suffix.lower() in (".doc", ".ppt", ".msg") else "binary"
    text = head.decode(encodings_of(head)[0], "replace").lstrip("\ufeffï»¿")
    if _DXF_START.match(text):
        return "dxf"
    if re.search(r"[\0-\x08]", text):
        return "binary"
    if re.match(r'\s*(<[?!\w]|\{\s*"|\[\s*[\[{])', text):
        # Programs export a table as a web page under a workbook's name.
        is_page = _PAGE.search(text[:1000]) and path.suffix.lower() not in (".xls", *TABLE_SUFFIXES)
        return "document" if is_page else "markup"
    return "text"


def is_table(path: Path) -> bool:
    """Whether a survey goes to the reader of tables. What is neither goes where its name gets the better error."""
    content, suffix = content_of(path), path.suffix.lower()
    if content in ("dxf", "dwg", "workbook"):
        return content == "workbook"
    if suffix in (".dxf", ".dwg") and content == "text":
        with reading(path), path.open("rb") as file:
            return bool(re.match(rb"([^\n]*\n){0,3}([^\n]*\d[;,\t] *-?\d[^\n]*\n){2}", file.read(4096)))
    return suffix not in (".dxf", ".dwg")


def members_of(archive: Path) -> list[zipfile.ZipInfo]:
    """The files in a ZIP archive; none if it is damaged."""
    with (
        suppress(zipfile.BadZipFile, OSError, ValueError, NotImplementedError),
        zipfile.ZipFile(archive) as opened,
    ):
        return [member for member in opened.infolist() if not member.is_dir()]
    return []
