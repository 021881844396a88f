import gc
import weakref
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from tests.support.scenarios import DAYTIME, RULES, as_bytes, daily, everything, rule, small

SETTINGS = ["infections_house", "infections_closed", "infections_open", "infections_imported"]


def test_results_do_not_depend_on_the_number_of_threads():
    scenario = small(
        {"city.population": 80_000, "disease.initial_infections": 500},
        *(rule(name, compliance=0.2) for name in RULES),
    )
    one, *others = (abm.CityModel(scenario, threads=n).run(line_list=True) for n in (1, 2, 7))
    for other in others:
        assert other.daily.to_csv() == one.daily.to_csv()
        assert other.infections.equals(one.infections)


def test_nor_do_who_is_tested_admitted_vaccinated_and_paid():
    scenario = everything({"city.population": 30_000, "disease.initial_infections": 300})
    one, other = (abm.CityModel(scenario, threads=n) for n in (1, 3))
    assert as_bytes(one.run(line_list=True)) == as_bytes(other.run(line_list=True))
    assert (one.columns.vaccinated == other.columns.vaccinated).all()
    assert (one.columns.has_status("confirmed") == other.columns.has_status("confirmed")).all()


def test_replicates_differ_and_do_not_depend_on_how_many_were_asked_for():
    few, many = (abm.run(small(), count).daily.groupby("replicate") for count in (4, 40))
    assert few.get_group(3).equals(many.get_group(3))
    assert few.get_group(3).reset_index(drop=True).equals(daily(replicate=3))
    assert many["new_infections"].agg(tuple).nunique() == 40


def test_the_seed_fixes_the_city_and_the_replicate_does_not():
    ages = [
        abm.CityModel(small({"seed": seed}), replicate).columns.age
        for seed, replicate in [(1, 0), (1, 1), (2, 0)]
    ]
    assert (ages[0] == ages[1]).all()
    assert (ages[0] != ages[2]).any()


@settings(max_examples=25)
@given(
    preset=st.sampled_from(["covid19", "influenza", "measles"]),
    rules=st.dictionaries(st.sampled_from(RULES), st.floats(0, 1)),
    seeds=st.integers(0, 300),
    immune=st.floats(0, 0.5),
    days=st.integers(1, 70),
    recovery=st.booleans(),
)
def test_people_are_conserved_and_the_tables_agree(preset, rules, seeds, immune, days, recovery):
    disease = {
        "preset": preset,
        "initial_infections": seeds,
        "initially_immune": immune,
        "recovery": recovery,
    }
    own = (rule(name, compliance=compliance) for name, compliance in rules.items())
    model = abm.CityModel(small({"disease": disease | {"severity": 20}, "days": days}, *own))
    results = model.run(line_list=True)
    table, cases = results.daily, results.infections
    states = table.loc[:, "susceptible":"dead"]

    assert (states.sum(axis=1) == 2000).all()
    assert (states >= 0).all(axis=None)
    assert states.iloc[-1].to_dict() == {name: model.columns.in_state(name).sum() for name in states}
    assert (table["susceptible"] == 2000 - round(2000 * immune) - table["new_infections"].cumsum()).all()
    assert (table[SETTINGS].sum(axis=1) == table["new_infections"]).all()
    closed = table.loc[:, "infections_workplace":"infections_hospital"].sum(axis=1)
    assert (closed + table["infections_transit"] == table["infections_closed"]).all()
    for kind in ("visit", "transit"):
        of_kind = cases["day"][cases["place_kind"] == kind]
        assert (np.bincount(of_kind, minlength=days) == table[f"infections_{kind}"]).all()
    for place in ("at_home", "on_ward", "in_intensive_care"):
        died = cases["outcome_day"][cases["place_of_death"] == place].astype(int)
        assert (np.bincount(died, minlength=days) == table[f"deaths_{place}"]).all()
    assert (cases["outcome"] == "dead").sum() == cases["place_of_death"].count() == table["dead"].iloc[-1]
    assert (cases["outcome"] == "recovered").sum() == table["recovered"].iloc[-1] - round(2000 * immune)
    assert (table["new_deaths"].cumsum() == table["dead"]).all()
    for column in SETTINGS:
        of_setting = cases[cases["setting"] == column.removeprefix("infections_")]
        assert (np.bincount(of_setting["day"], minlength=days) == table[column]).all()
    assert (
        np.bincount(cases["onset_day"].dropna().astype(int), minlength=days) == table["new_symptomatic"]
    ).all()
    assert results.districts[["infections", "deaths"]].sum().tolist() == [len(cases), table["dead"].iloc[-1]]

    local = cases.dropna(subset="infector")
    sources = cases.set_index("person").loc[local["infector"]]
    assert cases["person"].is_unique
    assert (sources["day"].to_numpy() < local["day"]).all()
    assert (sources["house"].to_numpy() == local["house"])[local["place_kind"] == "house"].all()


def test_every_infection_happens_where_both_people_are():
    model = abm.CityModel(small({"days": 25}, *(rule(name, compliance=0.2) for name in RULES)))
    kinds, checked = model.city.places["kind"].to_numpy(), 0
    while model.running:
        model.step()
        finders = model.simulation.locate, model.simulation.lines_taken
        places = np.array([find(own, np.arange(2000)) for find in finders for own in (*DAYTIME, "night")])
        cases = model.results(line_list=True).infections.dropna(subset="infector")
        for case in cases[cases["day"] == model.day - 1].itertuples():
            shared = places[places[:, case.person] == places[:, case.infector], case.person]
            assert case.place_kind in kinds[shared[shared >= 0]]
            checked += 1
    assert checked > 100


def test_models_in_one_process_do_not_affect_each_other():
    alone = daily()
    watched, meddler = abm.CityModel(small()), abm.CityModel(small(rule("closed_places")))
    for person in meddler.people:
        person.age = 90
    while watched.running:
        meddler.step()
        watched.step()
    assert watched.results().daily.equals(alone)


def test_models_can_run_at_once_on_threads():
    scenario = small({"city.population": 30_000})
    with ThreadPoolExecutor(4) as pool:
        tables = list(pool.map(lambda _: abm.CityModel(scenario, threads=2).run().daily, range(4)))
    assert all(table.equals(tables[0]) for table in tables)


def test_a_dropped_model_frees_its_memory():
    model = abm.CityModel(small({"seed": 987}), threads=2)
    model.step()
    assert len(model.agents) > 2000
    parts = [weakref.ref(part) for part in (model, model.city, model.simulation.engine.people.state)]
    del model
    gc.collect()
    assert [part() for part in parts] == [None] * 3


def test_stepping_and_then_running_equals_running():
    model = abm.CityModel(small())
    for _ in range(7):
        model.step()
    pd.testing.assert_frame_equal(model.results().daily, daily()[:7])
    assert model.run().daily.equals(daily())
    with pytest.raises(abm.InputError, match="run is over"):
        model.step()


def test_a_change_acts_from_its_day_on():
    stop = {"changes": [{"day": "2020-03-21", "set": {"disease.transmissibility": 0}}]}
    changed, unchanged = daily(stop), daily()
    assert changed[:20].equals(unchanged[:20])
    assert changed["new_infections"][20:].sum() == 0 < unchanged["new_infections"][20]


def test_a_change_made_by_hand_is_repeated_by_the_models_settings():
    model = abm.CityModel(small({"disease.r0": 2}))
    for _ in range(12):
        model.step()
    model.change(rule("closed_places", capacity=0.5))
    results = model.run()
    assert results.rule_days["first_day"].tolist() == [12]
    assert abm.run(results.scenario).daily.equals(results.daily)


def test_a_refused_change_leaves_the_model_as_it_was():
    model = abm.CityModel(small())
    with pytest.raises(abm.InputError, match="cannot change during a run"):
        model.change({"city.population": 5})
    assert model.run().daily.equals(daily())


@pytest.mark.parametrize(
    "arguments", [{"replicate": -1}, {"replicate": 1.5}, {"threads": 0}, {"threads": True}, {"day": 3}]
)
def test_a_bad_argument_is_refused_by_name(arguments):
    with pytest.raises(abm.InputError, match=next(iter(arguments))):
        abm.CityModel("town", **arguments)
