"""The keyword arguments of the Python calls, for type checkers. A test holds them to commands.py.

Each is the option of that name in docs/reference.md. None stands for the default.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Literal, TypedDict

from .formats.source import Path

Queries = Path | Mapping[str, str] | Iterable[str | tuple[str, str]]
Intervals = Path | Iterable[str | tuple[str, int, int] | tuple[str, int, int, str]]
Pairs = Path | Mapping[str, tuple[str, str]] | Iterable[tuple[str, str, str] | tuple[str, str]]
Matrices = Path | Mapping[str, Mapping[str, Sequence[float]]]
Scores = Path | Mapping[str, float]
Strand = Literal["both", "+", "-"]
Order = Literal["query", "position"]


class Threads(TypedDict, total=False):
    threads: int | None


class Add(Threads, total=False):
    parts: int | None
    memory: int | str
    exclude: str | None
    force: bool


class Build(Add, total=False):
    depth: int
    alphabet: Literal["auto", "dna", "protein", "text"]


class Stranded(Threads, total=False):
    strand: Strand
    sort: Order


class Search(Stranded, total=False):
    pattern: str | Sequence[str]
    mismatches: int
    edits: int | None
    max_hits: int | None


class Unique(Threads, total=False):
    regions: Intervals | None


class Reaction(TypedDict, total=False):
    monovalent: float
    divalent: float
    dntp: float
    oligo: float
    tm_model: Literal["santalucia", "breslauer"]


class PrimerLimits(Reaction, total=False):
    length: Sequence[int]
    tm: Sequence[float]
    gc: Sequence[float]
    max_run: int
    gc_clamp: int
    skip_lowercase: bool


class Scan(Unique, PrimerLimits, total=False):
    best_per: int | None


class Binding(Threads, total=False):
    mismatches: int
    end_mismatches: int
    end_length: int
    max_size: int


class Pcr(Binding, total=False):
    sort: Order


class Design(Binding, PrimerLimits, total=False):
    every: int | None
    product: Sequence[int]
    pairs: int
    variants: Path | None
    min_allele_frequency: float
    background: Path | Sequence[Path]
    max_tm_difference: float
    max_structure_tm: float
    effort: int


class Motif(Stranded, total=False):
    pattern: str | Sequence[str]
    mismatches: int
    all_gaps: bool


class Profile(Stranded, total=False):
    pvalue: float | None
    min_score: float | None
    pseudocount: float
    composition: Literal["uniform", "genome"]


class Repeats(Threads, total=False):
    tandem: bool
    min_copies: int | None


class Canonical(Threads, total=False):
    canonical: bool


class Kmers(Canonical, total=False):
    min_count: int
    histogram: bool


class Kernel(Canonical, total=False):
    normalize: bool


class Associate(Canonical, total=False):
    min_records: int
