"""A linear programme, put together in blocks and solved by HiGHS."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.optimize import linprog

from railclear.geometry.arrays import Floats, Ints

_INFEASIBLE = 2
Term = tuple[ArrayLike, Ints]
"""Coefficients and variables, one of each for every row of a block."""


class _Rows:
    def __init__(self) -> None:
        self.count = 0
        self.entries: list[tuple[Floats, Ints, Ints]] = []
        self.sides: list[Floats] = []

    def add(self, terms: list[Term], side: ArrayLike) -> Ints:
        count = len(terms[0][1])
        rows = self.count + np.arange(count)
        self.entries += [
            (np.broadcast_to(np.asarray(by, dtype=np.float64), count), rows, of) for by, of in terms
        ]
        self.sides.append(np.broadcast_to(side, count))
        self.count += count
        return rows

    def matrix(self, columns: int) -> tuple[sparse.csr_array, Floats]:
        values, rows, variables = map(np.concatenate, zip(*self.entries, strict=True))
        used = np.abs(values) > 1e-12
        matrix = sparse.csr_array((values[used], (rows[used], variables[used])), shape=(self.count, columns))
        return matrix, np.concatenate(self.sides)


class Programme:
    def __init__(self) -> None:
        self._count = 0
        self._columns: list[Floats] = []
        self._equal, self._at_most = _Rows(), _Rows()
        self.equal, self.at_most = self._equal.add, self._at_most.add

    def variables(
        self, count: int, low: ArrayLike = 0.0, high: ArrayLike = np.inf, cost: ArrayLike = 0.0
    ) -> Ints:
        self._columns.append(np.column_stack([np.broadcast_to(each, count) for each in (low, high, cost)]))
        self._count += count
        return np.arange(self._count - count, self._count)

    def minimise(self, fixed: Ints | None = None, at: Floats | None = None) -> tuple[Floats, Floats] | None:
        """The values, and the prices: by how much the cost would fall if an inequality gave way by 1.

        The variables `fixed` keep their values in `at`. None if that leaves no solution.
        """
        columns = np.concatenate(self._columns)
        if fixed is not None and at is not None:
            columns[fixed, :2] = at[fixed, np.newaxis].clip(columns[fixed, :1], columns[fixed, 1:2])
        rows = (*self._at_most.matrix(self._count), *self._equal.matrix(self._count))
        # Presolve pays where most is fixed, and can lose too many digits on a long spline. Each way is a fallback.
        for method, presolve in (
            ("highs-ds", fixed is not None),
            ("highs-ds", fixed is None),
            ("highs-ipm", False),
        ):
            found = linprog(
                columns[:, 2], *rows, bounds=columns[:, :2], method=method, options={"presolve": presolve}
            )
            if found.success:
                return found.x, -found.ineqlin.marginals
            if found.status == _INFEASIBLE and fixed is not None:
                break
        return None
