"""The way into this step: `read_table` gives the table of a file in any format."""

from izhi_core.errors import IzhiError
from izhi_core.files.decode.arrays import Arrays, Columns
from izhi_core.files.decode.content import decode
from izhi_core.files.reading import Reading
from izhi_core.files.tables.from_arrays import table_of_arrays
from izhi_core.files.tables.from_grid import table_of_grid
from izhi_core.files.tables.header import Expected
from izhi_core.files.tables.table import Table
from izhi_core.files.tables.turning import upright_recording


def read_table(reading: Reading, array: str | None, expected: Expected) -> Table:
    """Decode the file of `reading`, and find its table. `array` names an array or a sheet."""
    content = decode(reading, array, expected.rules)
    if isinstance(content, Arrays):
        return table_of_arrays(content, array, expected, reading)
    if isinstance(content, Columns):
        table = Table(reading.path, content.names, content.values, content.lines)
        if not table.n_rows and not expected.may_be_empty:
            raise IzhiError(f"{reading.path}: the table has no rows. Add some.")
        return table
    table = table_of_grid(content, expected, reading)
    return upright_recording(table, reading) if expected.only_numbers else table
