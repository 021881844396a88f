"""Google's mobility file as dated levels of caution."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.scenario.files import read_scenario
from abm.scenario.warnings import scenario_warnings
from abm.simulation.trips import TRIP_KINDS, count_trips
from tests.support.command import command
from tests.support.reference import reference_path
from tests.support.scenarios import rule, small

HEADERS = {
    "leisure": "retail_and_recreation",
    "shop": "grocery_and_pharmacy",
    "open": "parks",
    "transit": "transit_stations",
    "work": "workplaces",
}
FALLS = {"leisure": -80, "shop": -40, "open": -70, "transit": -85, "work": -60}
TOWN = {"city.population": 8000, "days": 21, "disease.initial_infections": 0}


def google(changes=FALLS, region="Capital", part=""):
    """Three weeks, of which the first is as usual."""
    dates = pd.date_range("2020-03-01", periods=21)
    columns = {
        f"{HEADERS[kind]}_percent_change_from_baseline": own * (dates.day > 7)
        for kind, own in changes.items()
    }
    return pd.DataFrame(
        {"sub_region_1": region, "sub_region_2": part, "date": dates.strftime("%Y-%m-%d"), **columns}
    )


def changes_in_the_last_week(scenario):
    model, counts = abm.CityModel(scenario), []
    while model.running:
        model.step()
        run = model.simulation
        counts.append(
            [count_trips(run.engine, own) for own in (run.today, run.engine.free_day(model.day - 1))]
        )
    made, usual = np.sum(counts[-7:], axis=0)
    return {
        kind: 100 * (own - 1) for kind, own in zip(TRIP_KINDS, made / usual, strict=True) if kind in FALLS
    }


@pytest.mark.parametrize(
    "rules",
    [
        {},
        rule("essential_only", first_day=7, compliance=0.35),
        rule("closed_places", first_day=7, capacity={"leisure": 0.5}),
    ],
)
def test_with_or_without_a_rule_people_make_as_many_trips_as_the_data_say(rules):
    scenario, _ = abm.with_mobility(small(TOWN, rules), google())
    assert changes_in_the_last_week(scenario) == pytest.approx(FALLS, abs=3)
    assert {scenario.day_number(own.day) for own in scenario.changes} <= {7, 14}


def test_a_rule_that_does_more_than_the_data_show_is_pointed_out():
    scenario, notes = abm.with_mobility(small(TOWN, rule("open_places", first_day=7)), google())
    assert any("In 2 of 3 weeks" in own and "open" in own for own in notes)
    assert not any("caution.open" in own.set for own in scenario.changes)


def test_a_rule_that_is_added_later_is_said_to_count_twice_until_the_table_is_read_again():
    careful = abm.with_mobility(small(TOWN), google()).scenario
    ruled = read_scenario(careful, rule("open_places", first_day=7, compliance=0.5))
    assert any("counted twice" in own for own in scenario_warnings(ruled))
    again = abm.with_mobility(ruled, google()).scenario
    assert not any("counted twice" in own for own in scenario_warnings(again))
    assert changes_in_the_last_week(again)["open"] == pytest.approx(-70, abs=3)


def test_a_region_is_not_mixed_with_its_parts_nor_with_other_regions(elsewhere):
    others = dict.fromkeys(FALLS, -10)
    table = pd.concat([google(others, "Coast"), google(), google(others, part="Hills")])
    with pytest.raises(abm.InputError, match="--where 'sub_region_1=Capital'"):
        abm.with_mobility(small(TOWN), table)
    table.to_csv("google.csv", index=False)
    command(
        "city", "--days", 21, "--mobility", "google.csv", "--where", "sub_region_1=Capital", "--out", "city"
    )
    assert changes_in_the_last_week(read_scenario("city", TOWN)) == pytest.approx(FALLS, abs=3)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (google({"shop": -140}), "over 100 %"),
        (google({"shop": -0.4}), "in per cent"),
        (google().assign(date=pd.date_range("2021-03-01", periods=21)), "Set its start"),
        (pd.concat([google(), google({"shop": -3})]), "several rows"),
        (google({}), "no column is one of Google's"),
    ],
)
def test_a_table_that_cannot_be_meant_so_is_refused(table, words):
    with pytest.raises(abm.InputError, match=words):
        abm.with_mobility(small(TOWN), table)


def test_the_published_file_of_bogota_is_read_as_it_is():
    path = reference_path("as-published/geo/bogota_mobility_report.csv")
    scenario, _ = abm.with_mobility(small(TOWN, {"start": "2020-03-29"}), path)
    last_week = pd.read_csv(path, index_col="date").loc["12/04/2020":"18/04/2020"]
    published = last_week["grocery_and_pharmacy_percent_change_from_baseline"].mean()
    assert changes_in_the_last_week(scenario)["shop"] == pytest.approx(published, abs=3)


def test_a_kind_of_trip_that_the_city_lacks_gets_no_level_and_blames_no_rule():
    scenario, notes = abm.with_mobility(
        small(TOWN, {"people.transit_riders": 0, "city.free_area": 0}), google()
    )
    assert {key for own in scenario.changes for key in own.set}.isdisjoint(
        {"caution.transit", "caution.open"}
    )
    assert not any("compliance may be too high" in own for own in notes)


def test_fear_is_not_added_to_measured_levels_unsaid():
    careful = abm.with_mobility(small(TOWN), google()).scenario
    assert "behavior.risk_perception" not in abm.with_assumptions(careful).assumptions
    afraid = read_scenario(careful, {"behavior.risk_perception": 0.01})
    assert any("counts it twice" in own for own in scenario_warnings(afraid))
