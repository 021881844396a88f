"""The figures of the response and of the costs show what the tables hold."""

import pytest
from matplotlib import pyplot

import abm
from tests.support.scenarios import everything, rule, small


@pytest.fixture(scope="module")
def results():
    return abm.run(everything(), 3, baseline=True)


def lines_of(results, what):
    figure = abm.plot(results, what)
    pyplot.close(figure)
    return {
        (axes.get_title("left").replace("\n", " "), line.get_label()): line
        for axes in figure.axes
        for line in axes.lines
    }


def test_the_response_shows_reported_against_true_cases_beds_against_capacity_and_compliance(results):
    lines, mean = lines_of(results, "response"), results.daily.groupby("day").mean()
    masks = results.compliance.query("rule == 'masks'").groupby("day")["compliance"].mean()
    doses = "Doses given so far, per 100 people"
    for key, values in {
        ("Reported against true cases, a day", "True infections"): mean["new_infections"],
        ("Reported against true cases, a day", "Reported cases"): mean["reported_cases"],
        ("Ward beds against capacity", "Need one"): mean["hospitalized"] - mean["intensive_care"],
        ("Ward beds against capacity", "Beds"): mean["ward_beds"],
        ("Intensive-care beds against capacity", "Need one"): mean["intensive_care"],
        (doses, "First doses"): (mean["doses"] - mean["boosters"]).cumsum() / 30,
        (doses, "Boosters"): mean["boosters"].cumsum() / 30,
        ("Share who obey", "Masks"): masks.reindex(mean.index),
    }.items():
        assert lines[key].get_ydata() == pytest.approx(values.to_numpy(), nan_ok=True), key


def test_the_costs_are_drawn_against_deprivation(results):
    x, y = lines_of(results, "costs")["School days lost, per pupil", "This scenario"].get_data()
    districts = results.districts.groupby("deprivation").sum()
    assert x == pytest.approx(districts.index.to_numpy())
    assert y == pytest.approx((districts["school_days_lost"] / districts["pupils"]).to_numpy())


def test_a_run_gets_only_the_panels_that_it_has_a_use_for():
    assert set(lines_of(abm.run(small(rule("masks"))), "response")) == {("Share who obey", "Masks")}
    with pytest.raises(abm.InputError, match="no response"):
        abm.plot(abm.run(small()), "response")


def test_compliance_is_shown_beside_the_baselines_where_they_differ():
    scenario = abm.load_scenario("lockdown_with_transfers", {"city.population": 3000})
    lines = lines_of(abm.run(scenario, baseline=True), "response")
    paid, unpaid = (
        lines["Share who obey", own] for own in ("1 Essential personnel only", "The same in the baseline")
    )
    assert paid.get_ydata()[-1] > unpaid.get_ydata()[-1] + 0.1
