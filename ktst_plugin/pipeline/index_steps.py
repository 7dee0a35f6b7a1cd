"""The jobs that build an index: pack, part, merge and lookup.

Packing makes the leaves and branches as empty files of their full size. Each merge job fills its
own pages of them and leaves a receipt. The last job checks the receipts against the files and links
them into the index, so no job copies it.
"""

import json
import os
import shutil

from xxhash import xxh3_64

from .. import commands
from ..errors import KtstError
from ..formats.atomic import Staging
from ..formats.output import write_file
from ..index import layout, parts
from ..index.build import new_index
from ..index.genome import pack_genome
from ..index.layout import FILES, PACKED, IndexFile, Manifest
from ..index.merge import Merger, finish_index
from ..index.store import Store
from .resources import PLAN
from .steps import Step

# A multiple of any page size, so that jobs on different nodes never write to one page.
LEAVES_A_PAGE = 1 << 16
MERGED = ("leaves", "branches")


def _packed(folder: str, files: tuple[str, ...] = PACKED) -> Store:
    return Store(folder, layout.read_manifest(folder, PLAN), files)


def pack(step: Step) -> None:
    given = {key: value for key, value in step.settings.items() if key != "format"}
    settings = commands.INDEX.settings({**given, "fasta": step.inputs})
    with Staging(step.outputs[0]) as staging:
        os.mkdir(staging.draft)
        packed = pack_genome(step.inputs, staging.draft, settings, step.work.quiet)
        for name in MERGED:
            with IndexFile(os.path.join(staging.draft, name), packed.shape.size_of(name)) as file:
                file.finish(packed.shape)
        layout.write_manifest(os.path.join(staging.draft, PLAN), packed)
        if os.path.exists(staging.target):
            raise KtstError(f"{step.outputs[0]}: exists already")
        staging.publish()


def part(step: Step) -> None:
    memory, shard = step.settings["memory"], step.work.shard
    work = step.work._replace(threads=parts.threads_within(memory, step.work.threads))
    with _packed(step.inputs[0]) as store, Staging(step.outputs[0]) as staging:
        span = parts.plan_parts(store.starts, range(store.shape.bases), shard.total)[shard.number]
        longest = parts.longest_run(memory, work.threads, store.shape.bases)
        parts.write_part(store, parts.even_slices(span, longest), staging.draft, work)
        staging.publish()


def merge(step: Step) -> None:
    folder, *part_files = step.inputs
    with _packed(folder) as store:
        shape = store.shape
        pages = step.work.shard.share(-(-shape.leaves // LEAVES_A_PAGE))
        ranks = range(shape.leaves)[pages.start * LEAVES_A_PAGE : pages.stop * LEAVES_A_PAGE]
        with (
            IndexFile(os.path.join(folder, "leaves"), ranks.start * shape.leaf_bytes) as leaves,
            IndexFile(os.path.join(folder, "branches"), ranks.start) as branches,
        ):
            sinks = {parts.LEAVES: leaves, parts.BRANCHES: branches}
            Merger(store, part_files).write(ranks, step.work.into(sinks))
            leaves.sync()
            branches.sync()
    receipt = {
        "leaves": (leaves.size, leaves.checksum()),
        "branches": (branches.size, branches.checksum()),
    }
    write_file(step.outputs[0], json.dumps(receipt))


def _checksum(store: Store, name: str, receipts: list[tuple[int, str]]) -> str:
    """Of a whole file, once each merge job's slice is seen to be what the job wrote."""
    whole, start = xxh3_64(), 0
    for end, promised in receipts:
        own = xxh3_64()
        for block in store.blocks(name, start, end):
            own.update(block)
            whole.update(block)
        if own.hexdigest() != promised:
            raise layout.damaged(store.path, f"{name} is not what a merge job wrote")
        start = end
    if start != store.shape.size_of(name):
        raise layout.damaged(store.path, f"the merge jobs did not fill {name}")
    return whole.hexdigest()


def lookup(step: Step) -> None:
    folder, receipts = step.inputs[0], []
    for path in step.inputs[1:]:
        with open(path) as file:
            receipts.append(json.load(file))
    with _packed(folder, FILES[:-1]) as store:
        store.verify(PACKED)
        sums = {name: _checksum(store, name, [each[name] for each in receipts]) for name in MERGED}
    with new_index(step.outputs[0], force=True) as staging:
        for name in FILES[:-1]:
            try:
                os.link(os.path.join(folder, name), os.path.join(staging.draft, name))
            except OSError:  # some file systems have no links
                shutil.copyfile(os.path.join(folder, name), os.path.join(staging.draft, name))
        finish_index(staging.draft, Manifest(store.shape, {**store.checksums, **sums}), step.work)
