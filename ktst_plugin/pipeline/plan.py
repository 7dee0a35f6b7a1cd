"""What the rules ask: each job's inputs, settings, threads and resources.

Every method that takes `wildcards` is given to Snakemake as a function, so nothing is read while
the Snakefile is parsed.
"""

import json
import os
import shutil
import sys
from collections.abc import Callable, Mapping
from typing import Any

from .. import __version__
from ..commands import ANALYSES
from ..index.layout import FORMAT_VERSION
from ..options import Settings
from . import resources
from .config import MANIFEST, Config, Job, files_in

# The keys of a genome that decide its index's bytes.
DECISIVE = ("depth", "alphabet", "exclude")
HIT_COMMANDS = [name for name, command in ANALYSES.items() if "bed" in command.formats]
TABLE_COMMANDS = [name for name in ANALYSES if name not in HIT_COMMANDS]

Wildcards = Any


class FallbackTarget(str):
    """A default target that Snakemake takes for none, so that the next rule defined replaces it."""

    def __bool__(self) -> bool:
        return False


def put_command_on_path() -> None:
    """Jobs must run the ktst beside this Python, even where its environment is not activated."""
    folder = os.path.dirname(sys.executable)
    own = shutil.which("ktst", path=folder)
    if own and shutil.which("ktst") != own:
        os.environ["PATH"] = os.pathsep.join([folder, os.environ.get("PATH", os.defpath)])


def _items(count: int) -> list[str]:
    return [f"{number}-of-{count}" for number in range(1, count + 1)]


def _count(item: str) -> int:
    return int(item.rpartition("-")[2])


class Plan:
    """`scatter` has the numbers of parts, merges and shards. `wrapped` says, when it is asked,
    whether jobs run under a cluster's executor."""

    def __init__(self, config: Config, scatter: Mapping[str, int], wrapped: Callable[[], bool]):
        self.config = config
        self._scatter = scatter
        self._wrapped = wrapped

    def _genome(self, wildcards: Wildcards) -> Settings:
        return self.config.genomes[wildcards.genome]

    def _job(self, wildcards: Wildcards) -> Job:
        return self.config.jobs[wildcards.get("command", "search"), wildcards.job]

    def _index_of(self, genome: str) -> str:
        return str(self.config.genomes[genome]["index"] or f"<results>/{genome}/index.ktst")

    def index(self, wildcards: Wildcards) -> str:
        return self._index_of(wildcards.genome)

    def fasta(self, wildcards: Wildcards) -> list[str]:
        return list(self._genome(wildcards)["fasta"])

    def parts(self, wildcards: Wildcards) -> list[str]:
        items = _items(self._genome(wildcards)["parts"] or self._scatter["parts"])
        return [f"<temp>/{wildcards.genome}/parts/{item}" for item in items]

    def merges(self, wildcards: Wildcards) -> list[str]:
        items = _items(self._scatter["merges"])
        return [f"<temp>/{wildcards.genome}/merges/{item}" for item in items]

    def job_files(self, wildcards: Wildcards) -> list[str]:
        """A background may be named as a genome."""
        job = self._job(wildcards)
        return [
            self._index_of(path) if option == "background" and path in self.config.genomes else path
            for option, path in files_in(job.command.options, job.settings)
        ]

    def shards(self, ending: str) -> Callable[[Wildcards], list[str]]:
        def files(wildcards: Wildcards) -> list[str]:
            job = self._job(wildcards)
            count = (job.shards or self._scatter["shards"]) if job.command.sharded else 1
            folder = f"<temp>/{wildcards.genome}/{job.command.name}/{job.name}"
            return [f"{folder}/{item}.{ending}" for item in _items(count)]

        return files

    def _results(self, genome: str) -> list[str]:
        return [path for job in self.config.jobs_on(genome) for path in job.results(genome)]

    def tables(self, wildcards: Wildcards) -> list[str]:
        """What the report reads."""
        return [f"<results>/{path}" for path in _reported(self.config, wildcards.genome)]

    def everything(self, _: Wildcards) -> list[str]:
        """The indexes, the results and the user's files, in the order of `manifest_settings`."""
        genomes = self.config.genomes
        results = [f"<results>/{path}" for genome in genomes for path in self._results(genome)]
        return [*map(self._index_of, genomes), *results, *self._inputs()]

    def _inputs(self) -> list[str]:
        return sorted({path for _, path in self.config.input_files()})

    def targets(self, _: Wildcards) -> list[str]:
        reports = [f"<results>/{genome}/report.html" for genome in self.config.genomes]
        return [f"<results>/{MANIFEST}", *reports, *self.everything(None)]

    def threads(self, wildcards: Wildcards) -> int:
        own = self._job(wildcards).threads if wildcards.get("job") else None
        return int(own or self.config.workflow["threads"])

    def pack_settings(self, wildcards: Wildcards) -> str:
        """Only a new format, not a new version, makes an index out of date."""
        genome = self._genome(wildcards)
        return json.dumps({"format": FORMAT_VERSION, **{key: genome[key] for key in DECISIVE}})

    def part_settings(self, wildcards: Wildcards) -> str:
        return json.dumps({"memory": self._genome(wildcards)["memory"]})

    def job_settings(self, wildcards: Wildcards) -> str:
        job = self._job(wildcards)
        facts = {"version": __version__, "command": job.command.name, "format": job.format}
        return json.dumps({**facts, "settings": job.settings})

    def _described(self, genome: str) -> dict[str, Any]:
        """All that can change a genome's results, and nothing that cannot."""
        own = self.config.genomes[genome]
        keys = ("index",) if own["index"] else ("fasta", *DECISIVE)
        described: dict[str, Any] = {"genome": {key: own[key] for key in keys}}
        for job in self.config.jobs_on(genome):
            described.setdefault(job.command.name, {})[job.name] = job.settings
        return described

    def report_settings(self, wildcards: Wildcards) -> str:
        genome = wildcards.genome
        facts = {"version": __version__, "genome": genome, "settings": self._described(genome)}
        return json.dumps({**facts, "tables": _reported(self.config, genome)})

    def manifest_settings(self, _: Wildcards) -> str:
        genomes = self.config.genomes
        return json.dumps({
            "version": __version__,
            "settings": {genome: self._described(genome) for genome in genomes},
            "results": [path for genome in genomes for path in self._results(genome)],
            "inputs": self._inputs(),
        })  # fmt: skip

    def _needs(self, step: str, wildcards: Wildcards, inputs: list[str]) -> resources.Needs:
        count = _count(wildcards.get("item", "1"))
        if step == "part":
            return resources.for_part(inputs, self._genome(wildcards), count)
        if step == "merge":
            return resources.for_merge(inputs, count)
        if step == "analysis":
            return resources.for_analysis(inputs, self._job(wildcards), count)
        needs: resources.Needs = getattr(resources, f"for_{step}")(inputs)
        return needs

    def resource(self, step: str, name: str) -> Callable[..., int]:
        """The function for `mem_mb`, `disk_mb` or `runtime` of a step."""

        def amount(wildcards: Wildcards, input: Any, threads: int, attempt: int) -> int:
            needs = self._needs(step, wildcards, [str(path) for path in input])
            return needs.asked(threads, attempt, self._wrapped())[name]

        return amount

    def resources(self, step: str) -> dict[str, Callable[..., int]]:
        return {name: self.resource(step, name) for name in ("mem_mb", "disk_mb", "runtime")}


def _reported(config: Config, genome: str) -> list[str]:
    jobs = (
        job for job in config.jobs_on(genome) if job.command.name in ("search", "pcr", "design")
    )
    return [job.results(genome)[1] for job in jobs]
