"""`abm scenarios`."""

from typing import Annotated

import typer
from rich.table import Table

from abm.cli.terminal import console, say
from abm.errors import InputError, suggest


def scenarios(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Print this one's file.")] = None,
) -> None:
    """List the built-in scenarios, or print one to start your own from.

    \b
    Example:
      abm scenarios lockdown > my_city.toml
    """
    from abm.scenario.files import builtin_scenarios, read_scenario

    files = builtin_scenarios()
    if name is None:
        table = Table(box=None, show_header=False, pad_edge=False)
        table.add_column(style="bold", no_wrap=True)
        for builtin in files:
            table.add_row(builtin, read_scenario(builtin).description)
        console().print(table)
        say("\nRun one: abm run NAME      Copy one: abm scenarios NAME > my_city.toml")
    elif name in files:
        typer.echo(files[name].read_text(encoding="utf-8"), nl=False)
    else:
        raise InputError(f"There is no built-in scenario {name}. {suggest(name, files)}")
