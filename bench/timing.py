"""Timing on a noisy machine: contenders take short turns, and each gets its median."""

import platform
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import numpy as np
import tarma


def median_times(*contenders: Callable[[], object], rounds: int = 9) -> list[float]:
    times = np.empty((rounds, len(contenders)))
    for turns in times:
        for i, contender in enumerate(contenders):
            time.sleep(0.01)  # lets the threads of the one before stop spinning
            turn, turn_ends = [], time.perf_counter() + 0.02
            while (started := time.perf_counter()) < turn_ends:
                contender()
                turn.append(time.perf_counter() - started)
            turns[i] = np.median(turn)
    # The speed of the machine drifts, so each round is first put on the scale of a typical one.
    pace = np.exp(np.log(times).mean(axis=1, keepdims=True))
    return list(np.median(times / pace, axis=0) * np.median(pace))


def series(n: int, seed: int = 0) -> np.ndarray:
    """An AR(1) with coefficient 0.5."""
    return tarma.Model(tarma.Regime(ar=[0.5])).simulate(n, rng=seed)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """As Markdown, a row at a time."""
    print(f"\n{title}\n\n| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)


def print_machine() -> None:
    processor, listing = platform.processor(), Path("/proc/cpuinfo")
    if listing.exists():
        names = (line for line in listing.read_text().splitlines() if "model name" in line)
        processor = next(names, processor).split(": ")[-1]
    print(f"{processor}; Python {platform.python_version()}; NumPy {np.__version__}")
    print(f"tarma {tarma.__version__}: {tarma.runtime_info()}")
