"""Installed from a wheel or from a git URL, the package runs with its source out of sight."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, encoding="utf-8", **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def wheel(source):
    call(sys.executable, "-m", "build", "--no-isolation", "--outdir", source.parent / "dist", source)
    return next((source.parent / "dist").glob("*.whl"))


def git_url(source):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    identity = ["-c", "user.name=test", "-c", "user.email=test@localhost", "-c", "commit.gpgsign=false"]
    for arguments in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
        call("git", *arguments, cwd=source)
    return f"git+{source.as_uri()}"


@pytest.mark.parametrize("package", [wheel, git_url])
def test_an_installed_package_runs_a_built_in_scenario_from_another_folder(package, elsewhere):
    source, site = elsewhere / "source", elsewhere / "site"
    for folder in ("abm", "scenarios"):
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__"))
    for file in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / file, source)
    offline = ["--no-deps", "--no-index", "--no-build-isolation", "--no-compile"]
    call(sys.executable, "-m", "pip", "install", *offline, "--target", site, package(source))
    source.rename(elsewhere / "gone")

    environment = os.environ | {"PYTHONPATH": str(site)}
    assert str(site) in call(sys.executable, "-c", "import abm; print(abm.__file__)", env=environment)
    command = shutil.which("abm", path=site / "bin")
    assert "Bogota" in call(command, "city", "bogota", env=environment)
    if package is wheel:  # The same files come either way.
        # Compiling takes most of a minute. Code is used only if it was made from the very same sources.
        compiled = site / "abm" / "kernels" / "__pycache__"
        compiled.mkdir(exist_ok=True)
        for file in ROOT.glob("abm/kernels/__pycache__/*.nb[ci]"):
            shutil.copy(file, compiled)
        assert "Town under lockdown" in call(command, "run", "lockdown", env=environment)
        assert (elsewhere / "runs" / "lockdown" / "report.html").stat().st_size > 50_000
