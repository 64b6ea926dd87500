"""What this machine, or this Slurm allocation, has."""

import contextlib
import mmap
import os
import platform
import time
from pathlib import Path

# Beyond this share of our cores' time, other programs distort what is measured.
BUSY_SHARE = 0.25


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


def is_busy() -> bool:
    """Whether other programs are using our cores now."""

    def ticks() -> tuple[int, int]:
        ours = {f"cpu{cpu}" for cpu in os.sched_getaffinity(0)}
        lines = (line.split() for line in Path("/proc/stat").read_text().splitlines())
        rows = [[int(it) for it in words[1:9]] for words in lines if words[0] in ours]
        return sum(map(sum, rows)), sum(row[3] + row[4] for row in rows)

    try:
        before = ticks()
        time.sleep(0.5)
        total, idle = (now - then for now, then in zip(ticks(), before, strict=True))
    except (AttributeError, OSError):
        return False
    return total - idle > BUSY_SHARE * total


def warm_file(path: Path) -> None:
    """Reads a file into the page cache."""
    piece = bytearray(1 << 20)
    with path.open("rb", buffering=0) as file:
        while file.readinto(piece):
            pass


def touch_memory(size: int) -> None:
    """Writes to `size` bytes and frees them, so that the next process finds pages that are ready.

    A virtual machine may hand idle memory back to its host. The first write to such a page is then
    many times slower, and which run meets one is chance.
    """
    with mmap.mmap(-1, size, flags=mmap.MAP_PRIVATE | mmap.MAP_ANONYMOUS) as memory:
        with contextlib.suppress(AttributeError, OSError):
            memory.madvise(mmap.MADV_HUGEPAGE)
        memory[:: mmap.PAGESIZE] = bytes(len(range(0, size, mmap.PAGESIZE)))
