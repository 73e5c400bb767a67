"""Signals, threads, memory caps and missing packages."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
import tarma
import threadpoolctl
from cases import on_linux, run_python

pytestmark = pytest.mark.processes

# Each would take hours, so that finishing at all shows that it was interrupted.
ENDLESS = {
    "test": "tarma.suplm_test(noise(100_000), 2, n_resamples=10**7)",
    "one batch": "tarma.suplm_test(noise(2_000_000), 64, range(1, 99), robust=True, n_resamples=9)",
    "fit": "tarma.fit(noise(300_000), 2, 2)",
    "panel": "tarma.suplm_panel({'a': noise(9), 'b': noise(100_000)}, 2, n_resamples=10**7)",
    "study": "tarma.power_study(model, 500, n_series=10**7)",
    "executor": "tarma.power_study(model, 500, n_series=10**6, executor=ThreadPoolExecutor(2))",
}


@on_linux
@pytest.mark.parametrize("call", ENDLESS.values(), ids=ENDLESS)
def test_ctrl_c_ends_the_work_and_the_library_still_works(call):
    code = f"""
        import os, signal, threading, numpy, tarma
        from concurrent.futures import ThreadPoolExecutor
        signal.signal(signal.SIGINT, signal.default_int_handler)
        model = tarma.Model(tarma.Regime())
        noise = lambda n: numpy.random.default_rng(0).normal(size=n)
        before = tarma.suplm_test(noise(100), rng=1).to_dict()
        # The timer can fire only if the GIL has been released.
        threading.Timer(1.0, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            {call}
        except KeyboardInterrupt:
            print(tarma.suplm_test(noise(100), rng=1).to_dict() == before)
    """
    assert run_python(code) == "True\n"


def test_calls_from_several_threads(lynx):
    together = threading.Barrier(4)

    def work():
        return tarma.suplm_test(lynx, rng=1).to_dict(), tarma.fit(lynx, 2, 1, 2).to_dict()

    def work_together(_):
        together.wait()
        return work()

    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work_together, range(4))) == [work()] * 4


def test_the_thread_limit_holds_whatever_is_asked():
    code = """
        import tarma
        print(tarma.runtime_info()["n_threads"])
    """
    assert run_python(code, OMP_NUM_THREADS="5", OMP_THREAD_LIMIT="3") == "3\n"
    assert run_python(code, OMP_NUM_THREADS="3", OMP_THREAD_LIMIT="5") == "3\n"


def test_a_progress_bar_leaves_the_process_as_it_was():
    code = """
        import contextlib, io, multiprocessing, threading, tarma
        with contextlib.redirect_stderr(io.StringIO()) as shown:
            tarma.suplm_test(tarma.datasets.lynx(), progress=True)
        multiprocessing.set_start_method("spawn")
        print("100%" in shown.getvalue(), threading.active_count())
    """
    assert run_python(code) == "True 1\n"


def test_threadpoolctl_sets_the_thread_count():
    if not tarma.runtime_info()["openmp"]:
        pytest.skip("built without OpenMP")
    for limit in (1, 3):
        with threadpoolctl.threadpool_limits(limit):
            assert tarma.runtime_info()["n_threads"] == limit


@on_linux
def test_a_limit_of_one_starts_no_thread():
    code = """
        import os, threadpoolctl, tarma
        before = len(os.listdir("/proc/self/task"))
        with threadpoolctl.threadpool_limits(1):
            tarma.suplm_test(tarma.datasets.lynx())
            tarma.power_study(tarma.Model(tarma.Regime()), 50, n_series=20)
        print(len(os.listdir("/proc/self/task")) - before)
    """
    assert run_python(code) == "0\n"


@on_linux
def test_limits_are_refused_before_any_large_allocation():
    code = """
        import re, resource, numpy as np, tarma
        x = tarma.datasets.lynx()
        fit, model = tarma.fit(x), tarma.Model(tarma.Regime())
        large = np.random.default_rng(0).normal(size=5_000_000)
        tarma.suplm_test(x)
        used = 1024 * int(re.search(r"VmSize:\\s*(\\d+)", open("/proc/self/status").read())[1])
        resource.setrlimit(resource.RLIMIT_AS, (used + 600 * 2**20,) * 2)
        for call in [
            lambda: tarma.suplm_test(np.broadcast_to(1, 10**10)),
            lambda: tarma.fit(range(10**10)),
            lambda: tarma.suplm_test(x, threshold_variable=np.broadcast_to(1.0, 10**10)),
            lambda: tarma.suplm_panel(np.broadcast_to(1.0, (10**5, 10**5))),
            lambda: tarma.suplm_panel(np.broadcast_to(1.0, (2, 10**8))),
            lambda: tarma.suplm_test(x, 10**9),
            lambda: tarma.suplm_test(x, delay=10**9),
            lambda: tarma.suplm_test(x, delay=range(1, 10**12)),
            lambda: tarma.suplm_test(x, n_resamples=10**11),
            lambda: tarma.fit(x, 10**9),
            lambda: tarma.fit(large, 1, 1),
            lambda: tarma.fit(x, ma=range(1, 10**12)),
            lambda: tarma.fit(x, "aic", max_order=10**9),
            lambda: fit.forecast(10**5, n_paths=10**5),
            lambda: fit.forecast(10**18, n_paths=10**18),
            lambda: fit.diagnostics(10**9),
            lambda: model.simulate(10**6, size=10**6),
            lambda: tarma.Regime(ar={10**9: 0.1}),
            lambda: tarma.power_study(model, 10**10),
            lambda: tarma.power_study(model, 50, n_series=10**10),
        ]:
            try:
                call()
            except ValueError as error:
                print(bool(re.search("limit|must be from", str(error))))
        try:
            tarma.suplm_test(large, 1)
        except MemoryError as error:
            print("not enough memory" in str(error))
        panel = tarma.suplm_panel({"large": large, "lynx": x}, 1)
        print(list(panel) == ["lynx"] and "memory" in panel.errors["large"])
    """
    assert run_python(code).split() == ["True"] * 22


def test_only_the_required_packages():
    code = """
        import sys, tarma
        assert not {"scipy", "pandas", "matplotlib", "tqdm"} & set(sys.modules)
        sys.modules.update(scipy=None, pandas=None, matplotlib=None)
        x = tarma.datasets.lynx() ** 0.2
        fit, panel = tarma.fit(x, 2, 1, 2), tarma.suplm_panel({"a": x})
        study = tarma.power_study(fit.model, 50, n_series=5)
        for result in (tarma.suplm_test(x), tarma.fit(x), fit, fit.forecast(3), panel, study):
            assert result.summary() and result.to_dict()
        for call in (fit.diagnostics, fit.plot, panel.to_frame):
            try:
                call()
            except ImportError as error:
                print(error.name, "'analysis'" in str(error))
    """
    assert run_python(code).split() == ["scipy", "True", "matplotlib", "True", "pandas", "True"]
