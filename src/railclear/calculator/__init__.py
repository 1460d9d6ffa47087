"""Design rules that show their working. `declaration.py` tells how to declare one."""

from pathlib import Path
from typing import Any

from railclear.calculator.declaration import Topic, topic
from railclear.calculator.document import Calculation, TopicDescription, TopicList
from railclear.calculator.inputs import Inputs, descriptions
from railclear.calculator.output import save
from railclear.calculator.rulebooks import BOOKS, find_topic, topics_of
from railclear.calculator.sheet import Sheet
from railclear.errors import InputError
from railclear.model.document import notice_fields

__all__ = ["Calculation", "Sheet", "Topic", "calc", "list_topics", "topic"]


def calc(rulebook: str, topic: str, /, *, output: str | Path | None = None, **inputs: Any) -> Calculation:
    """Work a design rule of the rulebook 'en', 'ch' or 'no'.

    The inputs are `profile`, `side`, `chainage_m`, `measured`, the track's keys such as `radius_m`, the topic's own
    inputs and the profile's parameters, as far as the topic uses them. `output` is a file for its table or drawing.

    >>> calc("no", "mast-distance", side="inside", radius_m=500, cant_mm=100).result_mm
    2831.0
    """
    rule = find_topic(rulebook, topic)
    given = Inputs(rule, BOOKS[rulebook], f"calc {rulebook} {topic}", inputs)
    sheet = Sheet()
    arguments = given.arguments(sheet.notices)
    rule.function(sheet=sheet, **arguments)

    answer, profile = sheet.answered, arguments.get("profile")
    if rule.measured and given.common.measured is not None:
        if answer is None or not isinstance(answer.value, float):
            raise InputError(
                f"With these inputs, {topic} has no answer to compare --measured with.", "no-answer"
            )
        sheet.compare(answer.name, given.common.measured, rule.measured, answer.value, answer.unit)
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
        save(calculation, output, files)
    return calculation


def list_topics(rulebook: str | None = None, topic: str | None = None) -> TopicList:
    """All topics with their inputs, or those of one rulebook, or one topic."""
    return TopicList(
        topics=[
            TopicDescription(
                rulebook=book,
                topic=each.name,
                title=each.title,
                clause=each.clause,
                inputs=descriptions(each, BOOKS[book]),
                outputs=each.outputs,
            )
            for book in (BOOKS if rulebook is None else [rulebook])
            for each in (topics_of(book).values() if topic is None else [find_topic(book, topic)])
        ]
    )
