"""Compiles the C core, and puts the workflow and the sample inside the package."""

import re
import shutil
from pathlib import Path

from cffi import FFI
from setuptools import setup
from setuptools.command.build_py import build_py

# Without fused multiply-adds, a Tm is the same on every processor.
FLAGS = ["-std=c11", "-O3", "-ffp-contract=off", "-fvisibility=hidden"]


def declarations() -> str:
    """The public header, less what cffi cannot parse."""
    header = Path("csrc/ktst.h").read_text()
    header = re.sub(r"^#(?!define \w+ \d+$).*$", "", header, flags=re.MULTILINE)
    sink = 'extern "Python" bool take_output(void *, int, const char *, size_t);'
    return header.replace("KTST_MUST_USE", "") + sink


ffi = FFI()
ffi.cdef(declarations())
ffi.set_source(
    "ktst_plugin._core",
    '#include "ktst.h"',
    sources=sorted(str(path) for path in Path("csrc").glob("*.c")),
    depends=sorted(str(path) for path in Path("csrc").glob("*.h")),
    include_dirs=["csrc"],
    libraries=["m"],
    extra_compile_args=FLAGS,
)


class BuildWithWorkflow(build_py):
    def run(self) -> None:
        super().run()
        for folder in ("workflow", "config"):
            copy = Path(self.build_lib, "ktst_plugin", folder)
            shutil.rmtree(copy, ignore_errors=True)
            shutil.copytree(folder, copy, ignore=shutil.ignore_patterns("__pycache__"))


if __name__ == "__main__":
    setup(cffi_modules=["setup.py:ffi"], cmdclass={"build_py": BuildWithWorkflow})
