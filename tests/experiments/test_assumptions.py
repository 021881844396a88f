"""Drawing the assumed settings from their ranges, and what that says of an experiment's advice."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.experiments.advice import of_rules
from abm.reports.robustness import assumption_sections
from abm.scenario.assumptions import plausible_ranges
from abm.scenario.ensembles import member_of
from abm.scenario.fields import note_of
from abm.scenario.settings import SETTINGS
from tests.support.command import command
from tests.support.scenarios import rule, small, under

WITHOUT_A_RANGE = {"people.employment_by_age"}
"""Its values are relative, so a factor on all of them would change nothing."""


def test_every_assumed_default_has_a_range_around_it():
    town = abm.load_scenario({})
    ranges = plausible_ranges(town)
    assumed = {key for key, field in SETTINGS.items() if note_of(field).source.startswith("assumption")}
    assert {key for key in assumed - set(ranges) if "NAME" not in key} == WITHOUT_A_RANGE
    for key, (low, high) in ranges.items():
        assert low <= (1 if isinstance(town.value(key), tuple) else town.value(key)) <= high, key


@pytest.mark.parametrize("name", ["town", "everything", "bogota", "boarding_school", "no_recovery"])
def test_a_built_in_scenario_gives_valid_draws_half_on_either_side(name):
    scenario = abm.with_assumptions(name)
    key = "places.house.ceiling_m"
    values = np.array([member_of(scenario, replicate).value(key) for replicate in range(60)])
    assert len(scenario.assumptions) > 10
    assert (values > scenario.value(key)).mean() == pytest.approx(0.5, abs=0.2)
    assert scenario.assumptions[key][0] <= values.min() < values.max() <= scenario.assumptions[key][1]


def test_what_the_scenario_gives_dates_or_cannot_use_is_not_drawn():
    drawn = abm.with_assumptions(
        small({"behavior.shop_visits": 1, "behavior.open_visits": {9: 1}})
    ).assumptions
    assert "behavior.leisure_visits" in drawn
    assert drawn.keys().isdisjoint({"behavior.shop_visits", "behavior.open_visits", "economy.savings_days"})


def test_a_draw_that_makes_everyone_closer_keeps_r0():
    town = {"city.population": 100_000, "days": 24, "disease.initial_infections": 200, "costs.enabled": False}
    closer = {"places.leisure.contact": 16, "places.visit.contact": 7}
    usual, drawn, given = (
        abm.run(small(town, own)).daily["rt"][12:20].mean()
        for own in ({}, {"assumptions": {key: [own, own] for key, own in closer.items()}}, closer)
    )
    assert drawn == pytest.approx(usual, rel=0.12)
    assert given > 1.25 * usual


def test_the_assumption_that_decides_is_named_and_idle_ones_are_not(tmp_path):
    """Masks beat isolation unless few are made to obey, and the costs cannot matter to deaths."""
    ranges = {"measures.masks.compliance": [0, 1], "costs.paid_leave": [0, 1], "costs.income_gap": [3, 12]}
    common = {"assumptions": ranges, "disease.initial_infections": 60, "city.population": 1500}
    scenarios = {
        "masks": small(common, rule("masks", compliance=0.5)),
        "isolation": small(common, rule("isolate_infected", compliance=0.3)),
    }
    result = abm.compare(scenarios, 12, workers=1, out=tmp_path)
    assert 0 < result.draws["stands"].sum() == result.facts["stands"] < 12
    table = result.assumptions.set_index("setting")
    assert table["risk"].dropna().index.tolist() == ["measures.masks.compliance"]
    assert sorted(table.loc["measures.masks.compliance", ["stands_low", "stands_high"]]) == [0, 10]
    stored = abm.load_experiment(tmp_path)
    (section,) = assumption_sections(stored)
    assert "“Masks: compliance” is, the likelier" in section.lead
    assert section.lead.count("the likelier") == list(section.table["Matters"]).count("yes") == 1
    again = abm.compare(scenarios, 12, workers=1, out=tmp_path)
    assert (again.facts["simulated"], len(again.runs)) == (0, 24)


def test_the_leader_of_the_rules_fails_by_averting_too_little_or_by_costing_too_much():
    deaths = {"none": [100, 100, 100], "cheap": [60, 60, 12], "leader": [12, 40, 12], "all": [10, 10, 10]}
    runs = pd.DataFrame({"expected_deaths": np.ravel(list(deaths.values())), "school_days_lost": 0})
    advice = of_rules(runs := runs.assign(work_days_lost=np.repeat([0, 10, 50, 99], 3)), list(deaths), 2)
    assert (advice.margins_of(runs, range(4)) < 0).tolist() == [[False, True, False], [False, False, True]]
    assert advice.risks[1].endswith("(most often cheap)")


def test_the_rules_command_says_how_often_its_advice_stands(elsewhere):
    ranges = '[assumptions]\n"measures.masks.compliance" = [0, 1]\n[measures.masks]\nenabled = true\n'
    (elsewhere / "own.toml").write_text(f"days = 20\n[city]\npopulation = 300\n{ranges}", encoding="utf-8")
    printed = command(
        "rules", "own.toml", "--assumptions", "--replicates", 5, "--workers", 1, "--out", "out"
    ).stdout
    assert "of 5 draws" in " ".join(printed.split())
    assert "Does the advice stand?" in (elsewhere / "out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("ranges", "words"),
    [
        ({"behavior.shop_visit": [1, 2]}, "behavior.shop_visits"),
        ({"behavior.shop_visits": [2, 1]}, "low end first"),
        ({"behavior.shop_visits": [1, 99]}, "at the high ends"),
        ({"disease.preset": [1, 2]}, "is no number"),
        ({"city.population": [100, 200]}, "the same in all"),
        (under("behavior", shop_visits=3), "a low and a high end"),
    ],
)
def test_a_range_that_makes_no_sense_is_refused(ranges, words):
    with pytest.raises(abm.InputError, match=words):
        abm.load_scenario({"assumptions": ranges})


def test_a_range_with_the_scenarios_value_at_one_end_is_drawn_evenly():
    scenario = small({"assumptions": {"caution.closeness": [0.2, 1]}})
    values = [member_of(scenario, replicate).caution.closeness for replicate in range(100)]
    assert np.quantile(values, [0.25, 0.5, 0.75]) == pytest.approx([0.4, 0.6, 0.8], abs=0.1)
