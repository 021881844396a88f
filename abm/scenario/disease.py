"""Settings of the virus and of the course of disease."""

from typing import Any, Literal

from pydantic import model_validator

from abm.scenario.city import MAX_AGE, MAX_POPULATION
from abm.scenario.fields import (
    ASSUMED,
    MAX_DAYS,
    Day,
    Number,
    NumberOrByDecade,
    Probability,
    Section,
    Switch,
    Weight,
    Whole,
    setting,
    share,
)
from abm.scenario.presets import PRESETS, preset_beside
from abm.scenario.rules import ClosedKindName, Districts


def _mean(description: str, low: float = 1) -> Any:
    return setting(..., f"Mean time {description}.", low, 100, unit="days")


def _sd() -> Any:
    return setting(..., "Its standard deviation.", 0, 100, unit="days")


def _by_age(description: str, unit: str = "shares") -> Any:
    return setting(..., f"{description}, by decade of age.", unit=unit, min_length=10, max_length=10)


def _factor(risks: str) -> Any:
    return setting(1.0, f"Factor on {risks}. A change acts on infections from then on.", 0, 10_000, live=True)


# untranslated: the reference manual
class DiseaseSettings(Section):
    """A preset supplies whatever is not given."""

    preset: Literal["covid19", "influenza", "measles"] = setting("covid19", "The disease.")
    initial_infections: Whole = setting(
        20, "People infected from outside on day 0.", 0, MAX_POPULATION, unit="people"
    )
    initially_immune: NumberOrByDecade = share(
        0.0, "People who start as recovered, chosen at random: one share, or one for each decade of age."
    )
    imports_per_day: Number = setting(
        0.0,
        "Mean number of the susceptible infected from outside each day, with the latest variant to arrive.",
        0,
        1e6,
        unit="people",
        live=True,
    )
    immunity_days: Number | None = setting(
        None,
        "Mean time from recovery until one is susceptible again. Left out: immunity lasts.",
        1,
        MAX_DAYS,
        unit="days",
    )
    immunity_sd_days: Number | None = setting(
        None, "Its standard deviation. Left out: half the mean.", 0, MAX_DAYS, unit="days"
    )
    reinfection_severity: Number = setting(
        0.3,
        "Risks of hospital and death in someone who has recovered before, relative to others.",
        0,
        10,
        source=ASSUMED,
    )
    recovery: Switch = setting(
        True,
        "If false, the infected stay at peak infectiousness for ever: none is admitted, recovers or dies.",
    )
    r0: Number | None = setting(
        None,
        "If given, `transmissibility` is solved for this R0, in this city with no rule, nobody immune and "
        "recovery on. Leave it out to compare cities.",
        0,
        30,
    )
    transmissibility: Number = setting(
        ...,
        "Rate at which an average case at its peak infects another adult in a reference room: 20 m², "
        "2.5 m high, one air change an hour.",
        0,
        1000,
        unit="per hour",
        live=True,
    )
    seasonality: Number = share(
        0.0,
        "Transmissibility is this much above its mean at `season_peak`, and as much below half a year later.",
    )
    season_peak: Day = setting(0, "A day of the highest transmission, in any year: a day number or a date.")
    airborne_share: Number = share(..., "Part of that rate that comes by shared air, not by close contact.")
    air_decay_per_hour: Number = setting(..., "Loss of virus from the air.", 0, 100, unit="per hour")
    dispersion: Number = setting(
        ..., "Gamma shape of a person's infectiousness. Lower gives more superspreading.", 0.01, 1e6
    )
    asymptomatic_infectiousness: Number = setting(
        ..., "Infectiousness of those who never have symptoms, relative to those who do.", 0, 10
    )
    rise_days: Number = setting(..., "Doubling time of infectiousness before onset.", 0.1, 1e6, unit="days")
    fall_days: Number = setting(..., "Its half-life after onset.", 0.1, 1e6, unit="days")
    stay_home_when_ill: Number = share(..., "Cases who stay at home while they have symptoms, with no rule.")

    incubation_days: Number = _mean("from infection to onset of symptoms")
    incubation_sd_days: Number = _sd()
    presymptomatic_days: Number = _mean("infectious before onset, from the day after infection at most", 0)
    presymptomatic_sd_days: Number = _sd()
    illness_days: Number = _mean("from onset to recovery, outside hospital")
    illness_sd_days: Number = _sd()
    to_hospital_days: Number = _mean("from onset to admission")
    to_hospital_sd_days: Number = _sd()
    ward_days: Number = _mean("in hospital, for those who need no intensive care")
    ward_sd_days: Number = _sd()
    to_intensive_care_days: Number = _mean("from admission to intensive care", 0)
    to_intensive_care_sd_days: Number = _sd()
    intensive_care_days: Number = _mean("in intensive care, for survivors")
    intensive_care_sd_days: Number = _sd()
    to_death_days: Number = _mean("in intensive care, for those who die there. Other deaths come as late")
    to_death_sd_days: Number = _sd()

    susceptibility_by_age: tuple[Weight, ...] = _by_age("Relative susceptibility", unit="")
    symptoms_by_age: tuple[Probability, ...] = _by_age("Infections that give symptoms")
    hospital_by_age: tuple[Probability, ...] = _by_age("Infections that need a hospital")
    intensive_care_by_age: tuple[Probability, ...] = _by_age("Infections that need intensive care")
    death_by_age: tuple[Probability, ...] = _by_age("Infections that end in death")
    death_on_ward_by_age: tuple[Probability, ...] = _by_age(
        "Deaths in hospital that are outside intensive care"
    )
    death_at_home: Number = share(..., "Deaths that come without an admission.")
    severity: Number = _factor("the risks of hospital, intensive care and death, up to that of symptoms")
    admission_factor: Number = _factor("the risks of hospital and intensive care alone")
    death_factor: Number = _factor("the risk of death alone, as for a treatment")
    male_risk: Number = setting(
        ..., "Those risks in men, relative to women. Each age's mean risk is kept.", 0.01, 100
    )
    chronic_risk: Number = setting(
        ..., "Those risks with a chronic condition, relative to none. Each age's mean risk is kept.", 1, 100
    )

    @model_validator(mode="wrap")
    @classmethod
    def _fill_in_from_preset(cls, data: Any, validate: Any) -> Any:
        if not isinstance(data, dict):
            return validate(data)
        # An unknown preset is the one error to report, rather than every value that it would supply.
        preset = str(data.get("preset"))
        return cls._with_defaults(
            data, preset_beside(data, preset if preset in PRESETS else "covid19"), validate
        )


class FirstCasesSettings(Section):
    """Among whom `disease.initial_infections` are chosen."""

    districts: Districts = setting(
        (), "Where they live, by name or numbered from 0. Empty: anywhere.", max_length=1000
    )
    min_age: Whole = setting(0, "The youngest age.", 0, MAX_AGE, unit="years")
    max_age: Whole = setting(MAX_AGE, "The oldest.", 0, MAX_AGE, unit="years")
    place_kind: ClosedKindName | None = setting(
        None, "They work or study in a place of this kind, or ride it. Left out: anyone."
    )


# untranslated: the reference manual
class Variant(Section):
    """A variant of the virus. It has the same durations as the original."""

    first_day: Day = setting(0, "The day of its arrival: a day number or a date.")
    initial_infections: Whole = setting(
        10, "People infected with it from outside on that day.", 0, MAX_POPULATION, unit="people"
    )
    transmissibility: Number = setting(1.0, "Relative to the original virus.", 0, 100)
    severity: Number = setting(1.0, "Risks of hospital and death, relative to the original virus.", 0, 100)
    immune_escape: Number = share(
        0.0, "Part of the protection against infection, from a vaccine or an earlier variant, that it evades."
    )
