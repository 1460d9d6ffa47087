"""Lines of a file as places in its bytes, since a Python object for each of millions costs most of the time."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from pydantic_core import from_json

from railclear.geometry.arrays import Floats, Ints

_NUMERALS = b"0123456789.+-eE \r\n"
_TO_JSON = bytes.maketrans(b"\n", b",")
_FEW = 200
_LONGEST_CODE = 4


@dataclass(frozen=True, eq=False)
class Lines:
    data: bytes
    starts: Ints
    ends: Ints
    """Where each line feed is."""

    @classmethod
    def of(cls, data: bytes) -> "Lines":
        """What follows the last line feed is no line yet."""
        ends = np.flatnonzero(np.frombuffer(data, np.uint8) == ord("\n"))
        starts = np.zeros_like(ends)
        np.add(ends[:-1], 1, out=starts[1:])
        return cls(data, starts, ends)

    def __len__(self) -> int:
        return len(self.starts)

    def __getitem__(self, rows: slice | Ints) -> "Lines":
        return Lines(self.data, self.starts[rows], self.ends[rows])

    def text(self, row: int) -> bytes:
        return self.data[self.starts[row] : self.ends[row]]

    def texts(self) -> list[bytes]:
        return self._joined().split(b"\n")[:-1]

    def numbers(self) -> Floats:
        """As a JSON array they parse several times as quickly, and to the same values. Not all numbers are JSON."""
        joined = self._joined()
        if not joined.translate(None, _NUMERALS):
            with suppress(ValueError, OverflowError):
                return np.fromiter(from_json(b"[%b0]" % joined.translate(_TO_JSON)), np.float64, len(self))
        return np.fromiter(map(float, joined.split(b"\n")[:-1]), np.float64, len(self))

    def whole_numbers(self) -> Ints:
        """A few digits with blanks before them are read in arrays, and anything else by `int`."""
        data = np.frombuffer(self.data, np.uint8)
        last = self.ends - 1 - (data.take(self.ends - 1) == ord("\r"))
        spare = last - self.starts
        values, in_digits = np.zeros(len(self), np.int16), np.ones(len(self), bool)
        is_plain = (spare >= 0) & (spare < _LONGEST_CODE)
        for place in range(_LONGEST_CODE):
            byte, is_there = data.take(last - place, mode="clip"), spare >= place
            digit = byte - np.uint8(ord("0"))
            in_digits &= is_there & (digit < 10)
            is_plain &= in_digits | ((~is_there | (byte == ord(" "))) & (place > 0))
            values += (digit * in_digits).astype(np.int16) * 10**place
        found, odd = values.astype(np.int64), np.flatnonzero(~is_plain)
        found[odd] = [int(text) for text in self[odd].texts()]
        return found

    def _joined(self) -> bytes:
        """Each with its line feed."""
        if len(self) < _FEW or (self.starts[1:] <= self.ends[:-1]).any():
            places = zip(self.starts.tolist(), self.ends.tolist(), strict=True)
            return b"".join([self.data[start : end + 1] for start, end in places])
        edges = np.column_stack([self.starts, self.ends + 1]).ravel()
        is_own = np.repeat(np.tile([False, True], len(self)), np.diff(edges, prepend=0))
        return np.frombuffer(self.data, np.uint8, len(is_own))[is_own].tobytes()
