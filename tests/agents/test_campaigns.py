"""Several vaccines, boosters, campaigns for some people, and doses given before the start."""

import numpy as np
import pytest

import abm
from tests.support.scenarios import daily, rule, small, stepped, under

HEALTHY = {"disease.initial_infections": 0}
QUICK = {"doses_per_100k": 100_000, "refusal": 0, "delay_days": 0}
PERFECT = {"against_infection": 1, "against_severe": 1}


def test_each_campaign_reaches_its_own_districts_and_ages():
    campaigns = under("campaigns.young", min_age=5, max_age=11, districts=[1, 2], **QUICK)
    campaigns |= under("campaigns.old", min_age=60, first_day=3, **QUICK)
    model = stepped(abm.CityModel(small(HEALTHY, campaigns)), 2)
    people = model.columns
    young = (people.age >= 5) & (people.age <= 11) & people.in_district(1, 2)
    assert (people.vaccinated == young).all()
    assert (stepped(model, 3).columns.vaccinated == young | (people.age >= 60)).all()


def test_each_person_has_the_protection_of_their_own_vaccine():
    campaigns = under("campaigns.good", min_age=0, max_age=29, **QUICK, **PERFECT)
    campaigns |= under("campaigns.useless", min_age=30, against_infection=0, against_severe=0, **QUICK)
    cases = abm.run(small(campaigns, {"disease.transmissibility": 0.06}), line_list=True).infections
    ages = cases.dropna(subset="infector")["age"]
    assert ages.min() == 30
    assert len(ages) > 500


def test_a_booster_is_given_when_the_last_dose_is_old_enough_and_nobody_has_two_first_doses():
    both = rule("vaccination", booster_after_days=20, **QUICK) | under("campaigns.same", **QUICK)
    table, adults = daily(HEALTHY, both), (abm.CityModel(small()).columns.age >= 18).sum()
    assert table["doses"][table["doses"] > 0].to_dict() == {0: adults, 20: adults, 40: adults}
    assert table["boosters"].sum() == 2 * adults


def test_a_booster_renews_protection_that_has_faded():
    faded = under("vaccination", min_age=0, earlier_doses=1, earlier_doses_days_ago=300, half_life_days=20)
    booster = under(
        "campaigns.again", min_age=0, first_doses=False, booster_after_days=90, **QUICK, **PERFECT
    )
    assert daily(faded)["new_infections"].sum() > 500
    assert daily(faded, booster)["new_infections"].sum() == small().disease.initial_infections


def test_the_earlier_dose_protects_until_the_booster_does():
    earlier = under("vaccination", min_age=0, earlier_doses=1, **PERFECT)
    booster = under(
        "campaigns.again", min_age=0, booster_after_days=30, against_infection=0, against_severe=0
    )
    booster |= under("campaigns.again", **QUICK | {"delay_days": 25})
    table = daily(earlier, booster, {"disease.imports_per_day": 5})
    local = table["new_infections"] - table["infections_imported"]
    assert (local > 0).idxmax() in (25, 26)


def test_earlier_doses_go_by_age_and_two_vaccines_go_to_different_people():
    by_decade = np.array([0, 0, 0.1, 0.1, 0.3, 0.3, 0.5, 0.5, 0.5, 0.5])
    doses = {"vaccination.earlier_doses": by_decade.tolist()} | under(
        "campaigns.b", earlier_doses=0.4, enabled=False, min_age=20
    )
    model = stepped(abm.CityModel(small(HEALTHY, doses, {"city.population": 40_000})), 1)
    decade = model.columns.age // 10
    found = np.bincount(decade, model.columns.vaccinated) / np.bincount(decade)
    assert found[:8] == pytest.approx((by_decade + 0.4 * (by_decade > 0))[:8], abs=0.03)
    assert not model.results().daily["doses"].any()


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (under("campaigns.a", first_day="2020-01-01"), "Give its earlier_doses"),
        (under("campaigns.a", priority=["pupil"]), "campaigns.a.min_age is 18"),
        (under("campaigns.a", first_day=500), "campaigns.a has no effect"),
        (under("campaigns.a", first_doses=False), "booster_after_days is left out"),
        (under("campaigns.a", first_doses=False, booster_after_days=30), "nobody's dose is as old"),
        ({"vaccination.earlier_doses": [0.5] * 10}, "no effect at ages 0 to 9"),
        ({"vaccination.earlier_doses": 0.7, "campaigns.a.earlier_doses": 0.7}, "sum to 1.4"),
    ],
)
def test_a_campaign_that_cannot_do_what_it_says_draws_a_warning(settings, words):
    with pytest.warns(abm.ScenarioWarning, match=words):
        abm.load_scenario(settings)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (under("campaigns.a", min_age=60, max_age=40), "campaigns.a.m"),
        (under("campaigns.a", districts=["Norte"]), "Norte"),
        (under("campaigns.a", earlier_doses=[0.5, 0.5]), "campaigns.a.earlier_doses"),
        (under("campaigns.a", against_infection=0.95), "campaigns.a.against_severe"),
        ({"campaigns.a.refusal@30": 0.5}, "campaigns.a.refusal"),
    ],
)
def test_a_campaign_that_makes_no_sense_is_refused(settings, words):
    with pytest.raises(abm.InputError, match=words):
        abm.load_scenario(settings)


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        (rule("vaccination", **QUICK) | under("campaigns.a", first_day=20), ["campaigns.a gave no dose"]),
        (rule("vaccination", booster_after_days=100), ["vaccination gave no booster"]),
        (
            rule("vaccination", earlier_doses=0.9) | under("campaigns.a", min_age=0),
            ["vaccination gave no dose"],
        ),
        (rule("vaccination") | {"campaigns": {"a": {}}}, []),
    ],
)
def test_a_campaign_that_finds_nobody_says_so_after_the_run(settings, said):
    results = abm.run(small(HEALTHY, settings))
    assert [own.split(" in at least")[0] for own in results.warnings if " gave no " in own] == said
    assert len(results.scenario.campaigns) == any(key.startswith("campaigns") for key in settings)


def test_a_baseline_without_vaccination_keeps_the_doses_from_before_the_start():
    earlier = under("vaccination", earlier_doses=0.4) | under("campaigns.b", earlier_doses=0.2, enabled=False)
    late = under("campaigns.a", first_day=30) | rule("vaccination", first_day=30)
    results = abm.run(small(earlier, late, {"baseline_without": ["vaccination"]}), baseline=True)
    assert results.baseline.daily.equals(abm.run(small(earlier)).daily)
    assert results.baseline.daily[:30].equals(results.daily[:30])
