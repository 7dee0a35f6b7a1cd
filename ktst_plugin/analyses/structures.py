"""Hairpins and dimers, by primer3-py.

Its thermodynamic code keeps global state, so threads cannot run it side by side. The first thread
uses this process. Each other gets a helper, which runs this module and answers a line at a time.
"""

import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from typing import Any, Self

from ..errors import KtstError

_IN_PROCESS = threading.Lock()


class _Folder:
    """`conditions` are the four concentrations and the highest Tm allowed."""

    def __init__(self, conditions: list[float]) -> None:
        from primer3.thermoanalysis import ThermoAnalysis

        names = ("mv_conc", "dv_conc", "dntp_conc", "dna_conc")
        self._thermo: Any = ThermoAnalysis(**dict(zip(names, conditions, strict=False)))
        self._limit = conditions[-1]

    def judge(self, primers: list[str]) -> str:
        """For one primer or for a pair, the structure that is too stable, or ""."""
        if len(primers) == 2:
            return "pair_dimer" if self._thermo.calc_heterodimer(*primers).tm > self._limit else ""
        if self._thermo.calc_hairpin(*primers).tm > self._limit:
            return "hairpin"
        return "self_dimer" if self._thermo.calc_homodimer(*primers).tm > self._limit else ""


class Structures:
    """Judges for any number of threads. With `helpers` false, they take turns in this process."""

    def __init__(self, conditions: list[float], helpers: bool) -> None:
        self._conditions = conditions
        self._helpers = helpers and bool(sys.executable)
        self._own = _Folder(conditions)
        self._local = threading.local()
        self._owner: int | None = None
        self._started: list[subprocess.Popen[str]] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for helper in self._started:
            helper.kill()
            with suppress(BrokenPipeError):
                helper.communicate()

    def judge(self, *primers: str) -> str:
        self._owner = self._owner or threading.get_ident()
        if not self._helpers or self._owner == threading.get_ident():
            with _IN_PROCESS:
                return self._own.judge(list(primers))
        helper = getattr(self._local, "helper", None) or self._start_helper()
        with suppress(BrokenPipeError):
            print(*primers, file=helper.stdin, flush=True)
        if not (answer := str(helper.stdout.readline() if helper.stdout else "")):
            raise KtstError("a process that checks hairpins and dimers died; is memory short?")
        return answer.strip()

    def _start_helper(self) -> subprocess.Popen[str]:
        # Its own session keeps Ctrl-C from it. It ends when its input closes.
        self._local.helper = helper = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, json.dumps(self._conditions)],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True,
            start_new_session=True, env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        )  # fmt: skip
        self._started.append(helper)
        return helper


if __name__ == "__main__":
    folder = _Folder(json.loads(sys.argv[1]))
    for line in sys.stdin:
        print(folder.judge(line.split()), flush=True)
