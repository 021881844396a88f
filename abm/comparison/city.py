"""The city's own rates, to set beside the fitted ones."""

import numpy as np

from abm.comparison.sources import INFECTED, Source, summed
from abm.engine.course import generation_weights
from abm.engine.reproduction import r0_of


def true_rates(source: Source) -> dict[str, float]:
    """By the names in `Parameter.city_rate`. A rate is the moves out of a state over the days spent in it."""
    assert source.run is not None
    scenario, rows = source.run.scenario, source.rows.loc[: source.last_day]
    disease = scenario.disease

    def moves(column: str) -> float:
        return float(rows[column].iloc[1:].sum())

    def rise(states: str) -> float:
        people = summed(rows, states)
        return float(people.iloc[-1] - people.iloc[0])

    def rate(count: float, states: str) -> float:
        days = summed(rows, states).iloc[:-1].sum()
        return count / days if days else np.nan

    infectious = moves("new_infections") - rise("exposed")
    onsets, deaths, confirmed = moves("new_symptomatic"), moves("new_deaths"), moves("new_active_cases")
    silent, ill = "asymptomatic + presymptomatic", "symptomatic + hospitalized"
    rates = {
        "symptomatic_share": (onsets + rise("presymptomatic")) / infectious if infectious else np.nan,
        "relative_transmission": disease.asymptomatic_infectiousness,
        "end_of_latency": rate(infectious, "exposed"),
        "onset": rate(onsets, silent),
        "recovery_without_symptoms": rate(infectious - onsets - rise(silent), silent),
        "recovery_with_symptoms": rate(onsets - rise(ill) - deaths, ill),
        "end_of_infection": rate(moves("new_infections") - rise(INFECTED), INFECTED),
        "death": rate(deaths, "undetected_symptomatic + active_cases"),
        "detection": rate(
            confirmed, "undetected_asymptomatic + undetected_symptomatic + quarantined_infected"
        ),
        "discharge": rate(confirmed - rise("active_cases"), "active_cases"),
        "release": 1 / scenario.tracing.quarantine_days,
    }
    if disease.recovery:
        weights = generation_weights(disease)
        rates["recovery"] = 1 / (disease.incubation_days + disease.illness_days)
        rates["generation_days"] = float(weights @ np.arange(len(weights)))
        rates["r0"] = r0_of(scenario)
    return {name: float(value) for name, value in rates.items() if np.isfinite(value)}
