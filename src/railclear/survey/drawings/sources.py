"""One survey file, DXF or table, opened so that its sections can be looked for."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from railclear.formats.content import is_table
from railclear.formats.dxf.blocks import DxfFile
from railclear.formats.dxf.drawing import Drawing
from railclear.formats.dxf.reader import read_dxf
from railclear.model.notices import Notices
from railclear.progress import Progress
from railclear.survey.drawings.finding import Found, Request, Selection
from railclear.survey.drawings.tables import SectionTable, read_section_table

FLATNESS_MM = 0.05
"""Half the 0.1 mm to which margins are right."""


@dataclass(eq=False)
class Source:
    path: Path
    drawing: Drawing
    header_units: str | None
    content: DxfFile | SectionTable
    notices: Notices = field(default_factory=Notices)
    _flattened: dict[float, Drawing] = field(default_factory=dict)

    @property
    def is_table(self) -> bool:
        return isinstance(self.content, SectionTable)

    def flattened(self, unit_mm: float) -> Drawing:
        """The same strokes with fine curves. Until the units are settled, `drawing` has coarse ones."""
        if isinstance(self.content, SectionTable) or not self.content.has_curves:
            return self.drawing
        if unit_mm not in self._flattened:
            self._flattened[unit_mm] = self.content.drawing(FLATNESS_MM / unit_mm)
        return self._flattened[unit_mm]

    def finder(self, request: Request, drawing: Drawing | None = None) -> Callable[[str], Found]:
        """A function from units to the sections that they give."""
        selection, content = Selection.of(drawing or self.drawing, request), self.content
        if isinstance(content, SectionTable):
            return lambda units: selection.in_parts(units, content.parts, content.names, content.labels)
        return selection.in_drawing


def open_source(path: Path, request: Request, progress: Progress) -> Source:
    """Its errors name the file."""
    if is_table(path):
        table = read_section_table(path, request.options, [marker.pattern for marker in request.markers])
        return Source(path, table.drawing, table.units, table, table.notices)
    file = read_dxf(path, progress)
    return Source(path, file.drawing(), file.header_units, file)
