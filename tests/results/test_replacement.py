"""When a result cannot replace another, the old one stays whole and the new one is kept."""

import errno
import itertools
import os
import re
import sys
from pathlib import Path

import pandas as pd
import pytest

import abm
from abm.cli import main
from abm.reports import saving
from abm.results.storage import text_writer, write_together
from tests.support.disks import contents, fail_move, fail_moves_from, hold_open
from tests.support.experiments import AREAS, QUICK, VILLAGE

pytestmark = pytest.mark.usefixtures("elsewhere")
PATIENTS = pd.DataFrame({"age": range(20, 80, 5), "died": [0, 0, 1] * 4})


@pytest.fixture(autouse=True)
def quick_reports(monkeypatch):
    monkeypatch.setattr(saving, "page", lambda report: report.title)


@pytest.fixture(scope="module")
def run():
    return abm.run(VILLAGE, line_list=True)


@pytest.fixture
def command(monkeypatch, capsys):
    """Runs `abm` in this process, where its files can be held."""
    monkeypatch.setattr("gc.freeze", lambda: None)
    monkeypatch.setattr("gc.set_threshold", lambda _: None)

    def call(*words, status=0):
        monkeypatch.setattr(sys, "argv", ["abm", *map(str, words)])
        with pytest.raises(SystemExit) as end:
            main()
        printed = capsys.readouterr()
        assert end.value.code == status, printed.err
        return printed.out + printed.err

    return call


def meanwhile(monkeypatch, act):
    """Act when the command's work is done, and before it saves."""
    save = saving.save_folder
    acts = [act]

    def act_and_save(*arguments, **options):
        while acts:
            acts.pop()()
        return save(*arguments, **options)

    monkeypatch.setattr(saving, "save_folder", act_and_save)


def test_whichever_move_fails_the_old_run_is_whole_and_the_new_one_is_kept(run):
    new = abm.run(VILLAGE, 2, baseline=True)
    abm.save_results(run, "out")
    abm.save_results(new, "expected")
    before = contents("out")
    for number in itertools.count():
        with pytest.MonkeyPatch.context() as patch:
            fail_move(patch, number)
            try:
                abm.save_results(new, "out", overwrite=True)
                break
            except OSError as error:
                assert re.search(
                    rf"cannot be replaced: .*used by another.* is in {re.escape(str(error.kept))}$",
                    str(error),
                )
                assert (contents("out"), contents(error.kept)) == (before, contents("expected"))
    assert number == len(before) + len(contents("expected"))
    assert contents("out") == contents("expected")


def test_ctrl_c_among_the_moves_loses_neither_run(run, monkeypatch):
    abm.save_results(run, "out")
    before = contents("out")
    fail_move(monkeypatch, len(before) + 2, KeyboardInterrupt())
    with pytest.raises(KeyboardInterrupt):
        abm.save_results(abm.run(VILLAGE, 2), "out", overwrite=True)
    assert (contents("out"), abm.load_results("out-2").replicates) == (before, 2)


def test_old_files_that_cannot_be_put_back_are_kept_and_named(monkeypatch):
    Path("out").mkdir()
    write_together(Path("out"), dict.fromkeys("abc", text_writer("old")))
    fail_moves_from(monkeypatch, 2)
    with pytest.raises(OSError, match="Not all could be put back") as raised:
        write_together(Path("out"), dict.fromkeys("abc", text_writer("new")))
    aside = re.search(r"are in (\S+)\. ", str(raised.value))[1]
    assert contents(aside) == {"a": b"old", "b": b"old"}
    assert contents(raised.value.kept) == dict.fromkeys("abc", b"new")


@pytest.mark.parametrize(
    ("make", "held"),
    [
        (lambda run: run, "report.html"),
        (lambda run: abm.fit(run, "sir", starts=1), "curves.csv"),
        (lambda run: abm.study_indicators(PATIENTS), "study.json"),
        (lambda run: abm.sweep(VILLAGE, AREAS, 1), "runs.log"),
    ],
)
def test_every_kind_of_result_is_kept_beside_a_folder_with_an_open_file(make, held, run, monkeypatch):
    abm.save_results(result := make(run), "out")
    before = contents("out")
    hold_open(monkeypatch, f"out/{held}")
    with pytest.raises(OSError, match=rf"{held} cannot be replaced.*close it.*out-2"):
        abm.save_results(result, "out", overwrite=True)
    assert contents("out") == before == contents("out-2")


def test_a_fault_in_drawing_does_not_lose_the_tables(run, monkeypatch):
    monkeypatch.setattr(saving, "run_report", lambda results: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        abm.save_results(run, "out")
    assert abm.load_results("out").daily.equals(run.daily)


def test_a_checkpoint_that_cannot_replace_another_is_kept_too(monkeypatch):
    (model := abm.CityModel(VILLAGE)).save("day.abm")
    model.step()
    hold_open(monkeypatch, "day.abm")
    with pytest.raises(OSError, match=r"day\.abm cannot be replaced") as raised:
        model.save("day.abm", overwrite=True)
    assert [abm.CityModel.load(Path(own, "day.abm")).day for own in (".", raised.value.kept)] == [0, 1]


COMMANDS = [
    (["run", *QUICK, "--checkpoint", 9], "daily.csv"),
    (["run", *QUICK, "--checkpoint", 9], "checkpoints/replicate-0-day-9.abm"),
    (["resume", "start.abm", "--checkpoint", 9], "daily.csv"),
    (["fit", "run", "--model", "sir", "--starts", 1], "curves.csv"),
    (["study", "indicators", "patients.csv"], "report.html"),
]


@pytest.fixture
def inputs(run, elsewhere):
    abm.save_results(run, "run")
    abm.CityModel(VILLAGE).save("start.abm")
    PATIENTS.to_csv("patients.csv", index=False)


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(
    ("words", "held"), [*COMMANDS, (["sweep", *QUICK, "--vary", "seed=1,2", "--replicates", 1], "runs.csv")]
)
def test_a_command_refuses_an_open_file_before_it_works(words, held, command, monkeypatch):
    command(*words, "--out", "out")
    before = contents("out")
    hold_open(monkeypatch, f"out/{held}")
    assert f"{Path(held).name} cannot be replaced" in command(*words, "--out", "out", "--overwrite", status=2)
    assert contents("out") == before
    assert not Path("out-2").exists()


@pytest.mark.usefixtures("inputs")
@pytest.mark.parametrize(("words", "held"), COMMANDS)
def test_a_file_opened_during_the_work_sends_the_result_beside_its_folder(words, held, command, monkeypatch):
    command(*words, "--out", "out")
    for path in Path("out").glob("checkpoints/*"):
        path.write_bytes(b"of the old run")
    before = contents("out")
    meanwhile(monkeypatch, lambda: hold_open(monkeypatch, f"out/{held}"))
    printed = command(*words, "--out", "out", "--overwrite", status=1)
    assert f"Report: {Path('out-2/report.html').resolve()}" in printed
    assert f"{Path(held).name} cannot be replaced" in printed
    assert (contents("out"), set(contents("out-2"))) == (before, set(before))


def test_a_run_replaces_the_checkpoints_of_the_run_before_it(command):
    command("run", *QUICK, "--checkpoint", 5, "--checkpoint", 9, "--out", "out")
    printed = command("run", *QUICK, "--seed", 2, "--checkpoint", 9, "--out", "out", "--overwrite")
    assert f"Checkpoints: {Path('out/checkpoints').resolve()}" in printed
    assert [path.name for path in Path("out").iterdir() if path.is_dir()] == ["checkpoints"]
    assert [abm.CityModel.load(path).settings.seed for path in Path("out/checkpoints").iterdir()] == [2]


def test_a_disk_that_fills_during_a_run_sends_its_result_to_the_temporary_files(
    command, monkeypatch, tmp_path_factory, elsewhere
):
    def sync(descriptor):
        if any(elsewhere.rglob(".writing-*")):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", sync)
    monkeypatch.setattr("tempfile.tempdir", str(temporary := tmp_path_factory.mktemp("temporary")))
    printed = command("run", *QUICK, "--checkpoint", 9, "--out", "out", status=1)
    assert re.search(r"day-9.abm was not saved.*No space left", printed)
    (spare,) = temporary.glob("abm-out-*")
    assert f"The new result is in {spare}" in printed
    assert (len(abm.load_results(spare).daily), contents(elsewhere)) == (40, {})


def test_a_folder_that_another_command_took_meanwhile_is_left_to_it(run, command, monkeypatch):
    meanwhile(monkeypatch, lambda: abm.save_results(run, "out"))
    assert "out-2" in command("run", *QUICK, "--replicates", 2, "--out", "out")
    assert [abm.load_results(name).replicates for name in ("out", "out-2")] == [1, 2]
