"""The examples of the page on tables print what it says that they do."""

import re
import shlex

import pytest

from tests.support.pages import blocks
from tests.support.suggestions import outcome


@pytest.mark.parametrize("example", blocks("tables.md", "console"), ids=lambda text: text.split()[2])
def test_an_example_prints_the_lines_that_are_shown(example, elsewhere):
    (cat, content), *commands = re.findall(r"^\$ (.*)\n([^$]*)", example, re.MULTILINE)
    (elsewhere / cat.removeprefix("cat ")).write_text(content, encoding="utf-8")
    assert commands
    for command, shown in commands:
        printed = str(outcome(*shlex.split(command)[1:])).splitlines()
        assert [line for line in printed if line in shown.splitlines()] == shown.splitlines(), printed
