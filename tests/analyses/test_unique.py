import random
from pathlib import Path

import numpy as np
import pybigtools
import pytest

from .. import brute, made


@pytest.mark.parametrize("seed", range(80))
def test_unique_equals_its_twin(case, seed):
    _, records, index, alphabet, threads = case(seed, 1300)
    assert index.unique(threads=threads).tolist() == brute.unique(records, index.depth, alphabet)


def test_lengths_carry_across_the_cuts_of_a_long_record(indexed):
    records = made.genome(random.Random(5), 40_000)
    assert indexed(records, depth=14).unique().tolist() == brute.unique(records, 14)


def test_windows_and_prefix_ranges_equal_base_by_base(indexed, monkeypatch):
    rng = random.Random(6)
    records = {
        f"{n}{name}": text for n in range(9) for name, text in made.genome(rng, 9000).items()
    }
    index = indexed({"long": made.letters(rng, 700_000) + "T" * 50, **records, "a": "A" * 40})
    monkeypatch.setattr("ktst_plugin.analyses.unique.WINDOW", 300_000)
    by_prefix = index.unique()
    monkeypatch.setenv("KTST_METHOD", "index")
    assert (by_prefix == index.unique()).all()


def expanded(rows):
    return [(chrom, at, int(value)) for chrom, a, b, value in rows for at in range(int(a), int(b))]


@pytest.mark.parametrize("regions", [False, True])
def test_the_three_formats_agree(cli, indexed, regions):
    rng = random.Random(1)
    records = {"z": made.letters(rng, 300_000), "empty": "", "a": "ACCGAATTAANNNNAAACG", "m": "T"}
    index = indexed(records)
    lengths = iter(index.unique().tolist())
    wanted = [(name, at, next(lengths)) for name in records for at in range(len(records[name]))]
    Path("r.bed").write_text("a\t2\t12\nz\t270000\t270100\nz\t5\t9\nz\t7\t20\n")
    options = ["--regions", "r.bed"] if regions else []
    if regions:
        kept = {("a", at) for at in range(2, 12)} | {
            ("z", at) for at in (*range(5, 20), *range(270_000, 270_100))
        }
        wanted = [row for row in wanted if row[:2] in kept]
    for name in ("u.npy", "u.bedgraph", "u.bw"):
        assert cli("unique", index.path, *options, "-o", name).status == 0
    assert np.load("u.npy").tolist() == [row[2] for row in wanted]
    lines = Path("u.bedgraph").read_text().splitlines()
    assert expanded(line.split("\t") for line in lines) == wanted
    with pybigtools.open("u.bw") as track:
        chroms = [name for name in records if name in track.chroms()]
        assert expanded((c, *row) for c in chroms for row in track.records(c)) == wanted
