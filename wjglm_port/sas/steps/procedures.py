"""PROC SORT and PROC PRINT."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from wjglm_port.sas.iml.builder import parts
from wjglm_port.sas.iml.formats import PrintFormat
from wjglm_port.sas.iml.parser import unsupported
from wjglm_port.sas.iml.printing import block, side_by_side
from wjglm_port.sas.runtime.library import LAST, Member, sort_order
from wjglm_port.sas.runtime.session import Session
from wjglm_port.sas.steps.datastep import store
from wjglm_port.sas.syntax.statement import Statement


class Sort:
    def __init__(
        self, first: Statement, options: dict[str, Any], body: Sequence[Statement]
    ) -> None:
        _check(first, options, ["DATA", "OUT"], ["EQUALS"], body, "BY")
        if len(body) != 1:
            raise first.error("PROC SORT needs one BY statement.")
        self.first, self.by = first, body[0]
        self.data = options.get("DATA", LAST)
        self.out = options.get("OUT", self.data)
        stated = parts(self.by, "by")
        self.keys = list(zip(stated[::2], stated[1::2], strict=True))
        if any(descending and len(names) > 1 for descending, names in self.keys):
            raise self.by.error("Write DESCENDING before each variable, not before a range.")

    def run(self, session: Session) -> None:
        session.running = self.first
        data = session.library.fetch(self.data, session.files.encoding)
        session.running = self.by
        keys = [(data.column(name), bool(down)) for down, names in self.keys for name in names]
        session.running = self.first
        store(session, self.out, data.rows(sort_order(keys)))


class PrintData:
    def __init__(
        self, first: Statement, options: dict[str, Any], body: Sequence[Statement]
    ) -> None:
        _check(first, options, ["DATA"], ["NOOBS"], body, "VAR")
        self.first, self.data, self.numbered = (
            first,
            options.get("DATA", LAST),
            "NOOBS" not in options,
        )
        self.names = [name for var in body for span in parts(var, "columns") for name in span]

    def run(self, session: Session) -> None:
        session.running = self.first
        data = session.library.fetch(self.data, session.files.encoding)
        columns = list(data.only(self.names or data.variables).variables.items())
        if self.numbered:
            columns.insert(0, ("Obs", np.arange(1.0, len(data) + 1)[:, None]))
        blocks = [block(x, PrintFormat.default(x, 9), "", [], [name]) for name, x in columns]
        session.print(*side_by_side(blocks, spaces=2))


def _check(
    first: Statement,
    options: dict[str, Any],
    data_sets: list[str],
    flags: list[str],
    body: Sequence[Statement],
    keyword: str,
) -> None:
    for option, value in options.items():
        if option not in (
            data_sets if isinstance(value, Member) else flags if value is None else []
        ):
            known = ", ".join([*(f"{name}=" for name in data_sets), *flags])
            raise first.error(f"The option {option} is not supported here, only {known}.")
    for statement in body:
        if statement.keyword != keyword:
            raise unsupported(statement, [keyword], " in this procedure")
