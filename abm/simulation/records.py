"""Reads what happened out of the engine, as the tables that users get."""

import datetime as dt
from typing import Any

import numpy as np
import pandas as pd

from abm.city.city import setting_of
from abm.engine.course import generation_weights
from abm.engine.engine import COUNTERS, split_counters
from abm.kernels.cause import KIND_MASK, infectors_of
from abm.kernels.codes import PLACES_OF_DEATH, STATE_NAMES, Cost, Ending, Fate, Job, Kind, State, names_of
from abm.kernels.columns import CERTAIN, NEVER, Array
from abm.scenario.city import CitySettings
from abm.scenario.money import COSTS_OF_ABSENCE
from abm.scenario.places import CLOSED_KINDS
from abm.scenario.settings import ORIGINAL, RULE_KEYS, Scenario
from abm.simulation.economy import MONEY_FIGURES, Economy
from abm.simulation.expected import expected_so_far
from abm.simulation.journal import ABSENT, Journal
from abm.simulation.ledger import MONEY, PERIODS_A_DAY, UNITS
from abm.simulation.simulation import Simulation

STATES = (
    "susceptible",
    "exposed",
    "asymptomatic",
    "presymptomatic",
    "symptomatic",
    "hospitalized",
    "recovered",
    "dead",
)
SETTING_NAMES = ("house", "closed", "open", "imported")
_SETTING_OF_KIND = np.array(
    [SETTING_NAMES.index(setting_of(kind)) for kind in names_of(Kind)],
    dtype=np.int8,
)
_STATE_TO_COLUMN = np.array([[name == column for column in STATES] for name in STATE_NAMES], dtype=np.int64)
_OF_HEALTH = (
    *("reported_cases", "false_positives", "isolated", "in_isolation_center", "quarantined", "doses"),
    *("active_cases", "new_active_cases", "quarantined_infected", "quarantined_recovered"),
)
_OF_BEDS = [f"{what}without_{need}" for what in ("", "deaths_") for need in ("ward_bed", "intensive_care")]
_LIMITS = ("ward_beds", "intensive_care_beds")
_NO_COUNTS = ("rt", "outings_given_up")
_RT_WINDOW_DAYS = 7
_RT_LEAST_CASES = 10


def count_states(totals: Array, city: CitySettings) -> Array:
    """People in each of `STATES`, from running totals. Any whom nobody stands for are susceptible."""
    entered, left = totals[..., : len(State)], totals[..., len(State) : 2 * len(State)]
    counts = (entered - left) @ _STATE_TO_COLUMN * city.scale
    counts[..., 0] += city.population % city.scale
    return np.asarray(counts)


def named_counts(totals: Array, city: CitySettings) -> dict[str, int]:
    """The same for one day, by name."""
    return dict(zip(STATES, count_states(totals, city).tolist(), strict=True))


def infections_so_far(journal: Journal, day: int) -> int:
    """Among those simulated, by the end of a finished day."""
    return sum(journal.on(day, f"infections_{kind}") for kind in names_of(Kind))


def variant_names(scenario: Scenario) -> list[str]:
    """By the engine's numbers."""
    return [ORIGINAL, *(name for name, _ in scenario.arrivals)]


def daily_columns(simulation: Simulation) -> dict[str, Array]:
    """Those of the daily table that the run makes. A part's figures that have no set place come last."""
    scenario, journal = simulation.settings.first, simulation.journal
    table, figures = journal.table(), journal.columns()
    states = dict(zip(STATES, count_states(table, scenario.city).T, strict=True))
    columns = _simulated_columns(scenario, table, figures) | {name: figures[name] for name in journal.counts}
    return states | _scaled(columns, scenario.city.scale)


def _scaled(columns: dict[str, Any], scale: int) -> dict[str, Any]:
    return {
        name: own if scale == 1 or name in _NO_COUNTS else (np.asarray(own) * scale).round(3)
        for name, own in columns.items()
    }


def _simulated_columns(scenario: Scenario, journal: Array, figures: dict[str, Array]) -> dict[str, Array]:
    totals = journal[:, : len(COUNTERS)]
    costs = np.diff(journal[:, len(COUNTERS) :][:, : len(Cost)], axis=0, prepend=0)
    total = split_counters(totals)
    new = split_counters(np.diff(totals, axis=0, prepend=0))
    new_infections = new.infections.sum(axis=1)
    now = total.entered - total.left
    silent = total.exposed_silently[:, 0] + now[:, State.ASYMPTOMATIC] - figures["held_silent"]
    held = figures["active_cases"] + figures["quarantined_infected"]
    return {
        "new_infections": new_infections,
        **{
            f"infections_{name}": new.infections[:, code == _SETTING_OF_KIND].sum(axis=1)
            for code, name in enumerate(SETTING_NAMES)
        },
        **{f"infections_{kind}": new.infections[:, Kind[kind.upper()]] for kind in CLOSED_KINDS},
        "intensive_care": now[:, State.INTENSIVE_CARE],
        "new_symptomatic": new.entered[:, State.SYMPTOMATIC],
        "new_hospitalized": new.entered[:, State.WARD],
        "new_deaths": new.entered[:, State.DEAD],
        "rt": _rt(scenario, new_infections, new_infections - new.infections[:, Kind.IMPORTED]),
        "reinfections": new.reinfections[:, 0],
        **{name: figures[name] for name in _OF_HEALTH},
        "undetected_asymptomatic": silent,
        "undetected_symptomatic": now[:, State.EXPOSED : State.DEAD].sum(axis=1) - held - silent,
        **{name: np.where(figures[name] == ABSENT, np.nan, figures[name]) for name in _LIMITS},
        **{name: figures[name] for name in (*_OF_BEDS, *Economy.figures)},
        "outings_given_up": (figures["caution"] / CERTAIN).round(4),
        **_in_table_units(costs, scenario),
        **{name: (figures[name] / MONEY).round(3) for name in MONEY_FIGURES},
        **expected_so_far(scenario.disease, figures),
        **{f"infections_{kind}": new.infections[:, Kind[kind.upper()]] for kind in ("visit", "transit")},
        "new_intensive_care": new.entered[:, State.INTENSIVE_CARE],
        **{f"deaths_{place}": own for place, own in zip(PLACES_OF_DEATH, new.deaths.T, strict=True)},
        "boosters": figures["boosters"],
        **{
            f"variant_{name}": new.variants[:, code]
            for code, name in enumerate(variant_names(scenario))
            if code
        },
    }


def daily_table(simulation: Simulation) -> pd.DataFrame:
    """A row for each day."""
    days, replicate = np.arange(simulation.day), np.full(simulation.day, simulation.settings.replicate)
    when = {"replicate": replicate, "day": days, "date": dates_of(simulation.scenario.start, days)}
    return pd.DataFrame(when | daily_columns(simulation))


def _in_table_units(costs: Array, scenario: Scenario) -> dict[str, Array]:
    return {
        name: own if unit == 1 else (own / unit).round(3)
        for name, own, unit in zip(names_of(Cost), costs.T, UNITS, strict=True)
        if scenario.costs.enabled or name not in COSTS_OF_ABSENCE
    }


def compliance_table(simulation: Simulation) -> pd.DataFrame:
    """A row for each day of each rule and measure."""
    figures = simulation.journal.columns()
    shares = np.stack([figures[f"compliance_{name}"] for name in RULE_KEYS], axis=1)
    day, rule = np.nonzero(shares != ABSENT)
    return pd.DataFrame(
        {
            "replicate": np.full(len(day), simulation.settings.replicate),
            "day": day,
            "rule": pd.Categorical.from_codes(rule, list(RULE_KEYS)),
            "compliance": (shares[day, rule] / CERTAIN).round(4),
        }
    )


def dates_of(start: dt.date, days: Array) -> Array:
    """The dates of day numbers."""
    return np.asarray((np.datetime64(start) + days).astype("datetime64[s]"))


def _rt(scenario: Scenario, infections: Array, local: Array) -> Array:
    """The instantaneous reproduction number: the last week's infections over its infectiousness."""
    rt = np.full(len(infections), np.nan)
    if scenario.disease.recovery and len(infections):
        week = np.ones(_RT_WINDOW_DAYS)
        infectiousness = np.convolve(infections, np.convolve(generation_weights(scenario.disease), week))[
            : len(rt)
        ]
        enough = infectiousness >= _RT_LEAST_CASES
        rt[enough] = np.convolve(local, week)[: len(rt)][enough] / infectiousness[enough]
    return rt.round(3)


def line_list(simulation: Simulation) -> pd.DataFrame:
    """A row for each infection of the days so far, in order of day and person."""
    people, city, days = simulation.engine.people, simulation.city, simulation.day
    scenario, cases = simulation.scenario, simulation.engine.all_infections()
    order = np.lexsort((cases["person"], cases["infected_day"]))[
        : np.count_nonzero(cases["infected_day"] < days)
    ]
    cases = {name: column[order] for name, column in cases.items()}
    who, causes, onset = cases["person"], cases["cause"], cases["peak_day"]
    house, infector = city.house[who].astype(np.int32), infectors_of(causes).astype(np.int32)
    no_onset = (cases["fate"] == Fate.NO_SYMPTOMS) | (onset >= days)
    ending = np.where(
        (cases["ended_day"] >= days) & (cases["ended_day"] != NEVER), 0, cases["ending"]
    ).astype(np.int8)
    protected = np.minimum(people.protected_day, simulation.engine.notes.get("first_protected_day", NEVER))
    return pd.DataFrame(
        {
            "replicate": np.full(len(who), simulation.settings.replicate, dtype=np.int32),
            "person": who,
            "day": cases["infected_day"].astype(np.int32),
            "infector": pd.arrays.IntegerArray(infector, infector < 0),
            "setting": pd.Categorical.from_codes(_SETTING_OF_KIND[causes & KIND_MASK], SETTING_NAMES),
            "age": people.age[who].astype(np.int32),
            "house": house,
            "house_size": np.diff(city.rooms.first_seat)[house].astype(np.int32),
            "onset_day": pd.arrays.IntegerArray(onset.astype(np.int32), no_onset),
            "place_kind": pd.Categorical.from_codes(causes & KIND_MASK, names_of(Kind)),
            "district": city.place_district[house].astype(np.int32),
            "sex": pd.Categorical.from_codes(city.female[who].astype(np.int8), ("male", "female")),
            "chronic": people.chronic[who],
            "variant": pd.Categorical.from_codes(cases["variant"].astype(np.int8), variant_names(scenario)),
            "vaccinated": protected[who] <= cases["infected_day"],
            "reinfection": cases["infections"] > 1,
            "outcome": pd.Categorical.from_codes(
                np.minimum(ending, Ending.AT_HOME) - 1, ("recovered", "dead")
            ),
            "outcome_day": pd.arrays.IntegerArray(
                cases["ended_day"].astype(np.int32), cases["ended_day"] >= days
            ),
            "place_of_death": pd.Categorical.from_codes(
                np.where(ending == Ending.UNKNOWN_PLACE, -1, np.maximum(ending - Ending.AT_HOME, -1)),
                PLACES_OF_DEATH,
            ),
        }
    )


def district_table(simulation: Simulation) -> pd.DataFrame:
    """A row for each district, with what befell its inhabitants in the days so far."""
    engine, ledger, scenario, days = simulation.engine, simulation.ledger, simulation.scenario, simulation.day
    people, bounds, city = engine.people, engine.city.district_bounds, scenario.city
    costs, jobs = ledger.by_district, ledger.jobs

    add_up = engine.city.sum_by_district
    # An infection that was started by hand since the last day ended belongs to the next.
    begun_since = (people.infected_day >= days) & (people.infections > 0)
    counts = {
        "population": np.diff(bounds),
        "infections": add_up(people.infections - begun_since),
        "deaths": add_up(people.state == State.DEAD),
        "people_infected": add_up(people.infections > begun_since),
        "workers": jobs[:, Job.ORDINARY :].sum(axis=1),
        "pupils": jobs[:, Job.PUPIL],
        "usual_income": ((jobs * ledger.pay).sum(axis=1) * PERIODS_A_DAY / MONEY).round(3),
        **_in_table_units(costs, scenario),
    }
    counts = _scaled(counts, city.scale)
    counts["population"][-1] += city.population % city.scale
    deprivation = engine.city.district_deprivation.astype(float).round(4)
    which = {"replicate": simulation.settings.replicate, "district": np.arange(len(costs))}
    return pd.DataFrame({**which, "deprivation": deprivation, **counts})
