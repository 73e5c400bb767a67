"""The options of whatever simulates futures: forecasts, impulse responses and backtests."""

from __future__ import annotations

from typing import Any, Literal, TypeAlias

from . import checks

Innovations: TypeAlias = Literal["gaussian", "resample"]


def path_options(
    steps: Any, level: Any, n_paths: Any, innovations: Any, rng: Any
) -> dict[str, Any]:
    return {
        "steps": checks.count("steps", steps),
        "level": checks.number("level", level),
        "n_paths": checks.count("n_paths", n_paths),
        "innovations": checks.choice("innovations", innovations, ("gaussian", "resample")),
        "seed": checks.seed_from(rng),
    }
