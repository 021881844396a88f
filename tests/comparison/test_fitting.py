"""Fits to real and to synthetic tables."""

import numpy as np
import pandas as pd
import pytest

import abm
from tests.support.reference import reference_path, reference_table
from tests.support.translation import stays_english


def series(*names):
    return {name: name for name in names}


CUBA_2021 = {
    "series": series("active", "quarantine", "recovered"),
    "start": "2021-01-01",
    "end": "2021-02-20",
}
CUBA_2021 |= {"population": 11.2e6}
CUBA_2020 = {"population": 11.2e6, "end": "2020-06-11", "model": "sairv"}
PANAMA = {"population": 4_135_104, "end": "2020-05-06", "model": "seirqdp"}
WINTER = {"start": "2020-11-01", "end": "2021-04-14", "model": "two-state"}
THREE = PANAMA | {"series": series("active"), "preset": "published", "free": ["alpha", "beta", "initial_E"]}
PUBLISHED, SMOOTH, CHANGE = {"preset": "published"}, {"alpha": "smooth"}, {"fixed": {"change_day": 75}}
ALL_OF_SAIRV, FROM_START = {"series": series("active", "confirmed", "deaths")}, {"preset": "published-start"}


@pytest.mark.parametrize(
    ("table", "options", "limit"),
    [
        ("cuba", CUBA_2021, 0.10),
        ("cuba", CUBA_2021 | PUBLISHED, 0.125),
        ("cuba", CUBA_2021 | PUBLISHED | {"fixed": SMOOTH}, 0.125),
        (
            "cuba",
            CUBA_2021 | PUBLISHED | {"fixed": SMOOTH | {"m": 0.0007}, "bounds": {"gamma_h": (0.02, 0.5)}},
            0.10,
        ),
        ("cuba", CUBA_2020 | PUBLISHED | {"series": series("active")}, 0.135),
        ("cuba", CUBA_2020 | PUBLISHED | {"series": series("active")} | CHANGE, 0.045),
        ("cuba", CUBA_2020 | PUBLISHED | ALL_OF_SAIRV, 0.125),
        ("cuba", CUBA_2020 | PUBLISHED | ALL_OF_SAIRV | CHANGE, 0.11),
        ("cuba", CUBA_2020, 0.125),
        ("panama", PANAMA | FROM_START | {"series": series("active")}, 0.031),
        ("panama", PANAMA | FROM_START | {"series": {"active": "confirmed"}}, 0.029),
        ("panama", PANAMA | FROM_START | {"series": series("active", "recovered", "deaths")}, 0.195),
        ("panama", PANAMA | {"series": series("active")}, 0.031),
        ("santiago_de_cuba", WINTER | {"fixed": {"a3": 0, "b3": 0}}, 0.47),
        ("santiago_de_cuba", WINTER, 0.42),
        ("amazonas", WINTER | {"fixed": {"a3": 0, "b3": 0}}, 0.46),
        ("amazonas", WINTER, 0.45),
    ],
)
def test_a_refit_to_the_papers_data_is_within_its_limit(table, options, limit):
    assert abm.fit(reference_path(f"{table}_daily.csv"), **options).error <= limit


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("panama_daily.csv", {}),
        ("as-published/covid_panama_new.csv", {"series": {"active": "casos_activos"}}),
        ("panama_daily.csv", {"method": "annealing"}),
        ("panama_daily.csv", {"method": "evolution"}),
    ],
)
def test_three_parameters_fit_panama_and_land_near_the_paper(file, options):
    fit = abm.fit(reference_path(file), **THREE | options)
    assert fit.error <= 0.033
    assert fit.estimates["value"].tolist() == pytest.approx([2.870, 0.0280226, 0.387718, 180.04], rel=0.002)
    assert not fit.estimates["on_bound"].any()


def test_with_all_seven_free_panama_determines_neither_r0_nor_deaths_apart_from_recoveries():
    fit = abm.fit(reference_table("panama_daily.csv"), **PANAMA, **FROM_START, series=series("active"))
    assert set(fit.estimates.query("on_bound").index) == {"gamma", "delta", "lambda", "kappa"}
    assert not fit.estimates.loc[["R0", "lambda", "kappa"], "determined"].any()
    assert fit.estimates.loc["R0", "low"] < 2.9 < 4.9 < fit.estimates.loc["R0", "high"]
    assert "On a bound" in " ".join(fit.findings)


def test_sair_loses_to_the_last_value_in_cuba_and_says_so():
    fit = abm.fit(reference_table("cuba_daily.csv"), **CUBA_2021, **PUBLISHED, horizon=30, backtests=1)
    after = fit.backtest.query("series == 'active'").iloc[-1]
    assert after["last_value_error"] == pytest.approx(0.22, abs=0.005)
    assert 0.31 < after["error"] < 0.41
    assert "loses to repeating the last value" in " ".join(fit.findings)
    assert stays_english([*fit.findings, *fit.notes]) == []


TRUTH = {"alpha": 0.03, "beta": 0.45, "lambda": 0.04, "kappa": 0.004, "initial_E": 300}
KNOWN = abm.equations("seirqdp").simulate(80, "published", **TRUTH, initial_Q=0)[["Q", "R", "D"]]
SYNTHETIC = {"model": "seirqdp", "preset": "published", "free": list(TRUTH), "starts": 1, "start": 0}


def noisy(kind, rng):
    active, recovered, deaths = KNOWN.to_numpy().T
    if kind == "in proportion":
        return KNOWN.to_numpy() * rng.lognormal(0, 0.05, KNOWN.shape)
    if kind == "persistent":
        drift = pd.DataFrame(rng.normal(0, 0.1, KNOWN.shape)).ewm(alpha=0.3, adjust=False).mean().to_numpy()
        return KNOWN.to_numpy() * (1 + drift)
    # Each day's new counts are drawn, so that errors add up and the series share them.
    totals = np.column_stack([active + recovered + deaths, recovered, deaths])
    confirmed, recovered, deaths = rng.poisson(np.diff(totals, axis=0, prepend=0).clip(0)).cumsum(axis=0).T
    return np.column_stack([np.maximum(confirmed - recovered - deaths, 0), recovered, deaths])


def as_table(values):
    return pd.DataFrame(values, columns=["active", "total_recovered", "total_deaths"]).rename_axis("day")


@pytest.mark.parametrize("kind", ["in proportion", "persistent", "counted"])
def test_known_parameters_are_recovered_and_the_intervals_cover_them_about_as_often_as_they_claim(kind):
    rng, truth = np.random.default_rng(1), pd.Series(TRUTH)
    fits = [abm.fit(as_table(noisy(kind, rng)), **SYNTHETIC) for _ in range(50)]
    value, low, high = (
        pd.DataFrame(fit.estimates[own].to_dict() for fit in fits)[list(TRUTH)]
        for own in ("value", "low", "high")
    )
    assert value.median().to_numpy() == pytest.approx(truth.to_numpy(), rel=0.04)
    assert ((low <= truth) & (truth <= high)).mean(axis=None) > 0.88
    assert ((high - low).median() / (2 * 1.96 * value.std())).between(0.7, 1.5).all()
    bands = np.array(
        [fit.curves.query("series == 'active'")[["low", "high"]].to_numpy()[5:].T for fit in fits]
    )
    true_curve = KNOWN["Q"].to_numpy()[5:]
    assert 0.88 < ((bands[:, 0] <= true_curve) & (true_curve <= bands[:, 1])).mean() < 0.995


@pytest.mark.parametrize(
    ("name", "truth", "held", "states"),
    [
        ("sair", {"b0": 0.03, "d": 0.25, "gamma_h": 0.12}, "cuba-2021", {"I_h": "active", "C": "confirmed"}),
        (
            "sairv",
            {"b0": 0.07, "delta": 0.016, "gamma_h": 0.08},
            "cuba-2020",
            {"I_h": "active", "C": "confirmed"},
        ),
        ("sir", {"beta": 0.4, "gamma": 0.15}, {"initial_I": 50}, {"I": "active", "R": "recovered"}),
        ("seair", {"beta": 0.6, "gamma_I": 0.15}, {"initial_E": 500}, {"I": "active", "C": "confirmed"}),
    ],
)
def test_each_model_recovers_its_own_parameters_from_noisy_data(name, truth, held, states):
    table = abm.equations(name).simulate(90, held, **truth)[list(states)].rename(columns=states)
    table.iloc[1:] *= np.random.default_rng(2).lognormal(0, 0.03, (90, 2))
    fit = abm.fit(
        table, name, series=series(*table), counts="cumulative", preset=held, free=list(truth), start=0
    )
    assert fit.estimates["value"][list(truth)].to_dict() == pytest.approx(truth, rel=0.06)


@pytest.fixture(scope="module")
def table():
    return as_table(noisy("in proportion", np.random.default_rng(3)))


def test_missing_values_are_skipped():
    gaps = as_table(KNOWN.to_numpy())
    gaps.iloc[20:30, 0] = gaps.iloc[3::4, 1] = gaps.iloc[50:53] = np.nan
    fit = abm.fit(gaps, **SYNTHETIC)
    assert fit.estimates["value"][list(TRUTH)].to_dict() == pytest.approx(TRUTH, rel=1e-4)
    assert fit.curves.query("series == 'active'")["observed"].isna().sum() == 13


def test_weekly_counts_give_rates_per_day():
    daily = abm.equations("sir").simulate(140, beta=0.3, gamma=0.1, initial_I=20)
    weekly = pd.DataFrame({"new_cases": -daily["S"][::7].diff()}).dropna()
    fit = abm.fit(weekly, "sir", series=series("new_cases"), population=1e6, fixed={"reported": 1})
    assert fit.r0 == pytest.approx(3, rel=0.003)
    assert fit.parameters["gamma"] == pytest.approx(0.1, rel=0.003)


def test_weights_fixed_values_and_bounds_are_obeyed(table):
    skewed = table.assign(total_deaths=table["total_deaths"] * np.linspace(3, 1, 81))
    options = {"model": "seirqdp", "preset": "published", "counts": "cumulative"}
    even, heavy = (abm.fit(skewed, weights={"deaths": weight}, **options) for weight in (1, 50))
    assert heavy.errors["deaths"] < even.errors["deaths"] < even.errors["deaths"] + heavy.error - even.error
    bound = abm.fit(table, fixed={"delta": 0.2, "gamma": None}, bounds={"beta": (0.1, 0.3)}, **options)
    assert [bound.parameters[name] for name in ("delta", "gamma", "beta")] == pytest.approx(
        [0.2, 0.4306, 0.3]
    )
    assert bound.estimates.loc["beta", "on_bound"]


def test_a_seed_repeats_a_fit(table):
    one, other = (abm.fit(table, "seirqdp", population=4e6, seed=5) for _ in range(2))
    assert one.curves.equals(other.curves)


def test_a_back_test_sees_nothing_after_its_origin(table):
    fit = abm.fit(table, **SYNTHETIC, horizon=10, backtests=3)
    origin = fit.backtest["origin"].min()
    ahead = abm.fit(table.loc[:origin], **SYNTHETIC, horizon=10, backtests=0).curves.query(
        "series == 'active' and forecast"
    )
    future = table["active"].loc[origin + 1 : origin + 10].to_numpy()
    expected = [
        np.linalg.norm(future - own) / np.linalg.norm(future)
        for own in (ahead["fitted"], table["active"][origin])
    ]
    scored = fit.backtest.query("origin == @origin and series == 'active'")
    assert scored[["error", "last_value_error"]].iloc[0].tolist() == pytest.approx(expected, rel=1e-4)
    assert fit.backtest["origin"].nunique() == 3


def test_a_search_that_runs_out_of_time_says_so(table):
    assert "was stopped" in abm.fit(table, population=4e6, max_seconds=0).findings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"population": None}, "--population"),
        ({"population": 50}, "population is 50"),
        ({"model": "sairr"}, "Did you mean sair"),
        ({"fixed": {"tau_q": 1}}, "no parameter 'tau_q'"),
        ({"fixed": {"d": 2}}, "from 0 to 1"),
        ({"fixed": {"P_f": -2}}, "at least 0"),
        ({"fixed": {"alpha": "smoth"}}, "Did you mean smooth"),
        ({"bounds": {"d": (0.5, 0.1)}}, "lower comes first"),
        ({"free": ["rho"]}, "no bounds"),
        ({"weights": {"cases": 1}}, "not among the series"),
        ({"preset": "cuba"}, "no preset"),
        ({"start": 70, "end": 20}, "leave 0 rows"),
        ({"start": "2020-01-01"}, "only day numbers"),
        ({"start": 76, "series": {"active": "active"}}, "5 observations for"),
        ({"model": "sir", "series": {"deaths": "total_deaths"}}, "none of the series"),
        ({"fixed": {"initial_A_L": 1e9}}, "more people in its states"),
        (
            {"model": "two-state", "preset": "santiago-de-cuba", "free": [], "fixed": {"initial_x1": 1}},
            "blows up",
        ),
        ({"model": "all", "fixed": {"d": 0.1}}, "one model"),
        ({"horizn": 5}, "Did you mean horizon"),
    ],
)
def test_a_fit_that_cannot_be_made_says_why(options, words, table):
    with pytest.raises(abm.InputError, match=words) as refusal:
        abm.fit(table, **{"population": 4e6} | options)
    assert stays_english([str(refusal.value)]) == []
