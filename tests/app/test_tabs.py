"""A city outlives its page for a while, and belongs to one tab."""

import pytest

import abm
from abm.app import tabs
from abm.app.controller import Controller
from tests.support.dashboard import asked, played
from tests.support.scenarios import small

VILLAGE = small({"city.population": 500, "days": 12})


@pytest.fixture
def server():
    return tabs.Tabs(lambda: Controller(VILLAGE))


def test_a_duplicate_and_its_original_each_go_on_as_their_own_scenarios_say(server):
    key, original = server.enter(None)
    played(original, 3)
    asked(original, "set", key="rules.closed_places.enabled", value=True)
    other_key, twin = server.enter(key)
    asked(twin, "set", key="rules.one_per_house.enabled", value=True)
    assert other_key != key
    for controller, rules in ((twin, 2), (original, 1)):
        played(controller, 9)
        results = controller._session.results()
        assert results.daily.equals(abm.run(results.scenario).daily)
        assert len(results.rule_days) == rules
        controller.close()


@pytest.mark.parametrize(
    ("limit", "value", "kept"),
    [("MOST_KEPT", 2, [1, 2]), ("MOST_PEOPLE_KEPT", 999, [2]), ("MINUTES_KEPT", 0, [])],
)
def test_past_each_limit_the_city_left_first_is_freed_but_never_an_open_one(
    server, monkeypatch, limit, value, kept
):
    monkeypatch.setattr(tabs, limit, value)
    *closed, (_, still_open) = [server.enter(None) for _ in range(4)]
    for key, _ in closed:
        server.leave(key)
    server.free_abandoned()
    assert [at for at, (key, own) in enumerate(closed) if server.enter(key)[1] is own] == kept
    assert [at for at, (_, own) in enumerate(closed) if hasattr(own, "_session")] == kept
    played(still_open, 1)
