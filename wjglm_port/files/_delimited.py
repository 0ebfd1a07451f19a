"""Split a text file into cells, finding its separator."""

import csv
import itertools
import re
from collections.abc import Container, Iterator, Sequence
from pathlib import Path

from wjglm_port._errors import WJGLMError
from wjglm_port.files._grid import SAMPLE, RawRow, RawTable
from wjglm_port.files._numbers import is_number
from wjglm_port.files.text import read_any_text

# In order of preference: commas and blanks also occur inside labels and numbers.
_SEPARATORS = "\t;|, "
_WORDS = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}


def read(
    path: Path, sep: str | None, encoding: str | None, header: int | None, skip: Container[int]
) -> RawTable:
    lines = read_any_text(path, encoding).split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?', lines[0]):  # Excel's hint
        sep, lines[0] = sep or declared[1], ""
    lines = ["" if at in skip or at < (header or 0) else x for at, x in enumerate(lines, start=1)]
    sep = _find_separator(lines) if sep is None else _WORDS.get(sep, sep)
    if not isinstance(sep, str) or len(sep) != 1 or sep in '"\r\n':
        raise WJGLMError(f"sep must be one character, 'tab' or 'space'; got {sep!r}.")
    rows = list(_split(path, lines, sep, strict=True))
    if sep in "\t " and _has_row_names(rows):
        rows[0].cells.insert(0, "")
    return RawTable(str(path), "line", rows, sep)


def _split(path: Path | None, lines: Sequence[str], sep: str, strict: bool) -> Iterator[RawRow]:
    if sep == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    ended = (f"{line}\n" for line in lines)
    reader, start = csv.reader(ended, delimiter=sep, skipinitialspace=True, strict=strict), 1
    try:
        for cells in reader:
            if any(stripped := [cell.strip() for cell in cells]):
                yield RawRow(start, list(stripped))
            start = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise WJGLMError(
                f"{path}, line {start}: the cells cannot be told apart ({error}). Look for a "
                "quotation mark that is not closed, or give the separator in --sep (sep=)."
            ) from None


def _find_separator(lines: Sequence[str]) -> str:
    """Choose the one that isolates numbers, and gives the longest run of equally wide rows."""
    sample = list(itertools.islice(filter(str.strip, lines), SAMPLE))

    def merit(sep: str) -> tuple[bool, int]:
        rows = [row.cells for row in _split(None, sample, sep, strict=False)]
        runs = [len(list(run)) for width, run in itertools.groupby(rows, len) if width > 1]
        body = rows[len(rows) // 2 :]
        if 2 * sum(len(cells) > 1 for cells in body) < max(len(body), 1):
            return False, 0
        numbers = any(is_number(cell) for cells in body for cell in cells)
        dangling = sep == " " and any(str(cell)[-1:] in (",", ";") for cell in body[-1])
        return numbers and not dangling, max(runs)

    return max(_SEPARATORS, key=merit)


def _has_row_names(rows: Sequence[RawRow]) -> bool:
    """R's write.table gives the column of row names no heading."""
    if len(rows) < 3 or len(rows[0].cells) < 2:
        return False
    head, *body = (row.cells for row in rows)
    numbered = all(len(cells) == len(head) + 1 and str(cells[0]).isdigit() for cells in body)
    return numbered and len({cells[0] for cells in body}) == len(body)
