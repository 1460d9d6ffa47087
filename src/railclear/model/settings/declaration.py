"""How a setting is declared. Flags, `--help` and the reference pages follow from that.

    gap_mm: float = JUDGING("--gap", "A longer gap leaves its side unseen.", 300.0, gt=0)

The field's name is its key in job files and in Python, and ends in its unit.
"""

from typing import Any, Literal, NamedTuple, cast

from pydantic import BaseModel, Field
from pydantic.fields import FieldInfo

Form = Literal[
    "chainage", "spans", "repeated", "words", "patterns", "pairs", "kinds", "point", "box", "formats", "count",
    "bounded", "file", "folder",
]  # fmt: skip
"""How a flag's text is read, where the field's type does not say. See `cli/parsing.py`."""
_UNITS = {"mm": "mm", "m": "m", "kmh": "km/h", "permille": "permille"}


class Topic(NamedTuple):
    """A heading of `--help`. Calling it declares a setting under that heading."""

    title: str

    def __call__(
        self,
        flag: str | None,
        help: str,
        default: Any = None,
        *,
        unset: str = "",
        metavar: str | None = None,
        form: Form | None = None,
        **constraints: Any,
    ) -> Any:
        """`unset` says what holds if the setting is not given, where the default does not show that."""
        extra: Any = {"topic": self.title, "flag": flag, "unset": unset, "metavar": metavar, "form": form}
        return Field(default, description=help, json_schema_extra=extra, **constraints)


class Declared(NamedTuple):
    key: str
    field: FieldInfo
    topic: str
    flag: str | None
    """None if only a job file or Python can give it. Spaces separate several spellings."""
    unset: str
    metavar: str | None
    form: Form | None

    @property
    def unit(self) -> str:
        return _UNITS.get(self.key.rpartition("_")[2], "")

    @property
    def default(self) -> str:
        """In words, or empty if there is nothing to say."""
        value = self.field.default
        if self.unset or self.field.is_required() or value is False or value in (None, "", (), [], {}):
            return self.unset
        return f"{value:g} {self.unit}".rstrip() if isinstance(value, float) else str(value)

    @property
    def limits(self) -> dict[str, float]:
        """By pydantic's names."""
        names = ("gt", "ge", "le")
        return {n: getattr(each, n) for each in self.field.metadata for n in names if hasattr(each, n)}


def declared(model: type[BaseModel]) -> dict[str, Declared]:
    extras = {key: cast(Any, field.json_schema_extra) for key, field in model.model_fields.items()}
    return {key: Declared(key, model.model_fields[key], **extra) for key, extra in extras.items() if extra}
