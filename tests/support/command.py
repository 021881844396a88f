"""Runs `abm` or a script in a process of its own, as a user does.

On Linux it is forked from one that has loaded the libraries, which takes most of a short command's time.
"""

import atexit
import contextlib
import multiprocessing
import os
import runpy
import subprocess
import sys
import tempfile
from pathlib import Path

ABM = [sys.executable, "-m", "abm"]
QUICK = ["--set", "city.population=2000", "--days", "40"]
_SECONDS = 400


def command(*arguments, status=0, **options):
    """With options of `subprocess.run`, it starts a new interpreter."""
    return python(*ABM[1:], *arguments, status=status, **options)


def python(*arguments, status=0, **options):
    """Takes a script, or -m and a module; and then its arguments."""
    arguments = list(map(str, arguments))
    if options or sys.platform != "linux":
        done = subprocess.run(
            [sys.executable, *arguments], capture_output=True, encoding="utf-8", timeout=_SECONDS, **options
        )
    else:
        done = _forked(arguments)
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


def _forked(arguments):
    from multiprocessing import forkserver

    forkserver.set_forkserver_preload(["tests.support.loaded"])
    with contextlib.chdir(Path(__file__).parents[2]):  # It finds that module from where it starts.
        forkserver.ensure_running()
    with tempfile.TemporaryDirectory() as folder:
        outputs = [Path(folder, name) for name in ("stdout", "stderr")]
        process = multiprocessing.get_context("forkserver").Process(
            target=_run, args=(arguments, dict(os.environ), outputs)
        )
        process.start()
        process.join(_SECONDS)
        process.kill()
        texts = [path.read_text(encoding="utf-8") for path in outputs]
        return subprocess.CompletedProcess(arguments, process.exitcode, *texts)


def _run(arguments, environment, outputs):
    os.environ.clear()
    os.environ.update(environment)
    for number, path in enumerate(outputs, 1):
        os.dup2(os.open(path, os.O_WRONLY | os.O_CREAT), number)
    sys.argv = arguments[arguments[0] == "-m" :]
    try:
        (runpy.run_module if arguments[0] == "-m" else runpy.run_path)(sys.argv[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()  # A forked process would skip them, and leave its temporary folders.
