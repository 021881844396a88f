"""No sentence of a brief contradicts its tables."""

import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import pyplot

import abm
from abm.reports.briefs.effects import effect_of
from abm.reports.briefs.policies import difference_in_words, policy_in_words
from abm.reports.numbers import change_cell, mean_and_interval, rounded
from abm.reports.saving import report_of
from abm.results.estimates import Estimate, difference
from abm.translation import speaking
from tests.support.command import QUICK, command
from tests.support.reports import MASKS, STAY_HOME, TOWN, result
from tests.support.scenarios import rule

pytestmark = pytest.mark.filterwarnings("ignore::abm.ScenarioWarning")
NOTHING = rule("open_places", compliance=0.02)


def town(*values):
    return abm.load_scenario(TOWN, {key: own for one in values for key, own in one.items()})


def numbers(text):
    return [float(own.replace(",", "")) for own in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def compared(**scenarios):
    experiment = abm.compare(scenarios, 6, workers=1)
    report = report_of(experiment)
    return experiment.comparison.set_index("scenario"), " ".join(report.brief.finding), report


def test_a_policy_that_helps_is_said_to_avert_what_the_table_has():
    table, finding, report = compared(none=TOWN, home=town(STAY_HOME))
    mean, low, high = numbers(re.search(r"“home” averts (.*?\))", finding)[1])
    own = -table.loc["home"]
    assert [mean, low, high] == pytest.approx(
        own[[f"expected_deaths_change{end}" for end in ("", "_high", "_low")]].tolist(), abs=0.06
    )
    assert numbers(report.sections[0].table.loc["Expected deaths", "home"]) == [mean, low, high]
    assert "fewer" in report.sections[0].table.loc["Expected deaths", "home"]
    work, school, poorest, richest = numbers(dict(report.brief.costs)["home"])
    assert [work, school] == pytest.approx(
        [-own["work_days_lost_change"], -own["school_days_lost_change"]], rel=0.01
    )
    assert (
        poorest == pytest.approx(-own["income_lost_in_own_days_deprived_change"], abs=0.051)
        and poorest > richest
    )


def test_the_worse_of_two_policies_is_called_so_and_its_saving_is_no_negative_cost():
    table, finding, report = compared(home=town(STAY_HOME), lifted=TOWN)
    assert table.loc["lifted", "expected_deaths_change_low"] > 0
    assert "“lifted” does worse than “home”: it adds" in finding and "averts" not in finding
    assert "harm" not in finding, "A policy that loses to another may still be better than none."
    assert re.match(r"Work days lost: [\d,]+ fewer\.", dict(report.brief.costs)["lifted"])
    assert (
        dict(report.brief.policies)["lifted"]
        == "From 13 Mar 2020 to 20 Apr 2020, these are lifted: Essential personnel only."
    )
    assert not re.search(
        r"-\d", "".join(own.table.to_string() for own in report.sections if own.table is not None)
    )


def test_a_policy_with_more_deaths_than_its_baseline_is_called_harmful():
    added = difference(*(abm.run(own, replicates=6).as_case for own in (TOWN, town(STAY_HOME))))
    assert effect_of("It", added, "expected_deaths").startswith("It does harm: it adds")


def test_a_tie_is_called_a_tie_and_no_policy_the_best():
    table, finding, _ = compared(none=TOWN, home=town(STAY_HOME), more=town(STAY_HOME, NOTHING))
    assert finding.startswith("It is a tie: these runs do not show which of “home” and “more” has the fewest")
    table, finding, _ = compared(none=TOWN, little=town(NOTHING), same=town({"name": "Other"}))
    assert (
        table.loc["little", "expected_deaths_change_low"]
        < 0
        < table.loc["little", "expected_deaths_change_high"]
    )
    assert "“little” has no detectable effect on deaths" in finding and "averts" not in finding
    assert "“same” changes nothing" in finding or table.loc["same", "expected_deaths_change_high"] > 0


def test_the_policy_with_clearly_the_fewest_deaths_is_named():
    table, finding, _ = compared(none=TOWN, masks=town(MASKS), home=town(STAY_HOME))
    assert finding.startswith(f"“{table['expected_deaths'].idxmin()}” has the fewest deaths, on average.")


def test_an_effect_that_some_members_reverse_is_only_probable():
    home = [{"rules.essential_only.compliance": own} for own in (0.9, 0.9, 0.9, 0.9, 0.9, 0.9, 0.9, 0)]
    experiment = abm.compare(
        {
            "masks": town(MASKS, {"ensemble": [{"disease.severity": 4}] * 8}),
            "home": town(STAY_HOME, {"ensemble": home}),
        },
        24,
        workers=1,
    )
    own = experiment.comparison.iloc[1]
    assert own["expected_deaths_change"] < 0 < own["expected_deaths_change_high"]
    assert re.match(
        r"“home” probably averts deaths: .* fewer to .* more\.", report_of(experiment).brief.finding[0]
    )


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"disease.initial_infections": 0}, "There is no epidemic: nobody is infected"),
        ({"disease.transmissibility": 0}, "the virus dies out early in every run"),
    ],
)
def test_with_no_epidemic_nothing_is_said_to_be_averted_but_the_costs_are_told(values, words):
    quiet = values | {"disease.imports_per_day": 0}
    _, finding, report = compared(none=town(quiet), home=town(quiet, STAY_HOME))
    brief = report_of(abm.run(town(quiet, STAY_HOME), 3, baseline=True)).brief
    for text, costs in ((finding, report.brief.costs), (" ".join(brief.finding), brief.costs)):
        assert words in text and "averts" not in text and "harm" not in text
        assert re.match(r"Work days lost: [\d,]+ more", costs[0][1])


def test_where_nobody_can_die_the_policy_is_judged_by_its_infections():
    brief = report_of(abm.run(town(STAY_HOME, {"disease.severity": 0}), 5, baseline=True)).brief
    assert re.fullmatch(r"The policy averts [\d,]+ \(.*\) infections\.", brief.finding[0])


def test_runs_that_fall_into_two_groups_get_no_mean():
    results = abm.run(town({"disease.initial_infections": 1, "disease.imports_per_day": 0, "days": 120}), 10)
    (finding,) = report_of(results).brief.finding
    assert (
        f"in {(results.outcomes['attack_rate'] < 0.25).sum()} of 10 runs" in finding
        and "expected" not in finding
    )


@pytest.mark.parametrize(
    ("values", "replicates", "words"),
    [
        ({}, 2, "not calibrated"),
        ({}, 2, "Costs rest on assumed pay"),
        ({}, 1, "there is no interval"),
        ({"city.population": 4000, "city.scale": 2}, 2, "One person in 2 is simulated"),
        ({"fitted.last_day": 9}, 2, "up to 10 Mar 2020. Later figures go beyond the data"),
    ],
)
def test_a_limit_is_told_where_it_bears(values, replicates, words):
    def limits(own, count):
        return " ".join(report_of(abm.run(town(own, {"days": 20}), count)).brief.limits)

    assert words in limits(values, replicates)
    assert words not in limits({"fitted.last_day": 19, "costs.enabled": False}, 2)


def test_a_runs_pay_lost_is_that_which_an_experiment_counts():
    *_, report = compared(none=TOWN, home=town(STAY_HOME))
    assert report_of(abm.run(town(STAY_HOME), 6, baseline=True)).brief.costs[0][1] == report.brief.costs[0][1]


def test_a_comparisons_districts_are_those_of_the_same_runs():
    table = result("compare").districts.query("scenario == 'En casa'")
    results = abm.run(town(STAY_HOME), 5, baseline=True)
    own, without = (
        (one.districts["people_infected"] / one.districts["population"])
        .groupby(one.districts["district"])
        .mean()
        for one in (results, results.baseline)
    )
    assert table["attack_rate"].tolist() == pytest.approx(own.tolist(), abs=1e-5)
    assert table["attack_rate_change"].tolist() == pytest.approx((own - without).tolist(), abs=1e-5)
    assert (table["attack_rate_change_low"] < table["attack_rate_change"]).all()


def test_policies_on_a_calibration_are_counted_from_the_day_after_its_data():
    past = town({"fitted.last_day": 29})
    experiment = abm.compare(
        {"as now": past, "home": abm.load_scenario(past, rule("essential_only", first_day=30))}, 5, workers=1
    )
    so_far = (
        experiment.daily("expected_dead").query("scenario == 'as now'").groupby("day")["expected_dead"].mean()
    )
    deaths = re.search(r"from 31 Mar 2020 to 9 May 2020, ([\d.]+)", report_of(experiment).brief.finding[-1])[
        1
    ]
    assert float(deaths) == pytest.approx(so_far[69] - so_far[29], abs=0.06) and so_far[29] > 1


def test_a_policy_is_told_with_its_days_and_terms_and_an_idle_rule_is_not():
    scenario = town(
        rule("closed_places", spells=[[5, 9], [20, 29]], capacity={"shop": 0.5, "school": 0}, compliance=0.9),
        rule("curfew", first_day=200),
        rule("masks", compliance=0),
    )
    assert policy_in_words(scenario) == [
        "In 2 periods between 6 Mar 2020 and 30 Mar 2020, obeyed by 90 %: closure of schools; a limit of 50 "
        "% of the usual people in shops."
    ]
    assert difference_in_words(town({"government.enforcement": 0.5}), TOWN) == ["Enforcement: 50 %."]


def test_the_terminal_says_what_the_brief_says_and_so_does_the_brief_alone(elsewhere):
    printed = command("run", "lockdown", *QUICK, "--baseline", "--replicates", 3, "--out", "run").stdout
    command("brief", "run", "--language", "es")
    results = abm.load_results("run")
    brief = report_of(results).brief
    for text in (*brief.finding, *(own for _, lines in brief.parts() for _, own in lines)):
        assert text in " ".join(printed.split())
    with speaking("es"):
        assert report_of(results).brief.finding[1] in (elsewhere / "brief.html").read_text(encoding="utf-8")
    assert "--overwrite" in command("brief", "run", status=2).stderr


def test_observed_counts_are_drawn_over_the_runs_own_counts_of_the_same_weeks(elsewhere):
    results = abm.run(TOWN)
    results.daily[["date", "new_deaths"]][3:].to_csv("deaths.csv", index=False)
    pyplot.close(figure := abm.plot(abm.with_observed(results, "deaths.csv"), "observed", language="es"))
    run, observed = (dict(own.get_xydata().tolist()) for own in figure.axes[0].lines)
    assert sum(observed.values()) > 10 and observed.items() <= run.items()
    figure.draw_without_rendering()  # Long after the call, the axis still has its language.
    assert "abr" in " ".join(own.get_text() for own in figure.axes[0].get_xticklabels())
    command("run", *QUICK, "--observed", "deaths.csv", "--out", "run")
    assert abm.load_results("run").observed["last_day"].max() < 40


@settings(max_examples=300)
@given(st.floats(-3e8, 3e8), st.floats(1e-3, 1e7), st.floats(1e-3, 1e7))
def test_a_change_in_words_has_the_direction_of_its_mean_and_no_minus_sign_or_nine_digits(mean, below, above):
    low, high = mean - below, mean + above
    cell = change_cell(Estimate(mean, low, high, mean, low, high, (), low * high <= 0), "infections")
    assert "-" not in str(cell) and not re.search(
        r"\d,\d{3},\d{3}", str(cell) + rounded(mean) + mean_and_interval(mean, low, high)[1]
    )
    if low * high <= 0:
        assert cell.figure == "no detectable effect"
    else:
        assert ("more" if mean < 0 else "fewer") not in str(cell)
        size = (
            numbers(cell.figure)[0] * (1e6 if "million" in cell.figure else 1)
            if cell.figure != "no change"
            else 0
        )
        assert size == pytest.approx(np.abs(mean), abs=below + above, rel=0.01)
