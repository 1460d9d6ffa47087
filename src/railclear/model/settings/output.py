"""The `[project]` and `[output]` tables of a job file."""

from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, NonNegativeInt

from railclear.model.document import Settings
from railclear.model.settings.criteria import Names
from railclear.model.settings.declaration import Topic

REPORTS = Topic("Reports")
FORMATS = ("json", "csv", "xlsx", "png", "pdf", "html", "dxf")
PICTURES = 50
Sheets = Literal["auto", "all", "not-clear"]
Day = Annotated[str, BeforeValidator(lambda day: str(day) if isinstance(day, date) else day)]


class Project(Settings):
    name: str = REPORTS("--project", "The project's name, as the reports print it.", "", metavar="TEXT")
    structure: str = REPORTS(None, "The structure's name.", "")
    client: str = REPORTS(None, "Whom the reports are for.", "")
    survey_date: Day = REPORTS(
        "--survey-date", "The survey's date, as the reports print it.", "", metavar="TEXT"
    )
    prepared_by: str = REPORTS(None, "Who prepared the check.", "")
    checked_by: str = REPORTS(None, "Who checked it.", "")


class OutputTable(Settings):
    folder: Path | None = REPORTS("--out", "Write the reports into this folder.", metavar="DIR")
    formats: Names | None = REPORTS("--formats", f"Some of {','.join(FORMATS)}.", unset="all", form="formats")
    pictures: NonNegativeInt | Literal["all"] = REPORTS(
        "--pictures", "How many of the worst sections get a PNG, or all.", PICTURES, form="count"
    )
    sheets: Sheets = REPORTS(
        "--sheets",
        "Which sections get a sheet in the PDF. Only all draws every slice of a long scan.",
        "auto",
    )

    @property
    def choices(self) -> dict[str, Any]:
        """As keywords of `write_reports`."""
        pictures = None if self.pictures == "all" else self.pictures
        return {"formats": self.formats, "pictures": pictures, "sheets": self.sheets}
