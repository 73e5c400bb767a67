"""Sends the series of a panel or a study to an executor, in chunks."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from .._options.checks import TestSettings
from .progress import ProgressBar

if TYPE_CHECKING:
    from concurrent.futures import Executor

_Result = TypeVar("_Result")

# About a second of one core, so that little is lost with a worker and Ctrl-C leaves little running.
_VALUES_PER_CHUNK = 100_000_000
_FEWEST_CHUNKS = 64
_MOST_CHUNKS = 10_000
# Dask can fail a chunk whose worker is lost just as it hands over the result. A repeat is harmless.
_TRIES = 3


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
        ends = [(begin, min(begin + size, n_series)) for begin in range(0, n_series, size)]
        # Each is one opaque call, so that Dask does not search its arguments for tasks of its own.
        calls = [partial(work, *arguments(begin, end), on_worker, None) for begin, end in ends]
        return _gather(executor, calls, [end - begin for begin, end in ends], bar)


def _gather(
    executor: Executor, calls: Sequence[Callable[[], _Result]], sizes: list[int], bar: ProgressBar
) -> list[_Result]:
    # Not concurrent.futures.wait: Ctrl-C inside it can leave the futures locked for good.
    from concurrent.futures import Future
    from queue import Empty, SimpleQueue

    finished: SimpleQueue[int] = SimpleQueue()
    futures: dict[int, Future[_Result]] = {}
    tries = [0] * len(calls)

    def submit(chunk: int) -> None:
        future = executor.submit(calls[chunk])
        if not isinstance(future, Future):
            raise TypeError(
                "executor must be a concurrent.futures.Executor. For Dask, pass "
                "client.get_executor()"
            )
        tries[chunk] += 1
        futures[chunk] = future
        future.add_done_callback(lambda _: finished.put(chunk))

    try:
        for chunk in range(len(calls)):
            submit(chunk)
        done, total = 0, sum(sizes)
        while done < total:
            with suppress(Empty):  # without a timeout, Windows would not notice Ctrl-C
                chunk = finished.get(timeout=0.2)
                if futures[chunk].exception() is not None and tries[chunk] < _TRIES:
                    submit(chunk)
                else:
                    futures[chunk].result()
                    done += sizes[chunk]
            bar(done, total)
        return [future.result() for future in futures.values()]
    finally:
        for future in futures.values():
            future.cancel()
