"""Looks up a record that another file names."""

from collections.abc import Iterator, Mapping
from itertools import islice
from typing import NamedTuple

from ..errors import shown


class Record(NamedTuple):
    """A sequence of the genome. `offset` is where it starts when the records are joined."""

    name: str
    length: int
    offset: int
    number: int


def _respellings(name: str) -> Iterator[str]:
    bare = name.lower().removeprefix("chr")
    for core in (bare, "mt", "m") if bare in ("m", "mt") else (bare,):
        yield from (core, "chr" + core)


def find_record(records: Mapping[str, Record], name: str) -> Record:
    """Raises ValueError, with the nearest name, if there is no such record."""
    if name in records:
        return records[name]
    from difflib import get_close_matches

    spellings = set(_respellings(name))
    stem = name.partition(".")[0]
    near = (
        [known for known in records if known.lower() in spellings]
        or [known for known in records if known.partition(".")[0] == stem]
        or get_close_matches(name[:200], list(islice(records, 20_000)), n=1)
    )
    first = ", ".join(map(shown, islice(records, 3)))
    hint = f"did you mean {shown(near[0])}?" if near else f"its first records are {first}"
    raise ValueError(f"the index has no record named {shown(name)}; {hint}")
