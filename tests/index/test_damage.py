import json
import random
import shutil
from contextlib import nullcontext, suppress
from pathlib import Path

import pytest

import ktst_plugin as ktst
from ktst_plugin.index.layout import FILES

from .. import brute, made

STORED = made.ROOT / "tests" / "data" / "format-1"
RECORDS = {"a": "GATTACAggNNCCTGTAATC", "b": "ACGT"}


@pytest.mark.parametrize("name", [*FILES, "manifest.json"])
def test_a_file_that_is_missing_cut_or_foreign_is_refused(cli, indexed, name):
    index, other = indexed(RECORDS), indexed({"a": "GATTACAggNNCCTGTAATC", "b": "ACGA"})
    path = Path(index.path, name)
    whole = path.read_bytes()
    index.close()
    for data in (whole[:-1], whole + b"\0", b"", Path(other.path, name).read_bytes(), None):
        path.unlink() if data is None else path.write_bytes(data)
        cli("search", index.path, "-p", "ACG").refused(index.path, "damaged")


def test_a_newer_format_is_refused(cli, indexed):
    path = Path(indexed(RECORDS).path, "manifest.json")
    path.write_text(json.dumps({"format": "ktst-index", "format_version": 2}))
    cli("info", path.parent).refused("format 2", "upgrade")


def test_what_is_no_index_is_refused(cli):
    Path("g.fa").write_text(">a\nACGT\n")
    cli("info", "g.fa").refused("g.fa", "not an index")
    cli("info", ".").refused("not an index")
    cli("info", "absent").refused("absent", "no such index")


def test_verify_finds_every_flipped_byte(indexed):
    with indexed(RECORDS) as index:
        paths = list(Path(index.path).iterdir())
    for path in paths:
        whole = path.read_bytes()
        for at in range(len(whole)):
            path.write_bytes(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
            with pytest.raises(ktst.DamagedIndexError), ktst.Index(path.parent) as opened:
                opened.info(verify=True)
        path.write_bytes(whole)


@pytest.mark.filterwarnings("ignore::ktst_plugin.KtstWarning")
@pytest.mark.parametrize("seed", range(40))
def test_no_damage_crashes_an_analysis(case, seed):
    rng, records, index, alphabet, _ = case(seed, 2000)
    index.close()
    whole = made.files_of(index.path)
    for name in rng.sample(["text", "leaves", "branches", "lt", "lowercase"], 2):
        data = bytearray(Path(index.path, name).read_bytes())
        for _ in range(rng.choice((1, 30, 3000)) if len(data) > 64 else 0):
            data[rng.randrange(len(data) - 64)] = rng.choice((0, 1, 255, rng.randrange(256)))
        Path(index.path, name).write_bytes(data)
    query = made.sampled(rng, records, 12, alphabet) + made.LETTERS[alphabet][:4]
    matrix = {letter: [1, rng.randrange(9), 3] for letter in made.LETTERS[alphabet]}
    with ktst.Index(index.path) as damaged:
        for call in (
            lambda: damaged.search(query, mismatches=2, sort="position"),
            lambda: damaged.search(query, edits=1),
            damaged.unique,
            lambda: damaged.scan(skip_lowercase=True),
            lambda: damaged.pcr({"p": (query, query[::-1])}),
            lambda: damaged.design(every=500),
            lambda: damaged.motif(f"{query[:2]}[0,9]{query[2:5]}"),
            lambda: damaged.profile({"m": matrix}, pvalue=0.1),
            lambda: damaged.repeats(3),
            lambda: damaged.kmers(40, canonical=alphabet == "dna"),
            lambda: damaged.kernel(3),
            lambda: [(node.label, node.positions()) for node in damaged.root.children],
        ):
            with suppress(ktst.KtstError):
                call()
        intact = made.files_of(index.path) == whole
        with nullcontext() if intact else pytest.raises(ktst.DamagedIndexError):
            damaged.info(verify=True)


@pytest.mark.parametrize("name", ["dna", "wide", "protein"])
def test_a_stored_index_of_format_1_still_opens(tmp_path, name):
    """These folders are never to be made again: users have such indexes."""
    alphabet = "protein" if name == "protein" else "dna"
    records = made.read_fasta((STORED / f"{alphabet}.fa").read_text())
    rng = random.Random(0)
    with ktst.Index(shutil.copytree(STORED / f"{name}.ktst", tmp_path / "copy")) as index:
        assert index.info(verify=True)["format_version"] == 1
        assert index.records == {chrom: len(text) for chrom, text in records.items()}
        for query in (made.sampled(rng, records, length, alphabet) for length in (3, 9, 50)):
            wanted = brute.search(records, "q", query, 1, alphabet=alphabet)
            assert list(index.search({"q": query}, mismatches=1)) == wanted
        assert index.unique().tolist() == brute.unique(records, index.depth, alphabet)
        if alphabet == "dna":
            primers = [row[:5] for row in brute.scan(records, skip_lowercase=True)]
            assert [row[:5] for row in index.scan(skip_lowercase=True)] == primers != []
