"""Describe the public surface and a spread of seeded results.

``python tests/released/pins.py > pins.json``, with a release first on the path, pins that release.
"""

import inspect
import json
import warnings
from functools import partial
from operator import attrgetter

import numpy as np
import pandas as pd
import typer

import wjglm_port as wj
from wjglm_port.cli import app

PAIRS = np.array([[1, -1, 0], [1, 0, -1], [0, 1, -1]])
SHAPES = [
    ([7, 12, 9], 1, False),
    ([6, 5, 6], 1, True),
    ([14, 9, 11], 3, False),
    ([9, 8, 9], 2, True),
    ([300, 20, 140], 2, False),
]
STREAMS = {
    "sas": wj.SasStream,
    "r": wj.RStream,
    "r-3.5": partial(wj.RStream, sample_kind="rounding"),
    "numpy": np.random.default_rng,
}
STUDY = {
    "format": 1, "seed": 3, "replications": 120, "between": {"a": 3},
    "grid": {"n": [[6, 9, 12]], "variances": [[4, 1, 1]], "shape": ["normal"]},
    "methods": {
        "F": {"test": "classical"},
        "WJ": {"test": "welch-james", "trim": 0.2, "bootstrap": 59},
        "pairs": {"test": "welch-james", "question": "pairwise", "bootstrap": 59},
        "sizes": {"test": "welch-james", "question": "effect-size", "bootstrap": 59},
        "WTPS": {"test": "wtps", "permutations": 59},
        "ATS": {"test": "ats"},
    },
}  # fmt: skip


def scores(nx, measures, ties=False):
    y = np.exp(wj.SasStream(sum(nx)).normal((sum(nx), measures)) / 2)
    return np.round(2 * y) if ties else y


def matrix_results():
    for nx, measures, ties in SHAPES:
        y, first = scores(nx, measures, ties), np.eye(measures)[:, 0]
        for opt1, (kind, stream) in zip([1, 0, 1, 1], STREAMS.items(), strict=True):
            name, options = f"{nx} x {measures}, {kind}", {"opt1": opt1, "numsim": 19}
            yield (
                f"wjglm {name}",
                partial(_seeded, "wjglm", stream, y, nx, PAIRS[:2], opt2=1, **options),
            )
            yield (
                f"bootcom {name}",
                partial(
                    _seeded, "bootcom", stream, y, nx, PAIRS, rows_per_test=measures, **options
                ),
            )
            yield (
                f"effect size {name}",
                partial(
                    _seeded,
                    "wjglm",
                    stream,
                    y,
                    nx,
                    PAIRS[0],
                    first,
                    opt2=1,
                    opt3=1,
                    numsim_es=21,
                    loc1=opt1,
                    **options,
                ),
            )


def _seeded(program, stream, *matrices, package=wj, **options):
    return getattr(package, program)(*matrices, **options, seed=stream(11))


def other_results():
    y, nx, core = scores([5, 6], 2), [5, 6], wj.core
    yield "initial", (design := core.initial([1, -1], None, y, nx))
    yield "bootdat", (drawn := core.bootdat(y, core.mnmod(y, 1, nx).bhat, nx, 5, 2))
    yield "mnmod", (means := core.mnmod(drawn.yb, 1, nx, 0.2))
    yield "sigmod", (sigma := core.sigmod(means.yt, means.bhatw, means.df, nx))
    yield "testmod", core.testmod(sigma, means.muhat, design.r, means.df)
    yield (
        "testmod, a family",
        core.testmod(sigma.sigma, means.muhat, design.r[:, None, None], means.df),
    )
    yield "bootstat", core.bootstat(drawn.yb, 1, design.r, nx)
    yield "wjeffsz", core.wjeffsz(2, 1, 1, 1, 0.2, design.r[:1], means.muhat, sigma.stdizer)
    yield "bootes", core.bootes(drawn.yb, 0, 1, 1, 1, 0.2, design.r[:1], nx)
    for name, formula in [
        ("heartbeat", "score ~ feedback * order"),
        ("adhd", "rt ~ group * stimulus + (stimulus | subject)"),
    ]:
        model = wj.Model(formula, wj.datasets.load(name), trim=0.2)
        effect = max(model.levels, key=lambda x: len(model.levels[x]))
        yield f"{name} described", model.describe()
        for kind, stream in STREAMS.items():
            yield f"{name} omnibus {kind}", model.omnibus(bootstrap=199, rng=stream(2))
            yield f"{name} pairwise {kind}", model.pairwise(effect, bootstrap=199, rng=stream(3))
            yield f"{name} sizes {kind}", model.effect_sizes(effect, bootstrap=199, rng=stream(4))
            if name == "heartbeat":
                yield f"wald {kind}", model.update(trim=0).wald(permutations=199, rng=stream(5))
    yield "simulate", wj.simulate(STUDY, workers=1)
    yield "run_sas", wj.run_sas(
        "PROC IML; Y = {1,2,3,5,2,4,6,9}; NX = {4 4}; C = {1 -1}; OPT1 = 0; NUMSIM = 9; SEED = 1; "
        "RUN BOOTCOM;"
    )  # fmt: skip


def attributes(result):
    """Return each public attribute, with its numbers if it has any."""
    names = [name for name in dir(result) if not name.startswith("_")]
    return {name: _numbers(getattr(result, name)) for name in names}


def _numbers(value):
    if isinstance(value, pd.DataFrame):
        return {name: _numbers(column.to_numpy()) for name, column in value.items()}
    if isinstance(value, np.ndarray | np.generic | int | float):
        array = np.asarray(value)
        return array.tolist() if array.dtype.kind in "biuf" else None
    return None


def signatures():
    names = [*wj.__all__, *(f"core.{x}" for x in wj.core.__all__), "datasets.load"]
    for owner in ("Model", "SasStream", "RStream"):
        names += [f"{owner}.{x}" for x in dir(getattr(wj, owner)) if not x.startswith("_")]
    found = {}
    for name in names:
        member = attrgetter(name)(wj)
        described = callable(member) and not name.startswith("WJGLM")
        parameters = inspect.signature(member).parameters.values() if described else ()
        found[name] = [[x.name, x.kind.name, repr(x.default)] for x in parameters]
    return found


def flags():
    commands = {"": (group := typer.main.get_command(app)), **group.commands}
    return {
        f"{name} {flag}": str(getattr(option.default, "value", option.default))
        for name, command in commands.items()
        for option in command.params
        for flag in (*option.opts, *option.secondary_opts)
    }


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    results = {name: run() for name, run in matrix_results()} | dict(other_results())
    parts = {
        "signatures": signatures(),
        "flags": flags(),
        "results": {name: attributes(result) for name, result in results.items()},
    }
    lines = (
        ",\n".join(f"{json.dumps(k)}: {json.dumps(v)}" for k, v in part.items())
        for part in parts.values()
    )
    print("{" + ",\n".join(f'"{k}": {{\n{x}\n}}' for k, x in zip(parts, lines, strict=True)) + "}")
