"""Runs the workflow as a user would."""

import os
import subprocess
import sys

import pytest

from .. import made

KTST = [sys.executable, "-m", "ktst_plugin"]
SNAKEMAKE = [sys.executable, "-m", "snakemake"]
EXPECTED = made.ROOT / "tests" / "data" / "expected"


def run(folder, *command, status=0, **options):
    """Returns all that the command printed."""
    ended = subprocess.run(
        [str(word) for word in command], cwd=folder, text=True, stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE, stderr=subprocess.STDOUT, **options,
    )  # fmt: skip
    assert ended.returncode == status, ended.stdout[-6000:]
    return ended.stdout


def jobs_in(printed):
    """The number of jobs of each rule, from Snakemake's first table."""
    table = printed.partition("Job stats:")[2].partition("total")[0].splitlines()[3:]
    return {line.split()[0]: int(line.split()[1]) for line in table if line.strip()}


def cannot_run(reason):
    (pytest.fail if os.environ.get("KTST_REQUIRE_ALL_TESTS") else pytest.skip)(reason)
