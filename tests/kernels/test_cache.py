"""Where compiled code is kept, when a disk is read-only, full or damaged."""

import errno
import os
import runpy
import sys
import tempfile
from pathlib import Path

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

from abm.kernels import cache


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Runs a small installed kernel as a new process would, and says whether it had to compile."""
    for name in ("install", "temporary"):
        (tmp_path / name).mkdir()
    source = tmp_path / "install" / "tiny.py"
    source.write_text("def double(number):\n    return 2 * number\n", encoding="utf-8")
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    monkeypatch.setattr(cache, "user_cache_path", lambda *_, **__: tmp_path / "home")
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))
    monkeypatch.setattr(cache._Cache, "has_warned", False)

    def compiles():
        double = cache.cached(numba.njit(runpy.run_path(str(source), run_name="abm")["double"]))
        assert double(21) == 42
        return not double.stats.cache_hits

    return compiles


def refuse(monkeypatch, code, *folders):
    """Permissions would not stop a test that runs as root."""
    write = IndexDataCacheFile._open_for_write

    def refusing(self, path):
        if set(folders) & set(Path(path).parts):
            raise OSError(code, os.strerror(code))
        return write(self, path)

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", refusing)


def kept_in(folder):
    return {path.relative_to(folder).parts[0] for path in folder.rglob("*.nbc")}


@pytest.mark.parametrize("code", [errno.EROFS, errno.ENOSPC])
def test_a_read_only_or_full_install_compiles_once_into_the_users_cache(code, start, monkeypatch, tmp_path):
    refuse(monkeypatch, code, "install")
    assert [start(), start()] == [True, False]
    assert kept_in(tmp_path) == {"home"}


def test_code_that_came_with_a_read_only_install_is_used(start, monkeypatch, tmp_path):
    assert start()
    refuse(monkeypatch, errno.EROFS, "install", "home", "temporary")
    assert not start()
    assert kept_in(tmp_path) == {"install"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX permissions")
def test_with_no_home_a_temporary_folder_is_used_unless_others_can_write_there(start, monkeypatch, tmp_path):
    refuse(monkeypatch, errno.EROFS, "install", "home")
    assert [start(), start()] == [True, False]
    next((tmp_path / "temporary").iterdir()).chmod(0o777)
    with pytest.warns(UserWarning, match="cannot be kept"):
        assert start()


def test_with_every_disk_full_the_code_runs_and_one_warning_gives_the_cause(start, monkeypatch):
    refuse(monkeypatch, errno.ENOSPC, "install", "home", "temporary")
    with pytest.warns(UserWarning, match=r"__pycache__ \(No space left.*NUMBA_CACHE_DIR") as said:
        assert [start(), start()] == [True, True]
    assert len(said) == 1


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_file_that_was_cut_off_is_made_again(pattern, start, tmp_path):
    start()
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(path.read_bytes()[:40])
    assert [start(), start()] == [True, False]
    assert kept_in(tmp_path) == {"install"}
