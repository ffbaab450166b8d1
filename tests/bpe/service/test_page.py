"""The page, in a real Chromium against a real `bpe serve` process."""

import csv
import gzip
import os
import shutil
from pathlib import Path

import httpx
import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

import bpe
from scripts.loopback import eventually, jobs_under, service
from tests.support import hard_to_count

DATA = Path(__file__).parents[3] / "data"
STEEL, RIM_BRAKES, DISC_BRAKES, MOTOR, BATTERY, DYNAMO = 1, 9, 10, 14, 15, 16


class Page:
    def __init__(self, browser, url, folder):
        self.browser, self.folder = browser, folder
        self.run = browser.execute_script
        saving = {"behavior": "allow", "downloadPath": str(folder)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
        browser.get(f"{url}/health")
        self.run("sessionStorage.clear()")  # The tab remembers its formula.
        self.resize(1100)
        browser.get(url)
        eventually(lambda: self.texts("#examples button"))

    def resize(self, width):
        screen = {"width": width, "height": 900, "deviceScaleFactor": 1, "mobile": False}
        self.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)

    def __getitem__(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        """Of the visible matches."""
        return self.run(
            "return [...document.querySelectorAll(arguments[0])]"
            ".filter((e) => e.checkVisibility({visibilityProperty: true}))"
            ".map((e) => e.textContent)",
            selector,
        )

    def text(self, selector):
        return "".join(self.texts(selector))

    def wait_for(self, selector, text):
        eventually(lambda: text in self.text(selector))

    def settle(self):
        eventually(lambda: not self.texts("#cancel"))

    def start_example(self, name):
        self.browser.find_element(By.XPATH, f"//button[.='{name}']").click()
        self.wait_for("#name", name)

    def example(self, name):
        self.start_example(name)
        self.settle()

    def start_file(self, name, content):
        (self.folder / name).write_bytes(content)
        self["#file"].send_keys(str(self.folder / name))
        self.wait_for("#name", name)

    def file(self, name, content):
        self.start_file(name, content)
        self.settle()

    def option(self, name, value):
        self["#more summary"].click()
        self[f"[name={name}]"].send_keys(value)

    def click(self, variable, part):
        self[f"[data-variable='{variable}'] .{part}"].click()
        self.settle()

    def marked(self, kind):
        return self.run(
            "return [...document.querySelectorAll('#rows li')].filter("
            "(e) => e.querySelector('.mark').textContent === arguments[0]"
            ").map((e) => Number(e.dataset.variable))",
            kind,
        )

    def click_name(self, name, part):
        self.browser.find_element(By.XPATH, f"//li[.//*[@class='name'][.='{name}']]").find_element(
            By.CLASS_NAME, part
        ).click()
        self.settle()

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def focus(self):
        return self.browser.switch_to.active_element.accessible_name

    def saved(self, name):
        path = self.folder / name
        eventually(lambda: path.exists() and path.stat().st_size)
        return path


@pytest.fixture(scope="module")
def browser():
    binary, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (binary and driver):
        give_up = pytest.fail if os.environ.get("BPE_REQUIRE_BROWSER") else pytest.skip
        give_up("the page's tests need a browser: apt-get install chromium chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = binary
    # Chromium's sandbox does not start as root, and a container's /dev/shm is small.
    for flag in ("headless", "no-sandbox", "disable-dev-shm-usage", "no-proxy-server"):
        options.add_argument(f"--{flag}")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "localhost,127.0.0.1")
        with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
            yield browser


@pytest.fixture(scope="module")
def server():
    with service("--jobs=2", "--max-body=1", "--timeout=600") as server:
        yield server


@pytest.fixture
def page(browser, server, tmp_path):
    yield Page(browser, server.url, tmp_path)
    browser.get("about:blank")
    # A refusal is logged as a failed load. A script's error or a breach of the policy is not.
    assert [entry for entry in browser.get_log("browser") if entry["source"] != "network"] == []


def running(server):
    return httpx.get(f"{server.url}/health", trust_env=False, timeout=60).json()["running"]


def test_example_shows_its_count_sizes_and_marginals(page, server):
    page.example("bike.cnf")
    assert page.text("#count-value") == "1,470"
    left = bpe.preprocess(DATA / "bike.cnf").size.variables
    assert page.texts("#size-rows td")[:3] == ["20", str(left), f"{5 * (20 - left)}%"]
    assert page.texts("[data-variable='4'] :is(.name, .marginal)") == ["single_speed", "40.0%"]
    bar, track = (page[f"[data-variable='4'] .bar{part}"].rect["width"] for part in (" span", ""))
    assert bar / track == pytest.approx(0.4, abs=0.01)
    loaded = page.run("return performance.getEntriesByType('resource').map((e) => e.name)")
    assert all(url.startswith(f"{server.url}/") for url in loaded)
    page.example("outage.cnf")
    assert page.texts("#count-title, #count-value") == ["Weighted count", "0.038155106728"]


def test_assumptions_mark_forced_and_dead_and_can_be_taken_back(page):
    page.example("bike.cnf")
    page.click(MOTOR, "name")
    assert page.text("#count-value") == str(bpe.count(DATA / "bike.cnf", assume=[MOTOR]).value)
    assert page.marked("forced") == [DISC_BRAKES, BATTERY]
    assert page.marked("ruled out") == [RIM_BRAKES, DYNAMO]
    page.click(MOTOR, "name")
    assert (page.texts("#assumptions li"), page.marked("ruled out")) == (
        ["motor = false"],
        [BATTERY],
    )
    page.click(STEEL, "true")
    page["#assumptions button"].click()
    assert page.texts("#assumptions li") == ["steel_frame = true"]
    page["#clear"].click()
    page.settle()
    assert (page.text("#count-value"), page.marked("ruled out")) == ("1,470", [])


def test_assumption_that_leaves_no_model_is_explained_and_undone(page):
    page.example("bike.cnf")
    page.click(MOTOR, "true")
    page.click(DYNAMO, "true")
    assert page.texts("#reasons-list bdi") == ["motor = true", "dynamo = true", "!motor | !dynamo"]
    assert (page.text("#count-value"), page.texts("#rows .marginal")) == ("0", [])
    page["#undo"].click()
    page.settle()
    assert (page.texts("#assumptions li"), page.texts("#reasons")) == (["motor = true"], [])
    assert page.marked("ruled out") == [RIM_BRAKES, DYNAMO]


def test_feature_model_is_a_tree_that_tells_the_model_from_the_choices(page):
    page.example("bike.uvl")
    assert page.texts(".caption") == ["one of"] * 5
    assert (page.marked("core"), page.marked("forced")) == ([1, 2, 6, 10, 13, 16], [])
    page.click_name("motor", "true")
    assert (len(page.marked("core")), page.marked("forced")) == (6, [15, 21])
    page.click_name("rim_brakes", "why")
    assert page.texts("#reasons-list li") == [
        "Your choice motor = true",
        "Line 20 rim_brakes is an alternative to disc_brakes",
        "Line 41 motor => disc_brakes & !dynamo",
    ]
    page.click_name("gears", "why")
    assert page.texts("#reasons-list bdi") == ["bike is the root", "gears is mandatory in bike"]
    page.click_name("frame", "fold")
    assert page.texts("#rows .name")[:3] == ["bike", "frame", "gears"]
    page["#search"].send_keys("steel")
    assert page.texts("#rows :is(.caption, .name)") == ["in frame: one of", "steel_frame"]


def test_network_is_nodes_with_their_states(page):
    page.example("outage.bif")
    page.click(11, "true")
    assert page.texts("[data-variable='7'] :is(.caption, .name, .marginal)") == [
        "bug",
        "yes",
        "57.4%",
    ]


def test_choices_survive_a_reload_and_are_saved_for_assume(page):
    page.file("odd.uvl", (DATA / "bike.uvl").read_bytes().replace(b"rack", b'"2, rack"'))
    page.click_name("motor", "true")
    page.click_name("2, rack", "false")
    page.browser.refresh()
    page.wait_for("#count-value", "180")
    assert page.texts("#assumptions li") == ["motor = true", "2, rack = false"]
    page["#save-choices"].click()
    choices = page.saved("odd.choices.txt").read_text()
    assert (choices, bpe.count(page.folder / "odd.uvl", assume=choices).value) == (
        "motor,-024\n",
        180,
    )


def test_model_is_compiled_once_and_the_circuit_is_asked(page):
    page.example("bike.uvl")
    page.click_name("motor", "true")
    loaded = page.run("return performance.getEntriesByType('resource').map((e) => e.name)")
    assert sum("/compile" in url for url in loaded) == 1


def test_formula_that_cannot_be_counted_can_be_configured(page, server):
    hard = hard_to_count()
    page.start_file("hard.cnf", bpe.Problem([*hard.clauses, [-1, 2]]).to_dimacs().encode())
    page.wait_for("#range", "of 400")
    eventually(lambda: page.text("#size-rows") and running(server) == 2)
    page["[data-variable='1'] .true"].click()
    eventually(lambda: 2 in page.marked("forced") and running(server) == 2)
    page["[data-variable='2'] .why"].click()
    page.wait_for("#reasons-list", "-1 2 0")


def test_leaving_the_page_ends_its_jobs(page, server):
    page.start_file("hard.cnf", hard_to_count().to_dimacs().encode())
    eventually(lambda: page.text("#size-rows") and running(server) == 2)
    page.run("addEventListener('pagehide', () => sessionStorage.left = window.cancel.hidden)")
    page.browser.get(f"{server.url}/health")
    assert page.run("return sessionStorage.left") == "true"
    eventually(lambda: running(server) == 0)


def test_a_count_of_0_is_no_refusal(page):
    page.file("none.cnf", b"p cnf 1 2\n1 0\n-1 0\n")
    assert page.text("#count-value") == "0"
    assert page.text("#marginals > .state") == "The count is 0, so no variable has a marginal."
    assert not page.texts("#retry")


def test_row_stays_under_the_pointer_and_a_conflict_is_in_sight(page):
    page.resize(360)
    page.example("bike.cnf")
    page.click(MOTOR, "true")
    box = "return document.querySelector(arguments[0]).getBoundingClientRect().toJSON()"
    row = f"[data-variable='{RIM_BRAKES}']"
    page.run(
        "document.getElementById('marginals').scrollIntoView({block: 'start'}); scrollBy(0, -50)"
    )
    before = page.run(box, row)["top"]
    page.click(RIM_BRAKES, "name")
    assert page.run(box, row)["top"] == pytest.approx(before, abs=2)
    assert 0 < page.run(box, "#undo")["bottom"] < page.run("return innerHeight")


def test_keyboard_reaches_everything_and_keeps_its_place(page):
    page.press(Keys.TAB)
    assert page.focus() == "Choose a file"
    page.press(Keys.TAB)
    page.press(Keys.ENTER)
    page.wait_for("#rows", "motor")
    page["#search"].send_keys("MOT", Keys.TAB, Keys.TAB)
    page.press(Keys.SPACE)
    page.settle()
    assert (page.focus(), page.texts("#assumptions li")) == ("Assume motor true", ["motor = true"])
    assert "2 forced, 2 ruled out." in page.text("#spoken")
    page["#clear"].send_keys(Keys.ENTER)
    assert page.focus().lower() == "variables"


def test_late_answer_does_not_overwrite_a_newer_one(page):
    page.example("bike.cnf")
    # Answers that have arrived whole, where an abort no longer reaches them, are held back.
    page.run("""
        const json = Response.prototype.json;
        window.held = [];
        Response.prototype.json = async function () {
          const answer = await json.call(this);
          if (this.url.includes("%2B14")) await new Promise((go) => held.push(go));
          return answer;
        };""")
    page[f"[data-variable='{MOTOR}'] .true"].click()
    eventually(lambda: page.run("return held.length") == 3)
    page.click(MOTOR, "true")
    page.browser.execute_async_script("held.forEach((go) => go()); setTimeout(arguments[0])")
    assert (page.text("#count-value"), page.marked("ruled out")) == ("1,470", [])


def test_samples_and_the_reduced_file_are_saved(page):
    page.example("bike.cnf")
    page.click(MOTOR, "true")
    page["#sample-form button"].click()
    page.wait_for("#sample-list", "motor")
    page["#save-samples"].click()
    rows = csv.DictReader(page.saved("bike.samples.csv").read_text().splitlines())
    chosen = [", ".join(name for name in row if row[name] == "1") for row in rows]
    assert page.texts("#sample-list li") == chosen
    assert ["motor" in sample for sample in chosen] == [True] * 3
    page["#save-reduced"].click()
    assert bpe.count(page.saved("bike.reduced.cnf")).value == 1470
    page.click(MOTOR, "false")
    assert page.texts("#sample-list li") == []


def test_odd_names_stay_text_and_fit_a_phone(page):
    names = ["<img src=x onerror=alert(1)>", "1", "a,b -c", "w" * 200]
    comments = "".join(f"c {number} {name}\n" for number, name in enumerate(names, 1))
    page.resize(360)
    page.file("<b>.cnf.gz", gzip.compress(f"{comments}p cnf 4 2\n1 2 0\n".encode()))
    assert page.texts("#rows .name")[::3] == names[::3]
    assert "the header declares 2 clauses" in page.text("#warnings")
    page.click(1, "false")
    page.click(4, "true")
    assert (page.marked("forced"), page.text("#count-value")) == ([2], "2")
    assert page.run("return document.querySelectorAll('main img, main b').length") == 0
    assert page.run("const e = document.documentElement; return e.scrollWidth <= e.clientWidth")


def test_ten_thousand_variables_are_paged_and_searched(page):
    names = "".join(f"c {number} option_{number}\n" for number in range(1, 10_001))
    page.file("wide.cnf", f"p cnf 10000 1\n{names}-1 9999 0\n".encode())
    digits = str(3 * 2**9998)
    assert page.text("#count-value").startswith(f"{digits[0]}.{digits[1:6]}…")
    assert page.text("#count-value sup") == str(len(digits) - 1)
    page["#count-all summary"].click()
    assert page.text("#count-digits") == digits
    assert (len(page.texts("#rows li")), page.text("#range")) == (50, "1 to 50 of 10,000")
    page.click(1, "true")
    page["#next"].click()
    assert page.texts("#rows .number")[0] == "51"
    Select(page["#kind"]).select_by_value("forced")
    assert page.texts("#rows .name") == ["option_9999"]
    Select(page["#kind"]).select_by_value("")
    page["#search"].send_keys("n_777")
    assert page.text("#range") == "1 to 11 of 11"


def test_numbers_are_not_rounded_into_certainty(page):
    marginals = ["0", "1e-400", "0.25", "0.99999999999999999", "1", "-0.5"]
    counts = ["0", "9007199254740993", "2.5e-1", "1.5e+3", "1.2345678901234567e-400", "1e+0+2e+0i"]
    percents, readable = page.browser.execute_async_script(
        "const [marginals, counts, done] = arguments;"
        "import('./page/numbers.js').then((m) => done([marginals.map(m.percent), "
        "counts.flatMap(m.terms).map(({digits, power}) => [digits, power])]))",
        marginals,
        counts,
    )
    assert percents == ["0%", "<0.1%", "25.0%", ">99.9%", "100%", "-50.0%"]
    assert readable == [
        ["0", None],
        ["9,007,199,254,740,993", None],
        ["0.25", None],
        ["1500", None],
        ["1.23456…", -400],
        ["1", None],
        ["2", None],
    ]


def test_cancel_ends_the_jobs_and_keeps_what_is_known(page, server):
    page.start_file("hard.cnf", hard_to_count().to_dimacs().encode())
    page.wait_for("#size-rows", "Clauses")
    page.wait_for("#activity", "Working for")
    eventually(lambda: running(server) == 2)
    page["#cancel"].click()
    eventually(lambda: running(server) == 0 and not jobs_under(server.process.pid))
    assert page.texts("#count > .state, #marginals > .state") == ["Cancelled."] * 2
    assert (page.focus(), bool(page.texts("#size-rows"))) == ("Try again", True)
    page.press(Keys.ENTER)
    eventually(lambda: running(server) == 2)
    page.example("bike.cnf")  # It would wait for ever, if the hard jobs went on.
    assert page.text("#count-value") == "1,470"


@pytest.mark.parametrize(
    ("weight", "shown"),
    [
        ("3+4i", "3 + 4i"),
        ("-0.55-0.011i", "-0.55 - 0.011i"),
        ("0+1i", "0 + 1i"),
        ("2e-9-3e20i", "2 \u00d7 10-9 - 3 \u00d7 1020\u00a0i"),
    ],
)
def test_complex_count_is_two_plain_numbers(page, weight, shown):
    page.file("complex.cnf", f"p cnf 1 0\nc p weight 1 {weight} 0\nc p weight -1 0 0\n".encode())
    assert page.text("#count-value") == shown


def test_refusal_of_all_parts_is_told_once(page):
    page.file("open.txt", b"a & (b")
    assert page.text("#count > .state").startswith("Refused: line 1")
    assert page.run("return document.getElementById('results').innerText").count("Refused") == 1
    assert page.run("return document.getElementById('spoken').textContent").count("Refused") == 1


def test_refusals_are_words_and_hide_no_other_answer(page):
    page["#paste summary"].click()
    page["#text"].send_keys("a & (b")
    page["#paste-form button"].click()
    page.wait_for("#count > .state", "Refused: line 1")
    page.file("complex.cnf", b"p cnf 1 0\nc p weight 1 1+2i 0\nc p weight -1 1 0\n")
    assert page.text("#count-value").endswith("i")
    assert "complex" in page.text("#marginals > .state")
    page.file("one-line.txt", b"a & (b")
    assert "curl" not in page.text(".state")
    page.file("large.cnf", b"c padding\n" * 300_000)
    assert page.text("#count > .state").startswith("Too large: ")
    page.option("timeout", "0.2")
    page.file("hard.cnf", hard_to_count().to_dimacs().encode())
    assert page.text("#count > .state").startswith("Out of time: ")


def test_nnf_file_is_counted_though_it_cannot_be_preprocessed(page):
    page.file("small.nnf", b"o 1 0\nt 2 0\n1 2 1 0\n1 2 -1 2 0\n")
    page.option("variables", "3" + Keys.ENTER)
    page.wait_for("#count-value", "6")
    page.settle()
    assert page.text("#in-force") == "variables=3"
    assert "compiled circuit" in page.text("#sizes > .state")
    page.click(1, "false")
    assert page.marked("forced") == [2]


def test_token_is_asked_for_and_a_full_queue_is_waited_out(browser, tmp_path):
    with service("-v", "--jobs=1", "--queue=0", environment={"BPE_TOKEN": "s3cret"}) as server:
        page = Page(browser, server.url, tmp_path)
        page.start_example("bike.cnf")
        page.wait_for("#token-label", "needs a token")
        page.press("wrong", Keys.ENTER)
        page.wait_for("#token-label", "is wrong")
        page.press("s3cret", Keys.ENTER)
        page.settle()
        assert (page.text("#count-value"), len(page.texts("#rows li"))) == ("1,470", 20)
        assert "/marginals" in server.log.read_text()
        assert "s3cret" not in server.log.read_text() + browser.current_url
    page.click(MOTOR, "true")
    assert "does not answer" in page.text("#count > .state")
