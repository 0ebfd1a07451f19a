"""The parts that every script has: what to expect, the data, and the start of each step."""

import textwrap

import numpy as np

from wjglm_port._arguments import Floats
from wjglm_port._errors import WJGLMError, warn
from wjglm_port.analysis.result import Result
from wjglm_port.analysis.sample import Sample
from wjglm_port.analysis.to_sas import inner_modules, main_modules
from wjglm_port.core.bootstat import estimate
from wjglm_port.display import sas

_MADE_UP = (
    "The program needs raw data, so these scores are made up. Each group has the n, mean and SD "
    "of the summary table, and nothing else about them matters."
)


def to_sas(*results: Result) -> str:
    """Return one script for results of one sample."""
    planned = [_steps(result) for result in results]
    assert results[0]._question
    sample, needs = results[0]._question.sample, "the WJGLM program"
    if any(inner for _, inner in planned):
        needs = "the WJGLM program of 2003, whose inner modules it calls"
    purpose = (
        f"This script checks the following result{'s' * (len(results) > 1)}. It needs {needs}. "
        "Give the path of that file in %LET PROGRAM. Adjusted p-values, and limits other than the "
        "percentiles of an effect size, are not computed."
    )
    paragraphs = [
        sas.comment(_wrapped(purpose), *map(str, results)),
        "%LET PROGRAM = wjglm.sas;",
        _data_step(sample),
        *(f"{_opening(sample)}\n\n{step}\nQUIT;" for steps, _ in planned for step in steps),
    ]
    return "\n\n".join(paragraphs) + "\n"


def _steps(result: Result) -> tuple[list[str], bool]:
    """Return the PROC IML steps, and whether they call the program's inner modules."""
    if not isinstance(result, Result) or not result._question:
        raise WJGLMError("to_sas takes a result of omnibus, pairwise, contrast or effect_sizes.")
    question, settings = result._question, result.settings
    if settings.get("generator", "sas") != "sas":
        raise WJGLMError(
            "SAS cannot draw these resamples, so it would not repeat this result. Ask for it "
            "again with SAS's stream: rng=wj.SasStream(seed), or --rng sas."
        )
    if result._undefined:
        warn("The script leaves out the rows that have no value, since SAS would stop at them.")
    if result.singular_resamples:
        warn("SAS cannot compute a singular resample, so it will not repeat this bootstrap.")
    if steps := main_modules.steps(question, settings):
        return steps, False
    return [inner_modules.step(question, settings)], True


def _data_step(sample: Sample) -> str:
    layout, y = sample.layout, _made_up(sample) if sample.y is None else sample.y
    columns = [f"Y{k + 1}: {layout.measure_name(k)}" for k in range(y.shape[1])]
    groups = [f"{n} of {layout.group_name(g)}" for g, n in enumerate(layout.nx)]
    about = ["\n".join(["The columns are", *columns]), "\n".join(["The subjects are", *groups])]
    if y.shape[1] == 1:
        names, rows = "Y1", [sas.lines(g.T)[0] for g in np.split(y, np.cumsum(layout.nx)[:-1])]
    else:
        names, rows = f"Y1-Y{y.shape[1]}", sas.lines(y)
    return "\n".join(
        [
            sas.comment(*about, *[_wrapped(_MADE_UP)] * (sample.y is None)),
            f"DATA SCORES;\n  INPUT {names} @@;\n  DATALINES;",
            *rows,
            ";",
        ]
    )


def _made_up(sample: Sample) -> Floats:
    """Space each group's scores evenly, and stretch them to its standard error."""
    nx = sample.layout.nx
    even = np.concatenate([np.linspace(-1, 1, n) for n in nx])[:, None]
    stated, own = sample.estimates, estimate(even, nx, sample.trim)
    stretch = np.sqrt(stated.covariances.blocks / own.covariances.blocks).ravel()
    scores: Floats = np.repeat(stated.muhat, nx)[:, None] + np.repeat(stretch, nx)[:, None] * even
    return scores


def _opening(sample: Sample) -> str:
    return "\n".join(
        [
            'PROC IML;\n%INCLUDE "&PROGRAM";',
            "USE SCORES; READ ALL INTO Y; CLOSE SCORES;",
            sas.assignment("NX", sample.layout.nx),
            f"OPT1 = 1; PER = {sas.number(sample.trim)};" if sample.trim else "OPT1 = 0;",
        ]
    )


def _wrapped(text: str) -> str:
    return textwrap.fill(text, sas.WIDTH - 6)
