"""What a report calls scenarios, settings and series, in place of their keys."""

from contextlib import suppress
from typing import Any

from abm.errors import InputError
from abm.experiments.result import Experiment
from abm.experiments.stored_results import stored_scenarios
from abm.inference.observations import REPORTED
from abm.reports.numbers import from_to, rounded
from abm.scenario.files import builtin_scenarios, parse_assignment
from abm.scenario.labels import label_of, unit_of, value_in_words
from abm.scenario.settings import Scenario
from abm.translation import msg, tr, written_date

SERIES = {
    "cases": msg("Cases"),
    "deaths": msg("Deaths"),
    "admissions": msg("Admissions"),
    "symptomatic": msg("People with symptoms"),
    "hospitalized": msg("In hospital"),
    "intensive_care": msg("In intensive care"),
}


def series_name(series: str) -> str:
    """Of counts that are observed or forecast."""
    return tr(SERIES[series])


def by_period(name: str, days: int = 7) -> str:
    """The title of counts that each cover so many days."""
    if days in (1, 7):
        return tr("{counts}, by day", counts=name) if days == 1 else tr("{counts}, by week", counts=name)
    return tr("{counts}, by {days} days", counts=name, days=days)


def quoted(name: str) -> str:
    """A name within a sentence."""
    return tr("“{name}”", name=name)


def scenario_names(experiment: Experiment) -> dict[str, str]:
    """Those of a comparison, by their keys. A built-in one has its title, and any other the user's name."""
    scenarios = stored_scenarios(experiment)
    keys = list(experiment.comparison["scenario"])
    names = {key: tr(scenarios[key].name) if key in builtin_scenarios() else key for key in keys}
    return names if len(set(names.values())) == len(names) else {key: key for key in keys}


def policy_number(policy: str) -> str:
    """That of a frontier's winner."""
    return policy.removeprefix("policy-")


def setting_name(key: str) -> str:
    """A key that is no setting stays as it is."""
    if key.startswith(REPORTED):
        series, _, what = key.removeprefix(REPORTED).partition(".")
        if what.startswith("share"):
            return tr("{counts}: share that is reported", counts=series_name(series))
        return tr("{counts}: days to be reported", counts=series_name(series))
    label = label_of(key)
    return key if label == key else tr(label)


def axis_name(key: str, with_unit: bool = True) -> str:
    """With its unit in brackets."""
    unit = tr(unit_of(key)) if with_unit else ""
    return f"{setting_name(key)} ({unit})" if unit else setting_name(key)


def setting_value(key: str, value: Any) -> str:
    """With its unit. A table of runs holds any value but a number as its text."""
    value = value.item() if hasattr(value, "item") else value
    if isinstance(value, str):
        with suppress(InputError):
            value = parse_assignment(f"value={value.lower() if value in ('True', 'False') else value}")[1]
    return tr(value_in_words(key, value))


def about_the_city(scenario: Scenario, days: int | None = None) -> str:
    """The line under a report's title."""
    last = scenario.date_of((days or scenario.days) - 1)
    parts = (
        tr("{count} people", count=rounded(scenario.city.population)),
        tr(value_in_words("disease.preset", scenario.disease.preset)),
        from_to(written_date(scenario.start), written_date(last)),
        tr("seed {seed}", seed=scenario.seed),
    )
    return " · ".join(parts)
