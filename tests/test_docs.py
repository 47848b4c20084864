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


def blocks(page):
    return re.findall(r"^```(\w+)\n(.*?)^```", page.read_text(), re.M | re.S)


def test_the_plan_file_shown_is_valid():
    domain, instance, *_ = (body for kind, body in blocks(ROOT / "docs/pddl.md") if kind == "pddl")
    for name, text in ("d.pddl", domain), ("p.pddl", instance):
        Path(name).write_text(text)
    Path("shown.json").write_text(dict(blocks(ROOT / "docs/formats.md"))["json"])
    assert vplan.validate(vplan.load("d.pddl", "p.pddl"), "shown.json")


@pytest.mark.parametrize(
    "page",
    [p for p in PAGES if "```console" in p.read_text() or "```python" in p.read_text()],
    ids=lambda p: p.stem,
)
def test_the_examples(page, tmp_path):
    site, script = tmp_path / "site", ""
    for language, body in blocks(page):
        if name := re.match(r"(?:[#;]|//) (\S+\.\w+)\n", body):
            Path(name[1]).write_text(body)
        elif language == "python":
            script += body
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


@pytest.mark.long
@pytest.mark.parametrize("kernels", ["compiled", "interpreted"])
def test_an_install_has_everything_with_a_compiler_or_without(kernels, tmp_path):
    for part in "planner", "domains", "instances":
        skipped = shutil.ignore_patterns("__pycache__", "*.so")
        shutil.copytree(ROOT / part, f"source/{part}", ignore=skipped)
    for part in "pyproject.toml", "setup.py", "README.md":
        shutil.copy(ROOT / part, "source")
    sources = {path.name for path in Path("source").glob("*/**/*.*")}
    site, path = tmp_path / "site", "PATH=/nowhere" if kernels == "interpreted" else ""
    assert shell(f"{path} {PIP} install {OFFLINE} --target site ./source", site).returncode == 0
    assert sources <= {path.name for path in site.rglob("*.*")}
    assert str(site) in shell("python -c 'import vplan; print(vplan.__file__)'", site).stdout
    assert kernels in shell("python -m vplan --version", site).stdout
    for row in "comb 11-3", "emptycorner 9", "emptymiddle 7", "roomchain 3", "escape 3":
        assert shell(f"python -m vplan solve {row}", site).returncode == 0
        assert shell(f"python -m vplan solve {row} --encoder ve", site).returncode == 0
