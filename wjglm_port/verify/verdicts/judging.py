"""Give each claim of a file its verdict."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from wjglm_port._errors import WJGLMError
from wjglm_port.verify.claims.schema import Claim, ClaimsFile, read_claims
from wjglm_port.verify.outcomes import COVERAGE, MonteCarlo, Outcome, Range, Tied, Unknown, limits
from wjglm_port.verify.rows import PRINTED, Row, Verdict
from wjglm_port.verify.runs.attempts import context
from wjglm_port.verify.runs.sequence import Runs
from wjglm_port.verify.verdicts.diagnosis import Key, diagnose


@dataclass(frozen=True)
class Entry:
    """A claim and its place: `table` is (run, test), counted from 0, with None for neither."""

    table: tuple[int | None, int | None]
    run: str
    test: str
    quantity: str
    where: str
    claim: Claim

    @property
    def key(self) -> Key:
        return self.table[1], self.quantity


def entries(file: ClaimsFile) -> Iterator[Entry]:
    """Yield the claims of `file` in order, without computing anything."""
    if file.sizes:
        for quantity, claim in file.sizes.claims():
            yield Entry((None, None), "sizes", "", quantity, file.sizes.where, claim)
    for i, run in enumerate(file.run):
        for j, test in enumerate(run.test):
            for quantity, claim in test.claims():
                yield Entry((i, j), run.name, test.name, quantity, test.where or run.where, claim)
        for quantity, claim in run.claims():
            yield Entry((i, None), run.name, "", quantity, run.where, claim)


def verify(path: Path) -> list[Row]:
    """Return a row for each claim in the file, then one for each item it lists as unchecked."""
    file = read_claims(path)
    with context(str(path)):
        if not (claims := list(entries(file))):
            raise WJGLMError("It claims no number, so there is nothing to verify.")
        runs, rows = Runs(file, path.parent), []
        for index, own in groupby(claims, lambda entry: entry.table[0]):
            rows += _rows(runs, index, list(own))
    return rows + [
        Row(
            source=file.source,
            example=file.example,
            run=item.name,
            where=item.where,
            verdict=Verdict.NOT_CHECKED,
            note=item.reason,
        )
        for item in file.unchecked
    ]


def judge(claim: Claim, outcome: Outcome) -> tuple[Verdict, str]:
    """Return the verdict on a claim, and the note that explains any but a plain one."""
    if isinstance(outcome, Unknown):
        return Verdict.NOT_CHECKED, outcome.reason
    (low, high), agreed, bound = limits(outcome), Verdict.REPRODUCED, ""
    if isinstance(outcome, MonteCarlo):
        agreed = Verdict.CONSISTENT
        bound = f"No seed is given; {COVERAGE:.1%} of seeds give {low:.4g} to {high:.4g}."
    elif isinstance(outcome, Range) and not claim.value.admits(outcome.value, outcome.value):
        agreed = Verdict.CONSISTENT
        if isinstance(outcome, Tied):
            bound = f"Without and with tied permutations it is {low:g} and {high:g}."
        elif claim.value.is_decision:
            bound = "The summaries are rounded, and allow either decision." * bool(low < high)
        else:
            bound = f"The summaries are rounded, and allow {_span(low, high, claim)}."
    agrees = claim.value.admits(low, high)
    if claim.right is None:
        return agreed if agrees else Verdict.FAILED, bound
    if agrees:
        return (
            Verdict.FAILED,
            f"Marked as a misprint, but the computed value agrees. {bound}".strip(),
        )
    if claim.right.admits(low, high):
        return Verdict.MISPRINT, f"Should be {claim.right.text}. {claim.evidence} {bound}".strip()
    return Verdict.FAILED, f"The correction, {claim.right.text}, does not agree. {bound}".strip()


def _span(low: float, high: float, claim: Claim) -> str:
    digits = max(claim.value.digits + 1, 5)
    return f"{low:.{digits}g} to {high:.{digits}g}"


def _rows(runs: Runs, index: int | None, claims: list[Entry]) -> list[Row]:
    """Judge the claims of one run, or of [sizes]; and look for the cause of any that fails."""
    rows = {entry.key: _row(runs, entry) for entry in claims}
    # A claim that is marked as a misprint needs no other cause.
    printed = {entry.key: entry.claim.value for entry in claims if entry.claim.right is None}
    failed = [key for key in printed if rows[key].verdict == Verdict.FAILED]
    if failed and index is not None:
        for key, note in diagnose(runs, index, printed, failed).items():
            rows[key] = replace(rows[key], note=f"{rows[key].note} {note}".strip())
    return list(rows.values())


def _row(runs: Runs, entry: Entry) -> Row:
    file, claim, (run, test) = runs.file, entry.claim, entry.table
    outputs = runs.sizes if run is None else runs.outputs[run]
    if (outcome := outputs.of(*entry.key)) is None:
        table = f"run[{(run or 0) + 1}]" + ("" if test is None else f".test[{test + 1}]")
        raise WJGLMError(
            f"{table}.{entry.quantity}: run {entry.run!r} does not compute {entry.quantity}. "
            "Check its program and options."
        )
    if claim.recorded and not file.recorded_from:
        raise WJGLMError(f"run {entry.run!r} has a recorded value, so `recorded_from` is required.")
    verdict, note = judge(claim, outcome)
    if outputs.basis and verdict != Verdict.NOT_CHECKED:
        note = f"{outputs.basis.note} {note}".strip()
    value = outcome.value if isinstance(outcome, Range) else outcome
    return Row(
        source=file.source,
        example=file.example,
        run=entry.run,
        test=entry.test,
        quantity=entry.quantity,
        where=claim.where or entry.where,
        origin=f"recorded from {file.recorded_from}" if claim.recorded else PRINTED,
        claimed=claim.value.text,
        computed=None if isinstance(value, Unknown) else value,
        verdict=verdict,
        note=note,
    )
