"""The k-truncated suffix tree in memory, built online."""

import math
import threading
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise
from typing import Literal, NoReturn, Unpack

from . import commands, conflicts, core, keywords
from .core import Job, lib
from .errors import InputError, UsageError, as_ktst_errors, shown
from .formats.fasta import LETTERS, check_name, stray_letter
from .formats.sequences import clean
from .formats.source import Path
from .index.build import new_index, write_leaves
from .index.merge import finish_index
from .index.pack import Packer
from .options import check_options
from .work import Work

SUFFIXES_A_STEP = 1 << 18
OPTIONS = (
    commands.DEPTH,
    commands.ALPHABET._replace(default="dna", choices=tuple(core.ALPHABETS)),
    commands.GC._replace(default=None),
    commands.TM._replace(default=None),
    *commands.REACTION,
)


class Tree:
    """A generalised k-truncated suffix tree, to which strings can be added between searches.

    With `gc` or `tm` bounds, a DNA tree keeps of each suffix only its longest prefix within them.
    That saves nodes. `find` still gives every occurrence, but for a string with no prefix within
    the bounds it has to read the text.
    """

    def __init__(
        self,
        depth: int = 32,
        alphabet: Literal["dna", "protein", "text"] = "dna",
        *,
        gc: Sequence[float] | None = None,
        tm: Sequence[float] | None = None,
        **reaction: Unpack[keywords.Reaction],
    ) -> None:
        given = {"depth": depth, "alphabet": alphabet, "gc": gc, "tm": tm, **reaction}
        settings, faults = check_options(OPTIONS, given)
        self.depth: int = settings["depth"]
        self.alphabet: str = settings["alphabet"]
        self.pruned = gc is not None or tm is not None
        if self.pruned and self.alphabet != "dna":
            faults.append("`gc` and `tm` apply only to DNA")
        if faults := faults or list(conflicts.reaction(settings)):
            raise UsageError("; ".join(faults))
        limits = core.new("ktst_limits *", {"reaction": conflicts.reaction_of(settings)})
        limits.least_gc, limits.most_gc = settings["gc"] or (0, 100)
        limits.least_tm, limits.most_tm = settings["tm"] or (-math.inf, math.inf)
        prune = limits if self.pruned else core.NULL
        made = lib.ktst_tree_new(core.ALPHABETS[self.alphabet], self.depth, prune)
        self._tree = core.owned(made, lib.ktst_tree_free)
        self._names: list[str] = []
        self._taken: set[str] = set()
        self._starts = [0]
        self._lock = threading.Lock()

    def __len__(self) -> int:
        """The number of strings."""
        return len(self._names)

    def __repr__(self) -> str:
        return f"<Tree of depth {self.depth} over {len(self):,} strings>"

    @property
    def nodes(self) -> int:
        """The number of nodes, the root and the leaves included."""
        with self._complete():
            return int(lib.ktst_tree_measure(self._tree).nodes)

    @property
    def bytes(self) -> int:
        """The memory that the nodes, the text and the lists of positions take."""
        with self._complete():
            return int(lib.ktst_tree_measure(self._tree).bytes)

    def _insert(self) -> None:
        left = core.new("size_t *", 1)
        while left[0]:
            core.check(lib.ktst_tree_insert(self._tree, SUFFIXES_A_STEP, left))

    @contextmanager
    def _complete(self) -> Iterator[None]:
        """Holds the tree, with any suffixes that an interrupted `add` left put in."""
        with self._lock, as_ktst_errors():
            self._insert()
            yield

    def _checked_name(self, sequence: str, name: str | None) -> str:
        name = str(len(self) + 1) if name is None else str(name)
        try:
            if len(check_name(name).split()) != 1 or name != name.strip():
                raise ValueError("a name cannot hold white space")
            if name in self._taken:
                raise ValueError("the tree has a string of that name")
        except ValueError as error:
            raise InputError(f"{shown(name)}: {error}") from None
        if stray := sequence.lstrip(LETTERS[self.alphabet] + LETTERS[self.alphabet].lower()):
            place = f"{shown(name)}, letter {len(sequence) - len(stray) + 1}"
            raise InputError(f"{place}: {stray_letter(stray[0], self.alphabet)}")
        return name

    def add(self, sequence: str, name: str | None = None) -> None:
        """Adds a string. Without a name it is called by its number, from 1."""
        with self._complete():
            name = self._checked_name(sequence, name)
            try:
                core.check(lib.ktst_tree_append(self._tree, sequence.encode(), len(sequence)))
            except core.Rejected:
                raise InputError("a tree holds under 2^31 letters; build an index") from None
            self._starts.append(self._starts[-1] + len(sequence))
            self._names.append(name)
            self._taken.add(name)
            self._insert()

    def find(self, pattern: str) -> list[tuple[str, int]]:
        """The name and start of every occurrence on the forward strand, in order."""
        try:
            letters = clean(pattern, self.alphabet).encode()
        except ValueError as error:
            raise InputError(str(error)) from None
        with self._complete():
            found = core.collect(lib.ktst_tree_find, self._tree, letters, len(letters))
            places = (
                (bisect_right(self._starts, at) - 1, at) for at in memoryview(found).cast("Q")
            )
            return [
                (self._names[number], at - self._starts[number])
                for number, at in places
                if at + len(letters) <= self._starts[number + 1]
            ]

    def count(self, pattern: str) -> int:
        """The number of occurrences on the forward strand."""
        return len(self.find(pattern))

    def save(self, path: Path, force: bool = False) -> None:
        """Writes the index that `build` would make of the same strings, byte for byte."""
        if self.pruned:
            raise UsageError("a pruned tree lacks suffixes that an index needs; it cannot be saved")

        def flatten(job: Job) -> int:
            job.call(lib.ktst_tree_leaves, self._tree, packed.shape.leaf_bytes)
            return 0

        with self._complete(), new_index(path, force) as staging:
            with Packer(staging.draft, self.alphabet) as packer:
                packer.state.verbatim = True
                letters = lib.ktst_tree_letters(self._tree)
                for name, (start, end) in zip(self._names, pairwise(self._starts), strict=True):
                    packer.start_record(name)
                    packer.feed(core.read(letters + start, end - start), 0, _never)
                packed = packer.finish(self.depth, "the tree")
            manifest = write_leaves(
                staging.draft, packed, Work(1), lambda work: work.run([flatten])
            )
            finish_index(staging.draft, manifest, Work(1))


def _never(offset: int) -> NoReturn:
    raise InputError(f"the tree's letter {offset} is outside its alphabet")
