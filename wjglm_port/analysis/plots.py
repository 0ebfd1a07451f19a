"""Choose what a plot shows, and hand it to `display.plots`."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from wjglm_port._arguments import Floats
from wjglm_port._errors import WJGLMError
from wjglm_port._labels import find, listed
from wjglm_port.analysis.describe import marginal_means
from wjglm_port.analysis.result import Result, level
from wjglm_port.analysis.sample import Sample
from wjglm_port.design.effects import Effects
from wjglm_port.design.layout import Cells, Factor, place_name
from wjglm_port.display.plots._style import check_rows
from wjglm_port.display.plots.distribution import Distribution, draw_distribution
from wjglm_port.display.plots.forest import Forest, draw_forest
from wjglm_port.display.plots.means import MAX_SERIES, Grouping, Means, draw_means


def plot_means(
    sample: Sample,
    effects: Effects,
    factors: Sequence[Factor],
    response: str | None,
    points: bool,
    alpha: float,
    ax: Axes | None,
) -> Axes:
    responses, margins = sample.layout.responses, marginal_means(sample, effects, factors, alpha)
    which = _choose(response, responses, "response")
    own, cells, statistics = slice(which, None, len(responses)), margins.cells, margins.statistics
    check_rows(len(cells), "means")

    held = {f: k for f, k in effects.slices[0].items() if np.ptp(cells.of([f])) == 0}
    along, coloured = _roles(effects, factors)
    blocks = [factor for factor in cells.factors if factor not in (*held, *along, *coloured)]
    nested = bool(sample.layout.outer(along))
    title = f"{sample.location.capitalize()} with {level(alpha)} intervals"
    means = Means(
        title=[title, f"at {place_name(held)}" if held else ""],
        response=responses[which],
        mean=statistics["mean"][own],
        limits=np.array([statistics["ci_low"][own], statistics["ci_high"][own]]),
        slots=_grouping(cells, along, blocks),
        series=_grouping(cells, coloured),
        blocks=_grouping(cells, blocks),
        joined=not nested and bool(coloured or set(along) & set(sample.layout.within)),
        points=_scores(sample, margins.r[own]) if points else None,
    )
    return draw_means(means, ax)


def plot_forest(result: Result, ax: Axes | None) -> Axes:
    table, settings, question = result.table, result.settings, result._question
    if question is None or "contrast" not in table:
        raise WJGLMError(
            "Only contrasts and effect sizes have a forest plot. Model.plot draws means, and "
            "Result.plot_distribution the resamples of a test."
        )
    sized, responses = "effect_size" in table, question.sample.layout.responses
    if not sized and len(responses) > 1:
        raise WJGLMError(
            "A contrast of several responses has no single estimate to plot. Plot effect sizes, "
            "which have a row for each."
        )
    quantity = "effect size" if sized else f"estimate ({responses[0]})"
    if result.simultaneous is not None:
        kind = "simultaneous " if result.simultaneous and len(table) > 1 else ""
        quantity += f" with {level(settings['alpha'])} {kind}interval"
    tested = ~table.index.isin(result._undefined)
    labels, null = table["contrast"], np.zeros(len(table))
    if "response" in table:
        labels += ", " + table["response"]
    if question.nulls is not None:
        null = np.where(tested, 0, np.nan)
        null[tested] = question.nulls[:, 0]
    forest = Forest(
        title=[result._title, result._origin],
        quantity=quantity,
        labels=list(labels.where(tested, labels + " (undefined)")),
        estimate=table["effect_size" if sized else "estimate"].where(tested).to_numpy(),
        limits=table[["ci_low", "ci_high"]].to_numpy().T,
        null=null,
        significant=None if sized else table["significant"].to_numpy(),
    )
    return draw_forest(forest, ax)


def plot_distribution(result: Result, row: str | None, ax: Axes | None) -> Axes:
    if (resampled := result._resampled) is None:
        raise WJGLMError(
            "This result has no resamples to plot. Ask for a bootstrap, or for permutations."
        )
    labels = resampled.labels
    if row is None and result.settings.get("adjust") == "max" and len(labels) > 1:
        rows, name = list(range(len(labels))), f"all {len(labels):,} contrasts"
    else:
        if row is not None and row not in labels:
            for reason in (x for x in result._undefined.values() if repr(row) in x):
                raise WJGLMError(f"That row has no resamples. {reason}")
        rows = [_choose(row, labels, "row")]
        name = labels[rows[0]]
    distribution = Distribution(
        title=[f"Distribution for {name}", result._origin],
        quantity=resampled.quantity,
        values=resampled.values[rows[0]],
        observed=resampled.observed[rows],
        limits=resampled.limits[rows[0]],
    )
    return draw_distribution(distribution, ax)


def _choose(name: str | None, names: Sequence[str], kind: str) -> int:
    if name is None and len(names) > 1:
        raise WJGLMError(f"Name one in --{kind} ({kind}=): {listed(names, 15, '; ')}.")
    return 0 if name is None else find(name, names, kind)


def _roles(effects: Effects, factors: Sequence[Factor]) -> tuple[list[Factor], list[Factor]]:
    """Return the factor for the axis and that for the colours, if there are any.

    A colour must mean the same in every block, which a nested factor's levels do not.
    """
    inner = effects.inner(factors)
    nested = [factor for factor in inner if effects.layout.outer([factor])]
    along = (nested or inner)[-1:]
    coloured = [factor for factor in inner if factor not in nested + along][-1:]
    if coloured and len(coloured[0]) > MAX_SERIES:
        raise WJGLMError(
            f"{coloured[0].name} has {len(coloured[0]):,} levels, and a plot tells {MAX_SERIES} "
            "colours apart at most. Name it last in the effect, which puts it on the axis."
        )
    return along, coloured


def _grouping(cells: Cells, factors: Sequence[Factor], within: Sequence[Factor] = ()) -> Grouping:
    groups, codes = Cells.among([*within, *factors], cells.of([*within, *factors]))
    labels = [
        ", ".join(factor.levels[k] for factor, k in zip(factors, levels, strict=True))
        for levels in groups.of(factors).T.tolist()
    ]
    return Grouping(", ".join(factor.name for factor in factors), labels, codes)


def _scores(sample: Sample, r: Floats) -> list[Floats]:
    """Return the scores of the cells that enter each mean."""
    y, nx = sample.scores("A plot of the points"), sample.layout.nx
    return [y[np.repeat(row.reshape(len(nx), -1) != 0, nx, axis=0)] for row in r]
