"""Runs go to workers in batches, whose size follows the time that runs take."""

from itertools import count
from types import SimpleNamespace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from abm.execution import worker
from abm.execution.batches import Batches
from abm.execution.worker import Returned, Task


def tasks(number, group_size=None):
    return [Task("cell", at, "{}", group=group_size and at // group_size) for at in range(number)]


def sizes(waiting, seconds_a_run, workers=2):
    batches, found = Batches(iter(waiting), len(waiting)), []
    while batch := batches.take(workers):
        batches.settle(batch, Returned(dict.fromkeys(range(len(batch)), b""), seconds_a_run * len(batch)))
        found.append(len(batch))
    return found


def test_short_runs_go_two_seconds_worth_at_a_time_and_fewer_toward_the_end():
    found = sizes(tasks(1000), 1 / 64)
    assert found[:3] == [1, 128, 128]
    assert max(found[-4:]) <= 16


def test_long_runs_go_alone_unless_they_share_days():
    assert sizes(tasks(20), 60) == [1] * 20
    assert sizes(tasks(20, group_size=2), 60)[:9] == [2] * 9
    assert max(sizes(tasks(64, group_size=32), 60)) == 4


def test_a_group_is_split_rather_than_leave_workers_idle():
    assert sizes(tasks(32, group_size=32), 0.5, workers=32) == [1] * 32


@settings(max_examples=30)
@given(st.integers(1, 60), st.sampled_from([None, 1, 3, 32]), st.randoms(use_true_random=False))
def test_each_run_ends_once_whatever_the_workers_give_back(number, group_size, random):
    batches, ended = Batches(iter(tasks(number, group_size)), number), []
    while batch := batches.take(random.randint(1, 4)):
        made = random.sample(range(len(batch)), random.randint(1, len(batch)))
        outcomes = {at: str(batch[at].replicate) for at in made}
        ended += batches.settle(batch, Returned(outcomes, random.choice([0, 0.01, 9])))
    assert sorted((task.replicate, own) for task, own in ended) == [(at, str(at)) for at in range(number)]


@pytest.mark.parametrize(("group_size", "made"), [(None, 1), (2, 2), (32, 4)])
def test_a_worker_returns_early_from_runs_that_turn_out_long(group_size, made, monkeypatch):
    monkeypatch.setattr(worker, "time", SimpleNamespace(monotonic=count(step=60).__next__))
    monkeypatch.setattr(worker, "simulate", lambda group: ((at, b"") for at in range(len(group))))
    assert list(worker.run_batch(tasks(40, group_size)).outcomes) == list(range(made))
