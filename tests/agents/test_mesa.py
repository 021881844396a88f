"""The model as Mesa's own tools see it."""

import inspect

import mesa
import pandas as pd
import pytest

import abm
from tests.support.scenarios import daily, small


class Watched(abm.CityModel):
    def __init__(self, **settings):
        super().__init__(**settings)
        self.datacollector = mesa.DataCollector(
            {"exposed": lambda model: model.counts["exposed"]},
            {"state": lambda agent: getattr(agent, "state", None)},
        )


def test_the_agents_are_mesa_agents_in_their_hierarchy():
    model = abm.CityModel(small())
    counts = {kind.__name__: len(agents) for kind, agents in model.agents_by_type.items()}
    firms = model.city.places["kind"].isin(["workplace", "shop", "leisure"]).sum()
    assert counts.items() >= {"Person": 2000, "Family": 625, "PrivateOrganization": firms}.items()
    assert isinstance(model, mesa.Model)
    assert isinstance(model.government, abm.StateOrganization)
    assert all(isinstance(agent, mesa.Agent) for agent in model.agents)
    assert all(
        issubclass(kind, abm.Organization) for kind in (abm.StateOrganization, abm.PrivateOrganization)
    )
    assert len({agent.unique_id for agent in model.agents}) == sum(counts.values())


def test_a_run_makes_no_person_until_one_is_asked_for():
    model = abm.CityModel(small())
    model.run()
    assert not model._views
    assert model.person(7) is model.people[7]


def test_agent_sets_select_and_aggregate():
    model = abm.CityModel(small())
    model.run()
    people = model.agents_by_type[abm.Person]
    assert len(people.select(lambda person: person.state == "recovered")) == model.counts["recovered"] > 0
    assert people.agg("age", sum) == model.columns.age.sum()


def test_a_data_collector_with_agent_reporters_agrees_with_the_daily_table():
    model = Watched(scenario=small({"days": 12}))
    table = model.run().daily
    states = model.datacollector.get_agent_vars_dataframe()["state"]
    assert (states == "symptomatic").groupby("Step").sum().tolist() == table["symptomatic"].tolist()
    assert model.datacollector.get_model_vars_dataframe()["exposed"].tolist() == table["exposed"].tolist()


def test_batch_run_on_two_processes_gives_the_same_as_single_runs():
    varied = {"scenario": small(), "replicate": [0, 1], "rules.closed_places.enabled": [False, True]}
    rows = mesa.batch_run(abm.CityModel, varied, number_processes=2, display_progress=False)
    assert len(rows) == 4
    for row in rows:
        switch = {"rules.closed_places.enabled": row["rules.closed_places.enabled"]}
        last = daily(switch, replicate=row["replicate"]).iloc[-1]
        assert (row["day"], row["susceptible"], row["recovered"]) == (
            59,
            last["susceptible"],
            last["recovered"],
        )


def test_batch_run_pairs_each_steps_agents_with_that_steps_model():
    settings = {"scenario": small({"days": 8, "city.population": 200})}
    rows = pd.DataFrame(mesa.batch_run(Watched, settings, data_collection_period=1, display_progress=False))
    steps = rows.assign(counted=rows["state"] == "exposed").groupby("Step")
    assert steps["counted"].sum().tolist() == steps["exposed"].first().tolist()
    assert len(steps) == 8


@pytest.mark.skipif("rng" not in inspect.signature(mesa.batch_run).parameters, reason="needs Mesa 3.4")
def test_the_rng_of_batch_run_chooses_the_replicate():
    (row,) = mesa.batch_run(abm.CityModel, {"scenario": small()}, rng=[3], display_progress=False)
    assert row["susceptible"] == daily(replicate=3)["susceptible"].iloc[-1]


@pytest.mark.skipif(not hasattr(mesa.Model, "run_for"), reason="needs Mesa 3.5")
def test_mesas_own_clock_stops_at_the_last_day():
    model = abm.CityModel(small({"days": 5}))
    with pytest.raises(abm.InputError, match="The run is over"):
        model.run_for(9)
    assert model.day == 5


def test_what_a_checkpoint_would_undo_or_a_column_would_misread_is_refused():
    model = abm.CityModel(small())
    with pytest.raises(abm.InputError, match="cannot be removed"):
        model.health_authority.remove()
    with pytest.raises(abm.InputError, match="True or False"):
        model.person(0).chronic = "no"
