# FASTA -> pack -> part x N -> merge x M -> lookup table -> index.


rule pack:
    """Beside the index, so that its files can be linked in rather than copied."""
    input:
        plan.fasta,
    output:
        temp(directory("<results>/{genome}/index.building")),
    log:
        "<logs>/{genome}/index/pack.log",
    benchmark:
        "<benchmarks>/{genome}/index/pack.tsv"
    wildcard_constraints:
        genome=BUILT,
    resources:
        **plan.resources("pack"),
    params:
        settings=plan.pack_settings,
    shell:
        "ktst step pack -t {threads} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule part:
    """Sorts the suffixes of one chromosome, a piece of one, or several scaffolds."""
    input:
        "<results>/{genome}/index.building",
    output:
        temp("<temp>/{genome}/parts/{item}"),
    log:
        "<logs>/{genome}/index/part.{item}.log",
    benchmark:
        "<benchmarks>/{genome}/index/part.{item}.tsv"
    wildcard_constraints:
        genome=BUILT,
        item=ITEM,
    threads: plan.threads
    resources:
        **plan.resources("part"),
    params:
        settings=plan.part_settings,
    shell:
        "ktst step part -t {threads} --shard {wildcards.item} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule merge:
    """Fills one prefix range of the leaves from a slice of every part."""
    input:
        "<results>/{genome}/index.building",
        plan.parts,
    output:
        temp("<temp>/{genome}/merges/{item}"),
    log:
        "<logs>/{genome}/index/merge.{item}.log",
    benchmark:
        "<benchmarks>/{genome}/index/merge.{item}.tsv"
    wildcard_constraints:
        genome=BUILT,
        item=ITEM,
    threads: plan.threads
    resources:
        **plan.resources("merge"),
    shell:
        "ktst step merge -t {threads} --shard {wildcards.item}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule lookup_table:
    """Checks the merged leaves, adds the LT, and publishes the index."""
    input:
        "<results>/{genome}/index.building",
        plan.merges,
    output:
        directory("<results>/{genome}/index.ktst"),
    log:
        "<logs>/{genome}/index/lookup.log",
    benchmark:
        "<benchmarks>/{genome}/index/lookup.tsv"
    wildcard_constraints:
        genome=BUILT,
    threads: plan.threads
    resources:
        **plan.resources("lookup"),
    shell:
        "ktst step lookup -t {threads}" " --input {input:q} --output {output:q} --log {log:q}"
