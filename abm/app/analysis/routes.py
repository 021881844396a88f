"""Answers the browser. A form is saved and the page is then asked for anew, so reloading repeats nothing."""

import threading
from collections.abc import Awaitable, Callable
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote

from jinja2 import ChoiceLoader, Environment, PackageLoader
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from abm.app.analysis import results, texts, views
from abm.app.analysis.jobs import LONG_STEPS, Jobs
from abm.app.analysis.plan import FEWEST_POLICIES, MOST_POLICIES, Plan, policy_count
from abm.app.analysis.workspace import (
    ENDINGS,
    MOST_MB,
    Workspace,
    is_token,
    new_token,
    receive,
    safe_name,
    stage_of,
    too_large,
)
from abm.errors import InputError, cause_of
from abm.reports.html import with_tables
from abm.translation import ENGLISH, language, languages, msg, speaking, tr
from abm.translation.catalogs import own_name

ROOT = "/analysis"
_MOST_FORM_BYTES, _MOST_LETTERS, _MOST_ANSWERS = 100_000, 60, 40
_A_YEAR = 365 * 24 * 3600
_BUSY = msg("Work is under way. Wait for it, or cancel it, before you change anything.")
_HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src data:; style-src 'self'; form-action 'self'; "
    "frame-ancestors 'self'",  # untranslated: for the browser
    "Cache-Control": "no-store",
    "X-Content-Type-Options": "nosniff",
}


def analysis_app(home: Path, usual_language: str) -> Starlette:
    """To mount at `ROOT`. Each analysis gets a folder in `home`."""
    site = _Site(home.resolve(), usual_language)
    return Starlette(
        routes=[
            Route("/", site.enter),
            Route("/new", site.enter),
            Mount("/static", StaticFiles(directory=Path(__file__).parent / "static")),
            Route("/{token}/progress", site.answering(site.progress)),
            Route("/{token}/files/{role}", site.answering(site.upload), methods=["PUT"]),
            Route("/{token}/download/{name}", site.answering(site.download)),
            Route("/{token}/{page}", site.answering(site.show)),
            Route("/{token}/{page}", site.answering(site.take), methods=["POST"]),
        ]
    )


class _Site:
    def __init__(self, home: Path, usual_language: str) -> None:
        self._home, self._usual_language, self._jobs = home, usual_language, Jobs()
        self._saving = threading.Lock()

    def _language_of(self, request: Request) -> str:
        asked = (
            request.query_params.get("language"),
            request.cookies.get("abm_language"),
            self._usual_language,
        )
        return next(own for own in asked if own in languages())

    def enter(self, request: Request) -> Response:
        """Go on with this browser's last analysis, or begin one."""
        token = request.cookies.get("abm_analysis", "")
        if request.url.path.endswith("/new") or not is_token(token):
            token = new_token()
        done = views.finished(Plan(Workspace(self._home / token)))
        page = next((own for own in views.PAGES[::-1] if done[own]), views.PAGES[0])
        return RedirectResponse(f"{ROOT}/{token}/{page}?language={self._language_of(request)}", 303)

    def answering(
        self, answer: Callable[[Request, Path], Awaitable[Response]]
    ) -> Callable[[Request], Awaitable[Response]]:
        """In the visitor's language. A refusal is plain text, which the page's script shows."""

        async def endpoint(request: Request) -> Response:
            if not is_token(token := request.path_params["token"]):
                raise HTTPException(404)
            with speaking(self._language_of(request)):
                try:
                    return await answer(request, self._home / token)
                except InputError as error:
                    return PlainTextResponse(views.plain(str(error)), 422, _HEADERS)
                except OSError as error:
                    text = tr(
                        "Cannot write into {folder}: {cause}.", folder=self._home, cause=cause_of(error)
                    )
                    return PlainTextResponse(text, 507, _HEADERS)
                except ClientDisconnect:
                    return Response(status_code=400)

        return endpoint

    async def show(self, request: Request, folder: Path) -> Response:
        if (page := request.path_params["page"]) not in views.PAGES:
            raise HTTPException(404)
        response = HTMLResponse(await run_in_threadpool(self._page, page, folder), headers=_HEADERS)
        for name, value in (("abm_analysis", folder.name), ("abm_language", language())):
            response.set_cookie(name, value, _A_YEAR, path=ROOT, httponly=True, samesite="strict")
        return response

    def _page(self, page: str, folder: Path, refusal: str = "") -> str:
        plan = Plan(Workspace(folder))
        job = self._jobs.of(folder)
        if not (job and job.step.name in LONG_STEPS) and (step := views.next_by_itself(plan)):
            try:
                self._jobs.start(folder, step, language())
            except InputError as error:
                refusal = str(error)
        # Taken before the view, so that work which ends in between makes the page reload.
        progress = views.progress_of(self._jobs.of(folder))
        view = views.view_of(page, plan)
        return (
            _templates()
            .get_template("needs.html" if "needs" in view else f"{page}.html")
            .render(
                **view,
                page=page,
                pages=views.finished(plan),
                root=f"{ROOT}/{folder.name}",
                folder=folder if folder.exists() else "",
                files=plan.workspace.files,
                endings=ENDINGS,
                progress=progress,
                refusal=refusal and views.plain(refusal),
                language=language(),
                languages={code: own_name(code) for code in languages()},
                translated=language() != ENGLISH,
                most_bytes=MOST_MB * 1_000_000,
                too_large=tr(too_large("{file}")),
                say=texts.in_the_readers_language(),
            )
        )

    async def progress(self, request: Request, folder: Path) -> Response:
        return JSONResponse(views.progress_of(self._jobs.of(folder)), headers=_HEADERS)

    def _require_idle(self, folder: Path) -> None:
        if (job := self._jobs.of(folder)) and job.step.name in LONG_STEPS:
            raise InputError(_BUSY)

    def _drop_short_job(self, folder: Path) -> None:
        """It may be reading a file that is about to go."""
        self._require_idle(folder)
        if job := self._jobs.of(folder):
            job.cancel(dropped=True)

    async def upload(self, request: Request, folder: Path) -> Response:
        if (role := request.path_params["role"]) not in ENDINGS:
            raise HTTPException(404)
        self._require_idle(folder)
        name = safe_name(unquote(request.headers.get("x-file-name", "")), role)
        received, digest = await receive(request.stream(), folder, name)

        def keep() -> None:
            try:
                with self._saving:
                    self._drop_short_job(folder)
                    Workspace(folder).keep(role, name, received, digest)
            finally:
                received.unlink(missing_ok=True)

        await run_in_threadpool(keep)
        return Response(status_code=204)

    async def take(self, request: Request, folder: Path) -> Response:
        """A form. Its field `do` says which button sent it."""
        if (page := request.path_params["page"]) not in views.PAGES:
            raise HTTPException(404)
        body = b""
        async for chunk in request.stream():
            if len(body := body + chunk) > _MOST_FORM_BYTES:
                raise HTTPException(413)
        fields = parse_qsl(body.decode(errors="replace"), keep_blank_values=True)
        form = {
            key[:_MOST_LETTERS]: "".join(filter(str.isprintable, " ".join(own.split())))[:_MOST_LETTERS]
            for key, own in fields
        }
        try:
            await run_in_threadpool(self._act, page, folder, form)
        except InputError as error:
            return HTMLResponse(await run_in_threadpool(self._page, page, folder, str(error)), 409, _HEADERS)
        return RedirectResponse(f"{ROOT}/{folder.name}/{page}", 303)

    def _act(self, page: str, folder: Path, form: dict[str, str]) -> None:
        action, _, about = form.pop("do", "save").partition(" ")
        if action == "cancel":
            if job := self._jobs.of(folder):
                job.cancel()
            return
        with self._saving:
            self._require_idle(folder)
            workspace = Workspace(folder)
            if action == "answer":
                _answer(Plan(workspace), about, form)
            elif action == "undo":
                workspace.answers[about] = workspace.answers.get(about, [])[:-1]
            elif action == "again" and about in ("city", "look", "run"):
                if step := views.step_of(Plan(workspace), about):
                    self._jobs.start(folder, step, language())
            elif action == "remove" and about in ENDINGS:
                self._drop_short_job(folder)
                workspace.remove(about)
            if form.pop("entries", ""):
                _keep_entries(Plan(workspace), page, form, action)
            workspace.save()
        plan = Plan(workspace)
        if (
            action == "start"
            and about in LONG_STEPS
            and (step := views.step_of(plan, about))
            and not plan.is_done(step)
        ):
            self._jobs.start(folder, step, language())

    async def download(self, request: Request, folder: Path) -> Response:
        name = request.path_params["name"]
        content = await run_in_threadpool(_file, Plan(Workspace(folder)), name)
        headers = (
            {}
            if "open" in request.query_params
            else {"Content-Disposition": f'attachment; filename="{name}"'}
        )  # untranslated: for the browser
        return Response(
            content, headers=headers, media_type="application/zip" if name.endswith(".zip") else "text/html"
        )


def _keep_entries(plan: Plan, page: str, form: dict[str, str], action: str) -> None:
    if page == "policies":
        if not views.finished(plan)["city"]:
            return
        count = policy_count(form) + (action == "more") - (action == "fewer")
        form |= {
            "count": str(min(max(count, FEWEST_POLICIES), MOST_POLICIES)),
            "sent": "yes" * (action == "start"),
        }
    plan.workspace.forms[plan.policies_page if page == "policies" else page] = form


def _answer(plan: Plan, about: str, form: dict[str, str]) -> None:
    """The form only points at an answer that a reader offered, so it cannot add options of its own."""
    name, _, note = about.partition(" ")
    step = views.step_of(plan, name) if name in ("city", "look") else None
    record = plan.record(step)
    if not (step and record and step.key == form.get("key")):
        return  # The page was out of date.
    offered = {
        (str(at), str(choice)): answer
        for at, own in enumerate(record.notes)
        for choice, answer in enumerate(own.answers)
    }
    given = plan.workspace.answers.setdefault(stage_of("counts" if name == "look" else name), [])
    if (chosen := offered.get((note, form.get("choice", "")))) and len(given) < _MOST_ANSWERS:
        given.append(chosen)


def _file(plan: Plan, name: str) -> Any:
    done = views.finished(plan)
    if name in ("brief.html", "analysis.zip") and done["policies"]:
        return (
            results.bundle(plan)
            if name == "analysis.zip"
            else results.brief_page(*results.folders_of(plan).values())
        )
    kind = name.removesuffix(".html")
    step = {"fit": "fit", "forecast": "fit", "compared": "compare"}.get(kind)
    if step and (found := views.step_of(plan, step)) and plan.is_done(found):
        return results.full_report(plan.workspace.folder / found.folder(kind))
    raise HTTPException(404)


@cache
def _templates() -> Environment:
    loaders = [PackageLoader("abm.app.analysis"), PackageLoader("abm.reports")]
    environment = Environment(
        loader=ChoiceLoader(loaders), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(tr=tr, plain=views.plain)
    return with_tables(environment)
