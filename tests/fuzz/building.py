"""Compiles the core under the address and undefined-behaviour sanitizers."""

import os
import shutil
import subprocess
import sys

from ..made import ROOT

SANITIZE = ["-g", "-O1", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


def c_target(name, folder, compiler="cc", engine=None):
    """tests/c/fuzz_NAME.c, with a fuzzing engine's flag or else with a plain main."""
    tests = ROOT / "tests" / "c"
    sources = [*ROOT.glob("csrc/*.c"), tests / "toy.c", tests / f"fuzz_{name}.c"]
    program = folder / f"fuzz_{name}"
    flags = ["-std=c11", *SANITIZE, engine or tests / "replay.c", f"-I{ROOT / 'csrc'}"]
    subprocess.run([compiler, *flags, *sources, "-lm", "-o", program], check=True)
    return program


def _gcc_runtime():
    names = (f"-print-file-name={name}" for name in ("libasan.so", "libstdc++.so.6"))
    return " ".join(subprocess.check_output(["gcc", name], text=True).strip() for name in names)


def sanitized_package(folder, fuzzing_runtime=None):
    """Builds the package in a folder, and returns the environment in which Python uses it."""
    for name in ("csrc", "ktst_plugin", "tests", "config"):
        ignored = shutil.ignore_patterns("*.so", "__pycache__")
        shutil.copytree(ROOT / name, folder / name, ignore=ignored, dirs_exist_ok=True)
    for name in ("setup.py", "pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, folder)
    # setup.py puts its own -O3 last, which is slow to compile with the sanitizers.
    (folder / "setup.py").write_text((ROOT / "setup.py").read_text().replace('"-O3"', '"-O1"'))
    compiler, coverage = ("clang", "-fsanitize=fuzzer-no-link") if fuzzing_runtime else ("gcc", "")
    flags = os.environ | {"CC": compiler, "CFLAGS": " ".join([*SANITIZE, "-fno-wrapv", coverage])}
    flags["LDSHARED"] = f"{compiler} -shared"
    command = [sys.executable, "setup.py", "--quiet", "build_ext", "--inplace"]
    subprocess.run(command, cwd=folder, env=flags, check=True)
    return os.environ | {
        "LD_PRELOAD": fuzzing_runtime or _gcc_runtime(),
        "ASAN_OPTIONS": "detect_leaks=0:allocator_may_return_null=1:quarantine_size_mb=32",
        "PYTHONMALLOC": "malloc",
        "PYTHONPATH": str(folder),
    }
