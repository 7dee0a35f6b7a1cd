import random
from itertools import pairwise

import pytest

import ktst_plugin as ktst

from . import brute, made


def forward_hits(records, pattern, alphabet):
    return [row[:2] for row in brute.search(records, "", pattern, strand="+", alphabet=alphabet)]


def labels_of(records, depth, alphabet):
    """A node is where a suffix ends, or where two that are next to each other in order part."""
    texts = [text for text, _ in brute.leaves(records, depth, alphabet)]
    forks = (a[: brute.shared(a, b)] for a, b in pairwise(texts))
    return {"", *texts, *forks}


@pytest.mark.parametrize("seed", range(60))
def test_the_online_tree_finds_all_and_saves_as_the_sorted_build(case, tmp_path, seed):
    rng, records, index, alphabet, _ = case(seed, 700)
    tree, so_far = ktst.Tree(index.depth, alphabet), {}
    for name, text in records.items():
        tree.add(text, name=name)
        so_far[name] = text
        for length in (1, 4, 40):
            pattern = made.sampled(rng, records, length, alphabet)
            pattern = made.blurred(rng, pattern, alphabet) if rng.random() < 0.2 else pattern
            assert tree.find(pattern) == forward_hits(so_far, pattern, alphabet)
    assert tree.nodes == len(labels_of(records, index.depth, alphabet))
    tree.save(tmp_path / "saved")
    assert made.files_of(tmp_path / "saved") == made.files_of(index.path)


@pytest.mark.parametrize("seed", range(20))
def test_a_pruned_tree_is_smaller_and_still_finds_all(seed, tmp_path):
    rng = random.Random(seed)
    records = made.genome(rng, 1000)
    bounds = rng.choice(({"gc": (45, 55)}, {"tm": (55, 60)}, {"gc": (40, 60), "tm": (50, 56)}))
    whole, pruned = ktst.Tree(25), ktst.Tree(25, **bounds)
    for name, text in records.items():
        whole.add(text, name)
        pruned.add(text, name)
    assert pruned.nodes < whole.nodes and pruned.bytes <= whole.bytes
    for length in (2, 10, 18, 20, 22, 25, 40) * 3:
        pattern = made.sampled(rng, records, length)
        assert pruned.find(pattern) == forward_hits(records, pattern, "dna")
    with pytest.raises(ktst.UsageError, match="pruned"):
        pruned.save(tmp_path / "saved")


def test_bad_strings_leave_the_tree_as_it_was():
    tree = ktst.Tree(3)
    tree.add("ACGT")
    for text, name, words in (
        ("AC-T", "x", "letter 3"),
        ("AC", "1", "name"),
        ("AC", "a b", "space"),
    ):
        with pytest.raises(ktst.InputError, match=words):
            tree.add(text, name)
    assert (len(tree), tree.find("AC")) == (1, [("1", 0)])
    with pytest.raises(ktst.UsageError, match="depth"):
        ktst.Tree(0)


@pytest.mark.parametrize("seed", range(30))
def test_the_index_as_nodes(case, seed):
    _, records, index, alphabet, _ = case(seed, 150, depths=(1, 3, 12, 40))
    labels, seen, waiting = labels_of(records, index.depth, alphabet), [], [index.root]
    while waiting:
        node = waiting.pop()
        seen.append(node.label)
        waiting += node.children[::-1]
        if node.depth:
            assert node.positions() == brute.occurrences(records, node.depth, alphabet)[node.label]
            assert node.count == len(node.positions()) and index.root.find(node.label) == node
            below = [label for label in labels if label.startswith(node.label[1:])]
            assert node.suffix_link.label == min(below, key=len)
    assert seen == sorted(labels)
    assert index.root.suffix_link is None
