"""str(result) against the PRINT statements of the SAS program."""

import re

import numpy as np
import pytest

import wjglm_port as wj
from tests.examples import ADHD, omnibus, pairs
from wjglm_port.core.formats import sas_format

SMALL = [1, 2, 3, 2, 4, 6], [3, 3], [1, -1]


def test_a_listing_worked_by_hand():
    # Means 2 and 4, squared standard errors 1/3 and 4/3: F = 4 / (5/3), df2 = 50/17.
    assert str(wj.wjglm(*SMALL)).split("\n\n")[1:] == [
        "LEAST SQUARES MEANS & VARIANCES",
        "F DISTRIBUTION CRITICAL VALUE",
        "CONTRAST MATRIX:",
        " 1.0 -1.0",
        "MEAN VECTOR:",
        "    2.0000     4.0000",
        "SIGMA MATRIX:",
        "    0.3333     0.0000\n    0.0000     1.3333",
        "SIGNIFICANCE TEST RESULTS:",
        "TEST STATISTIC     2.4000\n"
        "NUMERATOR DF       1.0000\n"
        "DENOMINATOR DF     2.9412\n"
        "P-VALUE            0.2209",  # SciPy's ttest_ind(equal_var=False)
    ]


def printed_by(source, module, options):
    """Yield each heading, or (name, width, decimals), that `module` prints under `options`."""
    body = re.search(f"START {module};(.*?)FINISH;", " ".join(source.split()))[1]
    active = True
    for statement in map(str.strip, body[body.index("PRINT'WELCH") :].split(";")):
        condition = re.match(r"IF (OPT\d)=(\d) THEN ", statement)
        holds = not condition or options[condition[1].lower()] == int(condition[2])
        if statement.endswith(("THEN DO", "END")):
            active = holds
        elif active and holds and (text := re.search(r"PRINT ?'(.*)'", statement)):
            yield text[1]
        elif active and (matrix := re.search(r"PRINT (\w+)\[.*FORMAT=(\d+)\.(\d)", statement)):
            yield matrix[1], int(matrix[2]), int(matrix[3])


@pytest.mark.parametrize("opt1", [0, 1])
@pytest.mark.parametrize(("module", "opt2"), [("WJGLM", 0), ("WJGLM", 1), ("BOOTCOM", 1)])
def test_headings_order_and_formats_are_the_programs(sas_source, module, opt1, opt2):
    options = {"opt1": opt1, "per": 0.15, "numsim": 99, "seed": 61112, "alpha": 0.1}
    if module == "WJGLM":
        result = wj.wjglm(*ADHD, [1, -1], omnibus(4).T, opt2=opt2, **options)
        rows = [[result.fstat], [result.df1], [result.df2], [result.pvalue]]
    else:
        result = wj.bootcom(*ADHD, [1, 1], pairs(4).T, **options)
        rows = [result.fstat, result.df1, result.df2]
    expected = list(printed_by(sas_source, module, options | {"opt2": opt2}))
    for paragraph, item in zip(str(result).split("\n\n"), expected, strict=True):
        if isinstance(item, str):
            assert paragraph == item
            continue
        name, width, decimals = item
        values = (
            rows if name == "RESULTS" else getattr(result, name.lower(), options.get(name.lower()))
        )
        for line, row in zip(paragraph.split("\n"), np.atleast_2d(values), strict=True):
            if name == "RESULTS":
                assert f'"{line[:15].strip()}"' in sas_source
                line = line[15:]
            nudged = row * (1 + 1e-13)  # SAS rounds halves, such as 546.14875, away from zero
            assert line == " ".join(f"{x:{width}.{decimals}f}"[-width:] for x in nudged)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"loc1": 2},
            "-1.0000 SCALING FACTOR IS: 1.000 STANDARDIZER IS STANDARD DEVIATION OF GROUP 2",
        ),
        ({"loc1": 99, "scale": 0}, "-2.0000 NO SCALING FACTOR NO STANDARDIZER"),
        (
            {"loc1": 0},
            "-1.3333 SCALING FACTOR IS: 1.000 STANDARDIZER IS AVERAGE STANDARD DEVIATION",
        ),
    ],
)
@pytest.mark.filterwarnings("ignore::wjglm_port.WJGLMWarning")
def test_the_effect_size_section(options, words):
    result = wj.wjglm(*SMALL, opt3=1, numsim_es=40, alpha=0.5, seed=wj.RStream(1), **options)
    text = " ".join(str(result).split())
    assert f"EFFECT SIZE: {words}" in text
    assert text.endswith(
        "SAMPLES: 40 STARTING SEED: . CONFIDENCE LEVEL (%): 50.0 "
        f"LOWER CONFIDENCE LIMIT: {result.lcl:.4f} UPPER CONFIDENCE LIMIT: {result.ucl:.4f}"
    )


@pytest.mark.parametrize(
    ("value", "width", "decimals", "text"),
    [
        (23.45, 6, 3, "23.450"),  # This and the next two are from SAS's manual of formats.
        (1257000, 6, 0, "1.26E6"),
        (1257000, 3, 0, "1E6"),
        (0.05, 3, 2, ".05"),
        (0.25, 4, 1, " 0.3"),
        (-0.25, 4, 1, "-0.3"),
        (np.nextafter(2.675, 0), 4, 2, "2.68"),
        (-0.0, 4, 1, " 0.0"),
        (123.456, 5, 2, "123.5"),
        (99.999, 5, 2, "100.0"),
        (99999, 4, 0, " 1E5"),
        (-1.5e100, 10, 4, "  -1.5E100"),
        (1e100, 3, 0, "***"),
        (np.inf, 5, 2, "  INF"),
    ],
)
def test_w_d_format(value, width, decimals, text):
    assert sas_format(value, width, decimals) == text
