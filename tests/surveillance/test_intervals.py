"""No interval of a study holds an impossible value, or leaves out its own estimate."""

import numpy as np
import pandas as pd
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

import abm
from tests.support.intervals import assert_possible

SMALL = st.integers(0, 6)


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(1, 10**6), st.floats(0, 1), st.floats(0, 1)), min_size=2, max_size=6))
def test_rates_and_their_correlations_are_possible(rows):
    people, ill, dead = np.array(rows).T
    counts = {"population": people, "cases": np.rint(people * ill)}
    table = pd.DataFrame(counts | {"deaths": np.rint(counts["cases"] * dead)}).astype(int)
    assume(not (2 * table["population"] == table["population"].sum()).any())  # That row would be a total.
    study = abm.study_indicators(table.assign(district=[f"Ward {own}" for own in table.index]))
    for rate, most in (("incidence", 1e5), ("mortality", 1e5), ("lethality", 100)):
        assert_possible(study.rates, rate, f"{rate}_", 0, most)
    assert_possible(study.correlations, "pearson", "", -1, 1)


@settings(max_examples=20)
@given(st.lists(SMALL, min_size=2, max_size=8), st.lists(SMALL, min_size=2, max_size=8))
@example([5, 6], [0, 1])
def test_a_markers_area_and_odds_are_possible_and_never_certain(ill, well):
    assume(len({*ill, *well}) > 1)
    table = pd.DataFrame({"outcome": ["yes"] * len(ill) + ["no"] * len(well), "level": ill + well})
    study = abm.study_markers(table)
    assert_possible(study.markers, "auc", "auc_", 0, 1)
    assert_possible(study.markers, "odds_ratio", "odds_ratio_", 0)
    assert_possible(study.models, "odds_ratio", "", 0)
    assert study.markers["auc_low"][0] < study.markers["auc_high"][0]


@settings(max_examples=3)
@given(st.lists(st.tuples(SMALL, st.integers(1, 40)), min_size=10, max_size=12))
@example([(0, 1)] * 5 + [(1, 30)] * 4 + [(1, 36)])
def test_shares_of_stays_foretold_and_their_gains_are_possible(rows):
    table = pd.DataFrame(rows, columns=["grade", "stay"])
    assume(table.nunique().min() > 1)
    study = abm.study_stay(table, features="grade", clusters=2)
    assert_possible(study.predictors, "within", "", 0, 1)
    assert_possible(study.predictors, "gain", "gain_", -1, 1)
    assert_possible(study.correlations, "pearson", "", -1, 1)
    assert_possible(study.comparisons, "difference", "")


def test_an_imputed_share_above_one_draws_a_warning():
    table = pd.DataFrame({"outcome": [1, 1, 0] * 10 + [None] * 10, "auxiliary": [2, 2, 1] * 10 + [50] * 10})
    study = abm.study_survey(table, repeats=2, size=20)
    assert study.estimates["estimate"].max() > 1
    assert any("outside 0 to 1" in own for own in study.warnings)
