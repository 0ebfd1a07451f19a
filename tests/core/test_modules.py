"""Each SAS module on its own."""

import numpy as np
import pytest
from hypothesis import given
from numpy.testing import assert_allclose, assert_array_equal
from scipy import linalg, stats

import wjglm_port as wj
from tests import textbook
from tests.examples import ADHD, cases, omnibus, pairs
from wjglm_port.core import bootdat, bootstat, initial, mnmod, sigmod, testmod
from wjglm_port.core.rounding import sas_int, sas_round


def test_initial():
    out = initial([1, -1], [[1, 1], [-1, 0], [0, -1]], np.arange(15).reshape(5, 3), [[2, 3]])
    assert_array_equal(out.r, [[1, -1, 0, -1, 1, 0], [1, 0, -1, -1, 0, 1]])
    assert_array_equal(out.x, [[1, 0], [1, 0], [0, 1], [0, 1], [0, 1]])
    assert (out.ntot, out.bobs, out.wobs, out.wobs1) == (5, 2, 3, 2)


def test_u_defaults_to_the_identity():
    assert_array_equal(initial([1, -1], None, *ADHD).r, np.hstack([np.eye(4), -np.eye(4)]))


def test_mnmod_and_sigmod_by_hand():
    y = [[100, 1], [2, 5], [1, 7], [3, -50], [7, 3]]
    means = mnmod(y, 1, [5], 0.2)
    assert_array_equal(means.yt, [[7, 1], [2, 5], [2, 5], [3, 1], [7, 3]])
    assert_allclose(means.bhat, [[4, 3]])
    assert_allclose(means.bhatw, [[4.2, 3]])
    assert_array_equal(means.df, [2])
    out = sigmod(means.yt, means.bhatw, means.df, [5])
    assert_allclose(out.sigma, np.array([[26.8, -12], [-12, 16]]) / (3 * 2))
    assert_allclose(out.stdizer, [[26.8 / 4, 16 / 4]])


def test_a_constant_cell_has_a_variance_of_exactly_zero():
    assert np.mean([0.1] * 3) != 0.1
    means = mnmod([0.1] * 3, 0, [3])
    assert (means.muhat, sigmod(means.yt, means.bhatw, means.df, [3]).sigma) == (0.1, 0)


def test_the_modules_take_flat_vectors_as_columns():
    assert_array_equal(bootdat([1, 1, 5, 5], [1, 2], [2, 2], seed=1).yb, [[0], [0], [3], [3]])


def test_the_modules_refuse_group_sizes_that_do_not_fit():
    with pytest.raises(wj.WJGLMError, match="NX adds up to 4"):
        mnmod(range(5), 0, [2, 2])
    with pytest.raises(wj.WJGLMError, match="NX adds up to 4"):
        bootdat(range(5), None, [2, 2], seed=1)


@given(cases())
def test_estimates_equal_scipys(case):
    means = mnmod(case.y, 1, case.nx, case.per)
    winsorized = [
        np.asarray(stats.mstats.winsorize(group, (case.per, case.per), axis=0))
        for group in case.groups
    ]
    assert_allclose(means.muhat, np.ravel([stats.trim_mean(g, case.per) for g in case.groups]))
    assert_array_equal(means.yt, np.vstack(winsorized))
    blocks = [
        np.cov(w.T) * (len(w) - 1) / (df * (df + 1))
        for w, df in zip(winsorized, means.df, strict=True)
    ]
    sigma = sigmod(means.yt, means.bhatw, means.df, case.nx).sigma
    assert_allclose(sigma, linalg.block_diag(*blocks), rtol=1e-10)


@given(cases(groups=(1, 3), measures=(1, 3)))
def test_statistic_equals_the_papers_equations(case):
    result = case.run()
    expected = textbook.welch_james(case.y, case.nx, np.kron(case.c, case.u.T), case.per)
    assert_allclose([result.fstat, result.df1, result.df2], expected, rtol=1e-10)
    assert_allclose(result.pvalue, textbook.f_tail(*expected), rtol=1e-9)


def test_testmod_takes_the_full_sigma_as_in_sas():
    y, nx = ADHD
    r = np.kron([1, -1], omnibus(4))
    mu, sigma, sizes = textbook.estimates(y, nx, 0.2)
    mu, sigma = np.array(mu.tolist(), float).ravel(), np.array(sigma.tolist(), float)
    out = testmod(sigma, mu, r, np.subtract(sizes, 1))
    assert_allclose([out.fstat, out.df1, out.df2], textbook.welch_james(y, nx, r, 0.2))
    sigma[0, -1] = sigma[-1, 0] = 1
    with pytest.raises(wj.WJGLMError, match="outside its 2 diagonal blocks"):
        testmod(sigma, mu, r, np.subtract(sizes, 1))


def test_bootdat_draws_in_the_sas_order_and_centres():
    y, nx = ADHD
    assert_array_equal(bootdat(y, None, nx, 99, 5).yb, list(textbook.resamples(y, nx, 99, 5)))
    centred = next(textbook.resamples(y, nx, 99, 1, centre=0.2)).astype(float)
    assert_allclose(bootdat(y, mnmod(y, 1, nx, 0.2).bhat, nx, 99).yb, centred, rtol=1e-12)


def test_a_uniform_of_zero_stays_in_its_group():
    class Zeros(np.random.Generator):
        def random(self, size):
            return np.zeros(size)

    yb = bootdat([[1], [2], [3], [4]], None, [2, 2], Zeros(np.random.PCG64(0))).yb
    assert_array_equal(yb.ravel(), [1, 1, 3, 3])


@given(cases())
def test_a_batch_equals_one_at_a_time(case):
    def outputs(y):
        means = mnmod(y, 1, case.nx, case.per)
        sigma = sigmod(means.yt, means.bhatw, means.df, case.nx)
        test = testmod(sigma, means.muhat, r, means.df)
        fstatb = bootstat(y, 1, r, case.nx, case.per).fstatb
        effsz = wj.core.bootes(y, 0, 1, 1, 1, case.per, r[:1], case.nx).effsz
        return means.muhat, means.bhatw, means.yt, sigma.sigma, test.fstat, test.df2, fstatb, effsz

    r = np.kron(case.c, case.u.T)
    stack = case.y + case.rng.normal(size=(2, 3, *case.y.shape))
    together = outputs(stack)
    for index in np.ndindex(2, 3):
        for batched, alone in zip(together, outputs(stack[index]), strict=True):
            assert_array_equal(batched[index], alone)


def test_trimming_follows_sas_where_floats_fall_short():
    assert 0.29 * 100 < 29
    assert mnmod(np.arange(100.0)[:, None], 1, [100], 0.29).df == 100 - 2 * 29 - 1


@pytest.mark.parametrize(
    ("x", "whole", "nearest"),
    [
        (2.5, 2, 3),
        (-2.5, -2, -3),
        (3 - 1e-13, 3, 3),
        (3 - 1e-11, 2, 3),
        (2.5 - 1e-13, 2, 3),  # These two are in the SAS manual's comparison of ROUND and ROUNDZ.
        (2.5 - 1e-11, 2, 2),
        ((1 - 0.05) * 990, 940, 941),
        (0.29 * 100_000, 29_000, 29_000),
    ],
)
def test_int_and_round(x, whole, nearest):
    assert (sas_int(x), sas_round(x)) == (whole, nearest)


def test_each_sample_may_have_its_own_r():
    nx, r = [6, 9, 7], pairs(3)[:, None]
    y = np.random.default_rng(0).lognormal(size=(2, 3, sum(nx), 1))
    fstat = bootstat(y, 1, r, nx).fstatb
    for i, j in np.ndindex(2, 3):
        assert_allclose(fstat[i, j], textbook.welch_james(y[i, j], nx, r[j], 0.2)[0], rtol=1e-12)


@pytest.mark.parametrize("g", [0, 2])
def test_means_of_whole_numbers_are_rounded_once(g):
    """So equal means are equal, and their contrast is 0 rather than 1e-16."""
    y = np.random.default_rng(0).integers(-5, 40, size=(2000, 11, 1))
    kept = np.sort(y, axis=1)[:, g : 11 - g]
    assert_array_equal(mnmod(y, 1, [11], g / 10).muhat, kept.sum(axis=1) / (11 - 2 * g))


@pytest.mark.parametrize("opt1", [0, 1])
def test_a_missing_score_is_not_trimmed_as_the_largest(opt1):
    means = mnmod([1, 2, np.nan, 4, 9, 2, 4, 6, 8, 10], opt1, [5, 5])
    assert_array_equal(means.muhat, [np.nan, 6])
    assert opt1 or means.yt[0] == 1


def test_inputs_of_another_shape_are_refused():
    means = mnmod(ADHD[0], 0, ADHD[1])
    with pytest.raises(wj.WJGLMError, match="BHATW must be 2 x 4"):
        sigmod(means.yt, means.muhat[:, None], means.df, ADHD[1])
    with pytest.raises(wj.WJGLMError, match="R has 2 columns, but MUHAT has 8"):
        bootstat(ADHD[0], 0, [1, -1], ADHD[1])
