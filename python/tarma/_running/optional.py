"""Imports of the packages in the extra ``analysis``."""

from importlib import import_module
from typing import Any


def require(module: str, purpose: str) -> Any:
    try:
        return import_module(module)
    except ImportError as error:
        package = module.partition(".")[0]
        raise ImportError(
            f"{purpose} needs {package}, which is in tarma's extra 'analysis'. Install it with "
            f'pip install {package}, or with pip install ".[analysis]" in the source folder',
            name=package,
        ) from error
