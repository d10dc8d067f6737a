"""Where trials run: on this machine's cores, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure
from pitchdog_host.processes import become_worker, end_workers

_CONNECT_S = 10


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor]:
    """Dask runs the trials of a lost worker again elsewhere. Its workers need this release of Pitchdog installed."""
    if scheduler is None:
        pool = ProcessPoolExecutor(workers, initializer=become_worker)
        try:
            yield pool
        except BaseException:
            end_workers()
            raise
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ToolFailure("--scheduler needs Dask: pip install distributed") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot connect: {error}") from None
    with client:
        yield client.get_executor(pure=False)
