"""Opening a file with ezdxf, and noticing the damage that ezdxf passes over."""

import codecs
import io
import logging
import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ezdxf import recover
from ezdxf.document import Drawing as Document
from ezdxf.lldxf.tagger import ascii_tags_loader, binary_tags_loader
from ezdxf.lldxf.types import DXFTag

from railclear.errors import InputError
from railclear.messages import Message

BINARY_MARK = b"AutoCAD Binary DXF"
_CODE_PAGE = re.compile(rb"\$DWGCODEPAGE\s+3[ \r]*\n([^\r\n]*)")
_FIRST_SECTION = re.compile(rb"(?m)^\s*0\s+SECTION\s")
_END = re.compile(rb"\n *0[ \r]*\n *EOF\b")
_VERSION = re.compile(rb"\$ACADVER\s+1\s+(\S+)")
_HEADER = re.compile(rb"SECTION\s+2\s+HEADER[ \r]*\n")
_ANY_RECORD = re.compile(rb"\n *0[ \r]*\n *(?!EOF)[A-Z3]")
_SUBCLASSES = {
    "LWPOLYLINE": "AcDbPolyline",
    "SPLINE": "AcDbSpline",
    "ELLIPSE": "AcDbEllipse",
    "MTEXT": "AcDbMText",
}
_NAME_CODES = (0, 2, 9, 100)
_GEOMETRY = {"POINT", "LINE", "POLYLINE", "ARC", "CIRCLE", "INSERT", "HATCH", "SOLID", "3DFACE", *_SUBCLASSES}
_OF_ANY_RECORD, _OF_ANY_ENTITY = (5, 102, 330, 360), (6, 8, 48, 60, 62, 67, 370, 410, 420, 440)

_BINARY_TAG_BYTES = 9
_TAGS_A_STEP = 50_000

Advance = Callable[[float], None]
"""Called with the share of the file that is read."""

# Without a handler, ezdxf's remarks would be printed among the results.
logging.getLogger("ezdxf").addHandler(logging.NullHandler())


@dataclass
class Opened:
    document: Document
    encoding: str
    unit_code: int
    damage: list[Message]


def open_strictly(data: bytes, advance: Advance, other_text: bytes = b"") -> Opened | None:
    """None if ezdxf finds fault. `other_text` is from the same file, and helps to tell its encoding."""
    is_binary = data.startswith(BINARY_MARK)
    about = max(len(data) // _BINARY_TAG_BYTES if is_binary else data.count(b"\n") // 2, 1)
    watch = _Watch(lambda tags: advance(min(tags / about, 1.0)))
    try:
        if is_binary:
            encoding, tags = "utf-8", binary_tags_loader(data, errors="replace")
        else:
            encoding = _encoding(data, other_text)
            tags = ascii_tags_loader(
                io.TextIOWrapper(io.BytesIO(_versioned(data)), encoding, errors="replace")
            )
        document = Document.load(_with_subclasses(watch.over(tags)))
        document.modelspace()
    except Exception:  # on a damaged file, ezdxf raises anything from KeyError to struct.error
        return None
    if not is_binary and (end := _END.search(data)) and _ANY_RECORD.search(data, end.end()):
        watch.damage[Message("dxf:after-end")] = None
    return Opened(document, encoding, watch.unit_code, list(watch.damage))


def open_anyhow(path: Path, data: bytes, advance: Advance) -> Opened:
    """Open what ezdxf can open or recover, and refuse the rest."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", errors="replace").encode()
    if opened := open_strictly(data, advance):
        return opened
    if data.startswith(BINARY_MARK):
        raise InputError.of("dxf-damaged.binary", file=path)
    if (tidied := _without_blank_codes(data)) and (opened := open_strictly(tidied, advance)):
        return opened
    if not _FIRST_SECTION.search(data[:100_000]):
        raise InputError.of("not-dxf", file=path)
    if not _END.search(data):
        raise InputError.of("dxf-truncated", file=path)
    try:
        document, auditor = recover.read(io.BytesIO(data), errors="replace")
        document.modelspace()
    except Exception as error:
        cause = " ".join(str(error).split())[:120].rstrip(".")
        raise InputError.of("dxf-damaged.beyond-repair", file=path, cause=cause) from None
    faults = [*auditor.errors, *auditor.fixes]
    fault = (
        Message("dxf:repaired", cause=faults[0].message.rstrip(".")) if faults else Message("dxf:disorder")
    )
    has_units = b"$INSUNITS" in data
    return Opened(document, document.encoding, document.units if has_units else 0, [fault])


def _without_blank_codes(data: bytes) -> bytes | None:
    """A text that ends in a line break leaves an empty line where a group code is due. None if there is none."""
    lines, kept = data.rstrip().split(b"\n"), list[bytes]()
    for line in lines:
        if len(kept) % 2 or line.strip():
            kept.append(line)
    return b"\n".join([*kept, b""]) if len(kept) < len(lines) else None


def _versioned(data: bytes) -> bytes:
    """Without a version, or as R12, ezdxf would drop the layer, the plane and the closing of newer entities."""
    version = _VERSION.search(data)
    if (version and version[1] > b"AC1009") or not any(name.encode() in data for name in _SUBCLASSES):
        return data
    if version:
        return data[: version.start(1)] + b"AC1015" + data[version.end(1) :]
    stated = b"9\n$ACADVER\n1\nAC1015\n"
    if header := _HEADER.search(data):
        return data[: header.end()] + stated + data[header.end() :]
    return b"0\nSECTION\n2\nHEADER\n" + stated + b"0\nENDSEC\n" + data


def _with_subclasses(tags: Iterable[DXFTag]) -> Iterator[DXFTag]:
    """Small programs write the newer entities without the markers that ezdxf needs."""
    held: list[DXFTag] = []
    for tag in tags:
        if held and tag.code == 0:
            head, *rest = held
            held = [head, *(each for each in rest if each.code in _OF_ANY_RECORD), DXFTag(100, "AcDbEntity")]
            held += [
                *(each for each in rest if each.code in _OF_ANY_ENTITY),
                DXFTag(100, _SUBCLASSES[head.value]),
            ]
            held += [each for each in rest if each.code not in _OF_ANY_RECORD + _OF_ANY_ENTITY]
        if held and tag.code in (0, 100):
            yield from held
            held = []
        if held or (tag.code == 0 and tag.value in _SUBCLASSES):
            held.append(tag)
        else:
            yield tag


def _encoding(data: bytes, other_text: bytes) -> str:
    """UTF-8 wherever that fits, since many programs write it whatever code page they name."""
    try:
        data.decode()
        other_text.decode()
    except UnicodeDecodeError:
        named = _CODE_PAGE.search(data)
        page = named[1].decode("ascii", errors="replace").strip().lower() if named else ""
        page = re.sub(r"^(ansi_|dos)", "cp", page)
        try:
            return codecs.lookup(page).name if page[-1:].isdigit() else "cp1252"
        except (LookupError, ValueError):
            return "cp1252"
    return "utf-8"


@dataclass
class _Watch:
    """Looks at the tags on their way to ezdxf, which drops misplaced ones and invents a missing header."""

    count_tags: Callable[[int], None]
    unit_code: int = 0
    damage: dict[Message, None] = field(default_factory=dict)

    def over(self, tags: Iterable[DXFTag]) -> Iterator[DXFTag]:
        record = variable = ""
        section: str | None = None
        seen: set[str] = set()
        missing_vertices, told, in_block = 0, 0, False
        for number, tag in enumerate(tags):
            code = tag.code
            if code in _NAME_CODES and tag.value != tag.value.strip():  # ezdxf knows no name that is padded
                tag = DXFTag(code, tag.value.strip())
            if code == 0:
                if number > told + _TAGS_A_STEP:
                    self.count_tags(told := number)
                if missing_vertices > 0:
                    self.damage[Message("dxf:vertices-missing")] = None
                record, missing_vertices = tag.value.strip(), 0
                if record in ("SECTION", "ENDSEC"):
                    section = None
                elif record in ("BLOCK", "ENDBLK"):
                    in_block = record == "BLOCK"
                elif (section is None and record != "EOF") or (
                    record in _GEOMETRY and section != "ENTITIES" and not in_block
                ):
                    self.damage[Message("dxf:outside-sections")] = None
            elif record == "LWPOLYLINE":
                missing_vertices += int(float(tag.value)) if code == 90 else -(code == 10)
            elif code == 10 and record in ("POINT", "LINE", "CIRCLE", "ARC", "VERTEX", "INSERT"):
                missing_vertices -= 1
                if missing_vertices < -1:
                    self.damage[Message("dxf:disorder")] = None
            elif record == "BLOCK" and code == 2:
                if (name := f"block {tag.value.strip().casefold()}") in seen:
                    self.damage[Message("dxf:block-twice", name=tag.value.strip())] = None
                seen.add(name)
            elif record == "SECTION":
                if code == 2 and section is None:
                    section = tag.value.strip()
                    if section in seen:
                        self.damage[Message("dxf:section-twice", name=section)] = None
                    seen.add(tag.value.strip())
                elif code == 9:
                    variable = tag.value.strip()
                elif code == 70 and variable == "$INSUNITS":
                    self.unit_code = int(float(tag.value))
            yield tag
