"""The examples in the README and the manual run, and print what they show.

A block whose first line is a comment with a file name is saved as that file. In a ``console``
block, ``...`` stands for any text.
"""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

import vplan

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PIP = f"{shlex.quote(sys.executable)} -m pip"
OFFLINE = "--no-build-isolation --no-deps --no-index"


def shell(command, site):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    environment = os.environ | {"PATH": path, "PYTHONPATH": str(site)}
    return subprocess.run(command, shell=True, env=environment, capture_output=True, text=True)


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```console" in p.read_text() or "```python" in p.read_text()],
    ids=lambda p: p.stem,
)
def test_the_examples(page, tmp_path):
    site, script = tmp_path / "site", ""
    for language, body in re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S):
        if name := re.match(r"(?:[#;]|//) (\S+\.\w+)\n", body):
            Path(name[1]).write_text(body)
        elif language == "python":
            script += body
        elif language == "json":
            Path("shown.json").write_text(body)
            assert vplan.validate(vplan.load("doors-domain.pddl", "doors-2.pddl"), "shown.json")
        elif language == "console":
            for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n|\n)*)", body, re.M):
                done = shell(
                    command.replace("pip install", f"{PIP} install {OFFLINE} --target site"), site
                )
                shown = re.sub(r"(?s)\nmemory  if .*", "...", shown)  # it varies with the solver
                assert doctest.OutputChecker().check_output(shown, done.stdout, doctest.ELLIPSIS), (
                    done
                )
                assert "error" not in done.stderr.lower(), done
    Path("script.py").write_text(script)
    done = shell("python script.py", site)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_the_links(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("module", ["vplan", "vplan.graphs", "vplan.graphs.hamiltonian"])
def test_the_docstrings(module):
    failed, tried = doctest.testmod(import_module(module))
    assert (failed, tried > 0) == (0, True)


def test_a_wheel_has_everything(tmp_path):
    for part in "planner", "domains", "instances":
        shutil.copytree(
            ROOT / part, f"source/{part}", ignore=shutil.ignore_patterns("__pycache__", "*.so")
        )
    for part in "pyproject.toml", "setup.py", "README.md":
        shutil.copy(ROOT / part, "source")
    sources = {path.name for path in Path("source").glob("*/**/*.*")}
    site = tmp_path / "site"
    assert shell(f"{PIP} install {OFFLINE} --target site ./source", site).returncode == 0
    assert sources <= {path.name for path in site.rglob("*.*")}
    assert str(site) in shell("python -c 'import vplan; print(vplan.__file__)'", site).stdout
    assert shell("python -m vplan solve comb 11-3", site).returncode == 0
