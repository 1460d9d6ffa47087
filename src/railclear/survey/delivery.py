"""What a delivery of sections is. Apart from the readers, which a run of clouds alone need not import."""

from dataclasses import dataclass, field
from pathlib import Path

from railclear.formats.tables import TABLE_SUFFIXES
from railclear.model.ledger import LedgerEntry
from railclear.model.section import LeftOut, Section

SURVEY_SUFFIXES = (".dxf", ".dwg", *TABLE_SUFFIXES)
"""A DWG counts, so that one in a folder is refused rather than passed over."""


@dataclass
class Delivery:
    sections: list[Section] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)
    """What belongs to no single section."""
    files_read: list[Path] = field(default_factory=list)
    ledger: list[LedgerEntry] = field(default_factory=list)
    """Of what is inside the files that were read."""
    layers: set[str] = field(default_factory=set)
