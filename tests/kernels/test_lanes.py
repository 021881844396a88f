"""A batch of people gets what each would get alone."""

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.kernels.codes import WHOLE_DAY
from abm.kernels.lanes import BATCH
from abm.kernels.ledger import SPAN
from abm.kernels.scan import BLOCK
from abm.policy.arguments import JOB_NAMES, TRIP_NAMES
from tests.support.scenarios import DAYTIME, MEASURES, RULES, rule, small

SHARES = st.sampled_from([0, 1 / 65536, 0.3, 0.8, 1 - 1 / 65536, 1])


def some_of(names):
    return st.lists(st.sampled_from(names), min_size=1, unique=True)


ORDERS = st.fixed_dictionaries(
    {},
    optional={
        "who": st.just([0]),
        "ages": st.tuples(st.integers(0, 40), st.integers(40, 120)),
        "sex": st.sampled_from(["female", "male"]),
        "digits": some_of(range(10)),
        "jobs": some_of(JOB_NAMES),
        "states": some_of(["susceptible", "exposed", "symptomatic"]),
        "status": st.just("confirmed"),
        "districts": st.just([0]),
        "trips": some_of(TRIP_NAMES),
        "periods": some_of(DAYTIME),
        "allowed": SHARES,
        "compliance": SHARES,
    },
)


@settings(max_examples=40)
@given(
    people=st.sampled_from([1, BATCH - 1, BATCH + 1, SPAN + 1, BLOCK + 3]),
    rules=st.lists(st.sampled_from(RULES + MEASURES), max_size=4),
    orders=st.lists(ORDERS, max_size=3),
    capacities=st.lists(SHARES, min_size=2, max_size=2),
    caution=SHARES,
)
def test_everyones_itinerary_at_once_is_that_of_each_alone(people, rules, orders, capacities, caution):
    town = {"city.population": people, "disease.initial_infections": people // 5 + 1, "days": 6}
    wary = {"caution.work": caution, "caution.leisure": caution, "city.inhabitants_per_house": min(people, 3)}
    model = abm.CityModel(small(town, wary, rule("testing"), *(rule(own, compliance=0.7) for own in rules)))
    run, everyone = model.simulation, np.arange(people)

    def restrict(model, today):
        for order in orders:
            today.keep_home(**order)
        today.limit_places(capacity=capacities[model.day % 2], compliance=0.6)

    model.add_rule(restrict)
    for _ in range(5):
        model.step()
        laid_out = run.ledger.count(run.today).laid_out
        # Those who were infected today went out as the healthy do, which only the single way knows of.
        same = run.engine.people.infected_day != run.today.number
        same = np.bincount(model.city.house, ~same)[model.city.house] == 0
        assert (laid_out == run.engine.itineraries(run.today, everyone) & WHOLE_DAY)[same].all()


@settings(max_examples=15)
@given(st.lists(SHARES, min_size=3, max_size=3))
def test_each_person_knows_the_capacity_of_their_places_as_it_changes(capacities):
    model = abm.CityModel(small({"city.population": 600}))
    model.add_rule(lambda model, today: today.limit_places("shop", capacity=capacities[model.day]), "shops")
    for capacity in capacities:
        model.step()
        today, rooms = model.simulation.today, model.city.rooms
        if today.any_place_limited:
            expected = np.minimum(65536 - today.capacity[rooms.place[rooms.of_person[:, 1:5]]], 65535)
            assert (today.kept_out.view(np.uint16).reshape(-1, 4) == expected).all()
        assert today.any_place_limited == (capacity < 1)
