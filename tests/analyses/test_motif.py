import random

import pytest

from .. import brute, made


def random_motif(rng, records, alphabet):
    text = made.sampled(rng, records, 60, alphabet) + made.LETTERS[alphabet] * 20
    motif, at, last = "", 0, 0
    for _ in range(rng.randint(1, 4)):
        size = rng.choice((1, 2, 3, 5, 9))
        if last:
            least = rng.randint(-min(size, last), 4)
            most = least + rng.choice((0, 1, 3))
            motif, at = f"{motif}[{least},{most}]", at + rng.randint(least, most)
        box = text[at : at + size]
        motif += made.blurred(rng, box, alphabet) if rng.random() < 0.5 else box
        at, last = at + size, size
    return motif


@pytest.mark.parametrize("seed", range(100))
def test_motifs_equal_their_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed, 300)
    strand = rng.choice(("both", "both", "+", "-")) if alphabet == "dna" else "both"
    motifs = [random_motif(rng, records, alphabet) for _ in range(3)]
    for motif in [*motifs, "AC[0,3]GT"] if alphabet == "dna" else motifs:
        mismatches = rng.choice((0, 0, 1, 2)) if motif.count("[") > 1 else 0
        options = {"mismatches": mismatches, "strand": strand, "threads": threads}
        wanted = brute.motif(records, motif, mismatches, strand, alphabet)
        assert sorted(
            (*row[:3], row.mismatches, row.strand, tuple(map(int, row.gaps.strip(".").split(",")))
             if "[" in motif else ())
            for row in index.motif({"m": motif}, all_gaps=True, **options)
        ) == wanted  # fmt: skip
        fewest = {(*row[:3], row[4]): row[3] for row in sorted(wanted, key=lambda row: -row[3])}
        found = [
            ((*row[:3], row.strand), row.mismatches) for row in index.motif({"m": motif}, **options)
        ]
        assert sorted(found) == sorted(fewest.items())


@pytest.mark.parametrize("method", ["index", "scan"])
def test_matches_cross_the_slices_of_a_long_record(indexed, monkeypatch, method):
    monkeypatch.setenv("KTST_METHOD", method)
    text, planted = bytearray(b"A" * 2_200_000), [131_000, 262_143, 2_097_100]
    for start in planted:
        text[start : start + 3], text[start + 903 : start + 911] = b"CGG", b"GTCCGTGC"
    found = indexed(text.decode()).motif("CGG[5,1000]GTCCGTGC")
    assert [(row.start, row.end) for row in found] == [(start, start + 911) for start in planted]


def test_many_wide_gaps_do_not_multiply(indexed):
    """There are 10^22 choices of gaps."""
    text = made.letters(random.Random(0), 600)
    found = indexed("GGGGGGGGGG" + text + "CCCCCCCCCC").motif(
        "GGGGGGGGGG" + "[0,99]A" * 10 + "[0,99]CCCCCCCCCC", strand="+"
    )
    assert (0, 620) in [(row.start, row.end) for row in found]


@pytest.mark.parametrize(
    ("motif", "words"),
    [
        ("AC[2,1]G", ["character 3", "least length is above"]),
        ("AC[1,2", ["character 3", "[least,most]"]),
        ("AC[a,b]G", ["character 3", "[least,most]"]),
        ("[1,2]AC", ["character 1", "both sides"]),
        ("AC[1,2][1,2]G", ["character 8", "both sides"]),
        ("AC[-2,0]G", ["character 3", "overlap"]),
        ("AC[1,2]GEF", ["character 9", "'E'"]),
        ("A[0,100000]C", ["100,000"]),
        ("A" + "[0,1]A" * 100, ["100 boxes"]),
    ],
)
def test_a_malformed_motif_is_refused_with_its_place(cli, indexed, motif, words):
    cli("motif", indexed("ACGT").path, "-p", motif).refused(*words)
