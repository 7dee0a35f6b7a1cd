"""The fuzz targets on seeded input and on past findings, and the core under the sanitizers."""

import sys

import pytest

from . import made
from .fuzz import building, targets
from .pipeline.running import cannot_run, run

FINDINGS = made.ROOT / "tests" / "data" / "findings"


def inputs_for(target, count):
    targets.prepare()
    seeds = list(targets.seeds(target))
    found = [path.read_bytes() for path in sorted(FINDINGS.glob(f"{target}-*"))]
    return [*seeds, *found, *targets.mutants(seeds, count)]


@pytest.fixture
def sanitizers(tmp_path):
    (tmp_path / "empty.c").write_text("int main(void) { return 0; }")
    try:
        run(tmp_path, "gcc", *building.SANITIZE, "empty.c")
    except (AssertionError, FileNotFoundError):
        cannot_run("gcc with its sanitizers is not installed")


@pytest.mark.parametrize("target", ["readers", "loader"])
def test_mutated_files_end_in_a_result_or_a_ktst_error(cli, capfd, target):
    for data in inputs_for(target, 1500):
        getattr(targets, target)(data)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("target", ["index", "parsers"])
def test_the_c_tests_pass_under_the_sanitizers(cli, sanitizers, tmp_path, target):
    inputs = inputs_for(target, 1500)
    for number, data in enumerate(inputs):
        (tmp_path / str(number)).write_bytes(data)
    printed = run(tmp_path, building.c_target(target, tmp_path, "gcc"), *range(len(inputs)))
    assert printed == f"{len(inputs)} inputs\n"


def test_the_property_tests_pass_under_the_sanitizers(sanitizers, tmp_path):
    """With the seeds that end in 7."""
    environment = building.sanitized_package(tmp_path)
    where = "import ktst_plugin._core as core; print(core.__file__)"
    assert run(tmp_path, sys.executable, "-c", where, env=environment).startswith(str(tmp_path))
    tests = ["tests/analyses", "tests/index", "tests/test_tree.py", "-k", "7]"]
    printed = run(tmp_path, sys.executable, "-m", "pytest", "-qs", *tests, env=environment)
    assert " passed" in printed
