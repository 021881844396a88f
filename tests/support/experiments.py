"""Small experiments, and what their runs can be made to do."""

import os
import signal
import time
from pathlib import Path

from tests.support.scenarios import small

VILLAGE = small({"city.population": 500, "days": 40})
AREAS = {"city.free_area": [0.05, 0.3]}
QUICK = ["--set", "city.population=500", "--days", "40"]


def fail_once_told(model):
    if (model.settings.city.free_area, model.replicate) == (0.3, 1) and Path("fail").exists():
        raise ZeroDivisionError("told to")


def killer(mark=None):
    """A setup that kills its own process in one run. With a mark, it does so only the first time."""

    def die(model):
        if (model.settings.city.free_area, model.replicate) == (0.3, 1) and not (mark and mark.exists()):
            if mark:
                mark.touch()
            os.kill(os.getpid(), getattr(signal, "SIGKILL", signal.SIGTERM))

    return die


def wait_until(holds, seconds=180):
    deadline = time.monotonic() + seconds
    while not holds():
        assert time.monotonic() < deadline, "it never came to hold"
        time.sleep(0.02)
