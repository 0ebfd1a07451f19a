"""Name the usual causes that would give the numbers on which a run fails."""

import copy
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias

from wjglm_port._errors import WJGLMError, WJGLMWarning
from wjglm_port._labels import listed
from wjglm_port.verify.claims.printed import Printed
from wjglm_port.verify.outcomes import Unknown, limits
from wjglm_port.verify.runs.sequence import Runs
from wjglm_port.verify.verdicts.causes import causes

NO_CAUSE = "No usual cause gives it."

Key: TypeAlias = tuple[int | None, str]  # a test, or None for the run itself; and a quantity


@dataclass(frozen=True)
class _Cause:
    name: str
    fits: frozenset[Key]


def diagnose(
    runs: Runs, index: int, claims: Mapping[Key, Printed], failed: Sequence[Key]
) -> dict[Key, str]:
    """Return a sentence for each of the `failed` among the `claims` of a run."""
    stated = runs.outputs[index]
    checked = {key: x for key, x in claims.items() if not isinstance(stated.of(*key), Unknown)}
    numbers = {key for key in failed if not claims[key].is_decision}
    # Half of all causes would turn a decision, so one must also give a number.
    found = [cause for cause in _tried(runs, index, checked) if cause.fits & numbers]
    notes = {}
    for key in failed:
        beside = {other for other in checked if key[0] is None or other[0] == key[0]}
        fitting = [cause for cause in found if key in cause.fits]
        fitting.sort(key=lambda cause: (-len(cause.fits & beside), -len(cause.fits)))
        names = [_with_evidence(cause, key, beside) for cause in fitting]
        if claims[key].is_cut_from(*limits(stated.of(*key))):
            names.append("digits cut off, not rounded")
        notes[key] = (
            f"It would follow from {listed(names, 4, '; or from ')}." if names else NO_CAUSE
        )
    return notes


def _tried(runs: Runs, index: int, claims: Mapping[Key, Printed]) -> Iterator[_Cause]:
    for name, attempt in causes(runs, index):
        quick = replace(attempt, stream=copy.deepcopy(attempt.stream), thorough=False)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", WJGLMWarning)
                outputs = runs.carry_out(quick)
        except WJGLMError:
            continue  # The author cannot have done this, as when it trims a group away.
        fits = (key for key, claim in claims.items() if claim.admits(*limits(outputs.of(*key))))
        yield _Cause(name, frozenset(fits))


def _with_evidence(cause: _Cause, key: Key, beside: set[Key]) -> str:
    """A cause that gives one number may be chance, so say how the numbers around it fare."""
    if len(beside) == 1:
        return cause.name
    table = "run" if key[0] is None else "test"
    return f"{cause.name} (fits {len(cause.fits & beside)} of the {table}'s {len(beside)} claims)"
