"""``vplan simulate`` and ``vplan draw``, the page in a real browser."""

import os
import shutil
from itertools import pairwise
from pathlib import Path
from xml.etree import ElementTree

import oracle
import pytest

import vplan
from vplan.show.changes import difference, parts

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


def tower(pddl):
    """Thirty blocks, each to be put on the next, and a plan that forgets the last of them."""
    names = [f"block-{n}" for n in range(30)]
    pairs = [f"{upper} {lower}" for lower, upper in pairwise(names)]
    problem = pddl(
        """(:predicates (on ?a ?b) (clear ?a) (down ?a)) (:action stack :parameters (?a ?b)
        :precondition (and (clear ?a) (down ?a) (clear ?b))
        :effect (and (on ?a ?b) (not (down ?a)) (not (clear ?b))))""",
        f"(:objects {' '.join(names)}) (:init {' '.join(f'(clear {n}) (down {n})' for n in names)})"
        f"(:goal (and {' '.join(f'(on {pair})' for pair in pairs)}))",
    )
    Path("short.plan").write_text("".join(f"(stack {pair})\n" for pair in pairs[:-1]))
    return problem


def test_a_run_shows_what_changes(pddl, cli):
    tower(pddl)
    for command in "simulate", "validate":
        lines = cli(command, "d.pddl", "p.pddl", "short.plan").stdout.splitlines()
        assert max(map(len, lines)) <= 110
        assert all(line.count("(") == line.count(")") for line in lines)
        assert sum("(down block-0)" in line for line in lines) == 1
        assert sum("+(on block-2 block-1)" in line for line in lines) == 1
        assert sum("-(down block-2)" in line for line in lines) == 1


@pytest.mark.parametrize(
    ("before", "after", "changes"),
    [
        ("(at a) (has k)", "(at b) (has k)", ["+(at b)", "-(at a)"]),
        ("Robot(at=(1, 2), fuel=3)", "Robot(at=(1, 3), fuel=3)", ["at=(1, 3)"]),
        ("x=1 y=2", "x=1 y=0", ["y=0"]),
        ("{'a', (1, 2)}", "{'a', 'b'}", ["+'b'", "-(1, 2)"]),
        ("(1, 2)", "(1, 3)", ["(1, 3)"]),
        ("far away", "far away", []),
    ],
)
def test_changes_in_each_kind_of_state(before, after, changes):
    assert difference(parts(before), parts(after)) == changes


def test_the_page_of_an_invalid_plan_opens_on_the_failure(browser, pddl):
    part = open_page(browser, tower(pddl), "short.plan")
    assert part("verdict").text.startswith("This plan is invalid: the plan stops outside the goal.")
    assert (part("count").text, part("status").text[:8]) == ("28", "Failure:")
    assert part("goal").text.count("(on block-") == 29
    rows = part("history").find_elements("tag name", "tr")
    assert len(rows) == 29
    assert "+(on block-28 block-27)" in rows[-1].text and "block-26" not in rows[-1].text
    heights = "return [...document.querySelectorAll('.atom')].map((a) => a.offsetHeight)"
    assert 0 < max(browser.execute_script(heights)) < 25
    part("reset").click()
    assert len(part("history").find_elements("tag name", "tr")) == 1
    part("again").click()
    assert part("count").text == "28"
    assert not browser.get_log("browser")


def test_the_default_output_needs_no_paper(cli):
    plain = cli("solve", "emptycorner", 4).stdout
    assert "It takes 3 actions on average, and at most 6.\nThe agent sees only what" in plain
    assert not any(word in plain for word in ("vertices", "clauses", "reachability", " ve"))
    for flags in ["-v"], ["--encoder", "ve"]:
        assert "clauses; reachability by" in cli("solve", "emptycorner", 4, *flags).stdout
    assert "The agent sees only" in cli("solve", "emptymiddle", "5-1").stdout
