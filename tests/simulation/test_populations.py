"""The simulated populations have the moments that are stated, by independent mathematics."""

import mpmath as mp
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import wjglm_port as wj
from wjglm_port.simulation.population import Population
from wjglm_port.simulation.shapes import parse_shape

# Each in the units of the shape's own variable
KNOWN = {
    "normal": stats.norm(),
    "lognormal": stats.lognorm(1, loc=-1),
    "lognormal(0.5)": stats.lognorm(0.5, loc=-2, scale=2),
    "chi-square(1)": stats.chi2(1),
    "chi-square(3)": stats.chi2(3),
    "chi-square(1000)": stats.chi2(1000),
}


@pytest.mark.parametrize("trim", [0, 0.05, 0.2, 0.45])
@pytest.mark.parametrize("name", KNOWN)
def test_parameters_equal_scipys(name, trim):
    shape, known = parse_shape(name), KNOWN[name]
    z = np.linspace(-4, 4, 9)
    assert_allclose(shape.transform(z), known.ppf(stats.norm.cdf(z)), rtol=1e-9, atol=1e-12)
    mean, variance = known.stats()
    assert_allclose(shape.scale**2, variance, rtol=1e-12)
    if trim:
        ends = known.ppf([trim, 1 - trim])

        def winsorized(f):
            return known.expect(f, lb=ends[0], ub=ends[1]) + trim * f(ends).sum()

        mean = known.expect(lb=ends[0], ub=ends[1], conditional=True)
        centre = winsorized(lambda x: x)
        variance = winsorized(lambda x: (x - centre) ** 2)
    actual = shape.trimmed_mean(trim), shape.winsorized_variance(trim)
    assert_allclose(actual, [mean, variance], rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize(("g", "h"), [(0.5, 0.2), (-1, 0.1), (0, 0.4), (1e-9, 0.1), (0.5, 0.5)])
def test_moments_of_g_and_h_equal_their_integrals(g, h):
    def moment(k, limits=(-mp.inf, -5, 0, 5, mp.inf)):
        def x(z):
            return (mp.expm1(g * z) / g if g else z) * mp.exp(h * z**2 / 2)

        return float(mp.quad(lambda z: x(z) ** k * mp.npdf(z), limits))

    shape = parse_shape(f"g-and-h({g:.9f}, {h})")
    assert_allclose(shape.mean, moment(1), atol=1e-12)
    assert_allclose(
        shape.trimmed_mean(0.2), moment(1, stats.norm.ppf([0.2, 0.8])) / 0.6, atol=1e-12
    )
    assert_allclose(shape.scale**2, moment(2) - moment(1) ** 2 if h < 0.5 else 1, rtol=1e-11)


@pytest.mark.parametrize("rho", [-0.95, -0.3, 0.5, 0.95])
@pytest.mark.parametrize("name", ["lognormal", "chi-square(1)", "chi-square(3)", "g-and-h(.5, .2)"])
def test_covariances_equal_their_double_integrals(name, rho):
    shape, (a, b) = parse_shape(name), np.ogrid[-14:14:281j, -14:14:281j]
    weights = stats.norm.pdf(a) * stats.norm.pdf(b) / 100
    first, second = (
        shape.transform(z) - shape.mean for z in (a, rho * a + np.sqrt(1 - rho**2) * b)
    )
    assert_allclose(shape.covariance(rho), np.sum(first * second * weights), rtol=1e-7)


@pytest.mark.parametrize("trim", [0, 0.2])
@pytest.mark.parametrize("name", ["normal", "lognormal(0.6)", "chi-square(3)", "g-and-h(.3, .05)"])
def test_a_large_sample_has_the_stated_trimmed_means_and_covariances(name, trim):
    n, means = 60_000, np.array([[1.0, 2, 3], [0, -5, 0]])
    correlations = np.array([[[1, 0.7, -0.3], [0.7, 1, 0], [-0.3, 0, 1]], 0.5 + 0.5 * np.eye(3)])
    sds = np.array([[1, 2, 3], [10, 0.1, 1]])
    covariances = correlations * sds[:, None] * sds[..., None]
    population = Population(np.array([n, n]), means, covariances, parse_shape(name))
    y = population.scores(population.draw(np.random.default_rng(0), 1), trim).reshape(2, n, 3)
    # Four standard errors; the mean and trimmed mean of the skewed shapes are 25 or more apart.
    assert np.abs((stats.trim_mean(y, trim, axis=1) - means) / sds).max() < 4 / np.sqrt(n)
    assert_allclose(y.std(axis=1), sds, rtol=0.03)
    assert_allclose([np.corrcoef(group.T) for group in y], correlations, atol=0.015)


def test_a_correlation_that_the_shape_cannot_have_is_refused():
    """Two lognormal variables correlate at -1/e or more."""
    matrix = np.array([[[1, -0.4], [-0.4, 1]]])
    population = Population(np.array([5]), np.zeros((1, 2)), matrix, parse_shape("lognormal"))
    with pytest.raises(wj.WJGLMError, match=r"cannot correlate at -0\.4; the least is -0\.368"):
        population.draw(np.random.default_rng(0), 1)
