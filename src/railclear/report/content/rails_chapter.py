"""What a scan showed of each track's rails, as charts and a table."""

from collections.abc import Iterator

from railclear.messages import say
from railclear.model.results import Plot, RailRow, RailSurvey, Results
from railclear.report.content.blocks import Block, Grid, figure_columns
from railclear.report.content.study_wording import known_points, plot_along
from railclear.report.content.wording import chainage_text, figure_text

_MOST_ROWS = 30
_AGAINST = {
    "offset_mm": "rails_offset",
    "lift_mm": "rails_lift",
    "cant_difference_mm": "rails_cant_difference",
}
_OWN = {"cant_mm": "rails_cant", "track_gauge_mm": "rails_gauge"}


def rails_blocks(results: Results) -> Iterator[Block]:
    for survey in results.rails:
        is_found = survey.decided_by == "found"
        columns = _OWN if is_found else _AGAINST | _OWN
        rows = [
            [chainage_text(row.chainage_m), *(figure_text(getattr(row, key), 0) for key in columns)]
            for row in _furthest_off(survey.rows)
        ]
        note = say("report:rails-note.found" if is_found else "report:rails-note")
        paragraphs = [
            say("report:rails-decided." + survey.decided_by),
            say("report:rails-errors", **dict(survey)),
        ]
        yield Block(
            say("report:rails", track=survey.track),
            paragraphs,
            plots=[_plot(survey, {"cant_mm": "rails_cant"} if is_found else _AGAINST)],
            grids=[Grid.of(rows, note, **figure_columns("chainage", *columns.values()))],
        )


def _plot(survey: RailSurvey, columns: dict[str, str]) -> Plot:
    lines = {
        say(f"report:column.{name}"): known_points((row.chainage_m, getattr(row, key)) for row in survey.rows)
        for key, name in columns.items()
    }
    return plot_along("mm", lines)


def _furthest_off(rows: list[RailRow]) -> Iterator[RailRow]:
    """One of each few rows."""
    size = -(-len(rows) // _MOST_ROWS) or 1
    for start in range(0, len(rows), size):
        yield max(
            rows[start : start + size], key=lambda row: max(abs(getattr(row, key) or 0) for key in _AGAINST)
        )
