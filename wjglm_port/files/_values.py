"""Give each column its type, settling the decimal mark from the evidence in the file."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

import numpy as np
import pandas as pd

from wjglm_port._labels import label
from wjglm_port.files._grid import RawTable
from wjglm_port.files._numbers import MARKS, Cell, parse

_WHOLE = re.compile(r"[-+]?\d+")
_HUNDREDS = re.compile(r"[-+]?\d{3}")
_CODE = re.compile(r"0\d+|\d{16,}")  # an id, whose zeros or last digits a float would lose


class _Column:
    """A column's distinct cells, with their values under each decimal mark."""

    def __init__(self, cells: Sequence[Cell], missing: Collection[str]) -> None:
        self.cells = cells
        counts = Counter(cell for cell in cells if cell not in missing)
        self.values = {mark: {cell: parse(cell, mark) for cell in counts} for mark in MARKS}
        self.evidence: Counter[str] = Counter()
        self.ambiguous: list[str] = []  # such as 1,234
        self.grouped, numbers = False, 0
        for cell, count in counts.items():
            point, comma = (self.values[mark][cell] for mark in MARKS)
            numbers += count * (point is not None or comma is not None)
            if (point is None) != (comma is None):
                mark, other = MARKS if comma is None else MARKS[::-1]
                self.evidence[mark] += count
                self.grouped |= other in str(cell)
            elif point != comma:
                self.ambiguous.append(str(cell))
        self.numeric = 2 * numbers > counts.total() or not counts
        self.coded = (
            numbers == counts.total()
            and any(isinstance(cell, str) and _CODE.fullmatch(cell) for cell in counts)
            and all(_WHOLE.fullmatch(label(cell)) for cell in counts)
        )


def typed_columns(
    grid: RawTable,
    names: Sequence[str],
    lines: Sequence[int],
    cells: Sequence[Sequence[Cell]],
    decimal: str | None,
    missing: Collection[str],
) -> list["pd.Series[Any]"]:
    columns = [_Column(own, missing) for own in cells]
    in_file = {mark for column in columns if column.numeric for mark in column.evidence}

    typed = []
    for name, column in zip(names, columns, strict=True):
        marks = [mark for mark, _ in column.evidence.most_common(1)] or list(in_file)
        if not marks and column.ambiguous and not _suggests_thousands(column, grid.sep):
            marks = ["."]
        mark = decimal or (marks[0] if len(marks) == 1 else None)
        # 1,234 among decimal points may be a slip for 1.234, so thousands need their own evidence.
        doubtful = [cell for cell in column.ambiguous if not mark or mark not in cell]
        if column.numeric and doubtful and not decimal and not column.grouped:
            point, comma = (label(column.values[mark][doubtful[0]]) for mark in MARKS)
            raise grid.error(
                lines[column.cells.index(doubtful[0])],
                f"{doubtful[0]!r} in column {name!r} is {point} if the decimal mark is a point, "
                f"and {comma} if it is a comma. Give it in --decimal (decimal=).",
            )
        typed.append(_series(column, mark or ".", missing))
    return typed


def _suggests_thousands(column: _Column, sep: str | None) -> bool:
    """Semicolons point to a locale where 1.234 is over a thousand, and so does 987 beside it."""
    return sep == ";" or (sep != "," and any(map(_HUNDREDS.fullmatch, map(str, column.cells))))


def _series(column: _Column, mark: str, missing: Collection[str]) -> "pd.Series[Any]":
    absent = {parse(text, mark) for text in missing} - {None}  # -99 stands for -99.0 too
    values: dict[Cell, Any] = {}
    for cell, number in column.values[mark].items():
        as_number = column.numeric and not column.coded and number is not None
        if number not in absent:
            values[cell] = number if as_number else label(cell)
    series = pd.Series([values.get(cell, np.nan) for cell in column.cells])
    if series.dtype.kind == "f" and (series.abs() < 2**53).all() and (series % 1 == 0).all():
        return series.astype("int64")
    return series
