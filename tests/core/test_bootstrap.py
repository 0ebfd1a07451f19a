import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal

import wjglm_port as wj
from tests import textbook
from tests.examples import ADHD, HEARTBEAT, REACTION, cases, omnibus, pairs
from wjglm_port.core import resampling

SUM2, SUM3, SUM4 = np.ones(2), np.ones(3), np.ones(4)
ADHD_TESTS = [([1, -1], omnibus(4).T), (SUM2, omnibus(4).T), ([1, -1], SUM4)]
HEARTBEAT_TESTS = [
    [np.kron(omnibus(3), [1, -1])],
    [np.kron(omnibus(3), SUM2)],
    [np.kron(SUM3, [1, -1])],
]


# The paper prints these to two decimals at most. The exact counts and the further digits come
# from an independent NumPy calculation.
@pytest.mark.parametrize(
    ("data", "seed", "tests", "counts", "family", "critv"),
    [
        (REACTION, 40389, [[omnibus(3)]], [24], [pairs(3)], 12.5592),
        (HEARTBEAT, 651332, HEARTBEAT_TESTS, [9, 0, 0], [np.kron(pairs(3), [1, -1])], 5.9010),
        (ADHD, 61112, ADHD_TESTS, [105, 9, 550], [SUM2, pairs(4).T], 8.4886),
    ],
)
def test_one_continued_sas_stream(data, seed, tests, counts, family, critv):
    options = {"opt1": 1, "numsim": 599, "seed": wj.SasStream(seed)}
    pvalues = [wj.wjglm(*data, *test, opt2=1, **options).pvalue for test in tests]
    assert pvalues == [count / 599 for count in counts]
    assert round(wj.bootcom(*data, *family, **options).critv, 4) == critv


def test_an_integer_seed_starts_afresh():
    # The same independent calculation, taking the paper's second SEED at its word.
    assert round(wj.bootcom(*REACTION, pairs(3), opt1=1, numsim=599, seed=781).critv, 4) == 7.9549


# welchADF 0.3.2: welchADF.test(Milliseconds ~ Group * Stimulus + (Stimulus | Subject), adhdData2,
#                               trimming = opt1, bootstrap = TRUE, seed = 12345)
@pytest.mark.parametrize(
    ("opt1", "test", "fstat", "df2", "count"),
    [
        (0, 2, 0.224888721384974, 24.8387687222036, 658),
        (0, 1, 5.65912895211547, 21.0192488805479, 40),
        (1, 2, 0.0198477006310647, 13.4763540164261, 882),
        (1, 1, 5.73552807745001, 11.2181459180617, 16),
    ],
)
def test_r_stream_replays_welchadf(opt1, test, fstat, df2, count):
    result = wj.wjglm(*ADHD, *ADHD_TESTS[test], opt1=opt1, opt2=1, seed=wj.RStream(12345))
    assert_allclose([result.fstat, result.df2, result.pvalue], [fstat, df2, count / 999], 1e-11)


@settings(max_examples=10)
@given(cases(groups=(2, 3), measures=(1, 2)))
def test_bootstrap_equals_a_plain_loop(case):
    r = np.kron(case.c, case.u.T)
    samples = list(textbook.resamples(case.y, case.nx, 77, 5, centre=case.per))
    fmat = [textbook.welch_james(yb, case.nx, r, case.per)[0] for yb in samples]
    fmax = [max(textbook.welch_james(yb, case.nx, row, case.per)[0] for row in r) for yb in samples]
    assert_allclose(case.run(opt2=1, numsim=5, seed=77).fmat, sorted(fmat), rtol=1e-9)
    family = wj.bootcom(case.y, case.nx, case.c, case.u, opt1=1, per=case.per, numsim=5, seed=77)
    assert_allclose(family.fmax, sorted(fmax), rtol=1e-9)


@pytest.mark.parametrize("outliers", [[0], [7], [14], [21], [0, 14], [7, 21]])
def test_a_trimmed_outlier_that_dominates_some_resamples(outliers):
    y, nx = np.random.default_rng(3).normal(size=28), [7] * 4
    for first in outliers:
        y[first : first + 7] /= 10  # Once trimmed, this group is the least variable.
        y[first] = 99_999_999
    samples = textbook.resamples(y, nx, 1, 30, centre=0.2)
    expected = [textbook.welch_james(yb, nx, omnibus(4), 0.2)[0] for yb in samples]
    result = wj.wjglm(y, nx, omnibus(4), opt1=1, opt2=1, numsim=30, seed=1)
    assert_allclose(result.fmat, sorted(expected), rtol=1e-9)


@pytest.mark.parametrize("stream", [wj.SasStream, wj.RStream, np.random.default_rng])
@pytest.mark.parametrize("elements", [1, 1000, 10**9])
def test_chunk_size_changes_no_bit(monkeypatch, stream, elements):
    def results():
        options = {"opt1": 1, "numsim": 41, "seed": stream(5)}
        return [
            wj.wjglm(*REACTION, omnibus(3), opt2=1, **options).fmat,
            wj.wjglm(*ADHD, *ADHD_TESTS[0], opt2=1, **options).fmat,
            wj.wjglm(*ADHD, SUM2, [1, 0, 0, -1], opt3=1, loc1=0, numsim_es=41, **options).esmat,
            wj.bootcom(*ADHD, SUM2, pairs(4).T, **options).fmax,
        ]

    expected = results()
    monkeypatch.setattr(resampling, "CHUNK_ELEMENTS", elements)
    assert_array_equal(results(), expected)


def test_memory_stays_far_below_the_resampled_data():
    y, numsim = np.random.default_rng(0).normal(size=(4000, 2)), 2000
    tracemalloc.start()
    wj.wjglm(y, [2000, 2000], [1, -1], opt1=1, opt2=1, numsim=numsim, seed=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < y.nbytes * numsim / 10


def test_a_generator_is_consumed_by_its_uniforms_in_the_sas_order():
    y, nx = REACTION
    generator, twin = np.random.default_rng(8), np.random.default_rng(8)
    result = wj.wjglm(y, nx, [1, 0, 0], opt3=1, loc1=99, numsim_es=7, seed=generator)
    rows = np.ceil(19 * twin.random((7, 46))[:, :19]).astype(int) - 1
    assert_allclose(result.esmat, np.sort(y[rows].mean(axis=1)))
    assert generator.random() == twin.random()
    assert result.seed is None


def test_the_reported_seed_repeats_a_run():
    def run(seed):
        return wj.bootcom(*REACTION, pairs(3), numsim=20, seed=seed)

    stream = wj.SasStream(11)
    assert run(stream).seed == run(11).seed == 11
    picked = [run(0) for _ in range(3)]
    assert len({result.seed for result in picked}) > 1
    for result in [*picked, run(stream)]:
        assert_array_equal(run(result.seed).fmax, result.fmax)


def test_no_bootstrap_leaves_the_stream_alone():
    stream = wj.SasStream(11)
    result = wj.wjglm(*REACTION, omnibus(3), seed=stream)
    assert (stream.state, result.seed, result.fmat, result.effsz) == (11, None, None, None)


@pytest.mark.parametrize(
    ("numsim", "alpha", "rank"), [(990, 0.05, 941), (599, 0.05, 569), (25, 0.1, 23)]
)
def test_the_critical_value_is_the_order_statistic_that_sas_rounds_to(numsim, alpha, rank):
    result = wj.bootcom(*REACTION, pairs(3), numsim=numsim, alpha=alpha, seed=2)
    assert result.fmax[rank - 2] < result.critv == result.fmax[rank - 1]
    assert_array_equal(result.significant, result.fstat >= result.critv)
    assert_array_equal(result.pvalue_adjusted, (result.fmax >= result.fstat[:, None]).mean(axis=1))


def test_rows_per_test_groups_consecutive_rows():
    family = wj.bootcom(*ADHD, np.eye(2), omnibus(4).T, numsim=9, seed=4, rows_per_test=3)
    expected = [textbook.welch_james(*ADHD, np.kron(c, omnibus(4))) for c in np.eye(2)]
    assert_allclose(np.transpose([family.fstat, family.df1, family.df2]), expected)


RATINGS = np.array([3, 3, 3, 4, 2, 4, 4, 4, 5, 3, 2, 4], float), [6, 6]
RATED_TWICE = (
    np.array([[1, 2], [2, 3], [4, 5], [5, 5], [3, 4], [2, 2], [4, 5], [1, 2]], float),
    [4, 4],
)


@pytest.mark.parametrize(("slope", "offset"), [(1, 0), (0.1, 0.7), (1 / 3, -100)])
@pytest.mark.parametrize(
    ("data", "c", "u", "per"),
    [
        (RATINGS, [1, -1], [1], 0.2),
        (RATED_TWICE, [1, -1], [1, -1], 0),
        (RATED_TWICE, [1, -1], np.eye(2), 0),
    ],
    ids=["one measure", "difference", "two responses"],
)
def test_ties_and_singular_resamples_are_counted_as_in_exact_arithmetic(
    data, c, u, per, slope, offset
):
    (y, nx), r = data, np.kron(c, np.transpose(u))
    observed = textbook.welch_james(y, nx, r, per)[0]
    samples = textbook.resamples(y, nx, 9, 150, centre=per)
    exact = np.array([textbook.welch_james(yb, nx, r, per)[0] for yb in samples])
    singular = np.isinf(exact).sum()
    with pytest.warns(wj.WJGLMWarning, match=f"^{singular} of 150 bootstrap resamples") as caught:
        result = wj.wjglm(y * slope + offset, nx, c, u, opt1=1, per=per, opt2=1, numsim=150, seed=9)
    assert result.singular_resamples == np.isinf(result.fmat).sum() == singular
    assert result.pvalue == np.mean(exact >= observed - 1e-40)
    assert caught[0].filename == __file__


@pytest.mark.filterwarnings("ignore::wjglm_port.WJGLMWarning")
@pytest.mark.parametrize("slope", [1, 0.1, 1 / 3, 7.7])
def test_a_statistic_that_ties_with_the_critical_value_is_significant(slope):
    y, nx = np.array([1, 2, 2, 3, 2, 3, 3, 4], float), [4, 4]
    observed = textbook.welch_james(y, nx, [1, -1])[0]
    exact = [
        textbook.welch_james(yb, nx, [1, -1])[0] for yb in textbook.resamples(y, nx, 9, 200, 0)
    ]
    last_tie = sorted(exact).index(observed) + exact.count(observed)
    result = wj.bootcom(y * slope, nx, [1, -1], numsim=200, seed=9, alpha=1 - last_tie / 200)
    assert result.significant[0]
    assert result.pvalue_adjusted[0] == np.mean(np.array(exact) >= observed)


def test_one_singular_member_makes_the_resample_singular():
    y, nx = [1, 2, 4, 8, 16, 32, 3, 5, 1, 7], [6, 2, 2]
    constant = sum(yb[6] == yb[7] and yb[8] == yb[9] for yb in textbook.resamples(y, nx, 1, 99))
    with pytest.warns(wj.WJGLMWarning, match=f"^{constant[0]} of 99"):
        result = wj.bootcom(y, nx, pairs(3), numsim=99, seed=1)
    assert result.critv == np.inf
    assert not result.significant.any()


def test_singular_resamples_of_the_mice_interaction(load):
    # 65 is from an independent NumPy calculation; welchADF stops at the first one.
    responses = ["visits", "time", "latency"]
    model = wj.Model.from_columns(load("mice"), responses, "nurs", "tunnel", "Subject")
    y, nx, _, _ = model.matrices("nurs")
    u = np.kron(omnibus(4).T, np.eye(3))
    with pytest.warns(wj.WJGLMWarning, match="^65 of 999"):
        wj.wjglm(y, nx, omnibus(3), u, opt1=1, opt2=1, seed=wj.RStream(12345))
