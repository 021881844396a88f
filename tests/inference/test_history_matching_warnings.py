"""A calibration says when its figures should not be trusted, and respects the scenario's R0."""

from dataclasses import replace
from unittest import mock

import pandas as pd
import pytest

import abm
from abm.engine import reproduction
from abm.experiments.values import read_vary
from abm.inference.fit_tables import held_out_bands
from abm.inference.history_matching.unknowns import Unknowns
from abm.inference.virus import R0, RATE, replaced_r0, settle_r0
from abm.reports.calibration import calibration_sections
from tests.support.scenarios import small
from tests.support.translation import stays_english

AS_THEY_ARE = {"reported.cases.share": [1], "reported.cases.delay_days": [0]}
QUICK = {"waves": 1, "samples": 20, "members": 10, "workers": 1}
CROWDING = "city.inhabitants_per_house"


def table_of(scenario, **counts):
    return pd.DataFrame({"date": pd.date_range(scenario.start, periods=20), **counts})


@pytest.fixture(scope="module", autouse=True)
def short_chains():
    """Enough for one unknown."""
    with mock.patch("abm.inference.history_matching.emulator._STEPS", 150):
        yield


@pytest.fixture(scope="module")
def dying():
    village = small({"days": 20, "disease.initial_infections": 1})
    cases = table_of(village, new_cases=[0, 0, 0, 0, 1] * 4)
    return abm.calibrate(village, cases, {RATE: "0.002:0.02:log"} | AS_THEY_ARE, **QUICK)


@pytest.fixture(scope="module")
def sampled():
    city = small({"days": 20, "city.population": 20_000, "city.scale": 10})
    counts = table_of(city, new_cases=range(100, 300, 10), new_deaths=[0, 1] * 10)
    vary = {"disease.initial_infections": "400:4000:log"} | AS_THEY_ARE
    with pytest.warns(abm.ScenarioWarning, match="too coarse"):
        return abm.calibrate(city, counts, vary, **QUICK)


@pytest.fixture
def quick_r0(monkeypatch):
    """In place of the pilot outbreaks, which take seconds: each unit of R0 takes 0.01."""
    monkeypatch.setattr(reproduction, "_solve", lambda pilot, r0: r0 / 100)


def test_runs_that_often_die_out_draw_a_warning_and_others_do_not(dying, sampled):
    assert any("died out" in own and "intervals may be too narrow" in own for own in dying.warnings)
    assert not any("died out" in own for own in sampled.warnings)


def test_a_sample_that_is_too_coarse_for_the_city_or_for_the_deaths_is_named(sampled):
    coarse = [own for own in sampled.warnings if "too coarse" in own]
    assert len(coarse) == 2  # And none for the 20 first infections, which the fit replaces.
    assert "2,000 people" in coarse[0]
    assert "deaths: the 8 that are fitted come to 0.8 simulated" in coarse[1]


def test_a_band_from_zero_is_called_no_test_even_in_a_folder_that_lacks_the_new_scores(dying):
    assert dying.scores["held_out_too_wide"][0] == dying.scores["held_out_periods"][0] == 4
    assert any("no evidence" in own for own in dying.warnings)
    older = replace(dying, tables=dying.tables | {"scores": dying.scores.loc[:, :"held_out_in_band"]})
    shown = calibration_sections(older)[-1].table.loc["Cases"]
    assert shown["Held out, in the band"].endswith("of 4 (too wide or low to be a test)")
    assert shown["The band"].startswith("0 to ")


def test_a_band_is_a_test_only_if_it_is_above_zero_and_narrow():
    curves = pd.DataFrame({"series": list("abcd"), "low": [0, 5, 20, 0], "high": [3, 80, 80, 3]})
    bands = held_out_bands(curves.assign(held_out=[True, True, True, False]))
    assert bands["held_out_too_wide"].tolist() == [1, 1, 0, 0]


@pytest.mark.usefixtures("quick_r0")
def test_the_default_prior_is_centered_on_the_scenarios_r0_which_the_fit_then_replaces():
    scenario = small({R0: 9})
    ranges = Unknowns(scenario, None, ["deaths"]).ranges
    assert ranges[RATE].at(0.5) == pytest.approx(0.09)
    assert settle_r0(scenario, ranges)[0].disease.r0 is None
    assert "from 0.03 to 0.27" in replaced_r0(scenario, ranges)[0]


@pytest.mark.usefixtures("quick_r0")
@pytest.mark.parametrize(
    ("vary", "r0", "words"),
    [
        ({CROWDING: "2:5"}, None, "keeps that virus, with disease.transmissibility = 0.09"),
        ({CROWDING: "2:5", R0: "1:4"}, 9, f"cancels what {CROWDING} would do"),
        ({"disease.illness_days": "3:9"}, 9, "Every run solves"),
        ({"disease.initial_infections": "3:30"}, 9, ""),
    ],
)
def test_fitted_crowding_meets_one_virus_or_the_warning_says_that_r0_cancels_it(vary, r0, words):
    scenario, warned = settle_r0(small({R0: 9}), read_vary(vary))
    assert scenario.disease.r0 == r0
    assert len(warned) == bool(words)
    assert words in "".join(warned)


def test_the_warnings_are_whole_messages(dying, sampled):
    assert stays_english([*dying.warnings, *sampled.warnings]) == []
