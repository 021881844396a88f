"""The options that several commands take, each declared once. The dataclasses are for `with_blocks`."""

import re
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from abm.cli.terminal import complain
from abm.errors import InputError, ScenarioWarning
from abm.translation import msg

if TYPE_CHECKING:
    from abm.scenario.settings import Scenario


def option(metavar: str, help: str, *flags: str, **limits: Any) -> Any:
    """One that takes a value, shown as `metavar`. With no `flags`, it is named after its parameter."""
    return Option(*flags, metavar=metavar, help=help, **limits)


Source = Annotated[
    str, Argument(metavar="SCENARIO", help="A file, a run folder, or a name from `abm scenarios`.")
]
Assignments = Annotated[
    list[str] | None,
    option("KEY=VALUE", "Override a setting, like city.population=5000. Repeatable.", "--set"),
]
Days = Annotated[str | None, option("N", "Days to simulate.")]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace the result that is in --out.")]
Assumptions = Annotated[
    bool, Option("--assumptions", help="Let each replicate draw the assumed settings from their ranges.")
]
_LEAVE_ONE_OUT = msg("Leave one out.")
DateOrder = Annotated[str | None, option("ORDER", "dmy or mdy.")]


@dataclass
class ScenarioOptions:
    """Settings over those of a scenario."""

    assignments: Assignments = None
    seed: Annotated[str | None, option("N", "Fixes the city and its epidemics.")] = None
    days: Days = None

    def overrides(self, **flags: str | None) -> dict[str, Any]:
        """By dotted key, with a command's own flags."""
        return assigned(self.assignments, {"seed": self.seed, "days": self.days, **flags})

    def read(self, source: str, **flags: str | None) -> "Scenario":
        """The scenario with these over it."""
        from abm.scenario.files import read_scenario

        with warnings_printed():
            return read_scenario(source, self.overrides(**flags), msg("on the command line") + ", ")


@dataclass
class OutputOptions:
    """Where a result goes."""

    out: Annotated[Path | None, option("DIR", "Where to write. Left out: a new folder in runs/.")] = None
    overwrite: Overwrite = False

    @contextmanager
    def folder(self, source: str) -> Iterator[Path]:
        """`--out`, or a new folder named after the scenario. One that stays empty is not left behind."""
        from abm.results.storage import new_folder

        existed = self.out is not None and self.out.exists()
        folder = self.out or new_folder(Path("runs", folder_name(Path(source).stem)))
        try:
            yield folder
        finally:
            if not existed:
                with suppress(OSError):
                    folder.rmdir()


@dataclass
class TableOptions:
    """How to read any table."""

    where: Annotated[
        list[str] | None,
        option("[COLUMN=]VALUE", "Read only these rows. Also COLUMN=A,B and COLUMN!=A. Repeatable."),
    ] = None
    column: Annotated[
        list[str] | None, option("ROLE=HEADER", "Name a column, like age=edad. Repeatable.")
    ] = None
    totals: Annotated[str | None, option("LABELS", "The rows that are totals of others, or none.")] = None
    decimal: Annotated[str | None, option("MARK", "point or comma.")] = None
    sheet: Annotated[str | None, option("NAME", "Of a workbook, or the file of a zip.")] = None

    def given(self) -> dict[str, Any]:
        """As the arguments of a function that reads a table."""
        given = only_given(vars(self))
        if "column" in given:
            given["columns"] = pairs("--column", given.pop("column"), "age=edad")
        return given


@dataclass
class CountsOptions(TableOptions):
    """How to read a table of counts by date."""

    counts: Annotated[str | None, option("KIND", "new or cumulative, where headers do not say.")] = None
    gaps: Annotated[str | None, option("HOW", "missing or added (to the next row), for absent dates.")] = None
    repeated: Annotated[str | None, option("HOW", "sum, first or last, for rows of one date.")] = None
    blanks: Annotated[str | None, option("HOW", "zero or missing, for blank cells in a sum.")] = None
    date_column: Annotated[str | None, option("COLUMN", "If several hold dates.")] = None
    date_order: DateOrder = None


def only_given(options: Mapping[str, Any]) -> dict[str, Any]:
    """Without those that were left out, so that the Python function's defaults hold."""
    return {name: own for name, own in options.items() if own is not None and own is not False and own != []}


def assigned(assignments: list[str] | None, flags: Mapping[str, str | None]) -> dict[str, Any]:
    """The values of `--set`, with flags such as `--days` over them."""
    from abm.scenario.files import parse_assignment

    written = [*(assignments or []), *(f"{key}={value}" for key, value in flags.items() if value is not None)]
    values: dict[str, Any] = {}
    for key, value in map(parse_assignment, written):
        if key in values and values[key] != value:
            complain(
                "Warning",
                msg("{key} is given twice, and only {value} counts. Leave one out.", key=key, value=value),
            )
        values[key] = value
    return values


@contextmanager
def warnings_printed() -> Iterator[list[str]]:
    """Print a scenario's warnings as the command's own. It gives those that it has printed."""
    shown: list[str] = []

    def show(message: Warning | str, *_: object, **__: object) -> None:
        shown.append(str(message))
        complain("Warning", str(message))

    with warnings.catch_warnings(action="always", category=ScenarioWarning):
        warnings.showwarning = show
        yield shown


def folder_name(text: str) -> str:
    """Some text, as a name that any system takes."""
    return re.sub(r"[^\w-]+", "-", text).strip("-")[:80] or "run"


def pairs(
    flag: str, given: list[str] | None, example: str = "", if_twice: str = _LEAVE_ONE_OUT
) -> dict[str, str]:
    """The values of a repeated NAME=VALUE. With no example, the value may be left out."""
    found: dict[str, str] = {}
    for text in given or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if example and not value:
            raise InputError(
                msg(
                    "{flag} is {text!r}, but it must be like {example}.",
                    flag=flag,
                    text=text[:60],
                    example=example,
                )
            )
        if name in found:
            raise InputError(msg("{flag} is given twice for {name}.", flag=flag, name=name) + " " + if_twice)
        found[name] = value
    return found
