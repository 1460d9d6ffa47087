"""What `railclear compare` is asked, and its answer. Every key is permanent."""

from typing import Literal

from railclear.model.verdict import Status
from railclear.studies.study import Answer, AtSection

What = Literal["new", "worse", "unseen", "better", "mended", "unchanged", "closer", "further"]
ORDER: tuple[What, ...] = ("new", "worse", "unseen", "unchanged", "better", "mended", "closer", "further")
LEAST_CHANGE_MM = 1.0


class Change(AtSection):
    """Of one encroachment, or for 'closer' and 'further' of the margin on one side."""

    what: What
    track: str
    profile: str
    zone: str
    side: str
    old_margin_mm: float | None
    new_margin_mm: float | None
    change_mm: float | None
    """With each run's uncertainty added back. Negative is closer."""
    note: str = ""


class Unmatched(AtSection):
    status: Status


class Comparison(Answer):
    kind: Literal["compare"] = "compare"
    matched: int
    changes: list[Change]
    """Worst first."""
    only_old: list[Unmatched]
    only_new: list[Unmatched]
