"""The page, driven in headless Chromium as a user would drive it."""

import contextlib
import http.client
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from numpy.testing import assert_allclose
from playwright.sync_api import expect, sync_playwright

import wjglm_port as wj
from tests import pages
from tests.command import wjglm
from tests.examples import ADHD_FORMULA
from tests.pages import Page
from tests.paths import EXAMPLES
from tests.sas.running import run
from wjglm_port.gui import form

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def address():
    command = [sys.executable, "-m", "wjglm_port", "gui", "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stderr.readline())[0]
        finally:
            server.terminate()
        assert server.stderr.read() == ""


@pytest.fixture(scope="module")
def browser():
    """With WJGLM_BROWSER set, a missing browser fails instead of skipping."""
    names = ("chromium", "chromium-browser", "google-chrome")
    path = os.environ.get("WJGLM_BROWSER") or next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Install Chromium, or name it in WJGLM_BROWSER.")
    with (
        sync_playwright() as driver,
        contextlib.closing(driver.chromium.launch(executable_path=path)) as browser,
    ):
        yield browser


@pytest.fixture
def tab(browser, address, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with contextlib.closing(browser.new_page(viewport={"width": 1400, "height": 1000})) as tab:
        requested, errors = [], []
        tab.on("request", lambda request: requested.append(request.url))
        tab.on("pageerror", lambda error: errors.append(error))
        tab.goto(address)
        expect(tab.locator("#preview")).to_contain_text("Open a data file")
        yield tab
        assert [url for url in requested if not url.startswith((address, "data:"))] == []
        assert errors == []


def upload(tab, path):
    tab.set_input_files("#file", path)
    expect(tab.locator("#preview h1")).to_have_text(Path(path).name)


def pick(tab, name, *columns):
    field = tab.locator(f"#{name} + .selectize-control")
    field.locator("input").focus()
    for column in columns:
        field.get_by_text(column, exact=True).click()
    field.locator("input").blur()


def analyse(tab, **values):
    for name, value in values.items():
        tab.locator(f"#{name}").evaluate("x => x.closest('details')?.setAttribute('open', '')")
        tab.fill(f"#{name}", str(value))
    tab.click("#run")


def download(tab, name):
    with tab.expect_download() as started:
        tab.get_by_role("link", name=name, exact=True).click()
    started.value.save_as(path := Path(started.value.suggested_filename))
    return path


@pytest.mark.filterwarnings("ignore:The smallest cell")
def test_from_a_bad_file_to_the_published_statistic_and_a_record_that_reruns(tab):
    Path("bad.csv").write_text("group,rt\na,1\nb,2,3,4\na,2\n")
    tab.set_input_files("#file", "bad.csv")
    with pytest.raises(wj.WJGLMError) as refusal:
        wj.read_table("bad.csv")
    expect(tab.locator("#file_error")).to_have_text(str(refusal.value))

    wj.datasets.load("adhd").to_csv("adhd.csv", index=False)
    upload(tab, "adhd.csv")
    expect(tab.locator("#file_error")).to_be_empty()
    for name, column in [("responses", "rt"), ("between", "group"), ("within", "stimulus")]:
        pick(tab, name, column)
    tab.select_option("#subject", "subject")
    expect(tab.locator("#formula")).to_have_value(ADHD_FORMULA)
    analyse(tab, trim=0.2, bootstrap=599, seed=61112, effects="stimulus")
    # Keselman et al. (2003) print 2.12 on 3 and 11.22 df, and for this seed a p of .18.
    expect(tab.locator("#results")).to_contain_text("F(3, 11.22) = 2.12, p = .175")
    images = tab.locator("#results img")
    assert images.evaluate_all("all => Promise.all(all.map(x => x.decode()))") == [None] * 3

    saved = download(tab, "Report").read_text(encoding="utf-8")
    assert wjglm(*shlex.split(Page(saved).texts["pre"][0])[1:]).exit_code == 0
    assert Path("report.html").read_text(encoding="utf-8") == saved

    results = []
    exec(download(tab, "Python").read_text(encoding="utf-8"), {"print": results.append})
    _, omnibus, pairs, sizes = (result.table for result in results)
    sas = run(download(tab, "SAS"))
    assert_allclose([each["RESULTS"][3, 0] for each in sas.runs[:3]], omnibus["pvalue"])
    assert_allclose(sas.runs[3]["CRITV"], pairs["critical_value"][0])
    assert_allclose(sas.workspace["SIZES"], sizes[["effect_size", "ci_low", "ci_high"]])

    expect(tab.locator("#outdated")).to_be_empty()
    tab.fill("#trim", "0.1")
    expect(tab.locator("#outdated")).to_contain_text("The inputs have changed")
    tab.set_input_files("#file", "bad.csv")
    expect(tab.locator("#file_error")).to_contain_text("bad.csv")
    tab.get_by_role("tab", name="Results").click()
    expect(tab.locator("#results")).to_have_text("There are no results yet.")


def test_each_error_stands_beside_its_input_until_it_is_mended(tab):
    analyse(tab)
    expect(tab.locator("#file_error")).to_have_text("Open a file, or choose an example.")
    tab.select_option("#example", "reaction_time")
    expect(tab.locator("#formula")).to_have_value("rt ~ group")
    for name, bad, good, message in [
        ("formula", "rt ~ age", "rt ~ group", "There is no column 'age'. Choose from group, rt."),
        ("trim", 20, 0.2, "trim must be at least 0 and below 0.5; got 20"),
        ("alpha", "", 0.05, "alpha must lie between 0 and 1"),
        ("bootstrap", 1.5, "", "bootstrap must be a whole number"),
        ("permutations", 99, 0, "is for untrimmed means"),
        ("levels", "group=ancient", "group=young,middle", "There is no group level 'ancient'"),
        ("effects", "sex", "", "There is no factor 'sex'"),
    ]:
        analyse(tab, **{name: bad})
        expect(tab.locator(f"#{name}_error")).to_contain_text(message)
        expect(tab.locator(f"#{name}_error")).to_be_visible()
        expect(tab.locator("#run_error")).to_contain_text("See the message under")
        tab.fill(f"#{name}", str(good))
    analyse(tab)
    expect(tab.locator("#results")).to_contain_text("F(2, 15.11) = 6.60")
    expect(tab.locator(".refusal > div:not(:empty)")).to_have_count(0)
    assert wj.read_table(download(tab, "Data"))["rt"].equals(
        wj.datasets.load("reaction_time")["rt"]
    )


def test_a_decimal_mark_is_settled_and_does_not_outlive_its_file(tab):
    Path("a.csv").write_text("g;y\na;1,250\na;2,500\nb;3,125\nb;4,750\n")
    tab.set_input_files("#file", "a.csv")
    expect(tab.locator("#preview")).not_to_contain_text("Open a data file")
    tab.select_option("#sep", ";")
    for mark, first in [(".", "1250"), (",", "1.25")]:
        tab.select_option("#decimal", mark)
        expect(tab.locator("#preview tbody tr:nth-child(2) td:last-child")).to_have_text(first)
    upload(tab, EXAMPLES / "sleep.csv")
    expect(tab.locator("#decimal")).to_have_value("")
    pick(tab, "responses", "pre", "post", "followup")
    pick(tab, "between", "group")
    expect(tab.locator("#formula")).to_have_value("cbind(pre, post, followup) ~ group")
    analyse(tab, wide="time", effects="group")
    expect(tab.locator("#results")).to_contain_text("pre, post, followup")
    expect(tab.locator("#results")).to_contain_text("line 26 has no followup")


def test_labels_stay_text(tab):
    upload(tab, pages.write_markup("<i>data.csv"))
    pick(tab, "responses", pages.RESPONSE)
    pick(tab, "between", pages.FACTOR)
    expect(tab.locator("#formula")).to_have_value(pages.FORMULA)
    analyse(tab)
    expect(tab.locator("#results")).to_contain_text(pages.LEVELS[0])
    analyse(tab, formula="`<u>` ~ 1")
    expect(tab.locator("#formula_error")).to_contain_text(pages.FACTOR)
    assert (tab.locator("u, img[src=x]").count(), tab.title()) == (0, "Welch-James tests")


def test_only_this_computers_names_are_served(address):
    url = urlsplit(address)
    assert url.hostname == "127.0.0.1"
    for host, status in [("localhost", 200), ("example.invalid", 400)]:
        with contextlib.closing(http.client.HTTPConnection(url.hostname, url.port)) as connection:
            connection.request("GET", "/", headers={"Host": host})
            assert connection.getresponse().status == status


def test_a_port_in_use_is_refused():
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = wjglm("gui", "--no-browser", "--port", taken.getsockname()[1])
    assert (result.exit_code, "Cannot use port" in result.stderr) == (2, True)


def test_without_the_extra_it_says_how_to_install_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "shiny", None)
    result = wjglm("gui")
    assert (result.exit_code, 'pip install "wjglm-port[gui]"' in result.stderr) == (2, True)


@pytest.mark.filterwarnings("ignore::wjglm_port.WJGLMWarning")
@pytest.mark.parametrize("name", wj.datasets.NAMES)
def test_an_example_is_the_data_set_with_its_order_of_levels(name, load, tmp_path):
    expected = wj.Model(form.EXAMPLES[name], load(name))
    source, levels = form.write_example(name, tmp_path)
    order = form.assignments("levels", levels.splitlines())
    model = wj.Model.from_file(source.path, form.EXAMPLES[name], levels=order)
    assert model.levels == expected.levels
    assert model.omnibus().table.equals(expected.omnibus().table)
