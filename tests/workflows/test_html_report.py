import shutil
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.select import Select

from chukji.ir.results import CheckResult, Report
from chukji.report import html
from tests.report.sample import FILES, REPORT, RING


@pytest.fixture(scope="module")
def browser():
    chromium, driver = shutil.which("chromium"), shutil.which("chromedriver")
    assert chromium and driver, "install Debian's chromium and chromium-driver"
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for argument in ("--headless=new", "--no-sandbox", "--window-size=1280,900", "--disable-dev-shm-usage"):
        options.add_argument(argument)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


class Page:
    def __init__(self, browser):
        self.browser = browser

    def open(self, report=None):
        if report:
            Path("report.html").write_text(html.render(report))
        self.browser.get(Path("report.html").resolve().as_uri())

    def all(self, selector):
        return self.browser.find_elements(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return [element.text for element in self.all(selector)]

    def press(self, *keys):
        ActionChains(self.browser).send_keys(*keys).perform()

    def line(self):
        (row,) = self.all(".line[aria-current]")
        assert 0 < row.rect["y"] < self.all("#inspector")[0].rect["y"]
        return int(row.get_attribute("data-line"))


@pytest.fixture
def page(browser, write):
    write(FILES)
    yield Page(browser)
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_the_overview_counts_by_file_and_function(page):
    page.open(REPORT)
    assert page.texts("#verdict") == ["1 error, 3 alarms"]
    assert page.texts("tbody:last-child tr:last-child td") == ["push", "", "28%", "1", "1", "3", "1", "1"]
    assert "read has no body </script><b id=planted>" in page.texts("#assumptions")[0]


def test_the_keyboard_reaches_findings_lines_and_values(page):
    page.open(REPORT)
    page.press("n")
    assert page.line() == 8
    assert "fails only if v == 0" in page.texts(".line[aria-current] + .card")[0]
    page.press("n", "n", "n", "p")
    assert page.line() == 3
    assert page.texts(".line[aria-current] .mark") == ["head"]
    assert page.texts("#inspector code") == ["head in [0, 16]", "v = 0", "v - head <= 0"]
    page.press(Keys.DOWN * 3)
    assert page.texts(".line.dead") == ["        v = 1 / v;"]
    assert "No execution reaches this line" in page.texts("#inspector")[0]
    page.press(Keys.TAB, Keys.ENTER)
    assert page.texts("#inspector strong") == ["main.c:2"]
    page.press("o")
    assert page.all("#overview")[0].is_displayed()


def test_filters_narrow_the_list(page):
    page.open(REPORT)
    assert len(page.all("#findings li")) == 5
    Select(page.all("#status")[0]).select_by_value("confirmed")
    assert page.texts("#findings small") == [f"{RING}:8:13 in push"]
    Select(page.all("#status")[0]).select_by_value("")
    page.press(Keys.ESCAPE, "/", "push elements")
    assert page.texts("#findings small") == [f"{RING}:3:7 in push", "same cause: line 4"]
    page.press(Keys.ENTER)
    assert page.line() == 3


def test_values_show_on_hover_and_source_stays_text(page):
    page.open(REPORT)
    page.press("n")
    ActionChains(page.browser).move_to_element(page.all("[data-line='3'] .variable")[0]).perform()
    assert page.texts("#tip") == ["head in [0, 16]"]
    assert "/* </script><b id=planted>&\"'\\x1b[31m */" in page.texts(".line")[2]
    assert page.all("#planted") == []


@pytest.mark.parametrize(("scheme", "is_light"), [("light", True), ("dark", False)])
def test_the_theme_follows_the_system_and_can_be_switched(page, scheme, is_light):
    def shows_light():
        return page.all("body")[0].value_of_css_property("background-color") == "rgba(255, 255, 255, 1)"

    features = [{"name": "prefers-color-scheme", "value": scheme}]
    page.browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"features": features})
    page.open(REPORT)
    assert shows_light() == is_light
    page.all("#theme")[0].send_keys(Keys.ENTER)
    assert shows_light() != is_light


def test_only_a_small_part_of_50000_lines_is_drawn(page, write):
    write({"big.c": "x /= y;\n" * 50_000})
    checks = (
        CheckResult(
            "division-by-zero", "proved" if line % 100 else "alarm", "big.c", line, 6, f"f{line // 50}"
        )
        for line in range(1, 50_001)
    )
    page.open(Report(tuple(checks)))
    page.press("p")
    assert page.line() == 50_000
    page.press(Keys.HOME)
    assert page.line() == 1
    assert page.browser.execute_script("return document.querySelectorAll('*').length") < 10_000


def test_the_command_writes_a_report_of_the_example(page, command):
    example = Path(__file__).parents[2] / "examples" / "driver"
    assert command("check", example, "--format", "html", "-o", "report.html").status == 1
    page.open()
    page.press("n")
    assert page.line() == 30
    assert "length in [0, 32]" in page.texts("#inspector code")
