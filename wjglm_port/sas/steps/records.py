"""List input: cut lines of data into values, and deal those out to the variables."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass

from wjglm_port._errors import WJGLMError
from wjglm_port._labels import listed
from wjglm_port.sas.iml.literals import NUMBER, number
from wjglm_port.sas.runtime.values import Matrix, characters, matrix
from wjglm_port.sas.syntax.scanner import DASHES

Value = tuple[int, str]  # with its line

_NUMBER = re.compile(rf"[+-]?{NUMBER}|\.")
_MINUS = str.maketrans(dict.fromkeys(DASHES, "-"))


@dataclass
class Records:
    """Lines of data, and how INFILE and INPUT say to read them."""

    file: str = ""
    lines: Sequence[Value] = ()
    delimiters: str | None = None
    dsd: bool = False
    at_end: str = "FLOWOVER"
    hold: bool = False

    def observations(self, width: int, note: Callable[[str], None]) -> Iterator[list[Value]]:
        pending: list[Value] = []
        short, long = [], []
        for line, text in self.lines:
            pending += [(line, value) for value in self._split(line, text)]
            if self.hold:
                whole = len(pending) - len(pending) % width
                yield from (pending[start : start + width] for start in range(0, whole, width))
                pending = pending[whole:]
            elif len(pending) >= width or self.at_end in ("MISSOVER", "TRUNCOVER"):
                long += [line] * any(value for _, value in pending[width:])
                yield [*pending, *[(line, "")] * width][:width]
                pending = []
            elif self.at_end == "STOPOVER":
                raise WJGLMError(f"Line {line} of {self.file} has fewer than {width} values.")
            elif text.strip():
                short.append(line)
        if pending:
            raise WJGLMError(
                f"The last observation, from line {pending[0][0]} of {self.file}, has only "
                f"{len(pending)} of its {width} values. Write a missing value as a period."
            )
        if short:
            note(
                f"Line {listed(short)} of {self.file} has too few values, so INPUT goes on to the "
                "next, as in SAS. If a value is missing, write it as a period."
            )
        if long:
            note(
                f"Line {listed(long)} of {self.file} has more values than INPUT reads. As in SAS, "
                "they are left out; @@ would read them as more observations."
            )

    def numbers(self, name: str, values: Iterable[Value]) -> Matrix:
        """Where SAS would make a word a missing value and go on, this stops."""
        column = []
        for line, text in values:
            if not _NUMBER.fullmatch(plain := text.translate(_MINUS) or "."):
                raise WJGLMError(
                    f"Line {line} of {self.file} has {text[:40]!r} where {name} needs a number. "
                    "A missing value is a period, a text variable needs $, and a line of names "
                    "needs FIRSTOBS=2."
                )
            column.append(number(plain))
        return matrix(column).T

    def texts(
        self, name: str, values: Iterable[Value], size: int, note: Callable[[str], None]
    ) -> Matrix:
        column = ["" if text == "." else text for _, text in values]
        if cut := sorted({text for text in column if len(text) > size}):
            note(
                f"As in SAS, {name} keeps only {size} characters of {listed(map(repr, cut), 3)}. "
                "A LENGTH statement before INPUT gives it more."
            )
        return characters([text[:size] for text in column], size).T

    def _split(self, line: int, text: str) -> list[str]:
        text = text.replace("\x1a", " ")  # the old end-of-file mark
        if not text.strip(" "):
            return []
        if self.dsd:
            delimiter = self.delimiters or ","
            try:
                reader = csv.reader([text], delimiter=delimiter, skipinitialspace=delimiter != " ")
                return [_unquoted(value.strip()) for value in next(reader)]
            except (csv.Error, TypeError, ValueError):
                raise WJGLMError(
                    f"Line {line} of {self.file} cannot be split at {delimiter!r}. "
                    "With DSD, the delimiter must be one character."
                ) from None
        if not (self.delimiters or "").strip(" "):
            return text.split()
        pieces = re.split(f"[{re.escape(self.delimiters or '')}]+", text.rstrip(" "))
        return [piece.strip() for piece in pieces if piece]


def _unquoted(value: str) -> str:
    return value[1:-1] if len(value) > 1 and value[0] == value[-1] == "'" else value
