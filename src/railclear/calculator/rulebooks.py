"""The topics of each rulebook, loaded when asked for."""

from importlib import import_module
from typing import NamedTuple

from railclear.calculator.declaration import Topic
from railclear.errors import InputError
from railclear.formats.toml_files import did_you_mean
from railclear.model.document import Settings


class Book(NamedTuple):
    package: str
    """Its name under `design` and `rules`, and the `rulebook` of its profiles."""
    cant_base_mm: float

    @property
    def parameters(self) -> type[Settings]:
        return import_module(f"railclear.rulebooks.{self.package}").RULEBOOK.parameters


BOOKS = {"en": Book("en15273", 1500), "ch": Book("swiss", 1050), "no": Book("norway", 1500)}


def topics_of(rulebook: str) -> dict[str, Topic]:
    if rulebook not in BOOKS:
        raise InputError(
            f"There is no rulebook '{rulebook}'. Choose from {', '.join(BOOKS)}; 'railclear calc' lists their topics.",
            "rulebook-unknown",
        )
    return {
        each.name: each
        for each in import_module(f"railclear.rulebooks.{BOOKS[rulebook].package}.design").TOPICS
    }


def find_topic(rulebook: str, name: str) -> Topic:
    topics = topics_of(rulebook)
    if name not in topics:
        raise InputError(
            f"Rulebook {rulebook} has no topic '{name}'{did_you_mean(name, list(topics))}. "
            f"Choose from {', '.join(topics)}.",
            "topic-unknown",
        )
    return topics[name]
