"""What a section's verdict rests on, and the other readings that were checked."""

from collections.abc import Mapping, Sequence

from railclear.messages import say
from railclear.messages.catalogue import entries
from railclear.model.notices import EVIDENCE, Evidence
from railclear.model.results import SectionResult
from railclear.report.content.blocks import Block, Grid
from railclear.report.content.wording import capitalised, margin_text, on_track, status_text

Shared = Mapping[Evidence, str]
_MOST_RIVALS = 4


def shared_evidence(sections: Sequence[SectionResult]) -> Shared:
    """The kinds that have the same ground wherever they are shown. They stand once, in the summary."""
    grounds = {
        kind: {ground for each in sections if (ground := each.evidence.get(kind))} for kind in EVIDENCE
    }
    return {kind: found.pop() for kind, found in grounds.items() if len(found) == 1}


def evidence_block(shared: Shared) -> Block:
    rows = [(capitalised(_name(kind)), _sentence(kind, ground)) for kind, ground in shared.items()]
    note = say("report:evidence-shared")
    return Block(say("report:evidence"), grids=[Grid.of_facts(rows, note)])


def evidence_facts(section: SectionResult, shared: Shared) -> list[tuple[str, str]]:
    """A fact for the evidence, which early results lack, and one for each rival reading."""
    grounds = {kind: ground for kind in EVIDENCE if (ground := section.evidence.get(kind))}
    denied = [kind for kind in EVIDENCE if kind in section.evidence and kind not in grounds]
    parts = [say("report:evidence-denied", kinds=map(_name, denied))] if denied else []
    parts += [say("report:evidence-shown", kinds=map(_name, grounds))] if grounds else []
    parts += [_sentence(kind, ground) for kind, ground in grounds.items() if kind not in shared]
    facts = [(say("report:evidence"), " ".join(parts))] if parts else []
    for rival in section.rivals[:_MOST_RIVALS]:
        label = on_track(rival.track, rival.profile, len(section.tracks) > 1)
        status, margin = status_text(rival.status), margin_text(rival.margin_mm)
        outcome = say("report:rival-outcome", label=label, status=status, margin=margin)
        facts.append((say("report:rival"), f"{capitalised(rival.notice.message)} {outcome}"))
    if more := len(section.rivals[_MOST_RIVALS:]):
        facts.append((say("report:rival"), say("report:more-in-results", count=more)))
    return facts


def _name(kind: Evidence) -> str:
    return say(f"report:evidence.{kind}")


def _sentence(kind: Evidence, ground: str) -> str:
    """Stored results may hold a ground that this version does not know."""
    key = f"evidence:{kind}-{ground}"
    return say(key) if key in entries() else f"{ground}."
