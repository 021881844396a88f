"""The model as Mesa's own tools see it."""

import inspect

import mesa
import pandas as pd
import pytest

import abm
from tests.support.scenarios import as_bytes, daily, rule, small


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


class Clerk(abm.StateOrganization):
    def __init__(self, model):
        super().__init__(model)
        self.days = []

    def step(self):
        self.days.append(self.model.day)
        self.model.restrictions.limit_places("leisure", capacity=0.5)


class Reporter(mesa.Agent):
    turns = 0

    def step(self):
        self.turns += 1


class StepsEveryone(abm.CityModel):
    def step(self):
        self.agents.do("step")
        super().step()
        self.agents.shuffle_do("step")


def test_a_subclass_that_steps_all_agents_gives_no_organization_a_second_turn():
    scenario = small(
        {"city.population": 500, "days": 20}, rule("vaccination"), rule("testing"), rule("masks")
    )
    plain, busy = abm.CityModel(scenario), StepsEveryone(scenario)
    Clerk(plain)
    clerk, reporter = Clerk(busy), Reporter(busy)
    results = busy.run()
    assert as_bytes(results) == as_bytes(plain.run())
    assert results.daily["doses"].sum() == busy.columns.vaccinated.sum() == 50
    assert (clerk.days, reporter.turns) == (list(range(20)), 40)


class Cautious(abm.Person):
    def step(self):
        self.stay_home()


@pytest.mark.parametrize(
    "add",
    [
        lambda model: Cautious(model, 0),
        lambda model: abm.Person(model, 2000),
        lambda model: abm.Family(model, 0),
        lambda model: abm.Person.create_agents(model, 3),
    ],
)
def test_people_cannot_be_added_or_subclassed_and_the_refusal_points_to_organizations(add):
    model = abm.CityModel(small())
    with pytest.raises(abm.InputError, match=r"cannot be added.*abm\.Organization"):
        add(model)
    assert len(model.agents_by_type[abm.Person]) == 2000
    assert Cautious not in model.agent_types


class Stopper(abm.StateOrganization):
    def step(self):
        self.model.running = self.model.day < 9


@pytest.mark.parametrize("go", [abm.CityModel.run, abm.CityModel.run_model])
def test_running_false_stops_after_the_day_and_the_results_say_so_and_it_can_go_on(go):
    model = abm.CityModel(small())
    stopper = Stopper(model)
    go(model)
    assert model.results().daily.equals(daily()[:10])
    assert "stopped before its last day" in " ".join(model.results().warnings)
    assert not model.fork().running
    stopper.remove()
    model.running = True
    assert model.run().daily.equals(daily())


@pytest.mark.skipif(not hasattr(mesa.Model, "schedule_event"), reason="needs Mesa 3.5")
def test_a_copy_says_that_it_lacks_the_events_scheduled_with_mesa():
    model = abm.CityModel(small())
    model.schedule_event(Reporter(model).step, at=5)
    with pytest.warns(abm.ScenarioWarning, match="not copied"):
        model.fork()


def test_solara_viz_steps_plots_and_resets_the_model_with_dotted_settings():
    import ipyvuetify
    import solara
    from mesa.visualization import SolaraViz, make_plot_component

    model = solara.reactive(abm.CityModel(small()))
    slider = {"type": "SliderInt", "value": 700, "min": 500, "max": 900, "step": 100}
    viz = SolaraViz(
        model,
        components=[make_plot_component(["exposed", "recovered"])],
        model_params={"scenario": "lockdown", "city.population": slider},
    )
    _, page = solara.render(solara.AppLayout(children=[viz]), handle_error=False)

    def click(label):
        page.find(ipyvuetify.Btn, children=[label]).widget.click()

    click("Step")
    click("Step")
    assert model.value.results().daily.equals(daily()[:2])
    click("Reset")
    assert (model.value.day, model.value.city.population) == (0, 700)
    assert model.value.settings.rules.essential_only.enabled
    page.close()


def test_a_subclass_keeps_its_own_signature():
    assert list(inspect.signature(Watched).parameters) == ["settings"]
