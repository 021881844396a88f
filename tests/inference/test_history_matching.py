"""Calibration of named settings, and the ensembles that it writes."""

from unittest import mock

import numpy as np
import pandas as pd
import pytest

import abm
from abm.inference.history_matching.emulator import _STEPS, Emulator, plausible
from abm.inference.observations import observe
from abm.scenario.ensembles import member_of
from benchmarks.calibration import recovered
from tests.support.command import command
from tests.support.fits import cluster, stop_after
from tests.support.scenarios import as_bytes, rule, small, stepped

pytestmark = pytest.mark.usefixtures("elsewhere")
TOWN = small({"days": 40, "disease.initial_infections": 60})
STEPS = "abm.inference.history_matching.emulator._STEPS"
RATE = "disease.transmissibility"
QUICK = {"vary": {RATE: "0.005:0.06:log", "reported.cases.share": [1], "reported.cases.delay_days": [0]}}
QUICK |= {"waves": 2, "samples": 20, "members": 10}


@pytest.fixture(scope="module", autouse=True)
def short_chains():
    """Enough for one or two unknowns."""
    with mock.patch(STEPS, 150):
        yield


@pytest.fixture(scope="module")
def cases():
    daily = abm.run(small({"days": 40, "disease.initial_infections": 60, RATE: 0.03})).daily
    return pd.DataFrame({"date": daily["date"], "new_cases": daily["new_symptomatic"]})


@pytest.fixture(scope="module")
def found(cases):
    return abm.calibrate(TOWN, cases, **QUICK)


def test_the_intervals_of_a_synthetic_epidemic_hold_its_values_and_are_narrow(monkeypatch):
    monkeypatch.setattr(STEPS, _STEPS)
    table = pd.concat([recovered(number, population=10_000) for number in range(2)])
    assert table["held"].sum() >= 7  # Of eight true 95 % intervals, one misses a third of the time.
    assert table["width"].median() < 0.5


def test_the_posterior_of_a_known_curve_holds_the_truth_at_its_stated_rate():
    rng, held = np.random.default_rng(0), []

    def counts(points):
        return rng.poisson(np.exp(3 + 2 * points[..., :1] + points[..., 1:] * np.linspace(-1, 1, 12)))

    emulator = Emulator(points := rng.random((300, 2)), counts(points), 0.1)
    for seed in range(10):
        truth = rng.uniform(0.2, 0.8, 2)
        draws = plausible(emulator, counts(truth) * rng.gamma(100, 0.01, 12), 0, 1, seed)[0]
        held += list((truth - draws.mean(axis=0)) / draws.std(axis=0))
    assert 0.55 < np.std(held) < 1.45  # Three standard errors of 20 normal scores.


def test_held_out_days_have_no_part_in_the_fit_and_are_scored_beside_the_last_value(cases, found):
    other = abm.calibrate(
        TOWN, cases.assign(new_cases=cases["new_cases"].mask(cases.index >= 32, 500)), **QUICK
    )
    assert other.parameters.equals(found.parameters)
    assert found.parameters["low"][0] < 0.03 < found.parameters["high"][0]
    later, last = cases["new_cases"][32:], cases["new_cases"][31]
    assert found.scores["last_value_error"][0] == pytest.approx(
        np.linalg.norm(later - last) / np.linalg.norm(later)
    )
    assert found.scores["held_out_error"][0] < other.scores["held_out_error"][0]


def test_a_stopped_calibration_goes_on_on_a_cluster_to_the_same_result(cases, found):
    with pytest.raises(KeyboardInterrupt):
        abm.calibrate(TOWN, cases, **QUICK, out="fit", progress=stop_after(27))
    with cluster() as own:
        again = abm.calibrate(TOWN, cases, **QUICK, out="fit", scheduler=own.scheduler_address)
    assert again.draws.equals(found.draws)
    assert again.facts["simulated"] == found.facts["simulated"] - 27
    with pytest.raises(abm.InputError, match="overwrite"):
        abm.calibrate(TOWN, cases[:-1], **QUICK, out="fit")


def test_the_command_writes_a_report_and_scenarios_that_other_commands_take(cases, elsewhere):
    cases.to_csv("cases.csv", index=False)
    quick = ["--waves", 1, "--members", 10, "--samples", 30, "--set", "city.population=1000", "--days", 40]
    command("calibrate", "town", "cases.csv", *quick, "--out", "fit")
    assert "Repeat the last value" in (elsewhere / "fit" / "report.html").read_text(encoding="utf-8")
    assert "ensemble" in command("rules", "fit/ensemble.toml", "--replicates", 2, "--days", 3).stdout
    stored = abm.load_experiment("fit")
    with pytest.warns(abm.ScenarioWarning, match="No data check those days"):
        assert abm.load_scenario("fit/best.toml").value(RATE) == pytest.approx(stored.parameters["best"][0])

    ensemble = elsewhere / "fit" / "ensemble.toml"
    ensemble.write_text(edited := ensemble.read_text(encoding="utf-8") + "# Mine.", encoding="utf-8")
    again = ["calibrate", "town", "cases.csv", *quick, "--out", "fit"]
    assert "ensemble.toml was edited" in command(*again, status=2).stderr
    assert ensemble.rename("mine.toml").read_text(encoding="utf-8") == edited
    assert "0 of them new" in command(*again).stdout


def test_reports_are_a_share_of_the_cases_and_late_by_the_stated_mean(cases):
    observations = observe(cases, None, TOWN, None, 39, {})
    daily = {"new_symptomatic": np.eye(40)[5] * 1000}
    seen = observations.of_run(daily, {"reported.cases.share": 0.3, "reported.cases.delay_days": 6})
    assert (seen.sum(), np.average(np.arange(40), weights=seen)) == pytest.approx((300, 11), rel=0.002)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"vary": {RATE: [0.01, 0.02]}}, "needs a range"),
        ({"vary": {"city.population": "100:200"}}, "cannot be calibrated"),
        ({"vary": {"reported.deaths.share": "0:1"}}, "not of a series"),
        ({"vary": {"people.employment": "0:2"}}, "people.employment"),
        ({"series": {"death": "new_cases"}}, "deaths"),
        ({"end": 2}, "fewer than 4"),
        ({"noise": 0}, "no model is exact"),
    ],
)
def test_bad_input_is_refused_before_any_run(cases, options, words):
    with pytest.raises(abm.InputError, match=words):
        abm.calibrate(TOWN, cases, progress=lambda *_: pytest.fail("it ran"), **options)


def test_each_replicate_of_an_ensemble_is_its_members_own_run_and_the_interval_spans_the_members():
    members = [{RATE: rate, "rules.open_places.compliance@9": 20 * rate} for rate in (0.01, 0.02, 0.04)]
    scenario = small(rule("open_places"), {"ensemble": members, "days": 30})
    results = abm.run(scenario, 30)
    alone = abm.CityModel(small(rule("open_places"), members[1], {"days": 30}), 4).run().daily
    assert results.daily.query("replicate == 4").reset_index(drop=True).equals(alone)
    assert member_of(scenario, 4).changes[0].set == {"rules.open_places.compliance": 0.4}
    low, high = results.summary.loc["infections", ["low", "high"]]
    assert results.outcomes["infections"].between(low, high).mean() > 0.85
    stepped(abm.CityModel(scenario, 4), 5).save("saved")
    assert as_bytes(abm.CityModel.load("saved").run()) == as_bytes(abm.CityModel(scenario, 4).run())


def test_a_missing_day_is_counted_and_admissions_are_called_so(cases):
    table = cases.rename(columns={cases.columns[1]: "ingresos"}).drop(cases.index[9])
    observations = observe(table, {"admissions": "ingresos"}, TOWN, None, 39, {})
    assert observations.gaps == 1
    assert "'ingresos' is admissions." in observations.notes
