"""The studies of the length of stay and of markers."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit
from sklearn.metrics import roc_auc_score

import abm
from tests.support.reference import reference_path
from tests.support.scenarios import small


def test_the_stays_of_a_run_add_up_to_its_days_in_hospital():
    results = abm.run(small({"disease.severity": 5, "days": 400}))
    study = abm.study_stay(results)
    assert study.patients["stay"].sum() == results.daily["hospitalized"].sum()
    assert len(study.patients) == results.daily["new_hospitalized"].sum()
    assert not {"died", "intensive_care"} & set(study.facts["features"])
    assert abm.study_markers(results).facts["with_outcome"] == results.daily["new_deaths"].sum()


def test_k_means_beats_the_median_only_where_the_features_tell_of_the_stay():
    rng = np.random.default_rng(1)
    grade = rng.integers(4, size=200)
    table = pd.DataFrame(
        {"grade": grade, "noise": rng.random(200), "stay": 5 + 6 * grade + rng.uniform(-1, 1, 200)}
    )
    told, blind = (
        abm.study_stay(table, features=own).predictors.set_index("predictor") for own in ("grade", "noise")
    )
    assert told["within"].tolist() == [pytest.approx(0.25, abs=0.15), 1, 1]
    assert blind["within"].max() < 0.35  # With a patient's own stay to choose the cluster, it would be 1.


def test_stays_come_from_dates_and_a_group_of_one_gets_no_test():
    days = np.arange(12)
    table = pd.DataFrame({"ingreso": "2020-03-01", "egreso": [f"2020-03-{own + 2:02}" for own in days]})
    study = abm.study_stay(table.assign(sexo=list("FM") * 6, asma=days == 3))
    assert study.patients["stay"].tolist() == (days + 1).tolist()
    assert study.comparisons["difference"][0] == -1
    assert study.comparisons["p"][0] == pytest.approx(stats.ttest_ind(days[::2], days[1::2]).pvalue)
    assert np.isnan(study.comparisons["p"][1])


def test_the_stays_of_wuhan_are_those_published():
    study = abm.study_stay(reference_path("linelist_wuhan_stay.csv"))
    died = study.comparisons.set_index("group").loc["died"]
    assert died[["patients", "others", "mean", "mean_of_others"]].round(1).tolist() == [174, 201, 7.9, 13.5]
    assert study.facts["features"] == ["age", "sex_code"]


def test_the_books_odds_ratio_comes_out_of_its_counts():
    counts = [17, 3, 13, 16]
    table = pd.DataFrame(
        {"outcome": np.repeat(["yes", "yes", "no", "no"], counts), "high": np.repeat([1, 0, 1, 0], counts)}
    )
    study = abm.study_markers(table)
    found = study.markers.iloc[0][["odds_ratio", "correct", "sensitivity", "specificity"]]
    assert found.astype(float).round(3).tolist() == [6.974, 0.673, 0.85, 0.552]
    # With one yes/no marker, the logistic model must give the table's own odds ratio and Woolf's interval.
    assert study.models.loc[1, ["odds_ratio", "low", "high"]].tolist() == pytest.approx(
        study.markers.loc[0, ["odds_ratio", "odds_ratio_low", "odds_ratio_high"]].tolist()
    )


def blood(count=600):
    rng = np.random.default_rng(1)
    table = pd.DataFrame(
        rng.lognormal(np.log([4, 1.5, 250]), 0.3, (count, 3)),
        columns=["Neutrófilos", "Linfocitos", "Plaquetas"],
    )
    return table.assign(died=1 * (rng.random(count) < expit(table["Neutrófilos"] / table["Linfocitos"] - 3)))


@pytest.mark.parametrize("unit", [1, 1000])
def test_the_indices_are_derived_in_any_unit_and_the_model_finds_the_true_slope(unit):
    table = blood()
    (n, lymphocytes, p), died = table.to_numpy(float).T[:3], table["died"] == 1
    study = abm.study_markers(table * [unit, unit, unit, 1])
    markers = study.markers.set_index("marker")
    for name, own in {"NLR": n / lymphocytes, "PLR": p / lymphocytes, "SII": n * p / lymphocytes}.items():
        assert markers.loc[name, "auc"] == pytest.approx(roc_auc_score(died, own))
        youden = (own[died, None] >= own).mean(axis=0) - (own[~died, None] >= own).mean(axis=0)
        assert markers.loc[name, "cutoff"] == pytest.approx(own[np.argmax(youden)])
    assert study.models["low"][1] < np.e < study.models["high"][1]


def test_percentages_give_no_plr_and_a_given_cutoff_is_used():
    study = abm.study_markers(blood() * [15, 15, 1, 1], cutoffs={"nlr": 3})
    assert study.markers["marker"].tolist() == ["NLR", "SII"]
    assert study.markers["cutoff"][0] == 3
    assert "PLR cannot" in study.warnings[0]


def test_useless_markers_look_useful_until_patients_are_held_out():
    rng = np.random.default_rng(1)
    table = pd.DataFrame(rng.random((40, 30))).add_prefix("m").assign(died=np.arange(40) % 2)
    markers = abm.study_markers(table).markers
    assert (markers["sensitivity"] + markers["specificity"]).mean() > 1.2
    assert (markers["held_out_sensitivity"] + markers["held_out_specificity"]).mean() == pytest.approx(
        1, abs=0.1
    )
    assert ((markers["auc_low"] < 0.5) & (markers["auc_high"] > 0.5)).mean() > 0.8


def test_a_marker_that_separates_the_outcomes_has_no_logistic_model():
    study = abm.study_markers(pd.DataFrame({"oxygen": range(80, 100), "died": [1] * 8 + [0] * 12}))
    assert study.markers.loc[0, ["direction", "cutoff", "correct"]].tolist() == ["low", 87, 1]
    assert study.models["coefficient"].isna().all()
    assert "no solution" in study.warnings[0]


def test_spanish_headers_give_the_right_stay_and_no_outcome_as_a_feature():
    rng = np.random.default_rng(1)
    days = rng.integers(1, 20, 20)
    others = ["días desde los síntomas", "presión alta", "estancia UCI", "Falleció"]
    table = pd.DataFrame(rng.integers(2, size=(20, 4)), columns=others).assign(
        ingreso="2020-03-01", alta=[f"2020-03-{own + 1:02}" for own in days], días=days
    )
    study = abm.study_stay(
        pd.concat([table, pd.DataFrame({others[0]: ["Total"], "días": [days.sum()]})], ignore_index=True)
    )
    assert study.patients["stay"].tolist() == days.tolist()
    assert study.facts["features"] == others[:2]
