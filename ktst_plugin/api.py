"""ktst from Python. Options are the commands', with `_` for `-`; see docs/reference.md."""

import os
from collections.abc import Mapping, Sequence
from typing import Any, Self, Unpack

import numpy as np
from numpy.typing import NDArray

from . import commands, keywords
from .analyses.runner import analyse, analyse_to_files
from .commands import Command
from .core import BED, SUMMARY, TSV
from .errors import UsageError, as_ktst_errors, shown, suggestion
from .formats.bed import read_intervals
from .formats.sink import Passing
from .formats.source import Path
from .index.build import build_index
from .index.store import Store
from .node import Node
from .options import Settings
from .table import Table, TableSink
from .work import Work, threads_from

NPY_HEADER_BYTES = 128


def _prepare(command: Command, given: Mapping[str, Any]) -> tuple[Settings, Work]:
    options = dict(given)
    threads = threads_from(options.pop("threads", None))
    return command.settings(options), Work(threads, in_python=True)


def build(genome: Path | Sequence[Path], output: Path, **options: Unpack[keywords.Build]) -> None:
    """Builds the index of one or more FASTA files, as the folder `output`."""
    with as_ktst_errors():
        build_index(output, *_prepare(commands.INDEX, {"fasta": genome, **options}))


def add(
    index: Path, genome: Path | Sequence[Path], output: Path, **options: Unpack[keywords.Add]
) -> None:
    """Writes a new index of an old one's records and then the genome's."""
    settings, work = _prepare(commands.ADD, {"fasta": genome, **options})
    with as_ktst_errors(), Store(index) as old, old.in_use():
        build_index(output, settings, work, old)


class Index:
    """An index on disk, memory-mapped. Several threads may use one at once.

    Coordinates are 0-based and half-open, on the forward strand. The methods that return a Table
    hold it in memory; `write` streams a result of any size to a file.
    """

    def __init__(self, path: Path) -> None:
        with as_ktst_errors():
            self._store = Store(path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"Index({self.path!r})"

    def close(self) -> None:
        """Unmaps the files, once any calls in other threads have ended."""
        self._store.close()

    @property
    def path(self) -> str:
        return self._store.path

    @property
    def alphabet(self) -> str:
        return self._store.shape.alphabet

    @property
    def depth(self) -> int:
        return self._store.shape.depth

    @property
    def records(self) -> dict[str, int]:
        """Each record's length, in the genome's order."""
        with self._store.in_use() as store:
            return {name: record.length for name, record in store.records.items()}

    @property
    def root(self) -> Node:
        """The root of the tree of the forward strand."""
        with self._store.in_use() as store:
            return Node(store, 0, store.shape.leaves, 0)

    def info(self, verify: bool = False) -> dict[str, Any]:
        """What `ktst info` prints. With `verify`, every checksum is checked first."""
        with self._store.in_use() as store:
            if verify:
                store.verify()
            return store.info()

    def sequence(self, chrom: str, start: int = 0, end: int | None = None) -> str:
        """A record's letters, in upper case, with N or X for what is unknown."""
        with self._store.in_use() as store:
            whole = store.records[chrom].length if chrom in store.records else 0
            place = (chrom, start, whole if end is None else end)
            span = read_intervals([place], store.records)[0].span
            return store.letters(span.start, span.stop)

    def _table(self, command: Command, given: Mapping[str, Any], *channels: int) -> Table:
        settings, work = _prepare(command, given)
        sinks = {channel: TableSink() for channel in channels or (TSV,)}
        with as_ktst_errors():
            analyse(command, self._store, settings, work.into(sinks))
            first, *summary = sinks.values()
            return first.table(summary[0].table() if summary else None)

    def _array(self, command: Command, given: Mapping[str, Any], dtype: type) -> NDArray[Any]:
        settings, work = _prepare(command, given)
        data = bytearray()
        with as_ktst_errors():
            work = work._replace(sinks={BED: Passing(data.extend)}, format="npy")
            analyse(command, self._store, settings, work)
        return np.frombuffer(data, dtype, offset=NPY_HEADER_BYTES)

    def _file_or_list(self, given: keywords.Queries | None) -> keywords.Queries | None:
        """A string is one sequence, unless it has a . or a /, which only text can hold."""
        if isinstance(given, str) and (self.alphabet == "text" or not {".", "/"} & set(given)):
            return [given]
        return given

    def count(self, pattern: str, mismatches: int = 0, strand: keywords.Strand = "both") -> int:
        """The number of hits that `search` would give."""
        given = {"pattern": [pattern], "mismatches": mismatches, "strand": strand, "threads": 1}
        return int(self._table(commands.SEARCH, given, SUMMARY).hits[0])

    def search(
        self, queries: keywords.Queries | None = None, **options: Unpack[keywords.Search]
    ) -> Table:
        """Every hit. `queries` is a file, a sequence, a list of them, or a mapping from names."""
        given = {"queries": self._file_or_list(queries), **options}
        return self._table(commands.SEARCH, given, TSV, SUMMARY)

    def unique(self, **options: Unpack[keywords.Unique]) -> NDArray[np.uint8]:
        """At each base, the length of the shortest unique string there, or 0; records joined."""
        return self._array(commands.UNIQUE, options, np.uint8)

    def scan(self, **options: Unpack[keywords.Scan]) -> Table:
        """Every unique primer within the limits."""
        return self._table(commands.SCAN, options)

    def pcr(self, pairs: keywords.Pairs, **options: Unpack[keywords.Pcr]) -> Table:
        """Every product. `pairs` is a file, or a mapping from names to (forward, reverse)."""
        return self._table(commands.PCR, {"pairs": pairs, **options}, TSV, SUMMARY)

    def design(
        self, targets: keywords.Intervals | None = None, **options: Unpack[keywords.Design]
    ) -> Table:
        """Specific pairs. `targets` is a BED file, or a list of (chrom, start, end, name)."""
        return self._table(commands.DESIGN, {"targets": targets, **options})

    def motif(
        self, motifs: keywords.Queries | None = None, **options: Unpack[keywords.Motif]
    ) -> Table:
        """Every match of structured motifs, which are given as queries are."""
        return self._table(commands.MOTIF, {"motifs": self._file_or_list(motifs), **options})

    def profile(self, matrices: keywords.Matrices, **options: Unpack[keywords.Profile]) -> Table:
        """Every match of the matrices in a file, or in a mapping {name: {letter: counts}}."""
        return self._table(commands.PROFILE, {"matrices": matrices, **options})

    def repeats(self, min_length: int | None = None, **options: Unpack[keywords.Repeats]) -> Table:
        """Each copy of each supermaximal repeat, or with `tandem`, each microsatellite."""
        return self._table(commands.REPEATS, {"min_length": min_length, **options})

    def kmers(self, length: int, **options: Unpack[keywords.Kmers]) -> Table:
        """Each k-mer's count, in alphabetical order."""
        return self._table(commands.KMERS, {"length": length, **options})

    def kernel(self, length: int, **options: Unpack[keywords.Kernel]) -> NDArray[np.float64]:
        """The k-spectrum kernel, with a row and a column for each of `records`."""
        values = self._array(commands.KERNEL, {"length": length, **options}, np.float64)
        return values.reshape(self._store.shape.records, -1)

    def associate(
        self, scores: keywords.Scores, length: int, **options: Unpack[keywords.Associate]
    ) -> Table:
        """A rank-sum test for each k-mer, the strongest first."""
        return self._table(commands.ASSOCIATE, {"scores": scores, "length": length, **options})

    def write(self, command: str, output: Path, format: str | None = None, **options: Any) -> None:
        """Runs a command into a file, as in `write("search", "hits.bed.gz", queries="q.fa")`."""
        if command not in commands.ANALYSES:
            hint = suggestion(command, commands.ANALYSES)
            raise UsageError(f"unknown command {shown(command)}{hint}")
        chosen = commands.ANALYSES[command]
        extras = {extra.name: options.pop(extra.name, None) for extra in chosen.extras}
        paths = {name: os.fspath(path) for name, path in extras.items() if path}
        with as_ktst_errors():
            settings, work = _prepare(chosen, options)
            analyse_to_files(
                chosen, self._store, settings, work, {"output": output, **paths}, format
            )
