"""The index as a tree."""

import numpy as np

from . import core
from .core import lib
from .errors import InputError
from .formats.sequences import clean
from .index.store import Store

AMBIGUOUS = {"dna": "MRSVWYHKDBN", "protein": "X", "text": ""}


class Node:
    """The suffixes of the forward strand that start with `label`.

    A node is where suffixes part, where one ends, or where they reach the index's depth. Its count
    includes the suffixes that end at it, which belong to none of its children.
    """

    def __init__(self, store: Store, first: int, last: int, depth: int) -> None:
        self._store = store
        self._range = (first, last, depth)

    def _other(self, found: core.CData) -> "Node":
        return Node(self._store, found.first, found.last, found.depth)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Node):
            return False
        return self._store is other._store and self._range == other._range

    def __hash__(self) -> int:
        return hash(self._range)

    def __repr__(self) -> str:
        return f"<Node of depth {self.depth} with {self.count:,} suffixes>"

    @property
    def depth(self) -> int:
        """The length of the label."""
        return self._range[2]

    @property
    def count(self) -> int:
        """How often the label occurs."""
        return self._range[1] - self._range[0]

    @property
    def label(self) -> str:
        """The letters from the root to here."""
        with self._store.in_use() as store:
            if not self.depth:
                return ""
            start = core.new("uint64_t *")
            lib.ktst_node_positions(store.c, (self._range[0], self._range[0] + 1, 0), start)
            return store.letters(start[0], start[0] + self.depth)

    @property
    def children(self) -> list["Node"]:
        """In the order of their labels."""
        with self._store.in_use() as store:
            found = core.new("ktst_node[256]")
            count = lib.ktst_node_children(store.c, self._range, found)
            return [self._other(found[at]) for at in range(count)]

    @property
    def suffix_link(self) -> "Node | None":
        """The node of the label less its first letter; None for the root. From a node at the full
        depth that string may end inside an edge, and the link is then the node below it."""
        return self._find(self.label[1:]) if self.depth else None

    def find(self, letters: str) -> "Node | None":
        """The highest node whose label starts with this label and then the letters, if any."""
        alphabet, depth = self._store.shape[:2]
        try:
            label = self.label + (clean(letters, alphabet) if letters else "")
        except ValueError as error:
            raise InputError(str(error)) from None
        if len(label) > depth or not set(label).isdisjoint(AMBIGUOUS[alphabet]):
            raise InputError(f"a label has at most {depth} plain letters; for others use search")
        return self._find(label)

    def _find(self, label: str) -> "Node | None":
        with self._store.in_use() as store:
            found = lib.ktst_node_find(store.c, label.encode("latin-1"), len(label))
            return self._other(found) if found.first < found.last or not label else None

    def positions(self) -> list[tuple[str, int]]:
        """Each occurrence's record and start, in the genome's order."""
        with self._store.in_use() as store:
            starts = np.empty(self.count, np.uint64)
            lib.ktst_node_positions(store.c, self._range, core.pointer(starts, "uint64_t"))
            return [store.locate(start) for start in np.sort(starts).tolist()]
