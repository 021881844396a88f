"""How the government and people respond to the reported figures, and to rules that go on."""

from abm.scenario.rules import Trigger
from abm.scenario.settings import Scenario
from abm.simulation.journal import Journal

_WEEK = 7
_FATIGUE_DAYS = 30


def reported(signal: str, journal: Journal, day: int, settings: Scenario) -> float:
    """A trigger's figure, as it stood at the end of a day. None of them counts undetected infections."""
    per_100k = 100_000 / settings.city.simulated
    if signal == "cases":
        return per_100k * sum(journal.on(day - ago, "reported_cases") for ago in range(_WEEK))
    if signal == "deaths":
        return per_100k * (journal.on(day, "entered_dead") - journal.on(day - _WEEK, "entered_dead"))
    patients = {
        state: journal.on(day, f"entered_{state}") - journal.on(day, f"left_{state}")
        for state in ("ward", "intensive_care")
    }
    if signal.endswith("_load"):
        state = signal.removesuffix("_load")
        beds = settings.per_100k(settings.value(f"hospitals.{state}_beds_per_100k"))
        return patients[state] / max(beds, 1e-9)  # With no bed, one patient is over any threshold.
    return per_100k * (sum(patients.values()) if signal == "hospital" else patients["intensive_care"])


def is_triggered(
    trigger: Trigger, days_in_force: int, journal: Journal, day: int, settings: Scenario
) -> bool:
    """Whether a rule that is due is in force today, given for how many days it has been on end."""
    if trigger.signal is None or trigger.on is None:
        return True
    figure = reported(trigger.signal, journal, day - 1 - trigger.delay_days, settings)
    off = trigger.on / 2 if trigger.off is None else trigger.off
    return figure >= trigger.on or (days_in_force > 0 and (days_in_force < trigger.min_days or figure > off))


def obeyed(compliance: float, settings: Scenario, weary_days: int = 0) -> float:
    """A stated compliance, lowered by fatigue, raised by enforcement, and moved by a fit. 0 stays 0."""
    willing = compliance * (1 - settings.behavior.fatigue) ** (weary_days / _FATIGUE_DAYS)
    against = (1 - settings.government.enforcement) / settings.fitted.compliance_odds
    if not willing or against == 1:
        return float(willing)
    return float(willing / (willing + (1 - willing) * against))


def fear(journal: Journal, day: int, settings: Scenario) -> float:
    """The share of today's outings that people give up for fear."""
    if not settings.behavior.risk_perception:
        return 0.0
    return 1 - 1 / (1 + settings.behavior.risk_perception * reported("deaths", journal, day - 1, settings))
