"""The worker inside other people's processes, and under limits that they have set."""

import os
import resource
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from vplan import OutOfRamError, OutOfTimeError
from vplan.limits import Limits, Supervisor, WorkerDied, amounts

linux = pytest.mark.skipif(sys.platform != "linux", reason="other systems keep limits differently")


def output_of(program):
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_threads_solve_side_by_side():
    assert (
        output_of("""
from concurrent.futures import ThreadPoolExecutor
import vplan
def solve(options):
    return vplan.solve("comb", 3, time_limit=60, **options).status
with ThreadPoolExecutor(4) as pool:
    print(*pool.map(solve, [{"solver": "cadical"}, {"encoder": "ve"}, {}] * 2))
""")
        == ["solved"] * 6
    )


def test_another_threads_import_is_whole_in_the_worker():
    Path("slow.py").write_text(
        "import __main__, time\n__main__.begun.set()\ntime.sleep(0.2)\nWORD = 'whole'"
    )
    assert output_of("""
import threading
from vplan.limits import Limits, Supervisor
def work(send):
    return __import__("slow").WORD
begun = threading.Event()
threading.Thread(target=__import__, args=["slow"]).start()
begun.wait()
print(Supervisor(Limits(60)).run(work))
""") == ["whole"]


def test_an_import_that_never_ends_is_not_waited_for_for_ever():
    Path("server.py").write_text("import __main__, time\n__main__.begun.set()\ntime.sleep(600)")
    assert output_of("""
import threading
from vplan.limits import Limits, Supervisor, worker
worker._IMPORT_PATIENCE, begun = 0.05, threading.Event()
threading.Thread(target=__import__, args=["server"], daemon=True).start()
begun.wait()
print(Supervisor(Limits(60)).run(lambda send: __import__("server").__name__))
""") == ["server"]


def test_under_gevent_the_hosts_greenlets_stay_in_the_host():
    assert output_of("""
from gevent import monkey; monkey.patch_all()
import gevent, os, time, vplan
from vplan.limits import Limits, Supervisor
def serve():
    while True:
        homes.add(os.getpid())
        time.sleep(0.001)
def work(send):
    time.sleep(0.05)
    return os.getpid() in homes
homes = set()
gevent.spawn(serve)
print(Supervisor(Limits(60)).run(work), homes == {os.getpid()})
encoders = "propagator", "ve"
jobs = [gevent.spawn(vplan.solve, "comb", 11, encoder=e, time_limit=60) for e in encoders]
print(*(job.get().status for job in jobs))
""") == ["False", "True", "solved", "solved"]


def test_a_host_without_streams_that_ignores_its_children():
    output_of("""
import os, signal, sys, vplan
signal.signal(signal.SIGCHLD, signal.SIG_IGN)
sys.stdout = sys.stderr = sys.stdin = None
os.closerange(0, 3)
assert vplan.solve("comb", 3).memory == 2
assert vplan.solve("comb", 300, encoder="ve", time_limit=0.01).status == "timeout"
""")


def test_a_process_that_the_work_leaves_behind_does_not_hide_its_death():
    reading, writing = os.pipe()

    def work(send):
        if os.fork() == 0:
            os.close(writing)
            os.read(reading, 1)
        os._exit(3)

    with pytest.raises(WorkerDied, match="exit 3"):
        Supervisor(Limits(60)).run(work)
    os.close(writing)
    os.close(reading)


def ended_by(number):
    def work(send):
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.kill(os.getpid(), number)

    Supervisor(Limits()).run(work)


@pytest.mark.parametrize(
    ("number", "error", "cause"),
    [
        (signal.SIGTERM, OutOfTimeError, "from outside, by SIGTERM"),
        (signal.SIGXCPU, OutOfTimeError, "CPU time"),
        (signal.SIGKILL, OutOfRamError, "the system killed"),
        (signal.SIGUSR1, WorkerDied, "died"),
    ],
)
def test_why_a_worker_died(number, error, cause):
    with pytest.raises(error, match=cause):
        ended_by(number)


@linux
def test_limits_set_from_outside():
    assert output_of("""
import os, resource, vplan
from vplan.limits import Limits, Supervisor
def spin(send):
    while True: pass
def abort(send):
    held = []
    try:
        while True: held.append(bytes(2**24))
    except MemoryError:
        os.abort()  # as a solver does
def outcome(work):
    try: Supervisor(Limits()).run(work)
    except vplan.VplanError as error: print(error.status)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
resource.setrlimit(resource.RLIMIT_AS, (2**29, 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (1, 1))
print(Limits().usable_ram < 2**29 == Limits(ram=2**40).usable_ram)
outcome(abort)
outcome(lambda send: bytes(2**30))
outcome(spin)
""") == ["True", "out-of-ram", "out-of-ram", "timeout"]


def test_the_limits_of_nested_control_groups():
    for name, text in {
        "groups": "4:cpu:/job\n3:memory:/job\n0::/slurm/job/step\n",
        "root/memory/job/memory.limit_in_bytes": "300\n",
        "root/slurm/memory.max": "100\n",
        "root/slurm/job/memory.max": "200\n",
        "root/slurm/job/step/memory.max": "max\n",
    }.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)
    assert list(amounts.group_limits("groups", "root")) == [300, 200, 100]
