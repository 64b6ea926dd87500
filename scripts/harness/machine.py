"""What this machine, or this Slurm allocation, has."""

import os
import platform
from pathlib import Path


def cores() -> int:
    """How many ranks can each have a core. Hardware threads of one core count once."""
    if tasks := os.environ.get("SLURM_NTASKS"):
        return int(tasks)
    try:
        topology = "/sys/devices/system/cpu/cpu{}/topology/thread_siblings_list"
        return len({Path(topology.format(cpu)).read_text() for cpu in os.sched_getaffinity(0)})
    except (AttributeError, OSError):
        return os.cpu_count() or 1


def processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        lines = []
    names = (line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.machine())


def describe(core_count: int) -> str:
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    return f"{processor()}, {core_count} cores, {memory:.0f} GiB, {platform.system()}"
