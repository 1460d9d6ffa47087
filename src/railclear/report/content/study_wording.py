"""What the chapters of the studies share."""

from collections.abc import Iterable, Sequence

from railclear.messages import say
from railclear.model.results import Chapter, Place, Plot, Table
from railclear.report.content.blocks import Grid


def chapter(
    key: str, paragraphs: list[str], plots: Sequence[Plot] = (), grids: Sequence[Grid] = ()
) -> Chapter:
    tables = [Table.model_validate(grid, from_attributes=True) for grid in grids if grid.rows]
    return Chapter(title=say(key), paragraphs=paragraphs, plots=list(plots), tables=tables)


def incomplete_text(ids: Sequence[str]) -> list[str]:
    return [say("report:study-incomplete", sections=ids)] if ids else []


def known_points(points: Iterable[tuple[float | None, float | None]]) -> list[Place]:
    return [(x, y) for x, y in points if x is not None and y is not None]


def plot_along(y_label: str, lines: dict[str, list[Place]]) -> Plot:
    return Plot(x_label=say("report:axis.chainage"), y_label=y_label, lines=lines)
