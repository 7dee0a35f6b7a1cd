"""Brute-force twins of every search. They share no code with the product.

A genome is a dict from name to letters. Rows are tuples in the order of the TSV columns.
"""

import itertools
import math
import re
from collections import Counter, defaultdict

import primer3

IUPAC = {
    "A": "A", "C": "C", "G": "G", "T": "T", "R": "AG", "Y": "CT", "S": "CG", "W": "AT", "K": "GT",
    "M": "AC", "B": "CGT", "D": "AGT", "H": "ACT", "V": "ACG", "N": "ACGT",
}  # fmt: skip
OPPOSITE = dict(zip("ACGTRYSWKMBDHVN", "TGCAYRSWMKVHDBN", strict=True))
UNKNOWN = "\0"


def rc(letters):
    return "".join(OPPOSITE.get(letter, letter) for letter in reversed(letters))


def known(letters, alphabet="dna"):
    """The letters as the matching rules see them."""
    if alphabet == "text":
        return letters
    if alphabet == "protein":
        return letters.upper().replace("X", UNKNOWN)
    return re.sub("[^ACGT]", UNKNOWN, letters.upper().replace("U", "T"))


def pieces(genome, alphabet="dna"):
    """Each stretch of known letters, as (name, start, letters)."""
    return [
        (name, found.start(), found[0])
        for name, letters in genome.items()
        for found in re.finditer(f"[^{UNKNOWN}]+", known(letters, alphabet))
    ]


def accepts(wanted, letter, alphabet):
    if alphabet == "dna":
        return letter in IUPAC[wanted]
    return wanted == letter or (alphabet == "protein" and wanted == "X")


def distance(query, text, alphabet="dna"):
    return sum(not accepts(a, b, alphabet) for a, b in zip(query, text, strict=True))


def strands(strand, alphabet, palindrome):
    if alphabet != "dna":
        return "+"
    return strand if strand != "both" else "+" if palindrome else "+-"


def readings(genome, signs, alphabet):
    """Each piece as each strand reads it, with a function from its offsets to coordinates."""
    for name, origin, letters in pieces(genome, alphabet):
        end = origin + len(letters)
        if "+" in signs:
            yield name, "+", letters, lambda a, b, origin=origin: (origin + a, origin + b)
        if "-" in signs:
            yield name, "-", rc(letters), lambda a, b, end=end: (end - b, end - a)


def in_order(genome, rows):
    order = {name: number for number, name in enumerate(genome)}
    return sorted(rows, key=lambda row: (order[row[0]], *row[1:]))


def search(genome, name, query, mismatches=0, strand="both", alphabet="dna"):
    rows = []
    signs = strands(strand, alphabet, query == rc(query))
    for chrom, sign, text, place in readings(genome, signs, alphabet):
        for start in range(len(text) - len(query) + 1):
            window = text[start : start + len(query)]
            if (found := distance(query, window, alphabet)) <= mismatches:
                rows.append((chrom, *place(start, start + len(query)), name, found, sign, window))
    order = {chrom: number for number, chrom in enumerate(genome)}
    return sorted(rows, key=lambda row: (order[row[0]], row[1], row[5]))


def edit_hits(genome, query, edits, strand="both", alphabet="dna"):
    """(chrom, the coordinate at which the query's last letter ends, edits, strand)."""
    rows = []
    signs = strands(strand, alphabet, query == rc(query))
    for chrom, sign, text, place in readings(genome, signs, alphabet):
        column = list(range(len(query) + 1))
        costs = [len(query)]
        for letter in text:
            new = [0]
            for i, wanted in enumerate(query):
                step = column[i] + (not accepts(wanted, letter, alphabet))
                new.append(min(step, column[i + 1] + 1, new[i] + 1))
            column = new
            costs.append(column[-1])
        levels = [(cost, [*ends][-1][0]) for cost, ends in
                  itertools.groupby(enumerate(costs), key=lambda pair: pair[1])]  # fmt: skip
        for i, (cost, end) in enumerate(levels):
            falls = i and levels[i - 1][0] > cost
            if cost <= edits and falls and (i + 1 == len(levels) or levels[i + 1][0] > cost):
                rows.append((chrom, place(end, end)[0], cost, sign))
    return sorted(rows)


def counts_of(genome, length, alphabet="dna"):
    """Occurrences of each string, over both strands."""
    signs = "+-" if alphabet == "dna" else "+"
    return Counter(
        text[start : start + length]
        for _, _, text, _ in readings(genome, signs, alphabet)
        for start in range(len(text) - length + 1)
    )


def unique(genome, depth, alphabet="dna"):
    lengths = {name: [0] * len(letters) for name, letters in genome.items()}
    longest = min(depth, max(map(len, genome.values())))
    for length in range(longest, 0, -1):
        counts = counts_of(genome, length, alphabet)
        for name, origin, text in pieces(genome, alphabet):
            for start in range(len(text) - length + 1):
                if counts[text[start : start + length]] == 1:
                    lengths[name][origin + start] = length
    return [length for values in lengths.values() for length in values]


LIMITS = {
    "length": (18, 27), "tm": (57, 63), "gc": (20, 80), "max_run": 5, "gc_clamp": 0,
    "skip_lowercase": False, "monovalent": 50, "divalent": 1.5, "dntp": 0.6, "oligo": 50,
    "tm_model": "santalucia",
}  # fmt: skip


def conditions(options):
    limits = LIMITS | options
    names = {
        "mv_conc": "monovalent",
        "dv_conc": "divalent",
        "dntp_conc": "dntp",
        "dna_conc": "oligo",
    }
    return {theirs: limits[ours] for theirs, ours in names.items()}


def scan(genome, regions=None, **options):
    limits = LIMITS | options
    thermo = primer3.thermoanalysis.ThermoAnalysis(
        tm_method=limits["tm_model"], **conditions(options)
    )
    rows = []
    for length in range(limits["length"][0], limits["length"][1] + 1):
        counts = counts_of(genome, length)
        for chrom, sign, text, place in readings(genome, "+-", "dna"):
            for offset in range(len(text) - length + 1):
                primer, (start, end) = (
                    text[offset : offset + length],
                    place(offset, offset + length),
                )
                if regions and not any(
                    c == chrom and a <= start and end <= b for c, a, b in regions
                ):
                    continue
                gc = 100 * (primer.count("G") + primer.count("C")) / length
                if (
                    counts[primer] == 1
                    and limits["gc"][0] <= gc <= limits["gc"][1]
                    and not any(base * (limits["max_run"] + 1) in primer for base in "ACGT")
                    and set(primer[length - limits["gc_clamp"] :]) <= set("GC")
                    and not (limits["skip_lowercase"] and not genome[chrom][start:end].isupper())
                    and limits["tm"][0] <= (tm := thermo.calc_tm(primer)) <= limits["tm"][1]
                ):
                    rows.append((chrom, start, end, sign, primer, tm, gc))
    return in_order(genome, rows)


def penalty(row, **options):
    """In thousandths, for a row of `scan`."""
    limits = LIMITS | options
    best_length = min(max(20, limits["length"][0]), limits["length"][1])
    return round(1000 * (abs(row[5] - sum(limits["tm"]) / 2) + abs(len(row[4]) - best_length)))


def best_per(genome, rows, size, **options):
    bins = defaultdict(list)
    for row in rows:
        bins[row[0], row[1] // size, row[3]].append(row)
    best = (min(each, key=lambda row: penalty(row, **options)) for each in bins.values())
    return in_order(genome, best)


def sites(genome, primer, mismatches=3, end_mismatches=1, end_length=5):
    """(chrom, start, end, mismatches, strand)."""
    end = min(end_length, len(primer))
    return [
        (chrom, start, stop, found, sign)
        for strand in "+-"
        for chrom, start, stop, _, found, sign, text in search(
            genome, "", primer, mismatches, strand
        )
        if distance(primer[len(primer) - end :], text[len(text) - end :]) <= end_mismatches
    ]


def products_of(name, forward_sites, reverse_sites, max_size=4000, twins=False):
    bound = {"F": forward_sites, "R": reverse_sites}
    return [
        (plus[0], plus[1], minus[2], name, minus[2] - plus[1], left, right, plus[3], minus[3])
        for left, right in (["FR"] if twins else ["FF", "FR", "RF", "RR"])
        for plus in bound[left]
        for minus in bound[right]
        if (plus[4], minus[4]) == ("+", "-") and plus[0] == minus[0]
        and minus[1] >= plus[1] and minus[2] >= plus[2] and minus[2] - plus[1] <= max_size
    ]  # fmt: skip


def pcr(genome, name, forward, reverse, max_size=4000, **binding):
    found = [sites(genome, primer, **binding) for primer in (forward, reverse)]
    return products_of(name, *found, max_size, forward == reverse)


def motif(genome, text, mismatches=0, strand="both", alphabet="dna"):
    """(chrom, start, end, mismatches, strand, gaps), for each choice of gaps."""
    boxes = re.split(r"\[.*?\]", text)
    gaps = [(int(a), int(b)) for a, b in re.findall(r"\[(-?\d+),(-?\d+)\]", text)]
    palindrome = boxes == [rc(box) for box in boxes[::-1]] and gaps == gaps[::-1]
    rows = []
    for chrom, sign, letters, place in readings(
        genome, strands(strand, alphabet, palindrome), alphabet
    ):
        for chosen in itertools.product(*(range(a, b + 1) for a, b in gaps)):
            span = sum(map(len, boxes)) + sum(chosen)
            for start in range(len(letters) - span + 1):
                at, found = start, 0
                for box, gap in zip(boxes, (0, *chosen), strict=True):
                    found += distance(box, letters[at + gap : at + gap + len(box)], alphabet)
                    at += gap + len(box)
                if found <= mismatches:
                    rows.append((chrom, *place(start, start + span), found, sign, chosen))
    return sorted(rows)


def weights(counts, background, pseudocount=0.1):
    """For each column, each letter's score in thousandths of a bit."""
    columns = [dict(zip(counts, own, strict=True)) for own in zip(*counts.values(), strict=True)]
    return [
        {
            letter: round(1000 * math.log2(
                (count + pseudocount * background[letter])
                / (sum(column.values()) + pseudocount) / background[letter]
            ))
            for letter, count in column.items()
        }
        for column in columns
    ]  # fmt: skip


def profile(genome, counts, background, pvalue=None, min_score=None, strand="both", alphabet="dna"):
    """(chrom, start, end, score, strand, p-value)."""
    columns = weights(counts, background)
    chances = {0: 1.0}
    for column in columns:
        longer = defaultdict(float)
        for (score, chance), letter in itertools.product(chances.items(), column):
            longer[score + column[letter]] += chance * background[letter]
        chances = longer
    scores = sorted(chances, reverse=True)
    tails = dict(zip(scores, itertools.accumulate(map(chances.get, scores)), strict=True))
    mirrored = [{OPPOSITE.get(k): v for k, v in column.items()} for column in columns[::-1]]
    rows = []
    signs = strands(strand, alphabet, mirrored == columns)
    for chrom, sign, text, place in readings(genome, signs, alphabet):
        for start in range(len(text) - len(columns) + 1):
            score = sum(column[text[start + i]] for i, column in enumerate(columns))
            if tails[score] <= pvalue * (1 + 1e-9) if pvalue else score >= 1000 * min_score:
                where = place(start, start + len(columns))
                rows.append((chrom, *where, score / 1000, sign, tails[score]))
    return sorted(rows)


def occurrences(genome, length, alphabet="dna"):
    """Where each string of the forward strand starts, as (name, start)."""
    places = defaultdict(list)
    for name, origin, text in pieces(genome, alphabet):
        for start in range(len(text) - length + 1):
            places[text[start : start + length]].append((name, origin + start))
    return places


def repeats(genome, min_length, alphabet="dna"):
    """A repeat is supermaximal when it is inside no longer one."""
    rows = []
    repeated = {s: at for s, at in occurrences(genome, min_length, alphabet).items() if len(at) > 1}
    for length in itertools.count(min_length):
        longer = {
            s: at for s, at in occurrences(genome, length + 1, alphabet).items() if len(at) > 1
        }
        inside = {s[1:] for s in longer} | {s[:-1] for s in longer}
        for copies in (at for s, at in repeated.items() if s not in inside):
            name = f"{copies[0][0]}:{copies[0][1]}-{copies[0][1] + length}"
            rows += [(c, start, start + length, name, length, len(copies)) for c, start in copies]
        if not (repeated := longer):
            break
    return in_order(genome, rows)


def shared(first, second):
    """The length of the common prefix."""
    differing = (at for at, (a, b) in enumerate(zip(first, second, strict=False)) if a != b)
    return next(differing, min(len(first), len(second)))


def tandem(genome, min_length, min_copies, alphabet="dna"):
    rows = []
    for (name, origin, text), size in itertools.product(pieces(genome, alphabet), range(1, 7)):
        for start in range(len(text) - size):
            unit, end = text[start : start + size], start + size
            while end < len(text) and text[end] == text[end - size]:
                end += 1
            begins = not start or text[start - 1] != text[start - 1 + size]
            primitive = (unit + unit).find(unit, 1) == size
            if begins and primitive and end - start >= max(min_length, size * min_copies):
                length = end - start
                rows.append((name, origin + start, origin + end, unit, length, length // size))
    return in_order(genome, rows)


def spectra(genome, length, canonical=False, alphabet="dna"):
    """For each k-mer, its count in each record."""
    counts = defaultdict(Counter)
    for kmer, places in occurrences(genome, length, alphabet).items():
        counts[min(kmer, rc(kmer)) if canonical else kmer].update(name for name, _ in places)
    return dict(sorted(counts.items()))


def leaves(genome, depth, alphabet="dna"):
    """Each suffix cut to the depth, with its position in the joined records, in order."""
    offsets = dict(zip(genome, itertools.accumulate(map(len, genome.values()), initial=0),
                       strict=False))  # fmt: skip
    return sorted(
        (text[start : start + depth], offsets[name] + origin + start)
        for name, origin, text in pieces(genome, alphabet)
        for start in range(len(text))
    )
