# A page on each genome, and the run's manifest.


rule report_page:
    """Works offline, and is listed by `snakemake --report`."""
    input:
        plan.index,
        plan.tables,
    output:
        report(
            "<results>/{genome}/report.html",
            caption="../report/genome.rst",
            category="ktst",
            labels={"genome": "{genome}"},
        ),
    log:
        "<logs>/{genome}/report.log",
    benchmark:
        "<benchmarks>/{genome}/report.tsv"
    wildcard_constraints:
        genome=GENOME,
    resources:
        **plan.resources("report"),
    params:
        settings=plan.report_settings,
    shell:
        "ktst step report -t {threads} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"


rule manifest:
    """Versions, settings and checksums, for `ktst compare`."""
    input:
        plan.everything,
    output:
        "<results>/manifest.json",
    log:
        "<logs>/manifest.log",
    resources:
        **plan.resources("manifest"),
    params:
        settings=plan.manifest_settings,
    shell:
        "ktst step manifest -t {threads} --settings {params.settings:q}"
        " --input {input:q} --output {output:q} --log {log:q}"
