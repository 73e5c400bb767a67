"""Sends the series of a panel or a study to an executor, in chunks."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, TypeVar

from ._options import TestSettings
from ._progress import ProgressBar

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

_Result = TypeVar("_Result")

# About a second of one core, so that little is lost with a worker and Ctrl-C leaves little running.
_VALUES_PER_CHUNK = 100_000_000
_FEWEST_CHUNKS = 64
_MOST_CHUNKS = 10_000


def run_in_chunks(
    executor: Executor | None,
    work: Callable[..., _Result],
    arguments: Callable[[int, int], tuple[Any, ...]],
    n_series: int,
    mean_length: float,
    settings: TestSettings,
    progress: bool | None,
) -> list[_Result]:
    """Calls ``work(*arguments(begin, end), settings, reporter)`` until all series are covered.

    The results are in the order of the series. Without an executor there is a single chunk.
    """
    with ProgressBar(progress, "series") as bar:
        if executor is None:
            return [work(*arguments(0, n_series), settings, bar)]
        if not hasattr(executor, "submit"):
            raise TypeError(f"executor must be a concurrent.futures.Executor, not {executor!r:.60}")
        values = mean_length * (settings["n_resamples"] if settings["bootstrap"] else 100)
        chunks = max(n_series * values / _VALUES_PER_CHUNK, _FEWEST_CHUNKS)
        size = max(math.ceil(n_series / min(chunks, _MOST_CHUNKS)), 1)
        # The executor already has a worker for each core.
        on_worker: TestSettings = {**settings, "n_threads": settings["n_threads"] or 1}
        sizes: dict[Future[_Result], int] = {}
        try:
            for begin in range(0, n_series, size):
                end = min(begin + size, n_series)
                sizes[_submit(executor, work, *arguments(begin, end), on_worker, None)] = (
                    end - begin
                )
            _wait(sizes, bar)
            return [future.result() for future in sizes]
        finally:
            for future in sizes:
                future.cancel()


def _submit(executor: Executor, work: Callable[..., _Result], *arguments: Any) -> Future[_Result]:
    from concurrent.futures import Future
    from functools import partial

    # As one opaque call, so that Dask does not search the arguments for tasks of its own.
    future = executor.submit(partial(work, *arguments))
    if not isinstance(future, Future):
        raise TypeError(
            "executor must be a concurrent.futures.Executor. For Dask, pass client.get_executor()"
        )
    return future


def _wait(sizes: dict[Future[Any], int], bar: ProgressBar) -> None:
    from concurrent.futures import FIRST_EXCEPTION, wait

    total = sum(sizes.values())
    done = 0
    pending = set(sizes)
    while pending:
        # A wait without a timeout would not notice Ctrl-C on Windows.
        finished, pending = wait(pending, timeout=0.2, return_when=FIRST_EXCEPTION)
        for future in finished:
            future.result()
            done += sizes[future]
        bar(done, total)
