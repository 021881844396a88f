"""Non-response: the formulas against Monte Carlo, and which method mends what."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.surveillance.imputation import Sums, model_error, sums_of, totals
from tests.support.reference import reference_path, reference_table
from tests.support.scenarios import small


def population(count=4000):
    rng = np.random.default_rng(1)
    x, age = rng.gamma(4, size=count), rng.choice([25, 45, 75], count)
    return pd.DataFrame({"auxiliary": x, "age": age, "outcome": age / 10 + 2 * x + rng.normal(size=count)})


def test_the_predictors_bias_and_mean_squared_error_match_monte_carlo():
    rng = np.random.default_rng(1)
    x, answers, one = rng.uniform(1, 3, 50), np.arange(50) < 30, np.zeros(50, dtype=int)
    x[~answers] += 0.5
    y = 2 * x + rng.normal(0, 0.7, (20_000, 50))
    sums = Sums(*np.array([sums_of(one, 1, x, own, answers) for own in y]).swapaxes(0, 1))
    error = totals("predictor", sums, np.array([1.4]), np.array([1.4]))[:, 0] - y.sum(axis=1)
    bias, variance = (own[0, 0] for own in model_error(sums, 0.6, 0.49))
    assert bias == pytest.approx(20 * 0.6 * (x[answers].mean() - x[~answers].mean()))
    assert variance == pytest.approx(20 * 50 * 0.49 / 30)
    assert error.mean() == pytest.approx(bias, abs=4 * standard_error(error))
    assert np.mean(error**2) == pytest.approx(bias**2 + variance, abs=4 * standard_error(error**2))


def standard_error(values):
    return values.std() / len(values) ** 0.5


@pytest.mark.parametrize("guess", [0.5, 1])
def test_the_study_is_unbiased_where_it_should_be_and_agrees_with_its_formulas(guess):
    study = abm.study_survey(population(20_000 if guess == 1 else 4000), size=200, guess=guess)
    table = study.errors.set_index(["mechanism", "method", "stratified"]).sort_index()
    clear = table["bias"].abs() > 4 * table["bias_error"]
    assert not clear["completely_at_random"].drop("ratio").any()
    assert clear["at_random", "respondents"].all()
    assert clear["at_random", "predictor", True] == (guess != 1)
    assert clear["not_at_random"].drop("ratio").all()
    for mechanism in ("completely_at_random", "at_random"):
        own = table.loc[mechanism, "predictor", True]
        assert own["bias"] == pytest.approx(own["formula_bias"], abs=4 * own["bias_error"])
        assert own["mse"] == pytest.approx(own["formula_mse"], rel=0.13)  # Four times the root of 2 / 2,000.
    strata = study.strata.query("mechanism == 'at_random' and method == 'predictor'")
    assert strata["stratum"].tolist() == ["age 19-30", "age 31-60", "age 71+"]
    assert strata["slope"].tolist() == pytest.approx([2] * 3, abs=0.06)
    assert strata["mse"].tolist() == pytest.approx(strata["formula_mse"].tolist(), rel=0.15)


def test_a_tables_own_missing_outcomes_are_imputed_with_its_weights():
    table = pd.DataFrame({"x": [1, 2, 3, 6], "y": [2, 4, 6, None], "w": [1, 1, 2, 4]})
    study = abm.study_survey(
        table, coefficient=1, repeats=2, columns={"outcome": "y", "auxiliary": "x", "weight": "w"}
    )
    found = study.estimates.drop_duplicates("method")["estimate"].tolist()
    assert found == pytest.approx([18 / 4, (18 + 4 * 12) / 8, (18 + 4 * (2.25 + 6)) / 8])


def test_the_truth_of_a_simulated_survey_is_that_of_the_run():
    daily = (results := abm.run(small())).daily.iloc[20]
    living = results.scenario.city.population - daily["dead"]
    study = abm.study_survey(results, day=20, repeats=20)
    assert study.facts["truth"] == pytest.approx(1 - daily["susceptible"] / living)
    assert study.strata.query("method == 'ratio' and mechanism == 'at_random'")[
        "share"
    ].sum() == pytest.approx(1)


def test_it_runs_on_nhanes():
    named = {"outcome": "BMI", "condition": "Diabetes", "weight": "WTINT2YR"}
    study = abm.study_survey(reference_path("survey_nhanes_2011_adults.csv"), columns=named, repeats=50)
    known = reference_table("survey_nhanes_2011_adults.csv").dropna(subset="BMI")
    assert study.facts["truth"] == pytest.approx(np.average(known["BMI"], weights=known["WTINT2YR"]))
    assert study.estimates["estimate"].between(28, 29.5).all()


def test_codes_are_asked_about_and_the_order_of_rows_does_not_rank_the_ages():
    table = pd.DataFrame(
        {"edad": ["60+", "0-19", "20-59"] * 4, "auxiliar": range(12), "outcome": [1, 2, 2, 98] * 3}
    )
    with pytest.raises(abm.InputError, match="--missing 98"):
        abm.study_survey(table)
    with pytest.raises(abm.InputError, match="Say which is a yes"):
        abm.study_survey(table, missing="98")
    study = abm.study_survey(table, missing="98", columns={"outcome": "outcome=1"}, repeats=2)
    assert study.facts["truth"] == pytest.approx(1 / 3)
    assert study.strata["stratum"][:3].tolist() == ["age 0-19", "age 20-59", "age 60+"]
