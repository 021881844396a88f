"""Runs `abm` as a user does."""

import subprocess
import sys

ABM = [sys.executable, "-m", "abm"]
QUICK = ["--set", "city.population=2000", "--days", "40"]


def command(*arguments, status=0, **options):
    done = subprocess.run([*ABM, *map(str, arguments)], capture_output=True, encoding="utf-8", **options)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done
