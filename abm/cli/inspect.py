"""`abm inspect`."""

from pathlib import Path
from typing import Annotated

from typer import Argument

from abm.cli.options import CountsOptions, option, pairs
from abm.cli.terminal import console, say


def inspect(
    reading: CountsOptions,
    file: Annotated[Path, Argument(metavar="FILE", help="Any table.")],
    kind: Annotated[
        str | None,
        option("KIND", "cases, ages, households, districts, network or records. Left out: guessed.", "--as"),
    ] = None,
    series: Annotated[list[str] | None, option("NAME=COLUMN", "Read only these series. Repeatable.")] = None,
    start: Annotated[str | None, option("DATE", "The first date to read.", "--from")] = None,
    end: Annotated[str | None, option("DATE", "The last.", "--to")] = None,
) -> None:
    """Show how a table would be read, with a small plot. Nothing is fitted or written.

    \b
    Examples:
      abm inspect cases.csv
      abm inspect ages.csv --as ages
    """
    from abm.surveillance.inspection import inspect_table

    named = pairs("--series", series, "deaths=fallecidos") or None
    given = {"series": named, "start": start, "end": end}
    found = inspect_table(file, kind, **reading.given(), **{key: own for key, own in given.items() if own})
    shown = console()
    say(found.as_text(shown.width, blocks="utf" in shown.encoding))
