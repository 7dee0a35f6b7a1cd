"""Starts a project from the packaged sample, and runs the packaged workflow."""

import hashlib
import json
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from signal import SIGINT

from .. import snakefile
from ..errors import KtstError, OutputError, as_ktst_errors
from ..formats.atomic import Staging
from ..formats.output import write_file
from ..formats.source import Path, name_of
from ..work import threads_from
from .config import check_config
from .config_file import read_config

DEFAULT_CONFIG = "config/config.yaml"
# With any of these, the number of cores is Snakemake's business.
SCHEDULING = (
    "--cores",
    "-c",
    "--jobs",
    "-j",
    "--executor",
    "-e",
    "--profile",
    "--workflow-profile",
)


def init(folder: Path) -> None:
    """Writes `config/`, with the sample, and `profiles/` into a folder. Nothing is replaced."""
    workflow = os.path.dirname(snakefile())
    sources = {
        os.path.join(folder, "config"): os.path.join(os.path.dirname(workflow), "config"),
        os.path.join(folder, "profiles"): os.path.join(workflow, "profiles"),
    }
    with as_ktst_errors():
        for target in filter(os.path.lexists, sources):
            raise OutputError(f"{target}: exists already; give a new folder")
        os.makedirs(folder, exist_ok=True)
        for target, source in sources.items():
            with Staging(target) as staging:
                # The package may be read-only, and the copy must not be.
                for place, _, names in os.walk(source):
                    copy = os.path.join(staging.draft, os.path.relpath(place, source))
                    os.makedirs(os.path.normpath(copy))
                    for name in names:
                        shutil.copyfile(os.path.join(place, name), os.path.join(copy, name))
                staging.publish()


def _given(options: Sequence[str], flags: Sequence[str]) -> bool:
    """Whether a flag is among the options, as `--flag`, `--flag=value` or `-fVALUE`."""
    names = (each.partition("=")[0] if each.startswith("--") else each[:2] for each in options)
    return any(name in flags for name in names)


def _checked_copy(config: Path, options: Sequence[str]) -> str:
    """Snakemake gets the config as JSON, which it cannot read otherwise than it was checked."""
    raw = read_config(config)
    elsewhere = _given(
        options, ("--directory", "-d", "--config", "-C", "--default-storage-provider")
    )
    check_config(raw, name_of(config), look_for_files=not elsewhere)
    text = json.dumps(raw, default=str)
    folder = os.path.abspath(os.path.join(".snakemake", "ktst"))
    os.makedirs(folder, exist_ok=True)
    path = os.path.join(folder, hashlib.sha256(text.encode()).hexdigest()[:16] + ".json")
    if not os.path.exists(path):
        write_file(path, text)
    return path


def run(
    config: Path = DEFAULT_CONFIG,
    options: Sequence[str] = (),
    *,
    threads: int | None = None,
    quiet: bool = False,
) -> None:
    """Runs the workflow in the working directory. `options` go to Snakemake."""
    with as_ktst_errors():
        command = [
            sys.executable,
            "-m",
            "snakemake",
            "--configfile",
            _checked_copy(config, options),
        ]
        command += ["--quiet", "all"] if quiet else []
        command += ["--snakefile", snakefile(), "--show-failed-logs", "--rerun-incomplete"]
        if not _given(options, SCHEDULING) and not os.environ.get("SNAKEMAKE_PROFILE"):
            command += ["--cores", str(threads_from(threads))]
        with subprocess.Popen([*command, *options]) as snakemake:
            try:
                snakemake.wait()
            except BaseException as signal:
                # A terminal gives Ctrl-C to Snakemake too, but a signal sent here alone does not.
                if not isinstance(signal, KeyboardInterrupt) or not sys.stdin.isatty():
                    snakemake.send_signal(SIGINT)
                snakemake.wait()
                raise
    if snakemake.returncode:
        raise KtstError("the workflow failed; the cause is above")
