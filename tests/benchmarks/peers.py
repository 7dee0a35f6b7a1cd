"""The peers that are libraries, as programs: python peers.py NAME ARGUMENTS. They print rows."""

import re
import sys


def _genome():
    with open("chrX.fa") as file:
        file.readline()
        return file.read().replace("\n", "")


def sassy(queries, edits, threads):
    """It has no unknown base, so it gets the stretches between them."""
    from sassy import Searcher

    pieces = list(re.finditer("[ACGT]+", _genome()))
    with open(queries) as file:
        patterns = [line.strip().encode() for line in file if not line.startswith(">")]
    texts = [piece[0].encode() for piece in pieces]
    for hit in Searcher("dna", rc=True).search_many(
        patterns, texts, int(edits), int(threads), "single"
    ):
        end = pieces[hit.text_idx].start() + (hit.text_end if hit.strand == "+" else hit.text_start)
        print(hit.pattern_idx, end, hit.cost, hit.strand)


def lightmotif(matrices, pvalue):
    import lightmotif

    sequence = lightmotif.stripe(_genome())
    for motif in lightmotif.load(matrices, "jaspar16"):
        scores = motif.counts.normalize(0.025).log_odds()
        threshold = scores.score(float(pvalue))
        for strand, matrix in (("+", scores), ("-", scores.reverse_complement())):
            for hit in lightmotif.scan(matrix, sequence, threshold=threshold):
                print(motif.name, hit.position, strand, hit.score, threshold)


def primer3(targets, pairs):
    from primer3 import design_primers

    text = _genome()
    settings = {"PRIMER_PRODUCT_SIZE_RANGE": [[100, 300]], "PRIMER_NUM_RETURN": int(pairs)}
    with open(targets) as file:
        for _, start, end, name in map(str.split, file):
            origin = int(start) - 250
            sequence = {
                "SEQUENCE_TEMPLATE": text[origin : int(end) + 250],
                "SEQUENCE_TARGET": [250, 50],
            }
            found = design_primers(sequence, settings)
            for left, right in zip(found["PRIMER_LEFT"], found["PRIMER_RIGHT"], strict=True):
                print(name, left["SEQUENCE"], right["SEQUENCE"])


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
