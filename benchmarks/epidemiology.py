"""Measures what field studies measure, from the transmission trees of early epidemics.

python -m benchmarks.epidemiology
"""

import numpy as np
import pandas as pd
from scipy import optimize, stats

import abm
from abm.city.build import build_city

EARLY = 0.02
"""Cases count as early until this share of the city has been infected."""
FOLLOW_UP_DAYS = 45
ROOMY_TO_CROWDED = {
    "population": (10_000, 20_000, 40_000),
    "size_km2": (8, 4, 2),
    "inhabitants_per_house": (2.2, 3.2, 4.5),
    "closed_places": (800, 400, 200),
    "free_area": (0.4, 0.15, 0.04),
}


def early_tree(scenario: abm.Scenario, replicate: int, early: float) -> pd.DataFrame:
    """A line list that holds all the offspring of the cases that it marks as `early`."""
    model = abm.CityModel(scenario, replicate, threads=1)
    while model.running and model.counts["susceptible"] > (1 - early) * scenario.city.population:
        model.step()
    last_early_day = model.day - 1
    for _ in range(min(FOLLOW_UP_DAYS, scenario.days - model.day)):
        model.step()
    cases = model.results(line_list=True).infections
    assert cases is not None
    return cases.assign(early=cases["day"] <= last_early_day).set_index("person")


def measure(scenario: abm.Scenario, replicates: int, early: float = EARLY) -> dict[str, float]:
    """The figures, pooled over replicates. The imported cases are left out, since they are not typical."""
    city = build_city(scenario)
    offspring, pairs, households = [], [], []
    for replicate in range(replicates):
        cases = early_tree(scenario, replicate, early)
        sources = cases[cases["early"] & cases["infector"].notna()]
        infected = cases[cases["infector"].isin(sources.index)]
        offspring.append(infected["infector"].value_counts().reindex(sources.index, fill_value=0))
        of_source = sources[["day", "onset_day"]].add_suffix("_of_source")
        pairs.append(infected.join(of_source, on="infector"))
        households.append(_households(cases))
    del city
    counts = pd.concat(offspring).to_numpy(dtype=float)
    pair, house = pd.concat(pairs), pd.concat(households)
    of_symptomatic = pair.dropna(subset="onset_day_of_source")
    return {
        "cases": len(counts),
        "r0": counts.mean(),
        "dispersion": _fit_dispersion(counts),
        "household_attack_rate": house["infected_at_home"].sum() / house["contacts"].sum(),
        "household_attack_rate_any_source": house["within_two_weeks"].sum() / house["contacts"].sum(),
        "generation_days": (pair["day"] - pair["day_of_source"]).mean(),
        "serial_interval_days": (pair["onset_day"] - pair["onset_day_of_source"]).mean(),
        "before_onset": (of_symptomatic["day"] < of_symptomatic["onset_day_of_source"]).mean(),
        "outdoors": (pair["setting"] == "open").mean(),
        **{f"in_{kind}": share for kind, share in pair["place_kind"].value_counts(normalize=True).items()},
    }


def _households(cases: pd.DataFrame) -> pd.DataFrame:
    """A row for each house whose first case was early, with what became of that case's housemates.

    As in a field study, one who is infected by a housemate at a gathering counts as infected at home.
    """
    first = cases[cases["early"]].drop_duplicates("house")
    first = first[first["infector"].notna()]
    later = cases[cases["house"].isin(first["house"])].drop(first.index)
    chain = later["infector"].isin(first.index)
    for _ in range(int(first["house_size"].to_numpy().max(initial=0))):
        chain |= later["infector"].isin(later.index[chain & (later["setting"] == "house")])
    first = first.set_index("house")
    soon = later["day"] - later["house"].map(first["day"]) <= 14
    return pd.DataFrame(
        {
            "contacts": first["house_size"] - 1,
            "infected_at_home": later.loc[chain & (later["setting"] == "house"), "house"].value_counts(),
            "within_two_weeks": later.loc[soon, "house"].value_counts(),
        }
    )


def _fit_dispersion(counts: np.ndarray) -> float:
    """The k of a negative binomial, by maximum likelihood."""
    values, weights = np.unique(counts, return_counts=True)

    def misfit(k: float) -> float:
        return float(-weights @ stats.nbinom.logpmf(values, k, k / (k + counts.mean())))

    return float(optimize.minimize_scalar(misfit, bounds=(0.01, 100), method="bounded").x)


def attack_rates(number: str, value: float) -> pd.Series:
    """The share infected in 20 replicates of the town, with one of its five numbers changed."""
    five = {name: values[1] for name, values in ROOMY_TO_CROWDED.items()}
    return abm.run({"city": five | {number: value}}, 20).outcomes["attack_rate"]


def main() -> None:
    """Print the figures of docs/validation.md."""
    large = {"city.population": 1_000_000}
    columns = {
        "town": measure(abm.load_scenario("town"), 200),
        "town of 1 million": measure(abm.load_scenario("town", large), 10, early=0.005),
        "influenza": measure(abm.load_scenario("town", {**large, "disease.preset": "influenza"}), 10, 0.005),
        "measles": measure(
            abm.load_scenario(
                "town", {**large, "disease.preset": "measles", "disease.initial_infections": 2}
            ),
            20,
            early=0.0002,
        ),
    }
    print(pd.DataFrame(columns).round(3).to_string())
    for number, values in ROOMY_TO_CROWDED.items():
        print(number, *(f"{value}: {attack_rates(number, value).mean():.1%}" for value in values), sep="   ")


if __name__ == "__main__":
    main()
