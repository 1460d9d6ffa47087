"""One value for each cell of the plan, stored only where there are points."""

import numpy as np

from railclear.geometry.arrays import Floats, Ints
from railclear.track.axis import Complexes

_BITS = 5
_WITHIN = (1 << _BITS) - 1
_BLOCK = 1 << 2 * _BITS
_ROWS = 1 << 31
_BATCH = 1 << 15


class Raster:
    """Cells come in blocks of 32 by 32. The first block stays blank, and stands for all that is not stored."""

    def __init__(self, cell_m: float, blank: float) -> None:
        self.cell_m, self.blank = cell_m, blank
        self.values = np.full(_BLOCK, blank, dtype=np.float32)
        self._keys = np.array([np.iinfo(np.int64).max])
        self._starts = np.zeros(1, dtype=np.int64)

    def cells(self, east_m: Floats, north_m: Floats, add: bool = False) -> Ints:
        """Indices into `values`. With `add`, each place gets a cell of its own."""
        cells = np.empty(len(east_m), dtype=np.int64)
        for start in range(0, len(cells), _BATCH):
            own = slice(start, start + _BATCH)
            column, row = (
                np.floor(each[own] * (1 / self.cell_m)).astype(np.int64) for each in (east_m, north_m)
            )
            starts = self._blocks_at(column >> _BITS, row >> _BITS, add)
            cells[own] = starts + ((column & _WITHIN) << _BITS) + (row & _WITHIN)
        return cells

    def _blocks_at(self, column: Ints, row: Ints, add: bool) -> Ints:
        """Where they start. If they lie close together, each is looked for once and not for every point."""
        west, south = int(column.min()), int(row.min())
        columns, rows = int(column.max()) - west + 1, int(row.max()) - south + 1
        if columns * rows > len(column):
            return self._starts_of(column * _ROWS + row, add)
        local, starts = (column - west) * rows + (row - south), np.zeros(columns * rows, dtype=np.int64)
        starts[local] = 1
        used = np.flatnonzero(starts)
        starts[used] = self._starts_of((west + used // rows) * _ROWS + south + used % rows, add)
        return starts.take(local)

    def _starts_of(self, keys: Ints, add: bool) -> Ints:
        found = self._keys.searchsorted(keys)
        if len(missing := np.flatnonzero(self._keys[found] != keys)) and add:
            self._store(np.unique(keys[missing]))
            found, missing = self._keys.searchsorted(keys), missing[:0]
        found[missing] = -1
        return self._starts[found]

    def at(self, east_m: Floats, north_m: Floats) -> Floats:
        cells = self.cells(east_m, north_m)
        return self.values.take(cells)  # type: ignore[return-value]

    def keep(self, extreme: np.ufunc, east_m: Floats, north_m: Floats, values: Floats) -> Ints:
        """Take the `np.minimum` or `np.maximum` of each cell and its new values. Returns their cells."""
        cells = self.cells(east_m, north_m, add=True)
        extreme.at(self.values, cells, values.astype(np.float32))
        return cells

    def filled(self) -> tuple[Complexes, Floats]:
        """The middles of the cells that are not blank, and their values."""
        cells = np.flatnonzero(self.values != self.blank)
        keys = self._keys[np.argsort(self._starts)][cells // _BLOCK] + _ROWS // 2
        column = (keys // _ROWS << _BITS) + (cells >> _BITS & _WITHIN)
        row = (keys % _ROWS - _ROWS // 2 << _BITS) + (cells & _WITHIN)
        return (column + 1j * row + (0.5 + 0.5j)) * self.cell_m, self.values[cells].astype(np.float64)

    def _store(self, keys: Ints) -> None:
        places = self._keys.searchsorted(keys)
        used = len(self._keys) * _BLOCK
        self._starts = np.insert(self._starts, places, used + _BLOCK * np.arange(len(keys)))
        self._keys = np.insert(self._keys, places, keys)
        if (lacking := len(self._keys) * _BLOCK - len(self.values)) > 0:
            more = np.full(max(lacking, len(self.values) // 2), self.blank, dtype=np.float32)
            self.values = np.concatenate([self.values, more])
