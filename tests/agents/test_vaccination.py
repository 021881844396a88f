import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import abm
from tests.support.days import NO_VIRUS
from tests.support.scenarios import UNIFORM, averted, daily, rule, small, under

AT_ONCE = rule("vaccination", doses_per_100k=100_000, min_age=0, refusal=0, delay_days=0)


def day_of_dose(*settings):
    """The model after its run, and each person's day; the run's length for those with no dose."""
    model = abm.CityModel(small(*settings))
    days = np.zeros(model.city.population, dtype=int)
    while model.running:
        model.step()
        days += ~model.columns.vaccinated
    return model, days


@settings(max_examples=15)
@given(per_100k=st.floats(0, 10_000), refusal=st.floats(0, 1), first=st.integers(0, 20))
def test_doses_never_exceed_the_supply_and_each_goes_to_one_new_person(per_100k, refusal, first):
    campaign = rule("vaccination", doses_per_100k=per_100k, refusal=refusal, first_day=first)
    model, days = day_of_dose({"days": 30, "disease.initial_infections": 300}, campaign)
    doses = model.results().daily["doses"]
    assert doses.max() <= np.ceil(per_100k / 50)
    assert doses.sum() <= np.ceil((30 - first) * per_100k / 50)
    assert doses[:first].sum() == 0
    assert doses.tolist() == np.bincount(days, minlength=31)[:30].tolist()


@pytest.mark.parametrize(
    ("priority", "rank"),
    [
        (["age"], lambda model: -model.columns.age),
        (["essential", "age"], lambda model: -model.columns.age - 1000 * model.columns.has_job("essential")),
        (["chronic"], lambda model: ~model.columns.chronic),
        (
            ["hospital_staff"],
            lambda model: np.array(
                [getattr(own.regular_places.get("work"), "kind", "") != "hospital" for own in model.people]
            ),
        ),
    ],
)
def test_nobody_is_vaccinated_before_someone_of_a_higher_priority(priority, rank):
    campaign = AT_ONCE | under("vaccination", doses_per_100k=1000, priority=priority)
    model, days = day_of_dose(NO_VIRUS, {"days": 100}, campaign)
    assert np.bincount(days).tolist() == [20] * 100
    assert (np.diff(days[np.lexsort((days, rank(model)))]) >= 0).all()


def test_among_equals_doses_go_by_lot_rather_than_by_index():
    _, days = day_of_dose(NO_VIRUS, AT_ONCE, under("vaccination", doses_per_100k=1000, priority=[]))
    assert stats.kstest(np.flatnonzero(days < 14) / 2000, "uniform").pvalue > 0.001


def test_the_young_and_those_who_refuse_get_none():
    model, _ = day_of_dose(NO_VIRUS, AT_ONCE, under("vaccination", min_age=30, refusal=0.25))
    offered = model.columns.age >= 30
    assert not model.columns.vaccinated[~offered].any()
    assert model.columns.vaccinated[offered].mean() == pytest.approx(0.75, abs=0.04)


def test_someone_ill_on_their_turn_is_vaccinated_when_well():
    ill = {"disease.initial_infections": 2000, "disease.severity": 0, "vaccination.first_day": 8}
    table = daily(AT_ONCE, ill)
    assert table["doses"][8] == 2000 - table["symptomatic"][8] < 1500
    assert table["doses"].sum() == 2000


def test_a_dose_protects_only_after_its_delay():
    busy = {"disease.initial_infections": 100}
    table = daily(busy, AT_ONCE, under("vaccination", delay_days=10, against_infection=1, against_severe=1))
    assert table["new_infections"][:10].equals(daily(busy)["new_infections"][:10])
    assert table["new_infections"][10:].sum() == 0


@pytest.mark.parametrize(
    ("own", "left"),
    [
        ({}, 0.4),
        ({"vaccination.half_life_days": 3}, 0.7),
        (under("variants.beta", initial_infections=2000, immune_escape=0.5), 0.7),
    ],
)
def test_a_vaccine_cuts_the_hazard_as_stated_less_what_has_faded_or_is_evaded(own, left):
    town = UNIFORM | {"city.population": 100_000, "days": 4, "disease.transmissibility": 0.005}
    town |= {"disease.initial_infections": 0 if "variants.beta.immune_escape" in own else 2000}
    vaccinated, others = (
        abm.run(small(town, own, vaccine), 10).daily.query("day == 3")["new_infections"].sum()
        for vaccine in (AT_ONCE | {"vaccination.against_infection": 0.6}, {})
    )
    assert vaccinated / others == pytest.approx(left, abs=0.03)


@pytest.mark.parametrize("escape", [0, 0.5, 1])
def test_the_two_effects_together_cut_severe_disease_as_stated_whatever_a_variant_evades(escape):
    town = {"city.population": 50_000, "disease.initial_infections": 0, "disease.transmissibility": 0}
    town |= under("variants.beta", first_day=1, initial_infections=50_000, severity=2, immune_escape=escape)
    vaccine = AT_ONCE | under("vaccination", against_infection=0.6, against_severe=0.9)
    once_infected = daily(town, vaccine)["new_hospitalized"].sum() / daily(town)["new_hospitalized"].sum()
    assert (1 - 0.6 * (1 - escape)) * once_infected == pytest.approx(1 - 0.9, abs=0.01)


def test_a_campaign_averts_infections_and_deaths_and_the_old_first_averts_more_deaths():
    campaign, grave = rule("vaccination", doses_per_100k=1000), {"disease.severity": 3}
    assert (averted(campaign, grave).loc[["infections", "deaths"], "low"] > 0).all()
    by_lot = campaign | {"vaccination.priority": []}
    assert averted({"vaccination.priority": ["age"]}, grave, by_lot).loc["deaths", "low"] > 0
