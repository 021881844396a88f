"""A program written against a release keeps working."""

from pathlib import Path

import pytest

from abm.kernels import whereabouts
from abm.scenario import city
from tests.support.api import commands, lines


def test_every_released_name_argument_flag_setting_and_column_is_still_there():
    pinned = Path(__file__).parent.glob("samples/*/api.txt")
    released = {line for path in pinned for line in path.read_text(encoding="utf-8").splitlines()}
    assert len(released) > 1000
    assert sorted(released - set(lines())) == []


@pytest.mark.parametrize(("name", "command"), list(commands()), ids=[name for name, _ in commands()])
def test_a_commands_help_has_an_example_with_flags_that_it_has(name, command):
    example = " ".join(own for own in command.help.partition("Example")[2].splitlines() if name in own)
    assert example
    flags = {flag for own in command.params for flag in (*own.opts, *own.secondary_opts)}
    assert {word for word in example.split() if word.startswith("--")} <= flags


def test_the_kernels_and_the_settings_agree_on_who_is_an_adult():
    assert whereabouts.ADULT_AGE == city.ADULT_AGE
