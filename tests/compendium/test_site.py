"""The site in Chromium, built by plain jupyter-book from the notebooks' stored outputs."""

import csv
import re
import shutil
import subprocess
import sys
import threading
from collections import Counter
from functools import cache, partial
from html.parser import HTMLParser
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import numpy as np
import pytest

import hazardbook as hb
from chapters import PAPERS
from hazardbook._storage import compendium_root
from hazardbook.compendium.copies import copy_compendium

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
PAGES = re.findall(r"(?:file|root): *(\S+)", (compendium_root() / "_toc.yml").read_text())
RAW_TEX = """() => {
  const article = document.querySelector("article.bd-article").cloneNode(true);
  article.querySelectorAll("mjx-container, pre, code, script, style").forEach((node) => node.remove());
  return article.textContent.match(/.{0,30}(\\$|\\\\[a-zA-Z(\\[]).{0,30}/g) ?? [];
}"""
TOO_WIDE = """() => [...document.querySelectorAll("article table")]
  .filter((table) => table.scrollWidth > table.parentElement.clientWidth + 1)
  .map((table) => table.innerText.slice(0, 80))"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("book")
    copy_compendium(compendium_root(), folder)
    command = [Path(sys.executable).with_name("jupyter-book"), "build", ".", "-W", "--keep-going", "-q"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return folder / "_build/html"


class Quiet(SimpleHTTPRequestHandler):
    def log_message(self, *arguments):
        pass


@pytest.fixture(scope="module")
def address(site):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(Quiet, directory=site)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}"
        server.shutdown()


@pytest.fixture(scope="module")
def browser():
    if not CHROMIUM:
        pytest.skip("the browser tests were skipped, because chromium is not on the PATH")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-background-networking", "--disable-component-update", "--disable-gpu"]
        yield playwright.chromium.launch(executable_path=CHROMIUM, args=flags)


@pytest.fixture
def visit(browser, address):
    """Open a page. A script error, a missing file or an outside request (which is blocked) fails the test."""
    context, faults = browser.new_context(viewport={"width": 1280, "height": 800}), []
    context.set_default_timeout(120_000)
    context.route(
        lambda url: not url.startswith(address), lambda route: (faults.append(route.request.url), route.abort())
    )

    def visit(name, query=""):
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("response", lambda r: r.status >= 400 and "favicon" not in r.url and faults.append(r.url))
        page.goto(f"{address}/{name}.html{query}")
        page.evaluate("window.MathJax?.startup?.promise")
        return page

    yield visit
    context.close()
    assert faults == []


@pytest.mark.slow
@pytest.mark.parametrize("name", PAGES)
def test_a_page_renders_and_fits_a_phone(visit, name):
    page = visit(name)
    assert page.evaluate(RAW_TEX) == []
    assert page.locator("mjx-merror, mjx-mtext[style*='red']").count() == 0
    alts = page.locator("article img").evaluate_all("images => images.map(image => image.alt)")
    assert all(len(alt) > 20 and "_images" not in alt for alt in alts)
    page.evaluate("document.querySelectorAll('.hb-block details').forEach((one) => (one.open = true))")
    assert page.evaluate(TOO_WIDE) == []
    page.set_viewport_size({"width": 375, "height": 700})
    page.wait_for_function("document.documentElement.scrollWidth <= 376", timeout=10_000)


class Links(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.anchors, self.targets = {""}, set()
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.anchors |= {value for key, value in attributes if key == "id"}
        self.targets |= {value for key, value in attributes if key in ("href", "src") and value}


def test_no_link_is_broken(site):
    links, broken = cache(Links), []
    for path in (*(site / f"{name}.html" for name in PAGES), *site.glob("source/*.html")):
        for url in map(urlsplit, links(path).targets):
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if not url.scheme and not (
                target.is_file() and (not url.fragment or url.fragment in links(target).anchors)
            ):
                broken.append(f"{path.name}: {url.geturl()}")
    assert broken == []


def ledger(site):
    return list(csv.DictReader((site / "results/ledger.csv").open(encoding="utf-8")))


def test_the_front_page_shows_every_verdict(visit, site):
    page = visit("book/index")
    assert page.locator(".hb-paper b").count() == len(PAPERS) and page.locator(".hb-warning").count() == 0
    page.click(".hb-tallies summary")
    counts = Counter((row["paper"], row["verdict"]) for row in ledger(site))
    for paper in PAPERS:
        assert f"disagrees {counts[paper, 'disagrees']:,}" in page.inner_text(f".hb-tally[data-paper={paper}]")


def test_a_misprint_stands_above_the_right_form_and_links_to_its_own_check(visit):
    page = visit("book/apste")
    item = page.locator(".hb-checks li", has_text="Eq. (29), (31)")
    printed, derived = (form.bounding_box() for form in item.locator("dd mjx-container").all())
    assert printed["y"] < derived["y"] and "relative gap is" in item.inner_text()
    item.get_by_text("See the check").click()
    page.wait_for_url("**/hazardbook.papers.apste.equations.regressions.html#EQ_29")


def test_the_ledger_filters(visit, site):
    page, wanted = visit("book/ledger"), {"paper": "wpp", "kind": "equation", "verdict": "disagrees"}
    for key, value in wanted.items():
        page.select_option(f"select[name={key}]", value)
    expected = [row["item"] for row in ledger(site) if wanted.items() <= row.items()]
    assert expected and page.locator("#hb-ledger tbody tr:visible td:first-child a").all_inner_texts() == expected
    page.fill("#hb-ledger input[name=text]", "no such words")
    assert page.locator("#hb-ledger tbody tr:visible").count() == 0


def test_one_click_shows_a_tables_code_and_its_names_lead_on(visit):
    page = visit("notebooks/apste")
    page.click("#readings-tried a:text-is('code')")
    code = page.locator("#code-readings-tried ~ .cell").first
    code.get_by_text("beside_print").first.wait_for(state="visible")
    code.locator("a.hb-name", has_text="hb.performance").first.click()
    page.wait_for_url("**/hazardbook.simulation.performance.html#performance")
    page.locator("a.hb-name", has_text="FAILED").first.click()
    page.wait_for_url("**/hazardbook.estimation.model.procedures.html#FAILED")


@pytest.mark.slow
def test_search(visit):
    visit("search", "?q=thalassemia").wait_for_selector("ul.search a[href*='notebooks/wpp.html']")


@pytest.mark.slow
@pytest.mark.parametrize("name", PAPERS)
def test_the_sliders_draw_the_librarys_law(visit, name):
    page = visit(f"book/{name}")
    box = page.locator(".hb-explorer")
    for slider in box.locator("input").all():
        before = box.locator(".hb-plots").inner_html()
        slider.press("PageUp")
        assert box.locator(".hb-plots").inner_html() != before
        law = getattr(hb, name)(*map(float, box.locator("output").all_inner_texts()))
        times = law.ppf([1e-6, 0.1, 0.5, 0.9, 1 - 1e-9])
        drawn = box.evaluate(
            "(box, rows) => rows.map(row => hazardbookRun(JSON.parse(box.dataset.setup).tape, row))",
            [[time, *law.params.values()] for time in times.tolist()],
        )
        expected = [law.logpdf(times), law.logsf(times), np.log(law.hazard(times))]
        np.testing.assert_allclose(np.transpose(drawn)[:3], expected, rtol=1e-7, atol=1e-10)
