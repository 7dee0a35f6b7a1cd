usage:
  mandatory-flags:
    desc: Install ktst-plugin into Snakemake's environment first; the rules call its ktst command.
    flags: ""
  software-stack-deployment:
    conda: false
    apptainer: false
    apptainer+conda: false
  report: true
