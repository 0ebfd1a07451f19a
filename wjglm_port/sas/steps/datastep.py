"""The DATA step, as far as it reads lines of data by list input."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from wjglm_port._errors import WJGLMError
from wjglm_port.sas.iml.builder import parts
from wjglm_port.sas.iml.parser import unsupported
from wjglm_port.sas.runtime.library import WORK, DataSet, Member
from wjglm_port.sas.runtime.session import Session
from wjglm_port.sas.steps.records import Records
from wjglm_port.sas.syntax.source import DATALINES
from wjglm_port.sas.syntax.statement import ASSIGNMENT, Statement, unquote

DEFAULT_LENGTH = 8
MAX_LENGTH = 32_767
MAX_VARIABLES = 10_000

_AT_END = ("FLOWOVER", "MISSOVER", "TRUNCOVER", "STOPOVER")
_NO_EFFECT = ("PAD", "EXPANDTABS", "TERMSTR")
_ENCODINGS = {"wlatin1": "cp1252", "wlatin2": "cp1250", "wcyrillic": "cp1251"}


@dataclass(frozen=True)
class Variable:
    name: str
    length: int | None  # None for a number


def store(session: Session, member: Member, data: DataSet) -> None:
    session.library.store(member, data)
    if member.libref != WORK:
        session.note(f"{member} is kept for this run only. No file is written.")


class DataStep:
    def __init__(
        self, first: Statement, body: Iterable[Statement], path: Callable[[str], str]
    ) -> None:
        self.first, (self.member,) = first, parts(first, "data")
        self.variables: dict[str, Variable] = {}  # in the order in which they are first named
        self.fields: list[str] = []
        self.subsets: list[tuple[Statement, list[str]]] = []
        self.records, self.numbers = Records(), {"FIRSTOBS": 1, "OBS": 2**62, "LRECL": 2**62}
        self.input = self.infile = self.datalines = first
        self.path: str | None = None
        self.encoding: str | None = None
        for statement in body:
            with statement.blamed():
                self._read(statement, path)
        if not self.fields or (self.path is None and self.datalines is first):
            raise first.error("A DATA step needs INPUT, and DATALINES or an INFILE with a path.")
        if unread := self.variables.keys() - self.fields:
            raise first.error(f"{min(unread)} has a LENGTH, but INPUT does not read it.")

    def run(self, session: Session) -> None:
        session.running = self.infile
        self._load(session)
        session.running = self.input
        rows = list(self.records.observations(len(self.fields), session.note))
        if not rows:
            raise WJGLMError("There are no lines of data to read.")
        read, columns = dict(zip(self.fields, zip(*rows, strict=True), strict=True)), {}
        for key, variable in self.variables.items():
            name, size = variable.name, variable.length
            columns[name] = (
                self.records.numbers(name, read[key])
                if size is None
                else self.records.texts(name, read[key], size, session.note)
            )
        data = self._subset(DataSet(columns), session)
        store(session, self.member or session.library.unnamed(), data)

    def _read(self, statement: Statement, path: Callable[[str], str]) -> None:
        match statement.keyword:
            case "INFILE" if not self.fields and self.infile is self.first:
                source, *settings = parts(statement, "infile")
                self.infile = statement
                self.path = None if source.upper() in DATALINES else path(source)
                for option, value in settings:
                    self._option(option, value)
            case "INPUT" if not self.fields:
                *fields, hold = parts(statement, "input")
                self.input, self.records.hold = statement, bool(hold)
                if hold and self.records.at_end != "FLOWOVER":
                    raise WJGLMError(f"@@ cannot be used with {self.records.at_end}.")
                for names, *kind in fields:
                    size = next((DEFAULT_LENGTH if k == "$" else int(k) for k in kind if k), None)
                    self.fields += self._declare(names, size)
            case "INFILE" | "INPUT":
                raise WJGLMError("A DATA step may have one INFILE and then one INPUT statement.")
            case "LENGTH" if not self.fields:
                for *spans, text, size in parts(statement, "length"):
                    if not text and int(size) != 8:
                        raise WJGLMError(
                            "A number of under 8 bytes loses digits; this is not supported."
                        )
                    self._declare([x for span in spans for x in span], int(size) if text else None)
            case "LABEL" if self.fields:
                pass
            case "LENGTH" | "LABEL":
                raise WJGLMError("LENGTH is supported before INPUT, and LABEL after it.")
            case "KEEP" | "DROP":
                names = [name for span in parts(statement, "columns") for name in span]
                self.subsets.append((statement, names))
            case word if word in DATALINES:
                parts(statement, "bare")
                self.datalines = statement
            case word if word == ASSIGNMENT:
                raise WJGLMError("A DATA step can only read data here. Compute in PROC IML.")
            case _:
                raise unsupported(statement, ["INFILE", "INPUT", *DATALINES], " in a DATA step")

    def _declare(self, names: list[str], size: int | None) -> list[str]:
        if size is not None and not 1 <= size <= MAX_LENGTH:
            raise WJGLMError(f"A length must be from 1 to the limit of {MAX_LENGTH:,}.")
        for name in names:
            first = self.variables.setdefault(name.upper(), Variable(name, size))
            if size and not first.length:
                raise WJGLMError(f"{name} cannot be both a number and text.")
        if max(len(self.variables), len(self.fields)) > MAX_VARIABLES:
            raise WJGLMError(f"A DATA step is limited to {MAX_VARIABLES:,} variables.")
        return [name.upper() for name in names]

    def _option(self, option: str, value: str | None) -> None:
        quoted = unquote(value) if value and value[0] in "'\"" else None
        if option in ("DLM", "DELIMITER") and quoted:
            self.records.delimiters = quoted
        elif option == "ENCODING" and value:
            self.encoding = _ENCODINGS.get((quoted or value).lower(), quoted or value)
        elif option in self.numbers and value and re.fullmatch("[1-9][0-9]{0,17}", value):
            self.numbers[option] = int(value)
        elif option == "DSD" and not value:
            self.records.dsd = True
        elif option in _AT_END and not value:
            self.records.at_end = option
        elif option not in _NO_EFFECT:
            stated = f"{option}={value}" if value else option
            raise WJGLMError(f"The INFILE option {stated} is not supported.")

    def _load(self, session: Session) -> None:
        file, lines = self.datalines.file, self.datalines.records
        if self.path is not None:
            if not (found := session.files.find(self.path, session.note)):
                raise WJGLMError(f"There is no file {self.path}. Put it beside the script.")
            text = session.files.data(found, self.encoding).removesuffix("\n")
            file, lines = str(found), tuple(enumerate(text.split("\n"), start=1))
        lines = lines[self.numbers["FIRSTOBS"] - 1 : self.numbers["OBS"]]
        if cut := [line for line, text in lines if len(text.rstrip()) > self.numbers["LRECL"]]:
            raise WJGLMError(f"Line {cut[0]} of {file} is longer than LRECL, so SAS would cut it.")
        self.records.file, self.records.lines = file, lines

    def _subset(self, data: DataSet, session: Session) -> DataSet:
        named: dict[str, set[str]] = {}
        for statement, names in self.subsets:
            session.running = statement
            named.setdefault(statement.keyword, set()).update(map(data.spelling, names))
        kept = named.get("KEEP", set(data.variables)) - named.get("DROP", set())
        if not kept:
            raise WJGLMError("No variable is left.")
        return data.only(name for name in data.variables if name in kept)
