"""The start and the end of a process: forks, and exits while other threads work."""

import pytest
import tarma
from cases import on_linux, run_python

pytestmark = pytest.mark.processes

# Each is repeated for ever by a daemon thread.
AT_EXIT = {
    "a long call": "tarma.suplm_test(x, 1, n_resamples=10**7, n_threads=2)",
    "short calls": "tarma.suplm_test(x, 1, bootstrap=None), tarma.fit(x).forecast(2, n_paths=9)",
    "calls that raise": "tarma.suplm_test(x[:3], 9)",
    "a panel": "tarma.suplm_panel({'a': x, 'b': x}, 1, n_resamples=10**7, n_threads=2)",
    "a progress bar": "tarma.suplm_test(x, 1, n_resamples=10**7, n_threads=2, progress=True)",
}


@pytest.mark.parametrize("call", AT_EXIT.values(), ids=AT_EXIT)
def test_exit_while_daemon_threads_work(call):
    code = f"""
        import contextlib, sys, threading, time, numpy, tarma
        from tarma._running.progress import ProgressBar
        x = numpy.random.default_rng(0).normal(size=2000)

        # A slow terminal, so that the exit finds the thread inside its callback.
        ProgressBar.__call__ = lambda bar, *_: bar._progress and time.sleep(0.1)

        def work():
            while True:
                with contextlib.suppress(ValueError):
                    {call}

        class SlowOutput:  # flushed once the exit has begun
            def flush(self):
                if sys.is_finalizing():
                    sys.stdout = sys.__stdout__
                    time.sleep(0.2)  # every other thread now asks for the GIL
                    print(tarma.suplm_test(x, 1, n_resamples=9).nobs)  # this one may still take it

        sys.stdout = SlowOutput()
        tarma.suplm_test(x, 1, n_resamples=9)
        for _ in range(2):
            threading.Thread(target=work, daemon=True).start()
        time.sleep(0.2)
    """
    assert run_python(code) == "1999\n"


FORKS = """
        import ctypes, os, signal

        def other_library():
            body = ctypes.CFUNCTYPE(None, ctypes.c_void_p)(lambda _: None)
            ctypes.CDLL("libgomp.so.1").GOMP_parallel(body, None, 2, 0)

        def work():
            import tarma
            x = tarma.datasets.lynx() ** 0.2
            test = tarma.suplm_test(x, rng=1, n_threads=2)
            panel = tarma.suplm_panel({1: x, 2: x}, rng=1, n_threads=2)
            print(test.pvalue, test.null_distribution.sum(), panel[2].pvalue, flush=True)
            print(tarma.fit(x, 2, 1, 2).ssr, flush=True)

        def show_threads():
            import tarma
            print("threads:", tarma.runtime_info()["n_threads"], flush=True)

        def fork():
            if os.fork():
                os._exit(os.wait()[1] != 0)
            signal.alarm(120)  # a child that hangs must not outlive the test
"""


@pytest.fixture(scope="module")
def unforked():
    if not tarma.runtime_info()["openmp"]:
        pytest.skip("built without OpenMP")
    return run_python(FORKS + "        work()")


@on_linux
@pytest.mark.parametrize(
    "steps",
    [
        "work(); fork(); work()",
        "other_library(); fork(); work()",
        "other_library(); fork(); fork(); work()",
        "import tarma; other_library(); fork(); work()",
        "work(); fork(); other_library(); work()",
    ],
)
def test_a_forked_child_gives_the_same_results(steps, unforked):
    shown = run_python(f"{FORKS}        {steps}; show_threads()", OMP_NUM_THREADS="2")
    assert shown == unforked * steps.count("work") + "threads: 1\n"


@on_linux
def test_the_parent_works_on_after_a_fork(unforked):
    steps = "work(); os.fork() or os._exit(0); os.wait(); work(); show_threads()"
    shown = run_python(f"{FORKS}        {steps}", OMP_NUM_THREADS="2")
    assert shown == unforked * 2 + "threads: 2\n"
