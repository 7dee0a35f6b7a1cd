# A section is a command, an entry is a named job, and its keys are the command's options.
# Relative paths start at the working directory. README.md beside this file has the rest.

genomes:
  sample:
    fasta: [config/sample/human.fa.gz, config/sample/microbes.fa]
  # mouse: {fasta: data/mm39.fa.gz, exclude: "_random$"}
  # human: {index: indexes/hg38.ktst}  # built before

# How finely the work is cut into jobs. Results do not depend on these.
# They are low for the sample; remove them for a large genome.
parts: 3
merges: 2
shards: 2
threads: 1

# Every hit of each query, on both strands.
search:
  probes: {queries: config/sample/probes.fa}
  guides: {queries: config/sample/guides.tsv, mismatches: 3}

# Unique primers: here the best on each strand in each 500 bases.
scan:
  standard: {tm: [58, 62], best_per: 500}

# Primer pairs with no other product.
design:
  targets:
    targets: config/sample/targets.bed
    variants: config/sample/variants.vcf
    min_allele_frequency: 0.01
  everywhere: {every: 10000}

# Every product of pairs that you have.
pcr:
  freezer: {pairs: config/sample/pairs.csv}

# The other analyses. Delete the sections that you do not need.
unique:
  lengths: {regions: config/sample/regions.bed}
motif:
  promoters: {pattern: "TTGACA[15,19]TATAAT", mismatches: 2}
profile:
  tata: {matrices: config/sample/matrices.jaspar, pvalue: 1.0e-4}
repeats:
  long: {min_length: 60}
kmers:
  spectrum: {length: 16, canonical: true, histogram: true}
kernel:
  records: {length: 4, normalize: true}
associate:
  # Four records can only show the output's form.
  gc: {scores: config/sample/scores.tsv, length: 5, min_records: 1}
