"""Builds the C++ library into host projects, with no Python in them."""

import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import tarma
from cases import ROOT

pytestmark = pytest.mark.cpp
# cmake and ninja come with the extra `test`, also when its environment is not activated.
PATH = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])


def run(program, *arguments, **environment):
    done = subprocess.run(
        [shutil.which(program, path=PATH), *arguments],
        capture_output=True,
        text=True,
        env=os.environ | {"PATH": PATH} | environment,
    )
    assert done.returncode == 0, done.stdout[-4000:] + done.stderr[-4000:]
    return done.stdout


def build(source, folder, **options):
    options["CMAKE_UNITY_BUILD"] = "ON"  # only to save time
    run(
        "cmake",
        "-G",
        "Ninja",
        "-S",
        source,
        "-B",
        folder,
        *(f"-D{k}={v}" for k, v in options.items()),
    )
    run("cmake", "--build", folder)


def check_first_release(folder):
    stored = (ROOT / "tests/stored/first_release.txt").read_text().splitlines()
    for then, now in zip(stored, run(folder / "first_release").splitlines(), strict=True):
        numbers = ([float(n) for n in re.findall(r" (-?\d\S*)", line)] for line in (then, now))
        assert next(numbers) == pytest.approx(next(numbers), rel=1e-6), then


def check_host(folder, lynx):
    """Returns whether the build has OpenMP."""
    check_first_release(folder)
    assert "p-value 0\n" in run(folder / "examples/quickstart")
    assert run(folder / "eigen_host") == ""
    expected = tarma.suplm_test(lynx, 2, 2, rng=1).null_distribution[-1]
    for name in tarma.runtime_info()["available_instruction_sets"]:
        used, openmp, last_resample = run(
            folder / "core_checks", TARMA_INSTRUCTION_SET=name
        ).split()
        assert (used, float(last_resample)) == (name, pytest.approx(expected, rel=1e-10))
    return openmp == "1"


def test_find_package(tmp_path, lynx):
    build(ROOT, tmp_path / "library")
    run("cmake", "--install", tmp_path / "library", "--prefix", tmp_path / "installed")
    moved = (tmp_path / "installed").rename(tmp_path / "moved")
    assert not any("#include <Eigen" in header.read_text() for header in moved.rglob("*.hpp"))
    build(ROOT / "tests/cpp", tmp_path / "host", CMAKE_PREFIX_PATH=moved)
    check_host(tmp_path / "host", lynx)


def test_add_subdirectory_without_openmp(tmp_path, lynx):
    # Unoptimised, so that every inline function becomes a symbol which the linker could share.
    options = {"TARMA_SOURCE_DIR": ROOT, "TARMA_OPENMP": "OFF", "CMAKE_CXX_FLAGS_DEBUG": ""}
    build(ROOT / "tests/cpp", tmp_path, CMAKE_BUILD_TYPE="Debug", **options)
    assert not check_host(tmp_path, lynx)

    if sys.platform == "linux":
        for kernels in tmp_path.glob("tarma/cpp/CMakeFiles/tarma_kernels_avx*/**/*.o"):
            lines = run("nm", "--defined-only", "--demangle", kernels).splitlines()
            shared = [line for line in lines if line.split()[1] in "TW"]
            assert shared
            assert [
                line
                for line in shared
                if "::lanes4::" not in line
                and "::lanes8::" not in line
                and "__clang_call" not in line
            ] == []
