"""The run behind the dashboard, and its controls."""

import tomllib
from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.app.controller import Controller
from abm.app.controls import SPANS, panel_view, settings_of
from abm.app.session import Session, acts_at_once
from abm.scenario.files import read_scenario, to_short_toml
from abm.translation import speaking
from tests.support.scenarios import everything, rule, small

VILLAGE = small({"city.population": 500})


def controls(session):
    return {
        own["key"]: own
        for block in panel_view(session)
        for top in block["controls"]
        for own in (top, *top["terms"])
    }


def enter(session, key, value):
    session.change(settings_of(key, value, session))


def move(session, key, share):
    """Move a control of any kind."""
    own = controls(session)[key]
    if own["kind"] == "switch":
        value = not own["value"]
    elif own["kind"] == "number":
        low, high, step = own["span"] or (0, 40, 1)
        value = round(low + round(share * (high - low) / step) * step, 6)
    else:
        value = own["options"][round(share * (len(own["options"]) - 1))]["value"]
    enter(session, key, [value] if own["kind"] == "several" else value)


def steps(session, days):
    for _ in range(days):
        session.step()


LIVE = [key for key in SPANS if acts_at_once(key) and key != "days"]
KEYS = st.sampled_from(LIVE) | st.sampled_from([key for key in LIVE if key.endswith("enabled")])


@settings(max_examples=30)
@given(
    scenario=st.sampled_from(
        [VILLAGE, everything({"city.population": 500}), read_scenario("lockdown", {"city.population": 500})]
    ),
    moves=st.lists(st.tuples(st.integers(0, 12), KEYS, st.floats(0, 1)), min_size=2, max_size=5),
)
def test_whatever_is_changed_by_hand_the_scenario_repeats_the_run_and_the_shadow_is_untouched(
    scenario, moves
):
    session = Session(scenario)
    steps(session, 1)
    for days, key, share in moves:
        steps(session, days)
        with suppress(abm.InputError):  # Such as a last day before the first.
            move(session, key, share)
    steps(session, min(10, scenario.days - session.model.day - 1))
    stored = read_scenario(tomllib.loads(to_short_toml(session.scenario)))
    for model, settings_ in ((session.model, stored), (session.shadow or session.model, scenario)):
        again = abm.CityModel(settings_)
        steps(again, model.day)
        assert again.results().daily.equals(model.results().daily)


def test_every_control_takes_a_value_and_keeps_it_through_set_ups():
    session = Session(VILLAGE)
    for key in [key for key in controls(session) if key != "disease.r0"]:
        steps(session, 1 - session.model.day)
        before = controls(session)[key]["value"]
        move(session, key, 0.9 if key.endswith(("last_day", "preset", "who")) else 0.03)
        shown = controls(session)[key]
        assert (shown["value"] != before, shown["pending"]) == (True, shown["rebuilds"]), key
        session.set_up()
        assert controls(session)[key]["value"] == shown["value"] or key.endswith("enabled"), key
        session.set_up(VILLAGE)


def test_a_switch_flipped_back_on_the_same_day_is_no_change():
    session = Session(VILLAGE)
    steps(session, 3)
    for on in (True, False):
        enter(session, "rules.one_per_house.enabled", on)
        assert (session.shadow is not None, len(session.scenario.changes)) == (on, on)


@pytest.mark.parametrize(
    ("days", "status"), [({"first_day": 20}, "Starts on day 20"), ({"last_day": 1}, "Ended on day 1")]
)
def test_a_switch_shows_whether_its_rule_holds_and_makes_it_hold_at_once(days, status):
    session, key = (
        Session(small({"city.population": 500}, rule("open_places", **days))),
        "rules.open_places.enabled",
    )
    steps(session, 5)
    assert (controls(session)[key]["value"], status in controls(session)[key]["status"]) == (False, True)
    enter(session, key, True)
    steps(session, 1)
    assert session.model.government.rules_in_force == ["open_places"]


@pytest.mark.parametrize("days", [{"first_day": 20}, {"last_day": 1}])
def test_a_rule_switched_on_and_off_outside_its_days_keeps_them(days):
    session = Session(small({"city.population": 500}, rule("open_places", **days)))
    before = session.draft.rules
    steps(session, 5)
    for on in (True, False):
        enter(session, "rules.open_places.enabled", on)
    assert (session.shadow, session.draft.rules, session.coming.rules) == (None, before, before)


def test_the_share_said_to_obey_is_the_one_that_the_run_records():
    given = {"city.population": 500, "government.enforcement": 0.5, "behavior.fatigue": 0.6}
    session = Session(small(given, rule("open_places", compliance=0.4)))
    steps(session, 20)
    status = controls(session)["rules.open_places.enabled"]["status"]
    steps(session, 1)
    recorded = session.results().compliance["compliance"].iloc[-1]
    assert status == f"On · {round(100 * recorded)} % obey" != "On · 40 % obey"


def test_the_panel_follows_the_scenarios_own_dates_and_changes_as_the_days_go_by():
    later = {"changes": [{"day": 3, "set": {"behavior.fatigue": 0.5}}]}
    controller = Controller(read_scenario(VILLAGE, later | rule("open_places", first_day=2, last_day=5)))
    for _ in range(8):
        controller.act({"do": "step"})
        assert controller.views["blocks"] == panel_view(controller._session)


def test_another_disease_brings_all_its_own_values():
    session = Session(VILLAGE)
    steps(session, 2)
    enter(session, "disease.transmissibility", "0.03")
    enter(session, "disease.preset", "measles")
    shown = controls(session)["disease.transmissibility"]
    assert (shown["value"], shown["pending"]) == ("0.2", True)


def test_the_desk_drops_a_stale_step_and_a_set_up_that_crossed_a_refusal_and_tells_of_idle_changes():
    later = {"days": 3, "changes": [{"day": 2, "set": {"behavior.fatigue": 0.5}}]}
    controller = Controller(read_scenario(VILLAGE, later))
    for asked in ({"do": "set_up"}, {"do": "step", "run": 0}, {"do": "step", "run": 1}):
        controller.act(asked)
    seen = controller.views["revision"]
    controller.act({"do": "set", "key": "seed", "value": "x"})
    controller.act({"do": "set_up", "revision": seen})
    assert (controller._session.model.day, controller.views["notice"]["kind"]) == (1, "error")
    for words in ("again on day 2", "run is over"):
        controller.act({"do": "set", "key": "behavior.fatigue", "value": "20"})
        assert words in controller.views["notice"]["text"]
        steps(controller._session, 3 - controller._session.model.day)


def test_a_longer_run_goes_on_and_one_shorter_than_so_far_is_refused():
    session = Session(read_scenario(VILLAGE, {"days": 5}))
    steps(session, 2)
    enter(session, "measures.masks.enabled", True)
    steps(session, 3)
    with pytest.raises(abm.InputError, match="simulated already"):
        enter(session, "days", "3")
    enter(session, "days", "8")
    steps(session, 3)
    assert (session.is_over, session.shadow.day, session.scenario.days, session.draft.days) == (True, 8, 8, 8)


def test_a_value_set_before_the_first_day_is_not_undone_by_a_change_of_day_0():
    session = Session(read_scenario(VILLAGE, {"changes": [{"day": 0, "set": {"behavior.fatigue": 0.5}}]}))
    enter(session, "behavior.fatigue", "20")
    steps(session, 1)
    assert (session.model.current.behavior.fatigue, session.shadow) == (0.2, None)


@pytest.mark.parametrize(
    ("key", "text", "language", "value"),
    [
        ("city.population", "2e4", "en", 20_000),
        ("city.free_area", "7 %", "en", 0.07),
        ("city.inhabitants_per_house", "2,5", "es", 2.5),
        ("city.inhabitants_per_house", 2.125, "es", 2.125),
        ("city.size_km2", "", "en", "none"),
        ("seed", str(2**63 - 1), "en", 2**63 - 1),
        ("city.population", "20.000", "es", None),
        ("city.size_km2", "1,500", "en", None),
        ("city.population", "100.5", "en", None),
        ("city.free_area", "nan", "en", None),
        ("city.free_area", "", "en", 0.15),
        ("city.population", "3\u00a0000", "es", 3000),
        ("name", "x", "en", None),
    ],
)
def test_a_typed_number_is_read_rightly_or_refused(key, text, language, value):
    with speaking(language):
        if value is None:
            with pytest.raises(abm.InputError):
                settings_of(key, text, Session(VILLAGE))
        else:
            assert settings_of(key, text, Session(VILLAGE)) == {key: value}


def test_a_rule_with_spells_shows_its_next_one_and_gets_them_back_when_switched_off():
    key = "rules.open_places.enabled"
    session = Session(small({"city.population": 500}, rule("open_places", spells=[[1, 2], [8, 9]])))
    steps(session, 4)
    assert not controls(session)[key]["value"]
    assert controls(session)[key]["status"].startswith("Starts on day 8")
    enter(session, key, True)
    steps(session, 2)
    enter(session, key, False)
    steps(session, 6)
    results = session.results()
    assert results.rule_days[["first_day", "last_day"]].to_numpy().tolist() == [[1, 2], [4, 5], [8, 9]]
    assert abm.run(results.scenario).daily[:12].equals(results.daily)


def test_a_capacity_by_kind_is_shown_and_ticking_a_kind_keeps_the_others():
    session = Session(small({"city.population": 500}, rule("closed_places", capacity={"shop": 0.5})))
    steps(session, 1)
    assert controls(session)["rules.closed_places.kinds"]["value"] == ["shop"]
    assert controls(session)["rules.closed_places.capacity"]["placeholder"] == "Shop 50"
    enter(session, "rules.closed_places.kinds", ["shop", "school"])
    assert session.coming.rules.closed_places.limits == {"shop": 0.5, "school": 0}
    enter(session, "rules.closed_places.capacity", "20")
    assert session.coming.rules.closed_places.limits == {"shop": 0.2, "school": 0.2}
