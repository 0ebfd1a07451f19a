"""Write verdicts as text, HTML, csv or json."""

import itertools
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from dataclasses import asdict, fields
from typing import TypeAlias, TypeVar

from wjglm_port._labels import counted
from wjglm_port._version import __version__
from wjglm_port.display import export, page, tables
from wjglm_port.verify.claims.printed import Printed
from wjglm_port.verify.rows import ORIGINAL, PEER, PRINTED, Basis, Row, Verdict

_Key = TypeVar("_Key", bound=Hashable)
_Examples: TypeAlias = list[tuple[str, Iterable[str]]]
_PROGRAMS = PEER, ORIGINAL
_TITLE = "Verification of published results"


def as_text(rows: Sequence[Row], every_row: bool = False) -> str:
    """List the rows that need a comment (after all rows, on request), and end on the summary."""
    sections = [*map(tables.as_text, _tables(rows))] if every_row else []
    sections += itertools.starmap(_section, _remarks(rows))
    return "\n\n".join([*sections, *summaries(rows), conclusion(rows)]) + "\n"


def in_brief(rows: Sequence[Row]) -> str:
    """Give every failure, the counts, and the conclusion."""
    failed = [row for row in rows if row.verdict == Verdict.FAILED]
    sections = [*itertools.starmap(_section, _remarks(failed))]
    sections += (tables.as_text(columns, gap=1) for columns in _summaries(rows, brief=True))
    rest = "--details explains each verdict but reproduced, and --all lists every row."
    return "\n\n".join([*sections, f"{conclusion(rows)}\n{rest}"]) + "\n"


def as_html(rows: Sequence[Row], every_row: bool = False) -> str:
    """Begin with the conclusion and the gravest remarks. Programs' rows come only on request."""
    failed = any(row.verdict == Verdict.FAILED for row in rows)
    outcome = page.element("p", " ".join(conclusion(rows).split()))
    parts = [
        page.element("h1", _TITLE),
        page.element("p", f"wjglm-port {__version__}", kind="subtitle"),
        page.element("div", outcome, kind="failed" if failed else "passed"),
        page.section("Verdicts", *map(page.table, _summaries(rows))),
    ]
    for title, examples in reversed(list(_remarks(rows))):
        lists = (page.element("h3", name) + page.items(items) for name, items in examples)
        parts.append(page.section(title, *lists))
    shown = [row for row in rows if every_row or row.origin not in _PROGRAMS]
    folded = (page.folded(table[0].header, page.table(table)) for table in _tables(shown))
    parts.append(page.section("Each claim", *folded))
    return page.document(_TITLE, page.element("article", *parts, kind="wjglm"))


def as_csv(rows: Sequence[Row]) -> str:
    return export.as_csv([column.name for column in fields(Row)], map(asdict, rows))


def as_json(rows: Sequence[Row]) -> str:
    return export.as_json({"counts": _counts(rows)}, map(asdict, rows))


def summaries(rows: Sequence[Row]) -> Iterator[str]:
    return (tables.as_text(columns, gap=1) for columns in _summaries(rows))


def _summaries(rows: Sequence[Row], brief: bool = False) -> Iterator[list[tables.Column]]:
    """Yield the counts by source and example: a table for claims, and one for programs."""
    of_peers = [Verdict.REPRODUCED, Verdict.EXPLAINED, Verdict.FAILED]
    of_claims = [verdict for verdict in Verdict if verdict != Verdict.EXPLAINED]
    for is_peer, own in _grouped(rows, lambda row: row.origin in _PROGRAMS):
        yield _summary(own, of_peers if is_peer else of_claims, by_example=not (brief and is_peer))


def _summary(
    rows: Sequence[Row], verdicts: Sequence[Verdict], by_example: bool
) -> list[tables.Column]:
    def line(label: str, own: Sequence[Row]) -> list[str]:
        counts = _counts(own)
        return [label, *(str(counts[verdict]) for verdict in verdicts)]

    lines = []
    for source, of_source in _grouped(rows, lambda row: row.source):
        examples = _grouped(of_source, lambda row: row.example) if by_example else ()
        lines.append([source] if by_example else line(source, of_source))
        lines += [line(f"  {example}", own) for example, own in examples]
    lines.append(line("total", rows))
    return _table(["", *verdicts], lines, right=range(1, 6))


def conclusion(rows: Sequence[Row]) -> str:
    counts = _counts(rows)
    failed, unchecked = counts[Verdict.FAILED], counts[Verdict.NOT_CHECKED]
    text = f"FAILED: {failed} of {len(rows)} claims." if failed else "No claim failed."
    if unchecked:
        text += f" {unchecked} could not be checked."
    if recorded := len(_recorded(rows)):
        text += f" Of the papers' reproduced values, {recorded} are recorded from a program."
    for basis in Basis:
        if offline := sum(basis.note in row.note for row in rows):
            text += f" For want of the data, {offline} were checked from {basis}."
    return textwrap.fill(text, tables.WIDTH)


def _recorded(rows: Sequence[Row]) -> list[Row]:
    reproduced = (row for row in rows if row.verdict == Verdict.REPRODUCED)
    return [row for row in reproduced if row.origin not in (PRINTED, *_PROGRAMS)]


def _remarks(rows: Sequence[Row]) -> Iterator[tuple[str, _Examples]]:
    """Yield a section per kind of row that is not plainly reproduced, the gravest last."""
    for origin, group in _grouped(_recorded(rows), lambda row: row.origin):
        yield _remark(f"Reproduced, but {origin}", group, _values)
    for verdict, describe in {
        Verdict.CONSISTENT: _comparisons,
        Verdict.EXPLAINED: _differences,
        Verdict.MISPRINT: _misprints,
        Verdict.NOT_CHECKED: _reasons,
        Verdict.FAILED: _comparisons,
    }.items():
        if group := [row for row in rows if row.verdict == verdict]:
            yield _remark(verdict.capitalize(), group, describe)


def _remark(
    title: str, rows: Sequence[Row], describe: Callable[[Sequence[Row]], Iterable[str]]
) -> tuple[str, _Examples]:
    return f"{title} ({len(rows)})", [(x, describe(own)) for x, own in _grouped(rows, _example)]


def _section(title: str, examples: _Examples) -> str:
    lines = [title]
    for example, items in examples:
        lines.append(f"  {example}")
        for item in items:
            lines += textwrap.wrap(
                item,
                tables.WIDTH,
                initial_indent="  - ",
                subsequent_indent="    ",
                break_long_words=False,
                break_on_hyphens=False,
            )
    return "\n".join(lines)


def _values(rows: Sequence[Row]) -> Iterator[str]:
    for label, group in _grouped(rows, _label):
        yield f"{label}: " + ", ".join(f"{row.quantity} {row.claimed}" for row in group)


def _comparisons(rows: Sequence[Row]) -> Iterator[str]:
    for row in rows:
        computed = "" if row.computed is None else f", computed {_computed(row)}"
        where = f" ({row.where})" if row.where else ""
        claim = f"{row.quantity} {row.origin} {row.claimed}"
        yield f"{_label(row)}: {claim}{computed}{where}. {row.note}"


def _differences(rows: Sequence[Row]) -> Iterator[str]:
    for note, group in _grouped(rows, lambda row: row.note):
        yield f"{counted(len(group), 'call' if group[0].computed is None else 'number')}: {note}"


def _misprints(rows: Sequence[Row]) -> Iterator[str]:
    """Let the first row stand for many that have one cause."""
    for _, group in _grouped(rows, lambda row: row.note.partition(". ")[2]):
        if len(group) <= 3:
            yield from _comparisons(group)
        else:
            yield f"{next(_comparisons(group))} So too {len(group) - 1} more; see --all."


def _reasons(rows: Sequence[Row]) -> Iterator[str]:
    for reason, group in _grouped(rows, lambda row: row.note):
        what = "; ".join(f"{_label(row)} {row.quantity}".strip() for row in group)
        yield f"{what if len(group) <= 3 else f'{len(group)} claims'}: {reason}"


def _tables(rows: Sequence[Row]) -> Iterator[list[tables.Column]]:
    for example, of_example in _grouped(rows, _example):
        lines = []
        for run, of_run in _grouped(of_example, lambda row: row.run):
            lines.append([run])
            for row in of_run:
                verdict = row.verdict + (
                    "" if row.origin in (PRINTED, *_PROGRAMS) else " (recorded)"
                )
                lines.append(
                    [f"  {row.test}", row.quantity, row.claimed[:24], _computed(row), verdict]
                )
        headers = [example, "quantity", "claimed", "computed", "verdict"]
        yield _table(headers, lines, right=(2, 3))


def _computed(row: Row) -> str:
    """Show the computed value with two digits more than the claim has, and at least six."""
    if row.computed is None:
        return ""
    if isinstance(row.computed, bool):
        return "yes" if row.computed else "no"
    if row.origin in _PROGRAMS:
        return repr(row.computed).removesuffix(".0")
    return f"{row.computed:.{max(Printed.parse(row.claimed).digits + 2, 6)}g}"


def _table(
    headers: Sequence[str], lines: Iterable[Sequence[str]], right: Sequence[int]
) -> list[tables.Column]:
    cells = zip(*([*line, *[""] * (len(headers) - len(line))] for line in lines), strict=True)
    return [
        tables.Column(header, column, i in right)
        for i, (header, column) in enumerate(zip(headers, cells, strict=True))
    ]


def _example(row: Row) -> str:
    return row.source if row.origin in _PROGRAMS else f"{row.source}: {row.example}"


def _label(row: Row) -> str:
    return f"{row.run}, {row.test}" if row.test else row.run


def _counts(rows: Iterable[Row]) -> dict[Verdict, int]:
    counts = Counter(row.verdict for row in rows)
    return {verdict: counts[verdict] for verdict in Verdict}


def _grouped(rows: Iterable[Row], key: Callable[[Row], _Key]) -> Iterable[tuple[_Key, list[Row]]]:
    groups = defaultdict(list)
    for row in rows:
        groups[key(row)].append(row)
    return groups.items()
