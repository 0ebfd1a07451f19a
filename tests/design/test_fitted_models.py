"""A statsmodels model stands for its formula and data only if it holds nothing more."""

import numpy as np
import pytest
import statsmodels.formula.api as smf
from pandas.testing import assert_frame_equal

import wjglm_port as wj
from tests.examples import ADHD_FORMULA, small_cells
from tests.messages import refusal, suggestions

pytestmark = small_cells
ADHD, FIXED = wj.datasets.load("adhd"), "rt ~ group * stimulus"
IDS = {"groups": ADHD["subject"]}
OLS = smf.ols(FIXED, ADHD)


def same_tests(model, other):
    assert_frame_equal(model.omnibus().table, other.omnibus().table)


@pytest.mark.parametrize(
    "formula",
    [
        "score ~ feedback * order",
        "score ~ C(feedback, Sum) * C(order, Treatment(reference='order2')) - 1",
        "Q('score') ~ (C(Q('feedback')) + order)**2",
    ],
)
def test_a_fitted_ols_model(formula):
    data = wj.datasets.load("heartbeat")
    same_tests(
        wj.Model(smf.ols(formula, data).fit(), trim=0.2),
        wj.Model("score ~ feedback * order", data, trim=0.2),
    )


def test_a_fitted_model_keeps_its_subset():
    data = wj.datasets.load("heartbeat").astype({"feedback": str})
    fit = smf.ols("score ~ feedback", data, subset=data["feedback"] != "slow").fit()
    same_tests(wj.Model(fit), wj.Model("score ~ feedback", data.query("feedback != 'slow'")))


@pytest.mark.filterwarnings("ignore:Dropped 1 of 30")
@pytest.mark.parametrize("gap", [False, True])
def test_a_mixed_model_gives_subjects_and_within_factors(gap):
    data = wj.datasets.load("adhd")
    data["rt"] = data["rt"].mask(gap & (data.index == 5))
    model = smf.mixedlm("rt ~ group * stimulus", data, groups="subject", missing="drop")
    same_tests(wj.Model(model), wj.Model(ADHD_FORMULA, data))
    assert len(wj.Model(model).dropped) == gap


def test_models_that_mean_something_else_are_refused():
    data = wj.datasets.load("reaction_time").assign(age=np.repeat([1, 2, 3], [19, 12, 15]))
    assert wj.Model(smf.ols("rt ~ C(age)", data).fit()).levels == {"age": ("1", "2", "3")}
    for arguments, message in [
        ([smf.ols("rt ~ age", data).fit()], "'age' as a numeric covariate"),
        ([smf.ols("np.log(rt) ~ group", data).fit()], "not evaluated"),
        ([smf.wls("rt ~ group", data, weights=data["age"]).fit()], "got WLS"),
        ([smf.ols("rt ~ group", data).fit(), data], "fitted model alone"),
        (["rt ~ group"], "then the data"),
        ([data], "got DataFrame"),
    ]:
        with pytest.raises(wj.WJGLMError, match=message):
            wj.Model(*arguments)


@pytest.mark.parametrize(
    "fit",
    [
        lambda: OLS.fit(cov_type="cluster", cov_kwds=IDS),
        lambda: OLS.fit().get_robustcov_results("cluster", **IDS),
        lambda: smf.gee(FIXED, "subject", ADHD),
    ],
)
def test_clustered_errors_lead_to_the_formula_for_repeated_measures(fit):
    assert suggestions(refusal(wj.Model, fit())) == [[ADHD_FORMULA]]
    assert "30 subjects" in repr(wj.Model(ADHD_FORMULA, ADHD))


def test_clusters_with_several_rows_in_a_cell_are_averaged_first():
    message = refusal(wj.Model, smf.ols("rt ~ group", ADHD).fit(cov_type="cluster", cov_kwds=IDS))
    assert "Average each cluster's rows" in message
    means = ADHD.groupby(["group", "subject"], observed=True).rt.mean().reset_index()
    model = wj.Model(suggestions(message)[0][0], means)
    expected = wj.Model(ADHD_FORMULA, ADHD).omnibus("group").table
    assert_frame_equal(model.omnibus().table, expected)


@pytest.mark.parametrize(
    ("fit", "cause"),
    [
        (lambda: OLS.fit(cov_type="HAC", cov_kwds={"maxlags": 2}), "not independent"),
        (lambda: OLS.fit(cov_type="fixed scale"), "fixed scale"),
        (lambda: OLS.fit_regularized(alpha=0.1), "a penalty"),
        (lambda: smf.ols(FIXED, ADHD, offset=np.arange(120.0)), "an offset"),
        (lambda: smf.ols("rt ~ C(stimulus, [[1], [2], [3], [4]])", ADHD), "fewer contrasts"),
        (lambda: smf.ols(FIXED, ADHD, drop_cols=["group[T.normal]"]), "fewer contrasts"),
        (
            lambda: smf.mixedlm(FIXED, ADHD, **IDS, vc_formula={"x": "0 + C(stimulus)"}),
            "variance components",
        ),
    ],
)
def test_what_a_fit_holds_beyond_its_formula_is_refused(fit, cause):
    assert cause in refusal(wj.Model, fit())


def test_data_that_changed_since_the_fit_are_refused():
    fit = smf.ols(FIXED, data := ADHD.copy()).fit()
    data["rt"] = np.log(data["rt"])
    assert "other scores than its data frame" in refusal(wj.Model, fit)


def test_a_fit_without_its_data():
    (fit := smf.ols(FIXED, ADHD).fit()).remove_data()
    assert "have been removed" in refusal(wj.Model, fit)


def test_errors_for_unequal_variances_change_nothing():
    same_tests(wj.Model(OLS.fit(cov_type="HC3")), wj.Model(FIXED, ADHD))


def test_a_mixed_model_prints_the_column_of_its_groups():
    data = ADHD.rename(columns={"subject": "child"}).assign(subject=1)
    model = wj.Model(smf.mixedlm(FIXED, data, groups="child", re_formula="~stimulus"))
    same_tests(model, wj.Model(model.formula, data))


@pytest.mark.filterwarnings("ignore:Dropped 1 of")
def test_a_fit_that_dropped_a_row_of_a_frame_with_a_repeating_index():
    data = ADHD.assign(rt=ADHD["rt"].mask(ADHD.index == 5)).set_axis(np.arange(120) % 7)
    same_tests(wj.Model(smf.ols(FIXED, data).fit()), wj.Model(FIXED, data))
