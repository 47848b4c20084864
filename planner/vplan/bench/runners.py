"""Run jobs on this machine or on a Dask cluster. Records come back as the runs end."""

from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

import psutil

from vplan.bench.jobs import Job, Record, crash, record, run_job
from vplan.errors import InputError, UnsupportedError

CONNECT_SECONDS = 10


def locally(jobs: Sequence[Job], at_a_time: int) -> Generator[Record, None, None]:
    """Each thread only waits for its run's process."""
    others = set(psutil.Process().children())
    pool = ThreadPoolExecutor(at_a_time)
    try:
        for future in as_completed([pool.submit(run_job, job) for job in jobs]):
            if (found := future.result()) is None:
                raise KeyboardInterrupt
            yield found
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for child in set(psutil.Process().children()) - others:
            with suppress(psutil.Error):
                if child.cmdline()[1:3] == ["-m", "vplan"]:
                    child.kill()
        pool.shutdown()


def on_cluster(jobs: Sequence[Job], address: str) -> Generator[Record, None, None]:
    """Dask gives a dead worker's jobs to another. Each worker needs vplan installed."""
    try:
        import distributed
    except ImportError:
        raise UnsupportedError(
            "--scheduler needs Dask; install vplan with its extra 'cluster'"
        ) from None
    try:
        client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the scheduler at {address}: {error}") from None
    with client:
        futures = {client.submit(run_job, job, pure=False): job for job in jobs}
        pending = distributed.as_completed(futures, loop=client.loop)
        for future in pending:
            try:
                found = future.result()
            except distributed.KilledWorker:
                found = record(futures[future], crash("each worker that ran it died"))
            except InputError:
                raise
            except Exception as error:
                raise InputError(f"the cluster failed: {error!r}; run again to resume") from None
            if found is None:  # its worker was being shut down
                again = client.submit(run_job, futures[future], pure=False)
                futures[again] = futures[future]
                pending.add(again)
            else:
                yield found
