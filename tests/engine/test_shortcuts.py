"""Each shortcut of the engine, against the long way round."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import wjglm_port as wj
from tests import textbook
from tests.examples import omnibus
from wjglm_port import engine
from wjglm_port.core import mnmod, resampling, sigmod, testmod
from wjglm_port.core.estimates import estimate

# Short and long groups; few and many subjects in all; few and many measures.
SHAPES = [([7, 12], 1), ([255, 5], 3), ([256, 4], 1), ([60] * 9, 2), ([600, 9], 7), ([40, 45], 18)]


def scores(nx, measures, ties=False):
    y = np.random.default_rng(sum(nx)).lognormal(size=(sum(nx), measures))
    return np.round(3 * y) if ties else y


class Constant(wj.SasStream):
    """A stream that draws one subject of each group over and over."""

    def uniform(self, size):
        return np.full(size, (self.seed - 1) / 10)


@pytest.mark.filterwarnings("ignore::wjglm_port.WJGLMWarning")
@pytest.mark.parametrize(("per", "ties"), [(0, False), (0.2, False), (0.1, True)])
@pytest.mark.parametrize(("nx", "measures"), SHAPES)
def test_chunks_change_no_bit_and_layouts_no_digit(monkeypatch, nx, measures, per, ties):
    inputs = scores(nx, measures, ties), nx, omnibus(len(nx))
    options = {"opt1": 1, "per": per, "opt2": 1, "numsim": 11, "seed": 3}
    expected = wj.wjglm(*inputs, **options).fmat
    assert_allclose(expected, wj.core.wjglm(*inputs, **options).fmat, rtol=1e-10)
    for elements in (1, 5000, 10**9):
        monkeypatch.setattr(resampling, "CHUNK_ELEMENTS", elements)
        assert_array_equal(wj.wjglm(*inputs, **options).fmat, expected)


@pytest.mark.parametrize("seed", [1, 6, 11])
@pytest.mark.parametrize("nx", [[255, 3], [900, 3]])
def test_the_most_lopsided_counts(nx, seed):
    """A byte holds a count of 255, and a limit may lie far from its place. A uniform may be 0."""
    y, nx = np.arange(float(sum(nx)))[:, None], np.array(nx)
    (stack,) = engine.bootstrap(y, None, nx, 0.2, Constant(seed), 2, 0)
    drawn = np.maximum(np.ceil(nx * (seed - 1) / 10), 1) - 1 + [0, nx[0]]
    assert_array_equal(stack.muhat, [drawn, drawn])
    assert not stack.covariances.blocks.any()


@pytest.mark.parametrize(
    ("nx", "measures"), [([128, 4], 1), ([520, 9], 2), ([25, 30], 17), ([4] * 66, 1)]
)
def test_large_shapes_equal_the_textbook(nx, measures):
    y, c = scores(nx, measures), omnibus(len(nx))
    r = np.kron(c, np.eye(measures))
    if len(nx) > 2:  # Welch (1951), since 60 digits take minutes here
        means, w = y.reshape(66, 4).mean(axis=1), 4 / y.reshape(66, 4).var(axis=1, ddof=1)
        a = np.sum((1 - w / w.sum()) ** 2) / 3
        t = w @ (means - w @ means / w.sum()) ** 2
        expected = t / 65 / (1 + 2 * 64 * a / (66**2 - 1)), 65, (66**2 - 1) / (3 * a)
    else:
        expected = textbook.welch_james(y, nx, r, 0.2)
    result = wj.wjglm(y, nx, c, opt1=1)
    assert_allclose([result.fstat, result.df1, result.df2], expected, rtol=1e-11)
    test = engine.Tests(r[None], mnmod(y, 1, nx).df).of(estimate(y, np.array(nx), 0.2))
    assert_allclose([test.fstat.item(), test.df1, test.df2.item()], expected, rtol=1e-11)


def test_members_on_different_cells_equal_the_textbook():
    nx, rng = [9, 7, 8, 11], np.random.default_rng(2)
    y = scores(nx, 3)
    r = rng.normal(size=(12, 2, 12)) * (rng.random((12, 1, 12)) < 0.3)
    r[:, 0, 5], r[:, 1, 0] = 1, 2
    means = mnmod(y, 1, nx)
    test = testmod(sigmod(means.yt, means.bhatw, means.df, nx), means.muhat, r, means.df)
    expected = np.array([textbook.welch_james(y, nx, member, 0.2) for member in r])
    assert_allclose([test.fstat, test.df2], expected.T[[0, 2]], rtol=1e-11)
    packed = engine.Tests(r, means.df).of(estimate(y, np.array(nx), 0.2))
    assert_allclose([packed.fstat[:, 0], packed.df2[:, 0]], expected.T[[0, 2]], rtol=1e-11)
