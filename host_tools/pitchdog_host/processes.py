"""Sees to it that a tool cleans up however it is stopped, and that no process of its own outlives it."""

import multiprocessing
import os
import signal
import sys
import threading

_TERMINATIONS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
# PR_SET_PDEATHSIG is 1. The parent may have ended before it was set.
_TIE = """
import ctypes, os, sys
ctypes.CDLL(None).prctl(1, 9)
if os.getppid() == int(sys.argv[1]):
    os.execvp(sys.argv[2], sys.argv[2:])
"""


def stop_as_on_ctrl_c() -> None:
    """Makes `kill` and a closed terminal raise KeyboardInterrupt. A signal that is ignored, as by nohup, stays so."""
    for number in _TERMINATIONS:
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)


def tied_to_this_thread(command: list[str]) -> list[str]:
    """For a program that would not notice its parent's end. Only Linux can tie it."""
    return [sys.executable, "-I", "-S", "-c", _TIE, str(os.getpid()), *command] if sys.platform == "linux" else command


def become_worker() -> None:
    """A pool's initializer. The worker leaves Ctrl-C to its parent, and ends with it, even if that is killed."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in _TERMINATIONS:
        if signal.getsignal(number) is signal.default_int_handler:
            signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=_end_with_parent, daemon=True).start()


def end_workers() -> None:
    """At once: a trial may take minutes. A worker's robots end as they lose their connection to it."""
    for worker in multiprocessing.active_children():
        worker.kill()


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)
