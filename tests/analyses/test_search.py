import random
import re

import pytest

from .. import brute, made


def queries_for(rng, records, alphabet, errors, indels=False):
    symbols, queries = made.LETTERS[alphabet], {}
    for length in (1, 2, 3, 5, 8, 13, 20, 31, 32, 33, 64, 65, 100, 300):
        query = made.sampled(rng, records, length, alphabet)
        query = made.mutated(rng, query, rng.randint(0, errors + 1), symbols, indels)
        if query and rng.random() < 0.3:
            query = made.blurred(rng, query, alphabet)
        if alphabet == "dna" and rng.random() < 0.1:
            query += brute.rc(query)
        if len(query) > errors:
            queries[f"q{length}"] = query
    return queries


@pytest.mark.parametrize("seed", range(150))
def test_search_equals_its_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed, 900)
    mismatches = rng.choice((0, 0, 1, 2, 3, 5, 11))
    strand = rng.choice(("both", "both", "+", "-")) if alphabet == "dna" else "both"
    queries = queries_for(rng, records, alphabet, mismatches)
    hits = index.search(queries, mismatches=mismatches, strand=strand, threads=threads)
    wanted = {
        name: brute.search(records, name, query, mismatches, strand, alphabet)
        for name, query in queries.items()
    }
    assert list(hits) == [row for rows in wanted.values() for row in rows]
    assert list(hits.summary) == [
        (name, len(queries[name]), len(rows), False,
         *(sum(row[4] == level for row in rows) for level in range(mismatches + 1)))
        for name, rows in wanted.items()
    ]  # fmt: skip


@pytest.mark.parametrize("seed", range(20))
def test_a_cap_keeps_the_best_hits_and_is_marked(case, seed):
    rng, records, index, alphabet, threads = case(seed)
    queries, cap = queries_for(rng, records, alphabet, 2), rng.choice((1, 2, 10))
    hits = index.search(queries, mismatches=2, max_hits=cap, threads=threads)
    for (name, query), summary in zip(queries.items(), hits.summary, strict=True):
        every = brute.search(records, name, query, 2, alphabet=alphabet)
        best = sorted(every, key=lambda row: row[4])[:cap]
        assert list(hits[hits.query == name]) == [row for row in every if row in best]
        assert (summary.hits, summary.capped) == (len(best), len(every) > cap)


@pytest.mark.parametrize("seed", range(20))
def test_sorting_by_position_keeps_every_row(case, seed):
    rng, records, index, alphabet, threads = case(seed)
    queries = queries_for(rng, records, alphabet, 1)
    hits = list(index.search(queries, mismatches=1, sort="position", threads=threads))
    assert hits == brute.in_order(records, index.search(queries, mismatches=1))


@pytest.mark.parametrize("mismatches", [0, 1, 2, 3])
def test_seeds_find_all_in_a_genome_large_enough_to_plan_for(indexed, monkeypatch, mismatches):
    rng = random.Random(mismatches)
    repeat = made.letters(rng, 60)
    text = "".join(made.letters(rng, 200) + made.mutated(rng, repeat, 4) for _ in range(1500))
    index = indexed({"a": text, "b": "A" * 3000 + "AC" * 2000})
    queries = [made.sampled(rng, {"a": text}, rng.randint(8, 45)) for _ in range(150)]
    queries += [repeat[:20], made.blurred(rng, repeat[10:35]), "A" * 25, "AC" * 20]
    by_cost = index.search(queries, mismatches=mismatches)
    monkeypatch.setenv("KTST_METHOD", "scan")
    assert list(by_cost) == list(index.search(queries, mismatches=mismatches))
    assert len(by_cost) > 5000


@pytest.mark.parametrize("seed", range(6))
def test_short_queries_whose_seeds_are_widened(indexed, monkeypatch, seed):
    """Where a query is little longer than the LT's prefix, as a primer is on a human genome."""
    rng = random.Random(seed)
    index = indexed({"a": made.letters(rng, 250_000), "b": made.letters(rng, 9)})
    queries, mismatches = [made.letters(rng, length) for length in range(8, 18)], 1 + seed % 3
    monkeypatch.setenv("KTST_METHOD", "index")
    by_seeds = index.search(queries, mismatches=mismatches)
    monkeypatch.setenv("KTST_METHOD", "scan")
    assert list(by_seeds) == list(index.search(queries, mismatches=mismatches)) != []


def test_many_queries_come_back_in_their_order(indexed, tmp_path):
    rng = random.Random(0)
    text = made.letters(rng, 50_000)
    starts = [rng.randrange(len(text) - 30) for _ in range(90_000)]
    queries = {f"q{number}": text[start : start + 30] for number, start in enumerate(starts)}
    (tmp_path / "q.fa").write_text(made.fasta(queries))
    hits = indexed(text).search(tmp_path / "q.fa", threads=3)
    assert (hits.start.tolist(), hits.query.tolist()) == (starts, list(queries))


def replay(cigar, query, text, alphabet):
    """The number of edits in an alignment, after checking each of its steps."""
    steps = "".join(step * int(count) for count, step in re.findall(r"(\d+)([=XID])", cigar))
    ours, theirs = iter(query), iter(text)
    for step in steps:
        pair = (next(ours) if step != "D" else "", next(theirs) if step != "I" else "")
        assert step in "ID" or brute.accepts(*pair, alphabet) == (step == "=")
    assert [*ours, *theirs] == []
    return len(steps) - steps.count("=")


@pytest.mark.parametrize("seed", range(80))
def test_edits_equal_their_twin(case, seed):
    rng, records, index, alphabet, threads = case(seed, 400)
    edits = rng.choice((0, 1, 1, 2, 3, 6))
    strand = rng.choice(("both", "both", "+", "-")) if alphabet == "dna" else "both"
    queries = queries_for(rng, records, alphabet, edits, indels=True)
    hits = index.search(queries, edits=edits, strand=strand, threads=threads)
    for name, query in queries.items():
        own = hits[hits.query == name]
        ends = [
            (h.chrom, h.end if h.strand == "+" else h.start, h.mismatches, h.strand) for h in own
        ]
        assert sorted(ends) == brute.edit_hits(records, query, edits, strand, alphabet)
        for hit in own:
            text = brute.known(records[hit.chrom], alphabet)[hit.start : hit.end]
            assert hit.sequence == (text if hit.strand == "+" else brute.rc(text))
            assert replay(hit.cigar, query, hit.sequence, alphabet) == hit.mismatches
