"""A private one-node SLURM on loopback. It refuses to start where SLURM is set up already."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from pathlib import Path

import psutil

# The executor drops SLURM_CONF from its environment, so only the default place will do.
CONF = Path("/etc/slurm/slurm.conf")
DAEMONS = ("munged", "slurmctld", "slurmd")
OPTIONS = [
    "--slurm-status-command", "squeue", "--slurm-no-account", "--latency-wait", "5",
    "--slurm-init-seconds-before-status-checks", "1", "--seconds-between-status-checks", "1",
    "--default-resources", "slurm_partition=tests",
]  # fmt: skip


def obstacle():
    """Why the cluster cannot be started here, or None."""
    if missing := [name for name in (*DAEMONS, "sbatch") if not shutil.which(name)]:
        return f"SLURM is not installed: no {', '.join(missing)}"
    if os.geteuid():
        return "a private SLURM needs root"
    running = any(each.info["name"] in DAEMONS[1:] for each in psutil.process_iter(["name"]))
    named = {"SLURM_CONF", "SLURM_CONF_SERVER", "SLURM_JOB_ID"} & os.environ.keys()
    if running or named or os.path.lexists(CONF) or os.path.exists("/run/slurm/conf"):
        return "SLURM is set up on this machine, and the test never touches a real cluster"
    return None


def until(condition, what, seconds=120):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return found


def ask(*command):
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()


def _free_port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


def _settings(home):
    """The node claims more cores than it has, as jobs spend their time waiting on each other."""
    host, memory = socket.gethostname().partition(".")[0], psutil.virtual_memory().total >> 20
    settings = {
        "ClusterName": "ktst", "SlurmUser": "root", "SlurmctldHost": f"{host}(127.0.0.1)",
        "SlurmctldPort": _free_port(), "SlurmdPort": _free_port(),
        "CommunicationParameters": "NoCtldInAddrAny,NoInAddrAny",
        "AuthInfo": f"socket={home}/socket", "StateSaveLocation": home, "SlurmdSpoolDir": home,
        "SlurmctldPidFile": home / "controller.pid", "SlurmdPidFile": home / "node.pid",
        "ProctrackType": "proctrack/linuxproc", "TaskPlugin": "task/none", "MpiDefault": "none",
        "SelectType": "select/cons_tres", "SelectTypeParameters": "CR_CPU_Memory",
        "SchedulerParameters": "batch_sched_delay=0", "SlurmdParameters": "config_overrides",
        "MailProg": shutil.which("true"), "MinJobAge": 3600, "KillWait": 2,
        "NodeName": f"{host} NodeAddr=127.0.0.1 CPUs=4 RealMemory={memory}",
        "PartitionName": "tests Nodes=ALL Default=YES State=UP",
    }  # fmt: skip
    return "".join(f"{key}={value}\n" for key, value in settings.items())


@contextmanager
def private_cluster():
    with ExitStack() as stack:
        # munged wants every folder above its socket to be open to all.
        home = Path(stack.enter_context(tempfile.TemporaryDirectory(dir="/tmp")))
        home.chmod(0o755)
        (home / "key").touch(0o600)
        (home / "key").write_bytes(os.urandom(128))
        CONF.parent.mkdir(exist_ok=True)
        with open(CONF, "x") as file:
            stack.callback(CONF.unlink)
            file.write(_settings(home))

        def start(*command):
            log = stack.enter_context(open(home / f"{command[0]}.log", "w"))
            daemon = stack.enter_context(subprocess.Popen(command, stdout=log, stderr=log))
            stack.callback(daemon.terminate)

        files = {"key-file": "key", "socket": "socket", "pid-file": "pid", "seed-file": "seed"}
        start("munged", "-F", *(f"--{flag}={home / name}" for flag, name in files.items()))
        until((home / "socket").exists, "munged")
        start("slurmctld", "-D")
        start("slurmd", "-D")
        until(lambda: ask("sinfo", "-h", "-o", "%t") == "idle", "the node")
        stack.callback(ask, "scancel", "--partition", "tests")
        yield
