# Made from ktst_plugin/commands.py by: python -m tests.generated
$schema: https://json-schema.org/draft/2020-12/schema
title: ktst config
type: object
additionalProperties: false
properties:
  genomes:
    description: The genomes, by name.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        fasta: {description: 'a FASTA file, or a list of them', type: [string, array, 'null'], items: {type: [string]}}
        index: {description: 'an index built before, in place of `fasta`', type: [string, 'null']}
        depth: {description: the tree's depth, type: [integer, string, 'null'], minimum: 1, maximum: 255, default: 32}
        alphabet: {description: auto tells DNA from protein, type: [string, 'null'], enum: [auto, dna, protein, text, null], default: auto}
        parts: {description: jobs that sort this genome, type: [integer, string, 'null'], minimum: 1, maximum: 4096}
        memory: {description: the most memory to allocate, type: [string, integer, 'null'], default: 4294967296}
        exclude: {description: leave out records whose name has a match, type: [string, 'null']}
  search:
    description: Find every hit of each query, exactly or with mismatches or edits.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        queries: {description: 'FASTA, FASTQ, one query a line, or a table', type: [string, 'null']}
        pattern: {description: 'a query, typed in', type: [string, array, 'null'], items: {type: [string]}}
        mismatches: {description: mismatches allowed, type: [integer, string, 'null'], minimum: 0, maximum: 100, default: 0}
        edits: {description: 'mismatches, insertions and deletions allowed', type: [integer, string, 'null'], minimum: 0, maximum: 100}
        strand: {description: the strands to search, type: [string, 'null'], enum: [both, +, '-', null], default: both}
        max_hits: {description: 'keep only a query''s best hits (default: all)', type: [integer, string, 'null'], minimum: 1, maximum: 1000000000000}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
        shards: {description: jobs to cut this one into, type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  unique:
    description: Give the length of the shortest unique string at each base.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        regions: {description: only these intervals, type: [string, 'null']}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
        format: {description: the format, type: [string, 'null'], enum: [bedgraph, npy, bw, null], default: bedgraph}
  scan:
    description: List every unique primer within the limits, on both strands.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        regions: {description: only these intervals, type: [string, 'null']}
        best_per: {description: keep each strand's best in each N bases, type: [integer, string, 'null'], minimum: 1, maximum: 1000000000000}
        length: {description: primer length, type: [array, 'null'], items: {type: [integer, string], minimum: 2, maximum: 60}, minItems: 2, maxItems: 2, default: [18, 27]}
        tm: {description: 'melting temperature, in °C', type: [array, 'null'], items: {type: [number, string], minimum: -100, maximum: 150}, minItems: 2, maxItems: 2, default: [57.0, 63.0]}
        gc: {description: 'GC content, in percent', type: [array, 'null'], items: {type: [number, string], minimum: 0, maximum: 100}, minItems: 2, maxItems: 2, default: [20.0, 80.0]}
        max_run: {description: the longest run of one base, type: [integer, string, 'null'], minimum: 1, maximum: 60, default: 5}
        gc_clamp: {description: 3' bases that must be G or C, type: [integer, string, 'null'], minimum: 0, maximum: 60, default: 0}
        skip_lowercase: {description: keep primers off soft-masked bases, type: [boolean, 'null'], default: false}
        monovalent: {description: 'monovalent cations, in mM', type: [number, string, 'null'], minimum: 0, maximum: 5000, default: 50.0}
        divalent: {description: 'divalent cations, in mM', type: [number, string, 'null'], minimum: 0, maximum: 1000, default: 1.5}
        dntp: {description: 'dNTPs, in mM', type: [number, string, 'null'], minimum: 0, maximum: 1000, default: 0.6}
        oligo: {description: 'the primer''s concentration, in nM', type: [number, string, 'null'], minimum: 0.001, maximum: 1000000, default: 50.0}
        tm_model: {description: the nearest-neighbour parameters, type: [string, 'null'], enum: [santalucia, breslauer, null], default: santalucia}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
        shards: {description: jobs to cut this one into, type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  pcr:
    description: List every product of each primer pair.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        pairs: {description: 'a table of name, forward and reverse, or a primer.bed', type: [string, 'null']}
        mismatches: {description: mismatches at which a primer still binds, type: [integer, string, 'null'], minimum: 0, maximum: 20, default: 3}
        end_mismatches: {description: how many of them may be in its 3' end, type: [integer, string, 'null'], minimum: 0, maximum: 20, default: 1}
        end_length: {description: the length of that end, type: [integer, string, 'null'], minimum: 0, maximum: 1000, default: 5}
        max_size: {description: the longest product that counts, type: [integer, string, 'null'], minimum: 1, maximum: 10000000000, default: 4000}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
        shards: {description: jobs to cut this one into, type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  design:
    description: Design primer pairs that have no other product.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        targets: {description: intervals for the primers to flank, type: [string, 'null']}
        every: {description: 'one assay in every N bases, in place of targets', type: [integer, string, 'null'], minimum: 1, maximum: 1000000000000}
        product: {description: product size, type: [array, 'null'], items: {type: [integer, string], minimum: 1, maximum: 50000}, minItems: 2, maxItems: 2, default: [100, 300]}
        pairs: {description: pairs to give for each target, type: [integer, string, 'null'], minimum: 1, maximum: 1000, default: 1}
        variants: {description: variants that no primer may cover, type: [string, 'null']}
        min_allele_frequency: {description: ignore variants known to be rarer, type: [number, string, 'null'], minimum: 0, maximum: 1, default: 0.0}
        background: {description: an index in which there may be no product, type: [string, array, 'null'], items: {type: [string]}}
        max_tm_difference: {description: 'between a pair''s primers, in °C', type: [number, string, 'null'], minimum: 0, maximum: 250, default: 3.0}
        max_structure_tm: {description: 'for hairpins and dimers, in °C', type: [number, string, 'null'], minimum: 0, maximum: 150, default: 47.0}
        effort: {description: the most primers to search for one target, type: [integer, string, 'null'], minimum: 2, maximum: 1000000, default: 200}
        length: {description: primer length, type: [array, 'null'], items: {type: [integer, string], minimum: 2, maximum: 60}, minItems: 2, maxItems: 2, default: [18, 27]}
        tm: {description: 'melting temperature, in °C', type: [array, 'null'], items: {type: [number, string], minimum: -100, maximum: 150}, minItems: 2, maxItems: 2, default: [57.0, 63.0]}
        gc: {description: 'GC content, in percent', type: [array, 'null'], items: {type: [number, string], minimum: 0, maximum: 100}, minItems: 2, maxItems: 2, default: [20.0, 80.0]}
        max_run: {description: the longest run of one base, type: [integer, string, 'null'], minimum: 1, maximum: 60, default: 5}
        gc_clamp: {description: 3' bases that must be G or C, type: [integer, string, 'null'], minimum: 0, maximum: 60, default: 0}
        skip_lowercase: {description: keep primers off soft-masked bases, type: [boolean, 'null'], default: false}
        monovalent: {description: 'monovalent cations, in mM', type: [number, string, 'null'], minimum: 0, maximum: 5000, default: 50.0}
        divalent: {description: 'divalent cations, in mM', type: [number, string, 'null'], minimum: 0, maximum: 1000, default: 1.5}
        dntp: {description: 'dNTPs, in mM', type: [number, string, 'null'], minimum: 0, maximum: 1000, default: 0.6}
        oligo: {description: 'the primer''s concentration, in nM', type: [number, string, 'null'], minimum: 0.001, maximum: 1000000, default: 50.0}
        tm_model: {description: the nearest-neighbour parameters, type: [string, 'null'], enum: [santalucia, breslauer, null], default: santalucia}
        mismatches: {description: mismatches at which a primer still binds, type: [integer, string, 'null'], minimum: 0, maximum: 20, default: 3}
        end_mismatches: {description: how many of them may be in its 3' end, type: [integer, string, 'null'], minimum: 0, maximum: 20, default: 1}
        end_length: {description: the length of that end, type: [integer, string, 'null'], minimum: 0, maximum: 1000, default: 5}
        max_size: {description: the longest product that counts, type: [integer, string, 'null'], minimum: 1, maximum: 10000000000, default: 4000}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
        shards: {description: jobs to cut this one into, type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  motif:
    description: 'Find structured motifs: boxes with ranges of gaps between them.'
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        motifs: {description: 'FASTA, one motif a line, or a table', type: [string, 'null']}
        pattern: {description: 'a motif, typed in', type: [string, array, 'null'], items: {type: [string]}}
        mismatches: {description: mismatches allowed over all the boxes, type: [integer, string, 'null'], minimum: 0, maximum: 100, default: 0}
        all_gaps: {description: a row for each choice of gaps, type: [boolean, 'null'], default: false}
        strand: {description: the strands to search, type: [string, 'null'], enum: [both, +, '-', null], default: both}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
  profile:
    description: Find the matches of position weight matrices.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        matrices: {description: a JASPAR or MEME file, type: [string, 'null']}
        pvalue: {description: 'the largest p-value (default: 1e-4)', type: [number, string, 'null'], minimum: 1.0e-300, maximum: 1}
        min_score: {description: 'the least score in bits, in its place', type: [number, string, 'null'], minimum: -10000, maximum: 10000}
        pseudocount: {description: added to each column's counts, type: [number, string, 'null'], minimum: 1.0e-06, maximum: 1000000, default: 0.1}
        composition: {description: the background's letter frequencies, type: [string, 'null'], enum: [uniform, genome, null], default: uniform}
        strand: {description: the strands to search, type: [string, 'null'], enum: [both, +, '-', null], default: both}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
  repeats:
    description: List supermaximal repeats, or microsatellites.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        min_length: {description: 'the least length (default: 50, or 12 for tandem)', type: [integer, string, 'null'], minimum: 1, maximum: 1000000000000}
        tandem: {description: 'list microsatellites, with units of 1 to 6', type: [boolean, 'null'], default: false}
        min_copies: {description: 'the fewest units in one (default: 3)', type: [integer, string, 'null'], minimum: 2, maximum: 1000000000}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
  kmers:
    description: Count k-mers.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        length: {description: the k-mers' length, type: [integer, string, 'null'], minimum: 1, maximum: 1000}
        canonical: {description: count a k-mer and its reverse complement as one, type: [boolean, 'null'], default: false}
        min_count: {description: leave out rarer k-mers, type: [integer, string, 'null'], minimum: 1, maximum: 1000000000000, default: 1}
        histogram: {description: give the number of k-mers with each count, type: [boolean, 'null'], default: false}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
  kernel:
    description: Compute the k-spectrum kernel between records.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        length: {description: the k-mers' length, type: [integer, string, 'null'], minimum: 1, maximum: 1000}
        canonical: {description: count a k-mer and its reverse complement as one, type: [boolean, 'null'], default: false}
        normalize: {description: scale each record's own value to 1, type: [boolean, 'null'], default: false}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
        format: {description: the format, type: [string, 'null'], enum: [tsv, npy, null], default: tsv}
  associate:
    description: Find k-mers whose presence in a record goes with the record's score.
    type: [object, 'null']
    additionalProperties:
      type: [object, 'null']
      additionalProperties: false
      properties:
        scores: {description: a table of record and score, type: [string, 'null']}
        length: {description: the k-mers' length, type: [integer, string, 'null'], minimum: 1, maximum: 1000}
        canonical: {description: count a k-mer and its reverse complement as one, type: [boolean, 'null'], default: false}
        min_records: {description: test k-mers that this many records have and lack, type: [integer, string, 'null'], minimum: 1, maximum: 1000000000000, default: 1}
        genomes: {description: 'the genomes to run on (default: all)', type: [string, array, 'null'], items: {type: [string]}}
        threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024}
  parts: {description: 'jobs that sort a genome (default: 8)', type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  merges: {description: 'jobs that merge a genome''s parts (default: 4)', type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  shards: {description: 'jobs for a search, scan, pcr or design (default: 4)', type: [integer, string, 'null'], minimum: 1, maximum: 4096}
  threads: {description: threads for each job, type: [integer, string, 'null'], minimum: 1, maximum: 1024, default: 4}
  pathvars: {description: 'Snakemake''s folders, such as results.', type: object}
required: [genomes]
