"""Carry out a run that is stated by a formula, on raw data or on their estimates."""

from typing import Any

import numpy as np

from wjglm_port.analysis.result import Result
from wjglm_port.analysis.sample import Sample
from wjglm_port.core.resampling import critical_rank, interval_ranks
from wjglm_port.verify.outcomes import MonteCarlo, Outputs, RunOutputs, Tied, without_ties
from wjglm_port.verify.runs.attempts import Attempt
from wjglm_port.verify.runs.questions import Place, ask, places, quantities
from wjglm_port.verify.runs.unseeded import UNSEEDED, order_statistics, proportion

# For each kind of resampling, the quantities that it decides.
_OF_PERMUTATIONS = ["wtps_pvalue", "wtps_significant"]
_OF_INTERVALS = ["lcl", "ucl"]
_OF_TESTS = ["pvalue", "pvalue_adjusted", "significant", "critv", *_OF_INTERVALS]


def on_data(attempt: Attempt, sample: Sample) -> RunOutputs:
    result = ask(attempt.run, sample, rng=attempt.stream or 1)
    at = places(attempt.run, result)
    tests: list[Outputs] = [dict(row) for row in quantities(attempt, result, at)]
    if result.rng and attempt.stream is None:
        _bound_over_seeds(attempt, sample, result, at, tests)
    elif "permutations" in result.settings:
        for test, place in zip(tests, at, strict=True):
            p = result.table["wtps_pvalue"][place.row]
            test["wtps_pvalue"] = Tied(p, without_ties(result, place.row), p)
    shared = result.settings.get("adjust") == "max"
    return RunOutputs(tests, {"critv": tests[0]["critv"]} if shared else {})


def on_estimates(attempt: Attempt, sample: Sample) -> RunOutputs:
    """Compute what needs no resampling, from a sample without its scores."""
    run, resampled = attempt.run, []
    given: dict[str, Any] = {"bootstrap": None, "permutations": None}
    if run.program == "effect-size":
        if run.options.get("interval") != "noncentral":
            given["interval"] = "none"
    elif run.options.get("bootstrap"):
        given["adjust"], resampled = None, _OF_TESTS
    result = ask(run, sample, **given)
    rows = quantities(attempt, result, places(run, result))
    return RunOutputs([{k: x for k, x in row.items() if k not in resampled} for row in rows])


def _bound_over_seeds(
    attempt: Attempt, sample: Sample, result: Result, at: list[Place], tests: list[Outputs]
) -> None:
    """Replace what depends on the seed by where nearly all seeds put it, or else by Unknown."""
    option, decided = "bootstrap", _OF_TESTS
    if "permutations" in result.settings:
        option, decided = "permutations", _OF_PERMUTATIONS
    elif "interval" in result.settings:
        decided = _OF_INTERVALS
    for test in tests:
        test.update(dict.fromkeys(test.keys() & decided, UNSEEDED))
    if attempt.claims_any(*(name for name in decided if "significant" not in name)):
        reference = ask(attempt.run, sample, rng=1, **{option: attempt.reference_resamples})
        for test, place in zip(tests, at, strict=True):
            bounds = _bounds(reference, place, result.settings[option])
            test.update({name: bounds[name] for name in test.keys() & bounds.keys()})


def _bounds(reference: Result, place: Place, count: int) -> Outputs:
    assert reference._resampled is not None
    settings, row = reference.settings, reference.table.iloc[place.row]
    values = reference._resampled.values[reference._among_defined(place.row)]
    sign = -1 if place.turned else 1
    alpha, adjust = settings["alpha"], settings.get("adjust", "none")
    if adjust == "bonferroni":
        alpha /= len(reference._resampled.labels)
    if "interval" in settings:
        lcl, ucl = order_statistics(sign * values, count, interval_ranks(count, alpha))
        return {"lcl": lcl, "ucl": ucl}
    if "permutations" in settings:
        return {"wtps_pvalue": proportion(row["wtps_pvalue"], len(values), count)}

    (critv,) = order_statistics(values, count, [critical_rank(count, alpha)])
    bounds: Outputs = {"critv": critv, "pvalue": proportion(row["pvalue"], len(values), count)}
    if "estimate" in row:
        if adjust in ("max", "none"):
            bounds["pvalue_adjusted"] = proportion(row["pvalue_adjusted"], len(values), count)
        centre = sign * row["estimate"]
        median, least, most = np.sqrt([critv.value, critv.low, critv.high]) * row["se"]
        bounds["lcl"] = MonteCarlo(centre - median, centre - most, centre - least)
        bounds["ucl"] = MonteCarlo(centre + median, centre + least, centre + most)
    return bounds
