"""Says what was gained and lost between two results folders."""

import json
import os
from collections import Counter
from collections.abc import Iterator
from glob import glob
from typing import Any, NamedTuple

from ..commands import ANALYSES
from ..errors import InputError, as_ktst_errors
from ..formats.source import Path
from .config import MANIFEST
from .manifest import checksum

EXAMPLES = 20
TEXT_ENDINGS = (".bed", ".tsv", ".csv", ".bedgraph")
ROWS_CALLED = {
    "search": "hit", "motif": "hit", "profile": "hit", "scan": "primer", "pcr": "product",
    "design": "assay",
}  # fmt: skip


class Difference(NamedTuple):
    """One file that differs. `lost` and `gained` have its first such rows."""

    file: str
    message: str
    lost: tuple[str, ...] = ()
    gained: tuple[str, ...] = ()

    def lines(self) -> list[str]:
        rows = [*(f"  - {row}" for row in self.lost), *(f"  + {row}" for row in self.gained)]
        return [f"{self.file}: {self.message}", *rows]


class _Results:
    """Where a folder has a manifest, that says which files belong to the run."""

    def __init__(self, folder: Path) -> None:
        self.folder = os.fspath(folder)
        self.manifest: dict[str, Any] = {}
        if not os.path.isdir(folder):
            raise InputError(f"{folder}: no such folder")
        if os.path.exists(path := os.path.join(folder, MANIFEST)):
            try:
                with open(path, "rb") as file:
                    loaded = json.load(file)
                kinds = ("results", "indexes", "inputs", "settings", "versions")
                self.manifest = {kind: dict(loaded[kind]) for kind in kinds}
            except (ValueError, KeyError, TypeError, RecursionError):
                raise InputError(f"{path}: not the manifest of a ktst run") from None
        found = (name for each in ANALYSES for name in glob(f"*/{each}/*.*", root_dir=self.folder))
        self.files = set(self.manifest["results"] if self.manifest else found)
        if not self.files and not self.manifest:
            raise InputError(f"{folder}: holds no results; give the folder that has {MANIFEST}")

    def path(self, name: str) -> str | None:
        path = os.path.join(self.folder, name)
        return path if name in self.files and os.path.isfile(path) else None


def _rows(path: str) -> Iterator[bytes]:
    with open(path, "rb") as file:
        yield from (line.rstrip(b"\r\n") for line in file)


def _surplus(path: str, other: str) -> tuple[int, tuple[str, ...]]:
    """How many rows only this file has, and the first of them."""
    others, count, first = Counter(map(hash, _rows(other))), 0, list[str]()
    for row in _rows(path):
        if others[hash(row)] > 0:
            others[hash(row)] -= 1
            continue
        count += 1
        first += [row[:300].decode(errors="replace")] if count <= EXAMPLES else []
    return count, tuple(first)


def _compare_file(name: str, expected: _Results, actual: _Results) -> Difference | None:
    old, new = expected.path(name), actual.path(name)
    if name not in expected.files or not new:
        return Difference(name, "is missing" if name in expected.files else "is new")
    # A large result can be pinned by its checksum alone.
    if (checksum(old) if old else expected.manifest["results"][name]) == checksum(new):
        return None
    if not old or not name.endswith(TEXT_ENDINGS):
        return Difference(name, "has another checksum")
    (lost, lost_rows), (gained, gained_rows) = _surplus(old, new), _surplus(new, old)
    if not lost and not gained:
        return Difference(name, "has the same rows in another order, or other line ends")
    command = os.path.basename(os.path.dirname(name))
    summary = name.endswith(".csv") or (name.endswith(".tsv") and command in ("search", "pcr"))
    noun = ("row" if summary else ROWS_CALLED.get(command, "row")) + "s" * (lost != 1)
    return Difference(name, f"{lost:,} {noun} lost, {gained:,} gained", lost_rows, gained_rows)


def _changes(old: Any, new: Any, place: str) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in {**old, **new}:
            yield from _changes(old.get(key), new.get(key), f"{place}.{key}")
    elif old != new:
        yield place


def compare(expected: Path, actual: Path) -> list[Difference]:
    """The differences, or none. Versions, settings and inputs are named only to explain others."""
    with as_ktst_errors():
        old, new = _Results(expected), _Results(actual)
        found = (_compare_file(name, old, new) for name in sorted(old.files | new.files))
        differences = [difference for difference in found if difference]
    if old.manifest and new.manifest:
        changed = {
            kind: [*_changes(old.manifest[kind], new.manifest[kind], kind)] for kind in old.manifest
        }
        differences += [
            Difference(place.removeprefix("indexes.") + "/index.ktst", "is another index")
            for place in changed["indexes"]
        ]
        causes = [*changed["inputs"], *changed["settings"], *changed["versions"]]
        if differences and causes:
            differences.append(Difference(MANIFEST, f"these changed too: {', '.join(causes)}"))
    return differences
