"""The ledger: what became of each file, sheet, numeric cell and entity of a delivery."""

from typing import Literal, get_args

from railclear.model.document import Record

Fate = Literal["checked", "annotation", "left out", "unread"]
FATES: tuple[Fate, ...] = get_args(Fate)
Item = Literal["file", "sheet", "cell", "entity"]
ITEMS: tuple[Item, ...] = get_args(Item)


class LedgerEntry(Record):
    """Items of one file that met the same fate. `points` does the same for the points of clouds."""

    file: str
    item: Item
    fate: Fate
    """'left out' is by a setting or a comment mark. What is 'unread' keeps the run from passing."""
    count: int = 1
    name: str = ""
    """The sheet or column, where it is one."""
    why: str = ""
    """For a file that is annotation, what kind of file it is."""
