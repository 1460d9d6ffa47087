"""Design rules that show their working. `gauge/design` tells how to declare one."""

from pathlib import Path
from typing import Any

from railclear.calculator.inputs import Inputs, descriptions
from railclear.calculator.output import save
from railclear.calculator.topics import books, find_book
from railclear.errors import InputError
from railclear.gauge.design.sheet import Sheet
from railclear.model.calculation import Calculation, TopicDescription, TopicList
from railclear.model.document import notice_fields

__all__ = ["calc", "list_topics"]


def calc(rulebook: str, topic: str, /, *, output: str | Path | None = None, **inputs: Any) -> Calculation:
    """Work a design rule of a rulebook, by the names that `railclear calc` lists.

    The inputs are `profile`, `side`, `chainage_m`, `measured`, the track's keys such as `radius_m`, the topic's own
    inputs and the profile's parameters, as far as the topic uses them. `output` is a file for its table or drawing.

    >>> calc("no", "mast-distance", side="inside", radius_m=500, cant_mm=100).result_mm
    2831.0
    """
    book = find_book(rulebook)
    rule = book.topic(topic)
    given = Inputs(rule, book, inputs)
    sheet = Sheet()
    arguments = given.arguments(sheet.notices)
    rule.function(sheet=sheet, **arguments)

    answer, profile = sheet.answered, arguments.get("profile")
    if rule.measured and given.common.measured is not None:
        if answer is None or not isinstance(answer.value, float):
            raise InputError.of("no-answer", topic=topic)
        sheet.compare(answer.name, given.common.measured, rule.measured, answer.value, answer.unit)
        if sheet.rival and sheet.comparisons[-1].passed and given.common.measured < sheet.rival[0]:
            raise InputError(sheet.rival[1])
    used = {
        key: value
        for model in (given.common, given.track, given.own)
        for key, value in model.model_dump(mode="json", exclude_none=True).items()
    }
    calculation = Calculation(
        rulebook=rulebook,
        topic=topic,
        title=rule.title,
        profile=profile and profile.name,
        inputs=used | (profile.parameters.model_dump(mode="json", exclude_unset=True) if profile else {}),
        result_mm=answer.value if answer and answer.unit == "mm" else None,
        results=sheet.results,
        steps=sheet.steps,
        tables=sheet.tables,
        comparisons=sheet.comparisons,
        passed=all(each.passed for each in sheet.comparisons) if sheet.comparisons else None,
        **notice_fields(sheet.notices),
    )
    if output is not None:
        files = [*(profile.paths if profile else ()), *filter(None, [given.track.track_data])]
        save(calculation, rule, output, files)
    return calculation


def list_topics(rulebook: str | None = None, topic: str | None = None) -> TopicList:
    """All topics with their inputs, or those of one rulebook, or one topic."""
    return TopicList(
        topics=[
            TopicDescription(
                rulebook=book.design.short_name,
                topic=each.name,
                title=each.title,
                clause=each.clause,
                inputs=descriptions(each, book),
                outputs=each.outputs,
            )
            for book in (books() if rulebook is None else [find_book(rulebook)])
            for each in (book.topics.values() if topic is None else [book.topic(topic)])
        ]
    )
