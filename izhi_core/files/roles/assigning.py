"""Giving columns their roles: as the user says, then by their names, and only then by place."""

from collections.abc import Callable, Iterable, Mapping

from izhi_core.errors import IzhiError, unknown
from izhi_core.files.cells import shorten
from izhi_core.files.headings import is_default_name
from izhi_core.files.reading import Reading
from izhi_core.files.tables.header import SURE
from izhi_core.files.tables.table import Table
from izhi_core.wording import listed

Given = Mapping[str, str | None]  # the user's `columns`. None means that a role has no column
Fit = Callable[[str], int]  # how well a column's name fits a role: 0 is not at all


def recognising_given(
    recognise: Callable[[list[str]], int], given: Iterable[str | None]
) -> Callable[[list[str]], int]:
    """Extend `recognise`, so that a line with all the names that the user gave is the header."""
    wanted = {name.strip().lower() for name in given if name and not name.isdecimal()}

    def score(names: list[str]) -> int:
        has_all = wanted and wanted <= {name.lower() for name in names}
        return recognise(names) + (SURE if has_all else 0)

    return score


def columns_called(table: Table, wanted: str) -> list[int]:
    """Find the columns with this name, in any letter case, or else the one with this number."""
    wanted = wanted.strip()
    found = [i for i in table.all if table.names[i] == wanted]
    found = found or [i for i in table.all if table.names[i].lower() == wanted.lower()]
    if not found and wanted.isdecimal() and 1 <= int(wanted[:9]) <= len(table.names):
        return [int(wanted) - 1]
    return found


def unknown_column(table: Table, wanted: str) -> IzhiError:
    """Make the error for a column that the user has named and the table does not have."""
    known = [name or str(i + 1) for i, name in enumerate(table.names)]
    return IzhiError(f"{table.top}: {unknown('column', wanted, known)}")


def assign(table: Table, fits: dict[str, Fit], given: Given, reading: Reading) -> dict[str, int]:
    """Find the column of each role that the user or a name shows. Earlier roles choose first."""
    found: dict[str, int] = {}
    for role, wanted in given.items():
        if wanted is not None:
            column = _given_column(table, wanted, reading)
            for other in found:
                if found[other] == column:
                    raise IzhiError(
                        f"{table.top}: `columns` makes {table.called(column)} both the {other} and "
                        f"the {role}. Give each a column of its own."
                    )
            found[role] = column
    for role, fit in fits.items():
        if role not in given:
            scores = {i: fit(table.own_name(i)) for i in free_columns(table, found)}
            best = [i for i, score in scores.items() if score == max(scores.values()) > 0]
            if len(best) > 1:
                raise IzhiError(
                    f"{table.top}: {listed([table.called(i) for i in best])} could each be the "
                    f"{role}. Name the right one in `columns: {{{role}: …}}`."
                )
            if best:
                found[role] = best[0]
    return found


def _given_column(table: Table, wanted: str, reading: Reading) -> int:
    found = columns_called(table, wanted)
    if not found:
        raise unknown_column(table, wanted)
    if len(found) > 1:
        raise IzhiError(f"{table.top}: several columns are called '{wanted}'. Give its number.")
    if wanted.isdecimal() and int(wanted) != found[0] + 1:
        reading.warnings.append(
            f"{table.top}: {wanted} in `columns` is taken as the column with that name, which is "
            f"column {found[0] + 1} when counted from 1. Head the columns with words."
        )
    return found[0]


def skip_column(table: Table, column: int, why_it_may_matter: str, reading: Reading) -> None:
    """Note that a column has no role, with a warning if there is an end for its sentence."""
    called = table.called(column)
    reading.skipped.append(called)
    if why_it_may_matter:
        reading.warnings.append(f"{table.top}: {called} is not read{why_it_may_matter}")


def free_columns(table: Table, found: Mapping[str, int]) -> list[int]:
    """List the columns that have no role yet."""
    return [i for i in table.all if i not in found.values()]


def warn_of_guess(table: Table, guessed: dict[str, int], advice: str, reading: Reading) -> None:
    """Warn that roles were not found by name, if the file has names that may say otherwise."""
    taken = listed([f"{table.called(i)} as the {role}" for role, i in guessed.items()])
    if not all(is_default_name(table.own_name(i)) for i in guessed.values()):
        reading.warnings.append(
            f"{table.top}: the header does not say so, but izhi takes {taken}. {advice}"
        )
    elif guessed and table.unread_header:
        line = table.unread_header
        reading.warnings.append(
            f"{table.path}:{line.number}: '{shorten(line.text)}' may name the columns, but is not "
            f"understood, so izhi takes {taken}. {advice}"
        )
