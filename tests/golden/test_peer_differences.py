"""Predict the peers' different answers from the papers' equations, without the package."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.stats.oneway import anova_oneway

import wjglm_port as wj
from tests import textbook
from tests.examples import omnibus
from tests.golden.test_peers import CALLS, DESIGNS, recorded


def ones(k):
    return np.ones((1, k))


def wald_and_a(design, r, trim, sizes=None):
    """Johansen's T and A, with `sizes` for the groups' effective sizes in A."""
    mu, sigma, own = textbook.estimates(design.y, design.nx, trim)
    mu, sigma = np.array(mu.tolist(), float).ravel(), np.array(sigma.tolist(), float)
    middle = r.T @ np.linalg.inv(r @ sigma @ r.T) @ r
    groups = np.repeat(range(len(own)), len(mu) // len(own))
    products = (sigma @ middle * (groups == j) for j in range(len(own)))
    terms = [np.trace(x @ x) + np.trace(x) ** 2 for x in products]
    return mu @ middle @ mu, np.sum(terms / (np.array(sizes or own) - 1)) / 2


def f_and_df2(t, a, q):
    return t / (q + 2 * a - 6 * a / (q + 2)), q * (q + 2) / (3 * a)


def test_t1way_equals_statsmodels_and_the_port():
    trimmed = (x for x in CALLS["WRS2"] if x.function == "t1way" and x.arguments["tr"] == 0.2)
    call = next(x for x in trimmed if len(DESIGNS[x.design].nx) > 3)
    design, trim = DESIGNS[call.design], call.arguments["tr"]
    theirs = anova_oneway([np.array(y) for (y,) in design.groups.values()], trim_frac=trim)
    ours = design.model(trim).omnibus().table.iloc[0]
    assert_allclose([theirs.statistic, ours.statistic], call.columns["test"][0], rtol=1e-12)


def test_t2way_gives_the_wald_form_and_p_in_steps():
    (call,) = recorded("WRS2", "two-way 25", "t2way")
    effects = [(omnibus(3), ones(4)), (ones(3), omnibus(4)), (omnibus(3), omnibus(4))]
    for effect, statistic, p in zip(effects, *call.columns.values(), strict=True):
        r = np.kron(*effect)
        t, a = wald_and_a(DESIGNS[call.design], r, call.arguments["tr"])
        chi2, q = stats.chi2.isf([p, p - 0.001], len(r)), len(r)
        passed, not_passed = chi2 + chi2 / (2 * q) * a * (1 + 3 * chi2 / (q + 2))
        assert statistic == pytest.approx(t, rel=1e-12)
        assert passed < t <= not_passed
        assert p == pytest.approx(round(p, 3), abs=1e-15)


@pytest.mark.parametrize(
    ("name", "lenders"),
    [("groups of 22, 18 and 24", [0, 0, 0]), ("more groups than measures", [0, 0, 1, 1])],
)
def test_bwtrim_takes_the_df_of_other_groups(name, lenders):
    (call,), design = recorded("WRS2", name), DESIGNS[name]
    trim, j, k = call.arguments["tr"], len(design.nx), design.y.shape[1]
    sizes = textbook.estimates(design.y, design.nx, trim)[2]
    effects = [(omnibus(j), ones(k)), (ones(j), omnibus(k)), (omnibus(j), omnibus(k))]
    for i, r in enumerate(np.kron(*effect) for effect in effects):
        theirs = [call.columns[x][i] for x in ("Q", "df2")]
        borrowed = wald_and_a(design, r, trim, [sizes[lender] for lender in lenders])
        assert_allclose(theirs, f_and_df2(*borrowed, len(r)), rtol=1e-11)
        assert theirs != pytest.approx(f_and_df2(*wald_and_a(design, r, trim), len(r)), rel=1e-3)


def test_bwtrim_agrees_for_equal_groups(peer_rows):
    equal = tuple(f"{x.name}: bwtrim" for x in DESIGNS.values() if len(set(x.nx)) == 1)
    rows = [row for row in peer_rows if row.run.startswith(equal) and row.quantity != "p.value"]
    assert len(rows) > 100
    assert {row.verdict for row in rows} == {"reproduced"}


def test_welchadf_sums_an_effect_size_over_the_other_factors():
    plain = {"contrast": "all.pairwise", "effect": ["a"], "effect.size": True}
    call = next(
        x
        for x in CALLS["welchADF"]
        if x.design.startswith("two-way")
        and plain.items() <= x.arguments.items()
        and not x.arguments.keys() & {"trimming", "standardize.effsz"}
    )
    cells = DESIGNS[call.design].groups
    first, second = (
        [y for x, (y,) in cells.items() if x[:2] == a] for a in call.rows[0].split(":")
    )
    marginal = np.mean([*map(np.mean, first)]) - np.mean([*map(np.mean, second)])
    mean_sd = np.mean([np.std(y, ddof=1) for y in first + second])
    assert call.columns["effsz"][0] == pytest.approx(len(first) * marginal / mean_sd, rel=1e-12)


def test_welchadf_and_wrs2_trim_28_of_100_at_29_percent():
    design = DESIGNS["groups of 100"]
    fewer, sas = (textbook.welch_james(design.y, design.nx, omnibus(3), x)[0] for x in (0.28, 0.29))
    theirs = [recorded("welchADF", design.name)[0].columns["welch.T"][0]]
    theirs += recorded("WRS2", design.name, "t1way")[0].columns["test"]
    assert_allclose(theirs, fewer, rtol=1e-12)
    assert design.model(0.29).omnibus().table.statistic[0] == pytest.approx(sas, rel=1e-12)


@pytest.mark.filterwarnings("ignore::wjglm_port.WJGLMWarning")
@pytest.mark.parametrize(
    ("name", "levels"), [("two within factors", (2, 3)), ("missing measurement", (1, 3))]
)
def test_the_port_is_right_where_welchadf_stops(name, levels):
    call, design = recorded("welchADF", name)[0], DESIGNS[name]
    complete, trim = ~np.isnan(design.y).any(axis=1), call.arguments["per"]
    nx = [int(x.sum()) for x in np.split(complete, np.cumsum(design.nx)[:-1])]
    parts = [omnibus(k) for k in (len(nx), *levels) if k > 1]
    highest = textbook.welch_james(design.y[complete], nx, np.kron(*parts), trim)
    assert call.error
    assert_allclose(design.model(trim).omnibus().table.iloc[-1, 1:4].tolist(), highest, rtol=1e-11)


def test_welchadf_stops_on_a_singular_resample():
    (call,) = [x for x in recorded("welchADF", "small groups") if "numsim_b" in x.arguments]
    design, stream = DESIGNS[call.design], wj.RStream(call.arguments["seed"])
    constant = np.zeros(call.arguments["numsim_b"])
    for resample, u in enumerate(stream.uniform((len(constant), len(design.y)))):
        own = np.split(u, np.cumsum(design.nx)[:-1])
        for (y,), draws in zip(design.groups.values(), own, strict=True):
            constant[resample] += (
                np.ptp(np.sort(np.take(y, (draws * len(y)).astype(int)))[1:-1]) == 0
            )
    assert "singular" in call.error
    assert np.sum(constant >= 2) > 0  # Two constant groups leave their contrast no variance.


@pytest.mark.parametrize(
    ("name", "row", "factors"),
    [
        ("nested 25", "a:b", [np.eye(2), omnibus(3), np.eye(2)]),
        ("main effects only", "b", [np.eye(3), omnibus(4), np.eye(1)]),
    ],
)
def test_gfd_tests_b_within_the_other_factors(name, row, factors):
    (call,), r = recorded("GFD", name), np.kron(factors[0], np.kron(*factors[1:]))
    theirs = [call.columns[x][call.rows.index(row)] for x in ("WTS Test statistic", "WTS df")]
    assert_allclose(theirs, [wald_and_a(DESIGNS[name], r, 0)[0], len(r)], rtol=1e-12)


def test_the_port_is_right_where_gfd_refuses_nested_with_crossed_factors():
    (call,), design = recorded("GFD", "nested and crossed"), DESIGNS["nested and crossed"]
    wts = design.model().wald(permutations=0).table.set_index("effect").wts["a:b:c"]
    r = np.kron(np.eye(2), np.kron(omnibus(2), omnibus(3)))
    assert "nested and crossed" in call.error
    assert wts == pytest.approx(wald_and_a(design, r, 0)[0], rel=1e-12)
