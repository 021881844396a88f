"""The 32 combinations of rules, and scenarios side by side."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import abm
from abm.experiments.policies import _backfiring, with_rules
from abm.experiments.shapley import interactions, shapley
from tests.support.experiments import VILLAGE
from tests.support.scenarios import RULES, rule, small, under

TERMS = under("rules.essential_only", compliance=0.5, first_day=5) | under(
    "rules.one_per_house", compliance=0
)
TERMS |= under("rules.closed_places", compliance=0.6, last_day=30) | {
    "city.population": 1000,
    "disease.severity": 5,
}


@pytest.fixture(scope="module")
def result():
    with pytest.warns(abm.ScenarioWarning, match="nobody obeys"):
        return abm.compare_rules(small(TERMS), 5, workers=1)


@settings(max_examples=20)
@given(st.lists(st.integers(-100, 100), min_size=32, max_size=32))
def test_a_share_is_the_mean_of_what_a_rule_adds_over_every_order(values):
    added = np.zeros(5)
    for order in itertools.permutations(range(5)):
        so_far = np.cumsum([0, *(1 << rule for rule in order)])
        added[list(order)] += np.diff(np.array(values)[so_far]) / 120
    assert shapley(np.reshape(values, (1, 32, 1)).astype(float), 5).ravel() == pytest.approx(added, abs=1e-9)


def test_only_rules_that_multiply_have_an_interaction():
    on = np.arange(32)[:, None] >> np.arange(5) & 1
    values = on @ [1.0, 2, 3, 4, 5] + 7 * on[:, 0] * on[:, 2]
    assert interactions(values.reshape(1, 32, 1), 5).ravel() == pytest.approx([0, 7, *[0] * 8])


def test_shares_sum_to_the_effect_of_all_five_and_a_rule_that_nobody_obeys_gets_exactly_zero(result):
    all_five, credit = result.combinations.iloc[-1], result.credit
    assert (len(result.combinations), len(result.runs), all_five["rules"]) == (32, 160, "1+2+3+4+5")
    for outcome, own in credit.groupby("outcome"):
        assert own["effect"].sum() == pytest.approx(all_five[f"{outcome}_change"], abs=1e-8)
    assert not credit.query("rule == 'one_per_house'")[["effect", "low", "high"]].to_numpy().any()
    effects = credit.set_index(["rule", "outcome"])
    assert (
        effects.loc[("essential_only", "infections"), "high"]
        < 0
        < effects.loc[("essential_only", "work_days_lost"), "low"]
    )


def test_a_combination_is_the_scenarios_own_rules_against_none_with_the_paired_interval(result):
    plain = abm.run(small(TERMS, rule("essential_only"), rule("closed_places")), 5, baseline=True)
    row = result.combinations.set_index("rules").loc["1+4"]
    for outcome, (mean, low, high, *_) in plain.averted.iterrows():
        changes = row[[f"{outcome}_change{end}" for end in ("", "_low", "_high")]].tolist()
        assert changes == pytest.approx([-mean, -high, -low])
    districts = plain.districts.groupby("deprivation").sum().iloc[-3:].sum()
    assert row["school_days_lost_per_pupil_deprived"] == pytest.approx(
        districts["school_days_lost"] / districts["pupils"], abs=1e-3
    )


def test_rules_that_bar_the_same_trips_overlap_and_an_idle_one_is_independent(result):
    pairs = result.pairs.query("outcome == 'work_days_lost'").set_index(["rule", "other"])["relation"]
    assert pairs["essential_only", "closed_places"] == "overlap"
    assert set(pairs["one_per_house"]) == {"independent"}


def test_no_combination_clearly_beats_a_best_buy_and_an_idle_rule_is_in_none(result):
    table = result.combinations
    points = table[["expected_deaths", "work_days_lost", "school_days_lost"]].to_numpy()
    for own in points[table["best_buy"]]:
        assert not (
            (points <= own).all(axis=1) & (points < own - 0.02 * points.max(axis=0)).any(axis=1)
        ).any()
    assert table["best_buy"].sum() > 1
    assert not table.loc[table["best_buy"], "one_per_house"].any()


def test_an_epidemic_that_is_still_running_is_marked_and_warned_of(result):
    assert result.combinations["still_running"].max() > 0
    assert "only delayed look averted" in " ".join(result.warnings)


def test_a_rule_that_changes_switch_on_keeps_its_day_and_is_off_when_left_out():
    scenario = small({"changes": [{"day": 9, "set": rule("open_places") | {"behavior.shop_visits": 1}}]})
    on, off = (
        abm.run(with_rules(scenario, dict.fromkeys(RULES, False) | {"open_places": own}))
        for own in (True, False)
    )
    assert on.daily.equals(abm.run(scenario).daily)
    assert off.daily.equals(abm.run(scenario, baseline=True).baseline.daily)


def test_scenarios_are_compared_in_pairs_with_the_first(tmp_path):
    variant = abm.load_scenario(VILLAGE, rule("masks") | under("variants.beta", first_day=5))
    result = abm.compare({"=none": VILLAGE, "masks": variant}, 6, out=tmp_path)
    first, second = (abm.run(own, 6).outcomes["infections"] for own in (VILLAGE, variant))
    interval = result.comparison.loc[1, ["infections_change_low", "infections_change_high"]].tolist()
    assert interval == pytest.approx(stats.ttest_rel(second, first).confidence_interval())
    assert result.daily("variant_beta").groupby("scenario")["variant_beta"].any().tolist() == [False, True]
    assert "\n'=none," in (tmp_path / "comparison.csv").read_text(encoding="utf-8")
    assert abm.load_experiment(tmp_path).comparison["scenario"][0] == "=none"


def test_scenarios_of_different_lengths_draw_a_warning():
    with pytest.warns(abm.ScenarioWarning, match="differ in days"):
        abm.compare({"short": VILLAGE, "long": abm.load_scenario(VILLAGE, {"days": 50})}, 2)


def test_a_warning_tells_when_more_rules_avert_less_and_why():
    names = [str(number) for number in range(32)]
    infections = np.zeros((4, 32))
    infections[:] = [1000 - 100 * number.bit_count() for number in range(32)]
    lifted, kept = (small(rule("essential_only", **days)) for days in ({"last_day": 20}, {}))
    assert _backfiring(names, infections, lifted) == []
    infections[:3, 31] = 1100
    (warning,) = _backfiring(names, infections, lifted)
    assert "31 has 350 more infections than 15 on average, and more in 3 of 4" in warning
    assert "larger wave" in warning
    assert "No rule is lifted" in _backfiring(names, infections, kept)[0]
