"""Position weight matrices, scored in bits against a background."""

import math
from functools import partial

from .. import core
from ..core import TSV, Job, lib
from ..errors import shown
from ..formats.matrices import SYMBOLS, Matrix, read_matrices
from ..index.store import Store
from ..options import Settings
from ..work import Work
from .runner import strands_of

COLUMNS = {
    "chrom": "str", "start": "int", "end": "int", "matrix": "str", "score": "float",
    "strand": "str", "sequence": "str", "pvalue": "float",
}  # fmt: skip
DEFAULT_PVALUE = 1e-4
UNITS_A_BIT = 1000
LEAST_BITS = -40


def background_of(store: Store, composition: str) -> list[float]:
    """Each letter's frequency. A genome's is over both strands, with one added to each count."""
    symbols = SYMBOLS[store.shape.alphabet]
    counts = [1] * len(symbols)
    if composition == "genome":
        nodes = [lib.ktst_node_find(store.c, letter.encode(), 1) for letter in symbols]
        counts = [node.last - node.first + 1 for node in nodes]
        if store.shape.alphabet == "dna":
            counts = [own + other for own, other in zip(counts, counts[::-1], strict=True)]
    return [count / sum(counts) for count in counts]


def _weights(counts: list[float], background: list[float], pseudocount: float) -> list[int]:
    total = sum(counts) + pseudocount
    bits = (
        math.log2((count + pseudocount * chance) / total / chance)
        for count, chance in zip(counts, background, strict=True)
    )
    return [round(UNITS_A_BIT * max(value, LEAST_BITS)) for value in bits]


def _by_code(values: list[float] | list[int], alphabet: str, otherwise: float) -> list[float]:
    if alphabet == "dna":
        return list(values)
    by_letter = dict(zip(SYMBOLS[alphabet], values, strict=True))
    return [by_letter.get(chr(code), otherwise) for code in range(256)]


def run(store: Store, settings: Settings, work: Work) -> None:
    alphabet = store.shape.alphabet
    matrices = read_matrices(settings["matrices"], alphabet)
    background = background_of(store, settings["composition"])
    chances = core.new("double[]", _by_code(background, alphabet, 0))
    by_score = settings["min_score"] is not None
    pvalue = 0 if by_score else settings["pvalue"] or DEFAULT_PVALUE
    min_score = math.ceil(round(UNITS_A_BIT * settings["min_score"], 6)) if by_score else 0
    unreachable: list[str] = []

    def search(matrix: Matrix, job: Job) -> int:
        columns = [
            _weights(counts, background, settings["pseudocount"]) for counts in matrix.columns
        ]
        # A rare amino acid, which the matrix has no row for, scores as the column's worst.
        by_code = [score for own in columns for score in _by_code(own, alphabet, min(own))]
        name, scores = core.new("char[]", matrix.name.encode()), core.new("int32_t[]", by_code)
        profile = core.new("ktst_profile *", {
            "name": name, "scores": scores, "chances": chances, "columns": len(columns),
            "pvalue": pvalue, "min_score": min_score, "strands": strands_of(store, settings),
            "tuning": core.tuning(),
        })  # fmt: skip
        best = core.new("double *")
        job.call(lib.ktst_profile_search, store.c, profile, best)
        if sum(map(max, columns)) < min_score if by_score else best[0] > pvalue * (1 + 1e-9):
            unreachable.append(matrix.name)
        return 1

    work.start(TSV, COLUMNS)
    work.run((partial(search, matrix) for matrix in matrices), "scoring", len(matrices))
    if unreachable:
        work.warn(
            f"no sequence can reach the threshold for {len(unreachable)} of {len(matrices)} "
            f"matrices, such as {shown(min(unreachable))}"
        )
