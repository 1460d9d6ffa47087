"""Errors that stop a whole survey file, by the evidence that they deny."""

from pathlib import Path

from railclear.errors import InputError
from railclear.formats.tables import UnitError
from railclear.model.notices import Doubt, Evidence, Scope


class ScaleError(InputError):
    """The units are in doubt."""


class PlaceError(InputError):
    """No track is found."""


_DENIES: dict[type[InputError], Evidence] = {ScaleError: "scale", UnitError: "scale", PlaceError: "place"}


def doubt_on_file(path: Path, error: InputError) -> Doubt:
    return Doubt(_DENIES.get(type(error), "input"), error.text, Scope(file=str(path)))
