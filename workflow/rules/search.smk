# Queries -> sorted rows -> search x Q. analyses.smk gathers the shards.


rule sort_queries:
    """Checks a query set and sorts it, so that each shard is one range of prefixes."""
    input:
        plan.index,
        plan.job_files,
    output:
        temp("<temp>/{genome}/search/{job}/queries.sorted"),
    log:
        "<logs>/{genome}/search/{job}/sort.log",
    benchmark:
        "<benchmarks>/{genome}/search/{job}/sort.tsv"
    wildcard_constraints:
        genome=GENOME,
        job=JOB,
    threads: plan.threads
    resources:
        **plan.resources("split"),
    params:
        settings=plan.job_settings,
    shell:
        "ktst step split -t {threads} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule search:
    """Searches one share of the sorted queries."""
    input:
        plan.index,
        "<temp>/{genome}/search/{job}/queries.sorted",
    output:
        temp("<temp>/{genome}/search/{job}/{item}.bed"),
        temp("<temp>/{genome}/search/{job}/{item}.tsv"),
    log:
        "<logs>/{genome}/search/{job}/{item}.log",
    benchmark:
        "<benchmarks>/{genome}/search/{job}/{item}.tsv"
    wildcard_constraints:
        genome=GENOME,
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
