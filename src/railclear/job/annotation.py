"""Which files of a delivery can hold no survey. All others are read, or keep the run from passing."""

import os
import re
import zlib
from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from pathlib import Path, PurePosixPath
from typing import Literal

from railclear.errors import InputError
from railclear.files import read_bytes, reading, real_path
from railclear.formats.clouds import is_cloud
from railclear.formats.content import Content, content_of, members_of
from railclear.formats.tables.text import DELIMITERS, decodings, split_line
from railclear.formats.tables.workbook import read_sheets
from railclear.report.folder import MANIFEST, own_files
from railclear.survey.unread import could_be_points, could_hold_points

Why = Literal["document", "picture", "notes", "report", "copy", "system", "setup"]

SYSTEM_NAME = re.compile(
    r"\.(git|hg|svn|venv|ds_store|railclear-.*|~lock\..*|_.*)|~\$.*|__macosx|__pycache__|thumbs\.db|desktop\.ini",
    re.IGNORECASE,
)
_BACKUP_NAME = re.compile(r"(.+?)(~|\.(bak|old|orig|xlk|sv\$))", re.IGNORECASE)
_BACKUP_FOLDER = re.compile(r"[\W_]*(backups?|bak|sicherung(en)?|sauvegardes?)([\W_].*|\d*)", re.IGNORECASE)
_SIDECARS = (
    *(".toml", ".md5", ".sha1", ".sha256", ".prj", ".tfw", ".jgw", ".pgw", ".lax", ".lnk", ".url", ".eml"),
    *(".dwl", ".dwl2", ".ctb", ".stb", ".pc3", ".shx", ".ttf", ".lin", ".pat"),
)
"""Jobs and profiles, checksums, indexes, mail, and CAD's locks, pens and fonts."""
_REPORT_NAME = re.compile(
    r"(results|encroachments|inspection|schedule.*|speed|passes|cut|changes|space)\.(csv|xlsx)|points\.laz"
)
_OWN_JSON = re.compile(rb'\s*\{\s*"format":\s*1,\s*"kind":')
_SURVEY_IN_MARKUP = re.compile(
    r"<(\w+:)?(CrossSect|CgPoint|Pnts|PntList3D|PlanFeature|Struct|\w+Observation)\b"
)
_PAIR = re.compile(r"(?<![\w.])-?\d+(\.\d+)?[\s,;|]+-?\d+(\.\d+)?(?![\w.])")
_NAMED_NUMBER = re.compile(
    r"""(?:<([\w:.-]{1,60})(?:\s[^<>]{0,200})?>|\b([\w:.-]{1,60})=["']|"([^"\n]{1,60})"\s*:\s*"?)"""
    r"""\s*[+-]?\d+(?:[.,]\d+)?\s*(?:[mc]?m\s*)?(?=[<"',}\n])"""
)
"""As an element, as an attribute, and in JSON."""
_BODY_IN_IFC = re.compile(r"IFC\w*(SOLID|BREP|FACESET|POINTLIST3D|SURFACE|NETWORK)")
_FIGURE = r"-?(0|[1-9]\d*)([.,]\d+)?"
_FIGURES = re.compile(rf"(?<![\w.,+-]){_FIGURE}([ \t]+{_FIGURE})+(?![\w.,])")
_ABOUT_A_FIGURE = re.compile(
    r",? ?\b(?:(?<!\d )x|[yzenh]|el) ?[=:]? ?\+?(?=-?\d+[.,]\d)|(?<=\s)\+(?=\d+[.,]\d)|(?<=\d) ?[mc]?m\b(?= +[+-]?\d)",
    re.IGNORECASE,
)
"""What stands between the figures of 'X=0.300 Y=4.200', '+0.300 +4.200' and '0.3 m 4.2 m'."""
_FORMAT_FOLDER = re.compile(r"dwg|dxf|cad|export|original|native|source", re.IGNORECASE)
_DATE_OR_TIME = re.compile(r"\b(\d{4}-\d\d-\d\d|\d\d?[./]\d\d?[./]\d{4}|\d\d?:\d\d(:\d\d)?)\b")
_LONGEST_NOTES_BYTES = 1 << 20


class Sorter:
    """A copy or a report is known by the files about it, so this takes all of them at once."""

    def __init__(self, files: Sequence[Path]) -> None:
        self._named: dict[str, list[Path]] = defaultdict(list)
        for file in files:
            self._named[file.name.casefold()].append(file)
        self._own_files = cache(own_files)

    def why_annotation(self, file: Path) -> Why | None:
        if SYSTEM_NAME.fullmatch(file.name):
            return "system"
        if self._is_backup(file):
            return "copy"
        content = content_of(file)
        if self._is_report(file, content):
            return "report"
        if content == "document" or content == "picture":
            return content
        if content == "dwg":
            return "copy" if self._is_exported(file) else None
        if content == "archive":
            return "copy" if self._is_unpacked(file) else None
        if content == "dxf" or file.suffix.lower() in (".dxf", ".dwg") or is_cloud(file):
            return None
        if file.suffix.lower() in _SIDECARS and content != "workbook":
            return "setup"
        return "notes" if _holds_only_notes(file, content) else None

    def _is_report(self, file: Path, content: Content) -> bool:
        for folder in (file.parent, file.parent.parent):
            if file.is_relative_to(folder) and file.relative_to(folder).as_posix() in self._own_files(folder):
                return True
        if content == "dxf":
            return _is_drawn_by_railclear(file)
        if content == "markup":
            return bool(_OWN_JSON.match(_start_of(file)))
        # The list of a run's files is hidden, and gets lost in copying. A spreadsheet program saves them anew.
        results = file.with_name("results.json")
        is_listed = file.with_name(MANIFEST).is_file() and file.stem not in (
            "results",
            "encroachments",
            "inspection",
        )
        if is_listed or not _REPORT_NAME.fullmatch(file.name) or not results.is_file():
            return False
        start = _start_of(results)
        is_input = re.search(rb'"path":\s*"([^"]*[/\\])?' + re.escape(os.fsencode(file.name)), start)
        return bool(_OWN_JSON.match(start)) and not is_input

    def _is_backup(self, file: Path) -> bool:
        """Only of a file that is there too."""
        if backup := _BACKUP_NAME.fullmatch(file.name):
            names = (backup[1] + suffix for suffix in ("", ".dxf", ".dwg", ".xlsx"))
            return any(
                each.parent == file.parent for name in names for each in self._named.get(name.casefold(), ())
            )
        folders = [folder for folder in file.parents if _BACKUP_FOLDER.fullmatch(folder.name)]
        twins = self._named[file.name.casefold()]
        return bool(folders) and any(
            each.is_relative_to(folders[0].parent)
            and not each.is_relative_to(folders[0])
            and not _BACKUP_FOLDER.fullmatch(each.parent.name)
            for each in twins
        )

    def _is_exported(self, drawing: Path) -> bool:
        """Beside it, or in folders that differ only by format: another structure's drawing may have its name."""

        def place(file: Path) -> list[str]:
            return [part for part in real_path(file.parent).parts if not _FORMAT_FOLDER.search(part)]

        return place(drawing) in map(place, self._named.get(f"{drawing.stem}.dxf".casefold(), ()))

    def _is_unpacked(self, archive: Path) -> bool:
        """Each of its files is a photo or a PDF, or lies in the delivery as it is."""

        def is_known(name: PurePosixPath, size: int, checksum: int) -> bool:
            is_plain = name.suffix.lower() in (".jpg", ".jpeg", ".png", ".heic", ".pdf", ".docx")
            twins = (each for each in self._named.get(name.name.casefold(), ()) if each.is_file())
            return (
                is_plain
                or any(map(SYSTEM_NAME.fullmatch, name.parts))
                or any(each.stat().st_size == size and _crc(each) == checksum for each in twins)
            )

        members = members_of(archive)
        return bool(members) and all(is_known(PurePosixPath(m.filename), m.file_size, m.CRC) for m in members)


def _start_of(file: Path, size: int = 1 << 18) -> bytes:
    with reading(file), file.open("rb") as opened:
        return opened.read(size)


def _crc(file: Path) -> int:
    checksum = 0
    with reading(file), file.open("rb") as opened:
        while chunk := opened.read(1 << 20):
            checksum = zlib.crc32(chunk, checksum)
    return checksum


def _is_drawn_by_railclear(file: Path) -> bool:
    """Once anything is drawn on another layer, it may be a survey."""
    if not re.search(rb"\nRAILCLEAR\r?\n", _start_of(file)):
        return False
    entities = re.search(rb"\nENTITIES\r?\n(.*?)\nENDSEC\r?\n", read_bytes(file), re.DOTALL)
    layers = re.findall(rb"\n  8\r?\n([^\r\n]*)", entities[1]) if entities else []
    return bool(layers) and all(layer.startswith(b"RC-") for layer in layers)


def _holds_only_notes(file: Path, content: Content) -> bool:
    if content == "binary":
        return False
    data = _start_of(
        file,
        50 * _LONGEST_NOTES_BYTES
        if content == "markup" or file.suffix.lower() == ".ifc"
        else _LONGEST_NOTES_BYTES,
    )
    if len(data) < file.stat().st_size or (not data.strip() and file.suffix.lower() in (".csv", ".xlsx")):
        return False
    try:
        if content == "workbook":
            sheets = read_sheets(file, data).values()
            return not any(could_hold_points(row.cells for row in rows) for rows in sheets)
        text = next(decodings(file, data))
    except InputError:
        return False
    if content == "markup":
        if "<LandXML" in text[:5000] and "<Alignment" in text:
            return not _SURVEY_IN_MARKUP.search(text)
        names = ["".join(found) for found in _NAMED_NUMBER.findall(text)]
        return not _PAIR.search(text) and not could_be_points([name for name in names if name != "version"])
    if text.startswith("ISO-10303"):
        return "IFCALIGNMENT" in text and not _BODY_IN_IFC.search(text)
    lines = [line for line in _DATE_OR_TIME.sub("date", text).split("\n") if line.strip()]
    delimiter = next(
        (each for each in DELIMITERS[:-1] if 2 * sum(each in n for n in lines) > len(lines)), None
    )
    if delimiter and could_hold_points(split_line(line, delimiter) for line in lines):
        return False
    return delimiter == "\t" or _is_prose(lines, is_table=bool(delimiter))


def _is_prose(lines: list[str], is_table: bool) -> bool:
    """Prose has numbers side by side too, but in few of its lines, and never with nothing else."""
    pairs = [line for line in lines if _FIGURES.search(_ABOUT_A_FIGURE.sub(" ", line))]
    if (
        len(pairs) > 3
        or 3 * len(pairs) > len(lines)
        or any(_FIGURES.fullmatch(each.strip()) for each in pairs)
    ):
        return False
    # An instrument's own format has its numbers run together.
    text = "".join("".join(lines).split())
    return is_table or len(text) < 40 or 2 * sum(map(str.isdigit, text)) < len(text)
