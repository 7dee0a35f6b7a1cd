"""Checks a config against the commands' options, and says what it asks for. It opens no input."""

import os
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from .. import commands
from ..commands import ANALYSES, Command
from ..errors import InputError, UsageError, shown, suggestion
from ..options import Option, Settings, check_options

NAME = r"\w[\w.+-]{0,99}"
MANIFEST = "manifest.json"

PARTS = Option("parts", "integer", None, "jobs that sort a genome (default: 8)", 1, 4096)
SHARDS = Option(
    "shards", "integer", None, "jobs for a search, scan, pcr or design (default: 4)", 1, 4096
)
THREADS = commands.THREADS._replace(default=4, help="threads for each job")
WORKFLOW_OPTIONS = (
    PARTS,
    Option("merges", "integer", None, "jobs that merge a genome's parts (default: 4)", 1, 4096),
    SHARDS,
    THREADS,
)
GENOME_OPTIONS = (
    commands.GENOMES._replace(required=False, help="a FASTA file, or a list of them"),
    Option("index", "path", None, "an index built before, in place of `fasta`"),
    commands.DEPTH,
    commands.ALPHABET,
    PARTS._replace(help="jobs that sort this genome"),
    *commands.BUILDING[1:],
)
# Options of the command line that have no place in a job.
FIXED = {
    "output": "results go to results/<genome>/<command>/",
    "summary": "the job's .tsv is its summary",
    "order_sheet": "every design job writes <job>.order.csv",
    "sort": "the workflow always sorts by position",
    "quiet": "each job's progress goes to its log",
}


def job_options(command: Command) -> tuple[Option, ...]:
    """The keys that a job has besides its command's options."""
    options = [
        Option("genomes", "text", None, "the genomes to run on (default: all)", many=True),
        THREADS._replace(default=None),
    ]
    if command.sharded:
        options.append(SHARDS._replace(help="jobs to cut this one into"))
    if "bed" not in command.formats and len(command.formats) > 1:
        formats = command.formats
        options.append(Option("format", "choice", formats[0], "the format", choices=formats))
    return tuple(options)


class Job(NamedTuple):
    """A named entry of a command's section. `settings` are the command's."""

    command: Command
    name: str
    settings: Settings
    genomes: list[str]
    threads: int | None
    shards: int | None
    format: str

    def results(self, genome: str) -> list[str]:
        """Its files, relative to the results folder."""
        endings = ["bed", "tsv"] if "bed" in self.command.formats else [self.format]
        endings += ["order.csv"] if self.command is commands.DESIGN else []
        return [f"{genome}/{self.command.name}/{self.name}.{ending}" for ending in endings]


class Config(NamedTuple):
    """`jobs` is by command and name. `genomes` and `workflow` hold checked settings."""

    genomes: dict[str, Settings]
    jobs: dict[tuple[str, str], Job]
    workflow: Settings

    def jobs_on(self, genome: str) -> list[Job]:
        return [job for job in self.jobs.values() if genome in job.genomes]

    def input_files(self) -> Iterator[tuple[str, str]]:
        """Each file that the user brings, with the key that names it."""
        for name, genome in self.genomes.items():
            yield from ((f"genomes.{name}", path) for path in genome["fasta"] or [genome["index"]])
        for job in self.jobs.values():
            for option, path in files_in(job.command.options, job.settings):
                if option != "background" or path not in self.genomes:
                    yield f"{job.command.name}.{job.name}.{option}", path


def files_in(options: tuple[Option, ...], settings: Settings) -> Iterator[tuple[str, str]]:
    for option in options:
        if option.names_files and settings[option.name]:
            paths = settings[option.name] if option.many else [settings[option.name]]
            yield from ((option.name, path) for path in paths)


def _entries(section: Any, place: str, faults: list[str]) -> Iterator[tuple[str, Settings]]:
    if section is not None and not isinstance(section, Mapping):
        faults.append(f"{place}: must be a mapping from names to settings, not {shown(section)}")
        return
    for name, entry in (section or {}).items():
        if not re.fullmatch(NAME, str(name)) or name == MANIFEST:
            faults.append(
                f"{place}: {shown(name)} cannot name a file; use letters, digits and _.+-"
            )
        elif entry is not None and not isinstance(entry, Mapping):
            example = "{fasta: genome.fa}" if place == "genomes" else "{key: value}"
            faults.append(
                f"{place}.{name}: must be a mapping such as {example}, not {shown(entry)}"
            )
        else:
            yield str(name), {str(key): value for key, value in (entry or {}).items()}


def _checked(options: tuple[Option, ...], entry: Settings) -> tuple[Settings, list[str]]:
    """In a config, a file can only be given by its name."""
    strict = tuple(each._replace(kind="path") if each.kind == "data" else each for each in options)
    settings, faults = check_options(strict, entry)
    for option in (each for each in options if each.names_files and settings[each.name]):
        paths = settings[option.name] if option.many else [settings[option.name]]
        paths = [os.path.normpath(os.path.expanduser(path)) for path in paths]
        settings[option.name] = paths if option.many else paths[0]
        faults += [
            f"`{option.name}`: a path cannot start with - or hold {{ or }}, as {shown(path)} does"
            for path in paths
            if path.startswith("-") or "{" in path or "}" in path
        ]
    return settings, [fault.replace("unknown option", "unknown key") for fault in faults]


def _genome(entry: Settings) -> tuple[Settings, list[str]]:
    settings, faults = _checked(GENOME_OPTIONS, entry)
    if not faults and bool(settings["fasta"]) == bool(settings["index"]):
        faults.append("give either `fasta` or `index`")
    elif settings["index"]:
        known = entry.keys() & settings.keys() - {"index", "fasta"}
        faults += [f"`{key}` cannot change an index built before" for key in sorted(known)]
    return settings, faults


def _job(
    command: Command, name: str, entry: Settings, genomes: Mapping[str, Settings]
) -> tuple[Job, list[str]]:
    extra = job_options(command)
    fixed = [f"`{key}` is not a config key: {FIXED[key]}" for key in entry if key in FIXED]
    given = {key: value for key, value in entry.items() if key not in FIXED}
    settings, faults = _checked((*command.options, *extra), given)
    own = {option.name: settings.pop(option.name) for option in extra}
    faults = faults or list(command.conflicts(settings))
    if "sort" in settings:
        settings["sort"] = "position"
    chosen = list(dict.fromkeys(genomes if own["genomes"] is None else own["genomes"]))
    for genome in chosen:
        if genome not in genomes:
            faults.append(f"there is no genome {shown(genome)}{suggestion(genome, genomes)}")
        elif genomes[genome]["fasta"]:
            misfits = command.misfits(
                settings, genomes[genome]["alphabet"], genomes[genome]["depth"]
            )
            faults += [f"on {genome}: {misfit}" for misfit in misfits]
        if genome in settings.get("background", ()):
            faults.append(f"{genome} cannot be its own `background`; name others in `genomes`")
    if genomes and not chosen:
        faults.append("`genomes` is empty, so the job would not run")
    chosen_format = own.get("format", command.formats[0])
    job = Job(command, name, settings, chosen, own["threads"], own.get("shards"), chosen_format)
    return job, fixed + faults


def check_config(raw: Any, source: str = "the config", look_for_files: bool = False) -> Config:
    """Raises a UsageError that lists every fault."""
    if not isinstance(raw, Mapping):
        raise UsageError(f"{source}: must be a mapping that starts with genomes:")
    sections = ("genomes", *ANALYSES, "pathvars")
    known = [*sections, *(option.name for option in WORKFLOW_OPTIONS)]
    faults = [f"unknown key {shown(k)}{suggestion(str(k), known)}" for k in raw if k not in known]
    given = {option.name: raw.get(option.name) for option in WORKFLOW_OPTIONS}
    workflow, found = check_options(WORKFLOW_OPTIONS, given)
    config = Config({}, {}, workflow)
    faults += found
    if not raw.get("genomes"):
        faults.append("genomes: name at least one, as in mouse: {fasta: mm39.fa.gz}")
    for name, entry in _entries(raw.get("genomes"), "genomes", faults):
        config.genomes[name], found = _genome(entry)
        faults += [f"genomes.{name}: {fault}" for fault in found]
    for command in ANALYSES.values():
        for name, entry in _entries(raw.get(command.name), command.name, faults):
            config.jobs[command.name, name], found = _job(command, name, entry, config.genomes)
            faults += [f"{command.name}.{name}: {fault}" for fault in found]
    if look_for_files:
        missing = (each for each in config.input_files() if each[1] and not os.path.exists(each[1]))
        absent = [f"{key}: {path}: no such file" for key, path in missing]
        if absent and not faults:
            raise InputError(_listed(source, absent))
        faults += absent
    if faults:
        raise UsageError(_listed(source, faults))
    return config


def _listed(source: str, faults: list[str]) -> str:
    if len(faults) == 1:
        return f"{source}: {faults[0]}"
    return "\n  ".join([f"{source} has {len(faults)} faults:", *faults])
