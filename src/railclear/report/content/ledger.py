"""The ledger in a few lines."""

from pathlib import PurePath

from railclear.messages import Message, say
from railclear.model.ledger import FATES, ITEMS, LedgerEntry
from railclear.model.results import Results


def ledger_lines(results: Results) -> list[str]:
    """One for each kind of item that the delivery has, naming what was not checked."""
    lines = []
    for item in ITEMS:
        parts = []
        for fate in FATES:
            entries = [each for each in results.ledger if (each.item, each.fate) == (item, fate)]
            if count := sum(each.count for each in entries):
                part = Message(f"report:ledger-fate.{fate.replace(' ', '-')}", count=count)
                names = list(dict.fromkeys(filter(None, map(_name, entries)))) if fate != "checked" else []
                parts.append(Message("report:ledger-named", part=part, names=names) if names else part)
        if parts:
            lines.append(say(f"report:ledger.{item}", parts=parts))
    return lines


def _name(entry: LedgerEntry) -> str:
    return PurePath(entry.file).name if entry.item == "file" else entry.name
