"""The declared columns of a table, turned into numbers or text on request."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from railclear.errors import InputError
from railclear.files import Place
from railclear.formats.tables.headers import Header, plain_name, unit_named
from railclear.formats.tables.numbers import METRES, doubtful_mark, parse_marked_chainage, parse_number, tidy
from railclear.geometry.arrays import Bools, Floats, Ints
from railclear.messages import Message
from railclear.model.notices import Notices

CELL_END = "\0"
_LARGEST = 1e100  # so that no change of unit overflows
_DASHES = ("", "-", "--", "—")
_SUFFIX = re.compile(r"(.*[\d.])\s*([a-z/]+)", re.IGNORECASE)


class UnitError(InputError):
    """The unit of a column is unknown, or is not the stated one."""


@dataclass(frozen=True, eq=False)
class Table:
    source: Place
    """The file, and the sheet if it is a workbook."""
    headers: dict[str, Header]
    cells: dict[str, str]
    """Each column as one string, cut by `CELL_END`: millions of short strings would fill the memory."""
    lines: Ints
    """The line number of each row in the file."""
    delimiter: str
    """Empty for a workbook."""
    unused: tuple[str, ...]
    """The headers that match no declared column."""
    notices: Notices
    """What was assumed or left out. Pass it on to the user."""
    sheet: str = ""
    title: str = ""
    """What is written over a table that stands beside others."""
    heading: str = ""
    """All that is written above the header."""
    other_sheets: tuple[str, ...] = ()
    """Those of its workbook on which something else is written."""
    unnamed: tuple[str, ...] = ()
    """From `read_table`: the letters of the columns that hold something under no header."""
    _decimal_marks: dict[str, bool | None] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, key: str) -> bool:
        return key in self.headers

    def place(self, row: int) -> Message:
        return Message(
            "table:line" if self.delimiter else "table:row", source=self.source, number=self.lines[row]
        )

    def first(self, marked: Bools) -> Message:
        """The place of the first of these rows."""
        return self.place(int(marked.argmax()))

    def cell(self, row: int, key: str) -> Message:
        return Message("table:cell", place=self.place(row), column=self.headers[key].text)

    def texts(self, key: str) -> list[str]:
        """The cells without padding; all empty if the column is absent."""
        if key not in self:
            return [""] * len(self)
        return [cell.strip() for cell in self.cells[key].split(CELL_END)]

    def unit(self, key: str) -> str | None:
        """The unit in the header, or else after the first number, as in '120 mm'."""
        if key not in self:
            return None
        first = self.cells[key].lstrip(CELL_END + " ")[:60].partition(CELL_END)[0]
        suffixed = _SUFFIX.fullmatch(tidy(first))
        return self.headers[key].unit or (unit_named(suffixed[2]) if suffixed else None)

    def numbers(self, key: str, blank: bool = False, words: Mapping[str, float] | None = None) -> Floats:
        """Finite numbers as written, or the value of one of `words`, such as 'straight'.

        An empty cell is refused, or is NaN if `blank` allows it. An absent column is all NaN.
        """
        known = {plain_name(word) or word: value for word, value in (words or {}).items()}
        return self._values(key, 1.0, blank, lambda text: known.get(plain_name(text) or text.lstrip("+-")))

    def lengths(
        self,
        key: str,
        to: str,
        stated: str | None = None,
        default: str | None = None,
        blank: bool = False,
        words: Mapping[str, float] | None = None,
    ) -> Floats:
        """Numbers in the unit `to`, from that of the header, the one the user `stated`, or `default`."""
        return self.numbers(key, blank, words) * (self._metres(key, stated, default) / METRES[to])

    def chainages(
        self, key: str, stated: str | None = None, default: str = "m", blank: bool = False
    ) -> Floats:
        """Metres. The unit applies to plain numbers; '12+340.5' and 'km 12.3405' carry their own."""
        return self._values(key, self._metres(key, stated, default), blank, parse_marked_chainage)

    def chainage_shows_unit(self, key: str) -> bool:
        """False if the column holds a plain number that could be metres or kilometres."""
        filled = (tidy(cell) for cell in set(self.texts(key)) if cell)
        return bool(self.unit(key)) or all(parse_marked_chainage(cell) is not None for cell in filled)

    def _metres(self, key: str, stated: str | None, default: str | None) -> float:
        if key not in self:
            return 1.0
        written = self.unit(key)
        unit, column = written or stated or default, self.headers[key].text
        if written and stated and written != stated:
            raise UnitError.of(
                "unit-conflict.column", source=self.source, column=column, unit=written, stated=stated
            )
        if unit not in METRES:
            raise UnitError.of(
                "unit-unknown.column" if unit else "unit-unknown.absent",
                source=self.source,
                column=column,
                unit=unit,
            )
        return METRES[unit]

    def _values(self, key: str, scale: float, blank: bool, special: Callable[[str], float | None]) -> Floats:
        if key not in self:
            return np.full(len(self), np.nan)
        plain = self._plain_values(self.cells[key])
        if plain is not None:
            return plain if scale == 1 else np.round(plain * scale, 9)
        cells, unit = self.cells[key].split(CELL_END), self.unit(key)
        values: dict[str, float] = {}
        for cell in dict.fromkeys(cells):
            try:
                values[cell] = self._value(tidy(cell), unit, scale, blank, special)
            except InputError as error:
                raise error.within(self.cell(cells.index(cell), key)) from None
        return np.array([values[cell] for cell in cells])

    def _plain_values(self, column: str) -> Floats | None:
        """The quick way, for a column of plain numbers with one decimal mark."""
        if not column.isascii() or column.encode().translate(None, b"0123456789+-.,eE \0"):
            return None
        marks = [mark for mark in ".," if mark in column]
        if len(marks) > 1 or (marks and not self._is_decimal(marks[0])):
            return None
        try:
            values = np.array(column.replace(",", ".").split(CELL_END), dtype=np.float64)
        except ValueError:
            return None
        return values if np.abs(values).max() < _LARGEST else None

    def _value(
        self, text: str, unit: str | None, scale: float, blank: bool, special: Callable[[str], float | None]
    ) -> float:
        suffixed = _SUFFIX.fullmatch(text[:60])
        if suffixed and unit and unit_named(suffixed[2]) == unit:
            text = suffixed[1]
        if mark := doubtful_mark(text):
            is_decimal = self._is_decimal(mark)
            if is_decimal is None:
                raise InputError.of("table-cell.comma" if mark == "," else "table-cell.point", text=text)
            # No line is so long that its kilometres have a thousands mark.
            text = text if is_decimal or unit == "km" else text.replace(mark, "")
        number = parse_number(text)
        if number is not None and abs(number) < _LARGEST:
            return number if scale == 1 else round(number * scale, 9)
        value = special(text) if text else None
        if value is not None:
            return value
        if text in _DASHES and blank:
            return np.nan
        raise InputError.of("table-cell.no-number" if text else "table-cell.blank", text=text[:40])

    def _is_decimal(self, mark: str) -> bool | None:
        """What the mark means in a number like 1,234, judged by the rest of the table. None if open."""
        if mark not in self._decimal_marks:
            other = "." if mark == "," else ","
            as_decimal, other_as_decimal = self._shows_decimal(mark), self._shows_decimal(other)
            verdict: bool | None = None
            if self._shows(
                rf"\d{{1,3}}[{mark}]\d{{3}}(?:[{mark}]\d{{3}})*(?:[{mark}]\d{{3}}|[{other}]\d+)", mark
            ):
                verdict = None if as_decimal else False
            elif as_decimal != other_as_decimal:
                # Only a spreadsheet puts "1,200" in quotes beside 1.5. Elsewhere it may be a slip of the pen.
                verdict = True if as_decimal else False if self.delimiter == mark else None
            elif not as_decimal and (mark == "." or self.delimiter == ";"):
                # With both 12,340 and 2.800 in the table, one of the marks is for thousands.
                verdict = (
                    None
                    if self._shows(rf"\d{{1,3}}[{other}]\d{{3}}", other)
                    else self._beside_whole_numbers(mark)
                )
            self._decimal_marks[mark] = verdict
        return self._decimal_marks[mark]

    def _beside_whole_numbers(self, mark: str) -> bool | None:
        """In a column with 950 and 1.250, and no 1250, the mark is for thousands: decimals would be 950.000 or 1.25."""
        verdict: bool | None = True
        for column in self.cells.values() if self.delimiter != "," else ():
            cells = f"\0{column}\0"
            marked = rf"\0 *[+−-]?\d{{1,3}}[{mark}]\d\d"
            if mark not in column or not re.search(r"\0 *[+−-]?[1-9]\d\d *\0", cells):
                continue
            if re.search(r"\0 *[+−-]?\d{4,} *\0", cells) or not re.search(rf"{marked}\d *\0", cells):
                continue
            if mark == "." and re.search(rf"{marked}0 *\0", cells):
                return False
            verdict = None if self.delimiter else verdict
        return verdict

    def _shows_decimal(self, mark: str) -> bool:
        whole = r"\d[\d'’ +]*"
        return self._shows(rf"(?:0|\d[\d'’ +]{{3,}})[{mark}]\d+|{whole}[{mark}](?:\d\d?|\d{{4,}})", mark)

    def _shows(self, number: str, mark: str) -> bool:
        """Whether some cell is a number of this pattern."""
        pattern = re.compile(rf"\0 *[+−-]?(?:{number}) *\0")
        return any(mark in column and pattern.search(f"\0{column}\0") for column in self.cells.values())
