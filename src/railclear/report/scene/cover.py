"""The head of the printed report: the verdict, the count of each status, and room for signatures."""

from railclear.messages import say
from railclear.model.results import Results
from railclear.report.content.summary import status_counts, verdict
from railclear.report.scene.fonts import wrapped
from railclear.report.scene.page import Page
from railclear.report.scene.style import INK, LOOKS, MUTED, RULE, Pen, signed_status


def cover(results: Results, width: float) -> Page:
    status, sentence = verdict(results)
    look, lines = LOOKS[status], wrapped(sentence, 9.5, False, width - 24)
    page = Page(width, 142 + 13 * len(lines))
    box = page.box.inset(top=4, bottom=96)
    page.rectangle(box, Pen(look.colour, 1, fill=look.tint))
    page.text(12, box.top - 24, signed_status(status).upper(), 16, look.colour, bold=True)
    for count, line in enumerate(lines):
        page.text(12, box.top - 41 - 13 * count, line, 9.5)
    counts = status_counts(results)
    for (name, count), tile in zip(
        counts.items(), page.box._replace(bottom=58, top=90).columns(len(counts), 6), strict=True
    ):
        x, colour = tile.centre[0], LOOKS[name].colour if count else MUTED
        page.rectangle(tile, Pen(RULE, 0.5))
        page.text(x, tile.top - 15, f"{count:,}", 13, colour, bold=True, align="center")
        page.text(x, tile.bottom + 6, signed_status(name), 8, colour, align="center")
    signers = {
        "report:prepared-by": results.project.prepared_by,
        "report:checked-by": results.project.checked_by,
    }
    for (role, name), box in zip(signers.items(), page.box._replace(top=52).columns(2, 6), strict=True):
        page.rectangle(box, Pen(RULE, 0.5))
        page.text(box.left + 7, box.top - 13, say(role), 7.5, MUTED)
        page.text(box.left + 60, box.top - 13, name, 8.5, bold=True, room=box.width - 66)
        for left, right, label in ((7, 75, "report:date"), (85, box.width - 7, "report:signature")):
            page.rule(box.left + left, box.left + right, 12, Pen(INK, 0.4))
            page.text(box.left + left, 4, say(label), 6.5, MUTED)
    return page
