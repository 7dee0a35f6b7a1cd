"""In-silico PCR: every product of each primer pair."""

from typing import Any

from .. import core
from ..core import SUMMARY, TSV, Job, lib
from ..formats.pairs import read_pairs
from ..formats.queries import Rows
from ..index.store import Store
from ..options import Settings
from ..work import Work
from .batches import run_batches

COLUMNS = {
    "chrom": "str", "start": "int", "end": "int", "pair": "str", "size": "int",
    "left_primer": "str", "right_primer": "str", "left_mismatches": "int",
    "right_mismatches": "int",
}  # fmt: skip
SUMMARY_COLUMNS = {
    "pair": "str", "forward_sites": "int", "reverse_sites": "int", "products": "int",
    "verdict": "str",
}  # fmt: skip


def binding_of(settings: Settings) -> dict[str, Any]:
    """A `ktst_binding`."""
    names = ("mismatches", "end_mismatches", "end_length", "max_size")
    return {**{name: settings[name] for name in names}, "tuning": core.tuning()}


def run(store: Store, settings: Settings, work: Work) -> None:
    binding = core.new("ktst_binding *", binding_of(settings))

    def amplify(job: Job, batch: bytes) -> None:
        job.call(lib.ktst_pcr, store.c, binding, batch, len(batch))

    with Rows(work.scratch) as rows:
        read_pairs(rows, settings["pairs"], settings["mismatches"])
        work.start(TSV, COLUMNS)
        work.start(SUMMARY, SUMMARY_COLUMNS)
        run_batches(rows, amplify, work, "amplifying")
