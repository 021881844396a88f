"""The engine against results that are known exactly."""

from math import comb

import numpy as np
import pytest
from scipy import optimize, stats

import abm
from tests.support.scenarios import UNIFORM, small


@pytest.mark.parametrize("r0", [1.5, 2.5, 4.0])
def test_a_large_well_mixed_room_gives_the_classic_final_size(r0):
    people, working_hours_a_week = 300_000, 40
    one_room = {
        "days": 500,
        "city.population": people,
        "city.inhabitants_per_house": 1,
        "city.closed_places": 1,
        "city.free_area": 0,
        "people.employment": 1,
        "people.transit_riders": 0,
        "places.visit.families": 0,
        "places.workplace.room_size": people,
        "places.workplace.floor_m2_per_person": 10_000,
        "places.workplace.contact": 1,
        "disease.initial_infections": 60,
    }
    one_room |= {f"places.{kind}.places": 0 for kind in ("school", "shop", "leisure", "hospital")}
    area = abm.CityModel(small(UNIFORM, one_room)).city.places["floor_area_m2"].iloc[-1]
    transmissibility = r0 / (20 / area * (people - 1) * working_hours_a_week)
    results = abm.run(small(UNIFORM, one_room, {"disease.transmissibility": transmissibility}), 3)
    expected = optimize.brentq(lambda z: z - 1 + np.exp(-r0 * z), 0.01, 1)
    assert results.outcomes["attack_rate"].mean() == pytest.approx(expected, rel=0.01)


def final_sizes(others, escape):
    """The chances that one case leads to 0, 1... more, if it spares n given people with chance `escape(n)`.

    These are the triangular equations of the chain binomial, in the form that Ball (1986) gave them.
    """
    chances = []
    for size in range(others + 1):
        spared = escape(others - size)
        smaller = sum(comb(others - k, size - k) * chances[k] / spared ** (k + 1) for k in range(size))
        chances.append((comb(others, size) - smaller) * spared ** (size + 1))
    return np.array(chances)


def test_the_equations_give_the_reed_frost_chances_for_three():
    q = 0.7
    assert final_sizes(2, lambda n: q**n) == pytest.approx(
        [q**2, 2 * q**2 * (1 - q), (1 - q) ** 2 * (1 + 2 * q)]
    )


@pytest.mark.parametrize(
    ("size", "dose", "dispersion", "days"),
    [
        (2, 0.4, 1e6, 7),
        (3, 0.4, 1e6, 7),
        (5, 0.25, 1e6, 7),
        (4, 0.5, 0.4, 7),
        (3, 3.0, 1e6, 1),
        (4, 2.0, 0.3, 1),
    ],
)
def test_houses_alone_give_the_exact_chain_binomial_final_sizes(size, dose, dispersion, days):
    area = 18 * 3.2 * (size / 3.2) ** 0.5
    houses_alone = {
        "city.population": 60_000 * size,
        "city.household_sizes": [0] * (size - 1) + [1],
        "city.inhabitants_per_house": size,
        "city.closed_places": 0,
        "city.free_area": 0,
        "places.house.contact": 1,
        "places.visit.families": 0,
        "disease.initial_infections": 40_000,
        "disease.dispersion": dispersion,
        "disease.illness_days": days,
        "disease.transmissibility": dose / (20 / area * 24 * days),
    }
    cases = abm.run(small(UNIFORM, houses_alone), line_list=True).infections
    by_house = cases.assign(seed=cases["infector"].isna()).groupby("house")["seed"].agg(["sum", "size"])
    seen = np.bincount(by_house.loc[by_house["sum"] == 1, "size"] - 1, minlength=size)
    exact = final_sizes(size - 1, lambda n: (1 + n * dose / dispersion) ** -dispersion)
    assert stats.chisquare(seen, exact * seen.sum()).pvalue > 0.001, (seen / seen.sum(), exact)


def test_with_no_recovery_the_curve_is_a_sigmoid_that_reaches_practically_everyone():
    daily = abm.run("no_recovery").daily
    infected = 1 - daily["susceptible"] / 20_000
    assert infected.iloc[-1] > 0.995
    assert not daily[["recovered", "dead", "hospitalized"]].to_numpy().any()

    weekly = np.diff(infected[::7])
    peak = weekly.argmax()
    assert 1 < peak < len(weekly) - 2
    assert (np.diff(weekly[: peak + 1]) > 0).all()
    assert (np.diff(weekly[peak:]) < 3 / 20_000).all()  # The last few people fall ill in any order.

    def logistic(day, rate, middle):
        return 1 / (1 + np.exp(-rate * (day - middle)))

    fitted, _ = optimize.curve_fit(logistic, daily["day"], infected, (0.2, 30))
    assert np.abs(logistic(daily["day"], *fitted) - infected).max() < 0.05
