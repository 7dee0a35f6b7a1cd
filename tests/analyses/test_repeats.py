import pytest

from .. import brute


@pytest.mark.parametrize("seed", range(100))
def test_supermaximal_repeats_equal_their_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed, 700)
    length = rng.choice((1, 3, 8, 20, 40))
    assert list(index.repeats(length, threads=threads)) == brute.repeats(records, length, alphabet)


@pytest.mark.parametrize("seed", range(60))
def test_microsatellites_equal_their_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed, 900)
    length, copies = rng.choice((1, 6, 12, 50)), rng.choice((2, 3, 8))
    found = index.repeats(length, tandem=True, min_copies=copies, threads=threads)
    assert list(found) == brute.tandem(records, length, copies, alphabet)


def test_a_run_longer_than_a_task_is_one_repeat(indexed):
    index = indexed("C" + "AG" * 1_200_000 + "T")
    assert list(index.repeats(tandem=True)) == [("g", 1, 2_400_001, "AG", 2_400_000, 1_200_000)]
    assert [(row.start, row.length) for row in index.repeats()] == [(1, 2_399_998), (3, 2_399_998)]
