import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import wjglm_port as wj

MODULUS = 2**31 - 1


def test_sas_uniform_gives_the_manuals_values():
    assert_allclose(wj.SasStream(45).uniform(3), [0.32332, 0.65399, 0.99209], atol=5e-6)
    assert_allclose(wj.SasStream(123456).uniform(3)[1:], [0.2724794, 0.7095326], atol=5e-8, rtol=0)


def test_sas_normal_gives_the_manuals_values():
    values = wj.SasStream(123456).normal(3)
    assert_allclose(values, [-0.109483, -0.348785, 1.1202546], atol=5e-7, rtol=0)


@given(st.integers(1, MODULUS - 1), st.lists(st.integers(0, 300), max_size=5))
def test_sas_uniform_is_the_recurrence_however_it_is_split(seed, sizes):
    stream, state = wj.SasStream(seed), seed
    for size in sizes:
        expected = [(state := state * 397204094 % MODULUS) / MODULUS for _ in range(size)]
        assert_array_equal(stream.uniform(size), expected)
    assert (stream.seed, stream.state) == (seed, state)


def test_sas_uniform_stays_exact_far_out():
    last = wj.SasStream(MODULUS - 1).uniform((1000, 3001))[-1, -1]
    assert last == (MODULUS - 1) * pow(397204094, 3_001_000, MODULUS) % MODULUS / MODULUS


# R 4.2.2: set.seed(seed); sprintf("%.17g", runif(2000)[c(1, 2000)])
@pytest.mark.parametrize(
    ("seed", "first", "last"),
    [
        (1, 0.26550866314209998, 0.38711298909038305),
        (0, 0.8966972001362592, 0.24280183785595),
        (-7, 0.32649485557340086, 0.083479251945391297),
        (2147483647, 0.68966742674820125, 0.4789734457153827),
    ],
)
def test_r_uniform(seed, first, last):
    stream = wj.RStream(seed)
    assert (stream.uniform(7)[0], stream.uniform((1, 1993))[0, -1]) == (first, last)


# R 4.2.2: set.seed(42, sample.kind = kind); sample(10); sample(1); sample(8);
#          tail(sample(70000), 3); runif(1)
@pytest.mark.parametrize(
    ("kind", "expected", "following"),
    [
        (
            "rejection",
            "1 5 10 8 2 4 6 9 7 3 1 8 7 4 1 5 2 3 6 59260 29312 63309",
            0.283969173906371,
        ),
        (
            "rounding",
            "10 9 3 6 4 8 5 1 2 7 1 6 7 2 3 4 5 1 8 57746 42534 20772",
            0.039866977836936712,
        ),
    ],
)
def test_r_sample(kind, expected, following):
    stream = wj.RStream(42, sample_kind=kind)
    drawn = [stream.permutation(n) for n in (10, 1, 8)] + [stream.permutation(70_000)[-3:]]
    assert " ".join(map(str, np.concatenate(drawn) + 1)) == expected
    assert stream.uniform(1)[0] == following


@pytest.mark.parametrize("kind", ["rejection", "rounding"])
def test_r_sample_in_a_batch_is_r_sample_in_turn(kind):
    batched, single = wj.RStream(42, kind), wj.RStream(42, kind)
    assert_array_equal(batched.permutation(37, 50), [single.permutation(37) for _ in range(50)])
    assert batched.uniform(1) == single.uniform(1)


@pytest.mark.parametrize("seed", [-1, MODULUS, 1.5, "7", None, np.nan, np.inf, 10**400])
def test_sas_refuses_seeds_that_start_no_stream(seed):
    with pytest.raises(wj.WJGLMError, match="SEED must be a whole number from 0 to 2,147,483,646"):
        wj.SasStream(seed)


def test_r_refuses_bad_arguments():
    with pytest.raises(wj.WJGLMError, match="got 2147483648"):
        wj.RStream(2**31)
    with pytest.raises(wj.WJGLMError, match=r"sample_kind .* got 'old'"):
        wj.RStream(1, "old")
