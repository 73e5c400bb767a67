"""The progress bar."""

from __future__ import annotations

import os
import sys
import threading
import time
import warnings
from functools import cache
from typing import Any

import numpy as np

_PATIENCE_SECONDS = 1.0


class ProgressBar:
    """A context manager that gives the ``reporter(done, total)`` which the core calls.

    With ``progress=None`` the bar appears only once the work proves long, and only where someone
    is watching. Until then tqdm is not even imported.
    """

    def __init__(self, progress: bool | None, unit: str) -> None:
        if progress is not None and not isinstance(progress, bool | np.bool_):
            raise TypeError(f"progress must be True or False, not {progress!r:.60}")
        self._progress = progress
        self._unit = unit
        self._started = time.monotonic()
        self._bar: Any = None

    def __enter__(self) -> ProgressBar:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def __call__(self, done: int, total: int) -> None:
        if self._bar is None:
            if not (total and self._is_wanted(done < total)):
                return
            self._bar = _bar_class(os.getpid())(
                total=total,
                initial=done,
                unit=f" {self._unit}",
                leave=bool(self._progress),
                miniters=0,
            )
        self._bar.total = total
        self._bar.update(done - self._bar.n)

    def _is_wanted(self, unfinished: bool) -> bool:
        if self._progress is not None:
            return self._progress
        return unfinished and time.monotonic() - self._started > _PATIENCE_SECONDS and _is_watched()


@cache
def _bar_class(_process: int) -> Any:
    """A tqdm that leaves the process as it was.

    tqdm's own lock comes from multiprocessing, which fixes the start method, and its monitor is a
    thread that never ends. Each process has a new lock, since a fork may copy one that is held.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a notebook without widgets gets a text bar
        from tqdm.auto import tqdm

    bar: Any = type("Bar", (tqdm,), {"monitor_interval": 0})
    bar.set_lock(threading.RLock())
    return bar


def _is_watched() -> bool:
    ipython = sys.modules.get("IPython")
    in_notebook = ipython is not None and hasattr(ipython.get_ipython(), "kernel")
    return in_notebook or (hasattr(sys.stderr, "isatty") and sys.stderr.isatty())
