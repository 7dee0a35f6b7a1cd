"""Every hit of each query: exact, with mismatches, or with edits."""

from .. import core
from ..core import SUMMARY, TSV, Job, lib
from ..formats.queries import Rows, read_queries
from ..formats.sink import Columns
from ..index.store import Store
from ..options import Settings
from ..work import Work
from .batches import run_batches
from .runner import strands_of

HIT_COLUMNS = {
    "chrom": "str", "start": "int", "end": "int", "query": "str", "mismatches": "int",
    "strand": "str", "sequence": "str",
}  # fmt: skip


def errors_allowed(settings: Settings) -> int:
    return int(settings["mismatches"] if settings["edits"] is None else settings["edits"])


def summary_columns(settings: Settings) -> Columns:
    levels = {f"hits_{errors}": "int" for errors in range(errors_allowed(settings) + 1)}
    return {"query": "str", "length": "int", "hits": "int", "capped": "bool", **levels}


def load(rows: Rows, store: Store, settings: Settings, work: Work) -> None:
    alphabet, errors = store.shape.alphabet, errors_allowed(settings)
    read_queries(rows, settings["queries"], settings["pattern"], alphabet, errors, work)


def answer(rows: Rows, store: Store, settings: Settings, work: Work, numbered: bool) -> None:
    """With `numbered`, each summary row starts with its query's line."""
    options = core.new("ktst_search_options *", {
        "errors": errors_allowed(settings), "edits": settings["edits"] is not None,
        "numbered": numbered, "strands": strands_of(store, settings),
        "max_hits": settings["max_hits"] or 0, "tuning": core.tuning(),
    })  # fmt: skip

    def search(job: Job, batch: bytes) -> None:
        job.call(lib.ktst_search, store.c, options, batch, len(batch))

    work.start(TSV, HIT_COLUMNS | ({} if settings["edits"] is None else {"cigar": "str"}))
    work.start(SUMMARY, summary_columns(settings))
    run_batches(rows, search, work, "searching")


def run(store: Store, settings: Settings, work: Work) -> None:
    with Rows(work.scratch) as rows:
        load(rows, store, settings, work)
        answer(rows, store, settings, work, numbered=False)
