"""`abm scenarios`."""

from typing import Annotated

import typer
from rich.table import Table

from abm.cli.terminal import console, say
from abm.errors import InputError, suggest
from abm.translation import msg, tr


def scenarios(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Print this one's file.")] = None,
) -> None:
    """List the built-in scenarios and experiments, or print one to start your own from.

    \b
    Example:
      abm scenarios lockdown > my_city.toml
    """
    from abm.experiments.files import builtin_experiments, kind_of
    from abm.scenario.files import builtin_scenarios, read_toml

    experiments = builtin_experiments()
    files = builtin_scenarios() | experiments
    if name is None:
        table = Table(box=None, show_header=False, pad_edge=False)
        table.add_column(style="bold", no_wrap=True)
        for builtin, path in files.items():
            content = read_toml(path, builtin)
            command = (
                " " + tr("For abm {command}.", command=kind_of(content)) if builtin in experiments else ""
            )
            table.add_row(builtin, tr(content["description"]) + command)
        console().print(table)
        say("\n" + msg("Run one: abm run NAME      Copy one: abm scenarios NAME > my_city.toml"))
    elif name in files:
        typer.echo(files[name].read_text(encoding="utf-8"), nl=False)
    else:
        raise InputError(msg("There is no built-in scenario {name}.", name=name) + " " + suggest(name, files))
