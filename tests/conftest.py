import itertools
import random
from typing import NamedTuple

import pytest

import ktst_plugin as ktst
from ktst_plugin.cli.main import main

from . import made


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def rows(self):
        assert self.status == 0, self.err
        return [line.split("\t") for line in self.out.splitlines()]

    def refused(self, *words, status=1):
        """Checks that the command failed with one line that has these words."""
        assert (self.status, self.out) == (status, ""), self.err
        assert self.err.startswith("ktst: error: ") and self.err.count("\n") == 1, self.err
        for word in words:
            assert word in self.err
        return True


@pytest.fixture
def cli(capfd, tmp_path, monkeypatch):
    """Runs the command in this process, in the test's own folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        capfd.readouterr()
        status = main([str(argument) for argument in arguments])
        return Ended(status, *capfd.readouterr())

    return run


@pytest.fixture
def indexed(tmp_path):
    """Builds and opens the index of a dict of records."""
    opened, numbers = [], itertools.count()

    def build(records, **options):
        stem = tmp_path / f"genome{next(numbers)}"
        records = {"g": records} if isinstance(records, str) else records
        stem.with_suffix(".fa").write_text(made.fasta(records))
        ktst.build(
            stem.with_suffix(".fa"), stem.with_suffix(".ktst"), **{"alphabet": "dna"} | options
        )
        opened.append(ktst.Index(stem.with_suffix(".ktst")))
        return opened[-1]

    yield build
    for index in opened:
        index.close()


class Case(NamedTuple):
    rng: random.Random
    records: dict
    index: ktst.Index
    alphabet: str
    threads: int


@pytest.fixture
def case(indexed, monkeypatch):
    """A seeded genome and its index. The seed also picks the depth, the parts, the threads, and
    the paths through the core that small input would not otherwise take."""

    def make(seed, size=600, alphabet=None, depths=(1, 2, 5, 12, 32, 33, 70, 255)):
        rng = random.Random(seed)
        alphabet = alphabet or rng.choice(("dna", "dna", "dna", "protein", "text"))
        switches = {
            "PORTABLE": ("", "1"), "WIDE": ("", "", "1"), "METHOD": ("", "index", "index", "scan"),
            "HELD_HITS": ("100000", "100000", "3"), "SORT_BYTES": ("", "500"),
        }  # fmt: skip
        for name, values in switches.items():
            monkeypatch.setenv(f"KTST_{name}", rng.choice(values))
        records = made.genome(rng, size, alphabet)
        index = indexed(
            records, alphabet=alphabet, depth=rng.choice(depths), parts=rng.randint(1, 5)
        )
        return Case(rng, records, index, alphabet, rng.randint(1, 4))

    return make
