"""The arguments of every command that takes a scenario."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from abm.cli.terminal import complain
from abm.errors import InputError, ScenarioWarning

if TYPE_CHECKING:
    from abm.scenario.settings import Scenario

Source = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A file, a run folder, or a name from `abm scenarios`.")
]
Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set", metavar="KEY=VALUE", help="Override a setting, like city.population=5000. Repeatable."
    ),
]
Seed = Annotated[str | None, typer.Option(metavar="N", help="Fixes the city and its epidemics.")]
Days = Annotated[str | None, typer.Option(metavar="N", help="Days to simulate.")]
Replicates = Annotated[str | None, typer.Option(metavar="N", help="Epidemics to run in the same city.")]
Out = Annotated[
    Path | None, typer.Option(metavar="DIR", help="Where to write. Left out: a new folder in runs/.")
]
LineList = Annotated[bool, typer.Option("--line-list", help="Also write infections.csv.")]
Threads = Annotated[
    int | None, typer.Option(metavar="N", help="Left out: as many as help. Results do not depend on it.")
]
Checkpoints = Annotated[
    list[int] | None,
    typer.Option(metavar="DAYS", help="Save each replicate after this many days. Repeatable."),
]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace the result that is in --out.")]


def assigned(assignments: list[str] | None, flags: Mapping[str, str | None]) -> dict[str, Any]:
    """The values of `--set`, with flags such as `--days` over them."""
    from abm.scenario.files import parse_assignment

    written = [*(assignments or []), *(f"{key}={value}" for key, value in flags.items() if value is not None)]
    values: dict[str, Any] = {}
    for key, value in map(parse_assignment, written):
        if key in values and values[key] != value:
            complain("Warning", f"{key} is given twice, and only {value} counts. Leave one out.")
        values[key] = value
    return values


def scenario_from(source: str, assignments: list[str] | None, flags: Mapping[str, str | None]) -> "Scenario":
    """The scenario with the command line's values over it."""
    from abm.scenario.files import read_scenario

    with warnings_printed():
        return read_scenario(source, assigned(assignments, flags), "on the command line, ")


@contextmanager
def warnings_printed() -> Iterator[None]:
    """Print the warnings of reading a scenario as the command's own."""
    with warnings.catch_warnings(action="always", category=ScenarioWarning):
        warnings.showwarning = lambda message, *_, **__: complain("Warning", str(message))
        yield


def folder_name(text: str) -> str:
    """Some text, as a name that any system takes."""
    return re.sub(r"[^\w-]+", "-", text).strip("-")[:80] or "run"


@contextmanager
def output_folder(out: Path | None, source: str) -> Iterator[Path]:
    """`--out`, or a new folder named after the scenario. One that stays empty is not left behind."""
    from abm.results.storage import new_folder

    name = folder_name(Path(source).stem)
    existed = out is not None and out.exists()
    folder = new_folder(Path("runs", name)) if out is None else out
    try:
        yield folder
    finally:
        if not existed:
            with suppress(OSError):
                folder.rmdir()


def pairs(option: str, given: list[str] | None, example: str = "") -> dict[str, str]:
    """The values of a repeated NAME=VALUE. With no example, the value may be left out."""
    found: dict[str, str] = {}
    for text in given or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if example and not value:
            raise InputError(f"{option} is {text[:60]!r}, but it must be like {example}.")
        if name in found:
            raise InputError(f"{option} is given twice for {name}. Leave one out.")
        found[name] = value
    return found
