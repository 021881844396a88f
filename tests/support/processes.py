"""Processes that a test starts. Any of their children may end at any moment."""

from contextlib import suppress

import psutil


def family_of(process):
    return [own := psutil.Process(process.pid), *own.children(recursive=True)]


def end(process):
    for own in family_of(process):
        with suppress(psutil.NoSuchProcess):
            own.kill()


def count_of(processes, word):
    """How many are alive, and have this in their command."""
    count = 0
    for own in processes:
        with suppress(psutil.NoSuchProcess):
            count += word in " ".join(own.cmdline())
    return count
