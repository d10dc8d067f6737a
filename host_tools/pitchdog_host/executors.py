"""Where trials run: on this machine's cores, or on a Dask cluster."""

import signal
from collections.abc import Iterator
from concurrent.futures import Executor, ProcessPoolExecutor
from contextlib import contextmanager

from pitchdog.core.errors import InputError
from pitchdog_host.errors import ToolFailure

_CONNECT_S = 10


@contextmanager
def open_executor(scheduler: str | None = None, workers: int | None = None) -> Iterator[Executor]:
    """Dask runs the trials of a lost worker again elsewhere. Its workers need this release of Pitchdog installed."""
    if scheduler is None:
        # Ctrl-C is for the main process to handle.
        pool = ProcessPoolExecutor(workers, initializer=signal.signal, initargs=(signal.SIGINT, signal.SIG_IGN))
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)
        return
    try:
        from distributed import Client
    except ImportError:
        raise ToolFailure("--scheduler needs Dask: pip install '.[cluster]'") from None
    try:
        client = Client(scheduler, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise InputError(f"--scheduler {scheduler}: cannot connect: {error}") from None
    with client:
        yield client.get_executor(pure=False)
