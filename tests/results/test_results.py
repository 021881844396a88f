import numpy as np
import pytest
from scipy import stats

import abm
from tests.support.scenarios import rule, small


@pytest.fixture(scope="module")
def results():
    return abm.run(small({"days": 200}, rule("closed_places", first_day=15, capacity=0.6)), 6, baseline=True)


def test_outcomes_are_read_from_the_daily_table(results):
    one = results.daily.query("replicate == 4")
    infections = one["new_infections"].sum()
    assert results.outcomes.iloc[4].to_dict() == {
        **results.outcomes.iloc[4].to_dict(),
        "replicate": 4,
        "infections": infections,
        "attack_rate": infections / 2000,
        "deaths": one["dead"].max(),
        "peak_hospitalized": one["hospitalized"].max(),
        "peak_day": np.argmax(one["new_infections"]),
    }


def test_the_baseline_is_the_same_replicates_with_no_rule(results):
    assert results.baseline.daily.equals(abm.run(small({"days": 200}), 6).daily)


def test_the_baseline_drops_rules_that_changes_switch_on_and_keeps_other_changes():
    habits = {"behavior.shop_visits": 1}
    scenario = small({"changes": [{"day": 5, "set": habits | rule("closed_places")}]})
    expected = abm.run(small({"changes": [{"day": 5, "set": habits}]})).daily
    assert abm.run(scenario, baseline=True).baseline.daily.equals(expected)


def test_what_was_averted_has_the_paired_student_interval(results):
    with_rule, without = results.outcomes["infections"], results.baseline.outcomes["infections"]
    low, high = stats.ttest_rel(without, with_rule).confidence_interval()
    expected = [without.mean() - with_rule.mean(), low, high]
    assert results.averted.loc["infections", :"high"].tolist() == pytest.approx(expected)


def test_one_replicate_gives_no_interval():
    assert abm.run(small()).summary[["low", "high"]].isna().all(axis=None)


def test_a_finished_epidemic_draws_no_warning(results):
    assert results.warnings == []


def test_an_unfinished_epidemic_warns_that_delayed_infections_look_averted():
    (warning,) = abm.run(small({"days": 20}, rule("open_places")), baseline=True).warnings
    assert "only delayed" in warning


def test_replicates_that_die_out_are_counted_and_their_split_is_told():
    results = abm.run(small({"days": 200, "disease.initial_infections": 1}), 20)
    infections = results.outcomes["infections"]
    minor, major = infections[infections < 100], infections[infections >= 100]
    assert results.outcomes["died_out"].tolist() == (infections < 100).tolist()
    dying, split = results.warnings
    assert f"died out early in {len(minor)} of 20 runs" in dying
    assert f"{major.min():,} to {major.max():,} in {len(major)} runs" in split
    summary = results.summary.loc["infections"]
    assert summary["median":].tolist() == [infections.median(), minor.min(), major.max()]


def test_the_median_of_two_equal_groups_is_not_between_them():
    members = [{"disease.transmissibility": own} for own in (0, 0.03)]
    assert abm.run(small({"ensemble": members}), 8).summary.loc["infections", "median"] == 20


def test_an_ensembles_intervals_are_possible_and_span_its_runs():
    members = [{"disease.transmissibility": own} for own in (0.001, 0.004, 0.01, 0.03, 0.08)]
    summary = abm.run(small({"ensemble": members, "days": 120}), 10).summary
    assert 0 <= summary.loc["attack_rate", "low"] <= summary.loc["attack_rate", "runs_low"]
    assert summary.loc["attack_rate", "runs_high"] <= summary.loc["attack_rate", "high"] <= 1
    assert (summary["low"] >= 0).all()


def test_a_weak_wave_that_runs_its_course_and_a_lull_between_imports_are_no_dying_out():
    weak = {"disease.preset": "influenza", "disease.initially_immune": 0.2, "disease.initial_infections": 30}
    outcomes = abm.run(small(weak, {"days": 365}), 6).outcomes
    assert (outcomes["attack_rate"].min() < 0.2, outcomes["died_out"].any()) == (True, False)
    lulls = abm.run(small({"disease.transmissibility": 0, "disease.imports_per_day": 0.1, "days": 150}), 24)
    assert (lulls.daily.query("day == 149").loc[:, "exposed":"symptomatic"].sum(axis=1) == 0).any()
    assert not lulls.outcomes["died_out"].any()


def test_every_run_that_is_stopped_early_is_told_of():
    class Stop(abm.Organization):
        def step(self):
            self.model.running = self.model.day < 15

    for results in (
        abm.run(small(), 5, setup=Stop),
        abm.sweep(small(), {"seed": [1]}, 5, setup=Stop, workers=1),
    ):
        said = " ".join(results.warnings)
        assert "stopped before its last day in 5 of 5 runs" in said
        assert "Raise days" not in said
    never = abm.run(
        small(), 2, baseline=True, setup=lambda model: setattr(model, "running", not model.replicate)
    )
    assert "stopped some replicates before their first day" in " ".join(never.warnings)


def test_an_ensemble_of_which_few_members_ran_says_so():
    members = small({"days": 2, "ensemble": [{"disease.transmissibility": own / 100} for own in range(8)]})
    for results in (abm.run(members, 5), abm.sweep(members, {"seed": [1]}, 5)):
        assert "Only the first 5 of the ensemble's 8 members" in " ".join(results.warnings)
    assert "Only the first" not in " ".join(abm.run(members, 8).warnings)
