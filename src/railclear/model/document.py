"""The bases of everything users type (settings) and everything the program prints as JSON (documents)."""

import json
from pathlib import Path
from typing import Any, Literal, TypedDict

from pydantic import BaseModel, ConfigDict, field_validator

from railclear.files import refuse_impossible
from railclear.model.legible import legible
from railclear.model.notices import Doubt, Notice, Notices


class Settings(BaseModel):
    """Typed by users, so an unknown key or a NaN is an error."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)

    @field_validator("*")
    @classmethod
    def _paths_can_exist(cls, value: Any) -> Any:
        for each in value if isinstance(value, list) else [value]:
            if isinstance(each, Path):
                refuse_impossible(each)
        return value


class Record(BaseModel):
    """Written by the program. Its JSON never holds NaN or Infinity."""

    model_config = ConfigDict(arbitrary_types_allowed=True, ser_json_inf_nan="null", defer_build=True)


class Document(Record):
    """The keys that every command's JSON has."""

    format: Literal[1] = 1
    kind: str
    assumptions: list[Notice] = []
    warnings: list[Notice] = []
    errors: list[Doubt] = []

    def to_json(self) -> str:
        """What `--json` prints."""
        return self._dumped(indent=1)

    def _dumped(self, **options: Any) -> str:
        try:
            return self.model_dump_json(**options)
        except ValueError:
            return legible(self).model_dump_json(**options)

    def notices(self) -> Notices:
        """Its own, for a further answer to add to."""
        return Notices(self.assumptions, self.warnings, self.errors)

    def to_dict(self) -> dict[str, Any]:
        return json.loads(self.to_json())


class NoticeFields(TypedDict):
    assumptions: list[Notice]
    warnings: list[Notice]
    errors: list[Doubt]


def notice_fields(notices: Notices) -> NoticeFields:
    """The collected notices as keyword arguments of a `Document`."""
    return {"assumptions": notices.assumptions, "warnings": notices.warnings, "errors": notices.errors}
