"""`abm app`."""

import threading
import warnings
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from abm.cli.options import ScenarioOptions, Source, option
from abm.cli.terminal import complain, say
from abm.errors import ScenarioWarning
from abm.translation import msg


def app(
    changes: ScenarioOptions,
    scenario: Source = "town",
    port: Annotated[int | None, option("N", "Left out: 8765, or else a free one.", min=0, max=65535)] = None,
    host: Annotated[
        str, option("ADDRESS", "0.0.0.0 lets in anyone on your network, such as a tablet.")
    ] = "127.0.0.1",
    language: Annotated[str, option("CODE", "en, es or pt. The page can change it.")] = "en",
    browser: Annotated[bool, typer.Option(help="Whether to open the page.")] = True,
    out: Annotated[
        Path | None, option("DIR", "Keep analyses here, and not in runs/; and downloaded results too.")
    ] = None,
) -> None:
    """Watch the city in a browser, flip a rule, and see what it changed; or analyze your own city.

    \b
    Example:
      abm app lockdown --language es
    """
    settings = changes.read(scenario)
    say(msg("Building the city. The first time, this compiles for about half a minute."), "dim")
    from abm.app.launch import LOCAL_NAMES, serve

    def announce(address: str) -> None:
        say(msg("The dashboard is at {address} (Ctrl-C ends it).", address=address))
        if host not in LOCAL_NAMES:
            complain("Warning", msg("anyone who can reach this machine can use it. There is no password."))
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    warnings.simplefilter("ignore", ScenarioWarning)  # The page shows them.
    with suppress(KeyboardInterrupt):
        serve(settings, language, out, host, port, announce)
