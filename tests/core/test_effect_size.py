import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

import wjglm_port as wj
from tests import textbook
from tests.examples import ADHD, REACTION, omnibus


# welchADF 0.3.2, young:old of welchADF.test(rt ~ group, effect = "group", effect.size = TRUE,
#     contrast = "all.pairwise", seed = 7), with trimming, scaling, standardize.effsz, per, alpha
#     and numsim_es set to match.
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, [-0.485593872853023, -1.55857223221281, 0.166880655137448, 0.641939815485996]),
        ({"opt1": 0}, [-0.510632458953114, -1.34350936927467, 0.139647835569036, 1]),
        ({"scale": 0}, [-0.7564476624423, -2.42791020998262, 0.259963085497519, 1]),
        ({"loc1": 99}, [-16.9673471897092, -42.6559680059792, 6.33254424649118, 0.641939815485996]),
        (
            {"per": 0.1, "alpha": 0.1, "numsim_es": 510},
            [-0.442418643698593, -1.14811651111457, 0.0486353965260486, 0.823804927730391],
        ),
    ],
)
def test_replays_welchadf(options, expected):
    options = {"opt1": 1, "opt3": 1, "loc1": 0, "seed": wj.RStream(7)} | options
    result = wj.wjglm(*REACTION, [1, 0, -1], **options)
    assert_allclose([result.effsz, result.lcl, result.ucl, result.multp], expected, rtol=1e-11)


@pytest.mark.parametrize(("loc1", "loc2"), [(1, 1), (1, 3), (2, 1), (2, 4)])
def test_one_cell_standardizes_every_resample(loc1, loc2):
    def effect(y):
        groups = np.split(y.astype(float), [20])
        first, second = (stats.trim_mean(group, 0.2) for group in groups)
        cell = stats.mstats.winsorize(groups[loc1 - 1][:, loc2 - 1], (0.2, 0.2))
        return (first[1] - second[1]) / cell.std(ddof=1)

    options = {"opt1": 1, "opt3": 1, "scale": 0, "numsim_es": 79, "seed": 3}
    result = wj.wjglm(*ADHD, [1, -1], [0, 1, 0, 0], loc1=loc1, loc2=loc2, **options)
    resampled = sorted(map(effect, textbook.resamples(*ADHD, 3, 79)))
    # 79 * .025 is 1.975, which the program truncates: the limits are the 2nd and the 78th.
    expected = [effect(ADHD[0]), resampled[1], resampled[77]]
    assert_allclose([result.effsz, result.lcl, result.ucl], expected)


@pytest.mark.parametrize(("loc1", "printed"), [(1, 1.87), (2, 0.61)])
def test_the_2008_papers_example(loc1, printed):
    # Its Table 3: trimmed means 58.8 and 69.8, Winsorized SDs 3.77 and 11.51.
    out = wj.core.wjeffsz(loc1, 1, 1, 1, 0.2, [-1, 1], [58.8, 69.8], [[3.77**2], [11.51**2]])
    assert (round(out.effsz, 2), round(out.multp, 3)) == (printed, 0.642)


@pytest.mark.parametrize("per", [0, 1e-9, 0.05, 0.2, 0.49])
def test_multp_is_the_winsorized_normal_sd(per):
    mp, z = textbook.mp, stats.norm.isf(per) if per else 40
    variance = 2 * mp.quad(lambda x: min(x, z) ** 2 * mp.npdf(x), [0, z, mp.inf])
    out = wj.core.wjeffsz(99, 1, 1, 1, per, [1], [1], [[1]])
    assert_allclose(out.multp, float(variance) ** 0.5, rtol=1e-12)


def test_the_tests_resamples_come_before_the_intervals():
    def run(seed, **options):
        return wj.wjglm(*REACTION, [1, -1, 0], numsim=30, numsim_es=50, seed=seed, **options)

    stream, both = wj.SasStream(6), run(6, opt2=1, opt3=1)
    assert_array_equal(both.fmat, run(stream, opt2=1).fmat)
    assert_array_equal(both.esmat, run(stream, opt3=1).esmat)


def test_loc1_0_follows_the_program_and_warns_where_that_is_no_average():
    y, nx = REACTION
    groups, c = np.split(y, [19, 31]), np.array([0.5, 0.5, -1])
    with pytest.warns(wj.WJGLMWarning, match="not an average SD"):
        result = wj.wjglm(y, nx, c, opt3=1, loc1=0, seed=1)
    sd = np.dot([1 / 16, 1 / 16, 1], [group.std(ddof=1) for group in groups]) / 1.5
    assert_allclose(result.effsz, c @ [group.mean() for group in groups] / sd)


@pytest.mark.parametrize("unit", [1, 0.1])
def test_a_resample_with_a_constant_standardizer(unit):
    y, nx = np.array([1, 2, 3, 1, 2, 3]), [3, 3]
    samples = [yb.ravel() for yb in textbook.resamples(y, nx, 5, 300)]
    differences = [sum(yb[:3]) - sum(yb[3:]) for yb in samples if len(set(yb[:3])) == 1]
    assert 0 in differences
    with pytest.warns(wj.WJGLMWarning, match=f"^{len(differences)} of 300 .* standardizer of 0"):
        esmat = wj.wjglm(y * unit, nx, [1, -1], opt3=1, numsim_es=300, seed=5).esmat
    assert np.isposinf(esmat).sum() == sum(d > 0 for d in differences)
    assert np.isneginf(esmat).sum() == sum(d < 0 for d in differences)
    assert not np.isnan(esmat).any()


def test_refusals():
    with pytest.raises(wj.WJGLMError, match="single contrast, but R has 2 rows"):
        wj.wjglm(*REACTION, omnibus(3), opt3=1)
    with pytest.raises(wj.WJGLMError, match="LOC1=1, LOC2=1 is 0"):
        wj.wjglm([0.3, 0.1 + 0.2, 0.3, 1, 2, 4], [3, 3], [1, -1], opt3=1)
