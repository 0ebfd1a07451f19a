"""The Wald-type, ANOVA-type and permutation tests of Friedrich, Konietschke and Pauly (2017)."""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc

from wjglm_port._arguments import Floats, Integers
from wjglm_port._errors import WJGLMError, warn
from wjglm_port._labels import listed
from wjglm_port.analysis.cautions import notes_on_wald_tests
from wjglm_port.analysis.inference import Tested, observe_each, refer_to
from wjglm_port.analysis.resampling import Permutations, Resampled
from wjglm_port.analysis.result import Result, assemble
from wjglm_port.analysis.sample import Sample
from wjglm_port.core.estimates import Estimates, estimate
from wjglm_port.design.effects import Effect, Effects
from wjglm_port.engine import Tests

DEFAULT_PERMUTATIONS = 10_000


def wald(
    sample: Sample,
    effects: Effects,
    effect: Effect | None,
    permutations: Permutations | None,
    alpha: float,
) -> Result:
    _check_design(sample)
    terms = effects.terms() if effect is None else [effects.factors(effect)]
    hypotheses = [each for term in terms for each in effects.omnibus(term)]
    tested, gaps = observe_each(sample, hypotheses)
    labels = [test.hypotheses.labels[0] for test in tested]
    # Equation 2 is the T of TESTMOD: the paper's factors N cancel.
    wts = np.concatenate([Tests(x.members, sample.df).t(sample.estimates)[0] for x in tested])
    rank = np.array([test.statistic.df1 for test in tested])
    ats, df1, df2 = np.transpose(
        [anova_type(sample.estimates, sample.df, test.hypotheses.r[0]) for test in tested]
    )

    notes = ["p is from the chi-square distribution for the WTS, and from F for the ATS."]
    wtps, resampled, singular = np.full(len(tested), np.nan), None, 0
    if permutations:
        observed, values = _permute(sample, tested, permutations)
        singular = _count_singular(values, labels)
        permutations.check_tail(alpha)
        wtps, critical = refer_to(values, observed, alpha)
        resampled = Resampled("WTS", labels, values, observed, critical[:, None])
        notes.append(f"p perm. is that of the WTS among {permutations}.")
    notes += notes_on_wald_tests(sample, [test.hypotheses for test in tested])
    return assemble(
        sample,
        "Wald-type and ANOVA-type tests of means",
        {
            "effect": gaps.labels,
            "wts": gaps.fill(wts),
            "wts_df": [each.r.shape[1] for each in hypotheses],
            "wts_pvalue": gaps.fill(chdtrc(rank, wts)),
            "wtps_pvalue": gaps.fill(wtps),
            "ats": gaps.fill(ats),
            "ats_df1": gaps.fill(df1),
            "ats_df2": gaps.fill(df2),
            "ats_pvalue": gaps.fill(fdtrc(df1, df2, ats)),
        },
        [*effects.notes_on_tests(terms), *gaps.notes("test"), *notes],
        {"weighted": effects.weighted, "alpha": alpha},
        resampling=permutations,
        singular=singular,
        resampled=resampled,
        gaps=gaps,
    )


def _check_design(sample: Sample) -> None:
    layout = sample.layout
    if layout.within:
        case = f"the within-subjects factor {layout.within[0].name!r}"
    elif len(layout.responses) > 1:
        case = f"{len(layout.responses)} responses"
    elif sample.trim:
        case = f"trim={sample.trim:g}"
    else:
        return
    raise WJGLMError(
        "The theory of the WTS, ATS and permutation test is for untrimmed means of one response in "
        f"independent groups, and this model has {case}. The Welch-James tests of omnibus take it."
    )


def anova_type(estimates: Estimates, df: Integers, r: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the ATS and its two df. With orthonormal rows in `basis`, T = basis' basis."""
    basis = np.linalg.solve(np.linalg.cholesky(r @ r.T), r)
    d, v = np.sum(basis**2, axis=0), estimates.covariances.blocks[..., 0, 0]
    trace, means = v @ d, estimates.muhat
    ats = np.sum(((means - means[..., np.argmax(d), None]) @ basis.T) ** 2, axis=-1) / trace
    v = v * (d > 0) / trace[..., None]  # so that its square cannot overflow
    df1 = 1 / np.sum(v @ (basis.T @ basis) ** 2 * v, axis=-1)
    # The paper prints the second df with V for V squared.
    return ats, df1, 1 / np.sum((d * v) ** 2 / df, axis=-1)


def _permute(
    sample: Sample, tested: Sequence[Tested], permutations: Permutations
) -> tuple[Floats, Floats]:
    """Return each effect's WTS, and a row of its values under permutation."""
    y, layout = sample.scores("The permutation test", "Give it 0 permutations."), sample.layout
    y = y - np.sort(y, axis=0)[len(y) // 2]  # A large offset would split ties by rounding.
    permutations.check_size(len(tested))
    values = np.empty((len(tested), permutations.resamples))
    # GFD draws for A, B, A:B, C, A:C and so on.
    bits = [
        sum(2 ** layout.factors.index(factor) for factor in x.hypotheses.factors) for x in tested
    ]
    tests = [Tests(x.members, sample.df) for x in tested]
    for i in np.argsort(bits):
        values[i] = permutations.run(y, layout.nx, tests[i])
    unpermuted = estimate(y, layout.nx, 0)
    return np.concatenate([test.t(unpermuted)[0] for test in tests]), values


def _count_singular(values: Floats, labels: Sequence[str]) -> int:
    counts = np.isinf(values).sum(axis=1)
    if counts.any():
        each = (f"{n:,} for {label}" for label, n in zip(labels, counts, strict=True) if n)
        warn(
            f"Some of the {values.shape[1]:,} permutations had a singular covariance matrix "
            f"({listed(each, 6, '; ')}), as when ties leave cells constant. They count as "
            "exceeding any value, which raises p-values."
        )
    return int(counts.sum())
