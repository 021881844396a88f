"""The cores and the memory that a container or a Slurm job allows, which may be less than the machine has.

Linux holds a container to its quotas with control groups (cgroups). These are nested, and a quota on any
group above this process counts too. Slurm may use none, so its environment variables are read as well.
"""

import math
import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

import psutil

from abm.translation import msg

_PROCESS = Path("/proc/self")
_MEMORY_FILES = (
    ("memory.max", "memory.current", ""),  # Version 2.
    ("memory.high", "memory.current", ""),  # Above this, the process is slowed almost to a stop.
    ("memory.limit_in_bytes", "memory.usage_in_bytes", "total_"),  # Version 1.
)


def core_quotas() -> Iterator[int]:
    """Each quota on the cores, rounded up."""
    for group in _groups("cpu"):
        words = _words(group / "cpu.max") or [
            *_words(group / "cpu.cfs_quota_us"),
            *_words(group / "cpu.cfs_period_us"),
        ]
        with suppress(ValueError):  # "max" means no quota, and so does -1.
            quota, period = map(int, words)
            if quota > 0 and period > 0:
                yield math.ceil(quota / period)
    if cores := _slurm("CPUS_PER_TASK") or _slurm("CPUS_ON_NODE"):
        yield cores


def memory_quotas() -> Iterator[tuple[int, str]]:
    """For each quota on the memory, the bytes that are left of it, and its name for a message."""
    for group in _groups("memory"):
        for limit_file, used_file, prefix in _MEMORY_FILES:
            if (limit := _number(group / limit_file)) is None:
                continue
            used = _number(group / used_file)
            used = _own_bytes() if used is None else max(used - _file_cache_bytes(group, prefix), 0)
            yield (
                max(limit - used, 0),
                msg(
                    "the limit of {gigabytes:,.1f} GB on this container or job",
                    gigabytes=limit / 1000000000.0,
                ),
            )
    cores = _slurm("CPUS_ON_NODE") or _slurm("CPUS_PER_TASK") or 1
    if limit := 2**20 * (_slurm("MEM_PER_NODE") or _slurm("MEM_PER_CPU") * cores):
        yield (
            max(limit - _own_bytes(), 0),
            msg("the limit of {gigabytes:,.1f} GB on this Slurm job", gigabytes=limit / 1000000000.0),
        )


def _groups(controller: str) -> Iterator[Path]:
    """The folder of this process's group, and of each visible group above it."""
    own: dict[str, PurePosixPath] = {}  # Version 2 has one tree for all controllers, listed under no name.
    for line in _text(_PROCESS / "cgroup").splitlines():
        with suppress(ValueError):
            _, names, path = line.split(":", 2)
            own |= dict.fromkeys(names.split(","), PurePosixPath(path))
    mounts = re.findall(
        r"^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$", _text(_PROCESS / "mountinfo"), re.MULTILINE
    )
    for root, mounted_at, kind, options in mounts:
        name = "" if kind == "cgroup2" else controller
        if name in own and (not name or name in options.split(",")):
            root, top = _unescaped(root), Path(_unescaped(mounted_at))
            # A container often sees only its own group, as the top of the tree.
            below = own[name].relative_to(root) if own[name].is_relative_to(root) else PurePosixPath()
            yield from (top / part for part in (below, *below.parents) if ".." not in part.parts)


def _unescaped(path: str) -> str:
    return re.sub(r"\\([0-7]{3})", lambda code: chr(int(code[1], 8)), path)


def _file_cache_bytes(group: Path, prefix: str) -> int:
    """Files that were read count as used memory, but the system gives that back when it is needed."""
    # untranslated: a pattern
    return sum(map(int, re.findall(rf"(?m)^{prefix}(?:in)?active_file (\d+)$", _text(group / "memory.stat"))))


def _own_bytes() -> int:
    return int(psutil.Process().memory_info().rss)


def _slurm(name: str) -> int:
    """Zero where there is no limit."""
    value = os.environ.get(f"SLURM_{name}", "")
    return int(value) if value.isdecimal() else 0


def _number(path: Path) -> int | None:
    text = _text(path).strip()
    return int(text) if text.isdecimal() else None


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""
