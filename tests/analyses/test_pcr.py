import pytest

from .. import brute, made
from ..made import F, R


@pytest.mark.parametrize("seed", range(80))
def test_pcr_equals_its_twin(case, seed):
    rng, records, index, _, threads = case(seed, 700, "dna")
    binding = {
        "mismatches": rng.choice((0, 1, 2, 3)),
        "end_mismatches": rng.choice((0, 1, 2)),
        "end_length": rng.choice((0, 3, 5, 50)),
    }
    max_size = rng.choice((10, 60, 4000))
    pairs = {}
    for number in range(6):
        primers = [made.sampled(rng, records, rng.choice((7, 10, 16, 40))) for _ in "FR"]
        primers = [made.blurred(rng, each) if rng.random() < 0.2 else each for each in primers]
        primers[1] = rng.choice((primers[1], primers[1], primers[0], brute.rc(primers[0])))
        if min(map(len, primers)) > binding["mismatches"] + 3:
            pairs[f"p{number}"] = tuple(primers)
    found = index.pcr(pairs, max_size=max_size, threads=threads, **binding)
    assert found.summary.pair.tolist() == list(pairs)
    for (name, primers), summary in zip(pairs.items(), found.summary, strict=True):
        sites = [brute.sites(records, primer, **binding) for primer in primers]
        wanted = brute.products_of(name, *sites, max_size, primers[0] == primers[1])
        assert sorted(found[found.pair == name]) == sorted(wanted)
        mixed = any(row[5] != row[6] for row in wanted)
        verdict = "several" if len(wanted) > 1 else "specific" if mixed else "none"
        assert summary == (name, *map(len, sites), len(wanted), verdict)


def test_bed_gives_the_strand_of_the_forward_primer(cli, indexed, tmp_path):
    spacer = "A" * 60
    records = {
        "plus": F + spacer + brute.rc(R),
        "minus": R + spacer + brute.rc(F[0] + "G" + F[2:]),
        "self": R + "N" * 60 + brute.rc(R),
    }
    (tmp_path / "pairs.tsv").write_text(f"p\t{F}\t{R}\n")
    assert cli("pcr", indexed(records).path, "pairs.tsv").rows == [
        ["plus", "0", "100", "p", "0", "+"],
        ["minus", "0", "100", "p", "1", "-"],
        ["self", "0", "100", "p", "0", "."],
    ]


def test_a_pair_in_a_repeat_lists_only_its_products(indexed):
    """100,000 sites on each strand: trying them two by two would never end."""
    records = {"a": (F + "T") * 100_000, "b": (brute.rc(R) + "T") * 100_000, "c": F + brute.rc(R)}
    found = indexed(records).pcr({"p": (F, R)})
    assert list(found.summary) == [("p", 100_001, 100_001, 1, "specific")]
