"""What `railclear profiles` tells about the profiles."""

from typing import Any, Literal

from railclear.gauge.profile import Profile, built_in_names, find_profile
from railclear.model.document import Document, Record
from railclear.model.kinds import KINDS, Kind
from railclear.model.results import Grade


class ParameterEntry(Record):
    name: str
    default: Any
    description: str


class ProfileEntry(Record):
    name: str
    title: str
    rulebook: str
    source: str
    grade: Grade
    required: list[str]
    kinds: list[Kind]
    """Those that it treats apart from the structure."""
    parameters: list[ParameterEntry]


class Catalogue(Document):
    kind: Literal["profiles"] = "profiles"
    profiles: list[ProfileEntry]


def catalogue(name: str | None = None) -> Catalogue:
    return Catalogue(profiles=[_entry(find_profile(each)) for each in ([name] if name else built_in_names())])


def _entry(profile: Profile) -> ProfileEntry:
    parameters = [
        ParameterEntry(
            name=name, default=getattr(member.parameters, name), description=field.description or ""
        )
        for member in profile.members
        for name, field in member.rulebook.parameters.model_fields.items()
    ]
    record = profile.record().model_dump(exclude={"parameters", "definition"})
    return ProfileEntry(**record, kinds=sorted(profile.kinds, key=KINDS.index), parameters=parameters)
