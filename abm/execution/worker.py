"""One run of an experiment, wherever it takes place. It is sent settings, and sends back one small record."""

import json
import zlib
from collections.abc import Callable
from functools import lru_cache
from typing import Any, NamedTuple

import mesa
import numpy as np

from abm.city.build import build_city
from abm.errors import InputError, briefly
from abm.execution.steering import Course, steer
from abm.kernels.codes import Cost, Job
from abm.kernels.columns import Array
from abm.model import CityModel, discard
from abm.results.outcomes import outcomes_of_run, signs_of_run
from abm.scenario.overrides import overlay, validate
from abm.scenario.settings import Scenario
from abm.scenario.warnings import scenario_warnings
from abm.simulation.ledger import MONEY, PERIODS_A_DAY, UNITS
from abm.simulation.records import daily_columns, district_table
from abm.translation import msg
from abm.version import __version__

Setup = Callable[..., object]
BURDENS = {"work_days_lost": "per_worker", "income_lost": "in_own_days", "school_days_lost": "per_pupil"}
THIRDS = ("deprived", "well_off")
_held: dict[str, Any] = {"city": None}


class Task(NamedTuple):
    """A run. `cell` names its settings within the experiment and `settings` spells them out, in JSON."""

    cell: str
    replicate: int
    settings: str
    setup: Setup | None = None
    arguments: dict[str, Any] | None = None
    costs: bool = True
    course: dict[str, Any] | None = None
    """The fields of a `Course`, if the run is to be steered."""
    by_district: bool = False


class Outcome(NamedTuple):
    """What became of a run: its outcomes and packed daily columns, or else why it failed."""

    figures: dict[str, Any] | None
    daily: bytes = b""
    error: str = ""
    version: str = __version__


def simulate(task: Task) -> Outcome:
    """It raises nothing for a fault of the run, so that one run cannot end the others."""
    try:
        scenario = _scenario(task.settings, task.costs)
        _held["city"] = build_city(scenario)  # The next run likely shares it.
        model = CityModel(scenario, task.replicate, threads=1)
        model.datacollector = mesa.DataCollector()  # Nobody would read the usual one.
        if task.setup:
            task.setup(model, **task.arguments or {})
        model, steered = steer(model, Course(**task.course)) if task.course else (model, {})
        while model.running and model.day < scenario.days:
            model.step()
        if model.settings.days != scenario.days:
            raise InputError(msg("A setup cannot change days in an experiment. Set or vary days instead."))
        if not model.day:
            raise InputError(msg("The setup stopped the run before its first day."))
        daily = daily_columns(model.simulation)
        figures = _figures(model, daily)
        if remarks := _remarks(model, scenario):
            figures["remarks"] = remarks
        if task.by_district:
            figures["districts"] = _by_district(model)
        outcome = Outcome(figures, pack(daily | steered))
        discard(model)
        return outcome
    except Exception as error:
        return Outcome(None, error=briefly(f"{type(error).__name__}: " + str(error), 500))


def release() -> None:
    """Let go of the last city."""
    _held["city"] = None


@lru_cache(maxsize=64)
def _scenario(settings: str, costs: bool) -> Scenario:
    return validate(overlay(json.loads(settings), {} if costs else {"costs.enabled": False}))


def _figures(model: CityModel, daily: dict[str, Array]) -> dict[str, Any]:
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


def completed(stored: Outcome, scenario: Scenario) -> dict[str, Any]:
    """The figures of a run that was stored before some of today's were kept."""
    daily = unpack(stored.daily)
    return outcomes_of_run(daily, scenario) | signs_of_run(daily, scenario) | (stored.figures or {})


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


def pack(daily: dict[str, Array]) -> bytes:
    """A line of JSON with each column's name and type, and then the columns, compressed together."""
    kinds = {name: "<f8" if column.dtype.kind == "f" else "<i8" for name, column in daily.items()}
    body = b"".join(column.astype(kinds[name]).tobytes() for name, column in daily.items())
    return zlib.compress(json.dumps(kinds).encode() + b"\n" + body, 1)


def unpack(packed: bytes) -> dict[str, Array]:
    """The reverse of `pack`."""
    head, _, body = zlib.decompress(packed).partition(b"\n")
    kinds = json.loads(head)
    rows = np.frombuffer(body, "<i8").reshape(len(kinds), -1)
    return {
        name: row.view("<f8") if kind == "<f8" else row
        for (name, kind), row in zip(kinds.items(), rows, strict=True)
    }
