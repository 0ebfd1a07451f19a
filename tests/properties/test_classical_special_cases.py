"""The classical tests that the Welch-James test contains."""

import numpy as np
from hypothesis import given
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats import multivariate, oneway

from tests.examples import cases, omnibus, summary


@given(cases(groups=(2, 2), measures=(1, 1)))
def test_two_groups_give_welch_and_yuen(case):
    t = stats.ttest_ind(*map(np.ravel, case.groups), equal_var=False, trim=case.per)
    assert_allclose(summary(case.run()), [t.statistic**2, 1, t.df, t.pvalue], rtol=1e-9)


@given(cases(groups=(3, 6), measures=(1, 1)))
def test_one_way_gives_welchs_anova(case):
    f = oneway.anova_oneway([g.ravel() for g in case.groups], trim_frac=case.per)
    result = case.run(c=omnibus(len(case.nx)))
    assert_allclose(summary(result), [f.statistic, *f.df, f.pvalue], rtol=1e-9)


@given(cases(groups=(1, 1), measures=(2, 2)))
def test_one_group_gives_the_paired_t(case):
    t = stats.ttest_rel(*case.y.T)
    result = case.run(u=[1, -1], opt1=0)
    assert_allclose(summary(result), [t.statistic**2, 1, t.df, t.pvalue], rtol=1e-9)


@given(cases(groups=(1, 1), measures=(2, 5)))
def test_one_group_gives_hotellings_t2_up_to_the_correction(case):
    n, p = case.y.shape
    a = p * (p + 1) / (2 * (n - 1))  # With one group, PROD is the identity.
    result = case.run(u=None, opt1=0)
    t2 = result.fstat * (p + 2 * a - 6 * a / (p + 2))
    assert_allclose([t2, result.df2], [multivariate.test_mvmean(case.y).t2, p * (p + 2) / (3 * a)])


@given(cases(groups=(2, 2), measures=(2, 4)))
def test_equal_groups_give_hotellings_two_sample_t2(case):
    n, p = min(case.nx), case.y.shape[1]
    first, second = (group[:n] for group in case.groups)
    result = case.run(y=np.vstack([first, second]), nx=[n, n], u=None, opt1=0)
    a = p * (p + 2) / (3 * result.df2)
    t2 = result.fstat * (p + 2 * a - 6 * a / (p + 2))
    assert_allclose(t2, multivariate.test_mvmean_2indep(first, second).t2)
