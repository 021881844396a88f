"""An experiment that replaces another, and file systems without locks."""

import errno
import os
from pathlib import Path

import pytest

import abm
from tests.support.disks import contents, hold_open
from tests.support.experiments import AREAS, VILLAGE

pytestmark = pytest.mark.usefixtures("elsewhere")
SEEDS = {"seed": [1, 2, 3]}


@pytest.fixture
def before(elsewhere):
    abm.sweep(VILLAGE, AREAS, 1, out="out")
    return contents("out")


def stop_after_two(done, total):
    if done == 2:
        raise KeyboardInterrupt


def is_whole(before):
    return before.items() <= contents("out").items()


def test_the_old_experiment_stays_until_the_new_one_is_finished(before):
    with pytest.raises(abm.RunError):
        abm.sweep(VILLAGE, SEEDS, 1, out="out", overwrite=True, setup=lambda model: 1 / 0)
    assert is_whole(before)
    with pytest.raises(KeyboardInterrupt):
        abm.sweep(VILLAGE, SEEDS, 1, out="out", overwrite=True, progress=stop_after_two)
    assert is_whole(before)
    new = abm.sweep(VILLAGE, SEEDS, 1, out="out")
    assert new.facts["simulated"] == 1
    assert (
        abm.load_experiment("out").runs["seed"].tolist() == new.daily()["seed"].unique().tolist() == [1, 2, 3]
    )
    assert {path.name for path in Path("out").iterdir()} - {".lock"} == set(before)


def test_going_on_with_the_old_experiment_moves_an_unfinished_replacement_out(before):
    with pytest.raises(KeyboardInterrupt):
        abm.sweep(VILLAGE, SEEDS, 1, out="out", overwrite=True, progress=stop_after_two)
    with pytest.warns(UserWarning, match="out-2"):
        assert abm.sweep(VILLAGE, AREAS, 2, out="out").facts["simulated"] == 2
    with pytest.raises(abm.InputError, match="another experiment"):
        abm.sweep(VILLAGE, SEEDS, 1, out="out")
    assert abm.sweep(VILLAGE, SEEDS, 1, out="out-2").facts["simulated"] == 1


@pytest.mark.parametrize(("vary", "overwrite"), [(SEEDS, True), (AREAS, False)])
def test_a_table_opened_during_the_runs_loses_neither_the_old_tables_nor_a_run(vary, overwrite, before):
    old = abm.load_experiment("out").runs
    with (
        pytest.MonkeyPatch.context() as patch,
        pytest.raises(OSError, match=r"summary\.csv cannot be replaced"),
    ):
        abm.sweep(
            VILLAGE,
            vary,
            2,
            out="out",
            overwrite=overwrite,
            progress=lambda *_: hold_open(patch, "out/summary.csv"),
        )
    assert abm.load_experiment("out").runs.equals(old)
    assert abm.sweep(VILLAGE, vary, 2, out="out").facts["simulated"] == 0
    assert abm.load_experiment("out").runs["replicate"].max() == 1


def test_going_on_is_refused_before_any_run_while_a_table_is_open(before, monkeypatch):
    hold_open(monkeypatch, "out/summary.csv")
    with pytest.raises(abm.InputError, match=r"summary\.csv cannot be replaced"):
        abm.sweep(VILLAGE, AREAS, 2, out="out")
    assert contents("out") == before


@pytest.mark.parametrize("code", [errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP])
def test_a_file_system_without_locks_works_and_says_what_that_means(code, monkeypatch):
    def flock(*_):
        raise OSError(code, os.strerror(code))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    with pytest.warns(UserWarning, match="has no locks"):
        assert len(abm.sweep(VILLAGE, AREAS, 1, out="out").runs) == 2
