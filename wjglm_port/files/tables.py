"""Read a user's data file, whatever its format."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from wjglm_port._arguments import one_of, whole_number
from wjglm_port._errors import WJGLMError, warn
from wjglm_port._labels import MISSING, as_list, label, listed
from wjglm_port.files import _delimited
from wjglm_port.files import binary as _binary
from wjglm_port.files._grid import cut_table
from wjglm_port.files._values import typed_columns

_LAST_LINE = 2**31


def read_table(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    skip: int | Iterable[int] | None = None,
    na: str | float | Iterable[str | float] | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a table from a text file, a spreadsheet, or a file of SAS, SPSS, Stata or R.

    An ordinary file needs no options. An ambiguous one is refused, and the message names the
    option that settles it. Value labels become Categoricals in the order of their codes.

    Parameters
    ----------
    path : str or path
        The extension gives the format: xlsx, xlsm, xls, ods; sas7bdat, xpt, sav, zsav, dta;
        RData, rda, rds. Any other is read as text.
    sep : str, optional
        The separator in a text file: one character, "tab", or "space" for runs of blanks.
    decimal : {".", ","}, optional
        The decimal mark. The other of the two may then group thousands.
    encoding : str, optional
        The encoding of a text file, or of a file of SAS, SPSS, Stata or R that misstates it.
    header : int, optional
        The line or row of the column names, counted from 1. Those above it are left out.
    skip : int or list of int, optional
        Other lines or rows to leave out, counted from 1.
    na : str, number or list of them, optional
        What stands for a missing value, instead of ".", "NA" and "NaN". An empty cell always does.
    sheet : str, optional
        Which sheet of a workbook, or which data frame of an RData file.

    Returns
    -------
    pandas.DataFrame
        A column of numbers with stray words keeps both, with a warning that names their lines.
    """
    frame = read_numbered(
        path,
        sep=sep,
        decimal=decimal,
        encoding=encoding,
        header=header,
        skip=skip,
        na=na,
        sheet=sheet,
    )
    place = frame.attrs.pop("place")
    for name, column in frame.loc[:, [dtype == np.object_ for dtype in frame.dtypes]].items():
        words = [(at, cell) for at, cell in column.items() if isinstance(cell, str)]
        if 0 < len(words) < column.count():
            found = listed(f"{word!r} in {place} {at}" for at, word in words)
            warn(f"{path}: column {name!r} holds numbers, but also {found}.")
    return frame.reset_index(drop=True)


def read_numbered(
    path: str | os.PathLike[str],
    *,
    sep: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    header: int | None = None,
    skip: int | Iterable[int] | None = None,
    na: str | float | Iterable[str | float] | None = None,
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read as `read_table` does, with the file's own line or row numbers as the index."""
    if not isinstance(path, str | os.PathLike):
        raise WJGLMError(f"path must name a file; got {type(path).__name__}.")
    path = Path(os.path.expanduser(path))  # noqa: PTH111  # Path's own fails on ~$locked.xlsx
    suffix = path.suffix.lower()
    decimal = None if decimal is None else one_of("decimal", decimal, [".", ","])
    header = None if header is None else whole_number("header", header, 1, _LAST_LINE)
    skipped = {whole_number("skip", line, 1, _LAST_LINE) for line in as_list(skip)}
    missing = MISSING if na is None else ("", *map(label, as_list(na)))

    def refuse(**options: object) -> None:
        if stated := [name for name, value in options.items() if value is not None]:
            raise WJGLMError(f"The option {stated[0]} does not apply to {path.name}. Leave it out.")

    if suffix in _binary.STATISTICAL:
        refuse(sep=sep, decimal=decimal, header=header)
        refuse(sheet=None if suffix in _binary.R_FILES else sheet)
        frame = _binary.read_statistical(path, encoding, sheet, () if na is None else missing)
        return frame.drop(index=list(skipped), errors="ignore")
    if suffix in _binary.WORKBOOKS:
        refuse(sep=sep, encoding=encoding)
        grid = _binary.read_sheet(path, sheet, skipped)
    else:
        refuse(sheet=sheet)
        grid = _delimited.read(path, sep, encoding, header, skipped)
    names, lines, cells = cut_table(grid, header, missing)
    columns = typed_columns(grid, names, lines, cells, decimal, missing)
    frame = pd.DataFrame(dict(enumerate(columns)))  # by position, since names may repeat
    frame.columns, frame.index = pd.Index(names), pd.Index(lines)
    frame.attrs["place"] = grid.place
    return frame
