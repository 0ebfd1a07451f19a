"""A formula must mean the matrices that the papers build by hand, however the data are laid out."""

import numpy as np
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose, assert_array_equal

import wjglm_port as wj
from tests.designs import studies, study
from tests.examples import pairs, summary
from wjglm_port.core import resampling

TEST = ["statistic", "df1", "df2", "pvalue"]
quick = settings(max_examples=25)


@quick
@given(studies())
def test_long_equals_wide_equals_hand_built_matrices(s):
    expected = [summary(wj.wjglm(*s.by_hand(effect), opt1=1, per=s.trim)) for effect in s.effects]
    for model in [s.model(), *([s.wide_model()] if s.within else [])]:
        table = model.omnibus().table
        assert table["effect"].tolist() == [":".join(effect) for effect in s.effects]
        assert_allclose(table[TEST], expected, rtol=1e-9)
        for effect, row in zip(s.effects, expected, strict=True):
            matrices = model.matrices(effect)
            assert_array_equal(matrices.y, s.y)
            assert_allclose(summary(wj.wjglm(*matrices, opt1=1, per=s.trim)), row, rtol=1e-9)


@quick
@given(studies())
def test_families_equal_bootcom(s):
    effect, model = s.effects[s.rng.integers(len(s.effects))], s.model()
    table = model.pairwise(effect, bootstrap=40, rng=wj.SasStream(5)).table
    options = {"opt1": 1, "per": s.trim, "numsim": 40, "seed": 5, "rows_per_test": len(s.responses)}
    for matrices in (s.by_hand(effect, pairs), model.matrices(effect, pairs=True)):
        expected = wj.bootcom(*matrices, **options)
        assert_allclose(table["statistic"], expected.fstat, rtol=1e-8)
        assert_allclose(table["critical_value"], expected.critv, rtol=1e-8)
        assert_array_equal(table["pvalue_adjusted"], expected.pvalue_adjusted)
        assert_array_equal(table["significant"], expected.significant)


@quick
@given(studies())
def test_row_order_and_level_names_change_no_test(s):
    data = s.long().sample(frac=1, random_state=s.rng)
    for name, levels in s.factors.items():
        data[name] = data[name].map(dict(zip(levels, s.rng.permutation(len(levels)), strict=True)))
    data["id"] = data["id"].map(lambda i: f"s{i * 7919 % 10007}")
    weighted = bool(s.rng.integers(2))
    before, after = s.model(weighted=weighted), s.model(data, weighted=weighted)
    assert_allclose(after.omnibus().table[TEST], before.omnibus().table[TEST], rtol=1e-8)
    for effect in s.effects[:: len(s.factors)]:
        tables = [m.pairwise(effect).table.sort_values("statistic") for m in (before, after)]
        assert_allclose(*(table[[*TEST, "pvalue_adjusted"]] for table in tables), rtol=1e-7)


def test_ids_fix_the_order_of_subjects_and_so_the_resamples():
    s = study([2], [2, 2])
    shuffled = s.model(s.long().sample(frac=1, random_state=1))
    tables = [model.omnibus(bootstrap=50, rng=3).table for model in (s.model(), shuffled)]
    assert tables[0].equals(tables[1])


def test_all_terms_share_one_set_of_resamples():
    s, stream = study([2], [2, 3]), wj.SasStream(8)
    table = s.model().omnibus(bootstrap=99, rng=stream).table
    for effect, row in zip(s.effects, table.itertuples(), strict=True):
        alone = wj.wjglm(*s.by_hand(effect), opt1=1, opt2=1, numsim=99, seed=8)
        assert row.pvalue == alone.pvalue
        assert row.critical_value == pytest.approx(alone.fmat[94 - 1], rel=1e-9)  # ROUND(.95 * 99)
    assert stream.state == 8 * pow(397204094, 99 * len(s.y), 2**31 - 1) % (2**31 - 1)


def test_the_size_of_a_chunk_changes_no_bit(monkeypatch):
    model, tables = study([3], [2]).model(), []
    for elements in (1, 10_000, 2**20):
        monkeypatch.setattr(resampling, "CHUNK_ELEMENTS", elements)
        sizes = model.effect_sizes("a", standardizer="pooled", bootstrap=60, rng=1)
        tables.append((model.pairwise("a:v", bootstrap=60, rng=1).table, sizes.table))
    assert all(a.equals(b) for other in tables for a, b in zip(other, tables[0], strict=True))


@pytest.mark.parametrize("trim", [0, 0.2])
@pytest.mark.parametrize("weighted", [False, True])
def test_a_description_can_stand_for_the_data(trim, weighted):
    raw = study([2, 3], trim=trim).model(weighted=weighted)
    cells = raw.describe().table.sample(frac=1, random_state=0)
    table = wj.Model.from_summary(cells, ["a", "b"], trim=trim, weighted=weighted)
    for ask in [
        lambda model: model.omnibus(),
        lambda model: model.describe(),
        lambda model: model.pairwise("a:b"),
        lambda model: model.effect_sizes("b", standardizer="pooled", interval="noncentral"),
    ]:
        numbers = [ask(m).table.select_dtypes("number").to_numpy(float) for m in (table, raw)]
        assert_allclose(*numbers, rtol=1e-10)


def test_one_within_factor_down_the_rows_and_one_across():
    s = study([2], [2, 3])
    half = s.long().pivot(index=["a", "id", "v"], columns="w", values="y0")
    model = wj.Model.from_wide(half, list(half), ["v", "w"], "a", "id", trim=s.trim)
    assert_array_equal(model.matrices("a").y, s.y)
    assert model.omnibus().table.equals(s.model().omnibus().table)


@pytest.mark.parametrize("trim", [0, 0.2])
def test_null_rejection_rate_of_two_within_factors(trim):
    rng, pvalues = np.random.default_rng(0), []
    for _ in range(300):
        y = rng.normal(size=(70, 4)).cumsum(axis=1) * np.repeat([[3], [1]], [30, 40], axis=0)
        data = dict(zip("klmn", y.T, strict=True), g=[0] * 30 + [1] * 40)
        model = wj.Model.from_wide(data, list("klmn"), {"v": [1, 2], "w": [1, 2]}, "g", trim=trim)
        pvalues.append(model.omnibus("g:v:w").table["pvalue"].item())
    assert 0.025 <= np.mean(np.less(pvalues, 0.05)) <= 0.075  # the 2008 paper's criterion
