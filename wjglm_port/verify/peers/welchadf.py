"""What to expect of welchADF."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from wjglm_port._arguments import Floats
from wjglm_port.analysis.model import Model
from wjglm_port.analysis.result import Result
from wjglm_port.core import bootdat, bootes
from wjglm_port.core.resampling import interval_ranks
from wjglm_port.core.wjeffsz import MEAN_SD
from wjglm_port.streams import RStream
from wjglm_port.verify.outcomes import without_ties
from wjglm_port.verify.peers.differences import Difference, Expected, Table
from wjglm_port.verify.peers.records import PeerCall, PeerDesign

FAMILY_RESAMPLES = 699  # whatever numsim_b says
_LIMITS = ["CI.lower", "CI.upper"]


def expect(design: PeerDesign, call: PeerCall, trim: float) -> Table:
    arguments, model = call.arguments, design.model(trim)
    stream = RStream(arguments["seed"]) if "seed" in arguments else 1
    table = _table(_tests(model, arguments, stream))
    if arguments.get("contrast") != "all.pairwise":
        return {theirs: table[theirs.replace(" ", "")] for theirs in call.rows}
    labels = {ours: (theirs, sign) for theirs in call.rows for ours, sign in [_our_label(theirs)]}
    if arguments.get("effect.size"):
        signs = [labels[ours][1] for ours in table]
        for row, sizes in zip(table.values(), _sizes(model, arguments, stream, signs), strict=True):
            row.update(sizes)
    return {labels[ours][0]: row for ours, row in table.items()}


def why_stopped(design: PeerDesign, call: PeerCall, trim: float) -> Difference | None:
    assert call.error is not None
    result = _tests(design.model(trim), call.arguments, RStream(call.arguments.get("seed", 1)))
    if "singular" in call.error and result.singular_resamples:
        return Difference.SINGULAR
    if "condition has length" in call.error and len(design.within) == 2:
        return Difference.TWO_WITHIN
    if "non-conformable" in call.error and np.isnan(design.y).any():
        return Difference.MISSING
    return None


def _tests(model: Model, arguments: Mapping[str, Any], stream: RStream | int) -> Result:
    if arguments.get("contrast") != "all.pairwise":
        return model.omnibus(bootstrap=arguments.get("numsim_b"), rng=stream)
    if arguments.get("bootstrap"):
        return model.pairwise(arguments["effect"], bootstrap=FAMILY_RESAMPLES, rng=stream)
    return model.pairwise(arguments["effect"], adjust=arguments.get("correction", "hochberg"))


def _table(result: Result) -> Table:
    table: Table = {}
    for i, row in enumerate(result._rows):
        own = table[row.get("effect") or row["contrast"]] = {
            "welch.T": Expected.of(row["statistic"]),
            "numeratorDF": Expected.of(row["df1"]),
            "denominatorDF": Expected.of(row["df2"]),
        }
        if result.settings.get("adjust") == "max":
            own["critv"] = Expected.of(row["critical_value"])
        elif "bootstrap" in result.settings:
            p = row["pvalue"]
            own["pval"] = Expected.of(p).or_else(Difference.TIES, without_ties(result, i), p)
        else:
            own["pval"] = Expected.of_pvalue(row["pvalue"])
            if "pvalue_adjusted" in row:
                own["adj.pval"] = Expected.of_pvalue(row["pvalue_adjusted"], len(result._rows))
    return table


def _sizes(
    model: Model, arguments: Mapping[str, Any], stream: RStream | int, signs: Sequence[int]
) -> Iterator[dict[str, Expected]]:
    effect, count = arguments["effect"], arguments["numsim_es"]
    result = model.effect_sizes(
        effect,
        standardizer="mean-sd" if arguments.get("standardize.effsz", True) else "none",
        scale=arguments.get("scaling", True),
        bootstrap=count,
        rng=stream,
    )
    cells = math.prod(len(levels) for name, levels in model.levels.items() if name not in effect)
    table = np.array([[x["effect_size"], x["ci_low"], x["ci_high"]] for x in result._rows])
    for i, sign in enumerate(signs):
        size, *limits = sign * table[i]
        row = {
            name: Expected.of(x).or_else(Difference.SUMS, x * cells)
            for name, x in zip(["effsz", *_LIMITS], [size, *sorted(limits)], strict=True)
        }
        if result.singular_resamples:
            for name, x in zip(
                _LIMITS, _defined_limits(model, result, effect, i, sign), strict=True
            ):
                row[name] = row[name].or_else(Difference.UNDEFINED, x)
        yield row


def _defined_limits(model: Model, result: Result, effect: list[str], row: int, sign: int) -> Floats:
    """Take the usual ranks with each 0/0 sorted last, as NaN."""
    y, nx, c, u = model.matrices(effect, pairs=True)
    r, settings = sign * np.kron(c, u.T)[row], result.settings
    assert result.rng is not None
    yb = bootdat(y, None, nx, result.rng, settings["bootstrap"]).yb
    sizes = bootes(yb, MEAN_SD, 1, settings["scale_factor"] != 1, 1, model.trim, r, nx)
    values = np.sort(np.where(sizes.singular & (sizes.effsz == 0), np.nan, sizes.effsz))
    limits: Floats = values[np.subtract(interval_ranks(len(values), settings["alpha"]), 1)]
    return limits


def _our_label(theirs: str) -> tuple[str, int]:
    """Turn "a2:a1 x b1:b2" into "(a1 - a2) x (b1 - b2)", with the sign that this takes."""
    pairs = sorted(re.findall(r"(\w+):(\w+)", theirs))
    pattern = "{} - {}" if len(pairs) == 1 else "({} - {})"
    label = " x ".join(pattern.format(*sorted(pair)) for pair in pairs)
    return label, math.prod(1 if first < second else -1 for first, second in pairs)
