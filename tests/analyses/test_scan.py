import random

import pytest

import ktst_plugin as ktst

from .. import brute, made


def random_limits(rng):
    shortest = rng.choice((6, 12, 18, 25))
    return {
        "length": (shortest, shortest + rng.choice((0, 4, 7))),
        "tm": rng.choice(
            ((-50, 120), (0, 45 + shortest), (2.5 * shortest - 5, 2.5 * shortest + 15))
        ),
        "gc": rng.choice(((0, 100), (20, 80), (40, 60), (25, 50))),
        "max_run": rng.choice((2, 3, 5, 60)),
        "gc_clamp": rng.choice((0, 0, 1, 2)),
        "skip_lowercase": rng.random() < 0.3,
        "monovalent": rng.choice((10, 50, 200)),
        "divalent": rng.choice((0, 0.3, 1.5, 4)),
        "dntp": rng.choice((0, 0.6)),
        "oligo": rng.choice((50, 500)),
        "tm_model": rng.choice(("santalucia", "breslauer")),
    }


def assert_same(found, wanted):
    assert [row[:5] for row in found] == [row[:5] for row in wanted]
    assert found.tm.tolist() == pytest.approx([row[5] for row in wanted], abs=0.00051)
    assert found.gc.tolist() == pytest.approx([row[6] for row in wanted], abs=0.0051)


@pytest.mark.parametrize("seed", range(60))
def test_scan_equals_its_twin(case, seed):
    rng, records, index, _, threads = case(seed, 800, "dna", depths=(32, 33, 70))
    limits = random_limits(rng)
    regions = None
    if rng.random() < 0.3:
        name = max(records, key=lambda name: len(records[name]))
        cuts = sorted(rng.sample(range(len(records[name]) + 1), 4))
        regions = [(name, *cuts[2:]), (name, *cuts[:2])]
    wanted = brute.scan(records, regions, **limits)
    try:
        found = index.scan(regions=regions, threads=threads, **limits)
    except ktst.UsageError:
        assert not wanted
        return
    assert_same(found, wanted)
    size = rng.choice((1, 7, 50, 10_000))
    best = index.scan(regions=regions, best_per=size, threads=threads, **limits)
    assert_same(best, brute.best_per(records, wanted, size, **limits))


@pytest.mark.parametrize("size", [None, 100, 7000, 50_000])
def test_default_limits_across_the_cuts_of_a_long_record(indexed, size):
    records = {"a": made.letters(random.Random(2), 20_000), "b": made.F + made.R}
    wanted = brute.scan(records, length=(19, 21))
    wanted = brute.best_per(records, wanted, size, length=(19, 21)) if size else wanted
    assert_same(indexed(records).scan(length=(19, 21), best_per=size), wanted)


def test_the_bed_has_the_primer_and_ten_times_its_tm(cli, indexed):
    index = indexed({"f": made.F, "r": made.R})
    assert cli("scan", index.path, "--length", 20, 20).rows == [
        ["f", "0", "20", made.F, "592", "+"], ["f", "0", "20", brute.rc(made.F), "592", "-"],
        ["r", "0", "20", made.R, "582", "+"], ["r", "0", "20", brute.rc(made.R), "582", "-"],
    ]  # fmt: skip
    assert index.scan(length=(20, 20)).tm.tolist() == [59.195, 59.195, 58.153, 58.153]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--tm", 95, 99], ["no primer can meet"]),
        (["--gc", 0, 5, "--length", 18, 19], ["no primer can meet"]),
        (["--gc", 51, 54, "--length", 20, 20], ["no primer can meet"]),
        (["--tm", 63, 57], ["--tm", "least value first"]),
        (["--length", 18, 40], ["40 bases", "depth"]),
        (["--gc-clamp", 19], ["--gc-clamp"]),
        (["--monovalent", 0, "--divalent", 0], ["no salt"]),
    ],
)
def test_limits_that_cannot_be_met_are_refused(cli, indexed, options, words):
    cli("scan", indexed(made.F).path, *options).refused(*words, status=2)
