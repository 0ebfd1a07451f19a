"""Families of contrasts: estimates, intervals, and tests that control the familywise error."""

import math

import numpy as np
from numpy.typing import ArrayLike

from wjglm_port._arguments import MAX_MAGNITUDE, Floats, finite_array, one_of
from wjglm_port._errors import WJGLMError, warn
from wjglm_port._labels import counted, listed
from wjglm_port.analysis.adjust import ADJUSTMENTS
from wjglm_port.analysis.cautions import warn_of_liberal_f, warn_of_small_cells
from wjglm_port.analysis.decisions import (
    Decisions,
    alpha_each,
    are_simultaneous,
    by_resampling,
    by_theory,
    exceeds,
    note_on_disagreement,
    rejects,
)
from wjglm_port.analysis.inference import (
    Tested,
    estimates_and_errors,
    null_distributions,
    observe,
    tied_with,
    warn_of_singular_resamples,
)
from wjglm_port.analysis.resampling import Bootstrap, Resampled
from wjglm_port.analysis.result import Result, assemble
from wjglm_port.analysis.sample import Sample
from wjglm_port.design.effects import Effects, Hypotheses
from wjglm_port.design.question import Question
from wjglm_port.display.numbers import confidence

_METHODS = {
    "hochberg": "Hochberg",
    "holm": "Holm",
    "bonferroni": "Bonferroni",
    "none": "no adjustment",
    "max": "bootstrap maximum",
}
_OWN_CRITICAL_VALUES = " With --adjust holm (adjust=), each contrast has its own critical value."


def family(
    sample: Sample,
    effects: Effects,
    hypotheses: Hypotheses,
    null: ArrayLike,
    adjust: str | None,
    bootstrap: Bootstrap | None,
    alpha: float,
) -> Result:
    adjust = _adjustment(adjust, bootstrap)
    responses = hypotheses.r.shape[1]
    nulls = _null_values(null, len(hypotheses.r), responses)
    tested = observe(sample, hypotheses, nulls)
    kept, gaps, fstat, df2 = (
        tested.hypotheses,
        tested.gaps,
        tested.statistic.fstat,
        tested.statistic.df2,
    )
    members = len(kept.labels)
    warn_of_small_cells(sample, [kept])

    resampled, singular, zero_bound = None, 0, 1
    if bootstrap:
        distributions, singular = null_distributions(sample, [tested], bootstrap)
        bootstrap.check_tail(alpha_each(alpha, adjust, members))
        decided = by_resampling(*tied_with(sample, tested), distributions, adjust, alpha)
        remedy = _OWN_CRITICAL_VALUES * (adjust == "max" and members > 1)
        warn_of_singular_resamples(kept.labels, distributions, singular, decided.critical, remedy)
        assert decided.reference is not None
        quantity, limits = "largest F" if adjust == "max" else "F", decided.critical[:, None]
        resampled = Resampled(quantity, kept.labels, decided.reference, fstat, limits)
        zero_bound = _bound_of_zero(decided, adjust, bootstrap.resamples, alpha)
        cautions = _disagreement(tested, decided, adjust, alpha)
        if zero_bound > 1:
            bound = f"{zero_bound}/{bootstrap.resamples}"
            cautions.append(
                f"A p of 0 is only under 1/{bootstrap.resamples}; adjusted, under {bound}."
            )
    else:
        decided = by_theory(fstat, responses, df2, adjust, alpha)
        cautions = warn_of_liberal_f(sample, [kept])

    estimate = se = np.full(len(gaps.labels), np.nan)
    simultaneous = None
    if responses == 1:
        estimate, se = estimates_and_errors(sample, hypotheses.r[:, 0])
        simultaneous = are_simultaneous(adjust, members)
    se, critical = gaps.fill(se[gaps.kept]), gaps.fill(decided.critical)
    margin = np.sqrt(critical) * se  # With one row, the statistic is the square of a t.

    columns = {
        "contrast": gaps.labels,
        "estimate": estimate,
        "se": se,
        "ci_low": estimate - margin,
        "ci_high": estimate + margin,
        "statistic": gaps.fill(fstat),
        "df1": [responses] * len(se),
        "df2": gaps.fill(df2),
        "pvalue": gaps.fill(decided.pvalue),
        "pvalue_adjusted": gaps.fill(decided.adjusted),
        "significant": gaps.fill(decided.significant, False),
    } | ({"critical_value": critical} if bootstrap else {})

    family_size = counted(members, "contrast") + " that could be tested" * bool(gaps.reasons)
    against = [f"Tested against {listed(f'{x:g}' for x in np.ravel(null))}."] * (nulls is not None)
    notes = [
        *sample.note_on_responses,
        *effects.notes([hypotheses.factors]),
        *against,
        *gaps.notes("test"),
        f"p is from {bootstrap or 'the F distribution'}.",
        f"p adj.: {_METHODS[adjust]} for {family_size}, significant at {alpha:g}.",
        interval_note(members, simultaneous, alpha)
        if responses == 1
        else "A test of several responses has no single estimate or interval.",
        *cautions,
    ]
    return assemble(
        sample,
        f"Contrasts of {sample.location}",
        columns,
        notes,
        {
            "weighted": effects.weighted,
            "alpha": alpha,
            "adjust": adjust,
            "null": np.asarray(null, float).tolist(),
        },
        resampling=bootstrap,
        singular=singular,
        resampled=resampled,
        simultaneous=simultaneous,
        question=Question(
            sample, kept.labels, list(kept.r), None if nulls is None else nulls[gaps.kept]
        ),
        gaps=gaps,
        zero_bound=zero_bound,
    )


def interval_note(count: int, simultaneous: bool | None, alpha: float) -> str:
    if count == 1:
        return f"The interval is {confidence(alpha)}."
    if simultaneous:
        return f"The intervals are simultaneous: {confidence(alpha)} for all {count:,} together."
    return f"The intervals are {confidence(alpha)} each, not simultaneous."


def _bound_of_zero(decided: Decisions, adjust: str, resamples: int, alpha: float) -> int:
    """Return how many resamples an adjusted p of 0 is known to be under. A raw 0 is under one."""
    if adjust == "max" or not (zero := decided.pvalue == 0).any():
        return 1
    bounds = ADJUSTMENTS[adjust](np.maximum(decided.pvalue, 1 / resamples))
    unproven = int(np.sum(decided.significant & ~rejects(bounds, alpha)))
    if unproven and adjust in ("hochberg", "holm"):  # For the others, `check_tail` has warned.
        needed = math.ceil(len(bounds) / alpha - 1e-9)
        warn(
            f"{resamples:,} resamples are too few for {len(bounds):,} contrasts: a p of 0 is only "
            f"under 1/{resamples}, so for {counted(unproven, 'significant row')} the adjusted p "
            f"cannot be shown to be under {alpha:g}. Use at least {needed:,} resamples, and "
            f"better {10 * needed:,}."
        )
    return round(float(bounds[zero].max()) * resamples)


def _disagreement(tested: Tested, decided: Decisions, adjust: str, alpha: float) -> list[str]:
    labels, fstat = tested.hypotheses.labels, tested.statistic.fstat
    # The intervals go with the adjusted p if they are simultaneous, and otherwise with the raw one.
    matching = decided.adjusted if are_simultaneous(adjust, len(labels)) else decided.pvalue
    by_critical = decided.significant if adjust == "max" else exceeds(fstat, decided.critical)
    limit = "the interval" if tested.statistic.df1 == 1 else "critical F"
    return note_on_disagreement(labels, by_critical != rejects(matching, alpha), f"p and {limit}")


def _adjustment(adjust: str | None, bootstrap: Bootstrap | None) -> str:
    if adjust is None:
        return "max" if bootstrap else "hochberg"
    adjust = one_of("adjust", adjust, [*ADJUSTMENTS, "max"])
    if adjust == "max" and not bootstrap:
        raise WJGLMError(
            "The adjustment 'max' needs resamples. Give their number in --bootstrap (bootstrap=)."
        )
    return adjust


def _null_values(null: ArrayLike, members: int, responses: int) -> Floats | None:
    """Return an array of members by responses, or None if all are 0."""
    values = finite_array("null", null)
    each, count = ("contrast", members) if responses == 1 else ("response", responses)
    if values.shape not in [(), (count,), (members, responses)]:
        raise WJGLMError(
            f"null must be a number, or one per {each} ({count}); got shape {values.shape}."
        )
    if np.abs(values).max() > MAX_MAGNITUDE:
        raise WJGLMError(f"null is past the limit of {MAX_MAGNITUDE:g}; got {null!r}.")
    if values.ndim == responses == 1:
        values = values[:, None]
    return np.broadcast_to(values.copy(), (members, responses)) if values.any() else None
