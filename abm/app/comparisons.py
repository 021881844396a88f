"""Keeps the page's two curves of comparison up to date: that of no rule, and that of the previous run."""

from collections.abc import Callable
from functools import partial
from typing import Any

from abm.app import no_rule
from abm.app.figures import Curves
from abm.app.jobs import Job
from abm.app.previous_run import PreviousRun
from abm.app.session import Session
from abm.scenario.settings import Scenario
from abm.translation import tr


class Comparisons:
    """They change seldom, so they are sent when they do, and not with each day.

    Attributes:
        previous: The run before the last Set up, if it had begun.
    """

    def __init__(self, tell: Callable[[], None]) -> None:
        """`tell` is called, on another thread, when more of the run with no rule is known."""
        self.previous: PreviousRun | None = None
        self._tell = tell
        self._wanted: Scenario | None = None
        self._job: Job | None = None
        self._curves: Curves = {}

    def follow(self, session: Session) -> None:
        """Find the run with no rule that belongs to the one on the screen, or start on it."""
        wanted = no_rule.without_rules(session.scenario)
        if wanted == self._wanted:
            return
        self.stop()
        self._wanted, self._curves = wanted, no_rule.remembered(wanted) or {}
        if not self._curves:
            self._job = Job(partial(no_rule.simulate, wanted), self._hear)
            self._job.thread.start()

    def stop(self) -> None:
        """End any work. `follow` takes it up again."""
        if self._job:
            self._job.cancel()
        self._job = self._wanted = None

    @property
    def error(self) -> Exception | None:
        """Why the run with no rule failed, if it did."""
        return self._job.error if self._job else None

    def no_rule_view(self) -> dict[str, Any]:
        """Its curves, as far as they are known."""
        job, is_cautious = self._job, self._wanted is not None and self._wanted.is_cautious
        return {
            "title": tr("No rule, same caution") if is_cautious else tr("No rule"),
            "curves": (job and job.result) or self._curves,
            "running": bool(job and job.running),
        }

    def _hear(self) -> None:
        job = self._job
        if job and (job.progress or not job.running):
            self._curves = job.result or (job.progress[0] if job.progress else {})
            self._tell()
