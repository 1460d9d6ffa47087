"""Profiles: the built-in TOML files, and users' own."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from pydantic import Field, field_validator

from railclear.errors import InputError, SettingError
from railclear.files import real_path, refuse_impossible
from railclear.formats.toml_files import did_you_mean, merged, read_text, read_toml, validated
from railclear.gauge.rulebook import Rulebook, load_rulebook, rulebook_names
from railclear.messages import Message
from railclear.model.document import Settings
from railclear.model.kinds import Kind
from railclear.model.notices import Notices
from railclear.model.results import Grade, ProfileRecord

_PACKAGE = Path(__file__).parents[1]
# The wheel holds the profiles inside the package; a checkout has them at its top.
BUILT_IN = _PACKAGE / "profiles" if (_PACKAGE / "profiles").is_dir() else _PACKAGE.parents[1] / "profiles"
AXIS_OFFSET = "axis_offset_mm"
_GRADES: tuple[Grade, ...] = ("confirmed", "single-source", "unverified")


class ProfileFile(Settings):
    format: Literal[1]
    name: str = Field(pattern=r"^[^:+=]+$")
    title: str
    rulebook: str
    source: str
    grade: Grade
    required: list[str] = ["limit"]  # noqa: RUF012
    parameters: dict[str, Any] = {}  # noqa: RUF012
    outline: dict[str, Any]

    @field_validator("rulebook")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name not in rulebook_names():
            raise InputError.of("key-invalid.rulebook", name=name, known=rulebook_names())
        return name


@dataclass(frozen=True, eq=False)
class Profile:
    """A gauge's definition, with its parameters set."""

    file: ProfileFile
    rulebook: Rulebook
    outline: Settings
    parameters: Settings
    paths: tuple[Path, ...] = ()
    """The user's files that define it."""
    partner: "Profile | None" = None
    """On mixed-gauge track, the profile of the second pair of rails."""
    axis_offset_mm: float | None = None
    """How far to the right the partner's axis lies."""

    @property
    def name(self) -> str:
        return self.file.name if self.partner is None else f"{self.file.name}+{self.partner.name}"

    @property
    def cant_base_mm(self) -> float:
        return self.rulebook.cant_base_mm(self.outline)

    @property
    def members(self) -> tuple["Profile", ...]:
        return (self,) if self.partner is None else (self, self.partner)

    @property
    def speed_steps_kmh(self) -> tuple[float, ...]:
        """Rising. Just above each of these the gauge may shrink."""
        return tuple(sorted({step for member in self.members for step in member.rulebook.speed_steps_kmh}))

    @property
    def kinds(self) -> set[Kind]:
        """Those that it treats apart from the structure."""
        return {kind for member in self.members for kind in member.rulebook.kinds(member.outline)}

    def with_parameters(self, settings: Mapping[str, Any]) -> "Profile":
        """Apply those of the settings that it knows. One with a profile's name goes before one without."""
        own = {key.rpartition(":")[2]: settings[key] for key in sorted(settings, key=len) if self.takes(key)}
        offset = own.pop(AXIS_OFFSET, self.axis_offset_mm)
        merged = self.parameters.model_dump(exclude_unset=True) | own
        source = Message("gauge:parameters-of", profile=self.file.name)
        return replace(
            self,
            parameters=validated(self.rulebook.parameters, merged, source),
            partner=None if self.partner is None else self.partner.with_parameters(settings),
            axis_offset_mm=validated(_Mixing, {AXIS_OFFSET: offset}, source).axis_offset_mm,
        )

    def record(self) -> ProfileRecord:
        files = [member.file for member in self.members]
        parameters = self.parameters.model_dump(mode="json")
        definition = self.file.model_dump(mode="json") | {"parameters": parameters}
        if self.partner is not None:
            partner = self.partner.record()
            definition["partner"] = partner.definition
            parameters = parameters | {f"{partner.name}:{k}": v for k, v in partner.parameters.items()}
            parameters[AXIS_OFFSET] = self.axis_offset_mm
        return ProfileRecord(
            name=self.name,
            title=" with ".join(file.title for file in files),
            rulebook="; ".join(dict.fromkeys(member.rulebook.title for member in self.members)),
            source="; ".join(file.source for file in files),
            grade=max((file.grade for file in files), key=_GRADES.index),
            required=list(dict.fromkeys(["limit", *(zone for file in files for zone in file.required)])),
            parameters=parameters,
            definition=definition,
        )

    @property
    def parameter_names(self) -> list[str]:
        """Its own, and not its partner's."""
        return [*self.rulebook.parameters.model_fields, *([AXIS_OFFSET] if self.partner else [])]

    def takes(self, key: str) -> bool:
        """Whether `key`, as NAME or PROFILE:NAME, is one of its own parameters."""
        owner, _, name = key.rpartition(":")
        return name in self.parameter_names and owner in ("", self.file.name, self.name)


class _Mixing(Settings):
    axis_offset_mm: float | None = Field(ge=-1000, le=1000)


def built_in_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.toml"))


def load_profile(name: str | Path, parameters: Mapping[str, Any] | None = None) -> Profile:
    """Load a built-in profile, a TOML file, or 'FIRST+SECOND' for mixed-gauge track."""
    return load_profiles([name], parameters or {})[0]


def load_profiles(names: list[str | Path], settings: Mapping[str, Any]) -> list[Profile]:
    """Each setting applies to every profile that knows it, and must be known to one."""
    profiles = [find_profile(name) for name in names]
    refuse_unknown_settings(profiles, settings)
    return [profile.with_parameters(settings) for profile in profiles]


def refuse_unknown_settings(profiles: list[Profile], settings: Mapping[str, Any]) -> None:
    members = [member for profile in profiles for member in profile.members]
    for key in settings:
        if not any(member.takes(key) for member in members):
            hint = did_you_mean(key, [name for member in members for name in member.parameter_names])
            names, first = [profile.name for profile in profiles], profiles[0].file.name
            raise SettingError.of(
                "parameter-unknown.profile", name=key, profiles=names, hint=hint, first=first
            )


def warn_of_idle_kinds(profiles: Iterable[Profile], assigned: Iterable[Kind], notices: Notices) -> None:
    """A platform is apart under every rulebook, since it is never merely tight."""
    apart = {"structure", "platform", *(kind for profile in profiles for kind in profile.kinds)}
    for kind in assigned:
        if kind not in apart:
            notices.warn("kind-without-effect", kind=kind)


def find_profile(name: str | Path) -> Profile:
    """A profile with its file's own parameters."""
    first, plus, second = str(name).partition("+")
    if plus and "+" not in second and not Path(name).is_file():
        one, two = find_profile(first), find_profile(second)
        return replace(one, partner=two, paths=one.paths + two.paths)
    path = _locate(str(name), Path())
    data, paths = _resolved(path, ())
    file = validated(ProfileFile, data, path)
    rulebook = load_rulebook(file.rulebook)
    return Profile(
        file,
        rulebook,
        validated(rulebook.outline, file.outline, path, "outline"),
        validated(rulebook.parameters, file.parameters, path, "parameters"),
        tuple(each for each in paths if each.parent != BUILT_IN),
    )


def profile_text(name: str) -> str:
    return read_text(_locate(name, Path()))


def _locate(name: str, folder: Path) -> Path:
    if name.lower() in built_in_names():
        return BUILT_IN / f"{name.lower()}.toml"
    refuse_impossible(folder / name)
    if name.lower().endswith(".toml") or (folder / name).is_file():
        return folder / name
    known = built_in_names()
    raise InputError.of("profile-unknown", name=name, hint=did_you_mean(name, known), known=known)


def _resolved(path: Path, seen: tuple[Path, ...]) -> tuple[dict[str, Any], tuple[Path, ...]]:
    """The file's keys laid over those of the profile that it extends."""
    if real_path(path) in seen:
        raise SettingError.of("key-invalid.extends-loop", path=path)
    data = read_toml(path)
    if "extends" not in data:
        return data, (path,)
    base, paths = _resolved(_locate(str(data.pop("extends")), path.parent), (*seen, real_path(path)))
    # These describe the new file's points, so they are never inherited.
    inherited = {key: value for key, value in base.items() if key not in ("name", "title", "source", "grade")}
    return merged(inherited, data), (path, *paths)


def parameters_over(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """A parameter with a profile's name goes before one without, so an earlier such one has to go."""
    return {key: value for key, value in earlier.items() if key.rpartition(":")[2] not in later} | dict(later)
