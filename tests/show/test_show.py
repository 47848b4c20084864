"""``vplan simulate`` and ``vplan draw``, the page in a real browser."""

import os
import shutil
from pathlib import Path
from xml.etree import ElementTree

import oracle
import pytest

import vplan

NASTY = '</script><img src=x onerror="document.title=1">&amp;\\"$script\x01'


def nasty():
    moves = {NASTY: {NASTY: ["end"]}, "end": {}}
    problem = oracle.Explicit([NASTY], moves, {NASTY: NASTY, "end": "<b>"}, {"end"})
    problem.name = NASTY
    return problem, vplan.solve(problem).plan


def test_simulate(cli):
    cli("solve", "escape", 3, "--plan-file", "p.json")
    runs = [cli("simulate", "escape", 3, "p.json", "--seed", seed).stdout for seed in (1, 1, 2)]
    assert runs[0] == runs[1] != runs[2]
    assert runs[0].splitlines()[0].split() == ["step", "state", "observation", "memory", "action"]
    assert runs[0].splitlines()[-1].startswith("Reached the goal")
    result = cli("simulate", "escape", 3, "p.json", "--start", "(Robot c2-1) (pursuer c0-0)")
    assert "(pursuer c0-0) (robot c2-1)" in result.stdout.splitlines()[1]
    assert (
        "no initial state matches"
        in cli("simulate", "escape", 3, "p.json", "--start", "(robot c9-9)").stderr
    )
    result = cli("simulate", "escape", 3, "p.json", "--runs", 100)
    assert result.stdout.startswith("100 of 100 runs reached the goal.\nActions: min 1, median")
    result = cli("simulate", "escape", 3, "p.json", "--runs", 100, "--max-steps", 1)
    assert (result.exit_code, "failed (step-limit)" in result.stdout) == (1, True)


def test_names_stay_text_in_svg_and_dot():
    problem, plan = nasty()
    vplan.draw(problem, plan, "p.svg")
    tree = ElementTree.parse("p.svg")
    assert NASTY.replace("\x01", "\ufffd") in [element.text for element in tree.iter()]
    assert not any("img" in element.tag for element in tree.iter())
    vplan.draw(problem, plan, "p.dot")
    assert 'onerror=\\"document.title=1\\">&amp;amp;\\\\\\"$script' in Path("p.dot").read_text()
    with pytest.raises(vplan.OptionError, match="must end in"):
        vplan.draw(problem, plan, "p.png")


@pytest.fixture(scope="module")
def browser():
    binary = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (binary and (driver := shutil.which("chromedriver"))):
        pytest.skip("the page is not tested, since chromium and chromedriver are not installed")
    from selenium import webdriver

    options = webdriver.ChromeOptions()
    options.binary_location = binary
    flags = "headless disable-gpu disable-quic no-first-run disable-background-networking"
    flags += " disable-component-update disable-sync window-size=1280,1000" + " no-sandbox" * (
        os.geteuid() == 0
    )
    for flag in flags.split():
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as chrome:
        yield chrome


def open_page(browser, problem, plan):
    vplan.draw(problem, plan, "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    return lambda name: browser.find_element("id", name)


def test_the_page_steps_through_an_execution(browser):
    problem = vplan.load("emptymiddle", 5)
    plan = vplan.solve(problem).plan
    [run] = vplan.simulate(problem, plan, start=6)
    part = open_page(browser, problem, plan)
    part("start").find_elements("tag name", "option")[6].click()
    assert (part("map").is_displayed(), part("belief").text) == (True, "8")
    for number, step in enumerate(run.steps):
        if number:
            part("step").click()
        shown = [part(name).text for name in ("state", "memory", "action")]
        assert shown == [step.state, str(step.memory), step.action]
        assert [lit.get_attribute("id") for lit in browser.find_elements("class name", "lit")] == [
            f"rule-{step.rule}"
        ]
    assert (part("status").text, part("step").is_enabled()) == ("Done: the goal is reached.", False)
    part("back").click()
    assert part("state").text == run.steps[-2].state
    part("map").click()
    assert (part("state").text, part("count").text) == ("(at n2 n2)", "0")
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    assert not browser.get_log("browser")


def test_the_page_lets_one_choose_outcomes_and_says_what_it_lacks(browser, low_thresholds):
    problem = vplan.load("escape", 3)
    plan = vplan.solve(problem).plan
    part = open_page(browser, problem, plan)
    assert not part("partial").is_displayed()
    next(
        o for o in part("outcome").find_elements("tag name", "option") if "escaped" in o.text
    ).click()
    part("step").click()
    assert part("state").text == "(escaped)"
    low_thresholds({"page_pairs": 5})
    assert open_page(browser, problem, plan)("partial").is_displayed()
    assert not browser.get_log("browser")


def test_names_stay_text_on_the_page(browser):
    part = open_page(browser, *nasty())
    assert part("action").get_attribute("textContent") == NASTY
    assert browser.title.startswith("</script><img")
    assert not browser.find_elements("css selector", "img, b")
    assert not browser.get_log("browser")
