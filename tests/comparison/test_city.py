"""Fits to runs of the city."""

import json

import numpy as np
import pytest

import abm
from abm.comparison.models import MODELS
from abm.comparison.sources import summed
from abm.translation import Message
from abm.translation.stored import revived
from tests.support.scenarios import UNIFORM, everything, rule, small
from tests.support.translation import stays_english


@pytest.fixture(scope="module")
def town():
    return abm.run("town", 20)


@pytest.fixture(scope="module")
def ranked(town):
    return abm.fit(town, "all")


@pytest.fixture(scope="module")
def daily():
    return abm.run(everything()).daily


@pytest.mark.parametrize("name", [name for name, model in MODELS.items() if model.has_people])
def test_a_models_compartments_hold_everyone_once(name, daily):
    compartments = np.array([summed(daily, own) for own in MODELS[name].compartments.values()])
    assert (compartments.sum(axis=0) == 3000).all()
    assert compartments.min() >= 0 < compartments.max(axis=1).min()


def test_sair_fits_the_mean_of_the_town_and_seair_does_better(ranked):
    assert ranked.fits["seair"].error < ranked.fits["sair"].error <= 0.12
    assert (
        ranked.ranking["rank"].dropna().index.tolist()
        == ranked.ranking["shared_error"][:5].sort_values().index.tolist()
    )
    assert (ranked.model, ranked.ranking.index[-1]) == ("seair", "cosine")


def texts_of(fit):
    return [*fit.findings, *fit.notes, fit.interval, *fit.estimates["meaning"]]


def test_all_that_a_fit_says_can_be_translated(ranked):
    texts = [own for fit in (ranked, *ranked.fits.values()) for own in texts_of(fit)]
    texts += filter(None, ranked.ranking["note"])
    texts += [own.meaning for model in MODELS.values() for own in model.declared.values()]
    assert [own for own in texts if not isinstance(own, Message)] == stays_english(texts) == []


def test_what_a_saved_fit_says_can_still_be_translated(ranked, tmp_path):
    abm.save_results(ranked, tmp_path)
    stored = revived(json.loads((tmp_path / "fit.json").read_text(encoding="utf-8")))
    texts = [*stored["findings"], *stored["notes"], stored["estimates"]["R0"]["meaning"]]
    assert all(isinstance(own, Message) for own in [*texts, stored["ranking"][-1]["note"]])


def test_compartments_that_the_run_never_uses_are_held_at_zero(ranked):
    for name, unused in {"sair": ["Q", "I_h"], "sairv": ["A_C", "I_h", "V"], "seirqdp": ["Q"]}.items():
        fit = ranked.fits[name]
        assert not abm.equations(name).simulate(180, fit.parameters)[unused].to_numpy().any()
        assert not set(unused) & set(fit.errors)


def test_the_citys_own_r0_and_rates_stand_beside_the_fitted_ones(ranked):
    seair, sair = ranked.fits["seair"].estimates, ranked.fits["sair"].estimates
    assert seair.loc["R0", "city"] == pytest.approx(2.5, rel=0.05)
    assert 5.8 - 2.5 < 1 / seair.loc["sigma", "city"] < 3.7  # It lasts at least a day, which adds a little.
    for table, rate in ((seair, "sigma"), (sair, "q"), (sair, "tau_AL")):
        assert table.loc[rate, "value"] == pytest.approx(table.loc[rate, "city"], rel=0.1)
    assert "but the city's is 2.5" in " ".join(ranked.fits["sair"].findings)


def test_against_a_run_an_interval_ends_where_the_error_is_a_tenth_higher(town, ranked):
    best = ranked.fits["sir"]
    for end in best.estimates.loc["gamma", ["low", "high"]]:
        assert abm.fit(town, "sir", fixed={"gamma": end}).error / best.error == pytest.approx(1.1, abs=0.03)


def test_the_true_rates_of_a_city_with_fixed_durations_are_their_inverses():
    city = abm.fit(abm.run(small(UNIFORM, {"days": 150})), "seair").estimates["city"]
    assert city[["sigma", "gamma_I"]].tolist() == pytest.approx([1 / 3, 1 / 7], rel=0.001)


def test_sair_fits_testing_and_tracing_with_quarantine_and_confirmed_cases():
    fit = abm.fit(abm.run("test_trace_isolate", 10))
    assert list(fit.errors) == ["S", "A_L", "I_L", "Q", "I_h", "R"]
    assert max(fit.errors.values()) < 0.12


def test_the_band_is_that_of_the_replicates_and_a_window_keeps_the_runs_days(town):
    curve = abm.fit(town, "sir", start="2020-03-21", end=60, horizon=10, backtests=0).curves.query(
        "series == 'S'"
    )
    by_day = town.daily.groupby("day")["susceptible"]
    assert curve["day"].tolist() == list(range(20, 71))
    assert curve["forecast"].sum() == 10
    assert curve["observed_high"].to_numpy() == pytest.approx(by_day.quantile(0.95)[20:71].to_numpy())
    assert curve["fitted"].iloc[0] == pytest.approx(by_day.mean()[20])


def test_a_run_can_be_fitted_by_what_was_reported_alone():
    results = abm.run(small({"days": 80}, rule("testing", tests_per_100k=5000)), 3)
    fit = abm.fit(results, "seirqdp", series={"new_cases": "reported_cases"})
    observed = fit.curves.query("series == 'new_cases'")["observed"]
    assert observed.sum() == pytest.approx(results.daily["reported_cases"].sum() / 3, rel=0.01)


def test_a_run_of_several_waves_is_said_to_be_missed():
    findings = " ".join(abm.fit(abm.run("triggered_lockdowns"), "sir").findings)
    assert "poorly" in findings
    assert "waves of infected" in findings


@pytest.mark.parametrize(
    "settings",
    [
        {"disease.transmissibility": 0},
        {"disease.recovery": False},
        {"disease.preset": "measles"},
        {"days": 8},
    ],
)
def test_an_odd_run_gives_a_ranking_and_a_report(settings, tmp_path):
    fit = abm.fit(abm.run(small(settings)), "all", starts=1)
    assert fit.ranking["rank"].max() == 5
    assert ">nan" not in abm.save_results(fit.fits["sair"], tmp_path).read_text(encoding="utf-8")


def test_a_run_with_no_infection_is_refused():
    with pytest.raises(abm.FitError, match="Nobody is infected"):
        abm.fit(abm.run(small({"disease.initial_infections": 0})))
