"""No interval holds an impossible value, and each holds the truth or says why it may not."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import abm
from abm.reports.numbers import of_effect, of_mean, of_runs
from abm.results.estimates import difference
from benchmarks import coverage
from tests.support.cases import made_up
from tests.support.scenarios import rule, small

DAYS = 100


@st.composite
def two_cases(draw):
    people, count, of_ensemble = draw(st.integers(1, 10**7)), draw(st.integers(2, 45)), draw(st.booleans())

    def column(most):
        return np.array(draw(st.lists(st.integers(0, most) | st.just(most), min_size=count, max_size=count)))

    def case():
        infections, deaths = column(people), column(people)
        own = {
            "deaths": np.minimum(deaths, infections),
            "expected_deaths": infections / 7,
            "died_out": column(1),
        }
        own |= {"peak_day": column(DAYS - 1), "extinction_risk": column(100) / 100}
        return made_up(people, DAYS, of_ensemble, infections=infections, **own)

    return people, case(), case()


@given(two_cases())
def test_no_interval_holds_an_impossible_value_in_a_table_or_in_print(drawn):
    people, one, other = drawn
    most = dict.fromkeys(("infections", "deaths", "expected_deaths"), people)
    most |= {"attack_rate": 1, "died_out": 1, "peak_day": DAYS - 1}
    for estimates, least in ((one.estimates, 0), (difference(one, other), -1)):
        for name, bound in most.items():
            own = estimates[name]
            assert least * bound <= own.low <= own.mean <= own.high <= bound
            assert own.runs_low <= own.median <= own.runs_high
            for text in (of_effect(own, name), of_mean(own, name), of_runs(own, name)):
                unit = 100 if name in ("attack_rate", "died_out") else 1
                printed = re.findall(r"-?\d[\d,.]*", re.sub(r"\d+ runs?:", "", text))
                assert all(least * bound <= float(own.replace(",", "")) / unit <= bound for own in printed), (
                    text
                )


def test_evenly_spread_runs_get_students_interval():
    runs = 5000 + 100 * stats.norm.ppf(np.linspace(0.05, 0.95, 10))
    own = made_up(infections=runs).estimates["infections"]
    assert (own.low, own.high) == pytest.approx(stats.ttest_1samp(runs, 0).confidence_interval())


def test_runs_with_no_death_and_none_that_died_out_do_not_show_that_there_can_be_none():
    estimates = made_up(infections=[300] * 10, expected_deaths=[0.2] * 10).estimates
    assert estimates["deaths"][:3] == pytest.approx((0, 0, 0.2))
    assert estimates["died_out"].high == pytest.approx(stats.binomtest(0, 10).proportion_ci().high)


@pytest.mark.parametrize("count", [5, 20, 60])
def test_an_ensembles_interval_holds_one_more_member_of_a_skewed_outcome(count):
    draws = np.random.default_rng(count).gamma(2, 500, (600, count + 1))
    found = [made_up(of_ensemble=True, infections=own[1:]).estimates["infections"] for own in draws]
    assert (
        0.91
        < np.mean([own.low <= true <= own.high for own, true in zip(found, draws[:, 0], strict=True)])
        < 0.985
    )


def test_two_groups_are_found_and_one_is_seldom_taken_for_two():
    peaks = made_up(peak_day=[17, 19] * 5 + list(range(105, 195, 9)), days=365).estimates["peak_day"]
    assert [(own.runs, own.low, own.high) for own in peaks.groups] == [(10, 17, 19), (10, 105, 186)]
    assert of_mean(peaks, "peak_day") == "10 runs: 17 to 19; 10 runs: 105 to 186"
    for count in (5, 20, 200):
        draws = np.random.default_rng(count).lognormal(8, 0.3, (200, count))
        assert np.mean([bool(made_up(infections=own).estimates["infections"].groups) for own in draws]) < 0.04


@pytest.mark.parametrize("first_cases", [3, 30])
def test_an_interval_of_real_runs_holds_the_truth_or_the_output_says_why_it_may_not(first_cases):
    village = {"city.population": 600, "days": 100, "disease.initial_infections": first_cases}
    scenarios = {"none": small(village), "masks": small(village, rule("masks", first_day=10, compliance=0.6))}
    pools, rng = coverage.pools_of(abm.compare(scenarios, 160, workers=1)), np.random.default_rng(0)
    means, changes, precise = (
        [trial() for _ in range(200)]  # 90 % is then three standard errors below 95 %.
        for trial in (
            lambda: coverage.of_weights(pools[:1], np.ones((1, 1)), rng, 10),
            lambda: coverage.of_weights(pools, np.array([[1, -1]]), rng, 10),
            lambda: coverage.of_precision(pools[0], rng, 5),
        )
    )
    for trials in (means, precise):  # Of infections, which hold whatever is said.
        assert np.mean([own.held[0, 0] for own in trials]) >= 0.9
    for trials in (means, changes, precise):
        assert np.mean([own.held[0] | own.doubted for own in trials], axis=0).min() >= 0.9
    assert np.mean([own.doubted for own in changes]) == pytest.approx(float(first_cases == 3), abs=0.2)


def test_a_harm_that_all_of_twenty_members_show_has_no_interval_that_reaches_a_benefit():
    without = np.linspace(500, 2500, 20)
    cases = [
        made_up(of_ensemble=True, infections=own) for own in (without + np.linspace(20, 580, 20), without)
    ]
    assert 0 < difference(*cases)["infections"].low < 20
    assert 0 < made_up(of_ensemble=True, infections=np.linspace(20, 580, 20)).estimates["infections"].low < 20


def test_an_effect_that_an_ensemble_shows_on_average_is_detectable_though_a_member_may_lack_it():
    without = np.linspace(5000, 6000, 20)
    cases = [
        made_up(of_ensemble=True, infections=own) for own in (without, without - np.linspace(-10, 410, 20))
    ]
    averted = difference(*cases)["infections"]
    assert averted.low < 0
    assert of_effect(averted, "infections").startswith("200 (")
