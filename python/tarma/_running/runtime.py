"""How the library runs on this machine."""

from typing import Any

from .. import _core


def runtime_info() -> dict[str, Any]:
    """The ``instruction_set`` in use, the ``available_instruction_sets``, whether the build has
    ``openmp``, and the ``n_threads`` that a call would use now.

    To force an instruction set, name it in the environment variable ``TARMA_INSTRUCTION_SET``
    before the first call. ``n_threads`` follows ``OMP_NUM_THREADS``, ``OMP_THREAD_LIMIT`` and,
    with OpenMP, threadpoolctl.

    Examples
    --------
    >>> import tarma
    >>> "baseline" in tarma.runtime_info()["available_instruction_sets"]
    True
    """
    return _core.runtime_info()
