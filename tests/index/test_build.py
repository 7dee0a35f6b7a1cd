import json
import random
from pathlib import Path

import numpy as np
import pytest

import ktst_plugin as ktst
from ktst_plugin.index.parts import plan_parts

from .. import brute, made


def stored(index, name, width):
    data = np.frombuffer(Path(index.path, name).read_bytes()[:-64], np.uint8).reshape(-1, width)
    return (data.astype(np.uint64) << 8 * np.arange(width, dtype=np.uint64)).sum(axis=1).tolist()


@pytest.mark.parametrize("seed", range(60))
def test_the_arrays_are_the_sorted_suffixes(case, seed):
    _, records, index, alphabet, _ = case(seed, 1500)
    info, suffixes = index.info(verify=True), brute.leaves(records, index.depth, alphabet)
    assert stored(index, "leaves", info["leaf_bytes"]) == [at for _, at in suffixes]
    texts = [text for text, _ in suffixes]
    shared = [brute.shared(*pair) for pair in zip(["", *texts], texts, strict=False)]
    assert stored(index, "branches", 1) == shared

    base, code = (4, "ACGT".index) if alphabet == "dna" else (256, ord)
    prefix = info["lt_prefix"]
    keys = [
        sum(code(c) * base ** (prefix - 1 - i) for i, c in enumerate(t[:prefix])) for t in texts
    ]
    table = np.searchsorted(keys, np.arange(base**prefix + 1)).tolist()
    assert stored(index, "lt", info["leaf_bytes"]) == table

    assert index.records == {name: len(text) for name, text in records.items()}
    assert info["unknown_bases"] == info["bases"] - len(suffixes)
    assert info["bytes"] == sum(map(len, made.files_of(index.path).values()))
    for name, text in records.items():
        unknown = "N" if alphabet == "dna" else "X"
        assert index.sequence(name) == brute.known(text, alphabet).replace(brute.UNKNOWN, unknown)


@pytest.mark.parametrize("seed", range(12))
def test_bytes_do_not_depend_on_parts_threads_or_memory(case, indexed, monkeypatch, seed):
    rng, records, index, alphabet, _ = case(seed, 3000)
    for parts in (1, 2, 3, 4, 5, 6, 7, 8, 33):
        monkeypatch.setenv("KTST_RUN", rng.choice(("", "", "200")))
        monkeypatch.setenv("KTST_PORTABLE", rng.choice(("", "1")))
        other = indexed(records, alphabet=alphabet, depth=index.depth, parts=parts,
                        threads=rng.randint(1, 5), memory=rng.choice(("32M", "4G")))  # fmt: skip
        assert made.files_of(other.path) == made.files_of(index.path)


def test_a_genome_of_several_tasks_builds_alike_in_parts(indexed):
    rng = random.Random(1)
    copy = made.letters(rng, 200_000)
    records = {"a": copy + "A" * 600_000 + copy, "b": made.letters(rng, 700_001) + "ACG" * 9000}
    whole, merged = indexed(records, depth=40), indexed(records, depth=40, parts=5, threads=3)
    assert made.files_of(whole.path) == made.files_of(merged.path)
    assert [hit.start for hit in whole.search(copy[-50:], strand="+")] == [199_950, 999_950]


@pytest.mark.parametrize("seed", range(20))
def test_adding_equals_building_anew(case, indexed, tmp_path, seed):
    rng, records, index, alphabet, threads = case(seed)
    more = {f"new_{name}": text for name, text in made.genome(rng, 400, alphabet).items()}
    (tmp_path / "more.fa").write_text(made.fasta(more))
    ktst.add(index.path, tmp_path / "more.fa", tmp_path / "both", threads=threads, parts=2)
    anew = indexed(records | more, alphabet=alphabet, depth=index.depth)
    assert made.files_of(tmp_path / "both") == made.files_of(anew.path)


def test_adding_can_widen_the_leaves(indexed, monkeypatch, tmp_path):
    narrow = indexed({"a": "GATTACAGATTACA"})
    monkeypatch.setenv("KTST_WIDE", "1")
    (tmp_path / "b.fa").write_text(">b\nTTACAGG\n")
    ktst.add(narrow.path, tmp_path / "b.fa", tmp_path / "both")
    wide = indexed({"a": "GATTACAGATTACA", "b": "TTACAGG"})
    assert wide.info()["leaf_bytes"] == 5
    assert made.files_of(tmp_path / "both") == made.files_of(wide.path)


def test_parts_follow_chromosomes_and_cut_a_long_one():
    assert plan_parts([0, 90, 210, 300], range(300), 3) == [
        range(90), range(90, 210), range(210, 300)
    ]  # fmt: skip
    assert plan_parts([0, 300], range(300), 3) == [range(100), range(100, 200), range(200, 300)]


def test_exclude_leaves_records_out(indexed):
    kept = indexed({"chr1": "GATTACA", "chr1_alt": "GATTACAT", "chr2": "CCAT"}, exclude="_alt$")
    assert made.files_of(kept.path) == made.files_of(
        indexed({"chr1": "GATTACA", "chr2": "CCAT"}).path
    )


def test_a_genome_with_no_known_base_has_no_hits(indexed):
    index = indexed("NNNNNNNN")
    assert (index.count("A"), index.unique().tolist(), index.root.children) == (0, [0] * 8, [])
    assert len(index.repeats(1)) == len(index.kmers(2)) == len(index.motif("A[0,1]N")) == 0


@pytest.mark.parametrize(
    ("letters", "alphabet"),
    [("ACGTNNRYacgu", "dna"), ("N" * 50 + "ACGT", "dna"), ("MKVLAAGIVEQCCTS", "protein")],
)
def test_the_alphabet_is_recognised(cli, letters, alphabet):
    Path("g.fa").write_text(f">g protein\n{letters}\n")
    assert cli("index", "g.fa", "-o", "g.ktst").status == 0
    assert json.loads(cli("info", "g.ktst").out)["alphabet"] == alphabet


def test_the_command_adds_and_refuses_a_name_that_the_index_has(cli, indexed):
    old = indexed({"a": "GATTACA"})
    Path("b.fa").write_text(">b\nTGTAATC\n")
    assert cli("add", old.path, "b.fa", "-o", "new").status == 0
    assert [row[0] + row[5] for row in cli("search", "new", "-p", "GATTACA").rows] == ["a+", "b-"]
    cli("add", "new", "b.fa", "-o", "newer").refused("b.fa, line 1", "'b'", "in the index")
    assert not Path("newer").exists()
