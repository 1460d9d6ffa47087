"""Round figures for axes and grids."""

from math import ceil, floor, log10


def round_step(least: float) -> float:
    """The next 1, 2 or 5 times a power of ten."""
    power = 10.0 ** floor(log10(least))
    return next(factor * power for factor in (1, 2, 5, 10, 20) if factor * power >= least)


def ticks(low: float, high: float, most: float) -> list[float]:
    step = round_step((high - low) / max(most, 1))
    return [count * step for count in range(ceil(low / step), floor(high / step) + 1)]


def tick_text(value: float) -> str:
    return f"{value:.10g}"
