"""One run: its own limited process, in a folder of its own, on any machine."""

import hashlib
import json
import os
import platform
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

from vplan.bench.methods import METHODS
from vplan.bench.suites import GRID, Row
from vplan.errors import InputError, VplanError
from vplan.files import read_bytes, system_name
from vplan.limits.signals import out_of_time
from vplan.search.shared.result import Result
from vplan.status import INTERRUPTED, Status
from vplan.version import VERSION

FORMAT = "vplan-bench/1"
GRACE_SECONDS = 15
"""How long past its limit a process may live before it is killed from outside."""

Record = dict[str, Any]
Files = Mapping[str, bytes | VplanError]
"""A row's domain and instance where they are files: the contents, or why there are none."""


@dataclass(frozen=True)
class Job:
    """It carries its files, since a worker may share no file system with the client."""

    row: Row
    method: str
    repeat: int
    settings: Mapping[str, Any]
    files: Files

    @property
    def key(self) -> tuple[str, str, int]:
        """What a result must have to be this job's."""
        return self.row.name, self.method, self.repeat


def paths(row: Row, folder: Path) -> dict[str, str]:
    """The row's domain and instance, where they are files."""
    names = {"domain": row.domain, "instance": row.instance}
    found = {role: system_name(folder / name) for role, name in names.items()}
    return {role: os.path.abspath(path) for role, path in found.items() if os.path.isfile(path)}


def read_files(row: Row, folder: Path) -> Files:
    """What a job has to carry."""
    files: dict[str, bytes | VplanError] = {}
    for role, path in paths(row, folder).items():
        try:
            files[role] = read_bytes(path)
        except VplanError as error:
            files[role] = error
    return files


def digest(files: Files) -> str:
    """A fingerprint of a row's files."""
    contents = (file if isinstance(file, bytes) else b"" for file in files.values())
    return hashlib.sha256(b"".join(hashlib.sha256(f).digest() for f in contents)).hexdigest()


def run_job(job: Job) -> Record | None:
    """The record of a run, whatever became of it; None if a signal from outside cut it short."""
    timeout = job.settings["time_limit"] + GRACE_SECONDS
    try:
        with tempfile.TemporaryDirectory(prefix="vplan-bench-") as folder:
            command = list(map(system_name, _command(job, Path(folder))))
            start = time.perf_counter()
            done = subprocess.run(
                command, cwd=folder, input=b"", capture_output=True, timeout=min(timeout, 1e6)
            )
            seconds = time.perf_counter() - start
    except VplanError as error:
        return record(job, Result(error.status, reason=str(error)).to_dict())
    except subprocess.TimeoutExpired:
        return record(job, Result(Status.TIMEOUT, reason="killed").to_dict(), timeout)
    except OSError as error:  # no fault of the row's, so it is left to be run again
        raise InputError(f"cannot run '{job.row.name[:100]}': {error.strerror}") from None
    if _was_stopped(done):
        return None
    try:
        result = json.loads(done.stdout.splitlines()[-1])
        result = _grid_result(job.row, result) if "model" in result else result
    except (IndexError, ValueError, TypeError, VplanError):
        last_words = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        result = crash(f"exit {done.returncode}: {last_words}")
        if done.returncode == 2:  # the method does not go with the row or the semantics
            result["status"] = str(Status.UNSUPPORTED)
    return record(job, result, seconds)


def _was_stopped(done: "subprocess.CompletedProcess[bytes]") -> bool:
    """A run takes SIGTERM for the end of its time, which here would be a false timeout."""
    signs = [str(out_of_time(number)).encode() for number in (signal.SIGTERM, signal.SIGHUP)]
    return (
        done.returncode in (INTERRUPTED, -signal.SIGINT, -signal.SIGTERM)
        or b"KeyboardInterrupt" in done.stderr
        or any(sign in done.stdout for sign in signs)
    )


def _command(job: Job, folder: Path) -> list[str]:
    row, settings = job.row, job.settings
    options = [
        *METHODS[job.method].arguments,
        "--json",
        "--time-limit",
        f"{settings['time_limit']:f}",
    ]
    options += ["--ram-limit", f"{settings['ram_limit']}b"]
    if row.domain == GRID:
        from vplan.graphs.hamiltonian import graphsat_text, named_grid

        (folder / "grid.cnf").write_text(graphsat_text(named_grid(row.instance)))
        return [sys.executable, "-m", "vplan", "sat", *options, "grid.cnf"]
    names = {"domain": row.domain, "instance": row.instance}
    for role, content in job.files.items():
        if isinstance(content, VplanError):
            raise content
        (folder / role).mkdir()
        names[role] = system_name(f"{role}/{Path(names[role]).name}")
        (folder / names[role]).write_bytes(content)
    options += ["--quiet", "--semantics", settings["semantics"]]
    options += [f"{flag}={value}" for flag, value in row.source.items()]
    return [sys.executable, "-m", "vplan", "solve", *options, "--", *filter(None, names.values())]


def _grid_result(row: Row, answer: Record) -> Record:
    from vplan.graphs.hamiltonian import decode, named_grid

    if answer["model"] is not None:
        decode(named_grid(row.instance), answer["model"])
    result = Result(
        Status.UNSOLVABLE if answer["model"] is None else Status.SOLVED, lower_bound=None
    )
    result.stats.update(answer["stats"])
    return result.to_dict()


def crash(reason: str) -> Record:
    """The result of a run that ended without one."""
    return {**Result(Status.INTERNAL_ERROR, reason=reason).to_dict(), "status": "crash"}


def record(job: Job, result: Record, seconds: float | None = None) -> Record:
    """A line of results.jsonl."""
    return {
        "format": FORMAT,
        **dict(zip(("row", "method", "repeat"), job.key, strict=True)),
        **result,
        "wall_seconds": seconds and round(seconds, 3),
        "expected": job.row.expected,
        "settings": dict(job.settings),
        "input": digest(job.files),
        **_environment(),
    }


@cache
def _environment() -> Record:
    processor = platform.machine()
    with suppress(OSError):
        found = re.search(r"model name\s*:\s*(.*)", Path("/proc/cpuinfo").read_text())
        processor = found[1] if found else processor
    versions = {"vplan": VERSION} | {
        name: metadata.version(name) for name in ("python-sat", "clingo")
    }
    machine = {
        "system": f"{platform.system()} {platform.machine()}",
        "processor": processor,
        "cores": os.cpu_count(),
        "ram": os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES"),
    }
    return {"versions": {**versions, "python": platform.python_version()}, "machine": machine}
