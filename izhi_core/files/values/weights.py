"""The cells of a matrix as weights."""

import numpy as np

from izhi_core.files.cells import TRUTH_VALUES
from izhi_core.files.decode.grid import Grid
from izhi_core.files.reading import Reading
from izhi_core.files.tables.from_grid import has_decimal_commas
from izhi_core.files.values.numbers import not_a_number, parse_numbers
from izhi_core.wording import counted


def weights_in(
    grid: Grid, cells: np.ndarray, lines: np.ndarray, columns: np.ndarray, reading: Reading
) -> np.ndarray:
    """Parse these cells, which stand on those lines and columns of the grid.

    A blank is 0, and a truth value is 1 or 0.
    """
    is_blank = cells == ""
    commas = has_decimal_commas(grid, cells, lines, reading)
    cells[is_blank] = "0"  # for a moment, as a copy of a large matrix would not fit
    weights = parse_numbers(cells, decimal_commas=commas)
    cells[is_blank] = ""
    is_bad = ~np.isfinite(weights)
    if is_bad.any():
        words = [text.lower() for text in cells[is_bad].tolist()]
        weights[is_bad] = [TRUTH_VALUES.get(word, np.nan) for word in words]
        is_bad = np.isnan(weights)
    if is_bad.any():
        row, column = np.unravel_index(is_bad.argmax(), weights.shape)
        place, text = f"{grid.path}:{lines[row]}", str(cells[row, column])
        raise not_a_number(place, columns[column], text, "For no synapse, write 0 or nothing.")
    n_blanks = int(is_blank.sum())
    if n_blanks:
        reading.understood.append(f"{counted(n_blanks, 'blank cell')} taken as 0")
        also_writes_zero = n_blanks < (weights == 0).sum()
        if also_writes_zero and n_blanks > is_blank.trace():  # a blank diagonal is usual
            reading.warnings.append(
                f"{grid.path}:{lines[is_blank.any(axis=1).argmax()]}: a blank cell is read as no "
                "synapse, but elsewhere the file writes 0 for that. Fill in the weight, or 0."
            )
    return weights
