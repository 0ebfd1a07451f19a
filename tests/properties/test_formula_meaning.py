"""A formula means what it means in R, or is refused; and the printed one means the same again."""

import itertools

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.linalg import block_diag, null_space, orth

import wjglm_port as wj
from tests import textbook
from tests.designs import sines, study
from tests.examples import ADHD, omnibus, small_cells, summary
from tests.messages import notes, refusal, suggestions

pytestmark = small_cells
STUDY = study([2, 3], [2, 2], trim=0.2)
LONG = STUDY.long()
BARS = ["(v + w | id)", "(v * w | id)", "Error(id/(v * w))"]

expressions = st.recursive(
    st.sampled_from("abvw"),
    lambda inner: (
        st.builds("{} {} {}".format, inner, st.sampled_from([*"++**:/-", "%in%"]), inner)
        | st.builds("({})".format, inner)
        | st.builds("({} + {})^2".format, inner, inner)
    ),
    max_leaves=6,
)


def model_of(formula):
    try:
        model = wj.Model(formula, LONG, trim=STUDY.trim)
    except wj.WJGLMError as error:
        assume("without a factor" not in str(error))
        raise
    try:
        model.omnibus()
    except wj.WJGLMError as error:
        assume("no effect to test" not in str(error))
        ((remedy,),) = suggestions(str(error))
        return wj.Model(remedy, LONG, trim=STUDY.trim)
    return model


@settings(max_examples=100)
@given(expressions, st.sampled_from(BARS))
def test_a_term_tests_what_its_cells_add_to_the_earlier_terms(text, bar):
    """That is R's sequential analysis, stated here as a projection of the cell means."""
    model = model_of(f"y0 ~ {text} + {bar}")
    result = model.omnibus()
    assume("where R would compare" not in notes(result))
    cells = dict(
        zip(model.levels, np.transpose([*itertools.product(*model.levels.values())]), strict=True)
    )
    y, nx, _, _ = model.matrices("v")
    earlier = np.ones((len(nx) * 4, 1))
    for row in result.table.itertuples():
        labels = np.array(
            [*map("".join, zip(*(cells[x] for x in row.effect.split(":")), strict=True))]
        )
        own = 1.0 * (labels[:, None] == np.unique(labels))
        beyond = null_space(earlier.T)
        r = orth(beyond @ beyond.T @ own, rcond=1e-9).T.round(14)
        expected = wj.core.testmod(*estimates(y, nx, r))
        assert_allclose(row[2:5], [expected.fstat, expected.df1, expected.df2], rtol=1e-8)
        earlier = np.hstack([earlier, own])


def estimates(y, nx, r):
    means = wj.core.mnmod(y, 1, nx, STUDY.trim)
    return wj.core.sigmod(means.yt, means.bhatw, means.df, nx), means.muhat, r, means.df


@settings(max_examples=100)
@given(expressions, st.sampled_from(BARS), st.sampled_from(["{} + {}", "{1} + {0}", "{} + {} - w"]))
def test_the_printed_formula_gives_the_same_tables(text, bar, pattern):
    model = model_of("y0 ~ " + pattern.format(f"({text})", bar))
    result = model.omnibus(bootstrap=20, rng=1)
    again = wj.Model(str(result).partition("\n")[0].partition(": ")[2], LONG, trim=STUDY.trim)
    assert again.formula == model.formula
    assert_frame_equal(again.omnibus(bootstrap=20, rng=1).table, result.table, check_exact=True)
    assert_frame_equal(again.describe().table, model.describe().table, check_exact=True)


@pytest.mark.parametrize(
    "model",
    [
        wj.Model.from_columns(LONG, "y0", ["b", "a"], ["w", "v"], "id"),
        wj.Model.from_columns(LONG, "y0", "a/b", ["v", "w"], "id"),
        STUDY.wide_model().update(trim=0),
    ],
    ids=["four factors", "nested", "wide"],
)
def test_the_formula_of_any_constructor_gives_its_table_on_long_data(model):
    again = wj.Model(model.formula, LONG.assign(subject=LONG["id"]))
    assert_frame_equal(*(m.omnibus(bootstrap=20, rng=1).table for m in (model, again)))


@pytest.mark.parametrize(
    ("formula", "rows"),
    [  # R 4.2.2: the names and Df of anova(lm(formula)), with 2, 3 and 4 levels
        ("a*b*c - a:b", {"a": 1, "b": 2, "c": 3, "a:c": 3, "b:c": 6, "a:b:c": 8}),
        ("a + b %in% a", {"a": 1, "a:b": 4}),
        ("a*b - a", {"b": 2, "a:b": 3}),
        ("-a + b", {"b": 2}),
        ("a - (b - a)", {"a": 1}),
        ("a * 1", {"a": 1}),
        ("(1 + a)^2", {"a": 1}),
    ],
)
@pytest.mark.filterwarnings("ignore:The F approximation")
def test_degrees_of_freedom_as_in_r(formula, rows):
    table = wj.Model(f"y ~ {formula}", sines(2, 3, 4)).omnibus().table
    assert list(zip(table.effect, table.df1, strict=True)) == list(rows.items())


@pytest.mark.parametrize("bar", ["(stimulus | subject)", "Error(subject/stimulus)"])
def test_a_within_factor_nested_in_a_between_factor(bar):
    model = wj.Model(f"rt ~ group/stimulus + {bar}", wj.datasets.load("adhd"))
    table = model.omnibus().table.set_index("effect")
    assert list(table.index) == ["group", "group:stimulus"]
    expected = textbook.welch_james(*ADHD, block_diag(omnibus(4), omnibus(4)))
    assert_allclose(table.iloc[1, :3], expected, rtol=1e-10)
    assert_allclose(summary(wj.wjglm(*model.matrices("stimulus")))[:3], expected, rtol=1e-10)
    assert len(model.pairwise("stimulus").table) == 2 * 6


def test_a_factor_that_is_removed_divides_no_cells():
    data = wj.datasets.load("heartbeat")
    model = wj.Model("score ~ order + feedback - feedback", data)
    groups = [own.score for _, own in data.groupby("order")]
    t_squared = np.diff([*map(np.mean, groups)]) ** 2 / sum(x.var() / len(x) for x in groups)
    assert model.omnibus().table.statistic[0] == pytest.approx(t_squared[0])
    assert model.formula == "score ~ order"


def test_the_bar_restores_no_term_that_was_removed():
    table = wj.Model("y0 ~ v * w - v:w + (v * w | id)", LONG).omnibus().table
    assert list(table.effect) == ["v", "w"]


def test_an_interaction_alone_is_tested_as_such_and_says_so():
    alone, crossed = (wj.Model(x, sines(2, 3)).omnibus("a:b") for x in ("y ~ a:b", "y ~ a * b"))
    assert_frame_equal(alone.table, crossed.table)
    assert "where R would compare all its cells" in notes(alone)
    assert "R would" not in notes(crossed)
    assert "R would" in notes(wj.Model("y ~ a:b", sines(2, 3)).wald(permutations=0))


@pytest.mark.filterwarnings("ignore:The F approximation")
def test_a_term_that_takes_in_a_missing_one_says_so():
    result = wj.Model("y ~ a*b*c - a:b", sines(2, 2, 2)).omnibus()
    assert "a:b:c tests a:b within each level of c" in notes(result)


@pytest.mark.parametrize(
    ("formula", "noted"),
    [("0 + a", True), ("a - 1", True), ("-1 + a", True), ("a - 1 + 1", False), ("1 + a", False)],
)
def test_a_missing_intercept_is_noted(formula, noted):
    assert ("is ignored" in notes(wj.Model(f"y ~ {formula}", sines(2, 3)).omnibus())) == noted


@pytest.mark.parametrize("formula", ["(a + b)/c", "a + b + c + a:b:c", "a:b + a:c"])
@pytest.mark.filterwarnings("ignore:The F approximation")
def test_a_mixture_of_effects_is_refused_and_stops_no_other_question(formula):
    model = wj.Model(f"y ~ {formula}", data := sines(2, 2, 2))
    ((remedy,),) = suggestions(refusal(model.omnibus))
    mended = wj.Model(remedy, data)
    assert mended.omnibus().table.pvalue.notna().all()
    assert_frame_equal(model.omnibus("a").table, mended.omnibus("a").table)


@pytest.mark.parametrize("bar", ["(1 | id/v)", "(1 | id) + (1 | id:v)", "(v || id)"])
def test_other_random_effects_are_named_as_the_cause(bar):
    assert "Subjects are the only random factor" in refusal(wj.Model, f"y0 ~ v + {bar}", LONG)
