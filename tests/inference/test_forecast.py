"""Forecasts, their actions, the extension of a stored fit, and back-tests."""

import re
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import abm
from abm.inference.actions import dated_action
from abm.inference.members import LEVELS
from abm.inference.scoring import QUANTILES
from abm.inference.stored_fits import stored_in
from abm.scenario.files import read_scenario
from abm.scenario.timeline import days_due
from tests.support.fits import QUICK, STATED, WEEKS, cluster, counts, stop_after
from tests.support.scenarios import rule
from tests.support.translation import stays_english

pytestmark = pytest.mark.usefixtures("elsewhere")
TODAY = 7 * WEEKS
ACT = {"rules.essential_only.enabled": True}
FEWEST = QUICK | {"waves": 1}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return abm.forecast(STATED, counts(), ACT, weeks=8, **QUICK, out=tmp_path_factory.mktemp("forecast"))


def test_it_has_the_hubs_columns_and_rising_quantiles_for_every_week_and_target(found):
    table = pd.read_csv(found.folder / "forecast.csv")
    columns = "reference_date target horizon target_end_date output_type output_type_id value"
    assert list(table) == columns.split()
    assert set(table["target"]) == {"wk inc death", "wk inc hosp", "wk inc case"}
    assert table["output_type_id"][:23].tolist() == QUANTILES.tolist()
    ahead = pd.to_datetime(table["target_end_date"]) - pd.Timestamp(STATED.date_of(TODAY - 1))
    assert ahead.dt.days.equals(7 * table["horizon"])
    assert (np.diff(table["value"].to_numpy().reshape(3 * 8, 23)) >= 0).all()
    assert any("no admissions" in own for own in found.warnings)


def test_the_next_week_lies_in_a_narrow_band_which_then_widens(found):
    came = counts(WEEKS + 1)["new_cases"][TODAY:].sum()
    cases = found.not_acting.query("target == 'wk inc case'")
    low, high = (cases["value"][cases["output_type_id"] == own].to_numpy() for own in (0.025, 0.975))
    assert low[0] <= came <= high[0] < 5 * low[0]
    assert high[-1] - low[-1] > 2 * (high[0] - low[0])


def test_an_action_spares_cases_first_and_leaves_the_past_as_it_was(found):
    effect = found.effect.set_index(["target", "horizon"])
    spared = -effect["median"] / effect["not_acting"]
    assert spared["wk inc death", 1] < 0.02
    assert spared["wk inc case", 4] > max(spared["wk inc death", 4], 0.1)
    with pytest.warns(abm.ScenarioWarning, match="No data check those days"):
        acting, as_it_is = (
            abm.run(abm.load_scenario(found.folder / own, {"days": TODAY + 14}), 1).daily["new_infections"]
            for own in ("acting.toml", "ensemble.toml")
        )
    assert acting[:TODAY].equals(as_it_is[:TODAY])
    assert acting[TODAY:].sum() < as_it_is[TODAY:].sum()


def test_a_week_of_new_data_extends_the_fit_in_its_folder_and_keeps_the_earlier_forecast(found):
    shutil.copytree(found.folder, "weekly")
    later = abm.forecast(STATED, counts(WEEKS + 1), **QUICK, out="weekly")
    assert later.facts["extended"]
    before, after = (read_scenario(Path(own, "ensemble.toml")).ensemble for own in (found.folder, "weekly"))
    kept = [new[LEVELS][:6] == old[LEVELS][:6] for old, new in zip(before, after, strict=True)]
    assert sum(kept) >= 8  # A member that runs out of people to infect is drawn again.
    assert later.facts["simulated"] == QUICK["samples"] + QUICK["members"] + kept.count(False)
    assert later.earlier_forecasts["value"].tolist() == found.not_acting["value"].tolist()
    assert not Path("weekly/acting.toml").exists()
    again = abm.forecast(STATED, counts(WEEKS + 1), **QUICK, out="weekly")
    assert again.facts["simulated"] == 0
    assert again.forecast.equals(later.forecast)


def test_a_stored_fit_is_not_extended_over_counts_that_have_changed(found):
    revised = counts(WEEKS + 1).assign(new_deaths=lambda own: own["new_deaths"] * 4)
    later = abm.forecast(found.folder, revised, **FEWEST)
    assert not later.facts["extended"]
    assert any("no longer follow the earlier counts" in own for own in later.facts["notes"])


def test_a_back_test_knows_nothing_after_an_origin_and_goes_on_on_a_cluster():
    options = FEWEST | {"backtest": True, "weeks": 2, "every": 9}
    found = abm.forecast(STATED, counts(WEEKS + 2), **options)
    (date,) = set(found.forecast["reference_date"])
    after = (pd.Timestamp(date).date() - STATED.start).days + 1
    later = rule("masks", first_day=after) | {"rules.closed_places.last_day": after + 2}
    other = read_scenario(STATED, later | {f"caution.work@{after}": 0.2})
    doubled = counts(WEEKS + 2)
    doubled.loc[after:, ["new_deaths", "new_cases"]] *= 2
    with pytest.raises(KeyboardInterrupt):
        abm.forecast(other, doubled, **options, out="past", progress=stop_after(5))
    with cluster() as own:
        options |= {"workers": None, "scheduler": own.scheduler_address}
        again = abm.forecast(other, doubled, **options, out="past")
    assert again.forecast.equals(found.forecast)
    assert again.facts["simulated"] == found.facts["simulated"] - 5
    scores = found.scores.set_index("model")
    assert scores["relative_wis"].to_dict() == pytest.approx(
        (scores["wis"] / scores["wis"]["baseline"]).to_dict()
    )
    assert list(scores.index) == ["city", "baseline", "trend"]
    abm.save_results(again, "past")
    assert "Damped trend" in Path("past/report.html").read_text(encoding="utf-8")


def test_a_rule_that_has_ended_holds_again_when_it_is_switched_on():
    ended = read_scenario(STATED, {"rules.closed_places.last_day": 30})
    acting = read_scenario(ended, dated_action({"rules.closed_places.enabled": True}, ended, 50))
    assert list(days_due(acting)["rules.closed_places"]) == [*range(21, 31), *range(50, TODAY)]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"weeks": 9}, "weeks"),
        ({"act": ACT, "backtest": True}, "takes no action"),
        ({"act": {"city.population": 5}}, "city.population"),
        ({"act": {"caution.work@3": 0.5}}, "no sooner than 2020-05-24"),
        ({"backtest": True, "end": 41}, "at least 9 weeks"),
    ],
)
def test_bad_input_is_refused(options, words):
    with pytest.raises(abm.InputError, match=words):
        abm.forecast(STATED, counts(), **options)


def test_a_city_that_cannot_reach_the_counts_gives_no_forecast():
    strict = read_scenario(
        STATED, rule("essential_only", first_day=26) | rule("masks") | {"city.population": 20_000}
    )
    steady = counts()[["date"]].assign(new_cases=25)
    with pytest.raises(abm.InputError, match="a rule is too strict"):
        abm.forecast(strict, steady, counts="new", **FEWEST)


def test_an_action_on_a_fitted_setting_scales_each_members_own_value(found):
    halved = abm.forecast(found.folder, counts(), {"disease.death_factor": 0.5}, **FEWEST, out="halved")
    ratios = [
        own[f"disease.death_factor@{TODAY}"] / own["disease.death_factor"]
        for own in read_scenario("halved/acting.toml").ensemble
    ]
    assert ratios == pytest.approx([0.5] * 10, rel=0.001)
    assert halved.effect.query("target == 'wk inc death'")["high"].iloc[-1] < 0


def test_a_fit_that_is_named_wins_over_the_folders_and_keeps_its_serosurvey(found):
    shutil.copytree(found.folder, "weekly")
    abm.calibrate(
        STATED, counts(), serosurveys="2020-05-20=0.2,0.19,0.21", end=TODAY - 1, **FEWEST, out="fit"
    )
    later = abm.forecast("fit", counts(WEEKS + 1), **FEWEST, out="weekly")
    share = later.implied.query("quantity == 'attack_rate'").iloc[-1]
    assert 0.14 < share["low"] < share["high"] < 0.3
    assert len(later.earlier_forecasts) == len(found.forecast)
    afresh = abm.forecast("fit", counts(WEEKS + 1), **FEWEST | {"members": 11})
    assert afresh.implied.query("quantity == 'attack_rate'")["high"].iloc[-1] < 0.3
    assert {"The stored fit was not used, since it has 10 members."} < set(afresh.facts["notes"])


def test_a_sample_that_has_died_out_still_allows_for_another_death():
    city = read_scenario(STATED, {"city.population": 600_000, "city.scale": 60, "disease.imports_per_day": 0})
    sparse = counts()[["date"]].assign(new_deaths=np.isin(range(TODAY), (20, 31, 44, 58, 75)).astype(int))
    found = abm.forecast(city, sparse, counts="new", **FEWEST)
    assert found.forecast.query("target == 'wk inc death' and output_type_id == 0.99")["value"].min() >= 1
    assert any("almost no infections left" in own for own in found.warnings)


def test_counts_that_begin_late_or_end_in_a_backlog_are_named():
    table = counts(WEEKS + 2)[56:].copy()
    table.loc[table.index[-1], "new_deaths"] += 150
    warnings = " ".join(abm.forecast(STATED, table, counts="new", **FEWEST).warnings)
    assert "8 weeks after the scenario" in warnings
    assert "The last count of deaths lies outside" in warnings


def test_an_edit_that_a_fit_does_not_start_from_is_named(found):
    text, edited = (found.folder / "ensemble.toml").read_text(encoding="utf-8"), Path("edited.toml")
    edited.write_text(re.sub(r"\ndeath_factor = .*", "\ndeath_factor = 3.0", text), encoding="utf-8")
    with pytest.warns(abm.ScenarioWarning, match=r"death_factor = 3 is not used"):
        abm.forecast(edited, counts(), **FEWEST)


def test_a_stored_forecast_of_format_2_opens_and_is_read_as_a_fit():
    folder = Path(__file__).parents[1] / "samples" / "format-2" / "forecast"
    stored = abm.load_experiment(folder)
    assert stored.forecast.equals(pd.read_csv(folder / "forecast.csv"))
    assert "The coming weeks" in abm.save_results(stored, "saved").read_text(encoding="utf-8")
    assert stored_in(read_scenario(folder))[0].last_day == 34


def test_its_warnings_and_notes_are_whole_messages(found):
    stored = abm.load_experiment(found.folder)
    assert stored.warnings and stays_english([*stored.warnings, *stored.facts["notes"]]) == []
