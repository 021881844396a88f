"""Reads what happened out of the engine, as the tables that users get."""

import datetime as dt

import numpy as np
import pandas as pd

from abm.engine.course import generation_weights
from abm.engine.engine import Engine, split_counters
from abm.kernels.cause import KIND_MASK, infectors_of
from abm.kernels.codes import STATE_NAMES, Fate, Kind, State, names_of
from abm.kernels.columns import Array
from abm.scenario.places import CLOSED_KINDS
from abm.scenario.settings import Scenario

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
    [SETTING_NAMES.index("closed" if kind in CLOSED_KINDS else kind) for kind in names_of(Kind)],
    dtype=np.int8,
)
_STATE_TO_COLUMN = np.array([[name == column for column in STATES] for name in STATE_NAMES], dtype=np.int64)
_RT_WINDOW_DAYS = 7
_RT_LEAST_CASES = 10


def count_states(totals: Array) -> Array:
    """People in each of `STATES`, from running totals."""
    tally = split_counters(totals)
    return np.asarray((tally.entered - tally.left) @ _STATE_TO_COLUMN)


def daily_table(scenario: Scenario, replicate: int, totals: Array) -> pd.DataFrame:
    """A row for each day, from the running totals at each day's end."""
    total = split_counters(totals)
    new = split_counters(np.diff(totals, axis=0, prepend=0))
    new_infections = new.infections.sum(axis=1)
    days = np.arange(len(totals))
    return pd.DataFrame(
        {
            "replicate": np.full(len(days), replicate),
            "day": days,
            "date": dates_of(scenario.start, days),
            **dict(zip(STATES, count_states(totals).T, strict=True)),
            "new_infections": new_infections,
            **{
                f"infections_{name}": new.infections[:, code == _SETTING_OF_KIND].sum(axis=1)
                for code, name in enumerate(SETTING_NAMES)
            },
            **{f"infections_{kind}": new.infections[:, Kind[kind.upper()]] for kind in CLOSED_KINDS},
            "intensive_care": (total.entered - total.left)[:, State.INTENSIVE_CARE],
            "new_symptomatic": new.entered[:, State.SYMPTOMATIC],
            "new_hospitalized": new.entered[:, State.WARD],
            "new_deaths": new.entered[:, State.DEAD],
            "rt": _rt(scenario, new_infections, new_infections - new.infections[:, Kind.IMPORTED]),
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


def line_list(engine: Engine, replicate: int, days: int) -> pd.DataFrame:
    """A row for each infection of the first `days` days, in order of day and person."""
    people, city = engine.people, engine.city
    who = np.flatnonzero(people.infected_day < days).astype(np.int32)
    who = who[np.argsort(people.infected_day[who], kind="stable")]
    causes, house, onset = people.cause[who], city.house[who].astype(np.int32), people.peak_day[who]
    infector = infectors_of(causes).astype(np.int32)
    no_onset = (people.fate[who] == Fate.NO_SYMPTOMS) | (onset >= days)
    return pd.DataFrame(
        {
            "replicate": np.full(len(who), replicate, dtype=np.int32),
            "person": who,
            "day": people.infected_day[who].astype(np.int32),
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
        }
    )


def district_table(engine: Engine, replicate: int, days: int) -> pd.DataFrame:
    """A row for each district, with what befell its inhabitants in the first `days` days."""
    people, city = engine.people, engine.city
    districts = np.arange(len(city.district_deprivation))
    first_house = np.searchsorted(city.place_district[: city.n_houses], districts.astype(np.uint16))
    first_person = city.rooms.first_seat[first_house].astype(np.int64)

    def count(among: Array) -> list[int]:
        return [int(np.count_nonzero(part)) for part in np.split(among, first_person[1:])]

    return pd.DataFrame(
        {
            "replicate": replicate,
            "district": districts,
            "deprivation": city.district_deprivation.astype(float).round(4),
            "population": np.diff(first_person, append=city.population),
            "infections": count(people.infected_day < days),
            "deaths": count(people.state == State.DEAD),
        }
    )
