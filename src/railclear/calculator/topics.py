"""The rulebooks that have design rules, and their topics, loaded when asked for."""

from collections.abc import Iterator
from importlib import import_module
from typing import NamedTuple

from railclear.errors import InputError
from railclear.formats.toml_files import did_you_mean
from railclear.gauge.design import Topic
from railclear.gauge.rulebook import HOME, DesignRules, Rulebook, load_rulebook, rulebook_names


class Book(NamedTuple):
    rulebook: Rulebook
    design: DesignRules

    @property
    def topics(self) -> dict[str, Topic]:
        return {each.name: each for each in import_module(f"{HOME}.{self.rulebook.package}.design").TOPICS}

    def topic(self, name: str) -> Topic:
        if name not in self.topics:
            known, book = list(self.topics), self.design.short_name
            raise InputError.of(
                "topic-unknown", rulebook=book, name=name, hint=did_you_mean(name, known), known=known
            )
        return self.topics[name]


def books() -> list[Book]:
    return sorted(_found(), key=lambda book: book.design.rank)


def find_book(short_name: str) -> Book:
    for book in _found():
        if book.design.short_name == short_name:
            return book
    raise InputError.of(
        "rulebook-unknown", name=short_name, known=[book.design.short_name for book in books()]
    )


def _found() -> Iterator[Book]:
    return (Book(each, each.design) for each in map(load_rulebook, rulebook_names()) if each.design)
