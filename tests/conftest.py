import pkgutil
import signal
import subprocess
import sys
from contextlib import ExitStack
from importlib import import_module

import pytest
from click.testing import CliRunner

import vplan
from vplan.cli import main
from vplan.thresholds import using


@pytest.fixture(autouse=True, scope="session")
def warm():
    """Each solve forks a worker, which would otherwise import its strategies anew."""
    for name in "search", "space", "plans", "sat", "graphs", "inputs.pddl", "kernels":
        package = import_module(f"vplan.{name}")
        for module in pkgutil.walk_packages(package.__path__, f"{package.__name__}."):
            import_module(module.name)


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def cli():
    """Run a command line in this process."""
    return lambda *words, **extra: CliRunner().invoke(main, list(map(str, words)), **extra)


@pytest.fixture
def spawn():
    """Start a command line in a process group of its own, and kill it if a test leaves it."""
    started = []

    def hear_ctrl_c():
        # A shell starts a background job with SIGINT ignored, and children inherit that.
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    def start(*words):
        command = [sys.executable, "-m", "vplan", *map(str, words)]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        started.append(
            subprocess.Popen(command, start_new_session=True, preexec_fn=hear_ctrl_c, **pipes)
        )
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.communicate()


@pytest.fixture
def pddl(tmp_path):
    """Write the insides of a domain and an instance to d.pddl and p.pddl, and load them."""

    def write(domain, instance, load=True):
        (tmp_path / "d.pddl").write_text(f"(define (domain d)\n{domain})", "utf-8")
        (tmp_path / "p.pddl").write_text(f"(define (problem p) (:domain d)\n{instance})", "utf-8")
        return vplan.load("d.pddl", "p.pddl") if load else None

    return write


@pytest.fixture
def low_thresholds():
    """Force thresholds down, so that tiny problems take the paths meant for large ones."""
    with ExitStack() as stack:
        yield lambda settings: stack.enter_context(using(**settings))


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="also run the tests marked long")


def pytest_collection_modifyitems(config, items):
    if not config.getoption("--long"):
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long")])
        items[:] = [item for item in items if not item.get_closest_marker("long")]
