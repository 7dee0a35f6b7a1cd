from pathlib import Path

import pytest

from .. import brute, made

JASPAR = """>MA1.1 First
A  [ 18  0  1  0  0  2 ]
C  [  0 20  1  0 19  2 ]
G  [  2  0 17  0  1  2 ]
T  [  0  0  1 20  0 14 ]
"""
MEME = """MEME version 4

ALPHABET= ACGT

Background letter frequencies
A 0.25 C 0.25 G 0.25 T 0.25

MOTIF MA1.1 First
letter-probability matrix: alength= 4 w= 6 nsites= 20 E= 0
0.9 0 0.1 0
0 1 0 0
0.05 0.05 0.85 0.05
0 0 0 1
0 0.95 0.05 0
0.1 0.1 0.1 0.7
URL none
"""


@pytest.mark.filterwarnings("ignore::ktst_plugin.KtstWarning")
@pytest.mark.parametrize("seed", range(80))
def test_profiles_equal_their_twin(case, seed):
    alphabet = "dna" if seed % 4 else "protein"
    rng, records, index, _, threads = case(seed, 1500, alphabet)
    symbols = made.LETTERS[alphabet]
    site = made.sampled(rng, records, rng.choice((1, 4, 7, 10) if seed % 4 else (2, 3)), alphabet)
    site = site[:4] + brute.rc(site[:4]) if seed % 16 == 1 else site
    noise = (0,) if seed % 16 == 1 else (0, 0, 1, 5)
    counts = {a: [12 * (a == b) + rng.choice(noise) for b in site] for a in symbols}
    composition = rng.choice(("uniform", "genome"))
    seen = brute.counts_of(records, 1, alphabet)
    extra = 2 if alphabet == "dna" else 1
    shares = {a: seen[a] + extra if composition == "genome" else 1 for a in symbols}
    background = {a: share / sum(shares.values()) for a, share in shares.items()}
    options = rng.choice(({"pvalue": 0.3}, {"pvalue": 0.01}, {"pvalue": 1e-4}, {"min_score": 2.5}))
    options["strand"] = rng.choice(("both", "both", "+", "-")) if alphabet == "dna" else "both"
    found = index.profile({"m": counts}, composition=composition, threads=threads, **options)
    rows = sorted((*row[:3], row.score, row.strand, row.pvalue) for row in found)
    wanted = brute.profile(records, counts, background, alphabet=alphabet, **options)
    assert [row[:5] for row in rows] == [row[:5] for row in wanted]
    assert [row[5] for row in rows] == pytest.approx([row[5] for row in wanted], rel=0.0051)


@pytest.mark.parametrize(
    "text", [JASPAR, MEME, JASPAR.translate(dict.fromkeys(b"CGT[]")).replace("\nA", "\n")]
)
def test_both_formats_give_the_same_sites(cli, indexed, text):
    Path("m.txt").write_text(text)
    rows = cli("profile", indexed("TTACGTCTTTAGACGTAA").path, "m.txt", "--pvalue", 0.0003).rows
    assert rows == [["g", "2", "8", "MA1.1", "110", "+"], ["g", "10", "16", "MA1.1", "110", "-"]]


def test_a_threshold_that_nothing_can_reach_is_pointed_out(cli, indexed):
    Path("m.txt").write_text(JASPAR)
    ended = cli("profile", indexed("TTACGTCTTT").path, "m.txt", "--pvalue", 1e-9)
    assert ended.rows == [] and "'MA1.1'" in ended.err


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (JASPAR.replace("17", "x"), ["line 4", "'x' is not a number"]),
        (JASPAR.replace("17", "-1"), ["line 4", "'-1'"]),
        (JASPAR.replace("17", ""), ["line 1", "differ in length"]),
        (JASPAR.rpartition("T  [")[0], ["line 1", "needs ACGT"]),
        (JASPAR + JASPAR, ["line 6", "line 1", "second matrix"]),
        (MEME.replace("w= 6", "w= 7"), ["line 9", "6 rows follow"]),
        (MEME.replace("0 1 0 0", "0 1 1 0"), ["line 11", "add up to 2"]),
        (MEME.replace("0 1 0 0", "0 1 0"), ["line 11", "needs 4"]),
        ("1 2 3\n", ["line 1", "JASPAR"]),
        ("", ["no matrices"]),
    ],
)
def test_a_malformed_matrix_is_refused_with_its_line(cli, indexed, text, words):
    Path("m.txt").write_text(text)
    cli("profile", indexed("ACGT").path, "m.txt").refused("m.txt", *words)
