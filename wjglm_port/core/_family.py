"""What WJGLM and BOOTCOM share: test a family of hypotheses, then bootstrap its maximum.

WJGLM's family has one member, made of all the rows of R.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from wjglm_port._arguments import Floats
from wjglm_port._errors import WJGLMError, warn
from wjglm_port.core._hypothesis import (
    Wording,
    cell_ranges,
    check_conditioning,
    check_subjects,
    independent,
    stable_members,
)
from wjglm_port.core._packing import pack
from wjglm_port.core._precision import tie_ceiling
from wjglm_port.core._resampling import resampled
from wjglm_port.core._rounding import sas_round
from wjglm_port.core.initial import Design
from wjglm_port.core.mnmod import Means, mnmod
from wjglm_port.core.sigmod import Covariances, sigmod
from wjglm_port.core.testmod import Statistic, family_tests, testmod
from wjglm_port.streams import SasStream, Stream


@dataclass(frozen=True, eq=False)
class Family:
    """The observed data's estimates, and a test for each of `members` (members, rows, cells)."""

    design: Design
    opt1: int
    per: float
    means: Means
    covariances: Covariances
    members: Floats
    tests: Statistic

    @property
    def trim(self) -> float:
        return self.per if self.opt1 else 0


def observe(design: Design, opt1: int, per: float, rows_per_test: int) -> Family:
    """Run MNMOD, SIGMOD and TESTMOD on the observed data, refusing what cannot be tested."""
    means = mnmod(design.y, opt1, design.nx, per)
    covariances = sigmod(means.yt, means.bhatw, means.df, design.nx)
    stated = design.r.reshape(-1, rows_per_test, design.r.shape[1])

    def matrix(member: int) -> str:
        first, last = member * rows_per_test + 1, (member + 1) * rows_per_test
        rows = f"row {first}" if first == last else f"rows {first} to {last}"
        return "R*SIGMA*R'" if len(stated) == 1 else f"R*SIGMA*R' for {rows} of R"

    for i, r in enumerate(stated):
        if not independent(r):
            raise WJGLMError(
                f"{matrix(i)} is singular: the contrasts are linearly dependent. Remove the rows "
                "of C or columns of U that are zero or follow from the others. Only "
                "contrasts that are separate tests of bootcom may depend on each other."
            )
    for reason in check_subjects(stated, design.nx, words := Wording(matrix)).values():
        raise WJGLMError(reason)
    members = stable_members(stated, cell_ranges(design.y, design.nx))
    tests = testmod(covariances, means.muhat, members, means.df)
    singular = check_conditioning(tests, stated, design.nx, means.muhat, covariances, words)
    for reason in singular.values():
        raise WJGLMError(reason)
    return Family(design, opt1, per, means, covariances, members, tests)


def bootstrap_statistics(family: Family, stream: Stream, numsim: int) -> Iterator[Floats]:
    """Yield the statistics (members, resamples) in chunks, with infinity for a singular one."""
    y, nx, means = family.design.y, family.design.nx, family.means
    packed = pack(family.members, len(nx))
    for each in resampled(y, means.bhat, nx, family.trim, stream, numsim, packed.work):
        yield family_tests(each.covariances.blocks, each.muhat, packed, means.df).fstat


def bootstrap_maximum(family: Family, stream: Stream, numsim: int) -> Floats:
    """Return each resample's largest statistic, sorted."""
    maxima = [chunk.max(axis=0) for chunk in bootstrap_statistics(family, stream, numsim)]
    fmax = np.sort(np.concatenate(maxima))
    if singular := count_singular(fmax):
        warn(
            f"{singular} of {numsim} bootstrap resamples had a singular R*SIGMA*R'. They count as "
            f"exceeding any value, so no p-value can fall below {singular / numsim:.3g}. "
            "Small groups, tied scores and heavy trimming make them more frequent."
        )
    return fmax


def count_singular(fmax: Floats) -> int:
    return int(np.isinf(fmax).sum())


def proportion_reaching(fmax: Floats, fstat: Floats) -> Floats:
    """Return SAS's ``SUM(FSTAT <= FMAT) / NUMSIM`` for each `fstat`, given sorted `fmax`."""
    return (len(fmax) - np.searchsorted(tie_ceiling(fmax), fstat)) / len(fmax)


def critical_rank(numsim: int, alpha: float) -> int:
    """Return which of the sorted resamples, counted from 1, is the critical value."""
    return sas_round((1 - alpha) * numsim)


def replay_seed(stream: Stream) -> int | None:
    """Return the integer seed that would start a stream where this one stands, if any does."""
    return stream.state if isinstance(stream, SasStream) else None
