"""Prepare the rows of R for TESTMOD, and explain why a hypothesis cannot be tested."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from wjglm_port._arguments import Floats, Integers
from wjglm_port._errors import warn
from wjglm_port._labels import listed
from wjglm_port.core._groups import group_slices
from wjglm_port.core._precision import ILL_CONDITIONED, RESOLUTION, standard_errors
from wjglm_port.core.sigmod import Covariances
from wjglm_port.core.testmod import Statistic

_DEPENDENT = 1e-7  # a singular value; its square is the eigenvalue that TESTMOD would see
_CANCELLED = 1e-9
_NOISE = 1e-14


@dataclass(frozen=True)
class Wording:
    """What messages call a member's matrix, a cell, and two inputs; by default as SAS does."""

    matrix: Callable[[int], str]
    cell: Callable[[int, int], str] = lambda j, k: f"group {j + 1}, column {k + 1}"
    columns: str = "columns of Y"
    per: str = "PER"  # empty without trimming


def independent(r: Floats) -> bool:
    """Tell whether the rows of `r` are linearly independent, whatever their lengths."""
    return _rank(r) == len(r)


def cell_ranges(y: Floats, nx: Integers) -> Floats:
    """Measure spread by the range, since an outlier that is trimmed survives in some resamples."""
    return np.concatenate([np.ptp(y[group], axis=0) for group in group_slices(nx)])


def stable_members(stated: Floats, spread: Floats) -> Floats:
    """Apply `stable_basis` to each hypothesis of a family (members, rows, cells)."""
    return np.stack([stable_basis(r, spread) for r in stated])


def stable_basis(r: Floats, spread: Floats) -> Floats:
    """Return rows that state the same hypothesis as `r` and keep R*SIGMA*R` well conditioned.

    A cell with a far larger `spread` than the others swamps them in every row it enters.
    Gauss-Jordan elimination, pivoting on such cells, leaves each in one row only.
    """
    original = _unit_rows(r)
    rows, terms = original.copy(), np.abs(original)  # `terms` bounds what went into each entry.
    for i in range(len(rows)):
        sizes = np.abs(rows[i]) * spread
        pivot = np.argmax(sizes)
        if sizes[pivot] <= _CANCELLED * terms[i, pivot] * spread[pivot]:
            return original  # What is left of this row may be rounding noise.
        factors = np.where(np.arange(len(rows)) == i, 0, rows[:, pivot] / rows[i, pivot])
        rows -= np.outer(factors, rows[i])
        terms += np.outer(np.abs(factors), np.abs(rows[i]))
        rows[np.abs(rows) <= _NOISE * terms] = 0  # or a wide cell would blow it up
    return rows


def check_conditioning(
    tests: Statistic,
    stated: Floats,
    nx: Integers,
    muhat: Floats,
    covariances: Covariances,
    words: Wording,
) -> dict[int, str]:
    """Return why each singular member of a family is so, and warn of a nearly singular one."""
    rcond = np.where(tests.singular, np.inf, tests.rcond)
    if rcond[worst := int(np.argmin(rcond))] < ILL_CONDITIONED:
        warn(
            f"{words.matrix(worst)} is nearly singular: rounding may leave the statistic with "
            f"only a few correct digits. Look for {words.columns} that are almost constant or "
            "collinear."
        )
    se = standard_errors(covariances.blocks)
    return {
        i: f"{words.matrix(i)} is singular: {_why_singular(stated[i], nx, muhat, se, words)}"
        for i in np.flatnonzero(tests.singular).tolist()
    }


def check_subjects(stated: Floats, nx: Integers, words: Wording) -> dict[int, str]:
    """Find members with too few subjects by counting alone: on a large R, algebra takes minutes."""
    r_j = stated.reshape(*stated.shape[:2], len(nx), -1)
    rank = np.minimum(r_j.any(axis=3).sum(axis=1), r_j.any(axis=1).sum(axis=2))  # at most
    rows, supported = stated.shape[1], np.minimum(rank, nx - 1).sum(axis=1)
    return {
        i: f"{words.matrix(i)} is singular: {_too_few(rows, supported[i], nx[rank[i] > 0])}"
        for i in np.flatnonzero(supported < rows).tolist()
    }


def _too_few(rows: int, supported: int, nx: Integers) -> str:
    return (
        f"there are too few subjects. The hypothesis has {rows:,} degrees of freedom, and groups "
        f"of {listed(nx, 12)} support only {supported:,}. Test fewer contrasts or measures at "
        "once, or add subjects."
    )


def _why_singular(r: Floats, nx: Integers, muhat: Floats, se: Floats, words: Wording) -> str:
    """Name the cause of a singular R*SIGMA*R` whose contrasts are independent, and its remedy."""
    r_j = r.reshape(len(r), len(nx), -1)
    groups = np.flatnonzero(r_j.any(axis=(0, 2)))
    if (supported := sum(min(nx[j] - 1, _rank(r_j[:, j])) for j in groups)) < len(r):
        return _too_few(len(r), supported, nx[groups])
    constant = (se <= RESOLUTION * np.abs(muhat)) & r.any(axis=0)
    if not independent(r * ~constant):
        cells = np.argwhere(constant.reshape(len(nx), -1))
        names = [words.cell(j, k) for j, k in cells[:6]] + ["..."] * (len(cells) > 6)
        less = f", or lower {words.per} if trimming made them constant" if words.per else ""
        return f"it rests on constant cells ({'; '.join(names)}). Leave them out{less}."
    return (
        f"a tested combination of the {words.columns} is constant within groups, to working "
        "precision. Look for a column that repeats or sums others, and for too few subjects that "
        "differ (after Winsorizing, if any)."
    )


def _unit_rows(r: Floats) -> Floats:
    """Scale each row to a largest entry near 1, by a power of two so that nothing is rounded."""
    _, exponents = np.frexp(np.abs(r).max(axis=1, keepdims=True))
    rows: Floats = np.ldexp(r, -exponents)
    return rows


def _rank(r: Floats) -> int:
    return int(np.linalg.matrix_rank(_unit_rows(r), tol=_DEPENDENT))
