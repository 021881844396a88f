"""Starts the dashboard: as a server that needs no other host, or in a notebook."""

import errno
import gc
import os
import site
import socket
import sys
import threading
import warnings
from collections.abc import Callable
from contextlib import closing
from importlib.util import find_spec
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from abm.app.scene import Scene
from abm.app.session import Session, require_watchable
from abm.arguments import known_language
from abm.errors import InputError, cause_of
from abm.scenario.files import ScenarioSource, as_scenario
from abm.scenario.settings import Scenario
from abm.translation import msg

USUAL_PORT = 8765
_INSTALL = 'pip install "city-abm[app]"'  # untranslated: a command
LOCAL_NAMES = ("127.0.0.1", "localhost", "::1")
# Solara reads these as it is imported. Its defaults send telemetry, and fetch scripts from the internet.
_SETTINGS = {
    "SOLARA_APP": "abm.app.served",
    "SOLARA_MODE": "production",
    "SOLARA_TELEMETRY_MIXPANEL_ENABLE": "false",
    "SOLARA_ASSETS_PROXY": "false",
    "SOLARA_ASSETS_CDN": "/cdn",
    "SOLARA_THEME_SHOW_BANNER": "false",
    "SOLARA_THEME_LOADER": "plain",
}


def _require_extra() -> None:
    if not all(map(find_spec, ("solara", "anywidget"))):
        raise InputError(msg("The dashboard needs Solara. Install it: {command}", command=_INSTALL))


def dashboard(scenario: ScenarioSource = "town", language: str = "en") -> Any:
    """The dashboard of `abm app`, to show as the last line of a notebook's cell or in a Solara page.

    Args:
        scenario: Anything that `load_scenario` takes.
        language: "en", "es" or "pt". The page can change it.
    """
    _require_extra()
    settings = as_scenario(scenario)
    require_watchable(settings)
    known_language(language)
    from abm.app.page import Dashboard, for_a_notebook

    return for_a_notebook(Dashboard(settings, language))


def serve(
    scenario: Scenario,
    language: str,
    out: Path | None,
    host: str,
    port: int | None,
    ready: Callable[[str], object],
) -> None:
    """Serve until Ctrl-C. `ready` is called with the address once the first city can be shown."""
    _require_extra()
    known_language(language)
    gc.set_threshold(100_000)  # A server lasts, and each figure that it draws leaves garbage.
    with _listen(host, port) as listener:
        _try_out(scenario)
        # A closing tab does not always say so. Over a network, one that is silent may well come back.
        os.environ.update(_SETTINGS, SOLARA_KERNEL_CULL_TIMEOUT="10s" if host in LOCAL_NAMES else "5m")
        warnings.filterwarnings("ignore", "Cookies with samesite")  # It concerns pages framed by other sites.
        import uvicorn
        from solara.server.starlette import app
        from starlette.responses import RedirectResponse
        from starlette.routing import Mount, Route
        from starlette.staticfiles import StaticFiles

        from abm.app import served
        from abm.app.analysis.routes import ROOT, analysis_app

        served.arguments.update(scenario=scenario, language=language, out=out)
        threading.Thread(target=served.tabs.keep_freeing, name="abm-tabs", daemon=True).start()
        app.router.routes.insert(0, Mount("/cdn", StaticFiles(directory=_scripts())))
        analyses = analysis_app((out or Path("runs")) / "analyses", language)
        to_analyses = Route(ROOT, lambda request: RedirectResponse(f"{ROOT}/?{request.url.query}"))
        app.router.routes[:0] = [to_analyses, Mount(ROOT, analyses)]
        guarded = _for_own_pages(app, local=host in LOCAL_NAMES)
        # Compressing a day's whereabouts takes longer than sending them.
        config = uvicorn.Config(
            guarded, log_level="warning", ws_per_message_deflate=False, timeout_graceful_shutdown=2
        )
        shown = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
        ready(f"http://{f'[{shown}]' if ':' in shown else shown}:{listener.getsockname()[1]}")
        uvicorn.Server(config).run([listener])


def _try_out(scenario: Scenario) -> None:
    """Refuse what cannot be built, and compile before anyone waits at a page."""
    with closing(Session(scenario)) as trial:
        trial.change({"rules.closed_places.enabled": True, "rules.closed_places.capacity": 0.5})
        trial.step()
        Scene(trial.model.city).day(trial.model)


def _listen(host: str, port: int | None) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, USUAL_PORT if port is None else port), family=family)
    except OSError as error:
        if port is None and error.errno == errno.EADDRINUSE:
            return _listen(host, 0)
        raise InputError(
            msg(
                "The dashboard cannot listen on {host}, port {port}: {reason}. "
                "Choose another --port or --host.",
                host=host,
                port=port or USUAL_PORT,
                reason=cause_of(error),
            )
        ) from None


def _scripts() -> Path:
    for prefix in (sys.prefix, site.getuserbase()):
        if (folder := Path(prefix, "share", "solara", "cdn")).is_dir():
            return folder
    raise InputError(msg("Solara's scripts are missing. Install them: {command}", command=_INSTALL))


def _for_own_pages(app: Any, local: bool) -> Any:
    """Refuse other sites' pages, which a browser on this machine would otherwise let in."""
    from starlette.datastructures import Headers
    from starlette.responses import PlainTextResponse

    async def guarded(scope: Any, receive: Any, send: Any) -> None:
        if scope["type"] != "lifespan":
            headers = Headers(scope=scope)
            host, origin = headers.get("host", ""), headers.get("origin")
            if (local and urlsplit(f"//{host}").hostname not in LOCAL_NAMES) or (
                origin and urlsplit(origin).netloc != host
            ):
                refusal = "Open the address that abm app printed."  # untranslated: no visitor is known yet
                await PlainTextResponse(refusal, 403)(scope, receive, send)
                return
        await app(scope, receive, send)

    return guarded
