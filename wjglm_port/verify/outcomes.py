"""What a run can compute for a claim: a value, a range of values, or nothing."""

from dataclasses import dataclass, field

import numpy as np

from wjglm_port.analysis.result import Result
from wjglm_port.core.precision import tie_ceiling
from wjglm_port.verify.rows import Basis

COVERAGE = 0.999


@dataclass(frozen=True)
class Range:
    """A value with the limits that its inputs leave it."""

    value: float
    low: float
    high: float


class MonteCarlo(Range):
    """A value that depends on an unknown seed: its median, and where nearly all seeds put it."""


class Rounded(Range):
    """A value from rounded summaries, and how far their unknown further digits can move it."""


class Tied(Range):
    """A permutation p-value that counts ties, and how low leaving them out would make it."""


@dataclass(frozen=True)
class Unknown:
    """A value that cannot be computed."""

    reason: str


Outcome = float | Range | Unknown
Outputs = dict[str, Outcome]


@dataclass(frozen=True)
class RunOutputs:
    tests: list[Outputs]
    family: Outputs = field(default_factory=dict)
    basis: Basis | None = None

    def of(self, test: int | None, quantity: str) -> Outcome | None:
        return (self.family if test is None else self.tests[test]).get(quantity)


def limits(outcome: Outcome | None) -> tuple[float, float]:
    """Return the least and greatest value of an outcome, or NaN if it has none."""
    if outcome is None or isinstance(outcome, Unknown):
        return np.nan, np.nan
    return (outcome.low, outcome.high) if isinstance(outcome, Range) else (outcome, outcome)


def without_ties(result: Result, row: int) -> float:
    """Return a resampled p-value that leaves out the resamples which tie with the observed one."""
    assert result._resampled is not None
    own = result._among_defined(row)
    values, observed = result._resampled.values[own], result._resampled.observed[own]
    return float(np.mean(values > tie_ceiling(observed)))
