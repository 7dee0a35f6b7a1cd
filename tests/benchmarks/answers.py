"""Checks that ktst and a peer gave the same answer. Each returns a line that says what agreed."""

import subprocess
from collections import defaultdict
from pathlib import Path

import numpy as np
import primer3

from .. import brute, made
from . import data
from .timing import run


class Disagreement(Exception):
    """The two answers differ."""


def same(ours, theirs, what):
    if not len(ours) or len(ours) != len(theirs) or not np.all(ours == theirs):
        raise Disagreement(f"ktst has {len(ours):,} {what} and the peer {len(theirs):,}")
    return f"the same {len(ours):,} {what}"


def rows(path):
    with open(path) as file:
        return [line.split() for line in file if line.strip() and not line.startswith("#")]


def _hits(path, columns, ignored, below):
    """Query, start and strand of each hit, packed and sorted. awk picks the three columns."""
    text = subprocess.check_output(["awk", f"!/^#/ {{print {columns}}}", path])
    query, start, minus = np.fromstring(text, np.int64, sep=" ").reshape(-1, 3).T
    kept = ~(np.isin(query, ignored) & (minus == 1)) & (query < below)
    return np.sort((query << 34 | start << 1 | minus)[kept])


def hits(peer, queries, below=1 << 29):
    """A peer reports a palindrome on both strands."""
    columns = {"bowtie": '$1, $4, ($2 == "-")', "vmatch": '$6, $3, ($4 == "P")'}[peer]
    theirs = _hits("peer.out", columns, data.palindromes(queries), below)
    return same(_hits("ours.bed", '$4, $2, ($6 == "-")', [], below), theirs, "hits")


def branches():
    """The order of a node's children differs, so the tree is compared by its branch depths."""
    ours = np.fromfile("ours.ktst/branches", np.uint8)[:-64]
    theirs = np.minimum(np.fromfile("peer.lcp", np.uint8), 32)
    same(np.bincount(ours)[1:], np.bincount(theirs)[1:], "depths")
    size = sum(path.stat().st_size for path in Path("ours.ktst").iterdir()) / len(ours)
    return f"as many branches at each depth; {size:.2f} bytes a known base"


def indexes(first, second):
    files = [path.name for path in Path(first).iterdir()]
    if subprocess.run(["diff", "-rq", first, second]).returncode or not files:
        raise Disagreement("the indexes differ")
    return "the same bytes"


def edits():
    ours = sorted(
        (int(r[3]), int(r[2 if r[5] == "+" else 1]), int(r[4]), r[5]) for r in rows("ours.bed")
    )
    theirs = sorted(
        (int(query), int(end), int(cost), strand) for query, end, cost, strand in rows("peer.out")
    )
    return same([row for row in ours if row[0] <= theirs[-1][0]], theirs, "hits")


def unique_lengths():
    """newmap starts at 8."""
    ours = np.load("ours.npy")
    theirs = np.fromfile(next(Path("peer.lengths").iterdir()), np.uint8)
    return same(np.where(ours > 0, np.maximum(ours, 8), 0), theirs, "lengths")


def singletons():
    """A 21-mer that KMC counts once starts where the unique length is at most 21."""
    lengths = np.load("ours.npy")
    unknown = np.cumsum(np.frombuffer(b"A" + data.records("chrX")["X"].encode(), "S1") == b"N")
    whole = unknown[21:] == unknown[:-21]
    ours = np.count_nonzero(whole & (lengths[:-20] > 0) & (lengths[:-20] <= 21))
    theirs = next(int(row[-1]) for row in rows("peer.out") if "below" in row)
    same([ours], [theirs], "counts")
    return f"the same number of unique 21-mers, {ours:,}"


def kmer_counts():
    run("kmc_tools transform peer.kmc dump -s peer.txt")
    return same([row[:2] for row in rows("ours.tsv")[1:]], rows("peer.txt"), "21-mers and counts")


def motif_spans():
    """fuzznuc lets N match, and gives only one end for a start."""
    text = data.records("chrX")["X"]
    theirs = {(int(r[1]) - 1, int(r[2]), r[4]) for r in rows("peer.out") if r[0] != "SeqName"}
    theirs = {span for span in theirs if "N" not in text[span[0] : span[1]]}
    ours = {(int(row[1]), int(row[2]), row[5]) for row in rows("ours.bed")}

    def starts(spans):
        return sorted({(end if strand == "-" else start, strand) for start, end, strand in spans})

    if not theirs <= ours:
        raise Disagreement(f"fuzznuc has {len(theirs - ours)} spans that ktst lacks")
    return f"{same(starts(ours), starts(theirs), 'starts')}; {len(ours - theirs)} more ends"


def profile_sites():
    """Each side rounds scores its own way to find a threshold, so only sites above both count."""
    ours = {(row[3], int(row[1]), row[5]): float(row[4]) for row in rows("ours.tsv")[1:]}
    theirs = {(row[0], int(row[1]), row[2]): float(row[3]) for row in rows("peer.out")}
    lowest = [defaultdict(lambda: np.inf), defaultdict(lambda: np.inf)]
    for own, sites in zip(lowest, (ours, theirs), strict=True):
        for (matrix, _, _), score in sites.items():
            own[matrix] = min(own[matrix], score)
    both = ours.keys() & theirs.keys()
    alone = {site: score for site, score in (ours | theirs).items() if site not in both}
    clear = [s for s, score in alone.items() if score > max(own[s[0]] for own in lowest) + 0.01]
    if clear or not both or max(abs(ours[site] - theirs[site]) for site in both) > 0.01:
        raise Disagreement(f"{len(clear)} sites or some scores differ")
    return f"the same {len(both):,} sites and scores; {len(alone):,} lie between the two thresholds"


def repeat_copies():
    theirs = {(int(row[at]), int(row[0])) for row in rows("peer.out") for at in (2, 6)}
    ours = [(int(row[1]), int(row[2]) - int(row[1])) for row in rows("ours.bed")]
    return same(sorted(ours), sorted(theirs), "copies")


def products():
    """primersearch pairs only F with R."""
    theirs, pair = [], None
    for row in rows("peer.out"):
        if row[0] == "Primer":
            pair = row[2]
        elif row[1:3] == ["hits", "forward"]:
            start = int(row[5]) - 1
        elif row[:2] == ["Amplimer", "length:"]:
            theirs.append((pair, start, int(row[2])))
    ours = [
        (row[3], int(row[1]), int(row[2]) - int(row[1]))
        for row in rows("ours.bed")
        if row[5] != "."
    ]
    return same(sorted(ours), sorted(theirs), "products")


def specific(pairs):
    """For each (forward, reverse), its one product by bowtie's sites, or None."""
    primers = sorted({primer for pair in pairs for primer in pair})
    Path("check.fa").write_text(made.fasta({primer: primer for primer in primers}))
    run(f"bowtie -v 3 -a -f -p 2 --suppress 3,5,6,7 -x {data.bowtie_index()} check.fa check.out")
    sites = defaultdict(list)
    with open("check.out") as file:
        for primer, strand, start, *changes in map(str.split, file):
            offsets = [int(each.split(":")[0]) for each in "".join(changes).split(",") if each]
            if sum(offset >= len(primer) - 5 for offset in offsets) <= 1:
                sites[primer, strand].append((int(start), int(start) + len(primer)))

    def only_product(pair):
        plus, minus = (
            [site for primer in pair for site in sites[primer, strand]] for strand in "+-"
        )
        by_bin, found = defaultdict(list), []
        for site in minus:
            by_bin[site[1] // 4000].append(site)
        for start, end in plus:
            near = by_bin[start // 4000] + by_bin[start // 4000 + 1]
            found += [(start, b) for a, b in near if a >= start and end <= b <= start + 4000]
            if len(found) > 1:
                return None
        return found[0] if found else None

    return [only_product(pair) for pair in pairs]


def within_limits(forward, reverse, size):
    tms = [primer3.calc_tm(primer) for primer in (forward, reverse)]
    structures = [primer3.calc_heterodimer(forward, reverse).tm]
    for primer in (forward, reverse):
        structures += [primer3.calc_hairpin(primer).tm, primer3.calc_homodimer(primer).tm]
        gc = 100 * sum(map(primer.count, "GC")) / len(primer)
        if not (18 <= len(primer) <= 27 and 20 <= gc <= 80) or any(b * 6 in primer for b in "ACGT"):
            return False
    close = min(tms) >= 57 and max(tms) <= 63 and max(tms) - min(tms) <= 3
    return close and max(structures) <= 47 and 100 <= size <= 300


def designs(peers):
    """Every pair is checked with bowtie and primer3-py. Then Primer3's best 20 get their turn."""
    text = data.records("chrX")["X"]
    table = [line.split("\t") for line in Path("ours.tsv").read_text().splitlines()[1:]]
    served = [row for row in table if row[1] == "ok"]
    for row, product in zip(served, specific([row[5:7] for row in served]), strict=True):
        start, end, (forward, reverse) = int(row[3]), int(row[4]), row[5:7]
        flanks = start + len(forward) <= int(row[15]) and int(row[16]) <= end - len(reverse)
        placed = text[start:end].startswith(forward) and text[start:end].endswith(brute.rc(reverse))
        if not (
            product == (start, end)
            and flanks
            and placed
            and within_limits(forward, reverse, end - start)
        ):
            raise Disagreement(f"the pair of target {row[0]} fails the independent check")
    run(f"{peers} primer3 {data.targets(200)} 20 > best20.out")
    offered = rows("best20.out")
    theirs = {
        row[0] for row, one in zip(offered, specific([r[1:] for r in offered]), strict=True) if one
    }
    ours = sum(int(row[0]) < 200 for row in served)
    if ours <= len(theirs):
        raise Disagreement(f"ktst serves {ours} of 200 targets, and Primer3 {len(theirs)}")
    return (
        f"{len(served):,} of {len(table):,} served, all specific and within limits; of the first "
        f"200, {ours} against {len(theirs)} for Primer3's best 20 filtered with bowtie"
    )
