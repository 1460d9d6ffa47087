"""What a run assumed, warns of, and could not do."""

from dataclasses import dataclass, field


@dataclass(frozen=True)
class Notice:
    code: str
    message: str
    section: str | None = None


@dataclass
class Notices:
    """Collects notices in order, each once."""

    _by_level: dict[str, dict[Notice, None]] = field(
        default_factory=lambda: {"assumptions": {}, "warnings": {}, "errors": {}}
    )

    def assume(self, code: str, message: str, section: str | None = None) -> None:
        self._by_level["assumptions"][Notice(code, message, section)] = None

    def warn(self, code: str, message: str, section: str | None = None) -> None:
        self._by_level["warnings"][Notice(code, message, section)] = None

    def fail(self, code: str, message: str, section: str | None = None) -> None:
        self._by_level["errors"][Notice(code, message, section)] = None

    def extend(self, other: "Notices") -> None:
        for level, notices in other._by_level.items():
            self._by_level[level].update(notices)

    @property
    def assumptions(self) -> list[Notice]:
        return list(self._by_level["assumptions"])

    @property
    def warnings(self) -> list[Notice]:
        return list(self._by_level["warnings"])

    @property
    def errors(self) -> list[Notice]:
        return list(self._by_level["errors"])
