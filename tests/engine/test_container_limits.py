"""Containers and Slurm jobs, as the files and variables that Linux and Slurm give a process."""

import os
from types import SimpleNamespace

import psutil
import pytest

import abm
from abm.engine import container_limits
from abm.engine.resources import available_cores, choose_threads, free_bytes

GB = 10**9
V2 = "30 23 0:26 {root} {top} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
V1 = """33 32 0:30 {root} {top}/cpu rw,relatime - cgroup cgroup rw,cpu,cpuacct
35 32 0:32 {root} {top}/cpuset rw,relatime - cgroup cgroup rw,cpuset
36 32 0:33 {root} {top}/memory rw,relatime - cgroup cgroup rw,memory"""


@pytest.fixture(autouse=True)
def machine(tmp_path, monkeypatch):
    """It has 64 cores and 100 GB free. Call it to put this process in a group."""
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: SimpleNamespace(available=100 * GB))
    monkeypatch.setattr(container_limits, "_PROCESS", tmp_path)
    monkeypatch.setattr(container_limits, "_own_bytes", lambda: GB)
    for name in [name for name in os.environ if name.startswith("SLURM_")]:
        monkeypatch.delenv(name)

    def confine(mounts, groups, files, root="/"):
        top = tmp_path / "control groups"
        mounts = mounts.format(root=root, top=top.as_posix().replace(" ", r"\040"))
        (tmp_path / "mountinfo").write_text(mounts, encoding="utf-8")
        (tmp_path / "cgroup").write_text(groups, encoding="utf-8")
        for name, content in files.items():
            (top / name).parent.mkdir(parents=True, exist_ok=True)
            (top / name).write_text(f"{content}\n", encoding="utf-8")

    return confine


def test_with_no_quota_the_whole_machine_is_used(machine):
    assert (available_cores(), free_bytes()) == (64, 100 * GB)
    machine(V2, "0::/", {"cpu.max": "max 100000", "memory.max": "max"})
    assert (available_cores(), free_bytes()) == (64, 100 * GB)
    unlimited = {"cpu/cpu.cfs_quota_us": -1, "cpu/cpu.cfs_period_us": 100000}
    machine(V1, "4:memory:/\n1:cpu,cpuacct:/", unlimited | {"memory/memory.limit_in_bytes": 2**63 - 4096})
    assert (available_cores(), free_bytes()) == (64, 100 * GB)


def test_the_tightest_of_nested_groups_counts_and_cached_files_are_free_memory(machine):
    files = {
        "job/step/cpu.max": "800000 100000",
        "job/step/memory.max": "max",
        "job/cpu.max": "250000 100000",
        "job/memory.max": 8 * GB,
        "job/memory.current": 7 * GB,
        "job/memory.stat": f"anon {2 * GB}\ninactive_file {4 * GB}\nactive_file {GB}",
        "other/cpu.max": "100000 100000",
    }
    machine(V2, "0::/job/step", files)
    assert (available_cores(), choose_threads(None, 10**7), free_bytes()) == (3, 3, 6 * GB)


@pytest.mark.parametrize(("root", "folder"), [("/", "docker/a1/"), ("/", "docker/"), ("/docker/a1", "")])
def test_version_1_groups_count_from_inside_a_container_and_from_outside(machine, root, folder):
    files = {
        f"cpu/{folder}cpu.cfs_quota_us": 50000,
        f"cpu/{folder}cpu.cfs_period_us": 100000,
        f"memory/{folder}memory.limit_in_bytes": 4 * GB,
        f"memory/{folder}memory.usage_in_bytes": 3 * GB,
        f"memory/{folder}memory.stat": f"inactive_file 5\ntotal_inactive_file {GB}",
    }
    machine(V1, "4:memory:/docker/a1\n3:cpuset:/\n1:cpu,cpuacct:/docker/a1\n0::/", files, root)
    assert (available_cores(), free_bytes()) == (1, 2 * GB)


@pytest.mark.parametrize(
    ("variables", "cores", "free"),
    [
        ({"CPUS_PER_TASK": 4, "CPUS_ON_NODE": 8, "MEM_PER_NODE": 4096}, 4, 2**32 - GB),
        ({"CPUS_ON_NODE": 8, "MEM_PER_CPU": 512}, 8, 2**32 - GB),
        ({"CPUS_ON_NODE": "", "MEM_PER_NODE": 0}, 64, 100 * GB),
    ],
)
def test_a_slurm_job_keeps_to_what_it_asked_for(variables, cores, free, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(f"SLURM_{name}", str(value))
    assert (available_cores(), free_bytes()) == (cores, free)


def test_a_city_too_large_for_a_quota_is_refused_with_that_quota(machine):
    machine(V2, "0::/", {"memory.max": 2 * GB, "memory.current": GB})
    with pytest.raises(abm.InputError, match=r"1\.0 GB are free within the limit of 2\.0 GB on this cont"):
        abm.CityModel({"city.population": 10_000_000})
