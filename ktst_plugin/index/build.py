"""Builds an index in one process, with the steps that the workflow runs as jobs."""

import os
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from ..errors import OutputError, UsageError
from ..formats.atomic import Staging, refuse_clashes
from ..formats.source import Path
from ..options import Settings
from ..work import Work
from . import layout, parts
from .genome import pack_genome
from .layout import FILES, MANIFEST, PACKED, IndexFile, Manifest
from .merge import Merger, finish_index
from .parts import BRANCHES, LEAVES
from .store import Store

# Snakemake and file browsers leave these in any folder.
HARMLESS = {".snakemake_timestamp", ".DS_Store"}


def _is_ours(path: str) -> bool:
    if not os.path.isfile(path):
        return False
    with open(path, "rb") as file:
        if os.path.basename(path) == MANIFEST:
            return f'"format": "{layout.FORMAT}"'.encode() in file.read(100)
        file.seek(max(0, os.path.getsize(path) - layout.TRAILER_BYTES))
        return file.read().startswith(layout.TRAILER_MARK)


def _check_target(path: Path, force: bool) -> None:
    """Only an index, whole or damaged, with nothing else in its folder, is ever replaced."""
    if not os.path.exists(path) or (os.path.isdir(path) and not os.listdir(path)):
        return
    names = set(os.listdir(path)) - HARMLESS if os.path.isdir(path) else set()
    if not any(_is_ours(os.path.join(path, name)) for name in names & {*FILES, MANIFEST}):
        raise OutputError(f"{path}: exists and is not an index, so it is never replaced")
    if not force:
        raise OutputError(f"{path}: the index exists; give `force` to replace it")
    if others := sorted(names - {*FILES, MANIFEST}):
        raise OutputError(f"{path}: holds {others[0]}, which is no part of an index; move it first")


@contextmanager
def new_index(path: Path, force: bool, inputs: Sequence[Path] = ()) -> Iterator[Staging]:
    """An empty draft folder, which becomes the index if the block ends well."""
    if path == "-":
        raise UsageError("an index is a folder, and cannot go to standard output")
    refuse_clashes([path], inputs)
    _check_target(path, force)
    with Staging(path) as staging:
        os.mkdir(staging.draft)
        yield staging
        _check_target(path, force)
        staging.publish()


def write_leaves(
    folder: str, packed: Manifest, work: Work, write: Callable[[Work], None]
) -> Manifest:
    """Makes the leaves and branches from what `write` gives those two sinks."""
    with (
        IndexFile(os.path.join(folder, "leaves")) as leaves,
        IndexFile(os.path.join(folder, "branches")) as branches,
    ):
        write(work.into({LEAVES: leaves, BRANCHES: branches}))
        sums = {"leaves": leaves.finish(packed.shape), "branches": branches.finish(packed.shape)}
    return Manifest(packed.shape, {**packed.checksums, **sums})


def _sort_all(store: Store, settings: Settings, old: Store | None, spare: str, work: Work) -> None:
    span = range(old.shape.bases if old else 0, store.shape.bases)
    longest = parts.longest_run(settings["memory"], work.threads, len(span))
    planned = parts.plan_parts(store.starts, span, settings["parts"] or 1)
    runs = [run for part in planned for run in parts.even_slices(part, longest)]
    if len(runs) == 1 and not old:
        sorter = parts.RunSorter(store, len(span), work)
        sorter.scatter(span)
        sorter.sort(work, "sorting")
        return
    parts.write_part(store, runs, spare, work)
    merger = Merger(store, [spare], old)
    os.unlink(spare)
    merger.write(range(store.shape.leaves), work)


def build_index(output: Path, settings: Settings, work: Work, old: Store | None = None) -> None:
    """Indexes the `fasta` files, after the records of `old` if it is given."""
    work = work._replace(threads=parts.threads_within(settings["memory"], work.threads))
    inputs = [*settings["fasta"], *([old.path] if old else [])]
    with new_index(output, settings["force"], inputs) as staging:
        if old:
            old.verify((*PACKED, "leaves"), work.quiet)
        packed = pack_genome(settings["fasta"], staging.draft, settings, work.quiet, old)
        with Store(staging.draft, packed, PACKED) as store:
            sort = partial(_sort_all, store, settings, old, os.path.join(staging.folder, "runs"))
            manifest = write_leaves(staging.draft, packed, work, sort)
        finish_index(staging.draft, manifest, work)
