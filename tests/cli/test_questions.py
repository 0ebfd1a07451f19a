"""``wjglm describe``, ``omnibus``, ``pairwise`` and ``effect-size``."""

import io
import json
import re
import warnings

import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import wjglm_port as wj
from tests.command import wjglm
from tests.designs import study
from tests.examples import ADHD_FORMULA, small_cells

pytestmark = small_cells
ORDER = ["--levels", "stimulus=target,incongruent,congruent"]


@pytest.fixture
def adhd(tmp_path):
    wj.datasets.load("adhd").to_csv(tmp_path / "adhd.csv", index=False)
    return tmp_path / "adhd.csv", ADHD_FORMULA


def table_of(*arguments):
    result = wjglm(*arguments, "--format", "csv")
    assert result.exit_code == 0, result.stderr
    table = pd.read_csv(io.StringIO(result.stdout))
    exact = dict.fromkeys(table.select_dtypes(float), float)  # pandas may miss the last bit
    return pd.read_csv(io.StringIO(result.stdout), converters=exact)


@pytest.mark.parametrize(
    ("arguments", "ask"),
    [
        ("describe --alpha 0.1", lambda m: m.describe(alpha=0.1)),
        ("omnibus --weighted", lambda m: m.update(weighted=True).omnibus()),
        ("omnibus --bootstrap 99 --seed 0", lambda m: m.omnibus(bootstrap=99, rng=0)),
        (
            "omnibus --effect group --at stimulus=target,neutral --bootstrap 99 --seed 4 --rng sas",
            lambda m: m.omnibus(
                "group", at={"stimulus": ["target", "neutral"]}, bootstrap=99, rng=wj.SasStream(4)
            ),
        ),
        (
            "pairwise --effect group:stimulus --adjust holm --null -20 --alpha 0.2",
            lambda m: m.pairwise("group:stimulus", adjust="holm", null=-20, alpha=0.2),
        ),
        (
            "effect-size --effect stimulus --seed 2 --rng r-3.5 --adjust bonferroni --no-scale "
            "--standardizer group=normal --standardizer stimulus=neutral",
            lambda m: m.effect_sizes(
                "stimulus",
                rng=wj.RStream(2, "rounding"),
                adjust="bonferroni",
                scale=False,
                standardizer={"group": "normal", "stimulus": "neutral"},
            ),
        ),
        (
            "effect-size --effect group --standardizer pooled --interval noncentral",
            lambda m: m.effect_sizes("group", standardizer="pooled", interval="noncentral"),
        ),
    ],
)
def test_csv_and_json_hold_the_models_table_at_full_precision(adhd, arguments, ask):
    command, *options = arguments.split()
    arguments = [command, *adhd, "--trim", 0.2, *ORDER, *options]
    expected = ask(wj.Model(ADHD_FORMULA, wj.datasets.load("adhd"), trim=0.2))
    assert_frame_equal(table_of(*arguments), expected.table, check_exact=True)
    document = json.loads(wjglm(*arguments, "--format", "json").stdout)
    assert document["rows"] == expected.table.to_dict("records")
    assert (document["format"], document["settings"]) == (1, expected.settings)
    assert wjglm(*arguments).stdout == f"{expected}\n"


def test_the_published_family(adhd):
    options = "--trim 0.2 --effect stimulus --bootstrap 699 --seed 123456 --rng r"
    text = wjglm("pairwise", *adhd, *options.split()).stdout
    assert re.search(r"neutral - target .* 17.3549 +1 +15.44 .* yes +8.577", text)


@pytest.mark.parametrize("rng", ["numpy", "sas", "r"])
def test_a_picked_seed_is_reported_and_replays(adhd, rng):
    arguments = ["omnibus", *adhd, "--bootstrap", 50, "--rng", rng, "--format", "csv"]
    first = wjglm(*arguments)
    assert (
        wjglm(*arguments, "--seed", re.search(r"seed (\d+)", first.stderr)[1]).stdout
        == first.stdout
    )


@pytest.mark.parametrize("formula", ["~ a", "~ a * v * w", "~ a + (1 | id)"])
def test_a_wide_file_with_two_within_factors(tmp_path, formula):
    s = study([2], [2, 2], trim=0)
    pd.DataFrame(s.subjects()).join(pd.DataFrame(s.y, columns=list("klmn"))).to_excel(
        tmp_path / "a.xlsx"
    )
    within = ["--within", "v=v0,v1", "--within", "w=w0,w1"]
    table = table_of("omnibus", tmp_path / "a.xlsx", f"cbind(k, l, m, n) {formula}", *within)
    assert_frame_equal(table, s.model().omnibus().table)


def test_a_summary_file(tmp_path):
    (tmp_path / "table3.txt").write_text(
        "Table 3\nGroup N M SD\nControl 23 58.8 3.77\nExp 22 69.8 11.51\n"
    )
    arguments = [tmp_path / "table3.txt", "M ~ Group", "--summary", "--trim", 0.2]
    assert table_of("effect-size", *arguments)["effect_size"].round(2).item() == -1.87
    assert "needs raw data" in wjglm("omnibus", *arguments, "--bootstrap", 99).stderr


def test_the_options_for_reading(tmp_path):
    text = "x:y\ng:y\nж:1.000\nж:2.000\nskip\nme\nb:?\nb:3.000\nb:5.000\n"
    (tmp_path / "a.txt").write_text(text, encoding="cp866")
    options = "--sep : --decimal , --encoding cp866 --header 2 --skip 5-6 --na ?"
    result = wjglm("describe", tmp_path / "a.txt", "y ~ g", *options.split(), "--missing", "raise")
    assert "line 7 has no y" in result.stderr
    table = table_of(
        "describe", tmp_path / "a.txt", "y ~ g", *options.replace("5-6", "5-6,7").split()
    )
    assert table[["g", "mean"]].to_numpy().tolist() == [["b", 4000], ["ж", 1500]]


def test_warnings_go_to_standard_error(adhd):
    warnings.simplefilter("default", wj.WJGLMWarning)  # pytest restores the filters
    result = wjglm("omnibus", *adhd, "--output", adhd[0].with_name("out.json"))
    assert (result.exit_code, result.stdout) == (0, "")
    assert result.stderr.startswith("Warning: The smallest cell (group = normal) has 10")
    assert len(json.loads(adhd[0].with_name("out.json").read_text())["rows"]) == 3


def test_labels_stay_text_and_empty_values_are_valid_json(tmp_path):
    (tmp_path / "a.csv").write_text("g,x,y\n=1+1,1,2\n=1+1,2,1\n=1+1,4,4\nb,3,1\nb,5,9\nb,6,2\n")
    arguments = ["pairwise", tmp_path / "a.csv", "cbind(x, y) ~ g", "--format"]
    assert wjglm(*arguments, "csv").stdout.splitlines()[1].startswith("'=1+1 - b,,,,,")
    (row,) = json.loads(wjglm(*arguments, "json").stdout)["rows"]
    assert (row["contrast"], row["estimate"]) == ("=1+1 - b", None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("pairwise", "Name an effect"),
        ("omnibus --trim 20", "0.2 for 20%"),
        ("omnibus --at adhd", "--at takes FACTOR=LEVEL"),
        ("omnibus --levels group=x", "no group level 'x'"),
        ("omnibus --levels sex=m", "no column 'sex'"),
        ("omnibus --skip 5-1", "--skip takes"),
        ("omnibus --skip 1-999999999", "up to 1,000,000"),
        ("omnibus --seed -1", "--seed must be"),
        ("omnibus --within time", "only the level 'rt'"),
        ("omnibus --summary", "need raw data"),
        ("effect-size --effect group --standardizer adhd", "a level of every factor"),
    ],
)
def test_bad_input_exits_with_2(adhd, arguments, message):
    command, *options = arguments.split()
    result = wjglm(command, *adhd, *options)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr


def test_the_data_file_is_never_overwritten(adhd):
    before = adhd[0].read_bytes()
    result = wjglm("describe", *adhd, "--output", adhd[0])
    assert (result.exit_code, adhd[0].read_bytes()) == (2, before)


@pytest.mark.parametrize(
    ("terminal", "patience", "shown"), [(1, 0, True), (0, 0, False), (1, 1e9, False)]
)
def test_a_progress_bar_for_long_runs_on_a_terminal(adhd, monkeypatch, terminal, patience, shown):
    monkeypatch.setattr("rich.console.Console.is_terminal", bool(terminal))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr("wjglm_port.display.progress.PATIENCE", patience)
    result = wjglm("omnibus", *adhd, "--bootstrap", 3000, "--format", "json")
    assert ("Resampling" in result.stderr) == shown
    assert json.loads(result.stdout)["settings"]["bootstrap"] == 3000
