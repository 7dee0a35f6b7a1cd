"""`ktst step`: finds the function for one job of the workflow."""

import io
import json
import re
import sys
from contextlib import suppress
from importlib import import_module
from typing import Any, NamedTuple, NoReturn

from ..errors import UsageError, shown
from ..options import Settings
from ..work import Shard, Work

HOMES = {
    "pack": ".index_steps", "part": ".index_steps", "merge": ".index_steps",
    "lookup": ".index_steps", "split": ".job_steps", "analyse": ".job_steps",
    "gather": ".job_steps", "order": ".job_steps", "report": ".report", "manifest": ".manifest",
}  # fmt: skip


class Step(NamedTuple):
    """The files are in the order of the rule's `input` and `output`."""

    settings: Settings
    inputs: list[str]
    outputs: list[str]
    work: Work


class _Given(dict[str, Any]):
    def __missing__(self, key: str) -> NoReturn:
        raise UsageError(f"--settings lacks {key!r}; steps are for the workflow to call")


class _Log(io.TextIOBase):
    """Takes all of standard error. What is more than progress also goes where it went before."""

    def __init__(self, path: str) -> None:
        self._file = open(path, "w", buffering=1, errors="backslashreplace")  # noqa: SIM115
        self._console = sys.stderr
        self._rest = ""

    def write(self, text: str) -> int:
        *lines, self._rest = (self._rest + text).split("\n")
        for line in lines:
            if not re.match("ktst: (?!error|warning)", line):
                print(line, file=self._console, flush=True)
            with suppress(OSError):  # a full disk must not hide the message about it
                print(line, file=self._file)
        return len(text)


def run_step(given: dict[str, Any], work: Work) -> None:
    if given["log"]:
        sys.stderr = _Log(given["log"])
    if given["name"] not in HOMES:
        raise UsageError(f"unknown step {shown(given['name'])}; the steps are {', '.join(HOMES)}")
    share = re.fullmatch(r"(\d+)-of-(\d+)", given["shard"] or "1-of-1")
    if not share or not 1 <= int(share[1]) <= int(share[2]):
        raise UsageError(f"--shard must be like 2-of-8, not {shown(given['shard'])}")
    if not given["input"] or not given["output"]:
        raise UsageError("a step needs --input and --output")
    try:
        settings = _Given(json.loads(given["settings"] or "{}"))
    except (ValueError, TypeError):
        raise UsageError("--settings must be JSON") from None
    work = work._replace(shard=Shard(int(share[1]) - 1, int(share[2])))
    function = getattr(import_module(HOMES[given["name"]], __package__), given["name"])
    function(Step(settings, given["input"], given["output"], work))
    work.say(f"{given['name']}: done{_peak_memory()}")


def _peak_memory() -> str:
    """For the log, to size requests by. Snakemake's benchmarks only sample it."""
    with suppress(OSError), open("/proc/self/status") as status:
        if peak := re.search(r"VmHWM:\s*(\d+)", status.read()):
            return f", with at most {int(peak[1]) * 1024 // 10**6} MB resident"
    return ""
