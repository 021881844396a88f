"""Answers what a visitor does, and keeps what their page shows."""

import gc
import logging
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from abm.app import files, jobs
from abm.app.cards import person_card, place_card
from abm.app.controls import SPANS, EntryError, control_view, panel_view, settings_of
from abm.app.figures import figures_view
from abm.app.map_widget import MapWidget
from abm.app.scene import Scene
from abm.app.session import Session
from abm.app.translations import LANGUAGES, translations_for
from abm.arguments import whole_number
from abm.errors import InputError
from abm.scenario.files import builtin_scenarios, read_scenario, to_short_toml
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings

_OWN, _CHANGED = "own", "changed"
_SECONDS_BETWEEN_REPORTS = 0.2


class Controller:
    """One for each tab. Its `do_` methods are what the page can ask for.

    Attributes:
        views: Plain data for the bar, the panel and the ranking.
        on_change: Called when they have changed.
    """

    def __init__(self, scenario: Scenario, language: str = "en", out: Path | None = None) -> None:
        self._language, self._texts, self._out = language, translations_for(language), out
        self._session = Session(scenario)
        self._scene = Scene(self._session.model.city)
        self._chosen = next(
            (name for name, path in builtin_scenarios().items() if read_scenario(path) == scenario), _OWN
        )
        self._own = scenario if self._chosen == _OWN else None
        self._inspected: tuple[str, int] | None = None
        self._jobs: dict[str, jobs.Job] = {}
        self._notice: dict[str, str] | None = None
        self._revision, self._reported, self._closed = 0, 0.0, False
        self._run, self._last_refusal, self._touched = 0, -1, False
        self.views: dict[str, Any] = {"ranking": None}
        self.on_change: Callable[[], None] = lambda: None
        self.widget = MapWidget(self.act, texts=self._texts)
        self._warn(scenario_warnings(scenario))
        self._show_controls()

    def act(self, asked: Mapping[str, Any]) -> None:
        """Do one thing. If that fails, say why, and leave the run as it was."""
        if self._closed:
            return
        arguments = dict(asked)
        action = arguments.pop("do", None)
        routine = action in ("hello", "step", "inspect")
        if arguments.pop("revision", self._revision) < self._last_refusal:
            return  # The press that asks for this also left a box, whose value was refused.
        if not routine:
            self._notice = None
        try:
            getattr(self, f"do_{action}")(**arguments)
        except Exception as error:
            self._complain(error)
            self._last_refusal = self._revision + 1
            if routine:
                self.widget.tell("pause")
            routine = False
        self._show_controls(forced=not routine)

    def close(self) -> None:
        """Stop all work, and free the city."""
        self._closed, self.on_change = True, lambda: None
        for name in list(self._jobs):
            self._jobs.pop(name).cancel()
        self.widget.close()
        self._session.close()
        del self._session, self._scene
        gc.collect()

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
        self._set_up(None)

    def do_set(self, key: object, value: object) -> None:
        """Take up a control's input."""
        session = self._session
        known = scenario_warnings(session.draft)
        session.change(settings_of(key, value, session, self._texts))
        # Those of the scenario's own later changes are about the next run, and would puzzle in this one.
        self._warn(
            [own for own in scenario_warnings(session.draft) if own not in known and "change of" not in own]
        )
        if (day := session.next_overridden(str(key))) is not None:
            self._notice = {"kind": "caution", "text": self._texts["overridden"].format(day=day)}
        elif session.is_over and key != "days" and not session.waits(str(key)):
            self._notice = {"kind": "caution", "text": self._texts["too_late"]}
        self._touched = True
        self._show_day()

    def do_choose(self, name: object) -> None:
        """Start a built-in scenario, or the visitor's own."""
        if not (name in list(builtin_scenarios()) or (name == _OWN and self._own)):
            raise InputError("There is no such scenario.")
        self._set_up(self._own if name == _OWN else read_scenario(builtin_scenarios()[str(name)]))
        self._chosen = str(name)
        self._warn(scenario_warnings(self._session.draft))

    def do_upload(self, name: str, content: str) -> None:
        """Start the scenario in a file."""
        scenario = files.uploaded(name, content)
        self._set_up(scenario)
        self._own, self._chosen = scenario, _OWN
        self._warn(scenario_warnings(scenario))

    def do_download(self, what: object) -> None:
        """Send the scenario or the results."""
        if what == "scenario":
            self._catch_up()
            self.widget.offer("scenario.toml", to_short_toml(self._session.scenario).encode())
        elif not self._session.model.day:
            raise EntryError(self._texts["no_results"])
        else:
            self.widget.offer("results.zip", files.results_zip(self._session, self._out))

    def do_inspect(self, what: object = None, at: object = 0) -> None:
        """Follow the person or the place at a position among those drawn; with neither, stop."""
        drawn = self._scene.people if what == "person" else self._scene.places
        self._inspected = (str(what), whole_number("The position", at, 0, len(drawn) - 1)) if what else None
        self.widget.tell("card", {"card": self._card()})

    def do_translate(self, language: str) -> None:
        """Change the language."""
        self._texts, self._language = translations_for(language), language
        self.widget.texts = self._texts
        self._show_jobs()
        self._show_day()

    def do_fit(self) -> None:
        """Fit SAIR to the days so far."""
        if self._session.model.day < jobs.LEAST_DAYS_TO_FIT:
            raise EntryError(self._texts["too_early"].format(days=jobs.LEAST_DAYS_TO_FIT))
        self._start("fit", partial(jobs.fit_sair, self._session.results()))

    def do_rank(self) -> None:
        """Run the 32 combinations of the rules."""
        self._catch_up()
        self._start("ranking", partial(jobs.rank_rules, self._session.scenario))

    def do_cancel(self, job: str = "ranking") -> None:
        """Stop a job, or put its result away."""
        if job in self._jobs:
            self._jobs.pop(job).cancel()
        self._show_jobs()

    def do_dismiss(self) -> None:
        """Only put the notice away."""

    def _catch_up(self, pause: bool = True) -> None:
        if not self._session.model.day and any(map(self._session.awaits_set_up, SPANS)):
            self._set_up(None, pause)

    def _set_up(self, scenario: Scenario | None, pause: bool = True) -> None:
        self._session.set_up(scenario)
        self._run += 1
        self._touched &= scenario is None
        if self._session.model.city is not self._scene.city:
            self._scene, self._inspected = Scene(self._session.model.city), None
        self.do_cancel("fit")
        self.do_hello(pause)

    def _start(self, name: str, work: Callable[..., Any]) -> None:
        self.do_cancel(name)
        self._jobs[name] = job = jobs.Job(work, partial(self._hear_from, name))
        self._show_jobs()
        job.thread.start()

    def _hear_from(self, name: str) -> None:
        """This runs on a job's thread, so it may not touch the run."""
        job = self._jobs.get(name)
        if job and job.error:
            self._complain(job.error)
            self.views["notice"] = self._notice
        if job and (not job.running or time.monotonic() > self._reported + _SECONDS_BETWEEN_REPORTS):
            self._reported = time.monotonic()
            self._show_jobs()

    def _show_jobs(self) -> None:
        fit = self._jobs.get("fit")
        self.widget.fit = {"running": True} if fit and fit.running else fit and fit.result
        self.views["ranking"] = jobs.ranking_view(self._jobs.get("ranking"), self._texts)
        self.on_change()

    def _show_day(self) -> None:
        figures = figures_view(self._session)
        self.widget.tell("day", figures | {"card": self._card()}, self._scene.day(self._session.model))

    def _card(self) -> dict[str, Any] | None:
        if self._inspected is None:
            return None
        what, at = self._inspected
        card_of, drawn = (
            (person_card, self._scene.people) if what == "person" else (place_card, self._scene.places)
        )
        return card_of(self._session.model, int(drawn[at]), self._texts) | {"what": what, "at": at}

    def _show_controls(self, forced: bool = False) -> None:
        """A new revision makes the page put back any input that was refused."""
        session, texts = self._session, self._texts
        blocks = panel_view(session, texts)
        same = blocks == self.views.get("blocks") and self._notice == self.views.get("notice")
        if not forced and same and not self.views["bar"]["pending"]:
            return
        names = dict(texts["scenarios"])
        if self._own:
            name = self._own.name
            is_taken = name in translations_for("en")["scenarios"].values()
            names[_OWN] = texts["own"].format(name=name) if is_taken else name
        if self._touched:  # So that the scenario itself can be chosen again.
            names[_CHANGED] = texts["changed"].format(name=names[self._chosen])
        bar = {
            "scenarios": [{"value": name, "label": label} for name, label in names.items()],
            "scenario": _CHANGED if self._touched else self._chosen,
            "languages": LANGUAGES,
            "language": self._language,
            "numbers": [control_view(key, session, session.coming, texts) for key in ("seed", "days")],
            "pending": any(map(session.awaits_set_up, SPANS)),
        }
        self._revision += forced
        self.views.update(bar=bar, blocks=blocks, texts=texts, notice=self._notice, revision=self._revision)
        self.on_change()

    def _warn(self, found: list[str]) -> None:
        if found:
            self._notice = {
                "kind": "caution",
                "text": self._texts["caution"].format(text=" ".join(found)),
            }

    def _complain(self, error: Exception) -> None:
        if not isinstance(error, InputError | OSError | MemoryError):
            logging.getLogger("abm").error("The dashboard met a fault.", exc_info=error)
        text = str(error)[:1000] or type(error).__name__
        self._notice = {
            "kind": "error",
            "text": text if isinstance(error, EntryError) else self._texts["refused"].format(text=text),
        }
