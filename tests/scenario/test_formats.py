"""A file of format 1 keeps its meaning, and can be rewritten for today's model."""

import tomllib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import abm
from abm.scenario.files import read_scenario, to_short_toml, to_toml
from abm.scenario.formats import defaults_of_format
from tests.support.command import command

RELEASED = {
    "town": ((16217.5, 104.8), (3195.8, 50.9), (665.5, 24.1), (61.8, 7.7), (9394.4, 416.1)),
    "lockdown": ((10245.5, 2168.2), (3218.7, 657.5), (399.5, 86.2), (32.4, 9.1), (188873.9, 3476.3)),
    "test_trace_isolate": ((11068.3, 239.5), (3477.5, 88.1), (471.5, 21.1), (43.1, 6.0), (130729.8, 4191.8)),
    "vaccine_and_variant": ((18898.8, 1209.9), (5016.8, 337.9), (650.4, 40.7), (57.8, 7.4), (11418.6, 885.6)),
}
"""The mean and standard deviation of each of `TOTALS` in 100 runs of the release, commit d2ab978."""
TOTALS = ["new_infections", "infections_house", "new_hospitalized", "new_deaths", "work_days_lost"]


@pytest.mark.parametrize("name", RELEASED)
def test_format_1_gives_the_outcomes_of_the_release(name):
    results = abm.run(read_scenario(name, {"format": 1}), 5, threads=1)
    for column, (mean, deviation) in zip(TOTALS, RELEASED[name], strict=True):
        assert results.daily[column].sum() / 5 == pytest.approx(mean, abs=3.5 * deviation / 5**0.5), column
    assert not results.daily[["infections_visit", "infections_transit", "deaths_on_ward"]].any(axis=None)
    assert any("--upgrade" in own for own in results.warnings)


def test_a_file_with_no_format_gets_todays_defaults_and_format_1_can_switch_one_addition_on():
    assert read_scenario({}).places.visit.families == 20
    scenario = read_scenario({"format": 1, "people.transit_riders": 0.4, "city.population": 2000})
    total = abm.run(scenario).daily.sum(numeric_only=True)
    assert total["infections_transit"] > total["infections_visit"] == 0


@settings(max_examples=20)
@given(
    st.sampled_from(["covid19", "influenza", "measles"]),
    st.sampled_from([to_toml, to_short_toml]),
    st.floats(0.1, 0.9),
)
def test_however_it_was_written_an_upgrade_takes_the_new_defaults_and_keeps_own_values(preset, written, own):
    values = {"disease.preset": preset, "places.shop.contact": own, "people.employment": own}
    old = read_scenario(tomllib.loads(written(read_scenario({"format": 1} | values))))
    for key, default in defaults_of_format(1, preset).items():
        assert old.value(key) == values.get(key, default)
    new, changes = abm.upgrade_scenario(old)
    assert to_toml(new) == to_toml(read_scenario({"format": 2} | values))
    assert "places.visit.families from 0 to 20" in changes[0]
    assert any("Your own values stay" in line and "places.shop.contact" in line for line in changes)


def test_the_command_writes_the_new_file_and_says_what_changes(elsewhere):
    (elsewhere / "old.toml").write_text("format = 1\n[city]\npopulation = 900\n", encoding="utf-8")
    done = command("city", "old.toml", "--upgrade")
    assert tomllib.loads(done.stdout) == {"format": 2, "name": "old", "city": {"population": 900}}
    assert "Upgrade: Families visit each other" in done.stderr
    assert tomllib.loads(command("city", "old.toml").stdout)["format"] == 1


def test_an_upgrade_does_not_turn_a_dated_cut_into_a_rise():
    new, changes = abm.upgrade_scenario({"format": 1, "places.shop.contact@20": 1.75})
    assert (new.places.shop.contact, new.changes[0].set["places.shop.contact"]) == (3.5, 1.75)
    assert any("Your own values stay" in own and "places.shop.contact" in own for own in changes)
