"""From a wheel, an sdist and a git URL into an empty environment, then the main job."""

import os
import shutil
import sys
from pathlib import Path

from . import made
from .pipeline.running import EXPECTED, cannot_run, run

SOURCES = [
    "csrc",
    "config",
    "ktst_plugin",
    "workflow",
    "pyproject.toml",
    "setup.py",
    "MANIFEST.in",
    "README.md",
]


def test_each_way_of_installing_does_the_main_job(tmp_path):
    """The first install fetches the dependencies, and the others replace only ktst."""
    if not shutil.which("git"):
        cannot_run("git is not installed")
    source = tmp_path / "source"
    source.mkdir()
    for path in (made.ROOT / name for name in SOURCES):
        ignored = shutil.ignore_patterns("*.so", "__pycache__")
        if path.is_dir():
            shutil.copytree(path, source / path.name, ignore=ignored)
        else:
            shutil.copy(path, source)
    identity = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for command in (["init"], ["add", "."], [*identity, "commit", "--no-gpg-sign", "-m", "Test"]):
        run(source, "git", *command)
    run(source, sys.executable, "-m", "build", "--outdir", tmp_path / "dist")
    run(tmp_path, sys.executable, "-m", "venv", "env")
    python, ktst = tmp_path / "env/bin/python", tmp_path / "env/bin/ktst"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}
    packages = [
        *tmp_path.glob("dist/*.whl"),
        *tmp_path.glob("dist/*.tar.gz"),
        f"git+file://{source}",
    ]
    assert len(packages) == 3
    for number, package in enumerate(packages):
        run(tmp_path, python, "-m", "pip", "install", "--no-compile", package, env=environment)
        run(tmp_path, ktst, "init", f"project{number}", env=environment)
        run(tmp_path / f"project{number}", ktst, "run", env=environment)
        run(tmp_path, ktst, "compare", EXPECTED, f"project{number}/results", env=environment)
        where = "import ktst_plugin; print(ktst_plugin.snakefile(), end='')"
        installed = Path(run(tmp_path, python, "-c", where, env=environment)).parent.parent
        assert installed.is_relative_to(tmp_path / "env") and (installed / "py.typed").exists()
        run(tmp_path, python, "-m", "pip", "uninstall", "--yes", "ktst-plugin", env=environment)
        assert not ktst.exists()
