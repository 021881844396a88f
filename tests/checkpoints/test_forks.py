import mesa
import pytest

import abm
from tests.support.scenarios import as_bytes, everything, rule, small, stepped


def finish(model):
    return as_bytes(model.run(line_list=True))


@pytest.mark.parametrize("day", [0, 60, 155])
def test_a_fork_with_no_change_equals_its_parent(day):
    parent = stepped(abm.CityModel(everything(), 2), day)
    fork = parent.fork()
    assert finish(fork) == finish(parent) == finish(abm.CityModel(everything(), 2))
    assert fork.datacollector.model_vars == parent.datacollector.model_vars


def test_a_fork_with_a_change_equals_the_scenario_with_that_change_and_leaves_its_parent_alone():
    parent = stepped(abm.CityModel(small()), 20)
    fork = parent.fork(rule("closed_places"))
    assert finish(fork) == finish(abm.CityModel(small(rule("closed_places", first_day=20))))
    assert finish(fork) == finish(abm.CityModel(fork.settings))
    assert finish(parent) == finish(abm.CityModel(small())) != finish(fork)


def test_a_finished_run_can_be_forked_into_a_longer_one():
    parent = stepped(abm.CityModel(everything({"days": 100})), 100)
    assert finish(parent.fork({"days": 200})) == finish(abm.CityModel(everything()))


@pytest.mark.parametrize(
    ("changes", "words"),
    [({"city.population": 5}, "cannot change"), ({"days": 3}, "10 have been"), (5, "dictionary")],
)
def test_a_change_that_cannot_be_made_is_refused(changes, words):
    with pytest.raises(abm.InputError, match=words):
        stepped(abm.CityModel(small()), 10).fork(changes)


class Warden(abm.StateOrganization):
    def __init__(self, model):
        super().__init__(model)
        self.watched, self.seen = model.person(5), []

    def step(self):
        self.seen.append(self.model.counts["symptomatic"])
        self.watched.mood += 1
        if sum(self.seen[-3:]) * self.random.random() > 50:
            self.model.restrictions.limit_places("school")

    def close_parks(self, model, today):
        if len(self.seen) % 2:
            today.keep_home(trips="open")


class WatchedCity(abm.CityModel):
    def __init__(self):
        super().__init__(small())
        self.person(5).mood = 0
        self.warden = Warden(self)
        self.add_rule(self.warden.close_parks)


def test_a_fork_has_its_own_copy_of_what_was_written_in_python():
    parent = stepped(WatchedCity(), 20)
    fork = parent.fork()
    forked = finish(fork)
    assert (len(parent.warden.seen), parent.person(5).mood, fork.person(5).mood) == (20, 20, 60)
    assert fork.warden.model is fork
    assert [(own, own.unique_id) for own in fork.agents_by_type[Warden]] == [
        (fork.warden, parent.warden.unique_id)
    ]
    assert forked == finish(parent) == finish(WatchedCity())


def test_a_fork_has_the_users_agents_that_do_not_act():
    parent = abm.CityModel(small())
    own = [mesa.Agent(parent), abm.Organization(parent)]
    own[0].notes = [1]
    copies = {agent.unique_id: agent for agent in parent.fork().agents}
    assert len(copies) == len(parent.agents)
    assert copies[own[0].unique_id].notes == [1]
    assert copies[own[0].unique_id].model is not parent
