# Every other command: in shards that are gathered, or as one table.


rule analyse:
    """One share of a job's regions, targets or pairs; or all of a motif, profile or repeats job."""
    input:
        plan.index,
        plan.job_files,
    output:
        temp("<temp>/{genome}/{command}/{job}/{item}.bed"),
        temp("<temp>/{genome}/{command}/{job}/{item}.tsv"),
    log:
        "<logs>/{genome}/{command}/{job}/{item}.log",
    benchmark:
        "<benchmarks>/{genome}/{command}/{job}/{item}.tsv"
    wildcard_constraints:
        genome=GENOME,
        command="|".join(name for name in HIT_COMMANDS if name != "search"),
        job=JOB,
        item=ITEM,
    threads: plan.threads
    resources:
        **plan.resources("analysis"),
    params:
        settings=plan.job_settings,
    shell:
        "ktst step analyse -t {threads} --shard {wildcards.item} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule gather_shards:
    """Joins the shards, with the BED in order of position."""
    input:
        plan.index,
        plan.shards("bed"),
        plan.shards("tsv"),
    output:
        "<results>/{genome}/{command}/{job}.bed",
        "<results>/{genome}/{command}/{job}.tsv",
    log:
        "<logs>/{genome}/{command}/{job}/gather.log",
    benchmark:
        "<benchmarks>/{genome}/{command}/{job}/gather.tsv"
    wildcard_constraints:
        genome=GENOME,
        command="|".join(HIT_COMMANDS),
        job=JOB,
    resources:
        **plan.resources("gather"),
    params:
        settings=plan.job_settings,
    shell:
        "ktst step gather -t {threads} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule tabulate:
    """A command whose result is one table or track."""
    input:
        plan.index,
        plan.job_files,
    output:
        "<results>/{genome}/{command}/{job}.{format}",
    log:
        "<logs>/{genome}/{command}/{job}/{format}.log",
    benchmark:
        "<benchmarks>/{genome}/{command}/{job}/{format}.tsv"
    wildcard_constraints:
        genome=GENOME,
        command="|".join(TABLE_COMMANDS),
        job=JOB,
        format="tsv|npy|bw|bedgraph",
    threads: plan.threads
    resources:
        **plan.resources("analysis"),
    params:
        settings=plan.job_settings,
    shell:
        "ktst step analyse -t {threads} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule order_sheet:
    """The oligos of a design job, for a vendor's form."""
    input:
        "<results>/{genome}/design/{job}.tsv",
    output:
        "<results>/{genome}/design/{job}.order.csv",
    log:
        "<logs>/{genome}/design/{job}/order.log",
    wildcard_constraints:
        genome=GENOME,
        job=JOB,
    resources:
        **plan.resources("order"),
    shell:
        "ktst step order -t {threads}" " --input {input:q} --output {output:q} --log {log:q}"
