"""Damaged input gives a result or an InputError, never a traceback or a hang."""

import json
import sys

import pytest

from abm.experiments.values import read_vary
from tests.support.command import python


@pytest.mark.skipif(sys.platform == "win32", reason="the caps on time and memory are those of POSIX")
def test_every_reader_reads_or_refuses_what_it_is_fed():
    *faults, ends = python("-m", "tests.support.fuzz", 40).stdout.splitlines()
    assert faults == []
    assert len(json.loads(ends)) == 20  # Each of the ten both read some and refused some.


def test_a_range_may_have_a_huge_step():
    assert read_vary({"seed": "0:5:1e308"}) == {"seed": [0]}
