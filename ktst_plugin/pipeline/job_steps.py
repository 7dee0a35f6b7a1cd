"""The jobs that run an analysis in shards and gather them. Any analysis goes through these."""

import mmap
import os
from collections.abc import Iterator
from functools import partial

from ..analyses import runner, search
from ..analyses.sorting import Sorter, merge_sorted
from ..commands import ANALYSES, SEARCH, Command
from ..core import BED, SUMMARY, TSV, lib
from ..formats.order_sheet import OrderSheet
from ..formats.output import Outputs
from ..formats.queries import Rows
from ..formats.sink import Sink
from ..index.store import Store
from ..options import Settings
from .config import files_in
from .steps import Step


def _job(step: Step) -> tuple[Command, Settings]:
    """The settings, with each file where Snakemake has it."""
    command, settings = ANALYSES[step.settings["command"]], dict(step.settings["settings"])
    names = [name for name, _ in files_in(command.options, settings)]
    for option in command.options:
        if paths := [p for n, p in zip(names, step.inputs[1:], strict=False) if n == option.name]:
            settings[option.name] = paths if option.many else paths[0]
    return command, command.settings(settings)


def _blocks(path: str, start: int = 0) -> Iterator[bytes]:
    with open(path, "rb") as file:
        file.seek(start)
        yield from iter(partial(file.read, 1 << 20), b"")


def split(step: Step) -> None:
    """Checks a query set and sorts it by sequence, so that each shard reads its own pages."""
    command, settings = _job(step)
    with Store(step.inputs[0]) as store, Outputs() as outputs:
        runner.refuse_misfits(command, store, settings)
        file = outputs.open(step.outputs[0])
        work = step.work._replace(scratch=outputs.scratch)
        with Rows(work.scratch) as rows, Sorter(file, lib.KTST_BY_BYTES, work) as sorter:
            search.load(rows, store, settings, work)
            for block in rows.blocks():
                sorter.write(block)


def _search_shard(step: Step, store: Store, bed: Sink, summary: Sink, scratch: str | None) -> None:
    settings, work = step.settings["settings"], step.work._replace(scratch=scratch)
    with (
        Rows.in_file(step.inputs[1]) as rows,
        Sorter(bed, lib.KTST_BY_POSITION, work, store) as hits,
        Sorter(summary, lib.KTST_BY_NUMBER, work) as counts,
        store.in_use(),
    ):
        search.answer(rows, store, settings, work.into({BED: hits, SUMMARY: counts}), numbered=True)


def analyse(step: Step) -> None:
    """Writes a shard's BED and TSV, or the one file of an analysis that has no BED."""
    command, settings = _job(step)
    with Store(step.inputs[0]) as store:
        if len(step.outputs) == 1:
            paths, chosen = {"output": step.outputs[0]}, step.settings["format"]
            runner.analyse_to_files(command, store, settings, step.work, paths, chosen)
            return
        with Outputs() as outputs:
            bed, table = map(outputs.open, step.outputs)
            if command is SEARCH:
                _search_shard(step, store, bed, table, outputs.scratch)
                return
            summarized = any(extra.name == "summary" for extra in command.extras)
            sinks = {BED: bed, SUMMARY if summarized else TSV: table}
            work = step.work._replace(sinks=sinks, scratch=outputs.scratch)
            runner.analyse(command, store, settings, work)


def _join(step: Step, paths: list[str], sink: Sink, skip: int, order: int | None) -> None:
    """Joins shards, less `skip` bytes of header: one after another, or merged in a `ktst_order`."""
    paths = [path for path in paths if os.path.getsize(path) > skip]
    if order is None:
        for block in (block for path in paths for block in _blocks(path, skip)):
            sink.write(block)
        return
    runs = []
    for path in paths:
        with open(path, "rb") as file:
            mapped = mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)
        runs.append((mapped, range(skip, len(mapped))))
    with Store(step.inputs[0]) as store:
        merge_sorted(runs, sink, order, step.work, store, order == lib.KTST_BY_NUMBER)


def gather(step: Step) -> None:
    command, shards = ANALYSES[step.settings["command"]], step.inputs[1:]
    beds, tables = shards[: len(shards) // 2], shards[len(shards) // 2 :]
    with open(tables[0], "rb") as file:
        header = file.readline()
    with Outputs() as outputs:
        bed, table = map(outputs.open, step.outputs)
        _join(step, beds, bed, 0, None if command.in_order else lib.KTST_BY_POSITION)
        table.write(header)
        _join(step, tables, table, len(header), lib.KTST_BY_NUMBER if command is SEARCH else None)


def order(step: Step) -> None:
    with open(step.inputs[0], "rb") as file:
        header = file.readline()
    with Outputs() as outputs:
        sheet = OrderSheet(outputs.open(step.outputs[0]), ",", None)
        sheet.start(dict.fromkeys(header.decode().split(), "str"))
        for block in _blocks(step.inputs[0], len(header)):
            sheet.write(block)
