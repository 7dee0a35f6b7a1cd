# Runs each job through SLURM: ktst run -- --profile profiles/slurm
# It needs ktst's slurm extra: pip install snakemake-executor-plugin-slurm
executor: slurm
jobs: 200
# Each retry doubles a job's memory, disk and run time.
retries: 2
# Seconds for a shared file system to show another node's files.
latency-wait: 60
rerun-incomplete: true
show-failed-logs: true
# Name your partition and account here, if the cluster's defaults will not do.
# default-resources:
#   slurm_partition: short
#   slurm_account: my_lab
