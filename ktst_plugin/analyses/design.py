"""Specific primer pairs for targets, or for every window of the genome."""

import mmap
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from functools import partial
from itertools import islice

from .. import core
from ..core import BED, TSV, Job
from ..errors import UsageError
from ..formats.bed import Interval, read_intervals
from ..index.store import Store
from ..options import Settings
from ..work import Work, slices
from .assays import Designer, Outcome, Primer, flanks
from .reasons import reason_for, removed_counts
from .structures import Structures

COLUMNS = {
    "target": "str", "status": "str", "chrom": "str", "start": "int?", "end": "int?",
    "forward": "str", "reverse": "str", "forward_tm": "float?", "reverse_tm": "float?",
    "forward_gc": "float?", "reverse_gc": "float?", "size": "int?", "penalty": "float?",
    "reason": "str", "rank": "int?", "target_start": "int", "target_end": "int", "removed": "str",
}  # fmt: skip
TARGETS_A_TASK = 16
# With fewer targets than this, helper processes would take longer to start than they save.
WORTH_HELPERS = 300


def _windows(store: Store, size: int) -> Iterator[Interval]:
    for record in store.records.values():
        for window in slices(range(record.length), size):
            yield Interval(record, window.start, window.stop)


def _surroundings(target: Interval, settings: Settings) -> Interval:
    if settings["every"]:
        return target
    left, right = flanks(target, settings)
    offset = target.record.offset
    return Interval(target.record, left.start - offset, right.stop - offset)


def _variant_bits(
    store: Store, targets: Sequence[Interval], settings: Settings, work: Work
) -> core.CData:
    """A bit for each position. Pages that no variant touches take no memory."""
    from ..formats.vcf import read_variants

    bits = mmap.mmap(-1, store.shape.bases // 8 + 1, flags=mmap.MAP_PRIVATE)
    wanted = [_surroundings(target, settings) for target in targets]
    least = settings["min_allele_frequency"]
    differing = 0
    for variant in read_variants(settings["variants"], store.records, wanted, least, work.scratch):
        if not (span := variant.span):
            continue
        first, last = span.start // 8, (span.stop + 7) // 8
        marks = int.from_bytes(bits[first:last], "little") | (1 << len(span)) - 1 << span.start % 8
        bits[first:last] = marks.to_bytes(last - first, "little")
        bases = {store.letters(span.start, span.start + 1), variant.name[0].upper()}
        differing += len(bases) > 1 and bases <= set("ACGT")
    if differing:
        work.warn(
            f"{settings['variants']}: at {differing:,} variants REF is not the genome's base; "
            "is the file from another assembly?"
        )
    return core.pointer(bits, "uint8_t")


def _table_rows(target: Interval, outcome: Outcome, settings: Settings) -> Iterator[str]:
    chrom, offset, place = target.record.name, target.record.offset, (target.start, target.end)
    for rank, (forward, reverse) in enumerate(outcome.pairs, 1):
        yield _row(
            target.label, "ok", chrom, forward.start - offset, reverse.end - offset,
            forward.sequence, reverse.sequence, f"{forward.tm:.3f}", f"{reverse.tm:.3f}",
            f"{forward.gc:.2f}", f"{reverse.gc:.2f}", reverse.end - forward.start,
            f"{(forward.penalty + reverse.penalty) / 1000:.3f}", "", rank, *place, "",
        )  # fmt: skip
    if not outcome.pairs:
        reason, removed = reason_for(target, outcome, settings), removed_counts(outcome)
        yield _row(target.label, "failed", chrom, *[""] * 10, reason, "", *place, removed)


def _bed_row(target: Interval, forward: Primer, reverse: Primer) -> str:
    start, end = forward.start - target.record.offset, reverse.end - target.record.offset
    return _row(
        target.record.name, start, end, target.label, 0, "+", start, end, 0, 2,
        f"{len(forward.sequence)},{len(reverse.sequence)}", f"0,{reverse.start - forward.start}",
    )  # fmt: skip


def _row(*cells: object) -> str:
    return "\t".join(map(str, cells)) + "\n"


def _targets(store: Store, settings: Settings, work: Work) -> list[Interval]:
    """This shard's."""
    if size := settings["every"]:
        share = work.shard.share(sum(-(-each.length // size) for each in store.records.values()))
        return list(islice(_windows(store, size), share.start, share.stop))
    targets = read_intervals(settings["targets"], store.records)
    return [targets[at] for at in work.shard.share(len(targets))]


def _open_backgrounds(settings: Settings, stack: ExitStack) -> Iterator[Store]:
    for path in settings["background"]:
        background = stack.enter_context(Store(path))
        if background.shape.alphabet != "dna":
            raise UsageError(f"{path}: a `background` must be a DNA index")
        yield background


def run(store: Store, settings: Settings, work: Work) -> None:
    targets = _targets(store, settings, work)
    served: list[int] = []

    def design(batch: range, job: Job) -> int:
        table, bed = list[str](), list[str]()
        for target in targets[batch.start : batch.stop]:
            outcome = (designer.fill if settings["every"] else designer.flank)(target, job)
            table += _table_rows(target, outcome, settings)
            bed += [_bed_row(target, *pair) for pair in outcome.pairs]
            served.append(bool(outcome.pairs))
        for channel, rows in ((TSV, table), (BED, bed)):
            if channel in work.sinks:
                job.emit(channel, "".join(rows).encode())
        return len(batch)

    with ExitStack() as stack:
        stores = [store, *_open_backgrounds(settings, stack)]
        variants = _variant_bits(store, targets, settings, work) if settings["variants"] else None
        names = ("monovalent", "divalent", "dntp", "oligo", "max_structure_tm")
        judge = Structures([settings[name] for name in names], len(targets) >= WORTH_HELPERS)
        designer = Designer(stores, settings, variants or core.NULL, stack.enter_context(judge))
        work.start(TSV, COLUMNS)
        size = max(1, min(TARGETS_A_TASK, len(targets) // (4 * work.threads)))
        batches = slices(range(len(targets)), size)
        work.run((partial(design, batch) for batch in batches), "designing", len(targets))
    work.say(f"{sum(served):,} of {len(targets):,} targets have a specific pair")
