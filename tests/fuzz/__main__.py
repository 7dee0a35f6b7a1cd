"""make fuzz: runs targets under libFuzzer and the sanitizers. It needs clang."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import atheris

from ..made import ROOT
from . import building, targets

IN_C, IN_PYTHON = ("index", "parsers"), ("readers", "loader")
ENGINE = """
import sys, atheris
with atheris.instrument_imports(include=["ktst_plugin"]):
    import importlib, pkgutil, ktst_plugin
    for module in pkgutil.walk_packages(ktst_plugin.__path__, "ktst_plugin."):
        if not module.name.endswith(("__main__", "plots", "report")):
            importlib.import_module(module.name)
from tests.fuzz import targets
atheris.Setup(sys.argv, getattr(targets, sys.argv.pop(1)))
atheris.Fuzz()
"""

parser = argparse.ArgumentParser(prog="make fuzz", description=__doc__)
parser.add_argument("targets", nargs="*", help=f"default: {' '.join(IN_C + IN_PYTHON)}")
parser.add_argument("--seconds", type=int, default=600, help="for each target (default: 600)")
parser.add_argument("--folder", type=Path, default=ROOT / "build" / "fuzz", help="for findings")
given = parser.parse_args()
for name in given.targets or IN_C + IN_PYTHON:
    folder = (given.folder / name).resolve()
    (folder / "corpus").mkdir(parents=True, exist_ok=True)
    os.chdir(folder)
    targets.prepare()
    for number, seed in enumerate(targets.seeds(name)):
        Path(f"corpus/seed{number}").write_bytes(seed)
    limits = [f"-max_total_time={given.seconds}", "-timeout=30", "-max_len=3000", "corpus"]
    if name in IN_C:
        command, environment = [building.c_target(name, folder, "clang", "-fsanitize=fuzzer")], None
    else:
        command = [sys.executable, "-c", ENGINE, name]
        environment = building.sanitized_package(folder, f"{atheris.path()}/asan_with_fuzzer.so")
    if subprocess.run([*command, *limits], env=environment).returncode:
        sys.exit(
            f"{name}: a finding is in {folder}; once it is mended, keep it in tests/data/findings"
        )
