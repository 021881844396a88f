"""Answers what a visitor does, and keeps what their page shows."""

import copy
import gc
import logging
import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Self

from abm.app import files, jobs
from abm.app.cards import card_of
from abm.app.comparisons import Comparisons
from abm.app.controls import SPANS, control_view, panel_state, panel_view, settings_of
from abm.app.figures import figures_view
from abm.app.map_widget import MapWidget
from abm.app.menu import Menu
from abm.app.previous_run import PreviousRun
from abm.app.scene import Scene
from abm.app.session import Session
from abm.app.texts import page_texts
from abm.arguments import known_language, whole_number
from abm.errors import InputError
from abm.scenario.files import to_short_toml
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings
from abm.translation import Message, joined, languages, msg, speaking
from abm.translation.catalogs import own_name

_SECONDS_BETWEEN_REPORTS = 0.2
_LONGEST_ERROR = 1000


class Controller:
    """One for each tab. Its `do_` methods are what the page can ask for. It can outlive the page.

    Attributes:
        views: Plain data for the bar, the panel and the ranking, in the visitor's language.
        on_change: Called when they have changed.
        widget: The map and the curves of the present page.
    """

    def __init__(
        self, scenario: Scenario, language: str = "en", out: Path | None = None, is_served: bool = False
    ) -> None:
        """With `is_served`, `abm app` shows it, and so has the analyst's pages too."""
        self._language, self._out, self._is_served = known_language(language), out, is_served
        self._session, self._menu = Session(scenario), Menu.starting_with(scenario)
        self._scene = Scene(self._session.model.city)
        self._comparisons = Comparisons(self._show_no_rule)
        self._inspected: tuple[str, int] | None = None
        self._jobs: dict[str, jobs.Job] = {}
        self._ranked: Scenario | None = None
        self._notice: tuple[str, Message] | None = None
        self._revision, self._last_refusal, self._run = 0, -1, 0
        self._reported, self._closed, self._shows_ranking = 0.0, False, False
        self._shown: object = None
        self._lock = threading.Lock()
        self._warn(scenario_warnings(scenario))
        self.connect()

    @property
    def people(self) -> int:
        """How many it simulates."""
        return self._session.model.city.population

    def connect(self) -> None:
        """Make all that a new page needs."""
        self.on_change: Callable[[], None] = lambda: None
        self.views: dict[str, Any] = {}
        self.widget = MapWidget(self.act)
        with self._lock, speaking(self._language):
            self._show_everything()

    def disconnect(self) -> None:
        """Stop all work, since the page has gone. The run and what is finished stay."""
        self.on_change = lambda: None
        self._comparisons.stop()
        for name in [name for name, job in self._jobs.items() if job.result is None]:
            self._jobs.pop(name).cancel()
        self.widget.close()

    def copy(self) -> Self:
        """One for another tab, with a run of its own that has come as far."""
        with self._lock:
            twin = copy.copy(self)
            twin._stand_alone()  # noqa: SLF001
        twin.connect()
        return twin

    def close(self) -> None:
        """Stop all work, and free the city."""
        self.disconnect()
        with self._lock:
            self._closed = True
            self._session.close()
            del self._session, self._scene
        gc.collect()

    def act(self, asked: Mapping[str, Any]) -> None:
        """Do one thing. If that fails, say why, and leave the run as it was."""
        arguments = dict(asked)
        action = arguments.pop("do", None)
        routine = action in ("hello", "step", "inspect")
        with self._lock, speaking(self._language):
            if self._closed or arguments.pop("revision", self._revision) < self._last_refusal:
                return  # The press that asks for this also left a box, whose value was refused.
            if not routine and action != "translate":
                self._notice = None
            try:
                getattr(self, f"do_{action}")(**arguments)
            except Exception as error:
                self._complain(error)
                self._last_refusal = self._revision + 1
                if routine:
                    self.widget.tell("pause")
                routine = False
            with speaking(self._language):  # It may be another by now.
                self._show_controls(forced=not routine)

    def do_hello(self, pause: bool = True) -> None:
        """Send all that the map and the curves need."""
        facts, arrays = self._scene.layout(self._session.model.settings.city)
        self.widget.tell("city", facts | {"pause": pause, "run": self._run}, arrays)
        self._show_day()

    def do_step(self, run: object = None) -> None:
        """Simulate a day. Before the first, take up what awaits a set-up."""
        if run not in (None, self._run):  # It was on its way when the city was set up again.
            return
        session = self._session
        self._catch_up(pause=False)
        if not session.is_over:
            session.step()
            if session.is_over:
                known = scenario_warnings(session.scenario)
                self._warn([own for own in session.results().warnings if own not in known])
        self._show_day()

    def do_set_up(self) -> None:
        """Start again with the controls' values."""
        self._set_up()

    def do_set(self, key: object, value: object) -> None:
        """Take up a control's input."""
        session = self._session
        known = scenario_warnings(session.draft)
        session.change(settings_of(key, value, session))
        # Those of the scenario's own later changes are about the next run, and would puzzle in this one.
        # That the terms of a rule do nothing while it is off is plain from its switch.
        idle = ("change of", f"{str(key).rpartition('.')[0]}.enabled is false")  # untranslated: searched for
        found = [own for own in scenario_warnings(session.draft) if own not in known]
        self._warn([own for own in found if not any(words in own for words in idle)])
        if (day := session.next_overridden(str(key))) is not None:
            self._warn([msg("The scenario changes this again on day {day}.", day=day)])
        elif session.is_over and key != "days" and not session.waits(str(key)):
            self._warn([msg("The run is over. Raise Days to go on with this change, or press Set up.")])
        self._menu = replace(self._menu, touched=True)
        self._show_comparisons()
        self._show_day()

    def do_choose(self, name: object) -> None:
        """Start a built-in scenario, or the visitor's own."""
        self._set_up(self._menu.choosing(name))

    def do_upload(self, name: str, content: str) -> None:
        """Start the scenario in a file."""
        self._set_up(Menu.with_own(files.uploaded(name, content, self._is_served)))

    def do_download(self, what: object) -> None:
        """Send the scenario or the results."""
        if what == "scenario":
            self._catch_up()
            self.widget.offer("scenario.toml", to_short_toml(self._session.scenario).encode())
        elif not self._session.model.day:
            raise InputError(msg("There are no results yet. Press Play first."))
        else:
            self.widget.offer("results.zip", files.results_zip(self._session, self._out))

    def do_inspect(self, what: object = None, at: object = 0) -> None:
        """Follow the person or the place at a position among those drawn; with neither, stop."""
        drawn = self._scene.people if what == "person" else self._scene.places
        self._inspected = (str(what), whole_number("at", at, 0, len(drawn) - 1)) if what else None
        self.widget.tell("card", {"card": self._card()})

    def do_translate(self, language: object) -> None:
        """Change the language."""
        self._language = known_language(language)
        with speaking(self._language):
            self._show_everything()
            self._show_day()

    def do_fit(self) -> None:
        """Fit SAIR to the days so far."""
        if self._session.model.day < (least := jobs.LEAST_DAYS_TO_FIT):
            raise InputError(msg("A fit needs at least {days} days. Press Play first.", days=least))
        self._start("fit", partial(jobs.fit_sair, self._session.results()))

    def do_rank(self) -> None:
        """Run the 32 combinations of the rules, unless this very scenario has been ranked."""
        self._catch_up()
        scenario, job = self._session.scenario, self._jobs.get("ranking")
        self._shows_ranking = True
        if job and job.result and scenario == self._ranked:
            self._show_jobs()
        else:
            self._ranked = scenario
            self._start("ranking", partial(jobs.rank_rules, scenario))

    def do_cancel(self) -> None:
        """Stop the ranking, or put its result away."""
        if (job := self._jobs.get("ranking")) and job.running:
            self._drop("ranking")
        self._shows_ranking = False
        self._show_jobs()

    def do_dismiss(self) -> None:
        """Only put the notice away."""

    def _stand_alone(self) -> None:
        """Replace what a shallow copy shares with its original, and either could change."""
        previous = self._comparisons.previous
        self._session, self._comparisons = self._session.copy(), Comparisons(self._show_no_rule)
        self._comparisons.previous = previous
        self._jobs = {name: job for name, job in self._jobs.items() if job.result}
        self._lock = threading.Lock()

    def _catch_up(self, pause: bool = True) -> None:
        if not self._session.model.day and any(map(self._session.awaits_set_up, SPANS)):
            self._set_up(pause=pause)

    def _set_up(self, menu: Menu | None = None, pause: bool = True) -> None:
        """With a `menu`, start the scenario that it has chosen."""
        session = self._session
        ended = PreviousRun.of(session, self._menu.name) if session.model.day else self._comparisons.previous
        session.set_up(menu.scenario if menu else None)
        self._menu, self._comparisons.previous, self._run = menu or self._menu, ended, self._run + 1
        if session.model.city is not self._scene.city:
            self._scene = Scene(session.model.city)
        self._inspected = None
        if menu:
            self._warn(scenario_warnings(session.draft))
        self._drop("fit")
        self._show_jobs()
        self._show_comparisons()
        self.do_hello(pause)

    def _start(self, name: str, work: Callable[..., Any]) -> None:
        self._drop(name)
        self._jobs[name] = job = jobs.Job(work, partial(self._hear_from, name))
        self._show_jobs()
        job.thread.start()

    def _drop(self, name: str) -> None:
        if job := self._jobs.pop(name, None):
            job.cancel()

    def _hear_from(self, name: str) -> None:
        """This runs on a job's thread, so it may not touch the run."""
        job = self._jobs.get(name)
        if job and job.error:
            self._complain(job.error)
            self.views["notice"] = self._notice_view()
        if job and (not job.running or time.monotonic() > self._reported + _SECONDS_BETWEEN_REPORTS):
            self._reported = time.monotonic()
            self._show_jobs()

    def _show_everything(self) -> None:
        self.widget.texts = page_texts(self._language)
        self._show_controls(forced=True)
        self._show_jobs()
        self._show_comparisons()

    def _show_jobs(self) -> None:
        fit, ranking = self._jobs.get("fit"), self._jobs.get("ranking") if self._shows_ranking else None
        self.widget.fit = {"running": True} if fit and fit.running else fit and fit.result
        with speaking(self._language):
            self.views["ranking"] = jobs.ranking_view(ranking)
        self.on_change()

    def _show_comparisons(self) -> None:
        previous = self._comparisons.previous
        self.widget.previous = previous and previous.view(self._session.start, self._menu.name)
        self._comparisons.follow(self._session)
        self._show_no_rule()

    def _show_no_rule(self) -> None:
        """This too runs on a job's thread."""
        with speaking(self._language):
            self.widget.no_rule = self._comparisons.no_rule_view()
        if error := self._comparisons.error:
            self._complain(error)
            self.views["notice"] = self._notice_view()
            self.on_change()

    def _show_day(self) -> None:
        figures = figures_view(self._session)
        self.widget.tell("day", figures | {"card": self._card()}, self._scene.day(self._session.model))

    def _card(self) -> dict[str, Any] | None:
        return card_of(self._session.model, self._scene, *self._inspected) if self._inspected else None

    def _show_controls(self, forced: bool = False) -> None:
        """A new revision makes the page put back any input that was refused."""
        session, notice = self._session, self._notice_view()
        state = self._run, notice, panel_state(session)
        if not forced and state == self._shown:
            return
        self._shown, blocks = state, panel_view(session)
        bar = self._menu.view() | {
            "languages": {code: own_name(code) for code in languages()},
            "language": self._language,
            "analysis": f"/analysis?language={self._language}" if self._is_served else None,
            "numbers": [control_view(key, session, session.coming) for key in ("seed", "days")],
            "pending": any(map(session.awaits_set_up, SPANS)),
        }
        self._revision += forced
        texts = page_texts(self._language)
        self.views.update(bar=bar, blocks=blocks, texts=texts, notice=notice, revision=self._revision)
        self.on_change()

    def _notice_view(self) -> dict[str, str] | None:
        if self._notice is None:
            return None
        kind, message = self._notice
        text = message.in_language(self._language)
        return {"kind": kind, "text": text[:_LONGEST_ERROR] if kind == "error" else text}

    def _warn(self, found: list[str]) -> None:
        if found:
            self._notice = "caution", joined(" ", found)

    def _complain(self, error: Exception) -> None:
        if not isinstance(error, InputError | OSError | MemoryError):
            # untranslated: it is for the server's log
            logging.getLogger("abm").error("The dashboard met a fault.", exc_info=error)
        reason = Message(str(error) or type(error).__name__)
        if not isinstance(error, InputError):
            reason = msg("That could not be done: {reason}", reason=reason)
        self._notice = "error", reason
