"""Nested factors, against hypotheses that are written out by hand."""

import itertools

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.linalg import block_diag

import wjglm_port as wj
from tests import textbook
from tests.designs import sines, study
from tests.examples import omnibus

SCHOOLS = [("north", "n1"), ("north", "n2"), ("south", "s1"), ("south", "s2"), ("south", "s3")]


def scores(cells, names):
    """Return skewed data on the given cells, which must be in sorted order; and Y and NX."""
    rng = np.random.default_rng(len(cells))
    nx = rng.integers(7, 13, len(cells)).tolist()
    y = np.concatenate([rng.normal() + rng.lognormal(0, rng.uniform(0.3, 1), n) for n in nx])
    data = pd.DataFrame(np.repeat(cells, nx, axis=0), columns=names).assign(y=y)
    return data.sample(frac=1, random_state=0), y, nx


def check(model, y, nx, hypotheses):
    table = model.omnibus().table
    assert list(table.effect) == list(hypotheses)
    expected = [textbook.welch_james(y, nx, r, model.trim) for r in hypotheses.values()]
    assert_allclose(table[["statistic", "df1", "df2"]], expected, rtol=1e-10)


@pytest.mark.parametrize("formula", ["y ~ school/room", "y ~ school + school:room"])
@pytest.mark.parametrize("trim", [0, 0.2])
def test_unequal_numbers_of_inner_levels(formula, trim):
    data, y, nx = scores(SCHOOLS, ["school", "room"])
    hypotheses = {"school": [3, 3, -2, -2, -2], "school:room": block_diag(omnibus(2), omnibus(3))}
    check(wj.Model(formula, data, trim=trim), y, nx, hypotheses)


def test_weighted_means_pool_the_inner_levels():
    data, _, _ = scores(SCHOOLS, ["school", "room"])
    estimate = wj.Model("y ~ school/room", data, weighted=True).pairwise("school").table.estimate
    assert estimate[0] == pytest.approx(-data.groupby("school").y.mean().diff().iloc[1])


def test_inner_labels_may_be_unique_or_restart():
    data, _, _ = scores(SCHOOLS, ["school", "room"])
    unique, restarting = (
        wj.Model("y ~ school/room", each) for each in (data, data.assign(room=data.room.str[1]))
    )
    for ask in (lambda m: m.omnibus(bootstrap=99, rng=1), lambda m: m.wald(permutations=99, rng=1)):
        assert_frame_equal(ask(unique).table, ask(restarting).table, check_exact=True)


def test_any_depth_with_each_level_averaging_the_next():
    cells = ["1111", "1112", "1121", "1211", "1212", "1213", "2111", "2112", "2121", "2122"]
    data, y, nx = scores([list(cell) for cell in cells], list("abcd"))
    hypotheses = {
        "a": [3, 3, 6, 4, 4, 4, -6, -6, -6, -6],
        "a:b": [3, 3, 6, -4, -4, -4, 0, 0, 0, 0],
        "a:b:c": block_diag([1, 1, -2, 0, 0, 0], [1, 1, -1, -1]),
        "a:b:c:d": block_diag([1, -1, 0], omnibus(3), [1, -1], [1, -1]),
    }
    check(wj.Model("y ~ a/b/c/d", data), y, nx, hypotheses)


@pytest.mark.filterwarnings("ignore:With trim=0.1 nothing is trimmed")
def test_nesting_crossed_with_another_factor():
    cells = [(*room, sex) for room in SCHOOLS for sex in "fm"]
    data, y, nx = scores(cells, ["school", "room", "sex"])
    school, rooms = np.array([[3, 3, -2, -2, -2]]), block_diag(omnibus(2), omnibus(3))
    hypotheses = {
        "school": np.kron(school, [1, 1]),
        "sex": np.kron(abs(school), [1, -1]),
        "school:room": np.kron(rooms, [1, 1]),
        "school:sex": np.kron(school, [1, -1]),
        "school:room:sex": np.kron(rooms, [1, -1]),
    }
    check(wj.Model("y ~ (school/room) * sex", data, trim=0.1), y, nx, hypotheses)
    by_roles = wj.Model.from_columns(data, "y", between="(school/room) * sex", trim=0.1)
    check(by_roles, y, nx, hypotheses)


def test_a_factor_nested_in_a_crossing():
    cells = list(itertools.product("12", "12", "123"))[:-1]
    data, y, nx = scores(cells, list("abc"))
    means = block_diag(*[[2, 2, 2]] * 3, [3, 3])
    hypotheses = {
        "a": [1, 1, -1, -1] @ means,
        "b": [1, -1, 1, -1] @ means,
        "a:b": [1, -1, -1, 1] @ means,
        "a:b:c": block_diag(*[omnibus(3)] * 3, omnibus(2)),
    }
    check(wj.Model("y ~ (a * b)/c", data), y, nx, hypotheses)


def test_nested_groups_with_repeated_measures():
    s = study([2, 2], [3])
    model = wj.Model("y0 ~ (a/b) * v + (v | id)", s.long(), trim=0.2)
    a, b, mean = [[1, 1, -1, -1]], block_diag([1, -1], [1, -1]), np.ones((1, 3))
    hypotheses = {
        "a": np.kron(a, mean),
        "v": np.kron(np.ones(4), omnibus(3)),
        "a:b": np.kron(b, mean),
        "a:v": np.kron(a, omnibus(3)),
        "a:b:v": np.kron(b, omnibus(3)),
    }
    check(model, s.y, s.nx, hypotheses)
    wide = pd.DataFrame(s.subjects()).join(pd.DataFrame(s.y, columns=list("klm")))
    check(wj.Model.from_wide(wide, list("klm"), "v", "a/b", trim=0.2), s.y, s.nx, hypotheses)


def test_nested_repeated_measures():
    s = study([], [2, 3], trim=0)
    data = s.long().query("v != 'v1' or w != 'w2'")
    hypotheses = {"v": [2, 2, 2, -3, -3], "v:w": block_diag(omnibus(3), omnibus(2))}
    check(wj.Model("y0 ~ v/w + (v/w | id)", data), s.y[:, :5], s.nx, hypotheses)


@pytest.fixture
def schools():
    data, _, _ = scores(SCHOOLS, ["school", "room"])
    return data, wj.Model("y ~ school/room", data), data.groupby("room").y.mean()


def test_pairs_stay_within_their_outer_level(schools):
    _, model, means = schools
    table = model.pairwise("room").table
    pairs = [("n1", "n2"), ("s1", "s2"), ("s1", "s3"), ("s2", "s3")]
    assert [label[:7] for label in table.contrast] == [f"{a} - {b}" for a, b in pairs]
    assert_allclose(table.estimate, [means[a] - means[b] for a, b in pairs])


def test_a_named_contrast_may_cross_outer_levels(schools):
    _, model, means = schools
    table = model.contrast("room", {"n1": 1, "s3": -1}).table
    assert table.estimate[0] == pytest.approx(means.n1 - means.s3)


def test_holding_the_outer_factor_leaves_a_one_way_design(schools):
    data, model, _ = schools
    held = model.omnibus("room", at={"school": "south"}).table
    alone = wj.Model("y ~ room", data.query("school == 'south'")).omnibus().table
    assert_frame_equal(held.iloc[:, 1:], alone.iloc[:, 1:])


@pytest.mark.filterwarnings("ignore:.*the port stands in")
def test_summaries_matrices_and_sas_state_the_same_hypotheses(schools):
    data, model, _ = schools
    cells = data.groupby(["school", "room"]).y.agg(n="size", mean="mean", sd="std").reset_index()
    expected = model.omnibus().table
    assert_frame_equal(wj.Model.from_summary(cells, "school/room").omnibus().table, expected)
    by_matrices = [wj.wjglm(*model.matrices(effect)).fstat for effect in expected.effect]
    assert_allclose(by_matrices, expected.statistic)
    assert_allclose([run.fstat for run in wj.run_sas(model.to_sas()).results], expected.statistic)


@pytest.mark.parametrize("terms", ["(a/b) * c", "a/b + c", "c * (a/b)", "a:b + c"])
def test_the_written_formula_replays_a_seed(terms):
    model = wj.Model(f"y ~ {terms}", sines(2, 3, 2))
    results = [
        m.wald(permutations=99, rng=1) for m in (model, wj.Model(model.formula, sines(2, 3, 2)))
    ]
    assert_frame_equal(results[0].table, results[1].table)
    assert ("b is nested in a." in results[0].notes) == ("/" in terms)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda data: wj.Model("y ~ school * room", data), "If it is nested there, write school/r"),
        (
            lambda data: wj.Model("y ~ school/room", data).omnibus("school", at={"room": "n1"}),
            "nested in school. Hold that too",
        ),
        (
            lambda data: wj.Model("y ~ school/room", data).describe(
                at={"school": "north", "room": "s1"}
            ),
            "does not occur with the other levels",
        ),
        (lambda data: wj.Model("y ~ room/school", data).omnibus(), "nothing to compare"),
    ],
)
def test_mistakes_are_named(schools, ask, message):
    with pytest.raises(wj.WJGLMError, match=message):
        ask(schools[0])


def test_a_crossed_factor_still_needs_every_cell():
    data = sines(2, 2, 2).query("not (a == 2 and b == 2 and c == 1)")
    with pytest.raises(wj.WJGLMError, match="1 empty cell: a = 2, b = 2, c = 1"):
        wj.Model("y ~ (a/b) * c", data)
