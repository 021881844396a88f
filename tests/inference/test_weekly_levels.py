"""Calibration with no named settings: a weekly level of closeness, and a severity that stays uncertain."""

import numpy as np
import pandas as pd
import pytest

import abm
from abm.inference.attribution import of_baselines
from abm.inference.hindsight import unfitted
from abm.inference.observations import observe
from abm.inference.runs import scenario_to_fit
from abm.scenario.files import read_scenario
from tests.support.fits import QUICK, STATED, WEEKS, cluster, counts, stop_after, truth
from tests.support.scenarios import rule, small
from tests.support.translation import stays_english

pytestmark = pytest.mark.usefixtures("elsewhere")
LAST = 7 * WEEKS - 1


def infected_by(day):
    return truth()["new_infections"][: day + 1].sum() / STATED.city.population


def share_infected(found):
    return found.implied.query("quantity == 'attack_rate'").iloc[-1]


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return abm.calibrate(STATED, counts(WEEKS + 4), end=LAST, **QUICK, out=tmp_path_factory.mktemp("fit"))


def test_it_follows_the_counts_and_finds_a_fright_that_it_was_not_told_of(found):
    assert found.scores.set_index("series").loc["cases", "error"] < 0.25
    levels = found.levels["median"]
    assert levels[4:9].mean() < 0.8 * levels[:2].mean()


def test_counts_alone_leave_the_share_infected_wide_and_the_warning_gives_the_mend(found):
    share = share_infected(found)
    assert share["low"] < infected_by(LAST) < share["high"]
    assert share["high"] > 2.5 * share["low"]
    assert any("do not settle the share infected" in own and "--serosurvey" in own for own in found.warnings)
    assert share["high"] > 0.7
    assert any("run out of people" in own for own in found.warnings)


def test_a_serosurvey_moves_the_share_infected_to_what_it_found():
    half = infected_by(LAST - 10) / 2  # So that the scenario's own severity is wrong.
    survey = {STATED.date_of(LAST): (half, 0.9 * half, 1.1 * half)}
    found = abm.calibrate(STATED, counts(), serosurveys=survey, end=LAST, **QUICK)
    share = share_infected(found)
    assert share["median"] == pytest.approx(infected_by(LAST) / 2, rel=0.25)
    assert not any("do not settle" in own for own in found.warnings)
    assert found.draws["disease.death_factor"].median() > 1.4


def test_deaths_averted_are_against_both_baselines_and_a_rule_switched_once_is_no_measurement(found):
    averted = found.averted.set_index("baseline")["median"]
    assert 0 < averted["without_rules"] < averted["without_rules_or_caution"]
    assert found.rules["verdict"].tolist() == ["like_caution"]
    assert any("closed_places apart from people's own caution" in own for own in found.warnings)


def test_caution_that_seems_to_cost_lives_draws_a_warning(found):
    assert of_baselines(found.averted) == []
    assert "overstates its rules" in of_baselines(found.averted.assign(median=[30, 20]))[0]


def test_the_ensemble_file_repeats_each_members_run(found):
    results = abm.run(found.folder / "ensemble.toml", threads=1)
    last = results.daily.query(f"day == {LAST}")["expected_dead"]
    assert np.median(last) == pytest.approx(found.averted["deaths"][0], abs=0.01)
    shares = results.daily.groupby("replicate")["new_infections"].sum() / STATED.city.population
    assert shares.median() == pytest.approx(share_infected(found)["median"])


def test_a_run_beyond_the_data_says_so_and_its_level_wanders_alike_under_any_policy(found):
    with pytest.warns(abm.ScenarioWarning, match="data of the calibration end on 2020-05-23"):
        fitted = abm.load_scenario(found.folder / "best.toml", {"days": 400}).fitted
    first = len(fitted.closeness)
    later = np.log([[fitted.level_on(7 * (first + own), 0, n) for own in (0, 1)] for n in range(200)])
    assert np.diff(later).std() == pytest.approx(fitted.wander, rel=0.2)  # Four standard errors.
    assert fitted.level_on(LAST, 0, 1) == fitted.level_on(LAST, 0, 2)


def test_a_new_fit_starts_from_the_values_before_the_last_one(found):
    again = unfitted(read_scenario(found.folder / "ensemble.toml"))
    assert again.model_dump() == STATED.model_dump()


def test_held_out_weeks_have_no_part_and_a_stopped_fit_goes_on_on_a_cluster(found):
    other = counts(WEEKS + 4)
    other.loc[LAST + 1 :, "new_cases"] = 500
    options = QUICK | {"end": LAST, "out": "fit"}
    with pytest.raises(KeyboardInterrupt):
        abm.calibrate(STATED, other, **options, progress=stop_after(9))
    with cluster() as own:
        again = abm.calibrate(STATED, other, **options | {"workers": None}, scheduler=own.scheduler_address)
    pd.testing.assert_frame_equal(again.implied, found.implied)
    assert again.facts["simulated"] == found.facts["simulated"] - 9
    assert again.scores["held_out_error"][0] != found.scores["held_out_error"][0]
    assert any("Most of the held-out cases lie outside" in own for own in again.warnings)


def test_its_folder_opens_again_with_every_table(found):
    loaded = abm.load_experiment(found.folder)
    assert loaded.tables.keys() == found.tables.keys()
    assert "Share of people infected" in [own.get_title("left") for own in abm.plot(loaded).axes]


def test_rules_of_the_same_days_are_named_together():
    both = read_scenario(STATED, rule("masks", first_day=23, compliance=0.3) | {"days": 49})
    found = abm.calibrate(both, counts(7), end=48, **QUICK | {"waves": 1})
    assert set(found.rules["verdict"]) == {"same_days"}
    assert any("same days" in own and "closed_places, masks" in own for own in found.warnings)


def test_precision_and_sensitivity_take_the_best_values_and_say_so(found):
    short = read_scenario(found.folder / "ensemble.toml", {"days": 25, "replicates": 2})
    with pytest.warns(abm.ScenarioWarning, match="Only the calibration's best values"):
        swept = abm.sweep(short, {"rules.closed_places.first_day": [1]}, precision="90%", workers=1)
    with pytest.warns(abm.ScenarioWarning, match="Only the calibration's best values"):
        varied = abm.sensitivity(short, {"disease.transmissibility": "0.01:0.02"}, samples=4, workers=1)
    assert not swept.facts["ensemble"]
    assert not varied.facts["ensemble"]


@pytest.mark.parametrize(
    ("given", "scale"),
    [({}, 1), ({"city.population": 10**6}, 5), ({"city.population": 10**6, "city.scale": 2}, 2)],
)
def test_a_sample_is_chosen_unless_one_is_given(given, scale):
    assert scenario_to_fit(small(given))[0].city.scale == scale


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"serosurveys": "2020-12-01=0.1"}, "long after the last count"),
        ({"serosurveys": "2020-04-20=7"}, "Write 7 % as 0.07"),
        ({"members": 3}, "members"),
        ({"noise": 0}, "no model is exact"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(abm.InputError, match=words):
        abm.calibrate(STATED, counts(), **options)


def test_a_column_that_is_fitted_is_not_called_unused():
    notes = observe(
        counts().assign(admissions=counts()["new_deaths"], tests=9), None, STATED, None, None, {}
    ).notes
    assert [own.rpartition(": ")[2] for own in notes if own.startswith("Not used")] == ["tests."]


def test_deaths_that_are_too_many_for_the_disease_are_named():
    found = abm.calibrate(STATED, counts().assign(new_deaths=lambda own: 8 * own["new_deaths"]), **QUICK)
    assert any("beyond what was thought likely" in own for own in found.warnings)
    assert found.parameters.set_index("setting")["at_an_end"]["disease.death_factor"]


def test_its_warnings_and_notes_are_whole_messages(found):
    stored = abm.load_experiment(found.folder)
    assert stored.warnings and stays_english([*stored.warnings, *stored.facts["notes"]]) == []
