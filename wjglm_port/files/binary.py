"""Read workbooks, and the files of SAS, SPSS, Stata and R. Each library loads on first use."""

import warnings
from collections import Counter
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from wjglm_port._errors import WJGLMError
from wjglm_port._labels import find, label, listed
from wjglm_port.files._grid import SAMPLE, RawRow, RawTable
from wjglm_port.files._numbers import Cell, is_number, parse

WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
R_FILES = (".rdata", ".rda", ".rds")
_READSTAT = {".sas7bdat": "sas7bdat", ".xpt": "xport", ".sav": "sav", ".zsav": "sav", ".dta": "dta"}
STATISTICAL = (*_READSTAT, *R_FILES)

_Table = TypeVar("_Table")
_ValueLabels = Mapping[str, Mapping[Any, str]]


@dataclass(frozen=True)
class _Labelled:
    """An R vector with its value labels, or a data frame with those of its columns."""

    values: Any
    labels: Mapping[Any, Any]


def read_sheet(path: Path, sheet: str | None, skip: Container[int]) -> RawTable:
    from python_calamine import CalamineWorkbook

    with _reading(path), path.open("rb") as file:
        workbook, sheets = CalamineWorkbook.from_filelike(file), {}
        for name in workbook.sheet_names:
            if cells := workbook.get_sheet_by_name(name).to_python(skip_empty_area=False):
                sheets[name] = cells
    if sheet is None:  # A sheet of notes is no rival to a table of numbers.
        sheets = {name: cells for name, cells in sheets.items() if _has_numbers(cells)} or sheets
    cells = _choose(path, sheets, sheet, "sheet")
    rows = (RawRow(at, [_cell(value) for value in row]) for at, row in enumerate(cells, start=1))
    filled = [row for row in rows if row.at not in skip and any(c != "" for c in row.cells)]
    return RawTable(str(path), "row", filled)


def read_statistical(
    path: Path, encoding: str | None, sheet: str | None, missing: Collection[str]
) -> pd.DataFrame:
    """Return the table, with its rows numbered from 1 and the codes of its labelled columns."""
    read = _read_r if path.suffix.lower() in R_FILES else _read_readstat
    frame, value_labels = read(path, encoding, sheet)
    frame.index = pd.RangeIndex(1, len(frame) + 1)
    absent = [*missing, *(x for text in missing if (x := parse(text, ".")) is not None)]
    codes = {}
    for name, column in frame.items():
        values = column.mask(column.isin(absent)) if absent else column
        if values.isin(list(labels := value_labels.get(str(name), {}))).any():
            values, codes[label(name)] = _labelled(values, labels)
        frame[name] = values
    frame.attrs = {"place": "row"} | ({"codes": codes} if codes else {})
    return frame


def read_stored_values(path: Path, encoding: str | None) -> pd.DataFrame:
    """Return a sas7bdat file as SAS computes with it: codes for labels, and numbers for dates."""
    import pyreadstat

    with _reading(path):
        frame, _ = pyreadstat.read_sas7bdat(
            str(path), encoding=encoding, disable_datetime_conversion=True
        )
    return pd.DataFrame(frame)


def _read_r(
    path: Path, encoding: str | None, sheet: str | None
) -> tuple[pd.DataFrame, _ValueLabels]:
    import rdata

    def haven_labelled(values: Any, attributes: Mapping[str, Any]) -> _Labelled:
        if (codes := attributes.get("labels")) is None:
            return _Labelled(values, {})
        names = codes["dim_0"].data.tolist()  # rdata makes a DataArray of a vector with names
        return _Labelled(values, dict(zip(codes.data.tolist(), names, strict=True)))

    def data_frame(columns: Mapping[str, Any], attributes: Mapping[str, Any]) -> Any:
        labelled = {name: x for name, x in columns.items() if isinstance(x, _Labelled)}
        plain = {**columns, **{name: x.values for name, x in labelled.items()}}
        frame = rdata.conversion.dataframe_constructor(plain, attributes).rename(columns=str)
        return _Labelled(frame, {str(name): x.labels for name, x in labelled.items()})

    constructors = {
        **rdata.conversion.DEFAULT_CLASS_MAP,
        "haven_labelled": haven_labelled,
        "data.frame": data_frame,
        "Date": lambda days, _: pd.to_datetime(days, unit="D"),
    }
    with _reading(path), warnings.catch_warnings():
        # It warns of each class that it reads as its parent, such as a tibble.
        warnings.simplefilter("ignore", UserWarning)
        stored = rdata.read_rds(
            path, constructor_dict=constructors, default_encoding=encoding or "utf-8"
        )
    objects = stored if isinstance(stored, Mapping) else {path.stem: stored}
    frames = {
        str(name): (x.values, x.labels)
        for name, x in objects.items()
        if isinstance(x, _Labelled) and isinstance(x.values, pd.DataFrame)
    }
    return _choose(path, frames, sheet, "data frame")


def _read_readstat(
    path: Path, encoding: str | None, _: object
) -> tuple[pd.DataFrame, _ValueLabels]:
    import pyreadstat

    kind = _READSTAT[path.suffix.lower()]
    with _reading(path):
        frame, meta = getattr(pyreadstat, f"read_{kind}")(str(path), encoding=encoding)
    # SAS keeps value labels apart from the data, in a catalog of formats.
    catalogs = [path.with_suffix(".sas7bcat"), path.with_name("formats.sas7bcat")]
    if kind == "sas7bdat" and (catalog := next(filter(Path.is_file, catalogs), None)):
        with _reading(catalog):
            formats = pyreadstat.read_sas7bcat(str(catalog), encoding=encoding)[1].value_labels
        return frame, {name: formats.get(form, {}) for name, form in meta.variable_to_label.items()}
    return frame, meta.variable_value_labels


def _labelled(
    column: "pd.Series[Any]", labels: Mapping[Any, str]
) -> tuple["pd.Series[Any]", dict[str, float]]:
    """Return the labels in the order of their codes, and each label's numeric code."""
    names = {
        code: label(labels.get(code, "")) or label(code)
        for code in sorted(column.dropna().unique())
    }
    uses = Counter(names.values())
    names = {
        code: name if uses[name] == 1 else f"{name} ({label(code)})" for code, name in names.items()
    }
    codes = {name: float(code) for code, name in names.items() if not isinstance(code, str)}
    return column.map(names).astype(pd.CategoricalDtype(list(names.values()))), codes


def _choose(path: Path, tables: Mapping[str, _Table], name: str | None, kind: str) -> _Table:
    if not tables:
        raise WJGLMError(f"{path} has no {kind} with data.")
    if name is None and len(tables) > 1:
        raise WJGLMError(
            f"{path} has several {kind}s: {listed(tables, 20)}. Name one in --sheet (sheet=)."
        )
    return list(tables.values())[0 if name is None else find(name, list(map(label, tables)), kind)]


def _has_numbers(rows: Sequence[Sequence[object]]) -> bool:
    return sum(any(is_number(_cell(value)) for value in row) for row in rows[:SAMPLE]) > 1


def _cell(value: object) -> Cell:
    return float(value) if type(value) in (int, float) else label(value)  # type: ignore[arg-type]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        path.open("rb").close()
    except OSError as error:
        raise WJGLMError(f"Cannot read {path}: {error.strerror}.") from None
    try:
        yield
    except Exception as error:  # Each library has its own errors, and fails anyhow on a cut file.
        cause = str(error) or type(error).__name__
        raise WJGLMError(
            f"{path} cannot be read as a {path.suffix} file ({cause}). "
            "Check that it is whole and that its extension is right. If its text is at fault, "
            "give --encoding (encoding=)."
        ) from None
