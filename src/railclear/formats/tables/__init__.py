"""One tolerant reader for tables in CSV, TXT and XLSX.

The caller declares its columns, and asks the table for each in the form it needs:

    table = read_table(path, [Column("chainage", CHAINAGE_NAMES, required=True), Column("x", ("x",))])
    chainage_m = table.chainages("chainage")
    x_mm = table.lengths("x", to="mm", stated=flag, default="mm")
"""

from railclear.formats.tables.headers import CHAINAGE_NAMES, Column, plain_name
from railclear.formats.tables.reading import TABLE_SUFFIXES, EmptyTableError, HeaderError, read_table
from railclear.formats.tables.table import Table, UnitError

__all__ = [
    "CHAINAGE_NAMES",
    "TABLE_SUFFIXES",
    "Column",
    "EmptyTableError",
    "HeaderError",
    "Table",
    "UnitError",
    "plain_name",
    "read_table",
]
