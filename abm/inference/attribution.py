"""What the rules averted, and whether the data can tell a rule's effect from anything else."""

import numpy as np
import pandas as pd

from abm.inference.curves import Curves
from abm.inference.ensemble import Ensemble
from abm.inference.fit_tables import interval_of
from abm.inference.pilots import responses_of
from abm.inference.runs import CASE, WITHOUT, Runs
from abm.kernels.columns import Array
from abm.scenario.fitted import WEEK_DAYS
from abm.scenario.settings import RULE_KEYS, Scenario
from abm.scenario.timeline import days_due
from abm.translation import joined, msg

BASELINES = {
    "without_rules": ("rules", "measures"),
    "without_rules_or_caution": ("rules", "measures", "caution"),
}
TOLD_APART, SAME_DAYS, CAUTION, TRIGGERED = "told_apart", "same_days", "like_caution", "triggered"
_APART_DAYS = 14
"""Two rules whose days differ by fewer are one to the data. So many must also follow a switch."""
_CLEARLY_MORE = 1.05
_COLUMNS = ["rule", "days", "verdict", "same_days_as", "change_in_r", "low", "high"]


def averted_table(runs: Runs, ensemble: Ensemble) -> pd.DataFrame:
    """Expected deaths by the end of the data, against each baseline on the same members."""
    last, rows = ensemble.last_day, []
    deaths = np.array([own.daily["expected_dead"][last] for own in ensemble.members])
    for name, without in BASELINES.items():
        others = deaths
        if "caution" in without or _days_in_force(ensemble.scenario, last):
            cells = [
                {CASE: name, WITHOUT: without, **own.settings, "days": last + 1} for own in ensemble.members
            ]
            others = np.array([own["expected_dead"][last] for own in runs.run(cells, listed=True)])
        else:
            runs.to_come -= len(deaths)
        figures = interval_of(others - deaths) | {
            "deaths_without": np.median(others),
            "deaths": np.median(deaths),
        }
        rows.append({"baseline": name, **figures})
    return pd.DataFrame(rows)


def rules_table(ensemble: Ensemble, noise: float) -> pd.DataFrame:
    """For each rule and measure, the change in R that the counts show on its days.

    The curve is fitted again with nothing explained by the scenario, and a free effect for each group of
    rules that share their days. One change in growth may always be a fright that came with the rule. So a
    rule counts as told apart only if it was switched at least twice, and its interval is below zero.
    """
    scenario, weeks = ensemble.scenario, len(ensemble.known.growth)
    in_force = _days_in_force(scenario, ensemble.last_day)
    triggered = [name for name in in_force if _has_trigger(scenario, name)]
    groups: list[list[str]] = []
    for name in (own for own in in_force if own not in triggered):
        alike = (own for own in groups if (in_force[own[0]] != in_force[name]).sum() < _APART_DAYS)
        if (group := next(alike, None)) is None:
            groups.append(group := [])
        group.append(name)
    rows = [[name, None, TRIGGERED, "", *[np.nan] * 3] for name in triggered]
    if groups:
        days = [np.ones(1), *(in_force[own[0]] for own in groups)]
        switches = [
            np.pad(own, (0, weeks * WEEK_DAYS - len(own)), "edge").reshape(weeks, -1).mean(axis=1)
            for own in days
        ]
        unexplained = ensemble.known._replace(growth=np.zeros(weeks))
        effects, errors = Curves(
            ensemble.periods, scenario, unexplained, noise, np.transpose(switches)
        ).effects()
        of_a_week = responses_of(scenario).generation_days / WEEK_DAYS
        for group, effect, error in zip(groups, effects[1:], errors[1:], strict=True):
            switched = np.count_nonzero(np.diff(in_force[group[0]])[_APART_DAYS // 2 : -_APART_DAYS])
            changes = np.expm1((effect + np.array([0, -1.96, 1.96]) * error) * of_a_week)
            verdict = (
                SAME_DAYS if len(group) > 1 else TOLD_APART if switched > 1 and changes[2] < 0 else CAUTION
            )
            for name in group:
                others = ", ".join(own for own in group if own != name)
                rows.append(
                    [
                        name,
                        int(in_force[name].sum()),
                        verdict,
                        others,
                        *(changes if switched else changes * np.nan),
                    ]
                )
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"days": float})


def of_baselines(averted: pd.DataFrame) -> list[str]:
    """A warning, if caution seems to have cost lives."""
    rules, both = averted.set_index("baseline").loc[list(BASELINES), "median"]
    return [
        msg(
            "Fewer deaths are averted by rules and caution together than by the rules alone. So the fit has "
            "people closer than at the start, most likely because the scenario overstates its rules. Use the "
            "lower figure."
        )
    ] * bool(rules > _CLEARLY_MORE * max(both, 1))


def of_rules(rules: pd.DataFrame) -> list[str]:
    """Warnings of those whose effect the fit assumes, and has not measured."""
    together = rules[rules["verdict"] == SAME_DAYS]
    groups = dict.fromkeys(
        ", ".join(sorted([own.rule, *own.same_days_as.split(", ")])) for own in together.itertuples()
    )
    unsure = rules["rule"][rules["verdict"] != TOLD_APART]
    return [
        *(
            msg(
                "These held on the same days, so the data cannot tell their effects apart: {rules}.",
                rules=rules,
            )
            for rules in groups
        ),
        *[
            msg(
                "The data cannot tell the effect of {rules} apart from people's own caution. The fit gives a "
                "rule the effect that follows from its compliance in the scenario, and counts the rest as "
                "caution. So deaths averted by the rules alone are an assumption more than a measurement.",
                rules=joined(", ", unsure),
            )
        ]
        * bool(len(unsure)),
    ]


def _days_in_force(scenario: Scenario, last_day: int) -> dict[str, Array]:
    """Of each rule that has any: day → whether it is due."""
    due, found = days_due(scenario.with_checked("days", last_day + 1)), {}
    for name, key in RULE_KEYS.items():
        if days := [day for day, terms in due[key].items() if terms.compliance and day <= last_day]:
            found[name] = np.isin(np.arange(last_day + 1), days)
    return found


def _has_trigger(scenario: Scenario, name: str) -> bool:
    key = RULE_KEYS[name]
    return bool(scenario.value(key).trigger.signal) or f"{key}.trigger.signal" in scenario.dated_or_fitted
