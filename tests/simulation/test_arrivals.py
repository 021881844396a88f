"""Imported cases, variants, and the waning of immunity."""

import numpy as np
import pytest

import abm
from tests.support.scenarios import UNIFORM, averted, daily, small, under

NO_SPREAD = {"disease.transmissibility": 0}


def variant(name="beta", **own):
    return under(f"variants.{name}", **own)


@pytest.mark.parametrize("mean", [0.3, 12])
def test_imports_are_a_poisson_number_each_day(mean):
    settings = {"city.population": 50_000, "days": 2000, "disease.imports_per_day": mean}
    imports = daily(NO_SPREAD, settings)["infections_imported"][1:]
    assert imports.mean() == pytest.approx(mean, abs=4 * (mean / 2000) ** 0.5)
    assert imports.var() == pytest.approx(mean, rel=0.2)


def test_imports_stop_when_nobody_is_left():
    assert daily({"disease.imports_per_day": 900})["new_infections"].sum() == 2000


def test_a_variant_changes_nothing_until_it_arrives_and_then_passes_from_person_to_person():
    results = abm.run(small(variant(first_day="2020-03-16", initial_infections=7)), line_list=True)
    assert results.daily[:15].drop(columns="variant_beta").equals(daily()[:15])
    assert results.daily["variant_beta"][:16].tolist() == [0] * 15 + [7]
    cases = results.infections.set_index("person")
    local = cases.dropna(subset="infector")
    assert (cases.loc[local["infector"], "variant"].to_numpy() == local["variant"].to_numpy()).all()
    assert (cases["variant"] == "beta").sum() == results.daily["variant_beta"].sum() > 7


def test_imports_are_of_the_latest_variant_whatever_the_order_in_the_file():
    two = variant("late", first_day=40) | variant("early", first_day=20)
    table = daily(NO_SPREAD, {"disease.imports_per_day": 3}, two)
    assert table["variant_early"][20:40].equals(table["new_infections"][20:40])
    assert table["variant_late"][40:].equals(table["new_infections"][40:])


@pytest.mark.parametrize(
    ("factor", "column"), [("transmissibility", "new_infections"), ("severity", "new_hospitalized")]
)
def test_a_variants_factor_equals_the_same_factor_on_the_disease(factor, column):
    town = {"city.population": 20_000, "days": 12, "disease.initial_infections": 0, "disease.chronic_risk": 1}
    of_variant, of_disease, neither = (
        abm.run(small(town, variant(initial_infections=1000), own), 10).daily[column].sum()
        for own in (variant(**{factor: 2}), {f"disease.{factor}": 2 * small().value(f"disease.{factor}")}, {})
    )
    assert of_variant == pytest.approx(of_disease, rel=0.03)
    assert of_variant > 1.3 * neither


@pytest.mark.parametrize("escape", [0, 0.3, 1])
def test_the_recovered_are_open_to_a_later_variant_by_its_immune_escape(escape):
    town = UNIFORM | {"city.population": 100_000, "days": 4, "disease.transmissibility": 0.005}
    town |= {"disease.initial_infections": 0} | variant(initial_infections=2000, immune_escape=escape)
    half_immune, nobody = (
        abm.run(small(town, {"disease.initially_immune": immune}), 10).daily.query("day == 3")[
            "new_infections"
        ]
        for immune in (0.5, 0)
    )
    assert half_immune.sum() / nobody.sum() == pytest.approx(0.5 + 0.5 * escape, abs=0.03)


def test_without_waning_nobody_has_one_variant_twice_or_an_earlier_one_after_a_later():
    escaping = {"days": 200} | variant(first_day=25, immune_escape=0.8)
    cases = abm.run(small(escaping), line_list=True).infections
    histories = cases.groupby("person")["variant"].agg(lambda own: " ".join(own.astype(str)))
    assert set(histories) == {"original", "beta", "original beta"}


def test_immunity_lasts_as_long_as_stated():
    immune = {"disease.initial_infections": 0, "disease.initially_immune": 1, "days": 300}
    recovered = daily(immune, under("disease", immunity_days=40, immunity_sd_days=10))["recovered"]
    days = np.repeat(np.arange(1, 300), -np.diff(recovered))
    assert (len(days), days.mean(), days.std()) == pytest.approx((2000, 40, 10), abs=0.8)


def test_reinfections_are_counted_alike_in_every_table_and_the_attack_rate_counts_people():
    results = abm.run(small({"days": 400, "disease.immunity_days": 30}), line_list=True)
    cases, outcomes = results.infections, results.outcomes.iloc[0]
    assert cases["reinfection"].tolist() == cases["person"].duplicated().tolist()
    assert (
        np.bincount(cases["day"], cases["reinfection"], 400).tolist()
        == results.daily["reinfections"].tolist()
    )
    assert outcomes["infections"] == len(cases) == results.districts["infections"].sum() > 4000
    assert round(2000 * outcomes["attack_rate"]) == cases["person"].nunique()
    assert results.districts["people_infected"].sum() == cases["person"].nunique()
    assert (results.daily.loc[:, "susceptible":"dead"].sum(axis=1) == 2000).all()


def test_a_reinfection_is_milder_by_the_stated_factor():
    town = NO_SPREAD | {"city.population": 50_000, "disease.initial_infections": 0}
    town |= variant(initial_infections=50_000, immune_escape=1)
    again, first = (
        daily(town, {"disease.initially_immune": own})["new_hospitalized"].sum() for own in (1, 0)
    )
    assert again / first == pytest.approx(0.3, abs=0.04)


@pytest.mark.parametrize(
    "added",
    [
        {"disease.immunity_days": 30},
        variant(first_day=20, transmissibility=2),
        variant(first_day=60, immune_escape=1),
    ],
)
def test_waning_and_variants_add_infections(added):
    assert averted(added).loc["infections", "high"] < 0
