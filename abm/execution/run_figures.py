"""The figures that an experiment keeps of each run."""

from typing import Any

import numpy as np

from abm.kernels.codes import Cost, Job
from abm.kernels.columns import Array
from abm.model import CityModel
from abm.results.outcomes import outcomes_of_run, signs_of_run
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings
from abm.simulation.ledger import MONEY, PERIODS_A_DAY, UNITS
from abm.simulation.records import district_table

BURDENS = {"work_days_lost": "per_worker", "income_lost": "in_own_days", "school_days_lost": "per_pupil"}
THIRDS = ("deprived", "well_off")


def figures_of(
    model: CityModel, daily: dict[str, Array], given: Scenario, by_district: bool
) -> dict[str, Any]:
    """The outcomes of a run that has ended, with any `remarks` and `districts`. It began as `given`."""
    figures = _outcomes(model, daily)
    if remarks := _remarks(model, given):
        figures["remarks"] = remarks
    if by_district:
        figures["districts"] = _by_district(model)
    return figures


def completed(figures: dict[str, Any], daily: dict[str, Array], scenario: Scenario) -> dict[str, Any]:
    """The figures of a run that was stored before some of today's were kept."""
    return outcomes_of_run(daily, scenario) | signs_of_run(daily, scenario) | figures


def _outcomes(model: CityModel, daily: dict[str, Array]) -> dict[str, Any]:
    def days_short_of(need: str) -> int:
        return int(np.count_nonzero(daily[f"without_{need}"] + daily[f"deaths_without_{need}"]))

    return {
        **outcomes_of_run(daily, model.settings),
        "peak_intensive_care": int(daily["intensive_care"].max()),
        "ward_overflow_days": days_short_of("ward_bed"),
        "intensive_care_overflow_days": days_short_of("intensive_care"),
        **(_burdens(model) if model.settings.costs.enabled else {}),
        **signs_of_run(daily, model.settings),
    }


def _by_district(model: CityModel) -> dict[str, list[float]]:
    table = district_table(model.simulation)
    people = table["population"].clip(lower=1)
    rates = {
        "attack_rate": table["people_infected"] / people,
        "deaths_per_100k": 1e5 * table["deaths"] / people,
    }
    if model.settings.costs.enabled:
        rates["income_lost_in_own_days"] = table["income_lost"] / table["usual_income"].replace(0, 1)
    return {name: own.round(6).tolist() for name, own in rates.items()}


def _remarks(model: CityModel, given: Scenario) -> list[str]:
    """What only the run could find out, such as a fault in a change that its setup made."""
    remarks = model.simulation.remarks()
    if model.settings is given:
        return remarks
    known = scenario_warnings(given)
    return remarks + [own for own in scenario_warnings(model.settings) if own not in known]


def _burdens(model: CityModel) -> dict[str, float]:
    """The costs for each person concerned, in the most and in the least deprived third of the districts."""
    ledger, order = model.simulation.ledger, np.argsort(model.city.district_deprivation, kind="stable")
    third, costs = max(round(len(order) / 3), 1), ledger.by_district / UNITS
    among = {
        "work_days_lost": ledger.jobs[:, Job.ORDINARY :].sum(axis=1),
        "income_lost": (ledger.jobs * ledger.pay).sum(axis=1) * PERIODS_A_DAY / MONEY,
        "school_days_lost": ledger.jobs[:, Job.PUPIL],
    }
    return {
        f"{cost}_{each}_{group}": round(
            float(costs[own, Cost[cost.upper()]].sum() / (among[cost][own].sum() or 1)), 4
        )
        for cost, each in BURDENS.items()
        for group, own in zip(THIRDS, (order[-third:], order[:third]), strict=True)
    }
