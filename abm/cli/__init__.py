"""The `abm` command: parse, call, print. Heavy libraries are imported only by the command that needs them."""

import gc
import sys
import warnings

import typer

from abm.cli.blocks import with_blocks
from abm.cli.brief import brief
from abm.cli.city import city
from abm.cli.dashboard import app as dashboard
from abm.cli.equations import equations
from abm.cli.experiment_commands import compare, frontier, rules, sensitivity, sweep
from abm.cli.fit import fit
from abm.cli.inference_commands import calibrate, forecast
from abm.cli.inspect import inspect
from abm.cli.resume import resume
from abm.cli.run import run
from abm.cli.scenarios import scenarios
from abm.cli.study import app as study_app
from abm.cli.terminal import complain
from abm.errors import InputError, RunError
from abm.translation import ENGLISH, msg, speaking
from abm.version import __version__

app = typer.Typer(
    help="What does a rule do to this city's epidemic?\n\nTry: abm run lockdown --baseline --replicates 20",
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    run,
    dashboard,
    resume,
    scenarios,
    inspect,
    city,
    sweep,
    rules,
    compare,
    sensitivity,
    frontier,
    calibrate,
    forecast,
    brief,
    fit,
    equations,
):
    app.command()(with_blocks(command))
app.add_typer(study_app, name="study")


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"City ABM {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", help="Show the version.", callback=_show_version, is_eager=True
    ),
) -> None:
    pass


def main() -> None:
    """Run the command line. Bad input is exit status 2, and a failure of the machine 1."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="replace")  # A legacy code page cannot show every name.
    warnings.showwarning = lambda message, *_, **__: complain("Warning", str(message))
    # Collecting garbage while the large libraries load, and again at exit, slows a short run.
    gc.set_threshold(1_000_000)
    try:
        app(prog_name="abm")
    except (InputError, OSError, MemoryError, RunError) as error:
        with speaking(getattr(error, "language", ENGLISH)):
            complain("Error", str(error) or msg("The machine ran out of memory."))
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        gc.freeze()
