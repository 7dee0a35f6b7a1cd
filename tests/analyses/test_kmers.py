import random
from collections import Counter
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from sklearn.svm import SVC

import ktst_plugin as ktst

from .. import brute, made


def choose(rng, alphabet):
    return rng.choice((1, 2, 3, 6, 12, 32, 33, 45)), alphabet == "dna" and rng.random() < 0.5


@pytest.mark.parametrize("seed", range(100))
def test_kmers_equal_their_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed, 900)
    length, canonical = choose(rng, alphabet)
    options = {"canonical": canonical, "min_count": rng.choice((1, 1, 2, 5)), "threads": threads}
    wanted = [
        (kmer, counts.total(), len(counts))
        for kmer, counts in brute.spectra(records, length, canonical, alphabet).items()
        if counts.total() >= options["min_count"]
    ]
    assert list(index.kmers(length, **options)) == wanted
    histogram = sorted(Counter(row[1] for row in wanted).items())
    assert list(index.kmers(length, histogram=True, **options)) == histogram


def test_groups_that_cross_tasks_are_counted_once(indexed):
    records = {"a": made.letters(random.Random(0), 600_000, "AAAC")}
    wanted = [(kmer, counts.total(), 1) for kmer, counts in brute.spectra(records, 3).items()]
    assert list(indexed(records).kmers(3)) == wanted


@pytest.mark.parametrize("seed", range(30))
def test_the_kernel_equals_its_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed)
    length, canonical = choose(rng, alphabet)
    spectra = brute.spectra(records, length, canonical, alphabet).values()
    wanted = np.array([[sum(c[a] * c[b] for c in spectra) for a in records] for b in records])
    assert (index.kernel(length, canonical=canonical, threads=threads) == wanted).all()
    own = np.sqrt(np.maximum(np.diag(wanted), 1))
    scaled = index.kernel(length, canonical=canonical, normalize=True)
    assert scaled == pytest.approx(wanted / np.outer(own, own))


def promoters(count=60):
    rng = random.Random(1)
    return {
        f"p{at}": made.letters(rng, 80) + "GATTACAG" * (3 * (at % 2)) + made.letters(rng, 20)
        for at in range(count)
    }


def test_the_kernel_goes_straight_into_scikit_learn(cli, indexed):
    index = indexed(promoters())
    assert cli("kernel", index.path, "--length", 5, "--normalize", "-o", "k.npy").status == 0
    kernel, labels = np.load("k.npy"), np.arange(60) % 2
    model = SVC(kernel="precomputed").fit(kernel[:40, :40], labels[:40])
    assert model.score(kernel[40:, :40], labels[40:]) == 1
    header, *rows = cli("kernel", index.path, "--length", 5, "--normalize").rows
    assert header[1:] == [row[0] for row in rows] == list(index.records)
    assert (np.array([row[1:] for row in rows], dtype=float) == kernel).all()


def test_a_kernel_that_cannot_fit_is_refused_with_its_size(cli, indexed):
    index = indexed({f"r{at}": "A" for at in range(200_001)})
    cli("kernel", index.path, "--length", 1, "-o", "k.npy").refused("320.0 GB", status=2)
    assert not Path("k.npy").exists()


@pytest.mark.parametrize("seed", range(10))
def test_association_equals_scipy(indexed, seed):
    rng = random.Random(seed)
    records = {f"r{at}": made.letters(rng, rng.randint(0, 60)) for at in range(40)}
    scores = {name: rng.choice((rng.random(), 1, 2)) for name in list(records)[2:]}
    canonical, least = seed % 2 == 1, rng.choice((1, 4))
    with pytest.warns(ktst.KtstWarning, match="2 records have no score"):
        found = indexed(records, depth=rng.choice((2, 32))).associate(
            scores, 3, canonical=canonical, min_records=least
        )
    wanted = {}
    for kmer, counts in brute.spectra(records, 3, canonical).items():
        having = [score for name, score in scores.items() if name in counts]
        lacking = [score for name, score in scores.items() if name not in counts]
        if min(len(having), len(lacking)) >= least:
            test = stats.mannwhitneyu(having, lacking, use_continuity=False, method="asymptotic")
            wanted[kmer] = (len(having), test.statistic / len(having) / len(lacking), test.pvalue)
    assert sorted(found.kmer.tolist()) == list(wanted)
    for row in found:
        assert (row.records, row.auc, row.pvalue) == pytest.approx(wanted[row.kmer], rel=1e-4)
        assert (row.z > 0) == (row.auc > 0.5)
    pvalues = [wanted[kmer][2] for kmer in found.kmer.tolist()]
    assert found.adjusted_pvalue == pytest.approx(stats.false_discovery_control(pvalues), rel=1e-4)
    assert (np.diff(found.pvalue) >= 0).all()


def test_association_finds_a_planted_kmer(indexed):
    rng, records = random.Random(2), promoters(200)
    scores = {name: rng.gauss(2 * (at % 2), 1) for at, name in enumerate(records)}
    best = indexed(records).associate(scores, 8)[0]
    assert best.kmer in "GATTACAG" * 2 and best.adjusted_pvalue < 1e-10
