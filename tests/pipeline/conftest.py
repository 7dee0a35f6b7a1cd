import fcntl

import pytest

from .running import KTST, run


@pytest.fixture(scope="session")
def sample_run(tmp_path_factory, worker_id):
    """A project in which the sample has been run, once for all workers. Do not change it."""
    base = tmp_path_factory.getbasetemp()
    folder = (base if worker_id == "master" else base.parent) / "sample"
    with open(f"{folder}.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            run(base, *KTST, "init", folder)
            run(folder, *KTST, "run")
    return folder
