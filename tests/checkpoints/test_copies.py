"""Every way to copy a run goes on as its original does."""

import copy
import gc
import pickle
import weakref
from pathlib import Path

import cloudpickle
import mesa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from tests.support.scenarios import as_bytes, daily, everything, small, stepped


def through_a_file(model, folder):
    model.save(folder / "day.abm", overwrite=True)
    return abm.CityModel.load(folder / "day.abm")


IN_MEMORY = {
    "deepcopy": copy.deepcopy,
    "copy": copy.copy,
    "pickle": lambda own: pickle.loads(pickle.dumps(own)),
    "pickle 2": lambda own: pickle.loads(pickle.dumps(own, 2)),
    "cloudpickle": lambda own: pickle.loads(cloudpickle.dumps(own)),
}
each_way = pytest.mark.parametrize("way", IN_MEMORY.values(), ids=IN_MEMORY)


def finish(model):
    return as_bytes(model.run(line_list=True)), model.datacollector.model_vars, model.steps


@pytest.mark.parametrize("day", [0, 155])
def test_with_everything_on_each_copy_finishes_byte_for_byte_as_the_original(day, tmp_path):
    model = stepped(abm.CityModel(everything(), 1), day)
    copies = [copy.deepcopy(model), IN_MEMORY["pickle"](model), model.fork(), through_a_file(model, tmp_path)]
    whole = finish(abm.CityModel(everything(), 1))
    assert [finish(own) == whole for own in (*copies, model)] == [True] * 5


CHANGES = [
    {"disease.transmissibility": 0.03},
    {"testing.enabled": False},
    {"vaccination.priority": ["chronic"], "vaccination.first_day": 0},
    {"behavior.shop_visits": 1, "costs.paid_leave": 0},
    {"measures.ventilation.enabled": True, "measures.ventilation.first_day": 0, "places.school.contact": 2},
    {"rules.closed_places.capacity": {"shop": 0.3}, "rules.closed_places.spells": [[3, 8], [15]]},
    {"days": 45},
]


@settings(max_examples=12)
@given(st.lists(st.tuples(st.integers(0, 8), st.sampled_from(CHANGES), st.integers(0, 2)), max_size=5))
def test_a_chain_of_changes_and_copies_equals_one_run_of_its_settings(tmp_path, steps):
    model = abm.CityModel(everything({"city.population": 800, "days": 40}))
    for days, values, way in steps:
        stepped(model, days).change(values)
        model = [copy.deepcopy, IN_MEMORY["pickle"], lambda own: through_a_file(own, tmp_path)][way](model)
    assert finish(model) == finish(abm.CityModel(model.settings))


class Inspector(abm.StateOrganization):
    """Holds every kind of reference into its model."""

    def __init__(self, model):
        super().__init__(model)
        self.old = model.people.select(lambda person: person.age > 75)
        self.held = model.columns, model.restrictions, model.government, model.rng

    def step(self):
        columns, restrictions, government, rng = self.held
        next(iter(self.old.shuffle())).stay_home(3)
        government.budget -= 1
        if columns.in_state("symptomatic").sum() * rng.random() > 5:
            restrictions.limit_places("school")


class Lottery(abm.CityModel):
    def __init__(self):
        self.made_first = []
        super().__init__(small({"city.population": 600, "days": 25}))
        mesa.Agent(self)
        self.inspector, self.government.budget = Inspector(self), 100

    def step(self):
        super().step()
        self.made_first.append(next(iter(self.agents.shuffle())).unique_id)


@each_way
def test_a_copy_has_its_own_of_all_that_a_user_added_and_draws_the_same(way):
    model = stepped(Lottery(), 8)
    twin = way(model)
    finished = finish(twin)
    assert (model.day, model.government.budget, twin.government.budget) == (8, 92, 75)
    assert finished == finish(model) == finish(Lottery())
    assert twin.made_first == model.made_first
    assert twin.inspector.old[0] is twin.person(model.inspector.old[0].index)


@pytest.mark.parametrize("way", [copy.deepcopy, IN_MEMORY["pickle"]])
@pytest.mark.parametrize(
    "first", [lambda own: own.inspector, lambda own: own.person(3), lambda own: own.hospitals]
)
def test_a_copy_of_an_agent_is_that_agent_in_a_whole_copy_of_its_model(way, first):
    model = stepped(Lottery(), 8)
    agent = way(first(model))
    assert agent.model is not model
    assert agent is first(agent.model)
    assert finish(agent.model) == finish(model)


@each_way
def test_a_copy_keeps_no_hold_on_its_original_and_its_city_is_read_only(way):
    model = stepped(Lottery(), 2)
    twin, gone = way(model), [weakref.ref(model), weakref.ref(model.simulation.engine.people.state)]
    del model
    gc.collect()
    assert [own() for own in gone] == [None, None]
    assert not twin.city.age.flags.writeable


@each_way
def test_a_copy_in_the_middle_of_a_day_is_refused(way):
    model = abm.CityModel(small())
    model.add_rule(lambda model, today: way(model), "copier")
    with pytest.raises(abm.InputError, match="not finished"):
        model.step()


def test_the_mechanism_of_the_architecture_page_needs_one_line_to_be_reported_saved_and_copied(tmp_path):
    page = (Path(__file__).parents[2] / "docs" / "architecture.md").read_text(encoding="utf-8")
    exec(page.split("```python")[1].split("```")[0], example := {})

    class WithLeaflets(abm.CityModel):
        def _assemble(self, simulation):
            super()._assemble(simulation)
            simulation.add("leaflets", example["Leaflets"](self, simulation))

    whole, model = WithLeaflets(small()).run(), stepped(WithLeaflets(small()), 20)
    assert whole.daily["leaflets"].tolist() == [20] * 60
    assert not whole.daily["infections_leisure"].equals(daily()["infections_leisure"])
    model.save(tmp_path / "with.abm")
    assert all(
        own.run().daily.equals(whole.daily)
        for own in (WithLeaflets.load(tmp_path / "with.abm"), model.fork())
    )
    stepped(abm.CityModel(small()), 20).save(tmp_path / "older.abm")
    assert WithLeaflets.load(tmp_path / "older.abm").run().daily["leaflets"].tolist() == [0] * 20 + [20] * 40
