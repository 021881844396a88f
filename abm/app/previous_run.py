"""The run before the last Set up: its curves, and what sets it apart from the run on the screen."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

from abm.app.controls import SPANS, label_of, value_in_words
from abm.app.figures import Curves, compared_curves
from abm.app.session import Session
from abm.city.build import SHAPING_SETTINGS
from abm.scenario.labels import RULE_LABELS
from abm.scenario.rules import RULE_NAMES
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.translation import joined, msg, tr

_MOST_LISTED = 3


@dataclass(frozen=True)
class PreviousRun:
    """It holds no model, so it takes next to no memory.

    Attributes:
        name: That of its scenario, as a message.
        start: Its settings on day 0.
        edited: The settings that were changed by hand, each with the first day on which it was.
        spells: The government's record of the rules.
    """

    name: str
    start: Scenario
    edited: dict[str, int]
    spells: tuple[tuple[str, int, int, float | None], ...]
    curves: Curves

    @classmethod
    def of(cls, session: Session, name: str) -> Self:
        """The days so far."""
        model = session.model
        return cls(
            name, session.start, session.edited, tuple(model.government.spells), compared_curves(model)
        )

    def view(self, now: Scenario, name: str) -> dict[str, Any] | None:
        """For the page. Counts among another number of people cannot be compared, so they give nothing."""
        if now.city.population != self.start.city.population:
            return None
        is_elsewhere = any(now.value(key) != self.start.value(key) for key in SHAPING_SETTINGS)
        title = tr("Previous run, in another city") if is_elsewhere else tr("Previous run")
        others = list(self._other_settings(now)) if name == self.name else [self.name]
        facts = [own for part in (self._rules() or [msg("no rule")], others) for own in _shortened(part)]
        return {"curves": self.curves, "title": title, "facts": tr(joined("; ", facts))}

    def _rules(self) -> list[str]:
        """Rules that held on the same terms are told together."""
        by_terms: dict[str, list[str]] = {}
        for rule in RULE_KEYS:
            if spells := [own for own in self.spells if own[0] == rule]:
                by_terms.setdefault(self._terms(spells), []).append(rule)
        return [
            joined(", ", map(_short_name, rules)) + " (" + terms + ")" for terms, rules in by_terms.items()
        ]

    def _terms(self, spells: list[tuple[str, int, int, float | None]]) -> str:
        first, last, share = spells[0][1], spells[-1][2], 100 * (spells[0][3] or 0)
        if len(spells) > 1:
            return msg("days {first} to {last}, with changes", first=first, last=last)
        return msg("days {first} to {last}, compliance {share:.0f} %", first=first, last=last, share=share)

    def _other_settings(self, now: Scenario) -> Iterator[str]:
        for key in SPANS:
            if key == "days" or key.startswith(("rules.", "measures.")):
                continue
            if key in self.edited:
                yield msg("{setting} changed on day {day}", setting=label_of(key), day=self.edited[key])
            elif now.value(key) != self.start.value(key):
                yield label_of(key) + ": " + value_in_words(key, self.start)


def _short_name(rule: str) -> str:
    return (
        msg("rule {number}", number=RULE_NAMES.index(rule) + 1) if rule in RULE_NAMES else RULE_LABELS[rule]
    )


def _shortened(facts: list[str]) -> list[str]:
    return facts[:_MOST_LISTED] + ["…"] * (len(facts) > _MOST_LISTED)
