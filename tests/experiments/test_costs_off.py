"""Costs that were not counted are never shown as zeros or as empty cells."""

import pandas as pd
import pytest

import abm
from abm.reports.tables import COSTS_NOT_COUNTED, outcome_sections
from abm.scenario.money import COSTS_OF_ABSENCE
from tests.support.scenarios import rule, small

ON = small({"city.population": 500, "days": 25, "disease.severity": 10}, rule("closed_places"))
OFF = abm.load_scenario(ON, {"costs.enabled": False})
RATES = {"disease.transmissibility": [0.01, 0.03]}


def costs_among(names):
    return [name for name in names if name.startswith(COSTS_OF_ABSENCE)]


@pytest.fixture(scope="module")
def results():
    return abm.run(OFF, 2, baseline=True)


def test_a_run_has_the_same_outcomes_less_the_costs(results):
    counted = abm.run(ON, 2, baseline=True)
    assert results.outcomes.equals(counted.outcomes.drop(columns=list(COSTS_OF_ABSENCE)))
    for table in (lambda own: own.summary, lambda own: own.averted, lambda own: own.baseline.summary):
        assert table(results).equals(table(counted).drop(index=list(COSTS_OF_ABSENCE)))
    assert costs_among(abm.CityModel(OFF).results().summary.index) == []


def test_its_folder_opens_again_and_its_report_and_tables_say_what_was_not_counted(results, tmp_path):
    page = abm.save_results(results, tmp_path).read_text(encoding="utf-8")
    assert COSTS_NOT_COUNTED in page
    assert "Work days lost" not in page
    assert "work_days_lost" not in (tmp_path / "summary.json").read_text(encoding="utf-8")
    assert abm.load_results(tmp_path).averted.equals(results.averted)
    costs = outcome_sections(results)[-1]
    assert (list(costs.table.index), costs.note) == (["Bed-days"], COSTS_NOT_COUNTED)


def test_its_costs_cannot_be_plotted(results):
    with pytest.raises(abm.InputError, match=r"costs\.enabled is false"):
        abm.plot(results, "costs")


@pytest.mark.parametrize(
    ("make", "some_count"),
    [
        (lambda: abm.sweep(OFF, RATES, 2), False),
        (lambda: abm.sweep(ON, {"costs.enabled": [True, False]}, 2), True),
        (lambda: abm.compare({"on": ON, "off": OFF}, 2), True),
        (lambda: abm.compare({"off": OFF, "on": ON}, 2), True),
        (lambda: abm.sensitivity(OFF, RATES, samples=4), False),
        (lambda: abm.frontier(OFF, RATES, 1, cost="bed_days", fresh_replicates=2), False),
    ],
)
def test_an_experiment_gives_costs_only_if_every_run_counted_them(make, some_count, tmp_path):
    page = abm.save_results(make(), tmp_path).read_text(encoding="utf-8")
    experiment = abm.load_experiment(tmp_path)
    for table in (*experiment.tables.values(), experiment.daily()):
        assert costs_among([*table, *table.get("outcome", pd.Series())]) == []
    assert experiment.runs["bed_days"].any()
    assert "Work days lost" not in page
    assert ("costs.enabled is false in some runs" in page) == some_count


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda **out: abm.compare_rules(OFF, **out), "Ranking the rules .* is false.*--set"),
        (lambda **out: abm.frontier(OFF, **out), "work_days_lost .* is false"),
        (lambda **out: abm.frontier(OFF, cost="tests", limits="income_lost<=9", **out), "income_lost"),
        (lambda **out: abm.frontier(ON, {"costs.enabled": [True, False]}, **out), "is varied"),
        (
            lambda **out: abm.sweep(OFF, RATES, outcome="school_days_lost_per_pupil_deprived", **out),
            "is false",
        ),
        (
            lambda **out: abm.sweep(ON, {"costs.enabled": "true,false"}, outcome="income_lost", **out),
            "is varied",
        ),
        (lambda **out: abm.sensitivity(OFF, outcome="confined_days", **out), "is false"),
    ],
)
def test_a_question_about_costs_is_refused_before_any_run(ask, words, tmp_path):
    with pytest.raises(abm.InputError, match=words) as raised:
        ask(out=tmp_path / "out")
    assert "costs.enabled" in str(raised.value)
    assert not list(tmp_path.iterdir())
