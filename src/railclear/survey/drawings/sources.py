"""One survey file, DXF or table, opened so that its sections can be looked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from railclear.formats.dxf.blocks import DxfFile
from railclear.formats.dxf.drawing import Drawing
from railclear.formats.dxf.reader import read_dxf
from railclear.formats.tables import TABLE_SUFFIXES
from railclear.model.notices import Notices
from railclear.progress import Progress
from railclear.survey.drawings.finding import Found, Request, Selection
from railclear.survey.drawings.sheet import MILLIMETRES
from railclear.survey.drawings.tables import SectionTable, read_section_table
from railclear.survey.drawings.units import choose_units

FLATNESS_MM = 0.05
"""Half the 0.1 mm to which margins are right."""


@dataclass(eq=False)
class Source:
    path: Path
    drawing: Drawing
    header_units: str | None
    content: DxfFile | SectionTable
    notices: Notices = field(default_factory=Notices)

    def finder(self, request: Request) -> Callable[[str], Found]:
        """A function from units to the sections that they give."""
        selection, content = Selection.of(self.drawing, request), self.content
        if isinstance(content, SectionTable):
            return lambda units: selection.in_parts(units, content.parts, content.names, content.labels)
        return selection.in_drawing

    def find(self, request: Request) -> Found:
        """Its sections, in the units that fit. Errors and notices do not name the file yet."""
        options, content = request.options, self.content
        if isinstance(content, SectionTable):
            return choose_units(self.finder(request), options.units, self.header_units, is_table=True)
        found = choose_units(self.finder(request), options.units, self.header_units)
        if not content.has_curves:
            return found
        # How finely to flatten depends on the units, which the coarse curves have now settled.
        unit_mm = MILLIMETRES[found.units] * max(options.scale, options.vertical_scale or 0)
        fine = Selection.of(content.drawing(FLATNESS_MM / unit_mm), request).in_drawing(found.units)
        fine.notices.extend(found.notices)
        fine.scale = found.scale
        return fine


def open_source(path: Path, request: Request, progress: Progress) -> Source:
    """Its errors name the file."""
    if path.suffix.lower() in TABLE_SUFFIXES:
        table = read_section_table(path, request.options, [marker.pattern for marker in request.markers])
        return Source(path, table.drawing, table.units, table, table.table.notices)
    file = read_dxf(path, progress)
    return Source(path, file.drawing(), file.header_units, file)
