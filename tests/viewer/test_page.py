"""The page in a real browser. Every wait is for a condition, and none for a time."""

import json

import pytest
from selenium.webdriver import ActionChains
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.select import Select

import fuzzyctl
from tests.language.samples import FAN, FIS, PAPER, edited
from tests.rule_files import FORMS
from tests.viewer.driving import CHROMIUM, DRIVER, Page, chromium, view_command

pytestmark = pytest.mark.skipif(
    not (CHROMIUM and DRIVER), reason="needs Debian's chromium and chromium-driver"
)

FASTER = edited(FAN, "(4, 0) (8, 1) (10, 0)", "(4, 0) (9.5, 1) (10, 0)")


@pytest.fixture(scope="module")
def browser():
    with chromium() as driver:
        yield driver


@pytest.fixture
def open_page(browser, serve):
    pages = []

    def start(*files, **options):
        pages.append(Page(browser, serve(*files, **options)))
        return pages[-1]

    yield start
    assert [fault for page in pages for fault in page.faults()] == []
    browser.get("about:blank")


def follows(page, text, side=0):
    """Waits until the page's first output is what these rules give at its inputs, to the bit."""
    rules = fuzzyctl.parse_rules(text)
    names = [variable.name for variable in rules.controller.inputs]
    expected, *_ = rules.evaluate(dict(zip(names, page.inputs(), strict=True))).values()
    page.until(lambda: page.output(side=side) == expected)
    return expected


def click_at(page, selector, x, y):
    """At shares of the element's width and height, from its lower left corner."""
    node = page.find(selector)
    page.script("arguments[0].scrollIntoView({block: 'center'})", node)
    across, down = round((x - 0.5) * node.size["width"]), round((0.5 - y) * node.size["height"])
    ActionChains(page.driver, 0).move_to_element_with_offset(node, across, down).click().perform()


def test_a_dragged_slider_gives_what_eval_gives(browser, cli, fan):
    with view_command(fan, "--no-browser") as process:
        page = Page(browser, process.url).ready()
        before, drag = page.inputs(), ActionChains(browser, 0)
        drag.click_and_hold(page.find("#slider-0")).move_by_offset(37, 0).release().perform()
        page.until(lambda: page.inputs() != before)
        heat, damp = page.inputs()
        assert 22 < heat < 30
        why = json.loads(cli("eval", fan, f"{heat=}", f"{damp=}", "--explain", "--json").stdout)
        page.until(lambda: page.output() == why["outputs"]["fan"])
        assert page.text("#output-0-0") == f"{why['outputs']['fan']:.4g}"
        lit = zip(
            *(page.each(f".rows .lit .{p}") for p in ("strength", "text", "line")), strict=True
        )
        assert list(lit) == [
            (f"{rule['strength']:.2f}", rule["rule"], f"line {rule['line']}")
            for rule in why["fired"]
        ]
        assert page.faults() == []
    page.shows("#status", "has stopped")


def test_a_file_is_edited_broken_deleted_and_mended(open_page, cli, fan):
    page = open_page(fan).ready()
    page.type(0, 26.5)
    page.type(1, 80)
    first = follows(page, FAN)

    fan.write_text(FASTER)
    second = follows(page, FASTER)
    assert second != first

    fan.write_text(edited(FASTER, "heat IS cold", "heat IS colt"))
    page.shows("#errors", "has 1 error")
    assert page.text("#errors pre") == cli("check", fan).stdout.rsplit("\n", 2)[0]
    assert page.output() == second
    page.type(0, 23)
    follows(page, FASTER)  # the last good save still works

    fan.unlink()
    page.shows("#errors", "is gone")

    (draft := fan.with_name("draft")).write_text(FAN, encoding="utf-16")
    draft.replace(fan)
    follows(page, FAN)
    assert page.text("#errors") == ""
    assert page.inputs() == [23, 80]


def test_a_file_that_is_broken_at_first_appears_once_it_is_mended(open_page, fan):
    fan.write_text(edited(FAN, "END_RULEBLOCK", "END_RULEBLOK"))
    page = open_page(fan)
    page.shows("#status", "Waiting")
    assert "error" in page.text("#errors")
    fan.write_text(FAN)
    follows(page.ready(), FAN)


def test_names_stay_text(open_page, tmp_path):
    image = "<img src=x onerror=alert(1)>"
    text = edited(
        FIS, "'low'", "'<script>'", "'water level'", f"'{image}'", "'valve'", "'__proto__'"
    )
    (path := tmp_path / "<b>.fis").write_text(text)
    page = open_page(path).ready()
    follows(page, text)
    assert "<script>" in page.each("#inputs .names span")
    assert f"IF {image} IS <script> AND" in page.text(".rows")
    assert page.text("h1") == "<b>.fis"
    path.write_text(edited(text, "'trapmf'", "'<script>'"))
    page.shows("#errors", "'<script>'")
    assert page.each("body script, body img, h1 b") == []


def test_the_table_is_lit_and_the_surface_and_cells_move_the_inputs(open_page):
    page = open_page("paper").ready()
    click_at(page, ".map", x=0.32, y=0.18)
    page.until(lambda: page.inputs() == pytest.approx([0.18, 0.32], abs=0.01))
    follows(page, PAPER)
    assert page.each("td.lit", "id") == ["cell-0-0-0-2", "cell-0-0-1-1"]

    page.find("#cell-0-0-3-3").click()  # a cell with no rule
    page.shows(".output .note", "keeps its last value")
    assert (page.inputs(), page.output()) == ([0.75, 0.75], None)
    opacity = "return document.querySelector('canvas').getContext('2d').getImageData(...arguments)"
    assert page.script(f"{opacity}.data[3]", 300, 100, 1, 1) == 0
    assert page.script(f"{opacity}.data[3]", 100, 100, 1, 1) == 255
    assert "no rule sets F" in page.text("#surface-notes")


def test_it_works_by_keyboard(open_page):
    page = open_page("paper").ready()
    lines = PAPER.splitlines()

    def press(*keys, after=None):
        while after and page.driver.switch_to.active_element.get_attribute("id") != after:
            press(Keys.TAB)
            assert page.driver.switch_to.active_element.tag_name != "body"
        ActionChains(page.driver, 0).send_keys(*keys).perform()

    press(Keys.UP, after="value-0")
    press(Keys.LEFT, Keys.PAGE_DOWN, after="slider-1")
    assert page.inputs() == [0.51, 0.39]
    press(Keys.DOWN, Keys.RIGHT, Keys.ENTER, after="cell-0-0-0-0")
    assert page.inputs() == [0.25, 0.25]
    line = next(at for at, text in enumerate(lines, 1) if text.strip().startswith("| L "))
    assert page.text("#rule-source").strip() == f"line {line} {lines[line - 1].strip()}"
    press(Keys.RIGHT, Keys.DOWN, Keys.DOWN, after="surface-plots")
    assert page.inputs() == [0.23, 0.26]
    follows(page, PAPER)


def test_two_files_are_shown_with_their_difference_and_samples(open_page, fan, tmp_path):
    (other := tmp_path / "tuned.fcl").write_text(FASTER)
    (data := tmp_path / "air.csv").write_text("Heat (°C),damp,fan\n35,50,7\n5,50,3\n", "utf-8")
    page = open_page(fan, other, data=data).ready()
    page.type(0, 35)
    assert (follows(page, FAN), follows(page, FASTER, side=1)) == pytest.approx((22 / 3, 47 / 6))
    assert page.text("#output-0-difference") == "Δ +0.5"
    assert len(page.each(".map")) == 3
    assert len(page.each("canvas.samples")) == 2
    assert "RMSE over all rows: 0.3333 for" in page.text("#surface-notes")
    data.write_text("heat,damp\n35,50\n")
    page.shows("#errors", "has no column for fan")


def test_a_run_is_shown_beside_that_of_the_previous_save(open_page, tmp_path):
    (path := tmp_path / "mine.fcl").write_text(PAPER)
    page = open_page(path).ready()
    Select(page.find("#system")).select_by_visible_text("paper13")
    page.find("#runs").send_keys(Keys.BACKSPACE, Keys.DELETE, "1")

    def run():
        page.find("#run").click()
        page.find(".table .path .trail")
        return page.each(".figures td:nth-child(2)")

    def solved():
        solution = fuzzyctl.solve("paper13", rules=path, preset="paper", seed=1)
        return f"{solution.runs[0].fitness:,.2f}"

    assert run() == [before := solved()]
    page.find("#moment").send_keys(Keys.END)
    assert page.inputs()[1] > 0.99  # the share of the generations that are done
    path.write_text(edited(PAPER, "| H  | DC | L  | VL | VL |", "| VH | VH | VH | H  | H  |"))
    page.shows("#run-status", "saved since")
    assert page.each(".trail") == []
    assert run() == [solved(), before]
    assert page.each(".figures tbody th") == ["this save", "previous save"]
    assert len(page.each("#run-result .curve")) == 2


def test_another_block_can_be_chosen(open_page, fan):
    fan.write_text(FAN + PAPER)
    page = open_page(fan).ready()
    Select(page.find("#block")).select_by_visible_text("paper")
    page.shows("#inputs", "PD")
    follows(page, PAPER)


def test_every_form_of_file_fits_a_phone_in_light_and_dark(open_page, fan):
    page = open_page(fan).ready()
    page.set_screen(360, 740)
    background = "return getComputedStyle(document.body).backgroundColor"
    light = page.script(background)
    page.set_screen(360, 740, "dark")
    assert page.script(background) != light
    for text in [*FORMS.values(), fuzzyctl.load_rules("general").text]:
        rules = fuzzyctl.parse_rules(text).controller
        fan.write_text(text)
        page.until(lambda r=rules: page.each("label.name") == [v.name for v in r.inputs])
        assert page.ready().text("#rule-count") == str(len(rules.rules))
        assert len(page.each("#outputs .value")) == len(rules.outputs)
        assert page.script("return document.documentElement.scrollWidth") <= 360
