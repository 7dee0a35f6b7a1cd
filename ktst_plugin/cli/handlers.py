"""What each command does with its arguments. Each imports only what it needs."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

from .. import commands
from ..commands import Command
from ..errors import UsageError
from ..options import Option
from ..work import Work, threads_from
from .parser import COMMON, Parser

INDEX = Option("index", "path", None, "an index", required=True, positional=True)
OUTPUT = Option("output", "path", None, "the file to write", short="-o", metavar="FILE")
NEW_INDEX = OUTPUT._replace(help="the index to write", metavar="INDEX", required=True)


class Handler(NamedTuple):
    """`act` takes the values of the options, and returns the exit status."""

    name: str
    summary: str
    example: str
    options: tuple[Option, ...]
    act: Callable[[dict[str, Any]], int]
    passes_on: bool = False

    def run(self, arguments: Sequence[str]) -> int:
        parser = Parser(self.name, self.summary, self.example)
        parser.declare((*self.options, *COMMON))
        cut = arguments.index("--") if self.passes_on and "--" in arguments else len(arguments)
        given = parser.read(arguments[:cut])
        for option in self.options:
            if option.names_files and given[option.name] == "":
                raise UsageError(f"the name given for the {option.name} is empty")
        return self.act(given | ({"passed_on": arguments[cut + 1 :]} if self.passes_on else {}))


def work_from(given: dict[str, Any]) -> Work:
    """Takes the common options out."""
    return Work(threads_from(given.pop("threads")), quiet=bool(given.pop("quiet")))


def _index(given: dict[str, Any]) -> int:
    from ..index.build import build_index

    work, output = work_from(given), given.pop("output")
    build_index(output, commands.INDEX.settings(given), work)
    return 0


def _add(given: dict[str, Any]) -> int:
    from ..index.build import build_index
    from ..index.store import Store

    work, output, path = work_from(given), given.pop("output"), given.pop("index")
    settings = commands.ADD.settings(given)
    with Store(path) as old, old.in_use():
        build_index(output, settings, work, old)
    return 0


def _info(given: dict[str, Any]) -> int:
    import json

    from ..formats.atomic import refuse_clashes
    from ..formats.output import write_file
    from ..index.store import Store

    work, output = work_from(given), given["output"] or "-"
    refuse_clashes([output], [given["index"]])
    with Store(given["index"]) as store:
        if given["verify"]:
            store.verify(quiet=work.quiet)
        write_file(output, json.dumps(store.info(), indent=2) + "\n")
    return 0


def _analyse(command: Command, given: dict[str, Any]) -> int:
    from ..analyses.runner import analyse_to_files
    from ..index.store import Store

    work, path, chosen = work_from(given), given.pop("index"), given.pop("format")
    paths = {"output": given.pop("output") or "-"}
    paths |= {extra.name: value for extra in command.extras if (value := given.pop(extra.name))}
    settings = command.settings(given)
    with Store(path) as store:
        analyse_to_files(command, store, settings, work, paths, chosen)
    return 0


def _init(given: dict[str, Any]) -> int:
    from ..pipeline.project import init

    init(given["dir"])
    work_from(given).say(f"wrote a config and the sample; now: cd {given['dir']} && ktst run")
    return 0


def _run(given: dict[str, Any]) -> int:
    from ..pipeline.project import DEFAULT_CONFIG, run

    work = work_from(given)
    config = given["config"] or DEFAULT_CONFIG
    run(config, given["passed_on"], threads=work.threads, quiet=work.quiet)
    return 0


def _compare(given: dict[str, Any]) -> int:
    from ..formats.output import write_file
    from ..pipeline.compare import compare

    differences = compare(given["expected"], given["actual"])
    lines = [line for difference in differences for line in difference.lines()]
    write_file(given["output"] or "-", "\n".join(lines or ["the results are the same"]) + "\n")
    return 1 if differences else 0


def _step(given: dict[str, Any]) -> int:
    from ..pipeline.steps import run_step

    run_step(given, work_from(given))
    return 0


def _positional(name: str, text: str, required: bool = True) -> Option:
    return Option(name, "path", None, text, required=required, positional=True)


def _analysis(command: Command) -> Handler:
    chosen = Option(
        "format", "choice", None, f"the format (default: by extension, or {command.formats[0]})",
        choices=command.formats,
    )  # fmt: skip
    output = OUTPUT._replace(help="the file to write (default: standard output)")
    options = (INDEX, *command.options, output, chosen, *command.extras)
    return Handler(*command[:3], options, partial(_analyse, command))


_HANDLERS = (
    Handler(*commands.INDEX[:3], (*commands.INDEX.options, NEW_INDEX), _index),
    Handler(*commands.ADD[:3], (INDEX, *commands.ADD.options, NEW_INDEX), _add),
    Handler(
        "info",
        "Describe an index, in JSON.",
        "ktst info genome.ktst --verify",
        (INDEX, Option("verify", "flag", False, "check every checksum first"), OUTPUT),
        _info,
    ),
    *map(_analysis, commands.ANALYSES.values()),
    Handler(
        "init",
        "Start a project: a commented config and the sample data.",
        "ktst init project",
        (_positional("dir", "the project's folder"),),
        _init,
    ),
    Handler(
        "run",
        "Run the workflow. Options after -- go to Snakemake.",
        "ktst run config/config.yaml -- --dry-run",
        (_positional("config", "the config file (default: config/config.yaml)", False),),
        _run,
        passes_on=True,
    ),
    Handler(
        "compare",
        "Say what differs between two results folders; exit 1 if anything does.",
        "ktst compare expected results",
        (
            _positional("expected", "the folder of pinned results"),
            _positional("actual", "the folder to check"),
            OUTPUT,
        ),
        _compare,
    ),
    Handler(
        "step",
        "Run one job of the workflow. Internal: its arguments may change.",
        "ktst step pack --settings '{}' --input genome.fa --output packed",
        (
            _positional("name", "the step"),
            Option("settings", "text", None, "its settings, in JSON", metavar="JSON"),
            Option("shard", "text", None, "its share, as I-of-N", metavar="I-of-N"),
            Option("input", "paths", None, "its input files", metavar="FILE"),
            Option("output", "paths", None, "its output files", metavar="FILE"),
            Option("log", "path", None, "a file for its progress and errors", metavar="FILE"),
        ),
        _step,
    ),
)
HANDLERS = {handler.name: handler for handler in _HANDLERS}
