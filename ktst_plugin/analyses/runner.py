"""Runs any analysis into sinks or files. The command, Python and the workflow all come here."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from importlib import import_module
from itertools import pairwise

from ..commands import Command
from ..core import BED, SUMMARY, TSV, lib
from ..errors import OutputError, UsageError
from ..formats.atomic import refuse_clashes
from ..formats.output import Outputs, format_of
from ..formats.sink import Sink
from ..formats.source import Path
from ..index.store import Store
from ..options import Option, Settings
from ..work import Work
from .sorting import Sorter

STRANDS = {"both": lib.KTST_BOTH, "+": lib.KTST_PLUS, "-": lib.KTST_MINUS}


def strands_of(store: Store, settings: Settings) -> int:
    return int(STRANDS[settings["strand"] if store.shape.alphabet == "dna" else "+"])


def input_files(options: tuple[Option, ...], settings: Settings) -> Iterator[Path]:
    for option in filter(lambda option: option.names_files, options):
        values = settings[option.name] if option.many else [settings[option.name]]
        yield from (value for value in values or () if isinstance(value, str | os.PathLike))


def _channels_to_sort(command: Command, settings: Settings) -> tuple[int, ...]:
    return (BED, TSV) if settings.get("sort") == "position" else command.sorts


def refuse_misfits(command: Command, store: Store, settings: Settings) -> None:
    if faults := list(command.misfits(settings, store.shape.alphabet, store.shape.depth)):
        raise UsageError(f"{store.path}: {'; '.join(faults)}")


def analyse(command: Command, store: Store, settings: Settings, work: Work) -> None:
    refuse_misfits(command, store, settings)
    run = import_module(f".{command.name}", __package__).run
    with store.in_use(), ExitStack() as sorters:
        sinks = dict(work.sinks)
        for channel in sinks.keys() & _channels_to_sort(command, settings):
            sorter = Sorter(sinks[channel], lib.KTST_BY_POSITION, work, store)
            sinks[channel] = sorters.enter_context(sorter)
        run(store, settings, work.into(sinks))


def longest_record(store: Store) -> int:
    with store.in_use():
        return max(end - start for start, end in pairwise(store.starts))


def analyse_to_files(
    command: Command,
    store: Store,
    settings: Settings,
    work: Work,
    paths: Mapping[str, Path],
    chosen_format: str | None,
) -> None:
    """`paths` has the `output`, and any of the command's extras."""
    work = work._replace(format=format_of(paths["output"], chosen_format, command.formats))
    inputs = list(input_files(command.options, settings))
    if inputs.count("-") > 1:
        raise UsageError("only one input can come from standard input")
    refuse_clashes(paths.values(), [store.path, *inputs])
    with Outputs() as outputs:
        main = outputs.open(paths["output"])
        channel = TSV if work.format == "tsv" else BED
        is_sorted = command.in_order or channel in _channels_to_sort(command, settings)
        if is_sorted and work.format != "npy" and main.is_compressed:
            main.index_positions(longest_record(store))
        sinks: dict[int, Sink] = {channel: main}
        if "summary" in paths:
            sinks[SUMMARY] = outputs.open(paths["summary"])
        if "order_sheet" in paths:
            from ..formats.order_sheet import OrderSheet

            commas = format_of(paths["order_sheet"], None, ("csv", "tsv")) == "csv"
            sheet = outputs.open(paths["order_sheet"])
            sinks[TSV] = OrderSheet(sheet, "," if commas else "\t", sinks.get(TSV))
        try:
            analyse(command, store, settings, work._replace(sinks=sinks, scratch=outputs.scratch))
        except BrokenPipeError:
            if len(paths) > 1:
                raise OutputError("a pipe closed early, so the other output is lost") from None
            raise
