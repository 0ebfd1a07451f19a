"""The usual causes of a mismatch, each as a change to the run."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias, get_args

from scipy.special import chdtrc

from wjglm_port.analysis.standardizers import NAMES
from wjglm_port.core.testmod import wald_form
from wjglm_port.core.wjeffsz import MEAN_SD, UNSTANDARDIZED
from wjglm_port.design.layout import place_name
from wjglm_port.verify.claims.schema import Generator
from wjglm_port.verify.runs.attempts import Attempt, Quantities, start
from wjglm_port.verify.runs.questions import turn
from wjglm_port.verify.runs.sequence import Runs
from wjglm_port.verify.runs.summary_runs import RoundedTable

TRIMS = [0, 0.2, 0.1, 0.25, 0.15, 0.05, 0.3]  # the most usual first
MOST_CELLS = 24  # that are tried as the standardizer
_GENERATORS = {"sas": "SAS's", "r": "R's", "r-3.5": "R 3.5's", "numpy": "NumPy's"}

Causes: TypeAlias = Iterator[tuple[str, Attempt]]


def causes(runs: Runs, index: int) -> Causes:
    """Yield each cause's name and attempt. An attempt may change nothing, or fail."""
    attempt = runs.attempts[index]
    yield from _trimming(attempt)
    if attempt.run.formula:
        weighted = not attempt.run.options.get("weighted")
        yield f"{'' if weighted else 'un'}weighted means", attempt.with_options(weighted=weighted)
    for name, read in _READINGS.items():
        yield name, replace(attempt, read=read)
    if attempt.stream:
        yield from _streams(runs, index)
    if attempt.run.program == "effect-size":
        yield from _standardizers(runs, attempt)
    elif attempt.run.options.get("opt3"):
        yield from _locations(runs, attempt)
    yield from _adjustments(attempt)


def _trimming(attempt: Attempt) -> Causes:
    for trim in TRIMS:
        name = f"{trim:.0%} trimming" if trim else "no trimming"
        if attempt.summary:
            yield name, replace(attempt, summary=attempt.summary.model_copy(update={"trim": trim}))
        elif attempt.run.formula:
            yield name, attempt.with_options(trim=trim)
        else:
            yield name, attempt.with_options(opt1=int(trim > 0), per=trim)


def _wald_form(values: Quantities) -> Quantities:
    if "df2" not in values:
        return values
    return values | {"fstat": wald_form(values["fstat"], values["df1"], values["df2"])}


def _chi_square(values: Quantities) -> Quantities:
    if not {"df2", "pvalue"} <= values.keys():
        return values
    return values | {"pvalue": float(chdtrc(values["df1"], _wald_form(values)["fstat"]))}


def _t_for_f(values: Quantities) -> Quantities:
    return values | {"fstat": math.sqrt(values["fstat"])} if values.get("df1") == 1 else values


def _se_for_sd(values: Quantities) -> Quantities:
    return values | {"sd": values["se"], "se": values["sd"]} if "sd" in values else values


_READINGS: dict[str, Callable[[Quantities], Quantities]] = {
    "the Wald form T for F": _wald_form,
    "the chi-square distribution for T": _chi_square,
    "t for F": _t_for_f,
    "the opposite sign": turn,
    "the SD and the standard error exchanged": _se_for_sd,
}


def _streams(runs: Runs, index: int) -> Causes:
    attempt, streams = runs.attempts[index], runs.file.streams
    own = streams[attempt.run.stream or ""]
    for seed in dict.fromkeys([own, *streams.values()]):
        restarted = replace(attempt, stream=start(seed))
        yield f"a stream reseeded with {seed.seed} at this run", restarted
        if attempt.run.program == "wjglm" and len(attempt.run.test) > 1:
            yield (
                f"a stream reseeded with {seed.seed} at each test",
                replace(restarted, restart=True),
            )
    for earlier in reversed(range(index)):
        if end := runs.ends[earlier]:
            name = runs.attempts[earlier].run.name
            yield (
                f"the stream of run {name!r} continued, not reseeded",
                replace(attempt, stream=end),
            )
            break
    for kind in get_args(Generator):
        if kind != own.kind and 0 < own.seed < 2**31 - 1:
            stream = start(own.model_copy(update={"kind": kind}))
            yield f"{_GENERATORS[kind]} generator with this seed", replace(attempt, stream=stream)


def _standardizers(runs: Runs, attempt: Attempt) -> Causes:
    for kind in [name for name in NAMES if name != "cell"]:
        yield f"the standardizer {kind!r}", attempt.with_options(standardizer=kind)
    for scale in (False, True):
        yield (
            f"{'' if scale else 'no '}scaling of the effect size",
            attempt.with_options(scale=scale),
        )
    if attempt.summary:
        cells = RoundedTable(attempt.summary, attempt.run.formula or "").layout.cells
    elif not runs.data.unavailable:
        cells = runs.data.sample(attempt.run).layout.cells
    else:
        return
    for place in map(cells.place, range(min(len(cells), MOST_CELLS))):
        levels = {factor.name: factor.levels[level] for factor, level in place.items()}
        yield (
            f"the SD of {place_name(place)} as standardizer",
            attempt.with_options(standardizer=levels),
        )


def _locations(runs: Runs, attempt: Attempt) -> Causes:
    y, nx = runs.data.matrices
    for loc1 in (MEAN_SD, UNSTANDARDIZED):
        yield f"the standardizer LOC1={loc1}", attempt.with_options(loc1=loc1)
    cells = itertools.product(range(1, len(nx) + 1), range(1, y.shape[1] + 1))
    for loc1, loc2 in itertools.islice(cells, MOST_CELLS):
        yield (
            f"the standardizer LOC1={loc1}, LOC2={loc2}",
            attempt.with_options(loc1=loc1, loc2=loc2),
        )
    for scale in (0, 1):
        yield f"SCALE={scale}", attempt.with_options(scale=scale)


def _adjustments(attempt: Attempt) -> Causes:
    run = attempt.run
    if run.program in ("pairwise", "contrast"):
        for adjust in ("none", "hochberg", "holm", "bonferroni"):
            yield f"the adjustment {adjust!r}", attempt.with_options(adjust=adjust)
    elif run.program == "wjglm":
        for adjust in ("none", "hochberg"):
            changed = run.model_copy(update={"adjust": adjust})
            yield f"the adjustment {adjust!r}", replace(attempt, run=changed)
