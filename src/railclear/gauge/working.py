"""How each point of a gauge comes about, read from the arrays that built its polygons."""

import numpy as np
from numpy.typing import ArrayLike

from railclear.gauge.gauges import Gauges
from railclear.gauge.plan import Allowance, Part
from railclear.geometry.arrays import Floats
from railclear.geometry.boundary import squared_distances
from railclear.model.gauge import SIDES, SIGN, SideName
from railclear.model.kinds import Kind
from railclear.model.results import AllowanceValue, Working


def working(part: Part, side_name: SideName, site: int, first: int, second: int, share: float) -> Working:
    """For the place at `share` of the way from one point of a side to another. Edges are straight."""
    side = part.sides[side_name]
    nearer = first if share < 0.5 else second

    def between(values: ArrayLike) -> float:
        one, other = _at(values, site, first), _at(values, site, second)
        return one if one == other else one + share * (other - one)

    def value_of(allowance: Allowance) -> AllowanceValue:
        clause, inputs = allowance.clause, {name: between(each) for name, each in allowance.inputs.items()}
        return AllowanceValue(
            name=allowance.name,
            clause=clause
            if isinstance(clause, str)
            else clause.clauses[int(_at(clause.which, site, nearer))],
            direction=allowance.direction,
            value_mm=between(allowance.values_mm) + 0.0,
            inputs={name: value if np.isfinite(value) else None for name, value in inputs.items()},
        )

    allowances = [value_of(each) for each in side.allowances]
    width, height = between(side.reference_mm[:, 0]), between(side.reference_mm[:, 1])
    return Working(
        part=part.name,
        frame="level" if part.upright else "track",
        side=side_name,
        label=" to ".join(dict.fromkeys(side.labels[i] for i in (first, second))) if side.labels else "",
        reference_mm=(width, height),
        allowances=allowances,
        result_mm=(
            width + sum(each.value_mm for each in allowances if each.direction == "width"),
            height + sum(each.value_mm for each in allowances if each.direction == "height"),
        ),
    )


def working_at(gauges: Gauges, site: int, zone_name: str, kind: Kind, place_mm: Floats) -> Working:
    """For a place on a zone's outline."""
    zone = next(zone for zone in gauges.plan.zones if zone.name == zone_name)
    nearest: tuple[float, Part, int, float] | None = None
    for part in gauges.parts_at(zone, site):
        if zone.applies(part, kind):
            ring = gauges.rings_mm[part][site]
            squared, share = squared_distances(
                place_mm[np.newaxis], np.stack([ring, np.roll(ring, -1, 0)], 1)
            )
            edge = int(np.argmin(squared))
            if nearest is None or squared[edge, 0] < nearest[0] - 1e-6:
                nearest = (squared[edge, 0], part, edge, float(share[edge, 0]))
    assert nearest is not None, "a zone with an outline has a part"
    _, part, edge, along_edge = nearest
    corners = [
        (name, point)
        for name in reversed(SIDES)
        if name in part.sides
        for point in range(len(part.sides[name].reference_mm))[:: SIGN[name]]
    ]
    (side, first), (other_side, second) = corners[edge], corners[(edge + 1) % len(corners)]
    if side == other_side:
        return working(part, side, site, first, second, along_edge)
    # An edge across the axis joins two sides, so its nearer corner speaks for it.
    side, point = (side, first) if along_edge < 0.5 else (other_side, second)
    return working(part, side, site, point, point, 0.0)


def _at(values: ArrayLike, site: int, point: int) -> float:
    """One element of what broadcasts to (sites, points)."""
    array = np.asarray(values)
    index = (site, point)[2 - array.ndim :]
    return float(array[tuple(i if size > 1 else 0 for i, size in zip(index, array.shape, strict=True))])
