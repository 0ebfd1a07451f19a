"""Find the table among the cells of a text file or a sheet: its header, and its rows of data."""

import itertools
import re
from collections.abc import Container, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from wjglm_port._errors import WJGLMError, warn
from wjglm_port._labels import counted, label, listed
from wjglm_port.files._numbers import Cell, is_number

SAMPLE = 200  # rows that the guesses look at
_TOTAL = re.compile(
    r"(grand )?(totals?|sum|mean|average|median|sd|summe|gesamt|mittelwert):?", re.I
)


class RawRow(NamedTuple):
    at: int
    cells: list[Cell]


@dataclass(frozen=True)
class RawTable:
    """The rows that are not blank. `place` is what the file calls them; a sheet has no `sep`."""

    source: str
    place: str
    rows: list[RawRow]
    sep: str | None = None

    def error(self, at: int, message: str) -> WJGLMError:
        return WJGLMError(f"{self.source}, {self.place} {at}: {message}")


def cut_table(
    grid: RawTable, header: int | None, missing: Container[str]
) -> tuple[list[str], list[int], list[Sequence[Cell]]]:
    """Return the column names, the place of each row of data, and the cells by column."""
    if not grid.rows:
        raise WJGLMError(f"{grid.source} is empty.")
    at = header or _find_header(grid, missing)
    head = next((row for row in grid.rows if row.at == at), None)
    if head is None:
        raise grid.error(at, "there are no column names here. Check --header (header=).")
    if not (body := [row for row in grid.rows if row.at > at]):
        raise grid.error(at, "no data follow the column names.")
    names = [label(cell) for cell in head.cells]
    _refuse_totals(grid, body)
    _refuse_ragged(grid, names, body)

    columns = zip(*(_padded(row, len(names)) for row in body), strict=True)
    kept = [
        (name or f"column {number}", cells)
        for number, (name, cells) in enumerate(zip(names, columns, strict=True), start=1)
        if name or any(cell != "" for cell in cells)
    ]
    return [name for name, _ in kept], [row.at for row in body], [cells for _, cells in kept]


def _find_header(grid: RawTable, missing: Container[str]) -> int:
    """Take the row that fills every column, and has words where the data have numbers."""
    rows = grid.rows[:SAMPLE]
    width = max(len(row.cells) for row in rows)
    cells = {row.at: _padded(row, width) for row in rows}
    body = list(zip(*list(cells.values())[len(rows) // 2 :], strict=True))
    used = [k for k in range(width) if 2 * sum(cell != "" for cell in body[k]) > len(body[k])]
    numeric = [k for k in used if 2 * sum(map(is_number, body[k])) >= len(body[k])]
    named = used[1:] if len(used) > 2 else used  # pandas and R leave the index without a name

    def filled(at: int) -> int:
        return sum(cell != "" for cell in cells[at])

    def is_data(at: int) -> bool:
        return 2 * filled(at) > len(used) and any(is_number(cells[at][k]) for k in numeric)

    def recurs(at: int) -> bool:
        """A label comes up again in its column, and a column's name does not."""
        words = [k for k in used if cells[at][k] != "" and not is_number(cells[at][k])]
        later = [row for below, row in cells.items() if below > at and row != cells[at]]
        return any(row[k] == cells[at][k] for row in later for k in words)

    def is_header(at: int) -> bool:
        row = cells[at]
        wordy = not any(is_number(row[k]) or (row[k] and row[k] in missing) for k in numeric)
        return wordy and all(row[k] != "" for k in named) and not recurs(at)

    top = list(itertools.takewhile(lambda at: not is_data(at), cells))
    found = [at for at in top if is_header(at)]
    if numeric and len(found) > 1 and found[-2] + 1 == found[-1]:
        first, second = found[-2:]
        raise grid.error(
            first,
            f"this and the next {grid.place} both look like column names. If the names are here "
            f"and the next holds units, use --skip {second} (skip={second}); otherwise give their "
            f"{grid.place} in --header (header=).",
        )
    if found:
        return found[-1 if numeric else 0]
    if later := next(filter(is_header, cells), None):
        above = listed(at for at in cells if at < later and is_data(at))
        warn(
            f"{grid.source}: the column names are taken from {grid.place} {later}, which leaves "
            f"out the numbers in {grid.place} {above}. If that is wrong, use --header (header=)."
        )
        return later

    # Names may be numbers, such as years or trials; or the rows are wider than their header.
    at = next((at for at in cells if filled(at) >= min(2, len(used))), rows[0].at)
    numbers = [label(cell) for cell in cells[at] if is_number(cell)]
    counting = all(n.isdecimal() for n in numbers) and all(
        int(a) < int(b) for a, b in itertools.pairwise(numbers)
    )
    if len(numbers) == filled(at) or not counting or recurs(at):
        raise grid.error(
            at,
            "this looks like data, not column names. Add a row of names, or give their "
            f"{grid.place} in --header (header=).",
        )
    return at


def _refuse_totals(grid: RawTable, body: Sequence[RawRow]) -> None:
    """A closing row of totals would pass for one more subject."""
    totals = []
    for row in reversed(body):
        k, first = next((k, cell) for k, cell in enumerate(row.cells) if cell != "")
        if not _TOTAL.fullmatch(str(first)) or sum(r.cells[k : k + 1] == [first] for r in body) > 1:
            break
        totals.append((row.at, first))
    if any(word != "SD" for _, word in totals):  # Alone, that may be someone's initials.
        places = ",".join(str(at) for at, _ in reversed(totals))
        raise grid.error(
            totals[-1][0],
            f"{totals[-1][1]!r} looks like a summary of the data above it. Leave it out with "
            f"--skip {places} (skip=[{places}]), or rename it if it is data.",
        )


def _refuse_ragged(grid: RawTable, names: Sequence[str], body: Sequence[RawRow]) -> None:
    needed = max((number for number, name in enumerate(names, start=1) if name), default=0)
    for row in body:
        if len(row.cells) != len(names) and (len(row.cells) < needed or any(row.cells[needed:])):
            cause = "a decimal comma or " if grid.sep == "," else ""
            raise grid.error(
                row.at,
                f"split at {grid.sep!r}, this has {counted(len(row.cells), 'cell')} and the header "
                f"has {needed}. Look for {cause}a separator too many or too few. Or use --sep, "
                "--header or --skip (sep=, header=, skip=).",
            )


def _padded(row: RawRow, width: int) -> list[Cell]:
    return row.cells if len(row.cells) == width else (row.cells + [""] * width)[:width]
