"""One package a rulebook: pure functions, each citing its clause. `gauge/rulebook.py` tells what one registers."""

from railclear.gauge.rulebook import InspectionRule, load_rulebook, rulebook_names
from railclear.model.results import ProfileRecord

__all__ = ["InspectionRule", "inspection_rule"]


def inspection_rule(record: ProfileRecord) -> InspectionRule | None:
    """That of a result's profile, or on mixed-gauge track of the first of its two that has one."""
    known = rulebook_names()
    if record.definition:
        members = (record.definition, record.definition.get("partner", {}))
        books = [load_rulebook(each["rulebook"]) for each in members if each.get("rulebook") in known]
    else:  # Early results hold only the rulebooks' titles.
        books = [book for book in map(load_rulebook, known) if book.title in record.rulebook]
    return next((book.inspection for book in books if book.inspection), None)
