"""Gives the public classes their public names, and keeps their source and type hints readable."""

import sys
from collections.abc import Mapping
from importlib import import_module
from types import FunctionType
from typing import Annotated, Any, ForwardRef

# Annotations use these, but they are optional or slow to import.
_OUTSIDE_TYPES = {
    "Axes": "matplotlib.axes",
    "Executor": "concurrent.futures",
    "Figure": "matplotlib.figure",
}


class _PackageName(str):
    """A ``__module__`` that reads "tarma", yet finds the defining module in ``sys.modules``.

    Pickles and tracebacks write its text, so they never name a private module, which may move.
    ``inspect`` and ``typing`` look it up, and need the module that holds the source.
    """

    home: str

    def __eq__(self, other: object) -> bool:
        return other in (str(self), self.home)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(self.home)

    def __reduce__(self) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def publish(public: Mapping[str, Any]) -> None:
    classes = {name: value for name, value in public.items() if isinstance(value, type)}
    homes = {value.__module__ for value in public.values() if isinstance(value, FunctionType)}
    homes |= {base.__module__ for cls in classes.values() for base in cls.__mro__}

    # What those modules import only under TYPE_CHECKING, for typing.get_type_hints.
    hinted = classes | {name: _imported_on_demand(name) for name in _OUTSIDE_TYPES}
    for home in homes:
        if home.startswith("tarma._"):
            for name, value in hinted.items():
                vars(sys.modules[home]).setdefault(name, value)

    for cls in classes.values():
        if not isinstance(cls.__module__, _PackageName):  # it is, after importlib.reload
            _rename(cls)


def _rename(cls: Any) -> None:
    name = _PackageName("tarma")
    name.home = cls.__module__
    first_line = vars(cls).get("__firstlineno__")
    cls.__module__ = name
    if first_line is not None:  # Python 3.13 forgets it when the module changes
        cls.__firstlineno__ = first_line


def _imported_on_demand(name: str) -> Any:
    # Annotated, because a bare ForwardRef has no operator | before Python 3.11.
    return Annotated[ForwardRef(f"_outside_type({name!r})", module=__name__), name]


def _outside_type(name: str) -> Any:
    try:
        return getattr(import_module(_OUTSIDE_TYPES[name]), name)
    except ImportError:
        return Any
