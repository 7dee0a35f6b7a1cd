import subprocess

from .. import made
from . import cluster
from .running import KTST, cannot_run, jobs_in, run

# Holds the second merge job in the middle of its writes, so that it can be cancelled there.
HOLD = """
import os, sys, time
if "merge" in sys.orig_argv and "2-of-2" in sys.orig_argv and os.path.exists("hold"):
    write = os.pwrite
    def held(descriptor, data, offset):
        write(descriptor, data[: len(data) // 2], offset)
        with open("held.tmp", "w") as file:
            file.write(os.environ["SLURM_JOB_ID"])
        os.rename("held.tmp", "held")
        time.sleep(600)
    os.pwrite = held
"""


def test_slurm_jobs_give_the_local_bytes_even_after_a_cancelled_merge(
    sample_run, tmp_path, monkeypatch
):
    if reason := cluster.obstacle():
        cannot_run(reason)
    run(tmp_path, *KTST, "init", ".")
    (tmp_path / "hooks").mkdir()
    (tmp_path / "hooks/sitecustomize.py").write_text(HOLD)
    (tmp_path / "hold").touch()
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "hooks"))
    command = [
        *KTST,
        "run",
        "--",
        "--profile",
        "profiles/slurm",
        *cluster.OPTIONS,
        "--retries",
        "0",
    ]

    with cluster.private_cluster(), open(tmp_path / "first.log", "w") as log:
        with subprocess.Popen(command, cwd=tmp_path, stdout=log, stderr=log) as first:
            try:
                cluster.until((tmp_path / "held").exists, "the merge", 240)
                cluster.until((tmp_path / "temp/sample/merges/1-of-2").exists, "the other merge")
                cluster.ask("scancel", (tmp_path / "held").read_text())
                assert first.wait(120) == 1
            finally:
                first.kill()
        assert not (tmp_path / "results/sample/index.ktst").exists()
        (tmp_path / "hold").unlink()

        jobs = jobs_in(run(tmp_path, *command, timeout=600))
        assert jobs["merge"] == 1 and "part" not in jobs and "pack" not in jobs
        states = cluster.ask("squeue", "-h", "-t", "all", "-o", "%T").split()
        assert (states.count("COMPLETED"), states.count("CANCELLED")) == (41, 1)
    assert made.files_of(tmp_path / "results") == made.files_of(sample_run / "results")
