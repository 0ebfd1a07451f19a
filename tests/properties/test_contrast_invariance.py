"""What must not change the test: the basis and scale of contrasts, the order, and the units."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import wjglm_port as wj
from tests.examples import cases, mixing, omnibus, summary


def assert_same_test(one, other, rtol=1e-9):
    assert_allclose(summary(one), summary(other), rtol=rtol)


@given(cases())
def test_basis_of_c(case):
    assert_same_test(case.run(c=mixing(case.rng, len(case.c)) @ case.c), case.run())


@given(cases())
def test_basis_of_u(case):
    assert_same_test(case.run(u=case.u @ mixing(case.rng, case.u.shape[1])), case.run())


@given(cases())
def test_scaling_of_contrasts(case):
    def factors(count):
        return case.rng.choice([-1, 1], count) * 10 ** case.rng.uniform(-40, 40, count)

    c, u = case.c * factors(len(case.c))[:, None], case.u * factors(case.u.shape[1])
    assert_same_test(case.run(c=c, u=u), case.run())


@given(cases())
def test_order_of_subjects(case):
    y = np.vstack([case.rng.permutation(group) for group in case.groups])
    assert_same_test(case.run(y=y), case.run())


@given(cases())
def test_order_of_groups(case):
    order = case.rng.permutation(len(case.nx))
    y = np.vstack([case.groups[j] for j in order])
    assert_same_test(case.run(y=y, nx=np.take(case.nx, order), c=case.c[:, order]), case.run())


@given(cases())
def test_affine_change_of_each_response(case):
    p = case.y.shape[1]
    slopes = case.rng.choice([-1, 1], p) * 10 ** case.rng.uniform(-6, 6, p)
    y = (case.y + case.rng.uniform(-50, 50, p)) * slopes
    assert_same_test(case.run(y=y, u=None), case.run(u=None))


@given(cases())
def test_least_squares_under_any_affine_change(case):
    p = case.y.shape[1]
    y = case.y @ mixing(case.rng, p) + case.rng.uniform(-50, 50, p)
    assert_same_test(case.run(y=y, u=None, opt1=0), case.run(u=None, opt1=0))


@given(cases(), st.sampled_from([-300, 300]))
def test_extreme_units_change_no_bit_of_a_bootstrap(case, power):
    options = {"opt2": 1, "numsim": 20, "seed": 3}
    assert_array_equal(case.run(y=case.y * 2.0**power, **options).fmat, case.run(**options).fmat)


@given(cases(measures=(2, 4)))
def test_extreme_units_per_response(case):
    units = 2.0 ** np.resize([300, -300, 0], case.y.shape[1])
    assert_same_test(case.run(y=case.y * units, u=None), case.run(u=None))


@given(cases())
def test_no_trimming_is_least_squares(case):
    options = {"opt2": 1, "numsim": 20, "seed": 3}
    trimmed, plain = case.run(per=0, **options), case.run(opt1=0, per=0.2, **options)
    assert summary(trimmed) == summary(plain)
    assert_array_equal(trimmed.fmat, plain.fmat)


@pytest.mark.filterwarnings("ignore::wjglm_port.WJGLMWarning")
@pytest.mark.parametrize("offset", [20_240_100, 1e8, 1.7e9])
def test_an_offset_splits_no_tie_of_whole_numbers(offset):
    """Dates and time stamps are stored exactly, but their means are not."""

    def conclusions(y):
        inputs, options = (y, [5, 5], [1, -1], omnibus(3).T), {"numsim": 99, "seed": 1}
        model = wj.Model.from_wide(
            dict(zip("abc", y.T, strict=True), g=[0] * 5 + [1] * 5), list("abc"), "t", "g"
        )
        family, pairs = (
            wj.bootcom(*inputs, **options),
            model.pairwise("g:t", bootstrap=99, rng=1).table,
        )
        tests = [
            wj.wjglm(*inputs, opt2=1, **options).pvalue,
            *model.omnibus(bootstrap=99, rng=1).table.pvalue,
        ]
        return [
            *tests,
            *family.pvalue_adjusted,
            *family.significant,
            *pairs.pvalue,
            *pairs.significant,
        ]

    for y in np.random.default_rng(0).integers(0, 3, (25, 10, 3)).astype(float):
        assert_array_equal(conclusions(y + offset), conclusions(y))
