"""Small inputs with known answers: from the papers, and faults reported against other tools."""

import random
from pathlib import Path

import pytest

import ktst_plugin as ktst

from . import made
from .brute import rc
from .made import F, R

S = "ATGATATGTGAAATAGTAGA"
SPACER = "A" * 60


def test_the_searches_of_the_thesis(indexed):
    index = indexed(S)
    assert index.search("AT", strand="+").start.tolist() == [0, 3, 5, 12]
    assert index.search("TGGA", mismatches=1, strand="+").start.tolist() == [8, 16]
    choices = index.motif("WN[-1,2]KW[2,4]Y", all_gaps=True, strand="+")
    assert choices.start.tolist() == [0, 0, 0, 1, 1, 1, 3, 3, 4, 5, 5, 6, 6, 8]
    assert len(index.motif("WN[-1,2]KW[2,4]Y", strand="+")) == 10
    found = indexed("TACGTAATTGGAACACGCATACAAAA").motif(
        "DNNNNDRYW[2,5]DS[6,7]HMM", all_gaps=True, strand="+"
    )
    assert [(row.start, row.gaps) for row in found] == [
        (0, "3,6"),
        (0, "3,7"),
        (0, "5,6"),
        (0, "5,7"),
    ]


def test_the_tree_of_schulz(indexed):
    tree = ktst.Tree(depth=3, alphabet="dna")
    tree.add("ATAT", name="T1")
    tree.add("TAT", name="T2")
    root = indexed({"T1": "ATAT", "T2": "TAT"}, depth=3).root
    assert tree.find("TAT") == root.find("TAT").positions() == [("T1", 1), ("T2", 0)]
    assert tree.find("AT") == root.find("AT").positions() == [("T1", 0), ("T1", 2), ("T2", 1)]


def test_the_kmers_of_kaniwa(indexed):
    words = ["ACGT", "CCTG", "CGTC", "CTGG", "GTCC", "TCCT"]
    assert list(indexed("ACGTCCTGG").kmers(4)) == [(word, 1, 1) for word in words]


def test_the_text_records_of_dorohonceanu(indexed):
    index = indexed({"first": "BMBK", "second": "BK"}, alphabet="text")
    assert [row[:2] for row in index.search("BK")] == [("first", 2), ("second", 0)]
    assert index.count("KB") == index.count("bk") == 0


@pytest.mark.parametrize(
    ("records", "query", "mismatches", "wanted"),
    [
        ({"a": "AAAAGATT", "b": "ACAGCCCC"}, "GATTACAG", 0, []),
        ({"a": "CCCCCC", "b": "GATTACACC"}, "GATTACA", 0, ["b 0 7 +"]),
        ("GATNACA" + "N" * 30, "GATTACA", 1, []),
        ("CCTGTAATCCCCCC", "GATTACA", 0, ["g 2 9 -"]),
        ("TTGAATTCTT", "GAATTC", 0, ["g 2 8 +"]),
        ("ACGACGACGA", "ACGA", 0, ["g 0 4 +", "g 3 7 +", "g 6 10 +"]),
        ("ccgattACAcc", "GATTACA", 0, ["g 2 9 +"]),
        ("GTGCCAGA", "GTGYCAGC", 0, []),
        ("GTGCCAGA", "GTGYCAGC", 1, ["g 0 8 +"]),
        ({"1 dna:chromosome": "GATTACA"}, "GATTACA", 0, ["1 0 7 +"]),
        ("GATT\r\nACA", "GATTACA", 0, ["g 0 7 +"]),
    ],
)
def test_search(cli, indexed, records, query, mismatches, wanted):
    rows = cli("search", indexed(records).path, "-p", query, "-m", mismatches).rows
    assert [" ".join([*row[:3], row[5]]) for row in rows] == wanted


def test_a_mismatch_after_a_wide_gap(indexed):
    found = indexed("AAGGTTAATTTTTCAGCTCCT").motif("AAGGTTAA[0,24]CAGCACCT", mismatches=1)
    assert [(row.start, row.end, row.mismatches) for row in found] == [(0, 21, 1)]


def test_unique_counts_both_strands_and_stops_at_unknown_bases(indexed):
    lengths = indexed("ACCGAATTAANNNNAAACG", depth=6).unique()
    assert " ".join(map(str, lengths)) == "3 2 3 2 5 4 0 0 0 0 0 0 0 0 3 3 3 0 0"


def test_every_product_is_listed(indexed):
    found = indexed(F + SPACER + rc(R) + SPACER + rc(R)).pcr({"p": (F, R)})
    assert (found.size.tolist(), found.summary.verdict.tolist()) == ([100, 180], ["several"])
    found = indexed(F + SPACER + rc(F)).pcr({"p": (F, R)})
    assert [(row.size, row.left_primer, row.right_primer) for row in found] == [(100, "F", "F")]


def test_a_primer_with_a_common_end_keeps_its_product(indexed):
    rng = random.Random(0)
    copies = "".join(made.letters(rng, 15) + F[5:] for _ in range(20_000))
    found = indexed({"copies": copies, "locus": F + SPACER + rc(R)}).pcr({"p": (F, R)})
    assert [row[:3] for row in found] == [("locus", 0, 100)]
    assert found.summary.forward_sites[0] > 5000


def test_two_records_of_one_name(cli):
    Path("g.fa").write_text(">dupe\nACGT\n>other\nAC\n>dupe again\nGG\n")
    cli("index", "g.fa", "-o", "g.ktst").refused("'dupe'", "line 5", "line 1")


def test_a_bed_with_chr_suggests_the_name_without(cli, indexed):
    Path("t.bed").write_text("chr1\t0\t5\n")
    index = indexed({"10": F, "1": F + R})
    cli("design", index.path, "--targets", "t.bed").refused("t.bed, line 1", "did you mean '1'?")
    cli("scan", index.path, "--regions", "t.bed").refused("did you mean '1'?")
